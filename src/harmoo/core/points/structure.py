"""Variables that depend on each other: conditional ones, and the shares of a mixture."""

import math
from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from typing import Any

import numpy as np

from harmoo.kernels import simplex
from harmoo.kernels.arrays import Indices, Mask, Matrix


class Structure:
    """The conditions and mixtures among a model's `Variable`s, each of which is a column of codes.

    A design is the dict that the model's function gets: a mixture is a dict within it, and an
    inactive variable is None. That variable's code is the middle of its range, so that designs that
    differ only there are one point.
    """

    def __init__(self, variables: Sequence[Any]) -> None:
        self.variables, column = variables, {one.name: j for j, one in enumerate(variables)}
        parents = {one.name: [name for name, _ in one.conditions] for one in variables}
        #: A column, its parent's, and the parent's codes for which it applies. Parents come first.
        self.conditions = [
            (column[name], column[parent], list(codes))
            for name in TopologicalSorter(parents).static_order()
            for parent, codes in variables[column[name]].conditions
        ]
        groups = dict.fromkeys(one.mixture for one in variables if one.mixture)
        #: The columns of each mixture.
        self.mixtures: list[Indices] = [
            np.flatnonzero([one.mixture == name for one in variables]) for name in groups
        ]
        self.lower, self.upper = np.array([one.code_bounds for one in variables], float).T
        middles = zip(variables, (self.lower + self.upper) / 2, strict=True)
        self.inactive_codes = np.array([one.nearest_code(code) for one, code in middles], float)
        self.inactive_codes = self._with_shares(self.inactive_codes[None])[0]

    @classmethod
    def of(cls, variables: Sequence[Any]) -> "Structure | None":
        """None if the variables are independent."""
        return cls(variables) if any(one.conditions or one.mixture for one in variables) else None

    def active(self, X: Matrix) -> Mask:
        """Which variables apply at each point."""
        active = np.ones(X.shape, bool)
        for j, parent, codes in self.conditions:
            active[:, j] &= active[:, parent] & (X[:, [parent]] == codes).any(axis=1)
        return active

    def conform(self, X: Matrix) -> Matrix:
        """The one point for each design, from points whose discrete variables are whole."""
        return np.where(self.active(X), self._with_shares(X), self.inactive_codes)

    def design(self, values: Sequence[Any], active: Sequence[bool]) -> dict[str, Any]:
        """From a value for each column."""
        design: dict[str, Any] = {}
        for one, value, applies in zip(self.variables, values, active, strict=True):
            if one.mixture and applies:
                design.setdefault(one.mixture, {})[one.name[len(one.mixture) + 1 :]] = value
            else:
                design[one.mixture or one.name] = value if applies else None
        return design

    def codes(self, design: Mapping[str, Any]) -> list[float]:
        """Those of a design, whose shares may also stand by their columns' names."""
        values, codes = flattened(design), []
        for one in self.variables:
            value = values.get(one.name, math.nan)
            is_option = value is None and any(option is None for option in one.options)
            is_blank = (value is None and not is_option) or _is_nan(value)
            codes.append(math.nan if is_blank else one.to_code(value))
        X = np.array([codes], float)
        pairs = zip(self.variables, codes, strict=True)
        nearest = [one.nearest_code(x) if math.isfinite(x) else x for one, x in pairs]
        active = self.active(np.array([nearest], float))
        for j in np.flatnonzero(active & np.isnan(X)).tolist():
            raise ValueError(f"{self.variables[j].name!r} needs a value in {dict(design)!r:.200}")
        return list(np.where(active, X, self.inactive_codes)[0].tolist())

    def _with_shares(self, X: Matrix) -> Matrix:
        X = X.copy()
        for shares in self.mixtures:
            X[:, shares] = simplex.project(X[:, shares], self.lower[shares], self.upper[shares])
        return X


def flattened(design: Mapping[str, Any]) -> dict[str, Any]:
    """A design that also has each entry of a dict within it, as in `filler.resin`."""
    dicts = {name: value for name, value in design.items() if isinstance(value, Mapping)}
    return {f"{name}.{k}": x for name, one in dicts.items() for k, x in one.items()} | dict(design)


def _is_nan(value: Any) -> bool:
    return isinstance(value, float) and math.isnan(value)
