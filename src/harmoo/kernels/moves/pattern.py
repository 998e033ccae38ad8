"""Hooke-Jeeves pattern searches that run side by side."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.box import Box
from harmoo.kernels.fronts.ranking import dominates


class PatternSearch:
    """One search from each row of `X`, as a state machine: `probes`, `observe`, until `done`.

    A search explores `+step` and `-step` in each coordinate at once, and moves to a probe that
    dominates. The sum of all the steps that did is its pattern, which it then follows for as long
    as that dominates. When no probe does, the step shrinks, at most `k_max` times.
    """

    def __init__(
        self, X: Matrix, F: Matrix, CV: Vector, box: Box, step: float, k_max: int, width: int
    ) -> None:
        """`step` is a fraction of the range; `width` caps the coordinates explored at a time."""
        self.X, self.F, self.CV = X.copy(), F.copy(), CV.copy()
        self.box, self.width = box, width
        self.steps = np.full(len(X), step)
        self.shrinks_left = np.full(len(X), k_max)
        self.following = np.zeros(len(X), bool)
        self.patterns, self.targets = np.zeros_like(X), np.zeros_like(X)
        self.owners: Indices = np.empty(0, np.intp)

    @property
    def done(self) -> bool:
        """Whether every search has run out of shrinks."""
        return bool((self.shrinks_left < 0).all())

    def probes(self, rng: Generator) -> Matrix:
        """The next points of all running searches."""
        running = np.flatnonzero(self.shrinks_left >= 0).tolist()
        groups = [self.targets[[i]] if self.following[i] else self._around(i, rng) for i in running]
        self.owners = np.repeat(running, [len(group) for group in groups])
        return self.box.clip(np.concatenate(groups))

    def _around(self, i: int, rng: Generator) -> Matrix:
        axes = rng.permutation(self.box.n_var)[: self.width]
        reach = self.steps[i] * self.box.span[axes]
        offsets = np.zeros((len(axes), self.box.n_var))
        offsets[np.arange(len(axes)), axes] = np.where(
            self.box.discrete[axes], np.ceil(reach), reach
        )
        probes = self.box.clip(self.X[i] + np.concatenate([offsets, -offsets]))
        # On a bound, half the probes are clipped back onto the point itself.
        moved = (probes != self.X[i]).any(axis=1)
        return probes[moved] if moved.any() else probes[:1]

    def observe(
        self, rows: Indices, X: Matrix, F: Matrix, CV: Vector, rng: Generator
    ) -> dict[int, int]:
        """Take the results of these rows of the last `probes`. A missing probe has failed.

        Returns the searches that moved, each with the result that it moved to.
        """
        moves = {}
        owners = self.owners[rows]
        better = dominates(F, CV, self.F[owners], self.CV[owners])
        for i in np.unique(self.owners):
            wins = np.flatnonzero(better & (owners == i))
            if len(wins):
                win = wins[np.lexsort((*F[wins].T, CV[wins]))[0]]
                self._advance(i, X[wins], X[win])
                self.F[i], self.CV[i] = F[win], CV[win]
                moves[int(i)] = int(win)
            elif self.following[i]:
                self.following[i] = False
            else:
                self.steps[i] *= rng.random()
                self.shrinks_left[i] -= 1
        return moves

    def _advance(self, i: int, winners: Matrix, best: Vector) -> None:
        if not self.following[i]:
            self.patterns[i] = (winners - self.X[i]).sum(axis=0)
        # Several steps that each won alone have yet to be tried together.
        self.targets[i] = (self.X[i] if len(winners) > 1 else best) + self.patterns[i]
        self.X[i] = best
        self.following[i] = not np.array_equal(self.box.clip(self.targets[i]), best)
