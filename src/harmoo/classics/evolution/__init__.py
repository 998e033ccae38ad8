"""Populations that mutate, recombine or migrate (chapters 5, 6, 12, 14 and 15)."""

__all__: list[str] = []
