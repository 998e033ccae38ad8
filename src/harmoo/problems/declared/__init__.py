"""`model`: a problem from a user's plain function."""

__all__: list[str] = []
