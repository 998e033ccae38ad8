"""A search's state as pymoo's populations, results and output."""

__all__: list[str] = []
