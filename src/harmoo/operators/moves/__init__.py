"""Making new points from old ones."""

__all__: list[str] = []
