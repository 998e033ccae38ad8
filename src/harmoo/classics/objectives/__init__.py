"""The textbook's methods for several objectives."""

__all__: list[str] = []
