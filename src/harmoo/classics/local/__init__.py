"""Searches that walk from one point to the next (chapters 9 and 17)."""

__all__: list[str] = []
