"""The textbook's ways with noisy objectives."""

__all__: list[str] = []
