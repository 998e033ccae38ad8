"""Inclined planes, and the particle swarm that shares their archive."""

__all__: list[str] = []
