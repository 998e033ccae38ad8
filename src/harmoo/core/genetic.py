"""pymoo's genetic operators: those that a user has given, and those that suit a space."""

from typing import Any

from harmoo.core.points.orderings import Orderings
from harmoo.core.points.space import Space

_PARTS = ("crossover", "mutation", "repair")


def parts_of(*operators: Any) -> list[Any]:
    """These operators, and all within them that make or change points."""
    found = []
    for operator in operators:
        if isinstance(operator, dict):  # A mixed mating has one for each type of variable.
            found += parts_of(*operator.values())
        elif operator is not None and not isinstance(operator, str):
            found += [operator, *parts_of(*(getattr(operator, part, None) for part in _PARTS))]
    return found


def is_users_own(operator: Any) -> bool:
    """Whether it may keep a rule that we cannot see."""
    is_patched = any(callable(getattr(operator, "__dict__", {}).get(x)) for x in ("do", "_do"))
    is_known = type(operator).__module__.startswith(("pymoo.", "harmoo."))
    return is_patched or not (is_known or hasattr(operator, "vary"))  # That keeps to the space.


def fitting_operators(space: Space) -> dict[str, Any]:
    """pymoo's usual crossover and mutation for a space without names."""
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair

    if isinstance(space, Orderings):
        return {"crossover": OrderCrossover(), "mutation": InversionMutation()}
    if space.dtype is bool:
        return {"crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
    if space.dtype is float:
        return {"crossover": SBX(eta=15, prob=0.9), "mutation": PM(eta=20)}
    rounded = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    return {"crossover": SBX(**rounded), "mutation": PM(**rounded)}
