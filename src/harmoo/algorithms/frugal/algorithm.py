"""`Frugal` itself: its parameters, its initial design and its log."""

import math
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.result import Result

from harmoo.core import ArrayAlgorithm, Batch, Options, Parameter, budget, checks
from harmoo.core.steps.duplicates import keys_of
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.hypervolume import hypervolume_survival, thin_by_hypervolume
from harmoo.kernels.fronts.ranking import nondominated

if TYPE_CHECKING:
    from harmoo.algorithms.frugal.surrogates.estimates import Estimates

#: The evaluations to spend when no termination is given.
ASSUMED_BUDGET = 100
#: The models take memory in proportion to the variables, and learn next to nothing of this many.
MOST_VARIABLES = 500
#: Beyond this size of the initial design, even a poor surrogate chooses better than chance.
MOST_INITIAL = 20
#: While the rest is pending, this share of the initial design will do for a surrogate.
ENOUGH_OF_DESIGN = 0.5
#: The fewest related results, and how many of the best begin the initial design. If those results
#: show a pattern, that is all of it.
FEWEST_RELATED, GUIDED_DESIGN = 3, 4


def _population(name: str, value: Any) -> Any:
    is_many = isinstance(value, list | tuple) or np.ndim(value) == 1
    if not (value is None or (is_many and all(isinstance(x, Individual) for x in value))):
        raise TypeError(
            f"{name} must be a pymoo Population with results, as from Population.new(X=X, F=F) or "
            f"a Journal's population, got {value!r:.80}"
        )
    return value


def _noise_message(found: "Estimates", problem: Problem) -> str:
    labels = getattr(problem, "labels", None)
    names = labels.objectives if labels else [f"objective {k + 1}" for k in range(problem.n_obj)]
    sizes = ", ".join(f"{x:.2g} in {name}" for name, x in zip(names, found.noise, strict=True) if x)
    return (
        f"The results look noisy, or rough on a fine scale, with a deviation of {sizes}. So X is "
        "the best by result.F_estimate, which has result.F_standard_error. F is as evaluated."
    )


class Frugal(ArrayAlgorithm):
    """The algorithm to pick when you can afford 50 to 500 evaluations. It has nothing to tune.

    It is Bayesian optimisation, with a Gaussian process for each objective and constraint,
    confidence bounds and trust regions. It takes any number of objectives in any units, and
    variables of every type. It learns where the objective fails, and evaluates no point twice.

    Args:
        pop_size: The most points in the front.
        n_offsprings: The points in each batch: how many simulations can run at once.
        related: A `Population` with results of a related model, such as a coarser mesh. They guide
            the surrogates as far as they prove right, cost nothing, and never enter the result.
        **options: `sampling`, `repair`, `eliminate_duplicates`, `allowed` and pymoo's keywords.

    >>> result = minimize(get_problem("welded_beam"), Frugal(), ("n_eval", 60), seed=1)
    """

    revision = 5
    is_steady_state = resizes = True
    read_at_start = ("related",)
    n_offsprings = Parameter(checks.whole)
    related = Parameter(_population)
    #: Whether related results stand in for most of the initial design.
    is_guided = False

    def __init__(
        self,
        pop_size: int = 100,
        *,
        n_offsprings: int = 4,
        related: Population | None = None,
        **options: Unpack[Options],
    ) -> None:
        options.setdefault("eliminate_duplicates", True)
        super().__init__(pop_size, **options)
        self.n_offsprings, self.related = n_offsprings, related

    @property
    def usual_budget(self) -> int:
        return ASSUMED_BUDGET

    def check(self) -> None:
        if self.problem.n_var > MOST_VARIABLES:
            raise ValueError(
                f"Frugal takes at most {MOST_VARIABLES} variables, and the problem has "
                f"{self.problem.n_var:,}; use Ensemble"
            )

    @property
    def batch_size(self) -> int:
        return self.n_offsprings

    @property
    def first_size(self) -> int:
        """A few more points than variables, in whole batches, but at most a third of the budget."""
        wanted = min(
            self.problem.n_var + 4, MOST_INITIAL, budget.evaluation_limit(self.termination) / 3
        )
        wanted = min(wanted, GUIDED_DESIGN) if self.is_guided else wanted
        return int(-(-max(wanted, 2) // self.n_offsprings) * self.n_offsprings)

    def begin_with(self, known: Batch, waiting: Matrix) -> None:
        # SciPy's optimisers load slowly.
        from harmoo.algorithms.frugal.planner import Planner, one_thread
        from harmoo.algorithms.frugal.surrogates.related import RelatedResults, batch_of

        related, n_eq = None, self.problem.n_eq_constr
        if self.related is not None:
            if len(results := batch_of(self.related, self.space, self.problem)) < FEWEST_RELATED:
                raise ValueError(
                    f"related needs {FEWEST_RELATED} individuals or more with finite values in F, "
                    f"and has {len(results)}; give designs without results as sampling"
                )
            with one_thread():
                related = RelatedResults(self.space, results, n_eq, self.random_state)
        self.is_guided = bool(related and related.has_pattern)
        if related:
            room = min(self.first_size, GUIDED_DESIGN) - len(known) - len(waiting)
            waiting = np.vstack([waiting, related.promising[: max(room, 0)]])
        self.planner = Planner(self.space, n_eq, related)
        self.planner.n_planned = len(known)  # Or a series of short runs would never explore.
        #: Every point that has been evaluated, without the extra results.
        self.log = self.empty
        super().begin_with(known, waiting)

    def draw(self, most: float = math.inf) -> Matrix:
        if not self.started and self.n_missing > 0:
            design = self.space.latin_hypercube(self.n_missing, self.random_state)
            self._waiting = np.vstack([self._waiting, design])
        return super().draw(min(most, self.n_free or self.n_offsprings))

    def known_points(self) -> Batch:
        return super().known_points() + self.log

    def spare_points(self) -> Matrix:
        """A surrogate of part of the initial design is still better than chance."""
        if len(self.log) >= max(ENOUGH_OF_DESIGN * self.first_size, 3):
            return self.propose()
        return self.space.latin_hypercube(self.n_free or self.n_offsprings, self.random_state)

    def propose(self) -> Matrix:
        pending = np.vstack([self.empty.X, *self.pending.points])
        room = budget.evaluation_limit(self.termination) - self.evaluator.n_eval
        count = int(min(self.n_free or self.n_offsprings, room))
        return self.planner.plan(self.log, pending, count, self.random_state, self.gate.region)

    def remember(self, batch: Batch) -> None:
        if not self.started and len(self.log):
            # An edit of `pop` brings members again. If the problem changed, it emptied the elite.
            again = set(keys_of(batch.X))
            stays = [len(self.elite) > 0 and key not in again for key in keys_of(self.log.X)]
            self.log = self.log[np.array(stays)]
        is_wrapped = self.wrapper_space is not None  # A wrapper keeps the true results there.
        self.log += batch if is_wrapped else Batch.scored(batch.X, batch.F, batch.CV, batch.GH, 0)
        merged = self.elite + batch
        front = nondominated(merged.F, merged.CV)
        self.elite = merged[front[thin_by_hypervolume(merged.F[front], self.pop_size)]]

    def result(self) -> Result:
        """Under noise it is the best by `F_estimate`, which has an `F_standard_error`."""
        result = super().result()
        result.F_estimate = result.F_standard_error = None
        if result.opt is None or self.wrapper_space is not None:
            return result
        from harmoo.algorithms.frugal.planner import one_thread
        from harmoo.algorithms.frugal.surrogates.estimates import best_by_estimate

        with one_thread():
            found = best_by_estimate(self.space, self.log, self.survivors)
        if found:
            result.opt = self._population(found.points)
            is_one = self.problem.n_obj == 1
            for key in ("X", "F", "CV", "G", "H"):  # As pymoo shapes them.
                values = result.opt.get(key)
                setattr(result, key, values[0] if is_one else values)
            result.F_estimate, result.F_standard_error = (
                x[0] if is_one else x for x in (found.F, found.standard_errors)
            )
            self.messages.add(result, self, _noise_message(found, self.problem))
        return result

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.inject(batch)

    def inject(self, batch: Batch) -> None:
        merged = self.members + batch
        self.members = merged[hypervolume_survival(merged.F, merged.CV, self.pop_size)]
