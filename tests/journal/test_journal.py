"""A journal under pymoo's algorithms and ours, and under DEAP."""

import os
import pickle
import random
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from deap import algorithms, base, tools
from pandas.testing import assert_frame_equal
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2, RankAndCrowding
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from harmoo import HS, SAMOHS, Ensemble, Frugal, Journal
from harmoo.deap import Strategy
from harmoo.journal.storage.log import KIND
from harmoo.problems import log_range, model

CALLS = []
DIRECTIONS = np.column_stack([np.linspace(0, 1, 12), np.linspace(1, 0, 12)])


class Wing(ElementwiseProblem):
    def __init__(self, n_obj=2, trouble=None, scale=1, noise=0, **options):
        super().__init__(**{"n_var": 2, "n_obj": n_obj, "xl": 0, "xu": 1, **options})
        self.trouble, self.scale, self.noise = trouble, scale, noise

    def _evaluate(self, x, out):
        CALLS.append(x.tolist())
        F = [x[0], 1 - x[0] + x[1]] if self.n_obj == 2 else ((x - 0.5) ** 2).sum()
        out["F"] = self.scale * np.array(F) + self.noise * random.random()
        out["lift"] = [x[0], 2 * x[0]]
        if self.trouble and x[1] > 0.7:
            if self.trouble == "nan":
                out["F"] = np.nan
            elif self.trouble == "raise":
                raise RuntimeError("the mesh is torn")
            else:
                time.sleep(600) if x[0] > 0.5 else os._exit(7)


@pytest.fixture
def path(tmp_path):
    CALLS.clear()
    return tmp_path / "wing.db"


def run(path, problem=None, algorithm=None, evals=40, **terms):
    journal, budget = Journal(path, **terms), ("n_eval", evals)
    return minimize(problem or Wing(), algorithm or NSGA2(10), budget, seed=1, evaluator=journal)


@pytest.mark.filterwarnings("ignore:There is no front")
@pytest.mark.parametrize("name", ["osy", "g3"])
@pytest.mark.parametrize("algorithm", [NSGA2(10), SAMOHS(10), Ensemble(10), Frugal()], ids=type)
@pytest.mark.exhaustive(but_every=3)
def test_a_journal_changes_no_result(path, algorithm, name):
    class Alone(type(get_problem(name))):  # As a journal evaluates, since batches round otherwise.
        def _evaluate(self, X, out):
            rows = [get_problem(name).evaluate(x, return_as_dictionary=True) for x in X]
            out.update({key: np.array([row[key] for row in rows]) for key in rows[0]})

    plain = minimize(Alone(), algorithm, ("n_eval", 30), seed=1)
    for _ in range(2):
        result = run(path, get_problem(name), algorithm, 30)
        for key in ("X", "F", "G", "H", "CV"):
            np.testing.assert_array_equal(result.pop.get(key), plain.pop.get(key))
        assert result.algorithm.evaluator.n_eval == 30


def test_a_replay_evaluates_one_stored_point_and_then_only_what_is_new(path):
    first, made = run(path), CALLS.copy()
    CALLS.clear()
    again = run(path)
    assert (len(CALLS), CALLS[0] in made) == (1, True)
    np.testing.assert_array_equal(again.pop.get("lift"), first.pop.get("lift"))
    CALLS.clear()
    run(path, evals=60, check=False)
    assert len(CALLS) == 20
    table = Journal(path).table()
    assert table[["x1", "x2"]].to_numpy().tolist() == made + CALLS
    assert list(table) == [
        "x1",
        "x2",
        "f1",
        "f2",
        "lift",
        "feasible",
        "status",
        "message",
        "seconds",
    ]
    assert (table.f2 == 1 - table.x1 + table.x2).all()


@pytest.mark.parametrize("algorithm", [NSGA2(10), SAMOHS(10)], ids=type)
def test_one_journal_serves_one_run_after_another(path, algorithm):
    journal = Journal(path)
    for evals in (20, 20, 40):
        result = minimize(Wing(), algorithm, ("n_eval", evals), seed=1, evaluator=journal)
        np.testing.assert_array_equal(
            result.F, minimize(Wing(), algorithm, ("n_eval", evals), seed=1).F
        )


def test_any_number_of_workers_gives_the_same_result_even_with_noise(path):
    problem = Wing(trouble="raise", noise=0.1)
    results = [run(path.with_stem(str(n)), problem, workers=n).F for n in (1, 3)]
    np.testing.assert_array_equal(*results)
    one, three = (Journal(path.with_stem(n)).table().drop(columns="seconds") for n in "13")
    assert_frame_equal(one.drop(columns="message"), three.drop(columns="message"))
    assert (
        set(one.message.str[:30])
        == set(three.message.str[:30])
        == {"", "RuntimeError: the mesh is torn"}
    )


@pytest.mark.filterwarnings("ignore:.*gave NaN or inf")
@pytest.mark.parametrize("trouble", ["raise", "nan"])
@pytest.mark.parametrize(
    ("algorithm", "n_obj"),
    [
        *((one, 2) for one in (NSGA2(12), NSGA3(DIRECTIONS), MOEAD(DIRECTIONS, 4), SMSEMOA(12))),
        *((one, 2) for one in (SPEA2(12, survival=SPEA2Survival(normalize=True)), Ensemble(12))),
        *((one, 1) for one in (GA(12), DE(12), PSO(12), HS(12))),
    ],
    ids=lambda one: type(one).__name__,
)
@pytest.mark.exhaustive(but_every=4)
def test_every_algorithm_gets_past_failed_points(path, algorithm, n_obj, trouble):
    result = run(path, Wing(n_obj, trouble), algorithm, 120)
    table = Journal(path).table()
    assert (table.status == "failed").tolist() == (table.x2 > 0.7).tolist()
    assert table.x2.max() > 0.7
    assert result.F.max() < 2
    assert np.atleast_2d(result.X)[:, 1].max() <= 0.7


def test_a_point_that_hangs_or_kills_its_process_has_failed(path):
    journal, X = Journal(path, workers=2, timeout=1), np.array([[0.2, 0.9], [0.9, 0.9], [0.5, 0.5]])
    with journal:
        pop = journal.eval(Wing(trouble="fatal"), Population.new(X=X))
    assert journal.table().message.tolist() == [
        "the worker died with exit status 7",
        "timed out after 1 s",
        "",
    ]
    assert pop.get("feas").tolist() == [False, False, True]


def test_a_model_that_never_works_stops_the_run_and_is_tried_again_once_mended(path):
    with pytest.raises(ValueError, match=r"first 8 evaluations all failed.*mesh is torn"):
        run(path, Wing(trouble="raise", xl=0.8))
    assert len(CALLS) == 8
    run(path, Wing(xl=0.8))
    assert set(Journal(path).table().status) == {"ok"}
    misspelt = model({"x": (0, 1)}, minimize="mass")(lambda x: CALLS.clear() or {"mas": x})
    with pytest.raises(ValueError, match="returned no 'mass'"):
        run(path.with_stem("other"), misspelt)
    assert len(Journal(path.with_stem("other")).table()) == 1


def test_failed_points_are_tried_again_on_request(path):
    run(path, Wing(trouble="raise"), evals=10)
    failed = (Journal(path).table().status == "failed").sum()
    for retry, expected in ((False, 0), (True, failed)):
        CALLS.clear()
        run(path, evals=10, check=False, retry_failed=retry)
        assert len(CALLS) == expected
    assert failed > 0
    assert Journal(path).table().status.tolist() == ["ok"] * 10


def test_a_file_that_does_not_fit_is_refused_and_left_as_it_is(path):
    run(path)
    sound = path.read_bytes()

    def altered(statement):
        path.write_bytes(sound)
        with closing(sqlite3.connect(path)) as database:
            database.executescript(statement)
        return path.read_bytes()

    for content, problem, message in [
        (sound, Wing(n_var=3), "the variables x1, x2, and this problem has x1, x2, x3"),
        (sound, Wing(xu=2), "x1 real from 0 to 1, and this problem has it real from 0 to 2"),
        (sound, Wing(n_obj=1), "the objectives f1, f2"),
        (sound, Wing(n_ieq_constr=1), "constraints"),
        (sound, Wing(scale=1.0001), "model has changed.*f1 was.*check=False"),
        (sound, Wing(scale=None), "fails at a point for which.*TypeError"),
        (altered("PRAGMA user_version = 9"), Wing(), "format 9, from a newer harmoo"),
        (altered("PRAGMA application_id = 1"), Wing(), "not a harmoo journal"),
        (altered("UPDATE evaluations SET results = zeroblob(16)"), Wing(), "damaged.*evaluation 1"),
        (altered("DELETE FROM notes"), Wing(), "damaged"),
        (sound[: len(sound) // 2], Wing(), "damaged"),
        (b"x1,x2\n" * 99, Wing(), "damaged"),
    ]:
        path.write_bytes(content)
        with pytest.raises(ValueError, match=message):
            run(path, problem)
        assert path.read_bytes() == content


@model(
    {"span": (1, 2), "drag": log_range(1e-3, 1), "ribs": range(2, 9, 2), "skin": ["foil", (1, 2)]},
    minimize="mass",
    maximize="lift",
    limits={"load": (None, 12)},
    units={"mass": "kg"},
)
def wing(span, drag, ribs, skin):
    CALLS.append([span, drag, ribs, skin])
    return {"mass": span * ribs, "lift": span + ribs - drag, "load": span * ribs, "tag": "=A1"}


@pytest.mark.parametrize("algorithm", [NSGA2, Ensemble, Frugal])
def test_the_table_and_a_warm_start(path, algorithm):
    run(path, wing, SAMOHS(10), 30)
    table, made = Journal(path).table(), CALLS.copy()
    assert table.iloc[:, :4].to_numpy().tolist() == made
    assert list(table)[4:9] == ["mass", "lift", "load", "tag", "feasible"]
    assert table.lift.tolist() == [span + ribs - drag for span, drag, ribs, _ in made]
    assert table.feasible.tolist() == (table.load <= 12).tolist()
    assert table.attrs["units"] == {"mass": "kg"}

    CALLS.clear()
    result = run(path, wing, algorithm(10, sampling=Journal(path).population()), 10, check=False)
    assert 0 < len(CALLS) <= 10
    assert not [point for point in CALLS if point in made]
    assert -result.F[:, 1].min() >= table.lift[table.feasible].max()
    assert Journal(path).population(named=True)[0].X == dict(table.iloc[0, :4])


def test_pymoos_mixed_variables(path):
    problem = model({"x": (0, 1), "c": ["a", "b"]}, minimize=["u", "v"])(
        lambda x, c: {"u": x, "v": 1 - x + (c == "b")}
    )
    first, again = (
        run(path, problem, MixedVariableGA(10, survival=RankAndCrowding())) for _ in "ab"
    )
    assert first.X.tolist() == again.X.tolist()


@pytest.mark.parametrize("kind", [NSGA2, Ensemble])
@pytest.mark.exhaustive(but_every=2)
def test_history_and_pickles(path, kind):
    algorithm = kind(10, evaluator=Journal(path, workers=2))
    algorithm.setup(Wing(), termination=("n_eval", 50), seed=1, save_history=True)
    algorithm.next()
    checkpoint, result = pickle.dumps(algorithm), algorithm.run()
    assert [past.evaluator.n_eval for past in result.history][:2] == [10, 20]
    np.testing.assert_array_equal(pickle.loads(checkpoint).run().F, result.F)
    assert len(Journal(path).table()) <= 50


class Fitness(base.Fitness):
    weights = (1.0,)


class Genes(list):
    def __init__(self, genes=()):
        super().__init__(genes)
        self.fitness = Fitness()


def gain(genes):
    CALLS.append(list(genes))
    assert isinstance(genes, Genes)
    return (sum(genes) / (genes[0] != 3),)


@pytest.mark.filterwarnings("ignore:.*gave NaN or inf")
@pytest.mark.parametrize("loop", ["eaSimple", "Strategy"])
def test_deap(path, loop):
    def evolve(**terms):
        random.seed(1)
        toolbox, best = base.Toolbox(), tools.HallOfFame(1)
        toolbox.register("map", Journal(path, **terms).map)
        toolbox.register("evaluate", gain)
        if loop == "Strategy":
            strategy = Strategy(SAMOHS(10), low=[0] * 4, up=[5] * 4, budget=50, vtype=int)
            toolbox.register("generate", strategy.generate, Genes)
            toolbox.register("update", strategy.update)
            algorithms.eaGenerateUpdate(toolbox, 5, best, verbose=False)
        else:
            toolbox.register("mate", tools.cxTwoPoint)
            toolbox.register("mutate", tools.mutUniformInt, low=0, up=5, indpb=0.3)
            toolbox.register("select", tools.selTournament, tournsize=2)
            start = [Genes(random.randrange(6) for _ in range(4)) for _ in range(10)]
            algorithms.eaSimple(start, toolbox, 0.5, 0.5, 5, halloffame=best, verbose=False)
        return best[0], best[0].fitness.values

    first, table = evolve(), Journal(path).table()
    assert {type(gene) for genes in CALLS for gene in genes} == {int}
    assert table.iloc[:, :4].to_numpy().tolist() == CALLS
    assert first[1] == (table.f1.max(),) == (sum(first[0]),)
    assert (table.status == "failed").tolist() == (table.x1 == 3).tolist()
    assert evolve(workers=2) == first
    assert len(Journal(path).table()) == len(table)


def test_a_journal_of_format_1_opens_whole(path):
    shutil.copy(Path(__file__).with_name("format-1.db"), path)
    table = Journal(path).table()
    assert table.status.tolist() == ["ok", "ok", "failed"]
    assert table.iloc[1, :8].tolist() == [1.5, 0.01, 8, (1, 2), 12.0, 9.49, 12.0, "=A1"]
    assert "ZeroDivisionError" in table.message.iloc[2]
    with Journal(path) as journal:
        again = journal.eval(wing, Population.new(X=journal.population().get("X")))
    assert (again.get("F").tolist(), len(CALLS)) == ([[2, -2.999], [12, -9.49]], 1)


@pytest.mark.parametrize("kind", [Ensemble, SAMOHS])
def test_a_logarithmic_range_gives_the_same_result_with_and_without_a_journal(kind, tmp_path):
    variables = {"a": log_range(1e-6, 1e-2), "b": log_range(1, 1e3)}
    problem = model(variables, minimize=["y", "z"])(lambda a, b: {"y": a * b, "z": 1 / a + 1 / b})
    plain, kept = (
        minimize(problem, kind(10), ("n_eval", 200), seed=1, **options)
        for options in ({}, {"evaluator": Journal(tmp_path / "log.db")})
    )
    np.testing.assert_array_equal(plain.F, kept.F)


def test_a_retried_point_is_not_retried_a_second_time(path):
    def evaluate(problem, **terms):
        with Journal(path, check=False, **terms) as journal:
            for _ in range(2):
                journal.eval(problem, Population.new(X=np.array([[0.1, 0.1], [0.1, 0.9]])))

    evaluate(Wing(trouble="raise"))
    CALLS.clear()
    evaluate(Wing(), retry_failed=True)
    assert CALLS == [[0.1, 0.9]]


def test_a_commit_that_waits_for_the_disk_also_does_on_macos(tmp_path):
    with closing(KIND.connect(tmp_path / "run.db", 1)) as database:
        assert database.execute("PRAGMA fullfsync").fetchone() == (1,)
