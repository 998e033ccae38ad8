"""Test problems with known answers."""

__all__: list[str] = []
