"""Following what a script changes during a run: the problem's bounds, and any parameter."""

import math
from typing import Any, ClassVar

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.variable import Variable

from harmoo.core.points.batch import Batch
from harmoo.core.points.orderings import Orderings, space_of
from harmoo.core.points.space import Space
from harmoo.core.showing.views import Viewed
from harmoo.core.steps.duplicates import Visited
from harmoo.core.steps.gate import Gate
from harmoo.kernels.arrays import Mask, Matrix

#: What a restart keeps of the run.
_KEPT = ("n_iter", "start_time", "n_failed", "has_values", "pending", "_settled", "wrapper_space")


class Changeable(Viewed):
    """A search that takes up changes before its next proposal.

    Most parameters are read anew in each step. If state depends on one, or on the bounds, the
    search starts afresh from its population, and so evaluates nothing again.
    """

    #: The parameters on which state depends. Those of the base classes count too.
    read_at_start: ClassVar[tuple[str, ...]] = ("allowed",)
    #: Likewise, those that only shape the first population.
    read_at_first: ClassVar[tuple[str, ...]] = ("sampling",)
    #: Whether its survival heeds a new `pop_size` without a restart.
    resizes: bool = False
    #: From set-up on: the former value of each parameter that has been assigned since a proposal.
    assigned: dict[str, Any] | None = None
    #: The problem's bounds when they were last read, and the last step that filled the population.
    _known_bounds: Any = None
    _refilled_at = -1

    def prepare(self, problem: Problem) -> None:
        self.assigned = None
        super().prepare(problem)
        self.assigned, self._known_bounds = {}, _bounds_of(problem)

    def draw(self, most: float = math.inf) -> Matrix:
        is_own = self.wrapper_space is None  # A wrapper watches the bounds itself.
        if self.assigned or (is_own and _bounds_of(self.problem) != self._known_bounds):
            self._follow_changes()
        return super().draw(most)

    def needs_restart(self, name: str) -> bool:
        """Whether a new value of this parameter outdates its state."""
        return not self.resizes if name == "pop_size" else self._lists(name, "read_at_start")

    def known_points(self) -> Batch:
        """The evaluated points to restart from."""
        return self.members + self.elite

    def _parameter_changed(self, name: str, old: Any) -> None:
        if self.assigned is not None:
            self.assigned.setdefault(name, old)

    def _lists(self, name: str, table: str) -> bool:
        return any(name in vars(cls).get(table, ()) for cls in type(self).__mro__)

    def _follow_changes(self) -> None:
        former, self.assigned = self.assigned or {}, {}
        names = [name for name, old in former.items() if not _is_same(old, getattr(self, name))]
        try:
            for name in names:
                if self._lists(name, "read_at_first") and self.pending.issued + len(self.members):
                    raise ValueError(
                        f"{name} cannot be changed once {type(self).__name__} has first points; "
                        "to go on from other points, assign pop"
                    )
            self.check()
            space = self._new_space()
        except Exception:  # The run can go on as it was.
            for name in names:
                vars(self)[name] = former[name]
                self._parameter_changed(name, former[name])
            raise
        if any(self._lists(name, "read_at_first") for name in names):
            self.prepare(self.problem)
        elif space is not self.space or any(map(self.needs_restart, names)):
            self._restart_in(space, names[0] if space is self.space else "a bound")
        elif {"repair", "eliminate_duplicates"} & set(names):
            gate = Gate(self.space, self.repair, self.duplicate_rule, self.gate.region)
            gate.resamples = self.gate.resamples
            self._pass_on_visits(self.gate, gate)
            self.gate = gate
        self._known_bounds = _bounds_of(self.problem)

    def _new_space(self) -> Space:
        """The space within the problem's present bounds; the same object if that is no change."""
        old, problem = self.space, self.problem
        # Under a user's own operators the space is unbounded, and they read the bounds.
        is_open = self.gate.resamples and (old.span >= 2.0**54).all()
        is_fixed = is_open or isinstance(old, Orderings) or self.wrapper_space
        if is_fixed or _bounds_of(problem) == self._known_bounds:
            return old
        new = space_of(problem) if old.names else Space(problem.xl, problem.xu, old.kinds)
        is_same_box = np.array_equal(new.table, old.table)
        is_other = (new.names, new.kinds, new.options) != (old.names, old.kinds, old.options)
        if is_other or (old.names and is_same_box and self._known_bounds):
            raise ValueError(
                "of a problem with named variables, only vars[name].bounds of a plain real or "
                "integer may change during a run; start a new one, with sampling=result.pop"
            )
        return old if is_same_box else new

    def _restart_in(self, space: Space, cause: str) -> None:
        known, waiting, gate, old = self.known_points(), self._waiting, self.gate, self.space
        kept = {name: getattr(self, name) for name in _KEPT} | {"_epoch": self._epoch + 1}
        was_started, self.wrapper_space = self.started, space  # Then it draws no first points.
        try:
            self.prepare(self.problem)
        finally:
            vars(self).update(kept)
        self._pass_on_visits(gate, self.gate)
        known = known[Visited().add(known.X) & self._admits(known.X)]
        waiting = waiting[self._admits(waiting)]
        # Random points take a step. If they took each step, there would be no search.
        if len(known) and self.n_iter == self._refilled_at + 1:
            known = known[np.arange(max(len(known), self.first_size)) % len(known)]
        else:
            gained = self.random_points(int(self.first_size * _share_gained(old, space)))
            waiting = np.vstack([waiting, gained]) if len(known) else waiting
        self.begin_with(known, waiting)
        self._refilled_at = -1 if self.started else self.n_iter
        if was_started:
            self.count_restart(cause)

    def _admits(self, X: Matrix) -> Mask:
        is_inside: Mask = (self.space.clip(X) == X).all(axis=1)
        if region := self.gate.region:
            region.include(X[is_inside])
            is_inside[is_inside] = region.allows(X[is_inside])
        return is_inside

    def _pass_on_visits(self, old: Gate, new: Gate) -> None:
        if new.visited is None:
            return
        # A finite space is used up by a count, in which points outside it must have no part.
        is_inside = (new.space.clip(old.space.table[:2]) == old.space.table[:2]).all()
        if old.visited is not None and (is_inside or new.size == math.inf):
            new.visited = old.visited
        else:
            new.visit(self.known_points().X)


def _bounds_of(problem: Any) -> Any:
    """A copy of what declares them, which is quick to compare."""
    if variables := getattr(problem, "vars", None):
        declared = (getattr(one, "options", None) for one in variables.values())
        options = [None if each is None else list(each) for each in declared]
        bounds = [tuple(getattr(one, "bounds", ())) for one in variables.values()]
        return list(variables), options, bounds, repr(problem.xl), repr(problem.xu)
    try:
        return problem.xl.tobytes(), problem.xu.tobytes()
    except AttributeError:
        return repr(problem.xl), repr(problem.xu)


def _share_gained(old: Space, new: Space) -> float:
    """The largest share of a variable's new range that lies outside its old one."""
    shared = np.minimum(old.upper, new.upper) - np.maximum(old.lower, new.lower)
    return float((1 - shared[new.free].clip(0) / new.span[new.free]).max(initial=0.0))


def _is_same(old: Any, new: Any) -> bool:
    old = old.value if isinstance(old, Variable) else old
    is_plain = isinstance(old, int | float | str | tuple) and type(old) is type(new)
    return old is new or (is_plain and old == new)
