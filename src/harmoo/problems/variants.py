"""Variants whose optimum is not at the centre, on a bound or along the axes."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems.dyn import DynamicProblem
from pymoo.problems.many.dtlz import DTLZ, DTLZ6, DTLZ7
from pymoo.problems.multi.zdt import ZDT, ZDT4, ZDT5

from harmoo.core import Space, checks
from harmoo.core.evaluation import guarded
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.kernels.box import reflected
from harmoo.problems.noise import is_noisy

# The moved optimum lies in this part of each range.
_INNER = 0.2, 0.8


def real_box(problem: Problem) -> Space:
    """The space of a problem whose variables are to be changed."""
    space = Space.of(problem)
    if space.has_discrete or space.names is not None:
        raise ValueError(
            f"only a box of real variables can be shifted or rotated, not {problem.name()}'s"
        )
    if is_noisy(problem) or (isinstance(problem, DynamicProblem) and hasattr(problem, "now")):
        raise ValueError("shift or rotate a problem first, then make it dynamic, and then noisy")
    return space


def rotation(n_var: int, rng: np.random.Generator) -> Matrix:
    """A random one."""
    from scipy.stats import special_ortho_group  # Slow to import.

    return np.array(special_ortho_group.rvs(n_var, random_state=rng)) if n_var > 1 else np.eye(1)


class Variant(Problem):
    """A problem seen through a change of variables that keeps its box and its front."""

    def __init__(self, problem: Problem) -> None:
        self.space = real_box(problem)
        sizes = problem.n_var, problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr
        super().__init__(*sizes, xl=self.space.lower, xu=self.space.upper, vtype=float)
        self.problem = problem

    def original(self, unit: Matrix) -> Matrix:
        """The original's point for each of ours, both in the unit cube."""
        raise NotImplementedError

    def _evaluate(self, x: Matrix, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        X = self.space.clip(self.space.from_unit(self.original(self.space.to_unit(x))))
        out.update(guarded(self.problem, self.problem.evaluate, X, return_as_dictionary=True))
        out.pop("X", None)  # It is in the original's coordinates.

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> Any:
        return self.problem.pareto_front(*args, **kwargs)


class _Moved(Variant):
    """ZDT or DTLZ with the optimum of each distance variable at a random inner point."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        super().__init__(problem)
        self.first = problem.n_obj - 1
        self.centred = isinstance(problem, ZDT4 | DTLZ) and not isinstance(problem, DTLZ6 | DTLZ7)
        self.optimum = rng.uniform(*_INNER, problem.n_var - self.first)

    def original(self, unit: Matrix) -> Matrix:
        offset = unit[:, self.first :] - self.optimum
        # From -1 at the lower bound, through 0 at the new optimum, to 1 at the upper bound.
        signed = offset / np.where(offset < 0, self.optimum, 1 - self.optimum)
        distance = 0.5 + 0.5 * signed if self.centred else np.abs(signed)
        return np.hstack([unit[:, : self.first], distance])


class _Shifted(Variant):
    """A translation. What leaves the box on one side comes back on the other."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        super().__init__(problem)
        optimum = optimum_of(problem, self.space)
        self.optimum = rng.uniform(*_INNER, problem.n_var)
        self.shift = self.optimum - (0.5 if optimum is None else optimum)

    def original(self, unit: Matrix) -> Matrix:
        wrapped: Matrix = (unit - self.shift) % 1.0
        return wrapped

    def _calc_pareto_set(self, *args: Any, **kwargs: Any) -> Matrix | None:
        is_known = optimum_of(self.problem, self.space) is not None
        return self.space.from_unit(self.optimum) if is_known else None


class _Rotated(Variant):
    """A rotation about the optimum. What leaves the box is mirrored back into it."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        super().__init__(problem)
        self.rotation = rotation(problem.n_var, rng)
        self.pivot = optimum_of(problem, self.space)

    def original(self, unit: Matrix) -> Matrix:
        if self.pivot is not None:
            turned = self.pivot + (unit - self.pivot) @ self.rotation
        else:
            # The optimum could be in a corner that a plain rotation leaves out, so the rotated
            # box is made large enough to cover the whole original.
            cover = np.abs(self.rotation).sum(axis=1).max()
            turned = 0.5 + cover * (unit - 0.5) @ self.rotation
        return reflected(turned)

    def _calc_pareto_set(self, *args: Any, **kwargs: Any) -> Any:
        return self.problem.pareto_set()


def optimum_of(problem: Problem, space: Space) -> Vector | None:
    """Where the problem says that its optimum is, in the unit cube."""
    known = problem.pareto_set()
    return None if known is None else space.to_unit(np.asarray(known, dtype=float))[0]


def shifted(problem: Problem, seed: int = 0) -> Problem:
    """The same problem with its optimum elsewhere in the same box, and the same best values.

    Takes any problem with one objective, and ZDT and DTLZ, whose distance variables move.

    Raises:
        ValueError: For any other problem.
    """
    rng = np.random.default_rng([checks.whole("seed", seed, least=0), 1])
    if problem.n_obj == 1:
        return _Shifted(problem, rng)
    if isinstance(problem, ZDT | DTLZ) and not isinstance(problem, ZDT5):
        return _Moved(problem, rng)
    raise ValueError(
        f"only ZDT, DTLZ and problems with one objective can be shifted, not {problem.name()}"
    )


def rotated(problem: Problem, seed: int = 0) -> Problem:
    """A problem with one objective, turned at random so that its variables are linked.

    Raises:
        ValueError: If the problem has several objectives.
    """
    if problem.n_obj != 1:
        raise ValueError(f"only problems with one objective can be rotated, not {problem.name()}")
    return _Rotated(problem, np.random.default_rng([checks.whole("seed", seed, least=0), 2]))
