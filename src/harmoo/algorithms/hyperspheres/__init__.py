"""The hypersphere searches."""

__all__: list[str] = []
