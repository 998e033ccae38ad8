"""Multistart sequential quadratic programming, on finite differences."""

import numpy as np

from harmoo.algorithms.ensemble.allocation import Priority
from harmoo.algorithms.ensemble.learners.learner import BLOCK, Learner
from harmoo.algorithms.ensemble.methods.differences import (
    difference_points,
    jacobian_from,
    least_squares_jacobian,
)
from harmoo.algorithms.ensemble.methods.limited_memory import LimitedMemoryModel
from harmoo.algorithms.ensemble.methods.line_search import LineSearch
from harmoo.algorithms.ensemble.methods.sqp import SQPModel
from harmoo.algorithms.ensemble.state import SearchState
from harmoo.core import Batch
from harmoo.core.allowed.planes import nearby_plane
from harmoo.core.allowed.region import Region
from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector

#: The step of differences in the unit cube: at first, at least, and for results with few digits.
FIRST_H, LEAST_H, COARSE_H = 1e-7, 1e-10, 1e-3
#: The steps over which an episode's recent gain is judged, and the factor for `stall_tolerance`: as
#: usual, after one of many random starts without constraints, and with a limited memory, which
#: pauses for longer.
STALL, RESTART_STALL, WIDE_STALL = (5, 100), (3, 10), (10, 1000)
#: Where requests are few, each tries these multiples of a new step, or of one that was too long.
FIRST_TRIALS, SHORTER_TRIALS = np.array([1, 0.3, 0.08, 0.01, 3]), np.array([1, 0.2, 0.03, 0.003])
#: The progress by which breeding has spread a front.
SPREAD_AT = 0.3
#: With hundreds of variables, the evaluations for each that it needs, for one objective and more.
LEAST_BUDGETS = 5, 100
#: With more variables than this, BFGS has a limited memory, unless the run is long.
MOST_DENSE = 100
#: With discrete variables, the share of fresh starts that are at a neighbour of the best point.
VARIED = 0.8
_NONE = np.empty(0)


class SQPSearch(Learner):
    """Very quick wherever the problem is smooth, however its variables are coupled or limited.

    A request has trials at some `alphas` of the model's step, or difference points, or both:
    where requests are few, it differentiates at the full step, which is likely to be taken.

    With one objective, episodes start in turn from the best point, if that is new, and from a
    random one. That may be the best point with other discrete values, to which it then fits the
    real ones.

    With several, they go to an end of the front, twice ahead of one of its points,
    and then from a random point down a random weighted sum.
    """

    #: The axes along which it has the present gradient so far.
    n_done = 0
    columns: Matrix
    #: Whether this episode began at a point that no other learner had found.
    is_unaided = False
    #: With one objective, the best point as this search has last seen it.
    seen = _NONE

    @classmethod
    def how_many(cls, d: int, n_obj: int, n_eq: int, size: int) -> int:
        return min(n_obj, 3)

    def priority(self, state: SearchState) -> Priority:
        if self.d > BLOCK and state.horizon < LEAST_BUDGETS[self.n_obj > 1] * self.d:
            return Priority(0.0, np.inf)
        if self.n_obj == 1:
            # Where CMA-ES does better it only polishes. Where not, restarts are the best hope.
            if state.shared.is_rugged and self.n_episodes > 1:
                return Priority(0.3, 40)
            # With constraints CMA-ES is slow to end, and SQP does not wait for that.
            is_trusted = state.shared.cmaes_has_ended or state.is_constrained
            return Priority(3.0, 1000) if is_trusted else Priority(2.0, 40)
        # Where few variables trade, an early leap to one end would narrow the whole population.
        is_due = state.shared.objectives_conflict or state.progress >= SPREAD_AT
        return Priority(0.5 * is_due, 3)

    def begin(self, state: SearchState) -> None:
        n_obj, turn, rng = self.n_obj, self.n_episodes % 4, state.rng
        is_varied = False
        if n_obj == 1:
            is_fresh = turn % 2 == 1 or np.array_equal(state.best.X, self.seen)
            is_varied = is_fresh and bool(self.space.discrete.any()) and rng.random() < VARIED
            self.choose_origin(state, is_varied=is_varied)
            self.seen = self.seen if is_fresh else self.origin.X
        else:
            end = (self.place[0] + self.place[1] * (self.n_episodes // 4)) % n_obj
            weights = {0: 1e-3 + np.eye(n_obj)[end], 3: rng.dirichlet(np.ones(n_obj))}
            self.choose_origin(state, weights.get(turn))
            is_fresh = turn == 3
        #: Where it stands, with the results. At a fresh start, the first trial brings those.
        self.current = None if is_fresh or np.isinf(self.origin.F).any() else self.origin
        self.is_unaided = is_fresh or self.n_episodes == 0
        self.u = self.to_unit(self.origin.X)[0]
        if self.current is None and not is_varied:
            margin = rng.choice([0.0, 0.2])
            self.u = rng.uniform(margin, 1 - margin, self.d)
        self.model, self.step = self._model_kind(state)(self.scalarise, self.n_eq), np.zeros(self.d)
        self.alphas, self.wants_gradient = np.ones(int(self.current is None)), True
        self.decreases: list[float] = []
        self.is_central = self.took_whole_step = False
        # Far from 0, the variables themselves have few digits left.
        grain = np.spacing(np.maximum(-self.space.lower, self.space.upper))[self.searched]
        self.least_h = min(
            max(16 * (grain / self.space.span[self.searched]).max(), LEAST_H), COARSE_H
        )
        self.h = max(FIRST_H, self.least_h)

    def ask(self, state: SearchState) -> Matrix:
        trials: Matrix = np.clip(self.u + self.alphas[:, None] * self.step, 0.0, 1.0)
        if not self.wants_gradient:
            return trials
        centre = trials[0] if len(trials) else self.u
        points = difference_points(centre, self.h, self.is_central, self._block)
        if state.region:  # A forbidden one goes the other way, and further, lest it be a repeat.
            is_allowed = state.region.allows(self.space.conform(self.from_unit(points)))
            points = np.where(is_allowed[:, None], points, np.clip(3 * centre - 2 * points, 0, 1))
        return np.vstack([trials, points])

    def offered(self, rows: Indices) -> Mask:
        return rows < len(self.alphas)

    def tell(self, batch: Batch, state: SearchState) -> None:
        n_trials = len(self.alphas)
        if n_trials and not self._move(batch[np.arange(n_trials)], state):
            return
        assert self.current is not None
        if self.n_obj == 1 and np.abs(self.to_unit(state.best.X) - self.u).max() <= 2 * self.h:
            self.seen = state.best.X
        current, offsets = _outputs(self.current)[0], self.to_unit(batch.X[n_trials:]) - self.u
        solve = least_squares_jacobian if state.region else jacobian_from
        columns = solve(offsets[:, self._block], _outputs(batch)[n_trials:] - current)
        jacobian: Matrix = np.hstack([self.columns, columns]) if self.n_done else columns
        self.columns, self.n_done = jacobian, jacobian.shape[1] % self.d
        if self.n_done:
            self.alphas = _NONE
            return
        if self.n_eq:
            state.shared.jacobians.add(self.u, jacobian[-self.n_eq :])
        if state.region:
            current, jacobian = self._with_rules(current, jacobian, state.region)
        self._plan(self.model.step_from(self.u, current, jacobian), state)

    @property
    def _block(self) -> slice:
        return slice(self.n_done, self.n_done + BLOCK)

    def _model_kind(self, state: SearchState) -> type[SQPModel]:
        """A whole Hessian takes about `d` steps to learn, of `d` evaluations each."""
        has_time = self.n_obj == 1 and self.d <= BLOCK and state.horizon >= self.d**2
        return SQPModel if self.d <= MOST_DENSE or has_time else LimitedMemoryModel

    def _with_rules(
        self, outputs: Vector, jacobian: Matrix, region: Region
    ) -> tuple[Vector, Matrix]:
        """Each rule is one more inequality: the distance past a tangent plane of its edge."""
        assert self.current is not None
        x, rows = self.current.X, np.zeros((len(region.rules), 1 + self.d))
        rows[:, 0], rules = -1.0, [(part, rule) for part in region.parts for rule in part.rules]
        # The searched axes in the whole space, where a slack share moves with the others.
        moved = self.space.to_unit(self.from_unit(self.u + np.eye(self.d)))
        axes = moved - self.space.to_unit(self.from_unit(self.u[None]))
        for row, (part, rule) in zip(rows, rules, strict=True):
            if plane := nearby_plane(part, rule, x[0]):
                row[0] = min(plane.normal @ self.space.to_unit(x)[0] - plane.level, 0.0)
                row[1:] = axes @ plane.normal
        n_obj = self.n_obj
        return np.insert(outputs, n_obj, rows[:, 0]), np.insert(
            jacobian, n_obj, rows[:, 1:], axis=0
        )

    def _plan(self, step: Matrix | None, state: SearchState) -> None:
        if step is None or (length := np.abs(step).max()) < 1e-13:
            self._differentiate_again()
            return
        self.line = LineSearch(self.model.predicted)
        self.step, self.wants_gradient = step, state.is_generational and self.took_whole_step
        self.alphas = FIRST_TRIALS[
            : 3 if self.wants_gradient else None if state.is_generational else 1
        ]
        if self.is_central:
            self.h = max(min(0.01 * length, self.h), self.least_h)

    def _move(self, trials: Batch, state: SearchState) -> bool:
        """Move on, or settle the next request. Returns whether it has the new gradient."""
        if self.current is None:
            self.current, self.u = trials, self.to_unit(trials.X)[0]
            return True
        outputs, n_rules = (
            _outputs(self.current + trials),
            len(state.region.rules) if state.region else 0,
        )
        outputs = np.insert(outputs, [self.n_obj] * n_rules, -1.0, axis=1) if n_rules else outputs
        line, merits = self.line, self.model.merit(outputs)
        row, had_gradient = line.add(self.alphas, merits[0] - merits[1:]), self.wants_gradient
        if had_gradient and line.is_sufficient(1.0, merits[0] - merits[1]):
            row = 0  # Not the best trial perhaps, but the one whose gradient is known.
        if row is not None:
            self.found = trials[np.array([row])]
        if (
            not (line.decrease > 0 and state.is_generational)
            and (alpha := line.next_alpha()) is not None
        ):
            self.alphas = alpha * SHORTER_TRIALS[: None if state.is_generational else 1]
            self.wants_gradient = False
            if line.decrease == 0 and alpha < max(1e-8, 0.1 * self.h / np.abs(self.step).max()):
                self._differentiate_again()
            return False

        self.current, self.u = self.found, self.to_unit(self.found.X)[0]
        if self.is_unaided and self.n_obj == 1 and self.found.CV[0] <= 0:
            state.shared.least_of_sqp = min(state.shared.least_of_sqp, self.found.F.item())
        self.took_whole_step = row is not None and self.alphas[row] == 1
        self.decreases.append(line.decrease)
        self.is_running = not self._has_stalled(self.found, state)
        self.alphas, self.wants_gradient = _NONE, True
        return had_gradient and row == 0

    def _has_stalled(self, point: Batch, state: SearchState) -> bool:
        is_restart = self.is_unaided and self.n_episodes > 1 and self.n_obj == 1
        usual = RESTART_STALL if is_restart and not state.is_constrained else STALL
        recent, factor = WIDE_STALL if isinstance(self.model, LimitedMemoryModel) else usual
        if len(self.decreases) < recent:
            return False
        least = self.stall_tolerance(self.scalarise(point.F)[0], state, factor)
        return not sum(self.decreases[-recent:]) > least or len(self.decreases) >= 100 + 30 * self.d

    def _differentiate_again(self) -> None:
        """After a step that failed, take central and finer differences, or coarse ones, or end."""
        self.alphas, self.wants_gradient = _NONE, True
        if self.n_obj == 1 and not self.is_central:
            self.is_central, self.h = True, max(self.h / 10, self.least_h)
        elif self.is_central and self.decreases and self.h > self.least_h:
            self.h = max(self.h / 30, self.least_h)
        elif not self.decreases and self.least_h < COARSE_H:
            self.model = type(self.model)(self.scalarise, self.n_eq)
            self.is_central, self.h, self.least_h = True, COARSE_H, COARSE_H
        else:
            self.is_running = False


def _outputs(batch: Batch) -> Matrix:
    return np.hstack([batch.F, batch.GH])
