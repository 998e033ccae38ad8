"""A model's forbidden designs, when an algorithm that knows nothing of rules asks for them."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from harmoo.core.allowed.region import Region
from harmoo.core.allowed.rule import RuleError, first_broken, own_rules
from harmoo.core.points.orderings import space_of
from harmoo.kernels.arrays import Mask, Vector

#: The objectives of a forbidden design, and its violation for each rule that it has yet to pass.
WORST, VIOLATION = 1e100, 1e9
#: After so many forbidden designs in a row, it is checked that any is allowed; and a run stops.
CHECKED_AT, STOPPED_AT = 100, 50_000
# Kept beside the models, whose attributes are their settings.
_streaks: "WeakKeyDictionary[Any, int]" = WeakKeyDictionary()


def broken_rule(problem: Any, x: Any) -> str | None:
    """The name of a rule that a model's point breaks."""
    position = first_broken(rules := own_rules(problem), problem.design(x))
    return None if position is None else rules[position].label


def forbidden(problem: Any, points: Any) -> Mask:
    """Which of these points a problem would not simulate."""
    if not own_rules(problem):
        return np.zeros(len(points), bool)
    found = np.array([broken_rule(problem, x) is not None for x in points], bool)
    if not found.all():  # Those may be evaluated in another process.
        _streaks.pop(problem, None)
    return found


def results_without_simulation(model: Any, design: dict[str, Any]) -> dict[str, Vector] | None:
    """`F`, `G` and `H` of a forbidden design, whose last inequality says so. Otherwise None."""
    if (position := first_broken(model.rules, design)) is None:
        _streaks.pop(model, None)
        return None
    streak = _streaks[model] = _streaks.pop(model, 0) + 1
    try:
        if streak == CHECKED_AT:
            space = space_of(model)
            Region(space, model.rules, rng := np.random.default_rng(0)).redrawn(
                space.conform(space.sample(1, rng))
            )
        if streak == STOPPED_AT:
            raise RuleError(
                f"the last {streak:,} designs were all forbidden, the last by the rule "
                f"{model.rules[position].label}; use Ensemble or Frugal, which search inside rules"
            )
    except RuleError:
        del _streaks[model]
        raise
    G = np.zeros(model.n_ieq_constr)
    G[-1] = VIOLATION * (len(model.rules) - position)
    results = {"F": np.full(model.n_obj, WORST), "G": G, "H": np.zeros(model.n_eq_constr)}
    return {key: row for key, row in results.items() if len(row)}
