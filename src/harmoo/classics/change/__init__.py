"""The textbook's ways with objectives that move."""

__all__: list[str] = []
