"""A line search with Armijo's condition and quadratic interpolation.

Nocedal and Wright (2006), chapter 3. Unlike theirs, it refines a step that is sufficient.
"""

import numpy as np

from harmoo.kernels.arrays import Vector

#: The trials that may be spent on bettering one that is sufficient.
REFINEMENTS = 3


class LineSearch:
    """Trials at multiples `alpha` of a step, for the whole of which a decrease is `predicted`.

    A trial costs one evaluation and a new gradient many, so it comes close to the lowest point.
    """

    def __init__(self, predicted: float) -> None:
        self.predicted = max(predicted, 0.0)
        #: The best sufficient trial; while there is none, the shortest, with a decrease of 0.
        self.alpha, self.decrease = 1.0, 0.0
        self.measured, self.refinements_left = 0.0, REFINEMENTS

    def is_sufficient(self, alpha: float, decrease: float) -> bool:
        """Armijo's condition."""
        return bool(1e-4 * alpha * self.predicted < decrease < np.inf)

    def add(self, alphas: Vector, decreases: Vector) -> int | None:
        """Take in some trials, and say which is the new best, if any."""
        good = [
            row for row, alpha in enumerate(alphas) if self.is_sufficient(alpha, decreases[row])
        ]
        row = max(good, key=decreases.item, default=None)
        if row is not None and decreases[row] > self.decrease:
            self.refinements_left -= self.decrease > 0
            self.alpha, self.decrease, self.measured = alphas[row], decreases[row], decreases[row]
            return row
        if self.decrease > 0:
            self.refinements_left = 0
        else:
            self.alpha, self.measured = alphas.min(), decreases[alphas.argmin()]
        return None

    def next_alpha(self) -> float | None:
        """The lowest point of the parabola through the slope and that trial, if it is worth one."""
        expected = self.alpha * self.predicted
        shortfall = expected - self.measured
        factor = expected / shortfall / 2 if shortfall > 0 else np.inf if self.decrease else 0.0
        if self.decrease == 0:
            return self.alpha * min(max(factor, 0.05), 0.5)
        is_worth = self.refinements_left > 0 and not 0.5 < factor < 2
        return self.alpha * min(factor, 10.0) if is_worth else None
