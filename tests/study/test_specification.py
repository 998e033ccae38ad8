import subprocess
import sys

import numpy as np
import pytest
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.core.variable import Choice, Integer, Real
from pymoo.problems.functional import FunctionalProblem
from support import Bowls

from harmoo import MOHS2, Ensemble
from harmoo.study import Study, StudyError, compare
from harmoo.study.catalogue import recipes
from harmoo.study.catalogue.entries import read_entries
from harmoo.study.catalogue.fingerprint import fingerprint
from harmoo.study.catalogue.rivals import pymoo_rivals
from harmoo.study.specification.plan import Plan
from harmoo.study.trials.trial import run_trial


def trial(algorithm, problem, **settings):
    [task] = Plan(
        Study([algorithm], [problem], **{"evals": 50, "runs": 1, "pop_size": 12, **settings})
    ).tasks()
    return run_trial(task)


def test_labels_parameters_and_sweeps():
    entries = read_entries(
        "samohs, =1+1=mohs2(hmcr=[0.9, 1], par=0.2), hs(pitch='non-uniform'), a/b.py:C", "algorithm"
    )
    assert [(entry.label, entry.source, entry.params) for entry in entries] == [
        ("samohs", "samohs", {}),
        ("=1+1(hmcr=0.9)", "mohs2", {"hmcr": 0.9, "par": 0.2}),
        ("=1+1(hmcr=1)", "mohs2", {"hmcr": 1, "par": 0.2}),
        ("hs(pitch=non-uniform)", "hs", {"pitch": "non-uniform"}),
        ("C", "a/b.py:C", {}),
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_toml_with_paths_from_its_own_folder(here, encoding, monkeypatch):
    (here / "front.txt").write_text("0 1\n1 0\n")
    (here / "s.toml").write_text(
        'runs = 2\r\nalgorithms = ["NSGA-II", {name = "mohs2", label = "Ü", par = [0.1, 0.2]}]\r\n'
        '[[problems]]\r\nname = "model.py:Beam"\r\nreference = "front.txt"\r\nevals = 70\r\n',
        encoding,
    )
    monkeypatch.chdir(here.parent)
    plan = Plan(Study.from_toml(here / "s.toml"))
    assert [one["label"] for one in plan.layout.algorithms] == [
        "NSGA-II",
        "Ü(par=0.1)",
        "Ü(par=0.2)",
    ]
    assert [task.evals for task in plan.tasks()] == [70] * 6
    assert plan.references["Beam"].tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"algorithms": "samhos"}, "did you mean 'samohs'"),
        ({"problems": "zdt1,kursave"}, "did you mean 'kursawe'"),
        ({"eval": 5}, "did you mean 'evals'"),
        ({"algorithms": "mohs2(hmcr=95)"}, "did you mean 0.95"),
        ({"algorithms": "nsga2(popsize=5)"}, "did you mean 'pop_size'"),
        ({"algorithms": [{"name": "samohs", "lable": "x"}]}, "did you mean 'label'"),
        ({"algorithms": "samohs(50)"}, r"write name, name\(key=value\)"),
        ({"algorithms": "samohs,samohs"}, "give one a label"),
        ({"algorithms": "samohs,chssga"}, "'chssga' on 'zdt1'.*one objective"),
        ({"algorithms": "ga"}, "one objective"),
        ({"algorithms": "moead", "problems": "tnk"}, "constraints"),
        ({"algorithms": "moead", "problems": "zdt5"}, "real variables"),
        ({"algorithms": ""}, "1 to 1,000 algorithms"),
        ({"algorithms": [{"name": "mohs2", "par": [0.1] * 99, "hmcr": [1] * 99}]}, "9,801"),
        ({"problems": "modle.py:Beam"}, "did you mean 'model.py'"),
        ({"problems": "model.py:Bean"}, "did you mean 'Beam'"),
        ({"problems": "model.py"}, "model.py:Name"),
        ({"problems": "model.py:Mine"}, "must be or make a pymoo Problem"),
        ({"runs": 10**9}, "limit is 1,000,000"),
        ({"runs": 0}, "runs must be"),
        ({"indicator": "hypervolume"}, "hv_ratio"),
        ({"workers": 0}, "workers must be"),
    ],
)
def test_mistakes_are_found_before_anything_is_written(here, settings, message):
    with pytest.raises(StudyError, match=message):
        compare(**{"algorithms": "samohs", "problems": "zdt1", **settings})
    assert not (here / "study").exists()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("s.toml", "runs = 3\nproblems = [\n= 1", "line 3"),
        ("s.toml", "algoritms = []", "did you mean 'algorithms'"),
        ("s.toml", "runs = 3", "algorithms is missing"),
        ("s.toml", "#" * 2**21, "limit of 1 MB"),
        ("model.py", "x = 1\ndef (", "line 2"),
        ("model.py", "\nimport no_such_module", "line 2: ModuleNotFoundError"),
    ],
    ids=range(6),
)
def test_mistakes_in_files(here, name, text, message):
    (here / "s.toml").write_text('algorithms = "samohs"\nproblems = "model.py:Beam"')
    (here / name).write_text(text)
    with pytest.raises(StudyError, match=message):
        compare("s.toml")


@pytest.mark.parametrize(
    "name", [*recipes.OWN, *pymoo_rivals.CLASSES, *recipes.DEAP, *recipes.WRITTEN]
)
@pytest.mark.exhaustive(but_every=5)
def test_all_algorithms_share_a_first_population_and_repeat(name, monkeypatch):
    if name == "gde3":
        pytest.importorskip("pymoo.algorithms.moo.gde3")
    is_single = name in pymoo_rivals.ONE_OBJECTIVE or getattr(
        recipes.OWN.get(name), "one_objective", False
    )
    seen = []
    monkeypatch.setattr(Bowls, "amend", lambda self, X, out: seen.extend(X.tolist()))
    record = trial(name, Bowls(2 - is_single))
    assert record.n_eval == len(seen) >= 50
    shared = 8 if name == "frugal" else 12  # Its first population is smaller than `pop_size`.
    first, within = seen[:shared], seen[:50]
    assert all(x in within for x in record.X.tolist())
    np.testing.assert_array_equal(Bowls(2 - is_single).values(record.X), record.F)
    np.testing.assert_array_equal(trial(name, Bowls(2 - is_single)).F, record.F)
    seen.clear()
    trial("samohs", Bowls(2 - is_single))
    assert (seen[:shared] == first) != name.startswith("chss")  # Their start is the method's.


def test_an_overshoot_is_recorded_and_scored_at_the_budget(monkeypatch):
    seen = []
    monkeypatch.setattr(Bowls, "amend", lambda self, X, out: seen.extend(out["F"].ravel()))
    for seed in range(8):
        seen.clear()
        record = trial("ga", Bowls(1), evals=54, seed=seed)
        assert (record.n_eval, record.trace[-1][0]) == (60, 54)
        assert record.F.item() == min(seen[:54])


def test_fronts_are_capped_alike():
    assert len(trial("samohs(pop_size=50)", "schaffer", evals=5000, front_size=7).F) == 7


class Typed(Bowls):
    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = self.values(np.array([[x["a"], x["n"], x["c"] == "x"] for x in X], dtype=float))


@pytest.mark.parametrize("name", ["nsga2", "spea2", "random", "samohs"])
def test_rivals_get_operators_for_the_variable_types(name):
    assert trial(name, "zdt5").X.dtype == bool
    assert trial(name, Bowls(xu=9, vtype=int)).X.dtype.kind == "i"
    variables = {
        "a": Real(bounds=(0, 1)),
        "n": Integer(bounds=(0, 3)),
        "c": Choice(options=["x", "y"]),
    }
    assert all(x["n"] in range(4) for x in trial(name, Typed(vars=variables)).X)


def test_an_objects_key_follows_its_settings_and_its_code():
    def problem(scale):
        return FunctionalProblem(2, [lambda x: scale * x[0]], xl=0, xu=1)

    assert fingerprint(problem(1)) == fingerprint(problem(1)) != fingerprint(problem(2))
    assert fingerprint(lambda x: x + 1) != fingerprint(lambda x: x - 1)
    assert fingerprint(MOHS2()) != fingerprint(MOHS2(par=0.2))
    script = (
        "from harmoo.study.catalogue.fingerprint import fingerprint; import harmoo; "
        "from pymoo.algorithms.moo.spea2 import SPEA2; "
        "print(fingerprint([SPEA2(), harmoo.MOHS2()]))"
    )
    assert subprocess.check_output(
        [sys.executable, "-c", script], text=True
    ).strip() == fingerprint([SPEA2(), MOHS2()])


@pytest.mark.parametrize("entry", ["ensemble", "mine.py:make", Ensemble(), Ensemble])
def test_a_new_revision_of_our_own_algorithms_has_runs_of_its_own(entry, here, monkeypatch):
    def keys():
        plan = Plan(Study([entry, "samohs"], ["zdt1"], runs=1, folder=here))
        return [task.key for task in plan.tasks()]

    (here / "mine.py").write_text("import harmoo\nmake = lambda: harmoo.Ensemble()")
    now = keys()
    monkeypatch.setattr(Ensemble, "revision", 0)  # As in the release, which had none.
    assert [old == new for old, new in zip(keys(), now, strict=True)] == [False, True]
