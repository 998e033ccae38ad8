"""One problem and one folder: `harmoo run`, `ask` and `tell`."""
