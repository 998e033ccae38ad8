"""Fireflies and their hybrids."""

__all__: list[str] = []
