"""Who is better than whom, and who goes on."""

__all__: list[str] = []
