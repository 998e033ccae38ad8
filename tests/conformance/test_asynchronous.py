"""Every algorithm keeps its workers busy, on a simulated clock."""

import pytest
from pymoo.optimize import minimize
from simulated_clock import SimulatedEvaluator
from support import afford, assert_sound_front, bowls_for, solve


@pytest.mark.every_algorithm
@pytest.mark.parametrize("size", [3, pytest.param(16, marks=pytest.mark.exhaustive)])
@pytest.mark.exhaustive(but_every=3)
def test_no_worker_waits_and_the_budget_is_spent_exactly(cls, size):
    problem, algorithm = bowls_for(cls), cls(12)
    evaluator, evals = SimulatedEvaluator(problem, size), afford(algorithm, 101)
    result = solve(problem, algorithm, evals, evaluator=evaluator)
    workers = evaluator.workers
    assert len(workers.evaluated) == evaluator.n_eval == evals and workers.n_open == 0
    assert_sound_front(result)
    if not cls.reevaluates:  # Those wait for their last results before they confirm the best.
        assert workers.idle == 0
        assert len({one.X.tobytes() for one in workers.evaluated}) == evals


def test_a_generation_is_still_a_batch_and_nothing_under_way_is_thrown_away(cls):
    problem, counts = bowls_for(cls), []
    evaluator = SimulatedEvaluator(problem, 4)
    options = {"evaluator": evaluator, "callback": lambda a: counts.append(a.evaluator.n_eval)}
    minimize(problem, cls(12), ("n_gen", 4), seed=1, **options)
    in_batches = minimize(problem, cls(12), ("n_gen", 4), seed=1).algorithm.evaluator.n_eval
    assert len(counts) == 4 and in_batches / 2 <= counts[-1] <= 2 * in_batches
    assert evaluator.workers.n_open == 0 and evaluator.n_eval == len(evaluator.workers.evaluated)
