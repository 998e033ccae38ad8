"""Stochastic hill climbing in four forms (Simon, section 2.6)."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.classics.base import beats
from harmoo.classics.local.neighbours import redrawn
from harmoo.classics.local.single_point import SinglePoint
from harmoo.core import ANY_TYPE, Batch, checks, generate_init, option, optional, parameter
from harmoo.kernels.arrays import Indices, Matrix, pick
from harmoo.kernels.fronts.ranking import best_first


@generate_init
class HillClimber(SinglePoint):
    """One point whose variables are drawn anew, and which moves only to a better one.

    Args:
        pop_size: The random points whose best it starts from.
        form: "random-mutation" tries one random variable, and "adaptive" each with the chance `p`.
            "steepest-ascent" tries each in turn and takes the best, and "next-ascent" takes each
            that is better at once. These two restart at random after a sweep without a move.
        p: For "adaptive". By default one over the variables. At least one changes.
    """

    variable_types, stays_in_bounds = ANY_TYPE, False
    proposal_state = ("is_restart", "ends_sweep")
    pop_size: int = 10
    _: KW_ONLY
    form: str = option(
        "random-mutation", "adaptive", "steepest-ascent", "next-ascent", default="random-mutation"
    )
    p: float | None = parameter(optional(checks.probability), default=None)

    def __post_init__(self) -> None:
        self.check()

    def check(self) -> None:
        if self.p is not None and self.form != "adaptive":
            raise ValueError('p goes with form="adaptive"')

    @property
    def batch_size(self) -> int:
        is_sweep = self.form == "steepest-ascent" and hasattr(self, "space")
        return max(len(self.space.free), 1) if is_sweep else 1

    def start(self) -> None:
        super().start()
        #: The next variable of "next-ascent".
        self.turn = 0
        self.has_moved = self.is_stuck = False

    def propose(self) -> Matrix:
        rng, free, X = self.random_state, self.space.free, self.members.X[[self.current]]
        self.is_restart, self.ends_sweep = self.is_stuck or len(free) == 0, False
        if self.is_restart:
            self.is_stuck, self.turn = False, 0
            return self.random_points(1)
        if self.form == "steepest-ascent":
            self.ends_sweep = True
            return redrawn(X[0], free, self.space, rng)
        if self.form == "next-ascent":
            places, self.turn = free[[self.turn]], (self.turn + 1) % len(free)
            self.ends_sweep = self.turn == 0
        elif self.form == "adaptive":
            places = free[rng.random(len(free)) < (1 / len(free) if self.p is None else self.p)]
        else:
            places = free[:0]
        for place in places if len(places) else free[pick(len(free), 1, rng)]:
            X = redrawn(X[0], np.array([place]), self.space, rng)
        return X

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if len(batch) == 0:
            return
        best = batch[best_first(batch.F, batch.CV)[:1]]
        if self.is_restart or beats(best, self.members[np.array([self.current])])[0]:
            self.members.copy_row(self.current, best, 0)
            self.has_moved = not self.is_restart
        # A sweep's results may come in parts, and it is judged when its last variable is in.
        if self.ends_sweep and rows[-1] == self.batch_size - 1:
            self.is_stuck, self.has_moved = not self.has_moved, False
