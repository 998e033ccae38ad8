"""The searches that learn the shape of a problem."""

__all__: list[str] = []
