"""What `Ensemble` learns, and how its searches share the budget."""

import moocore
import numpy as np
import pytest
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from support import Bowls, set_up, solve

from harmoo import Ensemble, indicators
from harmoo.algorithms.ensemble.allocation import BudgetAllocator, Priority
from harmoo.problems import get_problem, reference_front


def median_error(problem, evals, **options):
    found = [solve(problem, Ensemble(**options), evals, seed=seed).F[0] for seed in range(3)]
    return np.median(found) - problem.pareto_front()[0, 0]


def shares_of(result):
    portfolio = result.algorithm.portfolio
    shares = {}
    names = [*(type(buffer.learner).__name__ for buffer in portfolio.buffers), "Breeding"]
    for name, spent in zip(names, portfolio.allocator.spent, strict=True):
        shares[name] = shares.get(name, 0) + spent / sum(portfolio.allocator.spent)
    return shares


@pytest.mark.parametrize(
    ("name", "alone"),
    [
        ("bbob-f10", "descent"),
        ("bbob-f10", "covariance"),
        ("bbob-f9", "descent"),
        ("bbob-f3", "axes"),
    ],
)
@pytest.mark.exhaustive(but_every=4)
def test_each_learner_solves_its_kind_of_problem_alone_and_among_the_others(name, alone):
    problem = get_problem(name, n_var=5)
    assert median_error(problem, 5000, moves=alone) < 1e-4
    assert median_error(problem, 5000) < 1e-6


@pytest.mark.parametrize("name", ["g5", "g7", "g10", "g15"])
@pytest.mark.exhaustive(but_every=4)
def test_tight_inequalities_and_equalities(name):
    problem = get_problem(name)
    assert median_error(problem, 4000) < 1e-3 * max(abs(problem.pareto_front()[0, 0]), 1)


def test_results_with_few_digits_still_give_slopes():
    class Printed(Bowls):
        def values(self, X):
            return (1 + super().values(np.cumsum(X, axis=1))).round(5)

    assert solve(Printed(1, 6), Ensemble(10, moves="descent"), 400).F < 1.001


@pytest.mark.parametrize("power", [1, 2], ids=["plane", "sphere"])
def test_a_front_on_an_equality(power):
    class Held(Problem):
        def _evaluate(self, X, out, *args, **kwargs):
            out["F"] = ((X[:, None] - np.eye(4)[:2]) ** 2).sum(axis=2)
            out["H"] = (X**power).sum(axis=1) - 1

    problem = Held(n_var=4, n_obj=2, n_eq_constr=1, xl=-1, xu=2)
    line = np.linspace([1, 0, 0, 0], [0, 1, 0, 0], 500)
    front, _ = problem.evaluate(line / np.linalg.norm(line, power, axis=1, keepdims=True))
    found = [solve(problem, Ensemble(), 5000, seed=seed).F for seed in range(5)]
    assert np.median([moocore.igd_plus(F, front) for F in found]) < 0.02


def test_it_leaves_a_local_front():
    problem, front = get_problem("shifted-zdt4"), reference_front("zdt4")
    found = [solve(problem, Ensemble(), 10_000, seed=seed).F for seed in range(5)]
    assert np.median([indicators.hypervolume_ratio(F, front) for F in found]) > 0.98


def test_searches_that_do_not_pay_get_little():
    class Noisy(Bowls):
        def values(self, X):
            return super().values(X) + rng.normal(0, 0.01, (len(X), 1))

    rng = np.random.default_rng(0)
    noisy = shares_of(solve(Noisy(1, 5), Ensemble(), 20_000))
    assert noisy["SQPSearch"] + noisy["CoordinateSearch"] < 0.15
    assert shares_of(solve(get_problem("zdt1"), Ensemble(), 25_000))["Breeding"] > 0.9
    assert solve(Bowls(xu=1, vtype=bool), Ensemble(), 200).algorithm.portfolio.buffers == []


def test_the_purse_by_hand():
    allocator, priorities = BudgetAllocator(2, n_var=5), [Priority(1, 2), Priority(1, np.inf)]
    allocator.reward(0, cost=30, value=20)  # One patience of debt leaves an eighth of the weight.
    allocator.charge({0: 90}, priorities)
    assert allocator.credit == pytest.approx([10 - 90, 80])
    assert allocator.due() == [1]


@pytest.mark.parametrize(
    ("algorithm", "evals", "first"),
    [
        (Ensemble(), 100, 8),
        (Ensemble(), 600, 30),
        (Ensemble(), 1000, 100),
        (Ensemble(100), 300, 100),
    ],
)
def test_a_small_budget_starts_from_fewer_points_unless_a_size_is_given(algorithm, evals, first):
    assert len(set_up(Bowls(), algorithm, evals).ask()) == first
    algorithm.tell(None)
    assert algorithm.batch_size == (50 if evals == 1000 else first)
    assert 80 < len(algorithm.run().pop) <= 100


@pytest.mark.parametrize("n_obj", [1, 2])
@pytest.mark.parametrize(("size", "limit"), [(None, ("n_gen", 20)), (3, ("n_eval", 320))])
def test_batches_are_whole_where_they_are_counted_or_given_a_size(n_obj, size, limit):
    sizes, algorithm = [], Ensemble(20, n_offsprings=size)
    minimize(
        Bowls(n_obj), algorithm, limit, seed=1, callback=lambda run: sizes.append(len(run.off))
    )
    assert set(sizes[1:]) == {size or 20}


def test_learners_finish_their_requests_through_small_and_lossy_batches():
    algorithm, rng = (
        set_up(Bowls(1, 5), Ensemble(10, n_offsprings=4), 400),
        np.random.default_rng(0),
    )
    while algorithm.has_next():
        asked = algorithm.ask()
        algorithm.tell(
            algorithm.evaluator.eval(algorithm.problem, asked[rng.random(len(asked)) < 0.7])
        )
    assert algorithm.result().F < 1e-10


def test_gains_pay_a_debt_off_and_earn_nothing_beyond_it():
    allocator = BudgetAllocator(1, n_var=5)
    for cost, value, debt in [(30, 20, 10), (5, 12, 3), (1, np.inf, 0)]:
        allocator.reward(0, cost, value)
        assert allocator.debts == [debt]


def test_each_restart_of_cmaes_doubles_its_population():
    class Level(Bowls):
        def values(self, X):
            return np.zeros((len(X), 1))

    algorithm, sizes = set_up(Level(1), Ensemble(moves="covariance"), 10**6), []
    while len(set(sizes)) < 3 and algorithm.evaluator.n_eval < 3000:
        algorithm.next()
        if algorithm.started and hasattr(
            learner := algorithm.portfolio.buffers[0].learner, "cmaes"
        ):
            sizes.append(learner.cmaes.lambda_)
    assert sorted(set(sizes)) == [14, 28, 56]  # The default for three variables is 7.
