"""Wrappers and `Frugal` where the budget is small."""

import numpy as np
import pytest
from pymoo.optimize import minimize
from support import Bowls

from harmoo import SAMOHS, Ensemble, Frugal
from harmoo.algorithms.frugal.surrogates.gp import inverse_cholesky
from harmoo.problems import dynamic, get_problem
from harmoo.wrappers import Constrained, Resampled, Tracking


@pytest.mark.parametrize("period", [50, 90, 94])
@pytest.mark.parametrize("inner", [Frugal, Ensemble, SAMOHS])
@pytest.mark.exhaustive(but_every=3)
def test_tracking_reports_no_value_from_before_the_last_change(inner, period):
    problem = dynamic(get_problem("sphere", n_var=2), period)
    result = minimize(problem, Tracking(inner()), ("n_eval", 95), seed=1)
    assert (problem.count, result.algorithm.n_changes) == (95, 1)
    assert result.F[0] == pytest.approx(problem.now(result.X[None])["F"].item())


def test_tracking_checks_in_its_last_generation():
    problem = dynamic(get_problem("sphere", n_var=2), 50)
    result = minimize(problem, Tracking(SAMOHS(20)), ("n_gen", 3), seed=1)
    assert result.F[0] == pytest.approx(problem.now(result.X[None])["F"].item())


def test_a_wrapped_frugal_assumes_frugals_budget():
    with pytest.warns(UserWarning, match="given no budget"):
        algorithm = Resampled(Constrained(Frugal())).setup(get_problem("g6"))
    assert algorithm.termination.n_max_evals == 100


@pytest.mark.parametrize("wrap", [lambda inner: inner, Constrained])
def test_frugal_keeps_most_of_the_budget_from_a_large_sampling(wrap):
    X, problem = np.sort(np.random.default_rng(1).random((500, 3)), axis=0), Bowls(1)
    with pytest.warns(UserWarning, match="500 points .* evaluates 13"):
        minimize(problem, wrap(Frugal(sampling=X)), ("n_eval", 40), seed=1)
    rows = [row for row, x in enumerate(X.tolist()) if x in np.array(problem.seen).tolist()]
    assert (len(rows), rows[0], rows[-1], len(problem.seen)) == (13, 0, 499, 40)


def test_resampling_may_confirm_for_the_whole_run():
    algorithm = Resampled(SAMOHS(5), form="rising", confirm=1.0)
    assert minimize(Bowls(1), algorithm, ("n_eval", 40), seed=1).opt.get("n_samples").max() > 1


def test_a_matrix_without_a_factor_ends_the_search_for_a_nugget():
    with pytest.raises(np.linalg.LinAlgError):
        inverse_cholesky(np.full((2, 2), -np.inf), 0.0)
