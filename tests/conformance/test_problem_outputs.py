"""Whatever a problem writes in `out`, or leaves out, is understood or named."""

import pickle
import warnings

import numpy as np
import pytest
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Choice, Real
from pymoo.optimize import minimize
from support import (
    Bowls,
    afford,
    assert_same,
    assert_sound_front,
    bowls_for,
    first_batch,
    set_up,
    solve,
)

from harmoo import SAMOHS, Ensemble, study
from harmoo.problems import shifted

WAYS = {
    "direct": dict,
    "watched": lambda: {"callback": lambda algorithm: (algorithm.pop, algorithm.result())},
    "evaluator": lambda: {"evaluator": Evaluator(callback=len)},
}


@pytest.fixture(params=WAYS.values(), ids=WAYS)
def way(request):
    return request.param


class Ball(Bowls):
    """The simulation is skipped outside a small ball."""

    skipped = np.inf

    def amend(self, X, out):
        out["G"] = ((X - 0.6) ** 2).sum(axis=1) - 0.04
        out["F"][out["G"] > 0] = self.skipped


@pytest.mark.parametrize("skipped", [np.inf, np.nan])
def test_a_violation_ranks_a_point_that_has_no_objectives(cls, skipped):
    if cls.__name__ in ("CompactGA", "CoevolvedBBO"):
        pytest.skip("it gets 120 evaluations or fewer for a search, too few to find the ball")
    problem = bowls_for(cls, Ball, n_var=8, n_ieq_constr=1)
    problem.skipped = skipped
    with warnings.catch_warnings(action="error"):
        assert_sound_front(solve(problem, cls(), afford(cls, 60 * cls().pop_size)))


def test_equal_violations_with_and_without_objectives(cls):
    class Stepped(Bowls):
        def amend(self, X, out):
            out["G"] = np.ceil(3 * X[:, 0] - 0.1)
            out["F"][(out["G"] > 0) & (X[:, 1] < 0.5)] = np.inf

    problem = bowls_for(cls, Stepped, n_ieq_constr=1)
    stop = Ensemble().setup(problem).termination
    stop.max_evals.n_max_evals = afford(cls, 600)
    result = minimize(problem, cls(12), stop, seed=1, verbose=True, return_least_infeasible=True)
    assert result.CV.min() == min(np.ceil(3 * x[0] - 0.1) for x in problem.seen)


def test_the_point_that_a_problem_writes_is_the_point(cls, way):
    class Rounding(Bowls):
        def _evaluate(self, X, out, *args, **kwargs):
            out["X"] = np.round(X, 1)
            out["F"] = self.values(out["X"])

    result = solve(bowls_for(cls, Rounding), cls(12), **way())
    assert_same(result, solve(bowls_for(cls, Rounding), cls(12)))
    np.testing.assert_array_equal(result.pop.get("X"), result.pop.get("X").round(1))
    assert_sound_front(result)


def test_the_violation_that_a_problem_writes_is_the_violation(cls, way):
    class Written(Bowls):
        def amend(self, X, out):
            out["CV"] = np.maximum(0.5 - X[:, :1], 0)

    with warnings.catch_warnings(action="ignore"):  # A result early in the run may have no front.
        result = solve(bowls_for(cls, Written), cls(12), **way())
    assert_same(result, solve(bowls_for(cls, Written), cls(12)))
    assert (result.opt.get("X")[:, 0] >= 0.5).all()


def test_reading_a_choice_with_equal_options_changes_nothing():
    class Weighted(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = [x["r"] + (x["c"] == "a"), 1 - x["r"] + (x["c"] == "b")]

    problem = Weighted(vars={"r": Real(bounds=(0, 1)), "c": Choice(options=list("aab"))}, n_obj=2)
    assert_same(solve(problem, SAMOHS(12), **WAYS["watched"]()), solve(problem, SAMOHS(12)))


class Giving(ElementwiseProblem):
    """Where the first variable is small, `out` gets `instead` and nothing else."""

    def __init__(self, n_obj, instead):
        super().__init__(n_var=3, n_obj=n_obj, n_ieq_constr=1, xl=0, xu=1)
        self.instead = instead

    def _evaluate(self, x, out, *args, **kwargs):
        if x[0] < 0.3:
            out.update(self.instead)
        else:
            out.update(F=list(Bowls(self.n_obj).values(x[None])[0]), G=-1, double=2 * x, note="ok")


@pytest.mark.parametrize(
    "instead",
    [{"F": None, "G": -1}, {"F": np.inf, "G": [-1]}, {"F": None, "G": None}, {"G": -1}, {}],
    ids=str,
)
@pytest.mark.exhaustive(but_every=2)
def test_a_point_without_results_has_failed(cls, way, instead):
    problem = bowls_for(cls, Giving, instead=instead)
    runner = problem.elementwise_runner
    with pytest.warns(UserWarning, match="gave NaN or inf"):
        result = solve(problem, cls(12), afford(cls, 60), **way())
        nan = {"F": [np.nan] * problem.n_obj, "G": -1}
        assert_same(result, solve(bowls_for(cls, Giving, instead=nan), cls(12), afford(cls, 60)))
    assert problem.elementwise_runner is runner
    for one in result.opt:
        np.testing.assert_array_equal(one.get("double"), 2 * one.X)
        assert one.get("note") == "ok"


def test_none_can_be_told(cls):
    algorithm = set_up(bowls_for(cls), cls(12), first_batch(cls))
    pop = Evaluator().eval(algorithm.problem, algorithm.ask())
    pop[0].F = None
    with pytest.warns(UserWarning, match=f"1 of {len(pop)} evaluations"):
        algorithm.tell(pop)
        assert_sound_front(algorithm.result())


@pytest.mark.parametrize("elementwise", [False, True])
@pytest.mark.parametrize(
    ("key", "declared"), [("F", "n_obj="), ("G", "n_ieq_constr=0"), ("H", "n_eq_constr=0")]
)
def test_miscounted_results_name_what_to_declare(cls, way, elementwise, key, declared):
    class Miscounting(Bowls):
        def _evaluate(self, X, out, *args, **kwargs):
            out["F"], out[key] = X[..., : self.n_obj], X

    with pytest.raises(ValueError, match=rf'out\["{key}"\].*{declared}'):
        solve(bowls_for(cls, Miscounting, elementwise=elementwise), cls(12), **way())


def test_a_told_constraint_that_is_not_declared_is_refused(cls):
    algorithm = set_up(bowls_for(cls), cls(12))
    pop = Evaluator().eval(algorithm.problem, algorithm.ask()).set("G", 1.0)
    with pytest.raises(ValueError, match="n_ieq_constr=0"):
        algorithm.tell(pop)


def rows_of(X):
    return np.column_stack([X[:, 0], 10 - X[:, 0], X[:, 1]])


LAYOUTS = {
    "a list of rows": lambda A: A.tolist(),
    "a tuple of rows": lambda A: tuple(A),
    "a list of matrices of one row": lambda A: list(A[:, None]),
    "a row for each result": lambda A: A.T,
    "the same in three dimensions": lambda A: A.T[..., None],
    "a list of columns": lambda A: list(A.T),
    "blocks of columns": lambda A: [A[:, :2], A[:, 2]],
}


class Laid(Bowls):
    def __init__(self, layout, key="F"):
        counts = {"F": {"n_obj": 3}, "G": {"n_ieq_constr": 3}, "H": {"n_eq_constr": 3}}
        super().__init__(**counts[key])
        self.layout, self.key = layout, key

    def amend(self, X, out):
        out[self.key] = LAYOUTS.get(self.layout, self.layout)(rows_of(X))


@pytest.mark.filterwarnings("ignore:.*feasible")
@pytest.mark.parametrize("key", "FGH")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_results_are_read_by_their_shape_and_a_later_square_batch_alike(layout, key):
    run = set_up(Laid(layout, key), SAMOHS(4), 4 + 4 + 3)
    while run.has_next():
        run.next()
        np.testing.assert_array_equal(run.off.get(key), rows_of(run.off.get("X")))
        run = pickle.loads(pickle.dumps(run))
    assert len(run.off) == 3


def test_a_square_batch_keeps_pymoos_reading_until_another_shows_that_to_be_wrong():
    problem = Laid("a list of rows")
    pop = solve(problem, SAMOHS(3), 3).pop
    np.testing.assert_array_equal(pop.get("F"), rows_of(pop.get("X")).T)
    with pytest.raises(ValueError, match=r"a list of 2, .* is \(2, 3\). An earlier batch of 3"):
        solve(problem, SAMOHS(3), 5)


def test_flat_results_get_a_warning_with_both_shapes():
    with pytest.warns(UserWarning, match=r"the shape \(12,\), .* is \(4, 3\)"):
        result = solve(Laid(np.ravel), SAMOHS(4), 8)
    np.testing.assert_array_equal(result.F, rows_of(result.X))


@pytest.mark.filterwarnings("ignore:.*feasible")
def test_the_layout_is_read_inside_other_problems_and_in_a_method_of_the_instance():
    problem, patched = Laid("a list of rows", "G"), Bowls(3)
    own = patched._evaluate = lambda X, out, **_: out.update(F=rows_of(X).T)
    result = solve(patched, SAMOHS(4), 11)
    np.testing.assert_array_equal(result.F, rows_of(result.X))
    assert patched._evaluate is own
    problem.n_obj = 1
    G = solve(shifted(problem, seed=1), SAMOHS(4), 11).pop.get("G")
    np.testing.assert_allclose(G[:, 0] + G[:, 1], 10)
    result = solve(ConstraintsAsObjective(Laid("a row for each result", "G")), SAMOHS(4), 11)
    np.testing.assert_allclose(result.F[:, 0], 10 + result.X[:, 1])


def test_in_a_study_pymoos_algorithms_get_the_same_reading(tmp_path, no_workers, no_figures):
    problems = [Laid("a list of rows")]
    study.compare(algorithms="nsga2", problems=problems, evals=43, pop_size=8, runs=1, out=tmp_path)
    [F] = study.load(tmp_path, fronts=True).F
    np.testing.assert_allclose(F[:, 0] + F[:, 1], 10)
