"""The mathematics of searches that learn a function's shape, in the unit cube."""

__all__: list[str] = []
