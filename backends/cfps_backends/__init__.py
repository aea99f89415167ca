"""Built in, and registered like any other plugin."""
