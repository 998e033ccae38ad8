"""Problems that change as they are evaluated (Simon's appendix C.4)."""

import copy
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems.dyn import DynamicProblem

from harmoo.core import checks
from harmoo.core.evaluation import guarded
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.box import reflected
from harmoo.problems.variants import optimum_of, real_box, rotation

_HEIGHTS = ("small", "large", "random", "chaotic", "recurrent", "noisy")


class Dynamic(DynamicProblem):
    """A problem with a clock that counts evaluations, and changes it after every `period`."""

    def __init__(self, problem: Problem, period: int) -> None:
        self.space, self.problem, self.period = real_box(problem), problem, period
        sizes = problem.n_var, problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr
        super().__init__(*sizes, xl=self.space.lower, xu=self.space.upper, vtype=float)
        #: The evaluations so far, and the changes before the last of them.
        self.count = self.changes = 0
        self.restart()

    def restart(self) -> None:
        """Go back to how it was before any change."""
        raise NotImplementedError

    def change(self) -> None:
        """Make change number `changes`."""
        raise NotImplementedError

    def now(self, X: Matrix) -> dict[str, Any]:
        """The results of points as things stand, which does not move the clock."""
        raise NotImplementedError

    def results(self, X: Matrix) -> dict[str, Any]:
        """Those of the problem that it is made from."""
        out = guarded(self.problem, self.problem.evaluate, X, return_as_dictionary=True)
        return {key: out[key] for key in "FGH" if key in out}

    def _evaluate(self, x: Matrix, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        periods, parts = (self.count + np.arange(len(x))) // self.period, []
        for period in np.unique(periods):
            if period < self.changes:
                self.changes = 0
                self.restart()
            while self.changes < period:
                self.changes += 1
                self.change()
            parts.append(self.now(x[periods == period]))
        self.count += len(x)
        out.update(
            {key: np.vstack([part[key] for part in parts]) for key in parts[0]} if parts else {}
        )


class _Clocked(Dynamic):
    """One of pymoo's dynamic problems, whose time goes by evaluations and not by generations."""

    def restart(self) -> None:
        self.first: Problem = getattr(self, "first", self.problem)
        self.problem = copy.deepcopy(self.first)

    def change(self) -> None:
        self.problem = copy.copy(self.problem)
        self.problem.tic(self.problem.taut)

    def now(self, X: Matrix) -> dict[str, Any]:
        return self.results(X)

    def pareto_front(self, *args: Any, **kwargs: Any) -> Any:
        return self.problem.pareto_front(*args, **kwargs)


class _Moving(Dynamic):
    """Rotated copies of a problem, whose optima move. If there are several, so do their heights."""

    def __init__(
        self, problem: Problem, period: int, move: str, peaks: int, heights: str, seed: int
    ) -> None:
        self.move, self.peaks, self.rule, self.seed = move, peaks, heights, seed
        rng = np.random.default_rng([seed, 5])
        self.turns = np.array([rotation(problem.n_var, rng) for _ in range(peaks)])
        self.phases = rng.uniform(0, 2 * np.pi, peaks)
        super().__init__(problem, period)
        known, self.least = optimum_of(problem, self.space), problem.pareto_front()
        self.pivot = np.full(self.n_var, 0.5) if known is None else known
        if peaks > 1 and (known is None or self.least is None or problem.n_constr):
            raise ValueError("several peaks need a problem with a known optimum and no constraints")

    def restart(self) -> None:
        rng = np.random.default_rng([self.seed, 6, 0])
        self.optima = rng.random((self.peaks, self.n_var))
        self.heights = rng.uniform(10, 100, self.peaks)

    def change(self) -> None:
        rng = np.random.default_rng([self.seed, 6, self.changes])
        if self.move == "rotate":
            self.optima = reflected(0.5 + ((self.optima[:, None] - 0.5) @ self.turns)[:, 0])
        else:
            self.optima = np.clip(self.optima + rng.normal(0, 0.1, self.optima.shape), 0, 1)
        h, r, z = self.heights, rng.uniform(-1, 1, self.peaks), rng.standard_normal(self.peaks)
        wave = 55 + 45 * np.sin(2 * np.pi * self.changes / 12 + self.phases)
        chaos = 10 + 3.67 * (h - 10) * (1 - (h - 10) / 90)
        heights = h + 18 * r, h + 18 * np.sign(r) + 27 * r, h + 5 * z, chaos, wave, wave + 0.8 * z
        self.heights = np.clip(heights[_HEIGHTS.index(self.rule)], 10, 100)

    def _copy(self, offsets: Matrix, peak: int) -> dict[str, Any]:
        turned = np.clip(self.pivot + offsets @ self.turns[peak], 0, 1)
        return self.results(self.space.from_unit(turned))

    def now(self, X: Matrix) -> dict[str, Any]:
        offsets = self.space.to_unit(X) - self.optima[:, None]
        if self.peaks == 1:
            return self._copy(offsets[0], 0)
        corner, values = np.full((1, self.n_var), 0.5), []
        for peak, own in enumerate(offsets):
            F = self._copy(np.vstack([own, corner]), peak)["F"][:, 0] - np.min(self.least)
            values.append(2000 * F[:-1] / F[-1] + self.heights[peak])
        weights = np.exp(-np.sqrt(((10 * offsets) ** 2).mean(axis=2) / 2))  # As in a box of 10.
        greatest = weights.max(axis=0)
        weights = np.where(weights == greatest, weights, weights * (1 - greatest**10))
        return {"F": ((weights * values).sum(axis=0) / weights.sum(axis=0))[:, None]}

    def pareto_front(self, *args: Any, **kwargs: Any) -> Any:
        return self.least if self.peaks == 1 else self.heights.min(keepdims=True)[None]

    def pareto_set(self, *args: Any, **kwargs: Any) -> Vector | None:
        is_known = self.problem.pareto_set() is not None
        return self.space.from_unit(self.optima[[self.heights.argmin()]]) if is_known else None


def dynamic(
    problem: Problem,
    period: int = 10_000,
    *,
    move: str = "rotate",
    peaks: int = 1,
    heights: str = "small",
    seed: int = 0,
) -> Problem:
    """A problem whose optimum moves after every `period` evaluations. A study scores it over time.

    Its clock runs on, so make a new one for each run.

    Args:
        problem: One with one objective; or one of pymoo's dynamic problems, which keeps its own
            changes and takes only `period`.
        period: The evaluations between two changes.
        move: The optimum may "rotate" about the centre, or "step" by about a tenth of each range.
        peaks: The copies of the problem that are blended. The book's full form has 10.
        heights: How their heights change: "small", "large", "random", "chaotic", "recurrent", or
            "noisy" and recurrent.
        seed: Of the places and the changes.
    """
    period, seed = checks.whole("period", period), checks.whole("seed", seed, least=0)
    if hasattr(problem, "taut"):
        if (move, peaks, heights) != ("rotate", 1, "small"):
            raise ValueError(f"{problem.name()} has its own changes, and takes only period")
        return _Clocked(problem, period)
    if problem.n_obj != 1:
        raise ValueError(
            f"only problems with one objective can be made to move, not {problem.name()}; for "
            'several, give one of pymoo\'s dynamic problems, such as "df1"'
        )
    checks.one_of("move", move, ("rotate", "step"))
    checks.one_of("heights", heights, _HEIGHTS)
    return _Moving(problem, period, move, checks.whole("peaks", peaks), heights, seed)
