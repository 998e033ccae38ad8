"""How far to go along a step."""

import numpy as np

from harmoo.operators.arrays import Vector

#: The trials that may be spent on bettering one that is good enough.
REFINEMENTS = 3


class LineSearch:
    """Trials at shares of a step, whose slope promises a certain fall for the whole of it.

    A trial costs one evaluation and new slopes cost many, so it comes close to the lowest point.
    """

    def __init__(self, promise: float) -> None:
        self.promise = max(promise, 0.0)
        #: The best trial that is good enough; while there is none, the shortest, and a fall of 0.
        self.share, self.fall = 1.0, 0.0
        self.measured, self.refinements_left = 0.0, REFINEMENTS

    def is_enough(self, share: float, fall: float) -> bool:
        """Armijo's condition."""
        return bool(1e-4 * share * self.promise < fall < np.inf)

    def add(self, shares: Vector, falls: Vector) -> int | None:
        """Take in some trials, and say which is the new best, if any."""
        good = [row for row, share in enumerate(shares) if self.is_enough(share, falls[row])]
        row = max(good, key=falls.item, default=None)
        if row is not None and falls[row] > self.fall:
            self.refinements_left -= self.fall > 0
            self.share, self.fall, self.measured = shares[row], falls[row], falls[row]
            return row
        if self.fall > 0:
            self.refinements_left = 0
        else:
            self.share, self.measured = shares.min(), falls[shares.argmin()]
        return None

    def next_share(self) -> float | None:
        """The lowest point of the parabola through the slope and that trial, if it is worth one."""
        expected = self.share * self.promise
        shortfall = expected - self.measured
        factor = expected / shortfall / 2 if shortfall > 0 else np.inf if self.fall else 0.0
        if self.fall == 0:
            return self.share * min(max(factor, 0.05), 0.5)
        is_worth = self.refinements_left > 0 and not 0.5 < factor < 2
        return self.share * min(factor, 10.0) if is_worth else None
