"""The offline page of `cfps view`, and what it shares with the plots. Not public API."""
