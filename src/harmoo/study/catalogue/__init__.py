"""Algorithms and problems by their names, or from users' files and objects."""
