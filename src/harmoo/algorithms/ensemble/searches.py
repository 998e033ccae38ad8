"""Which moves and learners compete, by the names in `moves=` and by the problem."""

from collections.abc import Sequence
from typing import Any

from harmoo.algorithms.ensemble.learners.cmaes import RestartCMAES
from harmoo.algorithms.ensemble.learners.coordinate import CoordinateSearch
from harmoo.algorithms.ensemble.learners.decomposition import Decomposition
from harmoo.algorithms.ensemble.learners.differential import DifferentialEvolution
from harmoo.algorithms.ensemble.learners.discrete import Annealing, PlateauSearch
from harmoo.algorithms.ensemble.learners.gradient_repair import GradientRepair
from harmoo.algorithms.ensemble.learners.learner import Learner
from harmoo.algorithms.ensemble.learners.sqp import SQPSearch
from harmoo.algorithms.ensemble.methods.order_moves import ORDER_MOVES
from harmoo.algorithms.moves import MOVES
from harmoo.core import Space, checks
from harmoo.core.points.orderings import Orderings

LEARNERS: dict[str, type[Learner]] = {
    "descent": SQPSearch,
    "axes": CoordinateSearch,
    "covariance": RestartCMAES,
    "repair": GradientRepair,
    "plateau": PlateauSearch,
    "annealing": Annealing,
    "differential": DifferentialEvolution,
    "decomposition": Decomposition,
}
#: A list with all of these is adapted to noise and to orderings, as the default is.
CORE_MOVES = ("harmony", "local", "sbx", "near", "descent", "axes", "covariance", "repair")
USUAL_MOVES = (*CORE_MOVES, "segment", "plateau", "annealing", "differential", "decomposition")
_NEED_EXACT_RESULTS = ("descent", "axes", "plateau", "annealing", "differential", "decomposition")


def move_names(name: str, value: Any) -> tuple[str, ...]:
    """The check of `moves=`."""
    names = value.split() if isinstance(value, str) else list(value)
    known = [*MOVES, *LEARNERS, *ORDER_MOVES]
    if not names:
        raise ValueError(f"{name} is empty; name at least one of {', '.join(known)}")
    return tuple(dict.fromkeys(checks.one_of(name, one, known) for one in names))


def suited(names: Sequence[str], space: Space, is_noisy: bool) -> Sequence[str]:
    """Those that apply to these variables and results. It refuses a choice that cannot."""
    wanted = ORDER_MOVES if isinstance(space, Orderings) else (*MOVES, *LEARNERS)
    if set(CORE_MOVES) <= set(names) <= {*USUAL_MOVES, "probe"}:
        if isinstance(space, Orderings):
            return ORDER_MOVES
        names = [name for name in names if not (is_noisy and name in _NEED_EXACT_RESULTS)]
    if unfit := [name for name in names if name not in wanted]:
        raise ValueError(
            f"the move {unfit[0]!r} does not suit these variables; use {', '.join(wanted)}"
        )
    names = [name for name in names if name != "segment" or space.has_discrete]
    # Something has to fill the room that the learners leave.
    return [*names, "probe"] if set(names) <= LEARNERS.keys() else names


def learners_for(
    names: Sequence[str], space: Space, n_obj: int, n_eq: int, size: int
) -> list[Learner]:
    """The learners among those that have variables to move, for generations of `size` points."""
    learners = list[Learner]()
    for kind in (LEARNERS[name] for name in names if name in LEARNERS):
        if 0 < (d := len(kind.variables(space))) <= kind.most_variables:
            count = kind.how_many(d, n_obj, n_eq, size)
            learners += [kind(space, n_obj, n_eq, (number, count)) for number in range(count)]
    return learners
