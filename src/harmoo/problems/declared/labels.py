"""What a problem's user calls its variables and results, for tables and figures."""

from dataclasses import dataclass, field

import numpy as np
from pymoo.core.problem import Problem

from harmoo.kernels.arrays import Matrix

#: A noisy objective has two more columns, such as "mass, estimated".
ESTIMATES = "estimated", "standard error"


@dataclass(frozen=True)
class Labels:
    """Names, units and signs, in plain values."""

    objectives: list[str]
    #: -1 for an objective that is maximised, and so is negated in pymoo's `F`; otherwise 1.
    signs: list[int]
    units: dict[str, str] = field(default_factory=dict)
    #: Whether the user gave the objectives their names.
    are_named: bool = False
    #: A model's least and greatest allowed value of some outputs, with None for an open side.
    limits: dict[str, list[float | None]] = field(default_factory=dict)
    #: For some of the outputs whose limits are equal: how far from that value they may be.
    tolerances: dict[str, float] | None = None
    #: Whether a model has rules, and so a last inequality, which is 0 for all that is simulated.
    has_rules: bool = False

    @classmethod
    def of(cls, problem: Problem) -> "Labels":
        """The problem's own labels, or else f1, f2 and so on."""
        own = getattr(problem, "labels", None)
        is_own = isinstance(own, cls) and len(own.objectives) == problem.n_obj
        return own if own and is_own else cls.numbered(problem.n_obj)

    @classmethod
    def numbered(cls, n_obj: int) -> "Labels":
        """f1, f2 and so on, all minimised."""
        return cls([f"f{k + 1}" for k in range(n_obj)], [1] * n_obj)

    @property
    def headings(self) -> list[str]:
        """The objectives' headings, if the user named them."""
        return list(map(self.heading, self.objectives)) if self.are_named else []

    def title(self, name: object) -> str:
        """A name with its unit, as in `mass [kg]`."""
        return f"{name} [{self.units[str(name)]}]" if name in self.units else str(name)

    def heading(self, name: object) -> str:
        """The title, and for a named objective which way is better: `mass [kg] (min)`."""
        if not (self.are_named and name in self.objectives):
            return self.title(name)
        sign = self.signs[self.objectives.index(str(name))]
        return f"{self.title(name)} ({'min' if sign > 0 else 'max'})"

    def results(self, count: int) -> list[str]:
        """What to call the values in pymoo's `F`, `G` and `H`, of which there are so many."""
        pairs = zip(self.objectives, self.signs, strict=True)
        names = [name if sign > 0 else f"minus {name}" for name, sign in pairs]
        sides = [
            x for x, (a, b) in self.limits.items() if a != b for end in (a, b) if end is not None
        ]
        equal = [name for name, (low, high) in self.limits.items() if low == high]
        names += [f"the relative excess of {name} over its limit" for name in sides + equal]
        if self.has_rules:
            names.insert(len(names) - len(equal), "the violation of the rules")
        return names + [f"constraint {k + 1}" for k in range(count - len(names))]

    def signed(self, F: Matrix) -> Matrix:
        """pymoo's objective values with the user's signs, or the reverse."""
        signed: Matrix = np.reshape(F, (-1, len(self.signs))) * self.signs + 0.0
        return signed
