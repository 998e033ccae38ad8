"""The constrained problems of CEC 2010, with seeded offsets and rotations of our own."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy import abs, cos, e, exp, pi, sin
from pymoo.core.problem import Problem

from harmoo.core import checks
from harmoo.kernels.arrays import Matrix

_PIVOT = 483.6106156535


def _root(v: Any) -> Any:
    return np.sqrt(abs(v))


def _counts(v: Matrix) -> Any:
    return np.arange(1, v.shape[1] + 1)


def _D(v: Matrix) -> Any:
    return (np.diff(v) ** 2).sum(1)


def _Q(v: Matrix) -> Any:
    return ((v[:, :-1] ** 2 - v[:, 1:]) ** 2).sum(1)


def _R(z: Matrix) -> Any:
    """Rosenbrock's function of `z + 1`."""
    return 100 * _Q(z + 1) + (z[:, :-1] ** 2).sum(1)


def _S(v: Matrix) -> Any:
    return (v * sin(_root(v))).sum(1)


def _C(v: Matrix) -> Any:
    return (v * cos(_root(v))).sum(1)


def _T(v: Matrix) -> Any:
    return (v**2 - 10 * cos(2 * pi * v) + 10).mean(1)


def _G(v: Matrix) -> Any:
    return (v**2).sum(1) / 4000 - cos(v / _root(_counts(v))).prod(1) + 1


def _A(v: Matrix) -> Any:
    return 0.5 - exp(-0.1 * _root((v**2).mean(1))) - 3 * exp(cos(0.1 * v).mean(1)) + e


def _c01(z: Matrix, n: int) -> list[Any]:
    bumps = abs((cos(z) ** 4).sum(1) - 2 * (cos(z) ** 2).prod(1))
    return [-bumps / _root(z**2 @ _counts(z)), 0.75 - z.prod(1), z.sum(1) - 7.5 * n]


def _waves(v: Matrix, n: int) -> list[Any]:
    return [-_S(v) / n, -(v * cos(_root(v) / 2)).mean(1)]


def _bands(v: Matrix, n: int) -> list[Any]:
    return [-_C(v) - n, _C(v) - n, _S(v) - 10 * n]


def _c13(z: Matrix, n: int) -> list[Any]:
    return [-_S(z) / n, (z**2).mean(1) / 100 - 50, 50 * sin(pi * z / 50).mean(1), 75 - 50 * _G(z)]


def _c16(z: Matrix, n: int) -> list[Any]:
    return [_G(z), (z**2 - 100 * cos(pi * z) + 10).sum(1), z.prod(1), _S(z), -_S(z)]


class _Case(NamedTuple):
    #: The objective, the inequalities and the equalities, from `z`, a rotation and the variables.
    formulas: Callable[[Matrix, Matrix, int], list[Any]]
    n_ieq: int
    n_eq: int
    half: float
    offsets: tuple[float, float]


# fmt: off
_CASES = [
    _Case(lambda z, M, n: _c01(z, n), 2, 0, 10, (-0.1, 0.1)),
    _Case(lambda z, M, n: [z.max(1), 10 - _T(z), _T(z) - 15, _T(z - 0.5) - 20],
          2, 1, 5.12, (-0.5, 0.5)),
    _Case(lambda z, M, n: [_R(z - 1), _D(z)], 0, 1, 1000, (0, 500)),
    _Case(lambda z, M, n: [z.max(1), _C(z) / n, _D(z[:, :n // 2]), _Q(z[:, n // 2:]), z.sum(1)],
          0, 4, 50, (-10, 10)),
    _Case(lambda z, M, n: [z.max(1), *_waves(z, n)], 0, 2, 600, (0, 100)),
    _Case(lambda z, M, n: [z.max(1), *_waves((z + _PIVOT) @ M - _PIVOT, n)], 0, 2, 600, (-10, 10)),
    _Case(lambda z, M, n: [_R(z), _A(z)], 1, 0, 140, (-50, 50)),
    _Case(lambda z, M, n: [_R(z), _A(z @ M)], 1, 0, 140, (-50, 50)),
    _Case(lambda z, M, n: [_R(z), _S(z)], 0, 1, 500, (-100, 100)),
    _Case(lambda z, M, n: [_R(z), _S(z @ M)], 0, 1, 500, (-100, 100)),
    _Case(lambda z, M, n: [-(z @ M * cos(2 * _root(z @ M))).mean(1), _R(z)], 0, 1, 100, (0, 1)),
    _Case(lambda z, M, n: [_S(z), (z - 100 * cos(0.1 * z) + 10).sum(1), _Q(z)],
          1, 1, 1000, (-100, 100)),
    _Case(lambda z, M, n: _c13(z, n), 3, 0, 500, (0, 100)),
    _Case(lambda z, M, n: [_R(z), *_bands(z, n)], 3, 0, 1000, (-50, 0)),
    _Case(lambda z, M, n: [_R(z), *_bands(z @ M, n)], 3, 0, 1000, (-50, 0)),
    _Case(lambda z, M, n: _c16(z, n), 2, 2, 10, (-1, 1)),
    _Case(lambda z, M, n: [_D(z), z.prod(1), z.sum(1), (z * sin(4 * _root(z))).sum(1)],
          2, 1, 10, (-1, 1)),
    _Case(lambda z, M, n: [_D(z), -_S(z) / n, _S(z) / n], 1, 1, 50, (-2.5, 2.5)),
]
# fmt: on
COUNT = len(_CASES)


class CEC2010(Problem):
    """C01 to C18. Its `offset` and `rotation` follow `seed`, and are not the contest's."""

    def __init__(self, number: int, n_var: int = 10, seed: int = 0) -> None:
        case, n = _CASES[number - 1], checks.whole("n_var", n_var, least=2)
        low = 0 if number == 1 else -case.half
        super().__init__(n, 1, case.n_ieq, case.n_eq, xl=low, xu=case.half, vtype=float)
        rng = np.random.default_rng([checks.whole("seed", seed, least=0), number])
        self.number, self.offset = number, rng.uniform(*case.offsets, n)
        self.rotation = np.linalg.qr(rng.standard_normal((n, n))).Q

    def name(self) -> str:
        return f"c{self.number:02}"

    def _evaluate(self, x: Matrix, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        with np.errstate(divide="ignore", invalid="ignore"):
            values = _CASES[self.number - 1].formulas(x - self.offset, self.rotation, self.n_var)
        out["F"], out["G"], out["H"] = np.hsplit(np.transpose(values), [1, 1 + self.n_ieq_constr])
