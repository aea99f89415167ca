"""The loops that join models, backends and strategies."""
