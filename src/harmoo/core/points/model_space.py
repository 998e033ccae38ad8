"""The space of a model that declares more than pymoo's variables can say."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from harmoo.core.points.space import Space
from harmoo.kernels import simplex
from harmoo.kernels.arrays import Indices, Matrix, Vector


class ModelSpace(Space):
    """It has a `structure`, or integers that are searched as logarithms and then rounded."""

    has_redundancy = True

    @classmethod
    def of_model(cls, model: Any) -> Space:
        """A plain `Space` where that will do."""
        is_rounded = any(one.kind == "whole log" for one in model.variables)
        if not (model.structure or is_rounded):
            return Space.of(model)
        space: Any = cls.of(model)
        space.structure, space.has_discrete = model.structure, space.has_discrete or is_rounded
        return space  # type: ignore[no-any-return]

    def place(self, draws: Matrix) -> Matrix:
        X = super().place(draws)
        for shares in self._mixtures:
            X[:, shares] = simplex.spread(draws[:, shares], self.lower[shares], self.upper[shares])
        return X

    def conform(self, X: Matrix, rng: Generator | None = None) -> Matrix:
        X = super().conform(X, rng)
        return self.structure.conform(X) if self.structure else X

    def active_reals(self, x: Vector) -> Indices:
        real = self.real
        return real[self.structure.active(x[None])[0, real]] if self.structure else real

    def searched_at(self, x: Vector) -> Indices:
        """In each mixture the share that is furthest from its bounds is a slack variable."""
        room = np.minimum(x - self.lower, self.upper - x) + 1e-9 * x * (self.span > 0)
        slack = [shares[room[shares].argmax()] for shares in self._mixtures]
        return np.setdiff1d(self.active_reals(x), np.array(slack, np.intp))

    def completed(self, X: Matrix, searched: Indices) -> Matrix:
        for shares in self._mixtures:
            if len(slack := np.setdiff1d(shares[self.span[shares] > 0], searched)) == 1:
                X[:, slack] += 1 - X[:, shares].sum(axis=1, keepdims=True)
        return X

    def decode(self, X: Matrix) -> NDArray[Any]:
        if not self.structure:
            return super().decode(X)
        rows = map(self.structure.design, self.typed_rows(X), self.structure.active(X).tolist())
        return np.fromiter(rows, object, len(X))

    def _codes(self, point: Any, names: Sequence[Any], source: str) -> list[Any]:
        if not (self.structure and isinstance(point, Mapping)):
            return super()._codes(point, names, source)
        try:
            return list(self.structure.codes(point))
        except ValueError as error:
            raise ValueError(f"in {source}, {error}") from None

    @property
    def _mixtures(self) -> list[Indices]:
        return self.structure.mixtures if self.structure else []
