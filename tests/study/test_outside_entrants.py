"""Runs that another tool has saved, and programs that are no pymoo algorithm."""

import pickle
import random
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from study_support import conduct, harmoo

from harmoo import study
from harmoo.problems import get_problem
from harmoo.study import Study, StudyError, program, stored
from harmoo.study.analysis import statistics
from harmoo.study.specification.plan import Plan
from harmoo.study.trials.trial import run_trial

pytestmark = pytest.mark.usefixtures("here", "no_workers", "no_figures")
PROBLEMS = {"ZDT1": 2, "DTLZ2": 3}
FRONTS = {
    (name, run): np.eye(n_obj) + (run + 1) / 100
    for name, n_obj in PROBLEMS.items()
    for run in range(11)
}


def write(path, F, separator=",", mode="w"):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with Path(path).open(mode) as file:
        np.savetxt(file, F, delimiter=separator)
        file.write("\n" if mode == "a" else "")


def jmetal(name, run, F):
    for file, points in ((f"FUN{run}", F), (f"VAR{run}", F * 0), ("MEDIAN_HV_FUN", F * 0)):
        write(f"data/Theirs/{name}/{file}.csv", points)


def jmetalpy(name, run, F):
    write(f"data/Theirs/{name.lower()}/FUN.{run}.tsv", F, " ")
    write(f"data/Theirs/{name.lower()}/TIME.{run}", [1.5])


def by_problem(name, run, F):
    write(f"data/Theirs/{name}.txt", F, "\t", "a")


def platemo(name, run, F):
    write(f"data/Theirs/MOEAD_{name}_M{F.shape[1]}_D30_{run + 1}.csv", F)


def long_table():
    parts = [
        pd.DataFrame(F + shift)
        .rename(columns=lambda k: f"f{k + 1}")
        .assign(algorithm=algorithm, problem=name, run=run)
        for algorithm, shift in (("Theirs", 0), ("Other", 1))
        for (name, run), F in FRONTS.items()
    ]
    table = pd.concat(parts, ignore_index=True)
    table.loc[0, "problem"] = "zdt-1"
    table.assign(cv=None).to_csv("all.csv", index=False)


def laid_out(layout):
    for (name, run), F in FRONTS.items():
        layout(name, run, F)


def read(entry, problems="zdt1,dtlz2"):
    return [record.F for _, record in Plan(Study([entry], problems)).imported()]


def same(found, expected):
    pairs = zip(found, expected, strict=True)
    return all(np.allclose(np.unique(a, axis=0), np.unique(b, axis=0)) for a, b in pairs)


@pytest.mark.parametrize("layout", [jmetal, jmetalpy, by_problem, platemo])
def test_each_layout_gives_the_runs_in_their_order(layout):
    laid_out(layout)
    for entry in ("stored(data/Theirs)", stored(Path("data")), "Theirs=stored('data')"):
        assert same(read(entry), FRONTS.values())


def test_a_long_table_gives_one_algorithm_or_all():
    long_table()
    for entry in ("theirs=stored(all.csv)", "stored(all.csv, algorithm=THEIRS)"):
        assert same(read(entry), FRONTS.values())
    assert Plan(Study("stored(all.csv)", "zdt1")).layout.stored == ["Theirs", "Other"]
    with pytest.raises(StudyError, match="has Theirs, Other; say which"):
        read("Mine=stored(all.csv)")


@pytest.mark.parametrize(
    "entry, problems, message",
    [
        ("stored(data/Theirs)", "zdt1,zdt2", "no runs on zdt2; it has DTLZ2, ZDT1"),
        ("stored(all.csv)", "zdt1,zdt2", "no runs on zdt2"),
        ("stored(data/Theirs)", "dtlz2(n_obj=4)", r"'dtlz2.*FUN0.csv.*3 values for 4 objectives"),
        ("stored(data/Thiers)", "zdt1", "does not exist.*Theirs"),
        ("stored(data/Theirs, colums=1)", "zdt1", "did you mean 'columns'"),
        ("stored(data/Theirs/ZDT1/FUN0.csv)", "zdt1,zdt2", "no column called problem"),
        ("stored(mat)", "zdt1", r"(?s)MATLAB.*writematrix"),
    ],
)
def test_what_does_not_fit_is_refused_by_name(entry, problems, message):
    laid_out(jmetal)
    long_table()
    write("mat/NSGAII_ZDT1_M2_D30_1.mat", [1])
    with pytest.raises(StudyError, match=message):
        read(entry, problems)


def test_stored_runs_join_every_table_and_outlive_their_files():
    laid_out(jmetal)
    Path("data/Theirs/ZDT1/FUN10.csv").write_text("")
    settings = {"algorithms": "samohs,stored(data/Theirs)", "problems": "zdt1,dtlz2", "runs": 6}
    table = study.compare(**settings, evals=200)
    theirs, ours = (
        table.query(f"problem == 'zdt1' and algorithm == '{x}'") for x in ("Theirs", "samohs")
    )
    assert len(theirs) == 11 and theirs.feasible.sum() == 10
    assert theirs.igd_plus.iloc[3] == study.score(FRONTS["ZDT1", 3], problem="zdt1").igd_plus[0]
    pair = pd.read_csv("study/tables/pairs.csv").iloc[0]
    assert (pair.test, pair.winner) == ("ranksum", "Theirs")
    assert pair.p == pytest.approx(stats.mannwhitneyu(ours.igd_plus, theirs.igd_plus).pvalue)

    write("data/Theirs/ZDT1/FUN0.csv", [[7, 7]])
    assert study.compare(**settings, evals=200).igd_plus[6] > 7
    shutil.rmtree("data")
    assert "budget was not checked" in harmoo("report", "study").stdout
    assert "Theirs" in Path("study/tables/igd_plus.tex").read_text("utf-8")


def test_score_takes_a_folder_or_several_paths():
    laid_out(jmetal)
    folder = study.score("data/Theirs/ZDT1", problem="zdt1")
    assert [Path(name).name for name in folder.index] == [f"FUN{k}.csv" for k in range(11)]
    assert folder.igd_plus.is_monotonic_increasing
    shown = harmoo("score", *folder.index[:2], "--problem", "zdt1").stdout
    assert "FUN1.csv" in shown and "median" in shown


@pytest.mark.parametrize("seed", range(4))
def test_the_rank_sum_test_is_exact_with_ties(seed):
    a, b = np.split(np.random.default_rng(seed).integers(0, 5, 11) + np.arange(11) // 4.0, [5])
    exact = stats.mannwhitneyu(a, b, method=stats.PermutationMethod(np.inf))
    p, lead = statistics.rank_sum(a, b)
    assert p == pytest.approx(exact.pvalue) and np.sign(lead) == np.sign(15 - exact.statistic)


def trial(search, problem="zdt1", evals=25, **params):
    [task] = Plan(Study([program(search, **params)], [problem], evals=evals, runs=1)).tasks()
    return run_trial(task)


@pytest.mark.parametrize("shape", [(30,), (7, 30)])
def test_a_program_is_stopped_at_its_budget_and_scored_on_all_it_evaluated(shape):
    seen, problem = [], get_problem("zdt1")

    def endless(problem, evals, seed):
        while True:
            seen.append(np.random.rand(*shape) * random.random())  # noqa: NPY002
            try:
                assert problem.evaluate(seen[-1].tolist()).shape == (*shape[:-1], 2)
            except Exception:
                seen.append(None)

    record = trial(endless)
    F = problem.evaluate(np.vstack(seen)[:25])
    best = [f for f in F if not ((F <= f).all(axis=1) & (F < f).any(axis=1)).any()]
    assert record.n_eval == 25 and same([record.F], [np.array(best)]) and len(record.trace) == 11
    assert np.array_equal(record.F, trial(endless).F)


def test_constraints_count_even_if_a_program_does_not_ask_for_them():
    def search(problem, evals, seed, x):
        problem.evaluate(np.array([[0.1, 0.1], [x, x]]), return_values_of=["F"])

    assert trial(search, "tnk", x=0.9).F.tolist() == [[0.9, 0.9]]


@pytest.mark.parametrize(
    "search, message",
    [
        (lambda problem: None, r"function of \(problem, evals, seed\)"),
        (lambda problem, evals, seed: None, "without a call of problem.evaluate"),
        (lambda problem, *_: problem.evaluate([1.5] * 30), "break the problem's bounds"),
        (
            lambda problem, *_: pickle.loads(pickle.dumps(problem)).evaluate([0] * 30),
            "cannot count",
        ),
    ],
)
def test_a_program_s_mistake_is_named(search, message):
    with pytest.raises((StudyError, ValueError, RuntimeError), match=message):
        trial(search)


def test_every_entrant_can_be_scored_on_all_its_points():
    Path("ga.py").write_text("def search(problem, evals, seed):\n    problem.evaluate([1] * 30)\n")
    terms = {"algorithms": "nsga2,program(ga.py:search)", "problems": "zdt1", "front_size": 100}
    own, whole = (conduct(**terms, pop_size=4, scored=x, out=x) for x in ("result", "all"))
    assert (whole.igd_plus <= own.igd_plus).all() and (whole.igd_plus < own.igd_plus).any()
    assert "front of search is the best of all" in harmoo("report", "result").stdout
    assert "best of all" not in harmoo("report", "all").stdout
    assert Path("all/report.html").read_text("utf-8").count("all evaluated points") == 2


def test_fronts_that_jmetalpy_has_written():
    pytest.importorskip("jmetal")
    from jmetal.algorithm.multiobjective import NSGAII
    from jmetal.lab.experiment import Job
    from jmetal.operator.crossover import SBXCrossover
    from jmetal.operator.mutation import PolynomialMutation
    from jmetal.problem import ZDT1
    from jmetal.util.termination_criterion import StoppingByEvaluations

    fronts = []
    for run in range(3):
        operators = PolynomialMutation(1 / 30), SBXCrossover(0.9)
        theirs = NSGAII(
            ZDT1(), 20, 20, *operators, termination_criterion=StoppingByEvaluations(400)
        )
        Job(theirs, "NSGAII", "ZDT1", run).execute("data/NSGAII/ZDT1")
        fronts.append([one.objectives for one in theirs.result()])
    table = conduct(algorithms="samohs,stored(data/NSGAII)", problems="zdt1", pop_size=20)
    direct = [study.score(F, problem="zdt1").igd_plus[0] for F in fronts]
    assert table.igd_plus[3:].tolist() == pytest.approx(direct)
