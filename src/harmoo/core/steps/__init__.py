"""What a proposal goes through on its way to a result."""

__all__: list[str] = []
