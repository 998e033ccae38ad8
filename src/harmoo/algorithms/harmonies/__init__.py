"""The harmony searches."""

__all__: list[str] = []
