"""`Ensemble`: breeding and searches that learn, which compete for the budget."""

# Checkpoints name the class by this module.
from harmoo.algorithms.ensemble.algorithm import Ensemble

__all__ = ["Ensemble"]
