"""From stored runs to scores and verdicts."""

__all__: list[str] = []
