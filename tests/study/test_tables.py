"""A control, the rank-sum test, other tools' indicators, and what a study shows over time."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.indicators.igd_plus import IGDPlus
from study_support import conduct, harmoo

from harmoo import study
from harmoo.problems import reference_front
from harmoo.study import Study, StudyError
from harmoo.study.analysis import statistics, verdicts
from harmoo.study.reporting import cells, latex
from harmoo.study.reporting.answer import answer
from harmoo.study.specification.layout import Layout
from harmoo.study.specification.plan import Plan

pytestmark = pytest.mark.usefixtures("here", "no_workers", "no_figures")


def compared(samples, problem="p", **terms):
    rows = [
        {"algorithm": label, "seed": seed, "igd": value}
        for label, values in samples.items()
        for seed, value in enumerate(values)
    ]
    runs = pd.DataFrame(rows).assign(problem=problem, status="ok", feasible=True, seconds=1.0)
    return verdicts.compare_on_problem(runs, "igd", **{"test": "wilcoxon", "alpha": 0.05, **terms})


def layout_of(labels, **terms):
    return Layout([{"label": x} for x in labels], [], 1, 100, "igd", "wilcoxon", 0.05, **terms)


NOISE = np.random.default_rng(0).random((13, 11))
SWEEP = {f"s{k}": 3 + NOISE[k] + (-2, 2, 0)[k % 3] for k in range(12)} | {"ctl": 3 + NOISE[12]}


@pytest.mark.parametrize("test", ["wilcoxon", "ranksum", "welch"])
def test_a_control_gives_a_sweep_its_verdicts(test):
    comparison = compared(SWEEP, control="ctl", test=test)
    assert "".join(comparison.summary.mark) == "".join(verdicts.MARKS) * 4
    assert len(comparison.pairs) == 12 and "No verdict" in answer([compared(SWEEP)], None)[0]
    totals = cells.totals([comparison] * 3, layout_of(SWEEP, control="ctl"))
    assert [totals[x] for x in ("s0", "s1", "s2")] == ["3/0/0", "0/3/0", "0/0/3"]


def test_holm_s_correction_counts_the_control_s_pairs_only():
    least = statistics.rank_sum(SWEEP["s0"], SWEEP["ctl"])[0]
    assert compared(SWEEP, control="ctl", test="ranksum").pairs.p.min() == pytest.approx(12 * least)


def test_means_can_rank():
    samples = {"a": [1, 1, 10], "b": [2, 3, 4]}
    by_median, by_mean = (compared(samples, centre=x).summary for x in ("median", "mean"))
    assert (by_median["rank"].idxmin(), by_mean["rank"].idxmin()) == ("a", "b")
    assert by_mean.loc["b", ["centre", "spread"]].tolist() == [3, 1]


def test_the_words_on_tied_ranks_say_what_the_diagram_shows():
    few = [compared({"a": [1], "b": [1], "c": [2]}, f"p{k}") for k in range(9)]
    said = answer(few, verdicts.rank_overall(few, 0.05))
    assert "they are significantly ahead of c" in " ".join(said)


@pytest.mark.parametrize(
    "options, count, n_problems, packages",
    [("twocolumn", 5, 3, ""), ("", 7, 45, ""), ("twocolumn", 14, 45, r"\usepackage{graphicx}")],
)
def test_one_tabular_fits_the_page(options, count, n_problems, packages):
    samples = {label: SWEEP[f"s{k % 12}"] for k, label in enumerate("ABCDEFGHIJKLMN"[:count])}
    rows = [compared(samples, "lircmop10", control="A")] * n_problems
    text = latex.indicator_latex(rows, layout_of(samples, control="A"), "IGD")
    assert text.count(r"\begin{tabular}") == 1 and f"0/{n_problems}/0" in text
    if shutil.which("pdflatex"):
        body = rf"\begin{{document}}\begin{{table}}{text}\end{{table}}\end{{document}}"
        Path("a.tex").write_text(rf"\documentclass[{options}]{{article}}{packages}{body}")
        done = subprocess.run(["pdflatex", "-halt-on-error", "a"], capture_output=True, text=True)
        assert done.returncode == 0 and not re.search("Overfull|too large", done.stdout), (
            done.stdout
        )


def test_other_tools_indicators():
    best, F = reference_front("wfg4"), np.array([[0.3, 4.1], [1.2, 3.4], [2.1, 0.5]])
    asked = "igd_unscaled,igd_plus_unscaled,epsilon"
    table = study.score(F, problem="wfg4", indicators=asked, hv_point="3,5")
    epsilon = (F - best[:, None]).max(axis=2).min(axis=1).max()
    expected = [IGD(best)(F), IGDPlus(best)(F), epsilon, HV(ref_point=[3, 5])(F)]
    assert table[[*asked.split(","), "hv"]].iloc[0].tolist() == pytest.approx(expected)
    assert "measured to (3, 5)" in table.attrs["read"][-1]
    assert "(2.2, 4.4)" in study.score(F, problem="wfg4", indicators="hv").attrs["read"][-1]


def test_a_paper_s_table_from_the_command():
    Path("mine.py").write_text(
        "def size(F, reference):\n    return len(F)\nsize.higher_is_better = 1\n"
    )
    terms = "--evals 200 --runs 5 --control SAMOHS --test ranksum --summary mean --indicator size"
    more = "--problems zdt1..zdt2 --algorithms samohs,random --indicators hv,mine.py:size"
    done = harmoo("compare", *terms.split(), *more.split(), "--hv-point", 11, "--pop-size", 10)
    assert "mean of" in done.stdout and re.search(r"\+/-/≈ +\d/\d/\d", done.stdout)
    Path("mine.py").unlink()
    runs = study.report("study")
    assert runs["size"].tolist() == list(map(len, study.load("study", fronts=True).F))
    page = Path("study/report.html").read_text("utf-8")
    assert "size (higher is better)" in page and "measured to (11, 11)" in page
    assert "root of the summed" in page and "Mann and Whitney" in page
    links = set(re.findall(r'href="([\w/.-]+)"', page))
    files = [*Path("study/tables").iterdir(), Path("study/results.csv")]
    assert links == {file.relative_to("study").as_posix() for file in files}


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"control": "samosh"}, "none of the study's algorithms; did you mean 'samohs'"),
        ({"indicators": "epsilom"}, "epsilon"),
        ({"indicators": [len]}, r"function of \(F, reference\)"),
        ({"indicators": "hv", "hv_point": [1, 2, 3]}, "one number, or 2"),
        ({"hv_point": 2}, "add hv to indicators"),
        ({"indicators": "hv", "indicator": "hw"}, "indicator must be"),
    ],
)
def test_mistakes_are_refused_before_any_run(settings, message):
    with pytest.raises(StudyError, match=message):
        Plan(Study("samohs", "zdt1", **settings))


def test_a_problem_sets_its_own_sizes():
    problems = "A=zdt1,B=zdt1(pop_size=6),C=zdt1(pop_size=6, front_size=2)"
    plan = Plan(Study("samohs,mohs2(pop_size=9)", problems, pop_size=20, runs=1))
    sizes = [(task.algorithm.params["pop_size"], task.front_size) for task in plan.tasks()]
    assert sizes == [(20, 20), (9, 20), (6, 6), (9, 6), (6, 2), (9, 2)]
    Path("herd.py").write_text("from model import Beam\ndef Herd(pop_size):\n    return Beam()\n")
    [task] = Plan(Study("samohs", "herd.py:Herd(pop_size=7)", runs=1)).tasks()
    assert (task.problem.params, task.algorithm.params) == ({"pop_size": 7}, {})


@pytest.mark.parametrize("indicator, target", [("igd_plus", 0.5), ("hv_ratio", 0.3)])
def test_a_target_on_an_indicator(indicator, target):
    terms = {"algorithms": "samohs", "problems": "zdt1(n_var=5)", "evals": 100, "runs": 5}
    runs = study.compare(**terms, pop_size=10, indicator=indicator, target=target)
    course = study.load("study", checkpoints=True, fronts=True)
    assert course.checkpoint.tolist() == list(range(11)) * 5
    assert course[indicator][10::11].tolist() == runs[indicator].tolist()
    assert course[indicator][3] == study.score(course.F[3], problem="zdt1")[indicator][0]
    sign = 1 if indicator == "igd_plus" else -1
    first = course[sign * course[indicator] <= sign * target].groupby("seed").n_eval.min()
    assert runs.success.tolist() == (sign * runs[indicator] <= sign * target).tolist()
    spent = first[runs.seed[runs.success]].sum() + 100 * (~runs.success).sum()
    assert pd.read_csv("study/tables/success.csv").ert[0] == spent / runs.success.sum() < np.inf


def exported():
    runs = conduct(algorithms="samohs,mohs2", problems="zdt1,sphere")
    assert "Export: " in harmoo("report", "study", "--iohinspector").stdout
    return runs


def test_the_export_has_each_run_from_its_first_evaluation():
    runs = exported()
    about = json.loads(
        Path("study/iohinspector/mohs2/IOHprofiler_f2_sphere.json").read_text("utf-8")
    )
    [scenario] = about["scenarios"]
    assert [run["best"]["y"] for run in scenario["runs"]] == runs.best[9:].tolist()
    for file in Path("study/iohinspector").rglob("*.dat"):
        assert file.read_text("utf-8").count("\n1 ") == 3


def test_iohinspector_loads_the_export():
    manager, runs = pytest.importorskip("iohinspector").DataManager(), exported()
    manager.add_folder("study/iohinspector")
    for number, column in ((1, "igd_plus"), (2, "best")):
        own = manager.select(function_ids=[number], algorithms=["mohs2"]).load(monotonic=False)
        last = own.to_pandas().groupby("run_id").raw_y.last()
        assert last.tolist() == pytest.approx(
            runs[column][runs.algorithm == "mohs2"].dropna().tolist()
        )
