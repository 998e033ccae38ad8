"""Resampling, tracking and screening, alone and with journals, DEAP and studies."""

import json
import re

import numpy as np
import pytest
from deap_support import Constrained as WithViolations
from deap_support import Single, toolbox_for
from moocore import igd_plus
from pymoo.core.callback import CallbackCollection
from pymoo.optimize import minimize
from pymoo.problems.dyn import TimeSimulation
from pytest import approx
from support import Bowls, assert_same, assert_sound_front, set_up, solve

from harmoo import SAMOHS, Ensemble, Journal
from harmoo import classics as c
from harmoo.algorithms.frugal.surrogates.surrogate import Surrogate
from harmoo.core import Batch
from harmoo.core.samples import SampleStatistics
from harmoo.deap import Strategy
from harmoo.kernels.box import Box
from harmoo.problems import dynamic, get_problem, noisy
from harmoo.study import StudyError, compare, load, run
from harmoo.wrappers.neighbours import estimates
from harmoo.wrappers.responses import RESPONSES
from harmoo.wrappers.trend import Trend

FORMS = ["trend", "best", "neighbours", "fixed", "rising", "precise", "surprise"]


class Shaky(Bowls):
    """It logs every sample of every point."""

    def __init__(self, n_obj=1):
        super().__init__(n_obj)
        self.samples, self.rng = {}, np.random.default_rng(0)

    def amend(self, X, out):
        out["F"] += self.rng.normal(0, 0.05, out["F"].shape)
        for x, f in zip(X, out["F"], strict=True):
            self.samples.setdefault(tuple(x), []).append(f.copy())


@pytest.mark.parametrize(
    "algorithm", [c.KalmanEA(10), *(c.Resampled(SAMOHS(10), form=form) for form in FORMS)]
)
def test_a_result_has_means_and_counts_and_every_sample_is_paid_for(algorithm):
    result = solve(Shaky(1 if algorithm.one_objective else 2), algorithm, 600)
    assert len(result.problem.seen) == 600
    for one in [*result.opt, *result.pop]:
        samples = result.problem.samples[tuple(one.X)]
        assert (one.F, one.get("n_samples")) == (approx(np.mean(samples, axis=0)), len(samples))
    assert result.opt.get("n_samples").max() > 2


@pytest.mark.parametrize(
    ("options", "early", "late"),
    [
        ({"samples": 3}, 3, 3),
        ({"form": "rising", "samples": 4}, 1, 4),
        ({"error": 1.0}, 2, 2),
        ({"error": 1e-9, "samples": 7}, 7, 7),
    ],
)
def test_how_often_a_point_is_sampled(options, early, late):
    result = solve(Shaky(), c.Resampled(c.EP(4), confirm=0, **options), 500)
    counts = list(map(len, result.problem.samples.values()))
    assert (counts[5], counts[-9]) == (early, late)


def test_a_trend_is_trusted_as_far_as_it_fits():
    rng = np.random.default_rng(0)
    U, noise = rng.random((900, 2)), rng.normal(0, 0.1, (900, 1))
    for truth, most in ((U[:, :1] ** 2, 0.04), (np.sin(99 * U[:, :1]), 0.105)):
        trend = Trend(U, truth + noise, np.array([0.1]))
        assert (trend.blend(U, truth + noise, np.full((900, 1), 0.01))[0] - truth).std() < most
    assert np.abs(estimates(U, U, noise, U[:1])).mean() < 0.02


@pytest.mark.parametrize("workers", [1, 2])
def test_a_journal_keeps_every_sample_and_replays_them(tmp_path, workers):
    def attempt():
        journal = Journal(tmp_path / "j.db", workers=workers)
        problem = noisy(Bowls(1))
        return solve(problem, c.Resampled(c.EP(4), 3), 60, evaluator=journal), journal.table()

    (first, table), (again, _) = attempt(), attempt()
    assert (len(table), table.f1.nunique()) == (60, 60)
    assert first.F == approx(table.f1[table.x1 == first.X[0]].mean())
    assert_same(first, again)
    assert len(again.problem.seen) <= 1


def test_a_journal_keeps_a_dynamic_problems_time(tmp_path):
    def attempt(evals, **options):
        return solve(dynamic(Bowls(1), 50), c.Tracking(c.BBO(8)), evals, **options)

    attempt(120, evaluator=Journal(tmp_path / "j.db"))
    resumed = attempt(190, evaluator=Journal(tmp_path / "j.db"))
    assert resumed.F == approx(attempt(190).F)
    assert resumed.algorithm.n_changes == 3


def test_a_journal_sets_no_clock_on_other_problems(tmp_path):
    problem = Bowls(1)
    problem.now, problem.count = "noon", 7
    result = solve(problem, c.Resampled(c.EP(4), 3), 24, evaluator=Journal(tmp_path / "j.db"))
    assert result.problem.count == 7


def drive(strategy, container, toolbox):
    while not strategy.done:
        individuals = strategy.generate(container)
        for one, values in zip(
            individuals, toolbox.map(toolbox.evaluate, individuals), strict=True
        ):
            one.fitness.values = values
        strategy.update(individuals)


def test_deap_gets_means_even_through_a_journal(tmp_path):
    problem = Shaky()
    toolbox = toolbox_for(lambda one: tuple(problem.evaluate(np.array(one))))
    with Journal(tmp_path / "j.db") as journal:
        toolbox.register("map", journal.map)
        drive(strategy := Strategy(c.Resampled(c.EP(4), 3), [0] * 3, 1, 90), Single, toolbox)
    [best] = strategy.front
    samples = problem.samples[tuple(best)]
    assert (best.fitness.values, best.n_samples) == (approx([np.mean(samples)]), len(samples))
    assert len(problem.seen) == 90


def test_a_penalty_under_deap_sees_values_beside_violations():
    def evaluate(one):
        one.fitness.constraint_violation = [max(0.5 - one[0], 0)]
        return ((one[0] - 0.35) ** 2,) * 2

    strategy = Strategy(c.Constrained(SAMOHS(10), c.StaticPenalty(weight=1)), [0], 1, 600, seed=1)
    drive(strategy, WithViolations, toolbox_for(evaluate))
    assert np.median(strategy.population) == approx(0.425, abs=0.01)
    assert strategy.front[0][0] >= 0.5


@pytest.mark.parametrize("response", RESPONSES)
@pytest.mark.exhaustive(but_every=3)
def test_tracking_sees_each_change_and_ends_on_current_values(response):
    problem = dynamic(get_problem("sphere", n_var=3), 1000, move="step")
    result = solve(problem, c.Tracking(Ensemble(20), response), 3990)
    assert result.algorithm.n_changes == 3
    assert result.F == approx(problem.now(result.X[None])["F"][0], abs=1e-12)
    assert result.F < 1e-3


def test_no_change_is_seen_where_there_is_none():
    assert solve(Bowls(), c.Tracking(SAMOHS(10))).algorithm.n_changes == 0
    assert solve(Shaky(), c.Tracking(c.BBO(10), tolerance=0.5)).algorithm.n_changes == 0
    assert solve(Shaky(), c.Tracking(c.BBO(10))).algorithm.n_changes > 0


def test_tracking_on_pymoos_own_dynamic_problem():
    gaps = {}
    for algorithm in (Ensemble(), c.Tracking(Ensemble())):
        problem = get_problem("df1")
        clock = CallbackCollection(TimeSimulation())
        result = minimize(problem, algorithm, ("n_gen", 75), seed=1, callback=clock)
        gaps[type(algorithm)] = igd_plus(problem.evaluate(result.X), problem.pareto_front())
    np.testing.assert_allclose(result.F, problem.evaluate(result.X))
    assert gaps[c.Tracking] < gaps[Ensemble] / 5


def test_responses_by_hand():
    box, rng = Box(np.zeros(1), np.full(1, 10.0), np.zeros(1, bool)), np.random.default_rng(0)
    memory, prediction = (RESPONSES[name](box, 20, rng) for name in ("memory", "prediction"))
    recalled = [memory.newcomers(np.array([[x]])).ravel().tolist() for x in (1.0, 5.0, 2.0, 9.0)]
    assert recalled == [[], [1], [1, 5], [5, 2]]
    forecasts = [prediction.newcomers(np.array([[x]])) for x in (1.0, 3.0, 5.0)]
    assert (len(forecasts[0]), forecasts[2].ravel()) == (0, approx([7] * 4))
    immigrants = RESPONSES["adaptive"](box, 100, rng)
    X = immigrants.newcomers(np.array([[2.0]]))
    assert np.median(X.reshape(3, 10)[1:], axis=1) == approx([2, 8], abs=0.5)
    batch = solve(Bowls(1), c.BBO(30), 30).algorithm.members
    batch.F[25] = -1
    immigrants.learn(batch, np.arange(30))
    assert immigrants.shares == approx([0.08, 0.08, 0.14])


def test_the_model_is_exact_at_its_samples():
    U = np.random.default_rng(0).random((25, 2))
    Y = np.sin(3 * U[:, :1]) + U[:, 1:] ** 2
    means, deviations = (model := Surrogate(U, Y, np.zeros(1, bool))).predict(U)
    assert (model.unwarp(means), deviations) == (approx(Y, abs=1e-3), approx(0, abs=1e-3))


@pytest.mark.parametrize("form", ["informed", "individual", "generation", "dafhea"])
@pytest.mark.parametrize("inner", [c.BBO, c.TLBO, c.SA, Ensemble])
def test_no_prediction_enters_a_result_and_no_point_comes_twice(inner, form):
    problem = Bowls(1 if inner.one_objective else 2, n_ieq_constr=1)
    model = "process" if inner is c.BBO else "nearest"
    result = solve(problem, c.Screened(inner(10), form, model=model), 50)
    assert len({tuple(x) for x in problem.seen}) == 50
    np.testing.assert_array_equal(result.pop.get("F"), problem.values(result.pop.get("X")))
    assert_sound_front(result)


def test_screening_pays():
    bare, screened = (solve(Bowls(1, 5), one, 100).F for one in (c.BBO(20), c.Screened(c.BBO(20))))
    assert screened < bare / 3


@pytest.mark.usefixtures("no_figures", "no_workers")
@pytest.mark.exhaustive
def test_a_study_scores_true_values_and_over_time(tmp_path):
    (tmp_path / "study.toml").write_text(
        """
        algorithms = [
            "ensemble",
            { name = "resampled", algorithm = "ensemble", label = "resampled" },
            "tracking=tracking(constrained(ensemble, rule=static(weight=10)))",
        ]
        problems = ["noise=noisy-zdt1", "change=dynamic-sphere(n_var=3, period=1000, move=step)"]
        evals = 4000
        runs = 2
        """
    )
    compare(tmp_path / "study.toml", workers=1)
    runs = load(tmp_path / "study", fronts=True)
    for one in runs[runs.problem == "noise"].itertuples():
        np.testing.assert_allclose(one.F, get_problem("zdt1").evaluate(one.X))
    means = runs.groupby("algorithm")[["igd_plus", "error"]].mean()
    assert means.igd_plus["resampled"] < means.igd_plus["ensemble"] / 2
    assert 0 < means.error["tracking"] < means.error["ensemble"] / 2
    assert "mean error over time" in (tmp_path / "study/report.html").read_text()


@pytest.mark.usefixtures("no_workers")
def test_a_single_run_reports_means(tmp_path):
    front = run("resampled(bbo(pop_size=6), samples=4)", "noisy-sphere", evals=100, folder=tmp_path)
    table = Journal(tmp_path / "journal.db").table()
    samples = table.f1[(table.x1 == front.x1[0]) & (table.x2 == front.x2[0])]
    assert front.f1[0] > table.f1.min()
    assert 4 <= front.n_samples[0] <= len(samples)
    page = (tmp_path / "designs.html").read_text()
    data = json.loads(re.search(r'id="data"[^>]*>(.*?)</script>', page)[1])
    shown = {column["title"]: column["values"] for column in data["columns"]}
    assert data["isNoisy"]
    assert sum(shown["n_samples"]) == len(table)
    assert shown["f1"][0] == front.f1[0]
    assert np.dot(shown["f1"], shown["n_samples"]) == pytest.approx(table.f1.sum())
    with pytest.raises(StudyError, match="compare scores it over time"):
        run("bbo", "dynamic-sphere(period=100)")


@pytest.mark.usefixtures("no_workers")
@pytest.mark.exhaustive
def test_a_single_run_does_not_report_the_luckiest_of_all_its_draws(tmp_path):
    front = run("resampled(ensemble)", "noisy-sphere", evals=2000, folder=tmp_path)
    truth = get_problem("sphere").evaluate(front.filter(regex="^x").to_numpy())
    assert front.n_samples[0] > 1
    assert front.f1[0] == pytest.approx(truth.item(), abs=0.15)  # The noise has a deviation of 0.1.


@pytest.mark.usefixtures("no_figures", "no_workers")
def test_a_study_says_when_a_problem_would_never_change(tmp_path):
    with pytest.warns(UserWarning, match="first changes after 10,000 evaluations"):
        compare(algorithms=["bbo"], problems=["dynamic-sphere"], evals=100, runs=1, out=tmp_path)
    assert "give it a shorter period" in (tmp_path / "report.html").read_text()


def test_the_noise_and_the_standard_errors_are_those_of_the_samples():
    X, F = np.array([[0.0], [0], [0], [1], [1]]), np.array([[1.0], [2], [6], [10], [14]])
    samples = Batch.scored(X, F, np.zeros(5), np.empty((5, 0)), 0)
    statistics = SampleStatistics(samples, 0)
    statistics.add(samples)
    assert statistics.errors(X[[0, 3]]).ravel() == approx([(14 / 2 / 3) ** 0.5, 2])
    assert statistics.noise == approx([((14 + 8) / 3) ** 0.5])


def test_the_inner_algorithm_holds_the_means_of_all_samples_so_far():
    algorithm = set_up(Shaky(2), c.Resampled(SAMOHS(10), form="best"), 600)
    for _ in range(12):
        algorithm.next()
    members = algorithm.inner.members
    samples = [algorithm.problem.samples[tuple(x)] for x in members.X]
    assert max(map(len, samples)) > 1
    np.testing.assert_allclose(members.F, [np.mean(own, axis=0) for own in samples])


def test_a_result_has_no_value_from_before_a_change_that_has_just_been_seen():
    class Raised(Bowls):
        rise = 0

        def values(self, X):
            return super().values(X) + self.rise

    algorithm = set_up(Raised(1), c.Tracking(SAMOHS(10)), 600)
    for step in range(4):
        algorithm.problem.rise = 5 * (step == 3)
        algorithm.next()
    assert algorithm.n_changes == 1
    assert algorithm.result().F >= 5


@pytest.mark.parametrize(("error", "period"), [(0.05, 7), (0.3, 5), (0.9, 3)])
def test_a_surrogate_is_checked_less_often_while_it_predicts_well(monkeypatch, error, period):
    monkeypatch.setattr("harmoo.wrappers.predictor.Predictor.error", lambda *_: error)
    algorithm = set_up(Bowls(), c.Screened(SAMOHS(10), "generation", model="nearest"), 600)
    checks = 0
    while checks < 2:
        algorithm.next()
        checks += algorithm.started and 10 <= algorithm.since < np.inf
    assert algorithm.k == period
