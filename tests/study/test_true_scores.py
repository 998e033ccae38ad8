"""Inputs that once gave a study convincing wrong numbers."""

import math
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem
from pymoo.problems.functional import FunctionalProblem
from pymoo.problems.multi import ZDT1
from pymoo.problems.single import Sphere
from study_support import conduct, harmoo
from support import needs_new_pymoo

from harmoo import SAMOHS, indicators, study
from harmoo.problems import model, reference_front
from harmoo.problems.benchmarks.multi import Schaffer
from harmoo.study import Study, StudyError
from harmoo.study.specification.plan import Plan
from harmoo.study.trials.trial import run_trial

pytestmark = pytest.mark.usefixtures("here", "no_workers", "no_figures")
TARGET = [[1, 4], [2, 2], [4, 1]]


def trial(algorithm, problem="zdt1", **settings):
    [task] = Plan(Study([algorithm], [problem], runs=1, **{"evals": 200, **settings})).tasks()
    return run_trial(task)


def scored(text, **options):
    Path("front.csv").write_text(text)
    return study.score("front.csv", **{"reference": TARGET, **options})


def test_a_subclass_gets_the_study_s_population():
    Path("v.py").write_text("from harmoo import SAMOHS\nclass Same(SAMOHS): pass\n")
    runs = conduct(algorithms="v.py:Same,samohs", problems="zdt1", pop_size=20, evals=300)
    same, parent = (one.igd_plus.tolist() for _, one in runs.groupby("algorithm"))
    assert same == parent


@pytest.mark.parametrize(
    "given, named", [(SAMOHS(), "samohs"), (lambda: SAMOHS(), "samohs"), (NSGA2(), "nsga2")]
)
def test_so_does_a_built_algorithm_with_its_default(given, named):
    with pytest.warns(UserWarning, match="default population of 100.*pop_size of 20"):
        record = trial(given, pop_size=20)
    assert np.array_equal(record.F, trial(named, pop_size=20).F)


def test_a_size_of_its_own_stays():
    assert np.array_equal(
        trial(SAMOHS(30), pop_size=20).F, trial("samohs(pop_size=30)", front_size=20).F
    )


def test_a_factory_may_take_the_problem():
    def sized(problem):
        return NSGA3(np.eye(problem.n_obj))

    assert trial(sized, "dtlz2(n_obj=4)", evals=40).F.shape[1] == 4


class Line(Problem):
    def __init__(self):
        super().__init__(n_var=2, n_obj=2, xl=0, xu=1)

    def _evaluate(self, X, out):
        out["F"] = np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]])


class KnownLine(Line):
    def _calc_pareto_front(self):
        return [[0, 1], [0.5, 0.5], [1, 0]]


def test_a_problem_s_own_front_is_used_and_a_pooled_one_is_marked():
    table = study.compare(algorithms="samohs,mohs2", problems=[KnownLine, Line], evals=200, runs=2)
    F = study.load("study", fronts=True).F[0]
    distances = np.linalg.norm(
        np.maximum(F - np.array(KnownLine()._calc_pareto_front())[:, None], 0), axis=2
    )
    assert table.igd_plus[0] == pytest.approx(distances.min(axis=1).mean())
    assert table.pooled.tolist() == [False] * 4 + [True] * 4
    shown = harmoo("report", "study").stdout
    assert "Line †" in shown and "KnownLine †" not in shown and "best points of all" in shown
    assert "Line †" in Path("study/report.html").read_text("utf-8")
    assert r"Line $\dagger$" in Path("study/tables/igd_plus.tex").read_text("utf-8")
    assert "dagger" not in Path("study/tables/spacing.tex").read_text("utf-8")
    assert pd.read_csv("study/tables/pairs.csv").pooled.tolist() == [False, True]


def subclass(parent, **members):
    return type("Changed", (parent,), members)()


def lower(self, X, out, *args, **kwargs):
    out["F"] = np.zeros((len(X), self.n_obj)) - 5


def narrowed(self):
    Sphere.__init__(self)
    self.xl[:] = 0.7


@pytest.mark.parametrize(
    "problem",
    [
        subclass(Sphere, _evaluate=lower),
        subclass(Sphere, __init__=narrowed),
        subclass(Schaffer, objectives=lambda self, X: [X[:, 0], -X[:, 0]]),
        subclass(ZDT1, _evaluate=lower),
        subclass(KnownLine, _evaluate=lower),
    ],
)
def test_a_changed_problem_inherits_no_front(problem):
    assert reference_front(problem) is None


def test_an_unchanged_or_stated_one_has_its_front():
    wide = subclass(Sphere, __init__=lambda self: Sphere.__init__(self, n_var=30))
    stated = subclass(Sphere, _evaluate=lower, _calc_pareto_front=lambda self: -5)
    functional = FunctionalProblem(1, [abs, np.cos], func_pf=lambda: np.array(TARGET))
    assert [reference_front(x).tolist() for x in (wide, stated)] == [[[0]], [[-5]]]
    assert reference_front(functional).tolist() == TARGET
    with pytest.raises(StudyError, match="target needs"):
        Plan(Study("random", [subclass(Sphere, _evaluate=lower)], target=1e-8))
    with pytest.warns(UserWarning, match="own Pareto front is not used.*shape"):
        assert reference_front(subclass(Line, _calc_pareto_front=lambda self: [[1, 2, 3]])) is None


@pytest.mark.parametrize(
    "problem, reference", [("zdt1", [[5, 10]]), ("zdt1", [[2, 10], [5, 8]]), ("sphere", [[9]])]
)
def test_a_reference_that_runs_far_beat_is_warned_of(problem, reference):
    entry = {"name": problem, "reference": reference}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        study.compare(algorithms="samohs", problems=[entry], evals=100, runs=2)
        study.score(np.ones((1, len(reference[0]))), reference=reference)
    said = " ".join(str(one.message) for one in caught)
    assert "far worse than 2 runs" in said and "far worse than 1 run," in said
    assert "far worse than 2 runs" in Path("study/report.html").read_text("utf-8")


def test_a_good_approximation_is_not():
    with warnings.catch_warnings(action="error"):
        study.score(reference_front("zdt1"), reference=reference_front("zdt1")[::100] + 0.01)


@pytest.mark.parametrize("unit", [1, 1000])
def test_units_do_not_order_the_scores_against_one_point(unit):
    with pytest.warns(UserWarning, match="single value of f1, f2"):
        found = [study.score([x], reference=[[unit, 1]]) for x in ([1.1 * unit, 1], [unit, 1.2])]
    assert [one.igd_plus[0] for one in found] == pytest.approx([0.1, 0.2])
    assert indicators.hypervolume_ratio([[1.1 * unit, 1]], [[unit, 1]]) == pytest.approx(1 / 1.1)


@pytest.mark.filterwarnings("ignore:.*were taken for constraints", "ignore:.*a negative")
@pytest.mark.parametrize(
    "heading, good, bad",
    [
        ("feasible", "True", "False"),
        ("Is feasible", "1", "0"),
        ("infeasible", "no", "yes"),
        ("cv", "0", "0.5"),
        ("CV", "0", "inf"),
        ("constraint violation", "0", "-0.5"),
        ("g1,g2", "-1,0", "-1,0.1"),
        ("h1", "1e-6", "-0.2"),
        ("status", "ok", "Infeasible"),
        ("system_attrs_constraints", '"(-1.0, 0.0)"', '"[-1.0, 2e-3]"'),
    ],
)
def test_infeasible_points_are_left_out_of_fronts_and_references(heading, good, bad):
    text = f"f1,f2,{heading}\n3,3,{good}\n1,1,{bad}\n"
    table = scored(text)
    assert table.igd_plus[0] == pytest.approx(0.602, abs=5e-4)
    assert "1 infeasible by" in table.attrs["read"][0]
    with pytest.warns(UserWarning, match="far worse"):
        assert scored(text, constraints=False, reference=[[2, 4], [4, 2]]).igd_plus[0] == 0
    Path("best.csv").write_text(text + f"2,4,{good}\n")
    assert study.score([[3, 3], [2, 4]], reference="best.csv").igd_plus[0] == 0
    plan = Plan(Study("samohs", [{"name": "zdt1", "reference": "best.csv"}]))
    assert sorted(plan.references["zdt1"].tolist()) == [[2, 4], [3, 3]]


def test_a_run_without_a_feasible_point_gets_the_worst_score():
    table = scored("run,f1,f2,cv\n1,3,3,0\n1,4,2,0\n2,1,1,4\n2,1,2,3\n3,,,\n")
    assert table.igd_plus.tolist()[1:] == [math.inf] * 2 and table.points.tolist() == [2, 0, 0]


def test_heights_are_no_equalities():
    with pytest.warns(UserWarning, match="h1, h2 were taken for constraints"):
        assert scored("f1,f2,h1,h2\n3,3,10,12\n4,2,11,15\n").points[0] == 2


def test_a_run_s_own_tables_score_alike():
    @model({"a": (0, 1)}, maximize="gain", minimize="cost", limits={"heat": (None, 0.6)})
    def limited(a):
        return {"gain": a, "cost": a**2, "heat": a}

    front = study.run("samohs(pop_size=10)", limited, evals=30, folder="lab", workers=1)
    for given in ("lab/evaluations.csv", front, front.iloc[:, ::-1]):
        assert study.score(given, reference="lab/designs.csv").igd[0] == pytest.approx(0, abs=1e-12)
    assert study.score("lab/designs.csv", reference=front).igd[0] == pytest.approx(0, abs=1e-12)


def test_a_table_is_read_as_its_file_is():
    ours, best = (
        pd.DataFrame({"gain (max)": gains, "cost (min)": [1, 2, 4]})
        for gains in ([1, 2, 4], [2, 3, 5])
    )
    assert study.score(ours, reference=best).igd_plus[0] == pytest.approx(1 / 3)
    runs = pd.concat([ours, best], keys=["a", "b"], names=["run", None]).droplevel(1)
    assert study.score(runs, reference=best).igd_plus.to_dict() == pytest.approx(
        {"a": 1 / 3, "b": 0}
    )


def test_each_pair_of_algorithm_and_run_has_a_row():
    rows = [f"{name},{run},{x + run},{x + 1}" for name, x in (("A", 1), ("B", 2)) for run in (1, 2)]
    table = scored("\n".join(["algorithm,run_id,f1,f2", *rows]))
    assert table.index.tolist() == [("A", "1"), ("A", "2"), ("B", "1"), ("B", "2")]
    assert table.igd_plus.is_monotonic_increasing and table.igd_plus.is_unique
    assert harmoo("score", "front.csv", "--problem", "zdt1").stdout.count("median") == 2


def test_runs_on_other_problems_are_not_scored_against_this_one():
    text = "problem,run,f1,f2\nZDT1,1,1,1\nZDT1,1,0,2\nZDT2,1,0,0\n"
    assert scored(text, reference=None, problem="zdt1").points.tolist() == [2]
    with pytest.raises(StudyError, match="ZDT1, ZDT2; name one"):
        scored(text)


def test_a_population_file_of_deb_s_code():
    head = (
        "# This file contains the data of final population\n# of objectives = 2, # of constraints "
        "= 1, # of real_var = 30, # of bits of bin_var = 0, constr_violation, rank, "
        "crowding_distance"
    )
    rows = [[3, 3, 0.5, *[0.1] * 30, 0, 1, 1e14], [1, 1, -2, *[0.2] * 30, -2, 2, 0]]
    lines = ["\t".join(f"{x:e}" for x in row) for row in rows]
    for columns in (None, "1,2"):
        table = scored("\n".join([head, *lines]), columns=columns)
        assert table.igd_plus[0] == pytest.approx(0.602, abs=5e-4)
    with pytest.warns(UserWarning, match="single value"):
        assert study.score([[3, 3]], reference="front.csv", columns="1,2").igd[0] == 0


def test_each_header_of_an_iohexperimenter_file_starts_a_run():
    runs = [[f"{k + 1} {20 - k + run / 10}" for k in range(3 + run % 4)] for run in range(15)]
    text = "\n".join(line for run in runs for line in ["evaluations raw_y", *run])
    best = scored(text, reference=[[0]]).best
    assert best.tolist() == pytest.approx([float(run[-1].split()[1]) for run in runs])


@pytest.mark.parametrize("entry", ["gde3(pop_size=2)", "gde3(pop_size=3)", "built"])
def test_too_small_a_population_is_refused_before_any_run(entry):
    needs_new_pymoo()
    if entry == "built":
        entry = pytest.importorskip("pymoo.algorithms.moo.gde3").GDE3(3)
    with pytest.raises(StudyError, match="pop_size of 4 or more"):
        Plan(Study([entry], "zdt1"))
    assert trial("gde3(pop_size=4)", evals=20).n_eval == 20


def test_a_budget_within_the_first_points_is_warned_of():
    study.compare(algorithms="chssga,hs", problems="sphere", evals=300, runs=1)
    page = Path("study/report.html").read_text("utf-8")
    assert "first population of chssga" in page and "first population of hs" not in page


class PointByPoint(Algorithm):
    """Its one step evaluates better and better points, and it never has a population."""

    def next(self):
        x = np.zeros(self.problem.n_var)
        for k in range(50):
            x[1] = 1 - k / 100
            self.problem.evaluate(x)


class Probing(SAMOHS):
    def absorb(self, batch, rows):
        PointByPoint.next(self)
        super().absorb(batch, rows)


@pytest.mark.parametrize("algorithm, last", [(PointByPoint(), 29), (Probing(5), 19)])
def test_a_step_that_passes_the_budget_is_scored_at_the_budget(algorithm, last):
    record = trial(algorithm, Line(), evals=30)
    assert record.F[0].tolist() == pytest.approx([0, 2 - last / 100]) and record.n_eval > 30
