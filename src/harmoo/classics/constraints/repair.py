"""Genocop III's repair and the decoder of convex regions (Simon, section 19.3)."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.classics.base import beats
from harmoo.core import NUMERIC, ArrayAlgorithm, Batch, Parameter, chance, checks, generate_init
from harmoo.kernels.arrays import NO_ROWS, Indices, Matrix, pick
from harmoo.kernels.fronts.survival import rank_and_truncate
from harmoo.wrappers.transforming import Transforming


class Repairing(Transforming):
    """Each point of the inner algorithm takes the results of another, which takes rounds to find.

    Until a feasible point is known, points are evaluated as they are.
    """

    variable_types, is_sequential = NUMERIC, True
    tries = Parameter(checks.whole)

    def attempts(self) -> Matrix:
        """A point to evaluate for each of the `open` rows of `asked`."""
        raise NotImplementedError

    def settle(self, batch: Batch, rows: Indices) -> Indices:
        """Take the results for these rows of `asked`, and return those that stay open."""
        raise NotImplementedError

    def start(self) -> None:
        super().start()
        self.open: Indices = NO_ROWS

    def propose(self) -> Matrix:
        if len(self.open) == 0:
            self.asked, self.round = self.ask_inner().copy(), 0
            self.open, self.answers = np.arange(len(self.asked)), dict[int, Batch]()
        return self.attempts()

    def answer(self, rows: Indices, batch: Batch) -> None:
        """Let these results stand for these rows of `asked`."""
        self.answers |= {row: batch[np.array([k])] for k, row in enumerate(rows.tolist())}

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.open, self.round = self.settle(batch, self.open[rows]), self.round + 1
        if len(self.open) == 0:
            answered = np.array(sorted(self.answers), np.intp)
            told = self.to_inner(sum((self.answers[row] for row in answered), self.empty))
            told.X[:] = self.asked[answered]
            self.tell_inner(told, answered, self.tickets)


@generate_init
class GenocopIII(Repairing):
    """Any algorithm, whose infeasible points take the values of feasible ones toward references.

    Args:
        rho: The chance that the feasible point also takes the infeasible one's place.
        tries: The most for one point. After them, it takes a reference's value.
    """

    proposal_state = ("tickets", "guides")
    algorithm: ArrayAlgorithm
    _: KW_ONLY
    rho: float = chance(default=0.2)
    tries: int = 10

    def start(self) -> None:
        super().start()
        self.references = self.members[self.members.CV <= 0]

    def attempts(self) -> Matrix:
        rng, X = self.random_state, self.asked[self.open]
        self.guides = pick(len(self.references), len(self.asked), rng)
        if self.round == 0:
            return X
        references = self.references.X[self.guides[self.open]]
        return references + rng.random((len(X), 1)) * (X - references)

    def settle(self, batch: Batch, rows: Indices) -> Indices:
        is_feasible = batch.CV <= 0
        found, done, left = batch[is_feasible], rows[is_feasible], rows[~is_feasible]
        if self.round == 0:
            self.answer(rows, batch)
            self.asked[rows], both = batch.X, self.references + found
            if len(both):
                self.references = both[rank_and_truncate(both.F, both.CV, self.pop_size, True)]
            return left if len(self.references) else left[:0]
        self.answer(done, found)
        is_taken = self.random_state.random(len(done)) < self.rho
        self.asked[done[is_taken]] = found.X[is_taken]
        is_better = beats(found, self.references[self.guides[done]])
        self.references[self.guides[done[is_better]]] = found[is_better]
        if self.round < self.tries:
            return left
        self.answer(left, self.references[self.guides[left]])
        return left[:0]


@generate_init
class Decoder(Repairing):
    """Any algorithm on codes, each of which stands for a point of a convex feasible region.

    A code's direction from the centre picks a point on the box's surface. Its distance picks a
    share of the feasible way there, from the best point of the first that are feasible.

    Args:
        tries: The halvings that find where that way ends. Each is an evaluation.
    """

    algorithm: ArrayAlgorithm
    _: KW_ONLY
    tries: int = 8

    def start(self) -> None:
        super().start()
        self.origin: Matrix | None = None

    def propose(self) -> Matrix:
        if self.origin is None and len(self.open) == 0 and self.best.CV[0] <= 0:
            self.origin = self.space.to_unit(self.best.X[:1])
            self.restart_inner()  # Its members are points, and from here on it needs codes.
        return super().propose()

    def attempts(self) -> Matrix:
        if self.origin is None:
            return self.asked
        codes = 2 * self.space.to_unit(self.asked) - 1
        codes[:, self.space.span == 0] = 0
        shares = np.abs(codes).max(axis=1, keepdims=True)
        ways = (1 + codes / np.maximum(shares, 1e-300)) / 2 - self.origin
        if self.round == 0:
            #: Each way is known to be feasible this far, and is still in doubt for this much more.
            self.reach, self.doubt = np.zeros(len(codes)), np.full(len(codes), 2.0)
        along = np.where(self.doubt > 0, self.reach + self.doubt / 2, self.reach * shares[:, 0])
        return self.space.from_unit(self.origin + along[:, None] * ways)[self.open]

    def settle(self, batch: Batch, rows: Indices) -> Indices:
        is_final = np.ones(len(rows), bool) if self.origin is None else self.doubt[rows] == 0
        self.answer(rows[is_final], batch[is_final])
        if self.origin is not None:
            self.doubt[rows] /= 2
            self.reach[rows] += self.doubt[rows] * (batch.CV <= 0)
            self.doubt[(self.reach == 1) | (self.round >= self.tries)] = 0
        return np.extract(~is_final, rows)
