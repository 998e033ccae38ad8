"""Evaluated points, as arrays."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.individual import Individual, calc_cv, default_config

from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector

_STOCK = default_config()


@dataclass(slots=True)
class Batch:
    """Points and their results, one a row. `a + b` joins batches, and `a[rows]` copies rows.

    An infeasible point needs no objectives, since its violation ranks it. Any other point whose
    objectives or violation are not finite has failed. Its `CV` is infinite, so it ranks last
    without a special case anywhere else. Both kinds have infinite `F`.
    """

    X: Matrix
    F: Matrix
    CV: Vector
    #: The inequality constraints, then the equality constraints.
    GH: Matrix
    #: The generation in which each point was evaluated.
    born: Indices
    #: For each point, a dict of whatever else came with its results, or None.
    extra: NDArray[np.object_]

    @classmethod
    def scored(cls, X: Matrix, F: Matrix, CV: Vector, GH: Matrix, born: int) -> "Batch":
        """A batch with its failed points marked."""
        F = np.ascontiguousarray(F)
        if not (_is_finite(F) and _is_finite(CV)):
            blank = ~(np.isfinite(F).all(axis=1) & np.isfinite(CV))
            F, CV = np.where(blank[:, None], np.inf, F), np.where(blank & ~(CV > 0), np.inf, CV)
        return cls._new(X, F, CV, GH, born)

    @classmethod
    def _new(cls, X: Matrix, F: Matrix, CV: Vector, GH: Matrix, born: int) -> "Batch":
        generation = np.empty(len(X), np.intp)
        generation.fill(born)
        return cls(X, F, CV, GH, generation, np.empty(len(X), object))

    @classmethod
    def from_results(cls, X: Matrix, out: Mapping[str, Any], born: int) -> "Batch":
        """A batch from the dictionary that a pymoo problem returns."""
        count = len(X)
        F, CV, GH = out["F"], np.zeros(count), np.empty((count, 0))
        F = np.ascontiguousarray(F if F.ndim == 2 else F.reshape(count, -1))
        if len(out) == 1 and _is_finite(F):
            return cls._new(X, F, CV, GH, born)
        G, H = out.get("G", GH), out.get("H", GH)
        if G.size or H.size:
            CV, GH = violation(G, H), np.hstack([G, H])
        if "CV" in out:
            CV = np.maximum(out["CV"].reshape(len(X)), 0.0)
        batch = cls.scored(X, F, CV, GH, born)
        if keys := [key for key in out if key not in ("X", "F", "G", "H")]:
            batch.extra[:] = [{key: _entry(out[key], i) for key in keys} for i in range(len(X))]
        return batch

    @classmethod
    def empty(cls, n_var: int, n_obj: int, n_constraints: int) -> "Batch":
        """A batch with no points."""
        X, F, GH = (np.empty((0, width)) for width in (n_var, n_obj, n_constraints))
        return cls.scored(X, F, np.empty(0), GH, 0)

    @property
    def columns(self) -> tuple[NDArray[Any], ...]:
        """All the arrays, in the order of the fields."""
        return self.X, self.F, self.CV, self.GH, self.born, self.extra

    def __len__(self) -> int:
        return len(self.CV)

    def __getitem__(self, rows: Indices | Mask) -> "Batch":
        if rows.dtype == bool:
            rows = np.flatnonzero(rows)
        X, F, CV, GH, born, extra = self.columns
        return Batch(
            X.take(rows, 0), F.take(rows, 0), CV[rows], GH.take(rows, 0), born[rows], extra[rows]
        )

    def __setitem__(self, rows: Indices, other: "Batch") -> None:
        for column, values in zip(self.columns, other.columns, strict=True):
            column[rows] = values

    def __add__(self, other: "Batch") -> "Batch":
        return Batch(*map(np.concatenate, zip(self.columns, other.columns, strict=False)))

    def take_results(self, other: "Batch") -> None:
        """Overwrite all but the points with those of an equally long batch."""
        for column, values in zip(self.columns[1:], other.columns[1:], strict=True):
            column[:] = values

    def copy_row(self, place: int, other: "Batch", row: int) -> None:
        """Overwrite one point with a point of another batch."""
        self.X[place], self.F[place], self.CV[place] = other.X[row], other.F[row], other.CV[row]
        self.born[place], self.extra[place] = other.born[row], other.extra[row]
        if self.GH.size:
            self.GH[place] = other.GH[row]


def violation(G: Matrix, H: Matrix) -> Vector:
    """Each point's constraint violation, as pymoo's individuals would compute it."""
    config = Individual.default_config()
    if config == _STOCK:
        slack = np.abs(H) - config["cv_eq"]["eps"]
        with np.errstate(over="ignore"):  # A violation past the largest float counts as a failure.
            total: Vector = np.maximum(G, 0.0).sum(axis=1) + np.maximum(slack, 0.0).sum(axis=1)
        return total
    total = np.array([calc_cv(g, h, config) for g, h in zip(G, H, strict=True)], dtype=float)
    return np.where(total <= config["cv_eps"], 0.0, total)


def _is_finite(values: Matrix) -> bool:
    """Whether all are finite. It may say no where they are huge."""
    if values.size <= 8:  # For one point, NumPy takes as long as a move does.
        return math.isfinite(sum(values.ravel().tolist()))
    return bool(np.count_nonzero(np.isfinite(values)) == values.size)


def _entry(values: NDArray[Any], row: int) -> Any:
    # A view would keep its whole batch alive for as long as this one point survives.
    value = values[row] if values.ndim else values[()]
    return value.copy() if isinstance(value, np.ndarray) else value
