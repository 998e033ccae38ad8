"""What a pymoo script does with NSGA2 works with every algorithm."""

import subprocess
import sys
from multiprocessing.pool import ThreadPool
from pathlib import Path

import numpy as np
import pytest
from pymoo.algorithms.hyperparameters import HyperparameterProblem
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.duplicate import ElementwiseDuplicateElimination
from pymoo.core.evaluator import Evaluator
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.repair import Repair
from pymoo.core.termination import NoTermination, TerminateIfAll
from pymoo.operators.sampling.lhs import LHS
from pymoo.optimize import minimize
from pymoo.parallelization.joblib import JoblibParallelization
from pymoo.parallelization.starmap import StarmapParallelization
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultMultiObjectiveTermination
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.display.single import SingleObjectiveOutput
from study_support import exhaustive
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

from harmoo import MOHS1, SAMOHS, ChaoticSampling, Frugal
from harmoo.core.budget import HORIZON
from harmoo.core.points.individuals import to_population
from harmoo.core.showing import views
from harmoo.problems import get_problem


@pytest.mark.parametrize("evals", [*map(exhaustive, [1, 5, 12, 333]), 50])
@pytest.mark.parametrize("constraints", [exhaustive(0), 1])
@pytest.mark.every_algorithm
def test_a_budget_is_spent_exactly(cls, evals, constraints):
    problem, evals = bowls_for(cls, n_ieq_constr=constraints), afford(cls, evals)
    result = solve(problem, cls(12), evals, return_least_infeasible=True)
    assert len(problem.seen) == result.algorithm.evaluator.n_eval == evals
    assert_sound_front(result)


@pytest.mark.parametrize("evals", [1, 5, 12])
def test_a_budget_of_at_most_one_population_is_spent_exactly(cls, evals):
    test_a_budget_is_spent_exactly(cls, evals, constraints=0)


def test_limits_inside_other_terminations(cls):
    evals, gens = get_termination("n_eval", 50), get_termination("n_gen", 60)
    either = minimize(bowls_for(cls), cls(12), TerminationCollection(evals, gens), seed=1)
    both = minimize(bowls_for(cls), cls(12), TerminateIfAll(evals, gens), seed=1)
    assert either.algorithm.evaluator.n_eval == 50
    assert both.algorithm.n_gen == 61


@pytest.mark.parametrize("limit", [("n_eval", 300), ("n_gen", 30), ("time", 0.05)])
def test_progress_rises_from_0_to_1(cls, limit):
    seen = []
    minimize(bowls_for(cls), cls(12), limit, callback=lambda a: seen.append(a.progress))
    assert seen == sorted(seen)
    assert seen[0] >= 0
    assert 0.95 < seen[-1] <= 1


def test_progress_has_a_horizon_without_a_limit(cls):
    algorithm = set_up(bowls_for(cls), cls(12), termination=NoTermination())
    algorithm.next()
    assert algorithm.progress == first_batch(cls) / HORIZON


@pytest.mark.parametrize("cls", [cls for cls in ALGORITHMS if cls is not Frugal])
@pytest.mark.exhaustive(but_every=3)
def test_the_default_termination_neither_cuts_short_nor_runs_on(cls):
    class Flat(Bowls):
        def values(self, X):
            return np.zeros((len(X), self.n_obj))

    spent = minimize(bowls_for(cls, Flat), cls(100), seed=1).algorithm.evaluator.n_eval
    assert 2000 < spent < 20_000


@pytest.mark.parametrize("n_max_gen", [1000, 1001])
def test_a_given_cap_on_generations_is_honoured(cls, n_max_gen):
    given = DefaultMultiObjectiveTermination(n_max_gen=n_max_gen)
    algorithm = set_up(bowls_for(cls), cls(12), termination=given)
    assert algorithm.termination.max_gen.n_max_gen == n_max_gen


def test_without_a_termination_the_cap_counts_populations():
    assert MOHS1().setup(Bowls()).termination.max_gen.n_max_gen == 100_000


def test_keywords_of_minimize_are_honoured_or_refused(cls):
    result = solve(bowls_for(cls), cls(), 30, pop_size=12, sampling=np.full((1, 3), 0.35))
    assert (len(result.pop), result.problem.seen[0].tolist()) == (last_size(cls, 12), [0.35] * 3)
    with pytest.raises(TypeError, match="did you mean 'save_history'"):
        solve(bowls_for(cls), cls(), save_histroy=True)
    with pytest.raises(TypeError, match="repair must be"):
        solve(bowls_for(cls), cls(), repair="round")
    with pytest.raises(TypeError, match=r"has its own moves|must be an instance"):
        solve(bowls_for(cls), cls(), mutation="gauss")
    with pytest.warns(UserWarning, match="no argument 'label'"):
        assert solve(bowls_for(cls), cls(12), 30, label="mine").algorithm.label == "mine"
    with pytest.raises(TypeError, match="infill"):
        set_up(bowls_for(cls), cls()).tell(infill=result.pop)


def test_a_callback_can_stop_the_run(cls):
    def stop(algorithm):
        if algorithm.n_gen == 3:
            algorithm.termination.terminate()

    assert solve(bowls_for(cls), cls(12), 5000, callback=stop).algorithm.n_gen == 5


def test_history_and_verbose(cls, capsys):
    result = minimize(
        bowls_for(cls), cls(12, verbose=True), ("n_gen", 4), seed=1, save_history=True
    )
    assert len(capsys.readouterr().out.splitlines()) == 3 + 4
    assert [past.n_gen for past in result.history] == [1, 2, 3, 4]
    np.testing.assert_array_equal(
        result.history[0].pop.get("X"), result.problem.seen[: first_batch(cls)]
    )


@pytest.mark.exhaustive
def test_progress_bars():
    # In a process of its own, since the bar holds on to the first stdout that it sees.
    script = (
        "from support import *\n"
        "for cls in ALGORITHMS:\n"
        "    shown = solve(bowls_for(cls), cls(12), 50, progress=True)\n"
        "    assert_same(shown, solve(bowls_for(cls), cls(12), 50))"
    )
    output = subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parents[1])
    assert output.count(b"100%") >= len(ALGORITHMS)


def test_result_shapes(cls):
    single = solve(Bowls(n_obj=1, n_ieq_constr=1), cls(12))
    shapes = [getattr(single, name).shape for name in ("X", "F", "G", "H", "CV")]
    assert shapes == [(3,), (1,), (1,), (0,), (1,)]
    assert single.X[0] >= 0.5
    if not cls.one_objective:
        many = solve(Bowls(n_obj=5), cls(12))
        n = len(many.opt)
        assert [many.X.shape, many.F.shape, many.G.shape, many.CV.shape] == [
            (n, 3),
            (n, 5),
            (n, 0),
            (n, 1),
        ]


@pytest.mark.parametrize("evaluator", [lambda: Evaluator(), lambda: Evaluator(callback=len)])
def test_extra_keys_stay_with_their_points(cls, evaluator):
    class Chatty(Bowls):
        def amend(self, X, out):
            out["double"], out["note"] = 2 * X, np.array([f"at {x[0]}" for x in X])

    result = solve(bowls_for(cls, Chatty), cls(12), evaluator=evaluator())
    for one in [*result.opt, *result.pop]:
        np.testing.assert_array_equal(one.get("double"), 2 * one.X)
        assert one.get("note") == f"at {one.X[0]}"


def test_equality_constraints_have_pymoos_tolerance(cls):
    class Level(Bowls):
        def amend(self, X, out):
            out["H"] = np.where(X[:, 0] > 0.5, 0.9e-4, -1.1e-4)

    assert (solve(bowls_for(cls, Level, n_eq_constr=1), cls(12)).opt.get("X")[:, 0] > 0.5).all()


@pytest.mark.parametrize("sampling", [LHS, ChaoticSampling])
def test_a_sampling_object_is_seeded_by_the_run(cls, sampling):
    first, again = (solve(bowls_for(cls), cls(12, sampling=sampling()), 50) for _ in range(2))
    assert_same(first, again)
    assert not np.array_equal(
        first.problem.seen[0], solve(bowls_for(cls), cls(12), 1).problem.seen[0]
    )


@pytest.mark.parametrize(
    "rows", [[[0.1] * 3, [0.2] * 3, [0.9] * 3], [[0.4] * 3] * 20, [[7, -7, 0.5]]]
)
def test_given_points_are_used_and_filled_up(cls, rows):
    result = minimize(bowls_for(cls), cls(12, sampling=np.array(rows)), ("n_gen", 1), seed=1)
    X = result.pop.get("X")
    assert len(np.unique(X, axis=0)) == len(X) == first_batch(cls)
    assert all(row in X.tolist() for row in np.clip(rows, 0, 1).tolist())


@pytest.mark.parametrize("size", [5, 12, 30])
def test_an_evaluated_population_is_not_evaluated_again(cls, size):
    X = np.vstack([np.full(3, 0.35), np.random.default_rng(0).random((size - 1, 3))])
    known = Evaluator().eval(bowls_for(cls), Population.new(X=X))
    result = solve(bowls_for(cls), cls(12, sampling=known), 1)
    assert len(result.problem.seen) == 1
    assert result.F.min() == 0
    assert len(result.pop) == min(size + 1, 12)


@pytest.mark.no_duplicates
def test_repair_sees_every_point(cls):
    class Tenths(Repair):
        def _do(self, problem, X, **kwargs):
            return X.round(1)

    result = solve(bowls_for(cls), cls(12, repair=Tenths(), eliminate_duplicates=True))
    seen = np.array(result.problem.seen)
    np.testing.assert_array_equal(seen, seen.round(1))
    assert len(np.unique(seen, axis=0)) == afford(cls, 240)
    assert_sound_front(result)


@pytest.mark.no_duplicates
def test_a_repair_that_leaves_few_points_ends_the_run(cls):
    class Corners(Repair):
        def _do(self, problem, X, **kwargs):
            return X.round()

    result = solve(bowls_for(cls), cls(4, repair=Corners(), eliminate_duplicates=True))
    assert len(result.problem.seen) == 8


@pytest.mark.no_duplicates
def test_a_users_rule_for_duplicates(cls):
    class SameStart(ElementwiseDuplicateElimination):
        def is_equal(self, a, b):
            return abs(a.X[0] - b.X[0]) < 0.02

    result = solve(bowls_for(cls), cls(12, eliminate_duplicates=SameStart()), 12)
    assert np.diff(np.sort(result.pop.get("X")[:, 0])).min() >= 0.02


class OneByOne(ElementwiseProblem):
    def __init__(self, n_obj, **options):
        super().__init__(n_var=3, n_obj=n_obj, xl=0, xu=1, **options)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = Bowls(self.n_obj).values(x[None])[0]


def test_parallel_runners(cls):
    serial = solve(bowls_for(cls, OneByOne), cls(12), 30)
    with ThreadPool(2) as pool:
        for runner in (
            StarmapParallelization(pool.starmap),
            JoblibParallelization(2, prefer="threads"),
        ):
            assert_same(
                serial, solve(bowls_for(cls, OneByOne, elementwise_runner=runner), cls(12), 30)
            )


def test_tuning_reaches_the_parameters(cls):
    sizes = []

    def performance(algorithm):
        result = minimize(bowls_for(cls), algorithm, ("n_gen", 3), seed=1)
        is_other = cls.__name__ in ("Frugal", "LSHADE")  # Their populations are not that size.
        sizes.append(result.algorithm.pop_size if is_other else len(result.pop))
        return {"F": result.F.min()}

    tuning = HyperparameterProblem(cls(), performance)
    best = minimize(tuning, MixedVariableGA(pop_size=3), ("n_eval", 6), seed=1)
    assert best.X["pop_size"] in sizes
    assert len(set(sizes)) > 1


def test_pymoos_constraint_wrappers(cls):
    wrapped = AdaptiveEpsilonConstraintHandling(cls(12))
    with pytest.raises(TypeError, match=r"no effect.*Constrained"):
        minimize(bowls_for(cls, n_ieq_constr=1), wrapped, ("n_gen", 30), seed=1)
    as_objective = ConstraintsAsObjective(Bowls(n_obj=1, n_ieq_constr=1), append=False)
    assert solve(as_objective, cls(12)).F == 0


@pytest.mark.parametrize("name", ["zdt1", "dtlz2", "g6", "welded_beam"])
def test_pymoos_watchers_see_the_same_in_arrays_as_in_individuals(name, capsys, monkeypatch):
    def watched(**options):
        stop = DefaultMultiObjectiveTermination(ftol=0.1, period=4, n_skip=1, n_max_gen=60)
        problem = get_problem(name)
        if name == "welded_beam":  # Its front would be downloaded.
            problem.pareto_front = lambda: None
        minimize(problem, SAMOHS(20), stop, seed=1, verbose=True, **options)
        return capsys.readouterr().out

    theirs = SingleObjectiveOutput() if name == "g6" else MultiObjectiveOutput()
    expected = watched(output=theirs, callback=lambda algorithm: None)
    built = []
    monkeypatch.setattr(
        views, "to_population", lambda *x: built.append(len(x[0])) or to_population(*x)
    )
    assert watched() == expected
    assert sum(built) <= 40 + 60 * (name == "g6")
