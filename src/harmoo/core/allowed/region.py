"""The allowed region of a space, as parts that share no variable."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from harmoo.core.allowed.part import BISECTIONS, Part
from harmoo.core.allowed.rule import Rule
from harmoo.core.points.space import Space
from harmoo.kernels.arrays import Mask, Matrix


class Region:
    """Rules that read different variables are met one by one, and leave the others as they are.

    All methods take and give points that conform to the space.
    """

    def __init__(self, space: Space, rules: Sequence[Rule], rng: Generator) -> None:
        self.space, self.rules = space, rules
        columns = [_columns(rule, space) for rule in rules]
        groups: list[set[int]] = []
        for own in columns:
            joined = own.union(*(group for group in groups if group & own))
            groups = [*(group for group in groups if not group & own), joined]
        self.parts = [
            Part(
                space,
                [rule for rule, own in zip(rules, columns, strict=True) if own & group],
                np.array(sorted(group)),
                rng,
            )
            for group in groups
        ]

    @classmethod
    def of(cls, space: Space, rules: Sequence[Rule], rng: Generator) -> "Region | None":
        """None without rules. Its random numbers are a stream apart."""
        return cls(space, rules, rng.spawn(1)[0]) if rules else None

    def allows(self, X: Matrix) -> Mask:
        """Which points meet all rules."""
        allowed = np.ones(len(X), bool)
        for part in self.parts:
            allowed[allowed] = part.allows(X[allowed])
        return allowed

    def include(self, X: Matrix) -> None:
        """Take note of given points, which may show a region too small to be found by chance."""
        for part in self.parts:
            part.given = np.vstack([part.given, X[part.allows(X)]])

    def redrawn(self, X: Matrix) -> Matrix:
        """The points, with random allowed values in the variables of each rule that they break."""
        X = X.copy()
        for part in self.parts:
            if len(rows := np.flatnonzero(~part.allows(X))):
                X[np.ix_(rows, part.columns)] = part.sample(len(rows))[:, part.columns]
        return self.space.conform(X)

    def retracted(self, X: Matrix, bisections: int = BISECTIONS) -> Matrix:
        """The points, with each forbidden one moved to a nearby point on the region's edge."""
        X = X.copy()
        for part in self.parts:
            if len(rows := np.flatnonzero(~part.allows(X))):
                X[rows] = part.retracted(X[rows], bisections)
        return X


def _columns(rule: Rule, space: Space) -> set[int]:
    """Those on which a rule's answer can depend."""
    if rule.arguments is None or space.names is None:
        return set(range(space.n_var))
    structure: Any = space.structure
    names = [one.mixture or one.name for one in structure.variables] if structure else space.names
    columns = {j for j, name in enumerate(names) if name in rule.arguments}
    for j, parent, _ in reversed(structure.conditions) if structure else ():
        columns |= {parent} if j in columns else set()
    return columns
