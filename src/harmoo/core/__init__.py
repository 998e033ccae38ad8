"""What an algorithm is built from: the base class, the batch, the space and checked parameters."""

from harmoo.core import checks
from harmoo.core.algorithm import ArrayAlgorithm
from harmoo.core.constructors import generate_init
from harmoo.core.keywords import Options
from harmoo.core.parameters import Parameter, chance, option, optional, parameter
from harmoo.core.points.batch import Batch
from harmoo.core.points.space import Space
from harmoo.core.points.variable_types import ANY_TYPE, MIXED, NUMERIC, ORDERINGS

__all__ = [
    "ANY_TYPE", "MIXED", "NUMERIC", "ORDERINGS", "ArrayAlgorithm", "Batch", "Options", "Parameter",
    "Space", "chance", "checks", "generate_init", "option", "optional", "parameter",
]  # fmt: skip
