"""The problems on which `Frugal` is measured: one half for tuning it, and one held out."""

from functools import partial

import numpy as np
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real

from harmoo.problems import get_problem


class Shelf(ElementwiseProblem):
    """Cantilevers that carry 2 kN between them: light and stiff, within the material's strength."""

    def __init__(self):
        # Density, stiffness and strength.
        self.materials = {
            "steel": (7850, 210e9, 250e6),
            "aluminium": (2700, 69e9, 160e6),
            "brass": (8500, 100e9, 200e6),
        }
        variables = {
            "height": Real(bounds=(0.02, 0.1)),
            "aspect": Real(bounds=(0.3, 1.0)),
            "beams": Integer(bounds=(1, 6)),
            "hollow": Binary(),
            "material": Choice(options=list(self.materials)),
        }
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=1)

    def _evaluate(self, x, out, *args, **kwargs):
        density, stiffness, strength = self.materials[x["material"]]
        side, bore, width = x["height"], 0.8 * x["height"] * x["hollow"], x["beams"] * x["aspect"]
        inertia = width * (side**4 - bore**4) / 12
        out["F"] = [width * (side**2 - bore**2) * density, 2e6 / (3 * stiffness * inertia)]
        out["G"] = [2000 * side / (2 * inertia) / strength - 1]


class Recipe(ElementwiseProblem):
    """A bowl in real and whole variables, whose place and depth depend on a choice and a switch."""

    def __init__(self):
        variables = {f"r{i}": Real(bounds=(-2, 2)) for i in range(4)}
        variables |= {f"n{i}": Integer(bounds=(0, 12)) for i in range(2)}
        variables |= {"kind": Choice(options=list("abcd")), "switch": Binary()}
        super().__init__(vars=variables, n_obj=1)

    def _evaluate(self, x, out, *args, **kwargs):
        kind = "abcd".index(x["kind"])
        r = np.array([x[f"r{i}"] for i in range(4)]) - np.sin(np.arange(4) + 0.7 * kind)
        whole = ((x["n0"] - 7) ** 2 + (x["n1"] - x["n0"] + 4) ** 2) / 10
        out["F"] = np.cumsum(r) @ np.cumsum(r) + whole + (1.5, 0.6, 0, 2)[kind] + 1 - x["switch"]

    def _calc_pareto_front(self):
        return np.zeros((1, 1))


class Failing(Problem):
    """A problem whose simulation gives NaN where a function of the unit cube is positive."""

    def __init__(self, name, fails, **options):
        self.inner, self.fails = get_problem(name, **options), fails
        super().__init__(self.inner.n_var, self.inner.n_obj, xl=self.inner.xl, xu=self.inner.xu)

    def _evaluate(self, X, out, *args, **kwargs):
        failed = self.fails((X - self.xl) / (self.xu - self.xl)) > 0
        out["F"] = np.where(failed[:, None], np.nan, self.inner.evaluate(X))


def _beyond_a_plane(U):
    return U[:, 0] + U[:, 1] + 0.5 * U[:, 2] - 1.45


def _outside_a_ball(U):
    return ((U[:, :3] - 0.45) ** 2).sum(axis=1) - 0.25


def _named(name, **options):
    return partial(get_problem, name, **options)


TUNING = {
    "welded_beam": _named("welded_beam"),
    "pressure_vessel": _named("pressure_vessel"),
    "osy": _named("osy"),
    "shifted-zdt1": _named("shifted-zdt1", n_var=10),
    "shifted-dtlz2": _named("shifted-dtlz2", n_var=6),
    "bbob-f8": _named("bbob-f8", n_var=4),
    "bbob-f14": _named("bbob-f14", n_var=10),
    "bbob-biobj-f2": _named("bbob-biobj-f2", n_var=5),
    "mixed-shelf": Shelf,
    "failing-bbob-f1": partial(Failing, "bbob-f1", _beyond_a_plane, n_var=5),
}
HELD_OUT = {
    "truss2d": _named("truss2d"),
    "carside": _named("carside"),
    "g9": _named("g9"),
    "heat_pipe": _named("heat_pipe"),
    "shifted-zdt3": _named("shifted-zdt3", n_var=5),
    "bbob-f1": _named("bbob-f1", n_var=20),
    "bbob-f17": _named("bbob-f17", n_var=2),
    "bbob-biobj-f5": _named("bbob-biobj-f5", n_var=8),
    "mixed-recipe": Recipe,
    "failing-zdt2": partial(Failing, "shifted-zdt2", _outside_a_ball, n_var=4),
}
PROBLEMS = TUNING | HELD_OUT
