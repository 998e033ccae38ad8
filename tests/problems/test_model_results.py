"""What a model is given, and what is made of its results."""

import asyncio
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.core.variable import Choice, Real
from pymoo.optimize import minimize

from harmoo import HS, Ensemble, Journal
from harmoo.core.points.options import own_copy, written
from harmoo.files.writing.text import as_csv
from harmoo.problems import model

BAD = [np.ma.masked_all(3).mean(), np.ma.masked_array([0.0], [True]), -5 + 1j, np.complex128(1j)]


@pytest.mark.parametrize("bad", BAD, ids=repr)
@pytest.mark.parametrize("kind", ["model", "elementwise", "vectorised"])
@pytest.mark.parametrize("has_journal", [False, True])
def test_a_masked_or_complex_result_is_a_failed_point(bad, kind, has_journal, tmp_path):
    def cost(x):
        return bad if x < 0.5 else 1 + x

    class Plain(Problem):
        def _evaluate(self, x, out):
            is_masked = isinstance(bad, np.ma.MaskedArray)
            many = (
                np.ma.masked_where(x < 0.5, 1 + x) if is_masked else np.where(x < 0.5, bad, 1 + x)
            )
            out["F"] = cost(x[0]) if self.elementwise else many

    problem = Plain(1, xl=0, xu=1, elementwise=kind == "elementwise")
    problem = model({"x": (0, 1)}, minimize="cost")(cost) if kind == "model" else problem
    journal = Journal(tmp_path / "j.db") if has_journal else None
    with pytest.warns(UserWarning, match="gave NaN or inf"):
        result = minimize(problem, HS(10), ("n_eval", 20), seed=1, evaluator=journal)
    assert result.F[0] >= 1.5
    assert "_evaluate" not in vars(problem)


@pytest.mark.parametrize("is_model", [True, False])
def test_each_call_gets_its_own_copy_of_an_option(is_model):
    options, seen = [[8], [8, 4], {"widths": [2]}], []

    def net(layers, x):
        seen.append(repr(layers))
        (layers["widths"] if isinstance(layers, dict) else layers).append(1)
        return x

    class Plain(Problem):
        def _evaluate(self, x, out):
            out["F"] = net(**x)

    problem = Plain(
        vars={"layers": Choice(options=options), "x": Real(bounds=(0, 1))}, elementwise=True
    )
    problem = model({"layers": options, "x": (0, 1)}, minimize="x2")(net) if is_model else problem
    minimize(problem, HS(10), ("n_eval", 30), seed=1)
    assert set(seen) == {"[8]", "[8, 4]", "{'widths': [2]}"}


class Metal:
    def __init__(self, name=None):
        self.name = name


def test_a_copy_keeps_the_identity_of_other_objects():
    steel = Metal()
    twin = own_copy(original := ([steel], np.zeros(1)))
    assert (twin[0][0] is steel, twin[0] is original[0], twin[1] is original[1]) == (
        True,
        False,
        False,
    )


def test_each_option_has_a_stable_label_of_its_own():
    options = [
        Metal(),
        Metal(),
        Metal("tin"),
        own_copy,
        None,
        {"b", "a"},
        (1, [frozenset("yx")]),
        "x",
    ]
    labels = [
        "Metal 1",
        "Metal 2",
        "tin",
        "own_copy",
        "None",
        "{'a', 'b'}",
        "(1, [{'x', 'y'}])",
        "'x'",
    ]
    assert written(options) == labels


def gap_model(**options):
    variables = {"a": (0, 1e-5), "b": (0, 1e-5)}
    declare = model(variables, minimize="cost", limits={"gap": (0, 0)}, **options)
    return declare(lambda a, b: {"cost": a - b, "gap": a - b})


@pytest.mark.parametrize("has_journal", [False, True])
def test_a_default_tolerance_that_lets_all_pass_is_named_once(has_journal, tmp_path):
    options = {"evaluator": Journal(tmp_path / "j.db")} if has_journal else {}
    with pytest.warns(UserWarning, match="10 of the first 10 .*tolerances={'gap'") as caught:
        minimize(gap_model(), GA(20), ("n_eval", 40), seed=1, **options)
    assert len(caught) == 1


def test_a_tolerance_is_in_the_outputs_units():
    with warnings.catch_warnings(action="error"):
        result = minimize(gap_model(tolerances={"gap": 1e-9}), Ensemble(), ("n_eval", 600), seed=1)
    assert -1.0001e-9 <= result.F[0] <= 1e-9


@pytest.mark.parametrize(
    ("tolerances", "message"), [({"gaps": 1}, "did you mean 'gap'"), ({"gap": 0}, "must be")]
)
def test_a_tolerance_that_means_nothing_is_refused(tolerances, message):
    with pytest.raises(ValueError, match=message):
        gap_model(tolerances=tolerances)


def test_an_async_model_is_awaited_also_where_a_loop_runs():
    @model({"x": (1, 2)}, minimize="y")
    async def slow(x):
        await asyncio.sleep(0)
        return {"y": 2 * x}

    async def in_a_notebook():
        return slow.evaluate(np.array([1.5]))

    assert slow.evaluate(np.array([1.5])) == asyncio.run(in_a_notebook()) == [3]


def test_the_end_of_a_solvers_output_is_kept(tmp_path):
    @model({"x": (0, 1)}, minimize="y")
    def solver(x):
        program = "import sys; print('step ' * 999, 'last'); sys.exit('no licence')"
        subprocess.run([sys.executable, "-S", "-c", program], capture_output=True, check=True)

    with pytest.raises(ValueError, match=r"exit status 1.*step last \| no licence"):
        minimize(solver, HS(), evaluator=Journal(tmp_path / "j.db", patience=1))


def test_a_carriage_return_splits_no_row_and_starts_no_formula():
    table = pd.DataFrame({"text": ["ok\r=1+1", "\r=2", ValueError("=3"), None], "x": -1.0})
    assert as_csv(table) == 'text,x\n"ok\n=1+1",-1.0\n"\'\n=2",-1.0\n\'=3,-1.0\n,-1.0\n'
