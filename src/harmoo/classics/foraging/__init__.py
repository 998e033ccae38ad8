"""Searches after the ways in which animals find food (chapter 17)."""

__all__: list[str] = []
