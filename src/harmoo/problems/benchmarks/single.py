"""The hypersphere paper's twenty functions, corrected, and the thesis's Rosenbrock."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy import abs, cos, exp, pi, sin, sqrt

from harmoo.kernels.arrays import Matrix, Vector
from harmoo.problems.benchmarks.benchmark import Benchmark
from harmoo.problems.benchmarks.textbook import eggholder


class _Function(NamedTuple):
    formula: Callable[..., Any]
    bounds: list[tuple[float, float]]
    minimum: float
    constraint: Callable[..., Any] | None = None


def _square(half: float, n_var: int = 2) -> list[tuple[float, float]]:
    return [(-half, half)] * n_var


def _drop_wave(a: Vector, b: Vector) -> Any:
    return -(1 + cos(12 * sqrt(a**2 + b**2))) / (0.5 * (a**2 + b**2) + 2)


def _rings(wave: Callable[[Vector], Vector]) -> Callable[..., Any]:
    return lambda a, b: 0.5 + (wave(a**2 + b**2) ** 2 - 0.5) / (1 + 0.01 * (a**2 + b**2))


def _easom(a: Vector, b: Vector) -> Any:
    return -cos(a) * cos(b) * exp(-((a - pi) ** 2) - (b - pi) ** 2)


def _trid(*columns: Vector) -> Any:
    x = np.array(columns)
    return ((x - 1) ** 2).sum(axis=0) - (x[1:] * x[:-1]).sum(axis=0)


def _shubert(a: Vector, b: Vector) -> Any:
    first, second = (sum(i * cos((i + 1) * x + i) for i in range(1, 6)) for x in (a, b))
    return first * second


def _camel(a: Vector, b: Vector) -> Any:
    return (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2


def _rastrigin(*columns: Vector) -> Any:
    return 0.1 * sum(10 + x**2 - 10 * cos(2 * pi * x) for x in columns)


def _beale(a: Vector, b: Vector) -> Any:
    return sum((c - a + a * b**i) ** 2 for i, c in enumerate((1.5, 2.25, 2.625), start=1))


def _levy(a: Vector, b: Vector) -> Any:
    first = sin(3 * pi * a) ** 2 + (a - 1) ** 2 * (1 + sin(3 * pi * b) ** 2)
    return first + (b - 1) ** 2 * (1 + sin(2 * pi * b) ** 2)


def _cross_in_tray(a: Vector, b: Vector) -> Any:
    return -1e-4 * (abs(sin(a) * sin(b)) * exp(abs(100 - sqrt(a**2 + b**2) / pi)) + 1) ** 0.1


def _mccormick(a: Vector, b: Vector) -> Any:
    return sin(a + b) + (a - b) ** 2 - 1.5 * a + 2.5 * b + 1


def _goldstein_price(a: Vector, b: Vector) -> Any:
    first = 19 - 14 * a + 3 * a**2 - 14 * b + 6 * a * b + 3 * b**2
    second = 18 - 32 * a + 12 * a**2 + 48 * b - 36 * a * b + 27 * b**2
    return (1 + (a + b + 1) ** 2 * first) * (30 + (2 * a - 3 * b) ** 2 * second)


def _branin(a: Vector, b: Vector) -> Any:
    p, q = 15 * a - 5, 15 * b
    valley = (q - 5.1 * p**2 / (4 * pi**2) + 5 * p / pi - 6) ** 2
    return (valley + (10 - 10 / (8 * pi)) * cos(p) - 44.81) / 51.95


def _bird(a: Vector, b: Vector) -> Any:
    return sin(b) * exp((1 - cos(a)) ** 2) + cos(a) * exp((1 - sin(b)) ** 2) + (a - b) ** 2


def _log_rosenbrock(a: Vector, b: Vector) -> Any:
    return np.log1p((1 - a) ** 2 + 100 * (b - a**2) ** 2)


FUNCTIONS = {
    "hss1": _Function(
        lambda a, b, c, d, e: b * c * sin(a) + d * e * cos(b - d),
        [(-20, 15), (5, 12), (-12, 7), (15, 25), (18, 26)],
        -761.6152,
    ),
    "hss2": _Function(lambda a, b: a * sin(4 * a) + 1.1 * b * sin(2 * b), _square(20), -39.75595),
    "hss3": _Function(_drop_wave, _square(20), -1),
    "hss4": _Function(_rings(lambda s: cos(sin(s) ** 2)), _square(10), 0.2951433),
    "hss5": _Function(_easom, _square(5), -1),
    "hss6": _Function(eggholder, _square(512), -959.6407),
    "hss7": _Function(lambda a: sin(10 * pi * a) / (2 * a) + (a - 1) ** 4, [(0.05, 10)], -2.873899),
    "hss8": _Function(_trid, _square(36, 6), -50),
    "hss9": _Function(_shubert, _square(5.12), -186.7309),
    "hss10": _Function(_camel, [(-3, 3), (-2, 2)], -1.031628),
    "hss11": _Function(_rings(sin), _square(10), 0),
    "hss12": _Function(_rastrigin, _square(100), 0),
    "hss13": _Function(_beale, _square(20), 0),
    "hss14": _Function(lambda a, b: (a + 2 * b - 7) ** 2 + (2 * a + b - 5) ** 2, _square(5), 0),
    "hss15": _Function(_levy, _square(5), 0),
    "hss16": _Function(_cross_in_tray, _square(20), -2.062612),
    "hss17": _Function(_mccormick, [(-1.5, 4), (-3, 4)], -1.913223),
    "hss18": _Function(_goldstein_price, _square(20), 3),
    "hss19": _Function(_branin, _square(20), -1.047394),
    "hss20": _Function(
        _bird, _square(20), -106.7645, lambda a, b: (a + 5) ** 2 + (b + 5) ** 2 - 25
    ),
    "log_rosenbrock": _Function(_log_rosenbrock, _square(10), 0),
}


class Formula(Benchmark):
    """One of `FUNCTIONS`. Its `minimum` is known to seven digits."""

    def __init__(self, key: str) -> None:
        function = FUNCTIONS[key]
        lower, upper = np.array(function.bounds, dtype=float).T
        constraints = int(function.constraint is not None)
        super().__init__(len(lower), 1, constraints, xl=lower, xu=upper, vtype=float)
        self.key, self.minimum = key, float(function.minimum)

    def name(self) -> str:
        return self.key

    def objectives(self, X: Matrix) -> list[Vector]:
        return [FUNCTIONS[self.key].formula(*X.T)]

    def front(self) -> Matrix:
        return np.array([[self.minimum]])

    def _evaluate(self, x: Matrix, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        super()._evaluate(x, out)
        if constraint := FUNCTIONS[self.key].constraint:
            out["G"] = constraint(*x.T)
