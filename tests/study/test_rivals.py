"""Each rival is as good in a study as its own package makes it."""

import numpy as np
import pytest
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from study_support import exhaustive
from support import Bowls, needs_new_pymoo

from harmoo.kernels.fronts.crowding import crowding_distances, offer_in_turn
from harmoo.kernels.fronts.ranking import dominates
from harmoo.problems import get_problem
from harmoo.study import Study, StudyError, score
from harmoo.study.catalogue.recipes import Recipe, make_algorithm
from harmoo.study.catalogue.rivals import pymoo_rivals, slsqp_rival
from harmoo.study.specification.plan import Plan
from harmoo.study.trials.trial import run_trial


def trial(algorithm, problem, evals):
    [task] = Plan(Study([algorithm], [problem], evals=evals, runs=1)).tasks()
    return run_trial(task)


class Ball(Problem):
    """A sphere about 0.3, times `unit`. With a limit, the variables' mean is 0.5 or more."""

    def __init__(self, n_var=3, unit=1.0, offset=0.0, limit=None, **constraints):
        super().__init__(n_var, n_ieq_constr=int(limit is not None), xl=-1, xu=1, **constraints)
        self.unit, self.offset, self.limit = unit, offset, limit

    def _evaluate(self, X, out):
        out["F"] = self.unit * ((X - 0.3) ** 2).sum(axis=1) + self.offset
        if self.limit:
            out["G"] = self.limit * (0.5 - X.mean(axis=1))
        if self.n_eq_constr:
            out["H"] = np.tile(X[:, :1] - 0.5, self.n_eq_constr)


@pytest.mark.parametrize(
    ("name", "problem", "evals", "best"),
    [("cmaes", "g7", 7000, 24.3062), ("slsqp", "g7", 600, 24.3062)],
)
@pytest.mark.exhaustive(but_every=2)
def test_the_restarted_rivals_solve_constraints_and_spend_exactly(name, problem, evals, best):
    record = trial(name, problem, evals)
    assert (record.n_eval, record.F.item()) == (evals, pytest.approx(best, abs=1e-3))


def test_slsqp_steps_back_after_a_descent_that_ends_just_outside(monkeypatch):
    monkeypatch.setattr(slsqp_rival, "_MARGIN", -2e-8)
    assert trial("slsqp", "g7", 1000).F.item() == pytest.approx(24.3062, abs=1e-3)


def test_cmaes_leaves_the_bound_at_which_g6_is_least_infeasible():
    assert trial("cmaes", "g6", 2000).F.item() == pytest.approx(-6961.814, abs=0.01)


@pytest.mark.parametrize(("name", "evals"), [("cmaes", 1000), ("slsqp", 100)])
class TestRestarted:
    @pytest.mark.parametrize("unit", [1e-15, 1e-9, 1, 1e12])
    def test_any_unit(self, name, evals, unit):
        assert trial(name, Ball(unit=unit), evals).F.item() / unit < 1e-12

    def test_an_offset(self, name, evals):
        assert trial(name, Ball(offset=1e4), evals).F.item() - 1e4 < 1e-8

    @pytest.mark.parametrize(("unit", "limit"), [(1e-12, 1e9), (1e9, 1e-12)])
    def test_a_constraint_in_any_unit(self, name, evals, unit, limit):
        found = trial(name, Ball(unit=unit, limit=limit), evals).F.item() / unit
        assert found == pytest.approx(3 * 0.2**2, abs=1e-4)

    def test_an_equality(self, name, evals):
        assert trial(name, Ball(n_eq_constr=1), evals).F.item() == pytest.approx(0.04, abs=1e-4)

    def test_one_variable(self, name, evals):
        assert trial(name, Ball(1), evals).F.item() < 1e-12

    def test_it_repeats_and_leaves_no_files(self, name, evals, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        first, again = (trial(name, Ball(limit=1), 150).X.tolist() for _ in range(2))
        assert first == again
        assert list(tmp_path.iterdir()) == []

    def test_whole_numbers_are_refused(self, name, evals):
        with pytest.raises(StudyError, match="real variables"):
            trial(name, Bowls(1, xu=9, vtype=int), evals)

    def test_its_stored_runs_are_made_again(self, name, evals):
        settings = Plan(Study([name], ["sphere"])).layout.algorithms[0]["settings"]
        assert settings["revision"] == {"cmaes": 1, "slsqp": 2}[name]


def test_cmaes_goes_on_beside_points_that_fail():
    class Holed(Ball):
        def _evaluate(self, X, out):
            super()._evaluate(X, out)
            out["F"][X[:, 0] > 0.3] = np.nan

    assert trial("cmaes", Holed(), 1200).F.item() < 1e-8


def test_slsqp_refuses_more_equalities_than_variables():
    with pytest.raises(StudyError, match=r"no more equalities than variables.* 20 for 3"):
        trial("slsqp", Ball(n_eq_constr=20), 100)


@pytest.mark.parametrize("name", ["nsga2", "spea2", "smsemoa", "gde3", "ga", "de", "pso"])
def test_pymoos_rivals_make_the_run_that_pymoo_does(name):
    if name == "gde3":
        needs_new_pymoo()
    problem = get_problem("g4" if name in pymoo_rivals.ONE_OBJECTIVE else "bnh")
    ours = make_algorithm(Recipe(name, {"pop_size": 12}), problem, 1)
    first = np.random.default_rng(1).uniform(problem.xl, problem.xu, (12, problem.n_var))
    theirs = type(ours)(pop_size=12)
    if name == "spea2":  # Its default survival is shared, and remembers other problems' scales.
        theirs.survival = type(theirs.survival)(normalize=True)
    ours.initialization.sampling = theirs.initialization.sampling = first
    fronts = [minimize(problem, one, ("n_gen", 5), seed=1).F for one in (ours, theirs)]
    np.testing.assert_array_equal(*fronts)


@pytest.mark.parametrize(
    "name", ["rvea", "ctaea", "unsga3", "cmopso", exhaustive("agemoea"), exhaustive("agemoea2")]
)
def test_the_newer_rivals_of_pymoo_spend_the_budget_and_repeat(name):
    first, again = (trial(f"{name}(pop_size=10)", "bnh", 50) for _ in range(2))
    assert first.n_eval == 50 and len(first.F) and np.array_equal(first.F, again.F)


@pytest.mark.parametrize(
    "entry, problem, evals, igd",
    [
        ("moead-de(pop_size=20)", "zdt1(n_var=4)", 1500, 0.03),
        ("moead-de(pop_size=20, normalize=true)", "re21", 600, 0.03),
        ("smpso(pop_size=20)", "zdt4(n_var=4)", 4000, 0.03),
        ("ccmo(pop_size=20)", "mw3(n_var=4)", 2000, 0.03),
        ("ccmo(pop_size=20, operator=de)", "ctp7", 1500, 0.03),
    ],
)
def test_the_rivals_that_we_have_written_solve_small_problems(entry, problem, evals, igd):
    record = trial(entry, problem, evals)
    assert record.n_eval == evals and score(record.F, problem=problem).igd_plus[0] < igd


@pytest.mark.parametrize("seed", range(5))
def test_smpso_s_archive_is_the_obvious_one(seed):
    rng, kept = np.random.default_rng(seed), []
    F, CV = rng.dirichlet([1] * 3, 60) + rng.random((60, 1)) / 9, 0.1 * (np.arange(60) < seed)
    for new in range(60):
        if not dominates(F[kept], CV[kept], F[new], CV[new]).any() and not (kept and CV[new]):
            kept = [*(k for k in kept if not dominates(F[new], CV[new], F[k], CV[k])), new]
        if len(kept) > 9:
            del kept[crowding_distances(F[kept], np.zeros(10, int)).argmin()]
    assert offer_in_turn(F, CV, 0, 9).tolist() == kept


def test_deap_s_rivals_take_their_operators_parameters():
    frozen = trial("deap-nsga2(pop_size=8, crossover_prob=0, mutation_prob=0)", "zdt1", 40)
    assert {*map(tuple, frozen.F)} <= {*map(tuple, frozen.trace[0][1])}
    usual, wide = (trial(f"deap-spea2(pop_size=8, mutation_eta={x})", "zdt1", 40) for x in (20, 1))
    assert not np.array_equal(usual.F, wide.F)
