"""The benchmarks of Simon's appendix C that pymoo lacks, corrected."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy import abs, cos, exp, hypot, pi, sin, sqrt

from harmoo.core import checks
from harmoo.kernels.arrays import Matrix, Vector
from harmoo.problems.benchmarks.benchmark import Benchmark


class _Function(NamedTuple):
    formula: Callable[[Matrix], Any]
    half: float
    #: Every variable's value at the optimum, where that is so simple.
    at: float | None = 0.0
    #: Where it is not 0: the minimum for each number of variables for which it is known.
    minima: Callable[[int], float | None] = lambda n: 0.0


def _counts(x: Matrix) -> Vector:
    return np.arange(1.0, x.shape[1] + 1)


def _linked(term: Callable[[Matrix, Matrix], Any]) -> Callable[[Matrix], Any]:
    """The sum of a term over neighbouring variables."""
    return lambda x: term(x[:, :-1], x[:, 1:]).sum(axis=1)


def _u(x: Matrix, edge: float) -> Any:
    return 100 * (np.maximum(abs(x) - edge, 0) ** 4).sum(axis=1)


def _penalty_1(x: Matrix) -> Any:
    y = 1 + (x + 1) / 4
    chain = _linked(lambda a, b: (a - 1) ** 2 * (1 + 10 * sin(pi * b) ** 2))(y)
    ends = 10 * sin(pi * y[:, 0]) ** 2 + (y[:, -1] - 1) ** 2
    return pi / x.shape[1] * (ends + chain) + _u(x, 10)


def _penalty_2(x: Matrix) -> Any:
    chain = _linked(lambda a, b: (a - 1) ** 2 * (1 + sin(3 * pi * b) ** 2))(x)
    last = (x[:, -1] - 1) ** 2 * (1 + sin(2 * pi * x[:, -1]) ** 2)
    return 0.1 * (sin(3 * pi * x[:, 0]) ** 2 + chain + last) + _u(x, 5)


def _weierstrass(x: Matrix) -> Any:
    return sum(0.5**k * (cos(2 * pi * 3**k * (x + 0.5)) + 1).sum(axis=1) for k in range(21))


def _foxholes(x: Matrix) -> Any:
    holes = 16 * (np.column_stack(np.divmod(np.arange(25), 5)[::-1]) - 2)
    depths = 1 / (np.arange(1, 26) + ((x[:, None] - holes) ** 6).sum(axis=2))
    return 1 / (0.002 + depths.sum(axis=1))


def _envelope(a: Matrix, b: Matrix) -> Any:
    return -0.5 - sin(hypot(a, b) - 0.5) ** 2 / (1 + 0.001 * (a**2 + b**2)) ** 2


def eggholder(a: Any, b: Any) -> Any:
    """The eggholder's term for two variables."""
    return -(b + 47) * sin(sqrt(abs(b + a / 2 + 47))) - a * sin(sqrt(abs(a - b - 47)))


def _known(*minima: float) -> Callable[[int], float | None]:
    return dict(zip((2, 5, 10), minima, strict=True)).get


FUNCTIONS = {
    "absolute": _Function(lambda x: abs(x).sum(axis=1), 10),
    "quartic": _Function(lambda x: x**4 @ _counts(x), 1.28),
    "tenth_power": _Function(lambda x: (x**10).sum(axis=1), 5.12),
    "step": _Function(lambda x: (np.floor(x + 0.5) ** 2).sum(axis=1), 100),
    "schwefel_1_2": _Function(lambda x: (x.cumsum(axis=1) ** 2).sum(axis=1), 65.536),
    "schwefel_2_21": _Function(lambda x: abs(x).max(axis=1), 100),
    "schwefel_2_22": _Function(lambda x: abs(x).sum(axis=1) + abs(x).prod(axis=1), 10),
    "fletcher_powell": _Function(lambda misses: (misses**2).sum(axis=1), pi),
    "penalty_1": _Function(_penalty_1, 50, -1),
    "penalty_2": _Function(_penalty_2, 50, 1),
    "weierstrass": _Function(_weierstrass, 0.5),
    "foxholes": _Function(_foxholes, 65.536, -31.97833, lambda n: 0.9980038),
    "michalewicz": _Function(
        lambda x: -(sin(x) * sin(_counts(x) * x**2 / pi) ** 20).sum(axis=1),
        pi,
        None,
        _known(-1.801303, -4.687658, -9.660152),
    ),
    "ackley_test": _Function(
        _linked(lambda a, b: 3 * (cos(2 * a) + sin(2 * b)) + exp(-0.2) * hypot(a, b)),
        30,
        None,
        _known(-4.590102, -13.379575, -27.970223),
    ),
    "eggholder": _Function(
        _linked(eggholder), 512, None, _known(-959.6407, -3719.7248, -8291.2401)
    ),
    "sine_envelope": _Function(
        _linked(_envelope), 100, 2.066681 / sqrt(2), lambda n: -1.4914953 * (n - 1)
    ),
}


class Textbook(Benchmark):
    """One of `FUNCTIONS`, in 10 variables unless it is the foxholes, which have 2."""

    def __init__(self, key: str, n_var: int | None = None) -> None:
        function, is_flat = FUNCTIONS[key], key == "foxholes"
        n = checks.whole("n_var", (2 if is_flat else 10) if n_var is None else n_var, least=2)
        if is_flat and n != 2:
            raise ValueError(f"foxholes has 2 variables, got n_var={n}")
        low = 0 if key == "michalewicz" else -function.half
        super().__init__(n, 1, xl=low, xu=function.half, vtype=float)
        self.key, self.minimum = key, function.minima(n)
        self.optimum = None if function.at is None else np.full(n, function.at, float)
        if key == "fletcher_powell":
            rng = np.random.default_rng(0)
            self.weights, self.optimum = rng.uniform(-100, 100, (2, n, n)), rng.uniform(-pi, pi, n)

    def name(self) -> str:
        return self.key

    def objectives(self, X: Matrix) -> list[Vector]:
        if self.key == "fletcher_powell" and self.optimum is not None:
            (A, B), z = self.weights, self.optimum
            X = (sin(z) - sin(X)) @ A.T + (cos(z) - cos(X)) @ B.T
        return [FUNCTIONS[self.key].formula(X)]

    def front(self) -> Matrix | None:
        return None if self.minimum is None else np.array([[self.minimum]])

    def _calc_pareto_set(self, *args: Any, **kwargs: Any) -> Vector | None:
        return self.optimum
