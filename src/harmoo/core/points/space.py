"""A problem's variables: their checked bounds, their types, and their coding as floats."""

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary, Choice, Integer, Real

from harmoo.core.points.options import is_sorted, own_copy, position_of
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.box import Box

_KINDS = {Real: float, Integer: int, Binary: bool, Choice: object}


class Space(Box):
    """A box whose points can be turned into what the objective function expects, and back.

    Inside harmoo a point is a row of floats: an integer or bit is a whole number, and a choice is
    the position of its option.

    Args:
        lower: A bound, or one for each variable. Ignored for bits.
        upper: Likewise.
        kinds: `float`, `int`, `bool` or `object` (a choice) for each variable.
        names: The keys of the dicts that stand for points, if they are dicts.
        options: The options of each choice, by its position.
    """

    #: By position, for a variable whose code is not its value: what has `to_code` and `from_code`.
    codings: Mapping[int, Any] = MappingProxyType({})
    #: Whether a point may come as a row of codes, as a `model` takes it from pymoo's algorithms.
    takes_codes = False
    #: Whether its user has declared that many different moves lead to one design.
    has_redundancy = False
    #: A model's conditions and mixtures.
    structure: Any = None

    def __init__(
        self,
        lower: Any,
        upper: Any,
        kinds: Sequence[type],
        names: Sequence[Any] | None = None,
        options: Mapping[int, list[Any]] | None = None,
    ) -> None:
        self.kinds, self.names, self.options = tuple(kinds), names, dict(options or {})
        bits = np.array([kind is bool for kind in kinds])
        discrete = np.array([kind is not float for kind in kinds])
        low, high = self._bounds("lower", lower), self._bounds("upper", upper)
        low = np.where(bits, np.where(low == 1, 1.0, 0.0), low)
        high = np.where(bits, np.where(high == 0, 0.0, 1.0), high)
        with np.errstate(invalid="ignore", over="ignore"):
            self._refuse(~np.isfinite(high - low), "needs finite bounds", low, high)
        self._refuse(low > high, "has its lower bound above its upper bound", low, high)
        self._refuse(
            discrete & (np.ceil(low) > high), "has no whole number in its bounds", low, high
        )
        too_large = discrete & (np.maximum(-low, high) > 2.0**53)
        self._refuse(too_large, "is an integer, and needs bounds within 2**53", low, high)
        super().__init__(
            np.where(discrete, np.ceil(low), low),
            np.where(discrete, np.floor(high), high),
            discrete,
        )
        self.dtype = kinds[0] if len(set(kinds)) == 1 else float

    @classmethod
    def of(cls, problem: Problem, vtype: type | None = None) -> "Space":
        """The space that a problem's `vars=` declare, or its bounds and its `vtype` or this one."""
        if variables := getattr(problem, "vars", None):
            space = cls._of_variables(variables)
            space.takes_codes = hasattr(problem, "design")
            return space
        n_var = problem.n_var
        if n_var < 1:
            raise ValueError(f"the problem needs n_var of 1 or more, or vars=; got n_var={n_var}")
        vtype = vtype if problem.vtype is None else problem.vtype
        return cls(problem.xl, problem.xu, kinds_of(vtype, n_var))

    @classmethod
    def _of_variables(cls, variables: Mapping[Any, Any]) -> "Space":
        kinds, bounds, options, codings = [], [], {}, {}
        for position, (name, variable) in enumerate(variables.items()):
            kind = next((kind for base, kind in _KINDS.items() if isinstance(variable, base)), None)
            if kind is None:
                raise ValueError(
                    f"variable {name!r} must be Real, Integer, Binary or Choice, got {variable!r}"
                )
            if kind is object:
                if variable.options is None or len(variable.options) == 0:
                    raise ValueError(f"variable {name!r} is a Choice without options")
                options[position] = list(variable.options)
            kinds.append(kind)
            bounds.append((0, len(variable.options) - 1) if kind is object else variable.bounds)
            if hasattr(variable, "coding"):
                codings[position], bounds[-1] = variable.coding, variable.coding.code_bounds
                kinds[-1] = int if variable.coding.is_discrete else float
        lower, upper = zip(*bounds, strict=True)
        space = cls(lower, upper, kinds, list(variables), options)
        space.codings = codings
        return space

    @property
    def size(self) -> float:
        """How many points there are; infinite if any real variable is free."""
        if (~self.discrete & (self.span > 0)).any():
            return math.inf
        return math.prod(float(span) + 1 for span in self.span)

    @property
    def is_choice(self) -> NDArray[np.bool_]:
        """Which variables are choices."""
        return np.array([kind is object for kind in self.kinds])

    @property
    def is_unordered(self) -> NDArray[np.bool_]:
        """Which are choices whose options have no order."""
        found = np.zeros(self.n_var, bool)
        found[[j for j, options in self.options.items() if not is_sorted(options)]] = True
        return found

    def identities(self, X: Matrix) -> Matrix:
        """Rows that are equal where the points are one design."""
        return X

    def active_reals(self, x: Vector) -> Indices:
        """The real variables that have an effect at a point."""
        return self.real

    def searched_at(self, x: Vector) -> Indices:
        """Those that a local search from there has to move."""
        return self.real

    def completed(self, X: Matrix, searched: Indices) -> Matrix:
        """The points with whatever follows from the variables that were moved."""
        return X

    def label(self, position: int) -> str:
        """A variable's name in messages."""
        return f"x[{position}]" if self.names is None else repr(self.names[position])

    def conform(self, X: Matrix, rng: Generator | None = None) -> Matrix:
        """A logarithm also moves to that of its rounded value, so that `encode` gives it back."""
        X = super().conform(X, rng)
        for j, coding in self.codings.items():
            if not self.discrete[j]:
                X[:, j] = list(map(coding.nearest_code, X[:, j].tolist()))
        return X

    def decode(self, X: Matrix) -> NDArray[Any]:
        """A copy of the points as the problem takes them: a typed matrix, or an array of dicts."""
        if self.names is None:
            return X.astype(self.dtype)
        points = np.empty(len(X), object)
        points[:] = [dict(zip(self.names, row, strict=True)) for row in self.typed_rows(X)]
        return points

    def typed_rows(self, X: Matrix) -> list[list[Any]]:
        """The points as lists of Python floats, ints, bools and options."""
        if not (self.has_discrete or self.codings):
            rows: list[list[Any]] = X.tolist()
            return rows
        columns = [
            [own_copy(self.options[j][int(code)]) for code in X[:, j]]
            if kind is object
            else X[:, j].astype(kind).tolist()
            for j, kind in enumerate(self.kinds)
        ]
        for j, coding in self.codings.items():
            columns[j] = list(map(coding.from_code, columns[j]))
        return [list(row) for row in zip(*columns, strict=True)]

    def encode(self, points: Any, source: str) -> Matrix:
        """The inverse of `decode`. `source` says in messages where the points came from."""
        if len(points) == 0:
            return np.empty((0, self.n_var))
        if self.names is not None:
            points = [self._codes(point, self.names, source) for point in points]
        try:
            X = np.array(points, dtype=float, ndmin=2, order="C")
        except (TypeError, ValueError) as error:
            raise ValueError(f"{source} must hold rows of {self.n_var} numbers: {error}") from None
        if X.shape[1:] != (self.n_var,):
            raise ValueError(f"{source} must have {self.n_var} columns, got the shape {X.shape}")
        if not np.isfinite(X).all():
            row, column = np.argwhere(~np.isfinite(X))[0]
            raise ValueError(f"{source} has {X[row, column]} for {self.label(column)} in row {row}")
        return X

    def read(self, points: Any, source: str) -> Matrix:
        """`encode` for points that have been evaluated, and so cannot be rounded any more."""
        X = self.encode(points, source)
        if (fractional := self.discrete & (np.floor(X) != X)).any():
            row, column = np.argwhere(fractional)[0]
            raise ValueError(
                f"{source} has {X[row, column]} in row {row} for {self.label(column)}, "
                "which takes whole numbers"
            )
        return X

    def _codes(self, point: Any, names: Sequence[Any], source: str) -> list[Any]:
        if self.takes_codes and np.ndim(point) == 1:
            return [round(x) if whole else x for x, whole in zip(point, self.discrete, strict=True)]
        if not isinstance(point, Mapping) or any(name not in point for name in names):
            raise ValueError(f"{source} must hold dicts with the keys {names}, got {point!r}")
        codes = [point[name] for name in names]
        for j, options in self.options.items():
            position = position_of(codes[j], options)
            if position is None:
                raise ValueError(
                    f"{source} has {codes[j]!r} for {self.label(j)}, whose options are {options}"
                )
            codes[j] = position
        for j, coding in self.codings.items():
            codes[j] = coding.to_code(codes[j])
        return codes

    def _bounds(self, side: str, bounds: Any) -> Vector:
        try:
            return np.broadcast_to(np.asarray(bounds, dtype=float), len(self.kinds))
        except (TypeError, ValueError):
            raise ValueError(
                f"the {side} bounds must be one number, or one for each of the "
                f"{len(self.kinds)} variables, got {bounds!r}"
            ) from None

    def _refuse(self, wrong: NDArray[np.bool_], why: str, low: Vector, high: Vector) -> None:
        if wrong.any():
            j = int(wrong.argmax())
            shown = ["none" if np.isnan(bound) else f"{bound:g}" for bound in (low[j], high[j])]
            raise ValueError(f"variable {self.label(j)} {why}, got {shown[0]} and {shown[1]}")


def kinds_of(vtype: Any, n_var: int) -> list[type]:
    """`float`, `int` or `bool` for each variable, from one type or a sequence of types."""
    if isinstance(vtype, list | tuple | np.ndarray):
        if len(vtype) != n_var:
            raise ValueError(f"vtype lists {len(vtype)} types for {n_var} variables")
        return [kinds_of(one, 1)[0] for one in vtype]
    try:
        return [{"f": float, "i": int, "u": int, "b": bool}[np.dtype(vtype).kind]] * n_var
    except (TypeError, KeyError):
        raise ValueError(
            f'vtype must be float, int, bool or "permutation", got {vtype!r}; harmoo cannot search '
            "variables that are arbitrary objects"
        ) from None
