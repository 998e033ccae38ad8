"""What a script changes during a run is followed, or refused by name."""

import contextlib
import inspect
import itertools
import pickle

import numpy as np
import pytest
from classic_support import CLASSICS
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.repair import Repair
from pymoo.core.variable import Choice, Integer, Real
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from study_support import exhaustive
from support import ALGORITHMS, Bowls, afford, bowls_for, set_up, solve

from harmoo import CHSSGA, MOHS1, MOHS2, MOIPO, SAMOHS, Composed, Ensemble, FireflyGA, Frugal
from harmoo.core import Parameter
from harmoo.wrappers import Constrained

SIX = [MOHS1, MOHS2, SAMOHS, MOIPO, FireflyGA, CHSSGA]
pytestmark = pytest.mark.filterwarnings("ignore:.*feasible")


def changed(problem, algorithm, change, evals=None, after=30):
    """The result, and the points evaluated after one change in a callback."""
    marks = []

    def callback(a):
        if not marks and a.evaluator.n_eval >= min(after, afford(a, 1000) // 3):
            marks.append(len(problem.seen))
            change(a)

    result = solve(problem, algorithm, evals, callback=callback)
    return result, np.array(problem.seen[marks[0] :])


class Parabola(Bowls):
    def values(self, X):
        return (X - 3) ** 2


@pytest.mark.parametrize("cls", [*SIX, Ensemble, exhaustive(Frugal)])
def test_a_run_that_is_extended_finds_an_optimum_inside_its_wider_bounds(cls):
    problem = Parabola(1, 1)
    run = set_up(problem, cls(20), afford(cls, 600))
    assert run.run().X == pytest.approx(1, abs=0.05)
    problem.xu[:] = 4
    run = pickle.loads(pickle.dumps(run))
    run.termination = "n_eval", (total := 3 * afford(cls, 600))
    assert run.run().X == pytest.approx(3, abs=0.02)
    assert len(run.problem.seen) == run.evaluator.n_eval == total


@pytest.mark.every_algorithm
def test_no_later_point_and_no_result_lies_outside_narrowed_bounds(cls):
    def narrow(a):
        a.problem.xl, a.problem.xu[1] = np.array([0.6, 0, 0]), 0.3

    problem = bowls_for(cls)
    result, later = changed(problem, cls(12), narrow)
    X = np.vstack([later, result.X])
    assert X[:, 0].min() >= 0.6 and X[:, 1].max() <= 0.3
    assert len(problem.seen) == afford(cls, 240)


def test_bounds_that_narrow_in_every_step_leave_steps_for_the_search():
    def narrow(a):
        a.problem.xu[:] = 0.5 + 0.9 * (a.problem.xu - 0.5)

    with pytest.warns(UserWarning, match="a bound has been changed 3 times"):
        result = solve(Bowls(1), SAMOHS(20), 1000, callback=narrow)
    assert result.F < 1e-3


def test_a_narrowed_finite_space_is_not_taken_for_used_up():
    def narrow(a):
        a.problem.xl[:], a.problem.xu[:] = 20, 24

    problem = Bowls(1, 2, xu=50, vtype=int)
    changed(problem, SAMOHS(10, eliminate_duplicates=True), narrow, after=60)
    assert len({tuple(x) for x in problem.seen if (abs(x - 22) <= 2).all()}) == 25


def test_named_variables_may_change_their_bounds_and_nothing_else():
    calls = []

    class Named(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            calls.append(x)
            out["F"] = x["x"]

    kinds = Real(bounds=(0, 1)), Integer(bounds=(0, 9)), Choice(options=["a", "b"])
    problem = Named(vars=dict(zip("xnc", kinds, strict=True)))
    run = set_up(problem, SAMOHS(10), 60)
    run.next()
    problem.vars["n"].bounds = 7, 12
    run.next()
    run.next()
    assert {call["n"] for call in calls[10:]} <= set(range(7, 13))
    problem.vars["c"] = Choice(options=["a", "z"])
    with pytest.raises(ValueError, match=r"only vars\[name\].bounds"):
        run.next()


class Flatten(Repair):
    def _do(self, problem, X, **kwargs):
        X[:, 0] = 0.25
        return X


def test_a_repair_and_a_rule_that_are_assigned_hold_for_all_later_points(cls):
    problem = bowls_for(cls)
    _, later = changed(problem, cls(12), lambda a: setattr(a, "repair", Flatten()))
    # An algorithm that watches for changes evaluates some earlier points again.
    earlier = {x[0] for x in problem.seen[: -len(later)] if cls(12).reevaluates}
    assert set(later[:, 0]) - earlier == {0.25}
    result, later = changed(
        bowls_for(cls), cls(12), lambda a: setattr(a, "allowed", lambda x: x[0] > 0.6)
    )
    assert np.vstack([later, result.X])[:, 0].min() > 0.6


def test_duplicates_can_be_ruled_out_later():
    problem = Bowls(xu=9, vtype=int)
    _, later = changed(problem, SAMOHS(12), lambda a: setattr(a, "eliminate_duplicates", True))
    assert len(np.unique(later, axis=0)) == len(later) == 240 - 36


@pytest.mark.parametrize("size", [8, 20])
@pytest.mark.parametrize("preset", ["paper", "robust"])
@pytest.mark.parametrize("cls", SIX)
def test_the_population_takes_a_new_size(cls, preset, size):
    problem, algorithm = bowls_for(cls), cls(12, preset=preset)
    result, _ = changed(problem, algorithm, lambda a: setattr(a, "pop_size", size))
    assert len(result.algorithm.pop) == size and len(problem.seen) == 240


def test_a_refused_change_is_taken_back_and_the_run_goes_on():
    run, plain = (set_up(Bowls(1), CHSSGA(20)) for _ in range(2))
    run.next()
    for name, value in [("sampling", np.zeros((1, 3))), ("n_centres", 30)]:
        setattr(run, name, value)
        with pytest.raises(ValueError, match=name):
            run.next()
    assert run.run().F == plain.run().F


def test_a_sampling_is_followed_until_the_first_points_are_out():
    run = set_up(problem := Bowls(), SAMOHS(4))
    run.sampling = np.full((1, 3), 0.125)
    run.next()
    assert problem.seen[0].tolist() == [0.125] * 3


def other_values(cls, name):
    """Legal values of a parameter other than its default."""
    old = getattr(cls(12), name)
    options = getattr(getattr(cls, name).check, "keywords", {}).get("options", [])
    numbers = [old / 2, old // 2, 2 * old] if type(old) in (int, float) else []
    for value in [*options, not old, *numbers, 3, 0.3, (0.4, 0.6), "blend", 8]:
        if value != old and (type(value) is bool) == (type(old) is bool):
            with contextlib.suppress(TypeError, ValueError, AttributeError):
                yield value, seen_with(cls, cls(12, **{name: value}))


def seen_with(cls, algorithm, change=lambda a: None):
    problem = bowls_for(cls, n_ieq_constr=1)
    return changed(problem, algorithm, change, afford(cls, 500), after=13)[1]


@pytest.mark.parametrize(
    "cls", [cls if cls in SIX else exhaustive(cls) for cls in ALGORITHMS + CLASSICS]
)
def test_no_parameter_that_matters_in_the_constructor_is_ignored_in_a_callback(cls):
    def is_followed(name, value):
        try:
            seen = seen_with(cls, cls(12), lambda a: setattr(a, name, value))
        except (ValueError, AttributeError) as error:
            return name in str(error)
        return not np.array_equal(seen, plain)

    plain, ignored = seen_with(cls, cls(12)), []
    for name in inspect.signature(cls).parameters.keys() - {"pop_size"}:
        if isinstance(getattr(cls, name, None), Parameter):
            values = (x for x, seen in other_values(cls, name) if not np.array_equal(seen, plain))
            # A limit may bind only in the first step, so a value that has no effect gets a second.
            outcomes = (is_followed(name, value) for value in itertools.islice(values, 2))
            if not (next(outcomes, True) or next(outcomes, False)):
                ignored.append(name)
    assert ignored == []


def test_a_wrapper_passes_on_what_is_assigned_in_its_algorithm():
    def run(change):
        return changed(Bowls(n_ieq_constr=1), Constrained(MOHS2(12), "epsilon"), change)

    _, direct = run(lambda a: setattr(a.inner, "hmcr", 0.2))
    np.testing.assert_array_equal(run(lambda a: setattr(a.algorithm, "hmcr", 0.2))[1], direct)
    assert len(run(lambda a: setattr(a.algorithm, "pop_size", 5))[0].algorithm.pop) == 5
    with pytest.raises(ValueError, match="the algorithm of Constrained cannot change"):
        run(lambda a: setattr(a, "algorithm", SAMOHS()))


@pytest.mark.parametrize("cls", [*SIX, Composed, Ensemble])
def test_a_given_mutation_can_be_reached_and_changed_through_mating(cls):
    def seen(change):
        return changed(bowls_for(cls), cls(20, mutation=PM(eta=20)), change, 1000)[1]

    edited = seen(lambda a: a.mating.mutation.eta.set(2))
    np.testing.assert_array_equal(seen(lambda a: setattr(a.mating, "mutation", PM(eta=2))), edited)
    assert not np.array_equal(seen(lambda a: None), edited)


def test_mating_names_what_it_lacks():
    algorithm = SAMOHS(crossover=(given := SBX()))
    assert algorithm.mating.crossover is given and SAMOHS().mating is None
    with pytest.raises(AttributeError, match="SAMOHS was given no mutation="):
        algorithm.mating.mutation.prob = 1
    with pytest.raises(AttributeError, match="mating has no n_max_iterations"):
        algorithm.mating.n_max_iterations = 5
