"""34 problems of four kinds, for judging a change to `Frugal` or to the page's surrogates.

Most are families, of which each seed draws a new member. A function takes rows of codes, and a
variable is given by its number of options, or by 0 for a real one from 0 to 1.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from declared_problems import CASES
from practical_problems import edge, hartmann, reactor, truss
from pymoo.core.problem import Problem
from scipy.special import expit, ndtr
from scipy.stats import ortho_group

from harmoo.problems import get_problem, model


class Family(NamedTuple):
    """`draw` takes a generator, and gives the function. `noise` is a share of its deviation."""

    draw: object
    options: list
    noise: float = 0.0

    def __call__(self, seed):
        function, rng = self.draw(np.random.default_rng([seed, 8])), np.random.default_rng(seed)
        counts = np.array(self.options)
        U = rng.random((500, len(counts)))
        deviation = self.noise * function(np.where(counts, np.floor(U * counts), U)).std()
        variables = {
            f"x{j}": [f"o{k}" for k in range(n)] if n else (0.0, 1.0) for j, n in enumerate(counts)
        }

        def simulation(**design):
            codes = [int(x[1:]) if isinstance(x, str) else x for x in design.values()]
            return function(np.array([codes], float))[0] + deviation * rng.normal()

        problem = model(variables, minimize="cost")(simulation)
        problem.exact = Exact(function, counts)
        return problem


class Exact(Problem):
    """A family's member without its noise, which is quick to search."""

    def __init__(self, function, counts):
        types = [int if n else float for n in counts]
        super().__init__(len(counts), xl=0, xu=np.maximum(counts - 1, 1), vtype=types)
        self.function = function

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = self.function(X.astype(float))


def _bowl(d, rng):
    centre, axes = rng.uniform(0.15, 0.85, d), ortho_group.rvs(d, random_state=rng)
    return lambda X: ((X - centre) @ axes) ** 2 @ np.geomspace(1, 6, d)


def _waves(d, rng, length=0.4):
    """A draw from a Gaussian process, by random Fourier features."""
    rates, phases = rng.normal(size=(d, 40)) / length, rng.uniform(0, 2 * np.pi, 40)
    return lambda X: np.cos(X @ rates + phases).sum(axis=1) / 20**0.5


def _hartmann(rng):
    return lambda X: np.array([hartmann(x) for x in X])


def _blend(rng):
    bowl, levels = _bowl(3, rng), rng.uniform(0, 0.5, 4)
    return lambda X: bowl(X[:, 1:]) + levels[X[:, 0].astype(int)]


def _recipe(rng):
    """Effects of very unequal size, and one interaction."""
    centre, sizes = rng.uniform(0.1, 0.9, 6), rng.permutation(np.geomspace(1, 0.05, 6))
    return lambda X: (X - centre) ** 2 @ sizes + 0.4 * (X[:, :2] - centre[:2]).prod(axis=1)


def _baking(rng):
    """A flour, and four amounts whose best values hang together."""
    centre, levels = rng.uniform(0.2, 0.8, 4), rng.uniform(0, 0.2, 3)

    def loss(X):
        Z = X[:, 1:] - centre
        misses = (Z[:, 0] + 0.7 * Z[:, 1]) ** 2 + Z**2 @ [0.2, 0.3, 1.0, 0.1]
        return levels[X[:, 0].astype(int)] - np.exp(-2 * misses)

    return loss


def _yield(rng):
    """A -> B -> C, by heat, time and catalyst. The fourth variable has no effect."""
    a, b = rng.uniform(-1, 1, 2)

    def loss(X):
        first = np.exp(a + 3 * X[:, 0] + 3 * X[:, 1] - 3) * (0.3 + X[:, 2])
        second = np.exp(b + 5 * X[:, 0] + 3 * X[:, 1] - 6)
        return 0.1 * X[:, 2] - first / (1 + first) / (1 + second)

    return loss


def _valley(rng):
    shift = rng.uniform(-0.5, 0.5, 3)

    def loss(X):
        Z = 3 * X - 1.2 + shift
        return np.log1p((10 * (Z[:, 1:] - Z[:, :-1] ** 2) ** 2 + (1 - Z[:, :-1]) ** 2).sum(axis=1))

    return loss


def _peak(rng):
    bowl = _bowl(7, rng)
    return lambda X: -np.exp(-bowl(X) / 2)


def _stocks(rng):
    costs = rng.uniform(0.2, 0.8, 5)

    def loss(X):
        Z = 5 * X - 2
        held = np.exp(-(Z**2) / 2) / (2 * np.pi) ** 0.5 + Z * ndtr(Z)
        return held @ costs + 10 * (1 - ndtr(Z).prod(axis=1))

    return loss


def _pairs(pairs, count, rng):
    """A cost for each option, and one for each pair of options of these pairs of choices."""
    (a, b), n = np.transpose(pairs), np.max(pairs) + 1
    own, shared = rng.random((n, count)), rng.random((len(a), count, count))

    def loss(X):
        K = X.astype(int)
        return own[range(n), K].sum(axis=1) + shared[range(len(a)), K[:, a], K[:, b]].sum(axis=1)

    return loss


def _chain(rng):
    return _pairs([(j, j + 1) for j in range(9)], 5, rng)


def _graph(rng):
    return _pairs([(j, rng.integers(j)) for j in range(1, 14) for _ in range(1 + j % 2)], 3, rng)


def _placement(rng):
    flows = np.triu(rng.exponential(size=(12, 12)) * (rng.random((12, 12)) < 0.3), 1)
    loads, fits = rng.uniform(1, 3, 12), rng.uniform(0, 2, (12, 4))

    def loss(X):
        traffic = (flows * (X[:, None] != X[..., None])).sum(axis=(1, 2))
        greatest = (loads @ (X[..., None] == np.arange(4))).max(axis=1)
        return fits[range(12), X.astype(int)].sum(axis=1) + traffic + greatest

    return loss


def _nk(rng):
    tables = rng.random((20, 8))
    links = np.array([[j, *rng.choice(np.delete(range(20), j), 2, False)] for j in range(20)])
    return lambda X: tables[range(20), X.astype(int)[:, links] @ [1, 2, 4]].sum(axis=1)


def _screen(counts, rng):
    """Each option has hidden properties, of which the result is a smooth function."""
    properties, waves = [rng.random((n, 2)) for n in counts], _waves(2 * len(counts), rng, 1.0)
    return lambda X: waves(
        np.hstack([p[k] for p, k in zip(properties, X.astype(int).T, strict=True)])
    )


def _sequence(rng):
    """Effects that add up, seen through a saturating assay, and a few contacts."""
    effects, contacts = rng.normal(size=(8, 6)), _pairs([(0, 7), (2, 5), (3, 4)], 6, rng)
    return lambda X: expit(0.4 * effects[range(8), X.astype(int)].sum(axis=1) + contacts(X) - 3)


def _reflectance(indices, thicknesses):
    waves = np.linspace(420, 680, 14)
    admittance = np.full((len(indices), 14), 1.52 + 0j)
    for n, thickness in zip(indices.T[..., None], thicknesses.T[..., None], strict=True):
        t = np.tan(2 * np.pi * n * thickness / waves)
        admittance = (admittance + 1j * n * t) / (1 + 1j * admittance * t / n)
    return np.mean(np.abs((1 - admittance) / (1 + admittance)) ** 2, axis=1)


def _stack(rng):
    indices, thicknesses = np.linspace(1.35, 2.4, 4)[rng.permutation(4)], rng.uniform(15, 60, 10)
    return lambda X: _reflectance(indices[X.astype(int)], thicknesses[None])


def _coating(rng):
    indices = rng.uniform(1.35, 2.4, 4)
    return lambda X: _reflectance(indices[X[:, :3].astype(int)], 150 * X[:, 3:])


def _by_option(count, draw, spread, rng):
    """The first variable chooses one of so many functions of the others, each at its own level."""
    functions, levels = [draw(rng) for _ in range(count)], rng.uniform(0, spread, count)
    return lambda X: np.choose(
        X[:, 0].astype(int), [f(X[:, 1:]) for f in functions] + levels[:, None]
    )


def _moved(rng):
    """Each of two choices moves the bottom of one bowl."""
    bowl, shifts, levels = _bowl(4, rng), rng.normal(0, 0.15, (2, 4, 4)), rng.random((2, 4))

    def loss(X):
        K = X[:, :2].astype(int)
        return bowl(X[:, 2:] + shifts[[0, 1], K].sum(axis=1)) + 0.4 * levels[[0, 1], K].sum(axis=1)

    return loss


def _stages(rng):
    """Three stages, each with a machine that has a best setting of its own."""
    best, widths, costs = rng.random((3, 3, 3))

    def loss(X):
        K = range(3), X[:, :3].astype(int)
        return np.log1p((costs[K] + (2 + 6 * widths[K]) * (X[:, 3:] - best[K]) ** 2).sum(axis=1))

    return loss


def _laws(rng):
    """A choice of the curve that is fitted, and its three coefficients."""
    t = np.linspace(0.05, 1, 20)

    def curves(k, a, b, c):
        laws = a * np.exp(-4 * b * t), a / (1 + 9 * b * t), a * t**b, a * np.cos(5 * b * t)
        return np.choose(k.astype(int), laws) + c

    seen = curves(rng.integers(4, size=1), *rng.uniform(0.3, 0.9, 3)) + rng.normal(0, 0.01, 20)
    return lambda X: ((curves(*X.T[..., None]) - seen) ** 2).mean(axis=1) ** 0.5


def _fixed(make, *arguments, **options):
    return lambda seed: make(*arguments, **options)


#: By kind and name: what makes the problem from a seed, and its evaluations. Every second one is
#: held out, and has had no part in any decision.
KINDS = {
    "noise": {
        "hartmann": (Family(_hartmann, [0] * 6, 0.7), 100),
        "stocks": (Family(_stocks, [0] * 5, 0.15), 100),
        "bowl": (Family(partial(_bowl, 4), [0] * 4, 0.15), 40),
        "yield": (Family(_yield, [0] * 4, 0.15), 40),
        "waves": (Family(partial(_waves, 3), [0] * 3, 0.3), 60),
        "valley": (Family(_valley, [0] * 3, 0.2), 60),
        "blend": (Family(_blend, [4, 0, 0, 0], 0.1), 60),
        "peak": (Family(_peak, [0] * 7, 0.3), 100),
        "recipe": (Family(_recipe, [0] * 6, 0.2), 40),
        "baking": (Family(_baking, [3, 0, 0, 0, 0], 0.15), 40),
    },
    "choices alone": {
        "chain": (Family(_chain, [5] * 10), 100),
        "graph": (Family(_graph, [3] * 14), 100),
        "placement": (Family(_placement, [4] * 12), 100),
        "stack": (Family(_stack, [4] * 10), 100),
        "nk": (Family(_nk, [2] * 20), 100),
        "sequence": (Family(_sequence, [6] * 8), 80),
        "screen": (Family(partial(_screen, [8, 6, 6, 4, 4]), [8, 6, 6, 4, 4]), 60),
        "wide screen": (Family(partial(_screen, [12, 12, 8, 5]), [12, 12, 8, 5]), 60),
    },
    "choices and reals": {
        "bowls": (Family(partial(_by_option, 5, partial(_bowl, 3), 0.5), [5, 0, 0, 0]), 80),
        "landscapes": (Family(partial(_by_option, 4, partial(_waves, 2), 1.0), [4, 0, 0]), 60),
        "moved": (Family(_moved, [4, 4, 0, 0, 0, 0]), 100),
        "stages": (Family(_stages, [3, 3, 3, 0, 0, 0]), 80),
        "coating": (Family(_coating, [4, 4, 4, 0, 0, 0]), 100),
        "laws": (Family(_laws, [4, 0, 0, 0]), 80),
        "cooler": (_fixed(CASES["cooler"].declared), 100),
        "learner": (_fixed(CASES["learner"].declared), 100),
    },
    "others": {
        "bbob-f8": (_fixed(get_problem, "bbob-f8", n_var=4), 100),
        "bbob-f6": (_fixed(get_problem, "bbob-f6", n_var=3), 60),
        "rugged": (Family(partial(_waves, 5, length=0.3), [0] * 5), 80),
        "bbob-f18": (_fixed(get_problem, "bbob-f18", n_var=5), 80),
        "edge": (lambda seed: edge, 60),
        "reactor": (lambda seed: reactor, 60),
        "pressure_vessel": (_fixed(get_problem, "pressure_vessel"), 60),
        "truss": (lambda seed: truss, 80),
    },
}
PROBLEMS = {name: one for kind in KINDS.values() for name, one in kind.items()}
HALVES = {"Tuning": list(PROBLEMS)[::2], "Held-out": list(PROBLEMS)[1::2]}
