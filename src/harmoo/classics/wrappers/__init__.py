"""What can be put around any of harmoo's algorithms."""

__all__: list[str] = []
