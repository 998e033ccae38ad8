"""`Frugal`, which spends its own time on models in order to spend few evaluations."""

__all__: list[str] = []
