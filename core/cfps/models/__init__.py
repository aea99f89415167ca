"""The pySMT models, each written once, and the integer form of a problem that they read."""
