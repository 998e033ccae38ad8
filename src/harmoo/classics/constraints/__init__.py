"""The textbook's ways with constraints."""

__all__: list[str] = []
