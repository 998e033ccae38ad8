"""The suites against other packages, where those are installed. `test_suites.py` needs none."""

import numpy as np
import pytest

from harmoo.problems import get_problem
from harmoo.problems.benchmarks.engineering import PROBLEMS


def points(problem):
    return np.random.default_rng(1).uniform(problem.xl, problem.xu, (200, problem.n_var))


def by_jmetalpy(theirs, X):
    solutions = [theirs.create_solution() for _ in X]
    for solution, x in zip(solutions, X, strict=True):
        solution.variables = x.tolist()
        theirs.evaluate(solution)
    return np.array([x.objectives for x in solutions])


@pytest.mark.parametrize("number", range(1, 11))
def test_cf_is_pygmo_s(number):
    pygmo, ours = pytest.importorskip("pygmo"), get_problem(f"cf{number}")
    theirs, X = pygmo.problem(pygmo.cec2009(number, True, 10)), points(ours)
    assert np.array_equal(theirs.get_bounds(), ours.bounds())
    assert np.hstack(ours.evaluate(X)) == pytest.approx(np.array(list(map(theirs.fitness, X))))


@pytest.mark.parametrize("number", PROBLEMS)
def test_re_is_jmetalpy_s(number, monkeypatch):
    """Where jMetalPy departs from the authors' code, this steers around that."""
    module, ours = (
        pytest.importorskip("jmetal.problem.multiobjective.re"),
        get_problem(f"re{number}"),
    )
    theirs, X = getattr(module, f"RE{number}")(), points(ours)
    given = X * [1 / 16, 1 / 16, 1, 1] if number == 23 else X  # It does not divide by 16.
    if number == 33:
        monkeypatch.setattr(module.math, "pi", 3.14)
    if number == 41:  # It rounds the variables.
        monkeypatch.setattr(module, "round", float, raising=False)
    if number in (41, 42, 61):  # It sums the margins, and not the violations.
        monkeypatch.setattr(module, "max", lambda zero, g: max(zero, -g), raising=False)
    if number == 91:
        given, theirs.random.gauss = np.pad(X, [(0, 0), (0, 4)]), lambda *_: 0.0
    else:
        assert np.allclose([theirs.lower_bound, theirs.upper_bound], ours.bounds())
    assert ours.evaluate(X) == pytest.approx(by_jmetalpy(theirs, given), rel=1e-9, abs=1e-9)


def by_evomo(theirs, X):
    torch = pytest.importorskip("torch")
    found = theirs.evaluate(torch.tensor(X))
    return np.hstack([x.numpy() for x in (found if isinstance(found, tuple) else [found])])


@pytest.mark.parametrize("n_obj", [3, 5])
@pytest.mark.parametrize(
    "name", [*(f"maf{k}" for k in range(1, 16)), *(f"lsmop{k}" for k in range(1, 10))]
)
def test_maf_and_lsmop_are_evomo_s(name, n_obj):
    module, ours = pytest.importorskip("evomo.problems.numerical"), get_problem(name, n_obj=n_obj)
    theirs, X = getattr(module, name.upper())(m=n_obj, ref_num=10), points(ours)
    assert theirs.d == ours.n_var
    F = ours.evaluate(X, return_values_of=["F"])
    # It has constants in single precision.
    assert F == pytest.approx(by_evomo(theirs, X), rel=1e-4, abs=5e-3 if name == "maf9" else 1e-4)


@pytest.mark.parametrize("number", range(1, 15))
def test_lircmop_is_evomo_s(number):
    module, torch = map(pytest.importorskip, ("evomo.problems.constrained", "torch"))
    ours = get_problem(f"lircmop{number}")
    X, given = points(ours), points(ours)
    if 5 <= number <= 12:  # It counts the variables from 0, where the authors count from 1.
        j = np.arange(1, 30)
        phase = np.pi / 2 * (j % 2)
        theirs, own = (np.sin(np.pi / 60 * k * X[:, :1] + phase) for k in (j, j + 1))
        given[:, 1:] += theirs - own
    expected = getattr(module, f"LIRCMOP{number}")().fn(torch.tensor(given)).numpy()
    assert np.hstack(ours.evaluate(X)) == pytest.approx(expected, rel=1e-5, abs=1e-4)
