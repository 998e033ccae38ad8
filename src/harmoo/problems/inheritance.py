"""Whether a subclass of a problem still has its parent's Pareto front."""

from contextlib import suppress

import numpy as np
from pymoo.core.problem import Problem

_FRONTS = {"_calc_pareto_front", "pareto_front"}
_HARMLESS = {"name", "_calc_pareto_set", "_abc_impl"}


def is_built_in(cls: type) -> bool:
    """Whether it is pymoo's or harmoo's."""
    return cls.__module__.partition(".")[0] in ("pymoo", "harmoo")


def class_with_front(problem: Problem) -> type | None:
    """The nearest of its classes that is built in or states a front, unless it is changed."""
    if "_evaluate" in vars(problem):
        return None
    has_constructor = False
    for cls in type(problem).__mro__:
        own = vars(cls).keys()
        if is_built_in(cls):
            return cls if not has_constructor or _is_as_built(problem, cls) else None
        if own & _FRONTS:  # A user's own front may well follow what a constructor sets.
            return cls
        if any(not name.startswith("__") for name in own - _HARMLESS):
            return None
        has_constructor = has_constructor or "__init__" in own
    return None


def _is_as_built(problem: Problem, cls: type) -> bool:
    """Whether a subclass's constructor has left the bounds and counts as its parent sets them."""
    sizes = {"n_var": problem.n_var, "n_obj": problem.n_obj}
    for names in (sizes, ["n_var"], []):
        with suppress(Exception):
            plain = cls(**{name: sizes[name] for name in names})
            compared = "xl", "xu", "n_obj", "n_ieq_constr", "n_eq_constr"
            return all(np.array_equal(getattr(plain, x), getattr(problem, x)) for x in compared)
    return False
