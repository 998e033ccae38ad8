"""Evaluating a matrix without pymoo's individuals, where the evaluator allows that."""

from typing import Any

from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem

from harmoo.core.batch import Batch
from harmoo.core.search import Search
from harmoo.operators.arrays import Matrix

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
        return search.nothing
    problem = search.problem
    # Asking for constraints that are not there is slow, but pymoo's wrappers rely on it.
    wanted = None if type(problem).do is Problem.do else list(_RESULTS)
    out: dict[str, Any] = problem.evaluate(
        search.space.decode(X), return_values_of=wanted, return_as_dictionary=True, algorithm=search
    )
    return Batch.from_results(X, out, search.n_iter)
