"""One run, and the check that stored runs are still those of their problem."""

__all__: list[str] = []
