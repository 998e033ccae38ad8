"""Experiments by hand: `ask` writes designs to a file, and `tell` takes it back with results."""
