"""Tours, bus routes and colourings."""

__all__: list[str] = []
