"""However a run is driven, watched or interrupted, it is the same run."""

import copy
import pickle
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.problems.static import StaticProblem
from pymoo.util.archive import MultiObjectiveArchive
from support import (
    ALGORITHMS,
    Bowls,
    afford,
    assert_same,
    assert_sound_front,
    bowls_for,
    last_size,
    set_up,
    solve,
)


class CountingEvaluator(Evaluator):
    batches = 0

    def _eval(self, problem, pop, *args, **kwargs):
        assert isinstance(pop, Population)
        self.batches += 1
        super()._eval(problem, pop, *args, **kwargs)


def read_everything(algorithm):
    assert len(algorithm.pop) >= len(algorithm.opt) > 0
    assert algorithm.off.get("F").shape[1] == algorithm.problem.n_obj


def ask_and_tell(algorithm, evaluate):
    while algorithm.has_next():
        algorithm.tell(infills=evaluate(algorithm.problem, algorithm.ask()))
    return algorithm.result()


def by_own_evaluator(problem, pop):
    return Evaluator().eval(problem, pop)


def statically(problem, pop):
    results = problem.evaluate(pop.get("X"), return_as_dictionary=True)
    return Evaluator().eval(StaticProblem(problem, **results), pop)


def rebuilt(problem, pop):
    return by_own_evaluator(problem, Population.new(X=pop.get("X")))


@pytest.mark.parametrize("constraints", [0, 1])
@pytest.mark.parametrize(
    "watch",
    [
        lambda: {"callback": read_everything},
        lambda: {"verbose": True},
        lambda: {"save_history": True},
        lambda: {"evaluator": CountingEvaluator()},
        lambda: {"archive": MultiObjectiveArchive(max_size=4, truncate_size=3)},
    ],
    ids=["callback", "verbose", "history", "evaluator", "archive"],
)
@pytest.mark.exhaustive(but_every=2)
def test_watching_changes_nothing(cls, watch, constraints):
    evals = afford(cls, 100)
    plain = solve(bowls_for(cls, n_ieq_constr=constraints), cls(12), evals)
    assert_same(plain, solve(bowls_for(cls, n_ieq_constr=constraints), cls(12), evals, **watch()))


@pytest.mark.parametrize("evaluate", [by_own_evaluator, statically, rebuilt])
def test_ask_and_tell_equal_minimize(cls, evaluate):
    problem, evals = bowls_for(cls, n_ieq_constr=1), afford(cls, 150)
    result = ask_and_tell(set_up(problem, cls(12), evals), evaluate)
    assert len(problem.seen) == evals
    assert_same(result, solve(problem, cls(12), evals))


def test_the_order_of_a_told_batch_does_not_matter(cls):
    backwards = ask_and_tell(set_up(bowls_for(cls), cls(12)), lambda p, pop: rebuilt(p, pop)[::-1])
    assert_same(backwards, solve(bowls_for(cls), cls(12)))


@pytest.mark.every_algorithm
@pytest.mark.exhaustive(but_every=3)
def test_partial_empty_changed_and_foreign_batches(cls):
    problem, rng = bowls_for(cls, n_ieq_constr=1), np.random.default_rng(0)
    algorithm = set_up(problem, cls(12), afford(cls, 400))
    algorithm.tell(infills=Population())
    while algorithm.has_next():
        X = algorithm.ask().get("X")
        stranger = np.vstack([X, rng.random((2, 3))])
        X = [X[: len(X) // 2], X[:0], X.round(2), stranger, X][rng.integers(5)]
        algorithm.tell(infills=by_own_evaluator(problem, Population.new(X=X)) if len(X) else None)
    assert_sound_front(algorithm.result())
    assert len(algorithm.pop) == last_size(cls, 12)


def test_a_batch_told_in_pieces_counts_once_and_loses_nothing(cls):
    problem = bowls_for(cls)
    algorithm = set_up(problem, cls(12), 100)
    while algorithm.has_next():
        for individual in algorithm.evaluator.eval(problem, algorithm.ask()):
            algorithm.tell(infills=individual)
    assert len(problem.seen) == algorithm.evaluator.n_eval == 100
    if cls.one_objective:
        assert algorithm.result().F[0] == problem.values(np.array(problem.seen)).min()


def test_telling_what_is_not_evaluated_is_an_error_that_loses_nothing(cls):
    algorithm = set_up(bowls_for(cls), cls(12))
    pop = algorithm.ask()
    with pytest.raises(ValueError, match="evaluate it first"):
        algorithm.tell(infills=pop)
    algorithm.tell(infills=by_own_evaluator(algorithm.problem, pop))
    assert_same(algorithm.run(), solve(bowls_for(cls), cls(12)))


def test_instances_share_nothing_and_global_randomness_is_untouched(cls):
    states = pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002
    a, b = set_up(bowls_for(cls), cls(12)), set_up(bowls_for(cls), cls(12), seed=2)
    while a.has_next():
        a.next()
        b.next()
    assert_same(a.result(), solve(bowls_for(cls), cls(12)))
    assert not np.array_equal(a.result().F, b.result().F)
    assert pickle.dumps((random.getstate(), np.random.get_state())) == states  # noqa: NPY002


def test_a_copy_at_any_step_ends_as_the_original(cls):
    algorithm = set_up(
        bowls_for(cls, n_ieq_constr=1),
        cls(6, eliminate_duplicates=not cls.reevaluates),
        afford(cls, 130),
    )
    copies = []
    while algorithm.has_next():
        copies += [pickle.loads(pickle.dumps(algorithm)), copy.deepcopy(algorithm)]
        algorithm.next()
    for twin in copies[:: 1 + 2 * (len(copies) // 60)]:
        assert_same(twin.run(), algorithm.result())


@pytest.mark.exhaustive
def test_runs_resume_in_another_process_even_between_ask_and_tell(tmp_path):
    paused = []
    for cls in ALGORITHMS:
        archive = MultiObjectiveArchive(max_size=4, truncate_size=3)
        algorithm = set_up(bowls_for(cls), cls(12, archive=archive))
        for _ in range(7):
            algorithm.next()
        paused.append((algorithm, by_own_evaluator(algorithm.problem, algorithm.ask())))
    (file := tmp_path / "runs").write_bytes(pickle.dumps(paused))
    script = (
        "import pickle, sys, pathlib; file = pathlib.Path(sys.argv[1]); "
        "paused = pickle.loads(file.read_bytes()); [a.tell(pop) for a, pop in paused]; "
        "file.write_bytes(pickle.dumps([a.run() for a, _ in paused]))"
    )
    subprocess.run([sys.executable, "-c", script, file], cwd=Path(__file__).parents[1], check=True)
    for (algorithm, pop), resumed in zip(paused, pickle.loads(file.read_bytes()), strict=True):
        algorithm.tell(pop)
        assert_same(resumed, unbroken := algorithm.run())
        np.testing.assert_array_equal(resumed.archive.get("F"), unbroken.archive.get("F"))
        assert len(resumed.archive) <= 4


def test_a_finished_run_can_be_extended(cls):
    algorithm = solve(bowls_for(cls), cls(12), 50).algorithm
    algorithm.termination = ("n_eval", 130)
    algorithm.run()
    assert len(algorithm.problem.seen) == 130
    algorithm.termination = ("n_eval", 170)
    result = ask_and_tell(algorithm, by_own_evaluator)
    assert len(algorithm.problem.seen) == algorithm.evaluator.n_eval == 170
    assert_sound_front(result)


@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
@pytest.mark.parametrize("evaluator", [Evaluator, CountingEvaluator])
def test_an_exception_reaches_the_user_and_the_run_goes_on(cls, error, evaluator):
    class Fragile(Bowls):
        def amend(self, X, out):
            if len(self.seen) - len(X) < 5 * evals // 7 <= len(self.seen):
                raise error

    evals = afford(cls, 700)
    algorithm = set_up(bowls_for(cls, Fragile), cls(12), evals, evaluator=evaluator())
    with pytest.raises(error):
        while algorithm.has_next():
            algorithm.next()
    assert_sound_front(algorithm.result())
    assert_sound_front(algorithm.run())
    assert algorithm.evaluator.n_eval == evals


def test_edits_to_the_population_are_adopted(cls):
    def plant(algorithm):
        if algorithm.n_gen == 3:
            ideal = Individual(X=np.full(3, 0.35))
            algorithm.pop[0] = Evaluator().eval(algorithm.problem, ideal)

    # A full archive of these drops points at random, and a box may go to another point.
    roomy = {"MOIPO": {"archive_size": 70}, "MOPSO": {"archive_size": 70}}
    roomy |= {"DEMO": {"eps": 1e-9}, "EpsilonMOEA": {"eps": 1e-9}}
    result = solve(bowls_for(cls), cls(12, **roomy.get(cls.__name__, {})), 70, callback=plant)
    kept = result.algorithm.log.F if cls.__name__ == "Frugal" else result.F  # It thins its front.
    assert kept.min() == 0
    assert_sound_front(result)
