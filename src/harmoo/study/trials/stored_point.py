"""A point of a run with all that the problem said of it, to hold the problem against later."""

import json
import random
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from harmoo.core import Batch
from harmoo.core.points.orderings import space_of
from harmoo.core.points.structure import Structure
from harmoo.journal.storage.recheck import Recheck, State, recheck
from harmoo.kernels.arrays import Vector
from harmoo.problems.declared.labels import Labels
from harmoo.study.catalogue.fingerprint import fingerprint
from harmoo.study.catalogue.recipes import Recipe, make_problem

# A solution on the edge of a constraint may cross it by rounding.
_SLACK = 1e-6


@dataclass
class StoredPoint:
    """A stored point, in plain values."""

    seed: int
    #: A list or a dict of the variables, and the NumPy type in which the problem got them.
    x: Any
    dtype: str
    #: The objectives, and then the constraints unless it is a solution.
    values: list[float]
    #: A digest of the problem's variables and counts. A solution has none.
    outline: str | None = None
    #: The usual size of each objective of a solution.
    scale: list[float] | None = None

    @classmethod
    def first(cls, outline: str, seed: int, X: Any, out: Mapping[str, Any]) -> "StoredPoint | None":
        """The first of these points that has finite results."""
        values = _values(out, len(X))
        for row in np.flatnonzero(np.isfinite(values).all(axis=1)):
            x = json.loads(plain_json(X[row]))
            return cls(seed, x, str(np.asarray(X).dtype), values[row].tolist(), outline)
        return None

    def evaluate_again(self, recipe: Recipe) -> Recheck:
        """Build the problem as the run did, and evaluate the point again."""
        seed_globally(self.seed)
        problem = make_problem(recipe, self.seed)
        if self.outline not in (None, schema_digest(problem)) or (
            self.outline is None and problem.n_obj != len(self.values)
        ):
            return Recheck(State.CHANGED, "it has other variables, bounds or counts of results")
        X = np.array([self.x], self.dtype)
        if isinstance(self.x, dict) and hasattr(
            problem, "vars"
        ):  # JSON has made text of the names, and of some options.
            space = space_of(problem)
            point = self.x if space.structure else {k: self.x[str(k)] for k in space.names or ()}
            X = space.decode(space.encode([point], "a stored solution"))

        def evaluate() -> Vector:
            out = problem.evaluate(
                X.copy(), return_values_of=["F", "G", "H"], return_as_dictionary=True
            )
            if self.outline is not None:
                return np.array(_values(out, 1)[0])
            violation = Batch.from_results(X, out, 0).CV[0]
            return np.append(out["F"], violation if violation > _SLACK else 0.0)

        names = Labels.of(problem).results(len(self.values))
        if self.outline is not None:
            return recheck(evaluate, np.array(self.values), names)
        stored, scale = np.append(self.values, 0.0), np.append(self.scale or self.values, 0.0)
        return recheck(evaluate, stored, [*names, "the violation"], np.abs(scale), is_chosen=True)


def seed_globally(seed: int) -> None:
    """A user's code may draw from the global generators, and must not depend on the worker."""
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002


def plain_json(value: Any) -> str:
    """JSON of points, with NumPy's values as Python's and other objects as their `repr`."""
    return json.dumps(value, default=lambda x: x.tolist() if hasattr(x, "tolist") else repr(x))


def _values(out: Mapping[str, Any], count: int) -> Any:
    return np.hstack(
        [np.reshape(out[key], (count, -1)) for key in "FGH" if np.size(out.get(key, ()))]
    )


def schema_digest(problem: Problem) -> str:
    """A digest of what a problem declares."""
    counts = [problem.n_var, problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr]
    variables = getattr(problem, "vars", None) or {}
    options = [getattr(variable, "options", None) for variable in variables.values()]
    structure = getattr(problem, "structure", None)
    conditions = [structure.conditions] if isinstance(structure, Structure) else []
    return fingerprint([counts, problem.xl, problem.xu, options, *conditions])
