"""Problems from plain functions, benchmarks that pymoo lacks, and their true fronts."""

from harmoo.problems.catalogue import get_problem, problem_names
from harmoo.problems.fronts import reference_front
from harmoo.problems.modelling import model
from harmoo.problems.portfolio import Portfolio
from harmoo.problems.variables import log_range
from harmoo.problems.variants import rotated, shifted

__all__ = [
    "Portfolio",
    "get_problem",
    "log_range",
    "model",
    "problem_names",
    "reference_front",
    "rotated",
    "shifted",
]
