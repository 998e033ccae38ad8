"""Starting from a sampling, from earlier results and from a checkpoint."""

import pickle

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling
from pymoo.operators.sampling.rnd import BinaryRandomSampling, IntegerRandomSampling
from pymoo.optimize import minimize
from support import (
    ALGORITHMS,
    Bowls,
    afford,
    assert_same,
    assert_sound_front,
    bowls_for,
    first_batch,
    last_size,
    set_up,
    solve,
)

from harmoo import MOIPO, SAMOHS
from harmoo.classics import Constrained
from harmoo.kernels.fronts.ranking import nondominated

X = np.random.default_rng(0).random((12, 3))


class Dice(Sampling):
    def _do(self, problem, n_samples, random_state, **kwargs):
        return random_state.integers(1, 7, (n_samples, problem.n_var))


@pytest.mark.parametrize(
    ("sampling", "xl", "xu", "dtype"),
    [
        (BinaryRandomSampling(), 0, 1, bool),
        (BinaryRandomSampling(), None, None, bool),
        (X > 0.5, None, None, bool),
        (IntegerRandomSampling(), -3, 9, int),
        (Dice(), 1, 6, int),
        (np.array([[1, 2, 3]]), 0, 9, float),
    ],
)
def test_a_sampling_says_the_type_where_the_problem_does_not(cls, sampling, xl, xu, dtype):
    result = solve(bowls_for(cls, xl=xl, xu=xu), cls(12, sampling=sampling), afford(cls, 60))
    assert np.array(result.problem.seen).dtype == result.X.dtype == dtype
    assert_sound_front(result)


def test_a_declared_type_stands_and_integers_need_bounds():
    assert solve(Bowls(xu=9, vtype=float), SAMOHS(12, sampling=Dice())).X.dtype == float
    with pytest.raises(ValueError, match="needs finite bounds"):
        solve(Bowls(xl=None, xu=None), SAMOHS(sampling=IntegerRandomSampling()))


def test_given_results_are_used_if_they_are_complete(cls):
    def evaluations(evaluator=None, **results):
        algorithm = cls(12, sampling=Population.new(X=X, **results), evaluator=evaluator)
        result = minimize(bowls_for(cls, n_ieq_constr=1), algorithm, ("n_gen", 1), seed=1)
        spent = len(result.problem.seen)
        assert_sound_front(result)
        return spent

    F, G = bowls_for(cls, n_ieq_constr=1).evaluate(X)
    assert evaluations(F=F, G=G) == 0
    assert evaluations(F=F) == evaluations(F=np.hstack([F, F]), G=G) == first_batch(cls)
    assert evaluations(F=np.where(np.arange(12)[:, None] < 2, np.nan, F), G=G) == 2
    assert evaluations(Evaluator(skip_already_evaluated=False), F=F, G=G) == first_batch(cls)


@pytest.mark.parametrize("n_gen", [1, 3])
def test_an_evaluated_sampling_is_the_first_generation_as_for_nsga2(cls, n_gen):
    def generations(cls):
        problem, seen = Bowls(n_obj=1), []
        algorithm = cls(12, sampling=Evaluator().eval(Bowls(n_obj=1), Population.new(X=X)))
        watch = {"callback": lambda run: seen.append((run.n_gen, run.evaluator.n_eval > 0))}
        minimize(problem, algorithm, ("n_gen", n_gen), seed=1, **watch)
        return seen

    assert generations(cls) == generations(NSGA2)


def test_an_evaluated_sampling_under_ask_and_tell_and_under_a_wrapper():
    known = Evaluator().eval(Bowls(n_ieq_constr=1), Population.new(X=X))
    algorithm = set_up(Bowls(n_ieq_constr=1), SAMOHS(12, sampling=known), termination=("n_gen", 2))
    algorithm.tell(Evaluator().eval(algorithm.problem, algorithm.ask()))
    assert not algorithm.has_next()
    assert len(algorithm.problem.seen) == 12
    wrapped = Constrained(SAMOHS(12, sampling=known))
    assert_sound_front(minimize(Bowls(n_ieq_constr=1), wrapped, ("n_gen", 3), seed=1))


class Saving:
    def __init__(self, interrupts=False):
        self.saved, self.interrupts = None, interrupts

    def __call__(self, algorithm):
        if algorithm.n_gen == 4 and self.saved is None:
            self.saved = pickle.dumps(algorithm)
            if self.interrupts:
                raise KeyboardInterrupt


def test_a_run_that_is_pickled_or_interrupted_in_a_callback_ends_as_the_unbroken_one(cls):
    unbroken = minimize(bowls_for(cls), cls(12), ("n_gen", 9), seed=1)
    algorithm = set_up(bowls_for(cls), cls(12), termination=("n_gen", 9), callback=Saving(True))
    with pytest.raises(KeyboardInterrupt):
        algorithm.run()
    for resumed in (pickle.loads(algorithm.callback.saved), algorithm):
        assert_same(resumed.run(), unbroken)
        assert resumed.problem.seen[-1].tolist() == unbroken.problem.seen[-1].tolist()


def test_history_shares_the_problem_and_extra_results(cls):
    class Heavy(Bowls):
        def amend(self, X, out):
            out["field"] = np.zeros((len(X), 1000))

    result = solve(bowls_for(cls, Heavy), cls(12), 60, save_history=True)
    assert all(past.problem is result.problem for past in result.history)
    fields = {
        id(field) for past in result.history for field in past.pop.get("field", to_numpy=False)
    }
    assert len(fields) <= 60


@pytest.mark.parametrize("pop_size", [5, 40])
def test_a_restart_from_the_results_population_has_the_whole_front(cls, pop_size):
    first = solve(bowls_for(cls), cls(pop_size), afford(cls, 15 * pop_size) + pop_size)
    assert len(first.pop) == last_size(cls, pop_size)
    again = minimize(bowls_for(cls), cls(pop_size, sampling=first.pop), ("n_gen", 1), seed=2)
    if cls in ALGORITHMS:
        assert sorted(again.opt.get("F").tolist()) == sorted(first.opt.get("F").tolist())
    # Members that are the same point make room for random ones, which may be better.
    was_filled = len(again.problem.seen) > 0
    front, kept = first.opt.get("F").tolist(), again.pop if was_filled else again.opt
    assert set(map(tuple, front)) <= set(map(tuple, kept.get("F").tolist()))
    if not was_filled:  # An archive of boxes may have left out members that are non-dominated.
        best = (
            first.pop[nondominated(first.pop.get("F"))] if cls.__name__ == "EpsilonMOEA" else front
        )
        assert len(kept) == len(best)


def test_an_archive_larger_than_the_population_is_all_in_the_result():
    result = solve(Bowls(), MOIPO(10, archive_size=30), 1000)
    assert len(result.opt) == 30
    assert sorted(result.pop.get("F").tolist()) == sorted(result.F.tolist())


def test_pymoos_samplings_of_bits_and_integers_stand_against_declared_floats():
    for sampling, dtype in ((BinaryRandomSampling(), bool), (IntegerRandomSampling(), int)):
        result = solve(Bowls(vtype=float), SAMOHS(12, sampling=sampling))
        assert np.array(result.problem.seen).dtype == dtype
