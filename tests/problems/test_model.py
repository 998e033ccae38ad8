import copy
import pickle
import threading

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2, RankAndCrowding
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.mixed import MixedVariableGA
from pymoo.optimize import minimize

from harmoo import MOIPO, SAMOHS, Ensemble, Frugal, study
from harmoo.problems import log_range, model

VARIABLES = {
    "width": (1, 3),
    "rate": log_range(1e-6, 1e-2),
    "ribs": range(10, 50, 10),
    "metal": ["steel", "aluminium"],
}
SEEN = []


@model(
    VARIABLES,
    minimize=["mass"],
    maximize=["stiffness"],
    limits={"stress": (2, 250)},
    units={"mass": "kg", "width": "m"},
)
def beam(width, rate, ribs, metal, load=400):
    """A beam."""
    SEEN.append((width, rate, ribs, metal))
    stiffness = width * ribs - abs(np.log10(rate) + 5)
    mass = width * ribs * (3 if metal == "steel" else 1)
    return {"mass": mass, "stiffness": stiffness, "stress": load / width, "note": metal}


def test_a_point_by_hand():
    design = {"width": 2.0, "rate": 1e-4, "ribs": 20, "metal": "steel"}
    for X in (np.array([design]), np.array([[2, -4, 1.3, -0.4]])):
        F, G = beam.evaluate(X)
        assert (F.tolist(), G.tolist()) == ([[120, -39]], [[-99, -0.2]])
        assert beam.design(X[0]) == design
    assert beam(**design)["note"] == "steel"
    assert beam.given(load=600).evaluate(X)[1][0, 1] == 0.2
    assert (beam.name(), beam.__doc__) == ("beam", "A beam.")


@pytest.mark.parametrize(
    "algorithm",
    [
        Frugal(),
        Ensemble(20),
        SAMOHS(20),
        NSGA2(20),
        MixedVariableGA(20, survival=RankAndCrowding()),
    ],
    ids=lambda algorithm: type(algorithm).__name__,
)
def test_every_algorithm_gives_the_function_values_of_its_own_kinds(algorithm):
    SEEN.clear()
    result = minimize(beam, algorithm, ("n_eval", 40), seed=1)
    assert {tuple(map(type, point)) for point in SEEN} == {(float, float, int, str)}
    widths, rates, ribs, metals = zip(*SEEN, strict=True)
    assert 1 <= min(widths) < max(widths) <= 3
    assert 1e-6 <= min(rates) < max(rates) <= 1e-2
    assert {10, 40} <= set(ribs) <= {10, 20, 30, 40}
    assert set(metals) == {"steel", "aluminium"}
    if not isinstance(algorithm, MixedVariableGA):  # On an even scale, a hundredth would be below.
        assert np.mean(np.array(rates) < 1e-4) > 0.25
    for x, f in zip(result.X, result.F, strict=True):
        assert tuple(beam.design(x).values()) in SEEN
        outputs = beam(**beam.design(x))
        assert [outputs["mass"], -outputs["stiffness"]] == f.tolist()


def test_one_output_an_equality_and_a_failure():
    peak = model({"x": (0, 4), "k": log_range(1, 9)}, maximize="y")(lambda x, k: 5 - (x - 1) ** 2)
    for algorithm in (DE(20), MOIPO(20), Ensemble()):
        assert minimize(peak, algorithm, ("n_eval", 1000), seed=1).F == pytest.approx(-5, abs=1e-3)
    tied = model({"x": (0, 4)}, minimize="y", limits={"z": (2, 2)})(
        lambda x: None if x > 3.5 else {"y": x, "z": x}
    )
    F, H = tied.evaluate(np.array([[3.0], [4.0]]))
    np.testing.assert_array_equal(np.hstack([F, H]), [[3, 0.5], [np.nan, np.nan]])


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ({"mass": 1, "stres": 1}, "returned no 'stress'; is it misspelt as 'stres'"),
        ({"stress": 1}, r"returned no 'mass', but only \['stress'\]"),
        ({"mass": [1, 2], "stress": 1}, "one number as 'mass'"),
        ({"mass": "heavy", "stress": 1}, "one number as 'mass'"),
        ((1, 2), r"must return a dict with the keys \['mass', 'stress'\]"),
    ],
)
def test_a_wrong_output_is_named(returned, message):
    wrong = model({"x": (0, 1)}, minimize="mass", limits={"stress": (None, 1)})(lambda x: returned)
    with pytest.raises(ValueError, match=message):
        minimize(wrong, SAMOHS(), ("n_eval", 9))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"variables": {"x": (1, 0)}}, "'x' needs finite bounds, the lower first"),
        ({"variables": {"x": ("a", "b")}}, "'x' must be a pair of numbers"),
        ({"variables": {"x": range(0)}}, "'x' has no values"),
        ({"variables": {"x": log_range(0, 1)}}, "above 0"),
        ({"variables": {"xx": (0, 1)}}, "'xx'; did you mean 'x'"),
        ({"variables": len}, "needs its variables"),
        ({"minimize": ()}, "needs an objective"),
        ({"maximize": "cost"}, "'cost' is given twice"),
        ({"limits": {"z": 250}}, r"as in \(None, 250\)"),
        ({"limits": {"z": (None, None)}}, "need a bound"),
        ({"units": {"costs": "EUR"}}, "did you mean 'cost'"),
    ],
)
def test_a_wrong_declaration_is_named(changes, message):
    with pytest.raises((TypeError, ValueError), match=message):
        model(**{"variables": {"x": (0, 1)}, "minimize": "cost", **changes})(lambda x: x)


def test_a_plain_function_is_shown_the_way():
    for use in (lambda f: minimize(f, Frugal(), ("n_eval", 9)), lambda f: study.run("frugal", f)):
        with pytest.raises((TypeError, ValueError), match=r'@model\(variables={"width": \(0, 1\)'):
            use(beam.function)


LOCK = threading.Lock()


@model({"x": (0, 1)}, minimize="y")
def guarded(x):
    with LOCK:
        return x


@pytest.mark.parametrize("problem", [beam, guarded])
def test_a_checkpoint_holds_the_model(problem):
    algorithm = SAMOHS(10).setup(problem, termination=("n_eval", 60), seed=1)
    algorithm.next()
    twins = [pickle.loads(pickle.dumps(algorithm)), copy.deepcopy(algorithm)]
    assert [twin.run().F.tolist() for twin in twins] == [algorithm.run().F.tolist()] * 2


@pytest.mark.usefixtures("no_figures", "no_workers")
@pytest.mark.exhaustive
def test_a_study_shows_the_users_names_units_and_signs(tmp_path):
    peak = model({"x": (0, 4)}, maximize="gain", units={"gain": "dB"})(lambda x: 5 - (x - 1) ** 2)
    (tmp_path / "best.csv").write_text("stiffness,mass\n16,16\n120,120\n")
    problems = {"beam": {"name": beam, "reference": tmp_path / "best.csv"}, "peak": peak}
    terms = {"evals": 200, "runs": 8, "pop_size": 10, "out": tmp_path}
    for _ in range(2):  # The second time checks stored points.
        runs = study.compare(algorithms="ensemble,nsga2,random", problems=problems, **terms)
    assert runs.igd_plus.dropna().between(0, 0.5).all()
    assert runs.best.dropna().between(4.5, 5).all()
    page = (tmp_path / "report.html").read_text()
    assert "On peak, ensemble has the best median gain [dB], significantly better" in page
    designs = pd.read_csv(tmp_path / "tables/designs-beam.csv")
    assert list(designs)[:4] == ["mass [kg] (min)", "stiffness (max)", "width [m]", "rate"]
    for row in designs.to_numpy():
        assert beam(*row[2:6])["stiffness"] == pytest.approx(row[1])
    scored = study.score(tmp_path / "tables/designs-beam.csv", reference=tmp_path / "best.csv")
    assert scored.nondominated.item() == len(designs)
    for name in ("de", "pso", "cmaes"):
        assert study.run(name, peak, evals=300).gain.item() == pytest.approx(5, abs=0.01)


@pytest.mark.parametrize(("x", "G"), [(-5, [0.25, -1.5]), (-3, [-0.25, -0.5]), (0, [-1, 1])])
def test_negative_limits_keep_their_sides(x, G):
    @model({"x": (-9, 9)}, minimize="cost", limits={"level": (-4, -2)})
    def tank(x):
        return {"cost": 0, "level": x}

    assert tank.evaluate(np.array([[x]]), return_values_of=["G"])[0].tolist() == G
