"""Calling a problem: without pymoo's individuals where possible, and with plain errors."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem

from harmoo.core.points.batch import Batch
from harmoo.core.points.individuals import DECLARED_BY, is_blank
from harmoo.core.points.layout import by_points
from harmoo.core.points.reals import as_real
from harmoo.core.search import Search
from harmoo.kernels.arrays import Matrix

_STOCK_STATE = {"evaluate_values_of", "skip_already_evaluated", "callback", "n_eval"}
_RESULTS = ["F", "G", "H"]


def is_stock(evaluator: Evaluator) -> bool:
    """Whether an evaluator would do nothing but call the problem and count."""
    return (
        type(evaluator) is Evaluator
        and evaluator.__dict__.keys() == _STOCK_STATE
        and evaluator.callback is None
        and evaluator.evaluate_values_of == _RESULTS
    )


def evaluate(search: Search, X: Matrix) -> Batch:
    """Hand the points straight to the problem."""
    if len(X) == 0:
        return search.empty
    problem = search.problem
    # Asking for constraints that are not there is slow, but pymoo's wrappers rely on it.
    wanted = None if type(problem).do is Problem.do else list(_RESULTS)
    out: dict[str, Any] = problem.evaluate(
        search.space.decode(X), return_values_of=wanted, return_as_dictionary=True, algorithm=search
    )
    if "X" in out:
        X = search.space.read(out["X"], 'the problem\'s out["X"]')
    return Batch.from_results(X, out, search.n_iter)


def guarded(problem: Problem, call: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    """Make a call that evaluates `problem`, and see to results that pymoo cannot take as given."""
    if problem.elementwise:
        runner = problem.elementwise_runner
        problem.elementwise_runner = _Aligning(problem, runner)
        try:
            return call(*args, **kwargs)
        finally:
            problem.elementwise_runner = runner
    state = problem.__dict__
    if "__super__" in state:  # One of pymoo's wrappers, which calls the problem inside it.
        inner = state.get("__object__", problem)
        is_shared = vars(inner) is state
        return call(*args, **kwargs) if is_shared else guarded(inner, call, *args, **kwargs)
    if type(own := state.get("_evaluate")) is _Vectorised:
        return call(*args, **kwargs)
    state["_evaluate"] = watched = _Vectorised(problem, own)
    try:
        return call(*args, **kwargs)
    except Exception:
        watched.check_sizes()
        raise
    finally:
        if state.get("_evaluate") is watched:  # It has not been called.
            watched.step_aside()


class _Vectorised:
    """Stands in for a problem's `_evaluate` once, to see what it writes before pymoo does."""

    def __init__(self, problem: Problem, own: Callable[..., None] | None) -> None:
        self.problem, self.own, self.count = problem, own, 0
        self.out: dict[str, Any] = {}

    def __call__(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        self.step_aside()
        self.problem._evaluate(X, out, *args, **kwargs)
        count = len(X)
        for key, value in out.items():
            if key in DECLARED_BY and value is not None:
                if not (type(value) is np.ndarray and value.dtype.kind == "f"):
                    out[key] = value = as_real(value)
                if count > 1:
                    out[key] = by_points(self.problem, key, value, count)
        self.count, self.out = count, out

    def step_aside(self) -> None:
        """Give the problem its own method back."""
        if self.own is None:
            self.problem.__dict__.pop("_evaluate", None)
        else:
            self.problem.__dict__["_evaluate"] = self.own

    def check_sizes(self) -> None:
        """Raise if it wrote more or fewer results than it declares."""
        for key, name in DECLARED_BY.items():
            if (value := self.out.get(key)) is not None:
                shape = np.shape(np.column_stack(value) if isinstance(value, list) else value)
                if math.prod(shape) != self.count * getattr(self.problem, name):
                    raise _miscounted(self.problem, key, f"values of the shape {shape}") from None


class _Aligning:
    """An elementwise runner that gives every point every key, with NaN for what it left out."""

    def __init__(self, problem: Problem, runner: Any) -> None:
        self.problem, self.runner = problem, runner

    def __call__(self, function: Any, X: Any) -> list[dict[str, Any]]:
        # A parallel runner sends the problem off, and should send it as the user made it.
        self.problem.elementwise_runner = self.runner
        outs = list(self.runner(function, X))
        self.problem.elementwise_runner = self
        examples = {key: value for out in outs for key, value in out.items() if value is not None}
        for x, out in zip(X, outs, strict=True):
            for key in examples.keys() | out.keys():
                out[key] = self._complete(key, out.get(key), x, examples.get(key))
        return outs

    def _complete(self, key: str, value: Any, x: Any, example: Any) -> Any:
        if key not in DECLARED_BY:
            if value is None:
                return x if key == "X" else np.full(np.shape(example), None)[()]
            return value
        value, width = as_real(value), getattr(self.problem, DECLARED_BY[key])
        if value is not None and np.size(value) == width:
            return np.ravel(value)
        if is_blank(value):
            return np.full(width, np.nan)
        raise _miscounted(self.problem, key, f"{np.size(value)} values for a point")


def _miscounted(problem: Problem, key: str, given: str) -> ValueError:
    name = DECLARED_BY[key]
    return ValueError(
        f'{problem.name()} fills out["{key}"] with {given}, and has {name}='
        f"{getattr(problem, name)}; give Problem.__init__ the number for each point as {name}"
    )
