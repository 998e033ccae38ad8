"""Differential evolution (Simon, chapter 12)."""

from dataclasses import KW_ONLY

import numpy as np

from harmoo.classics.base import Classic
from harmoo.core import NUMERIC, Batch, chance, checks, generate_init, option, parameter
from harmoo.kernels.arrays import Indices, Matrix, pick
from harmoo.kernels.moves.differential import binomial_mask

_MOST_NEARBY = 16


@generate_init
class ClassicDE(Classic):
    """Each member is crossed with a base plus scaled differences, and a better trial replaces it.

    Args:
        F: The scale of a difference.
        CR: The chance that "bin" takes a variable from the mutant.
        base: "rand", "best", "target", "target-to-best" or "either-or".
        differences: How many are added.
        crossover: "bin", or "L" for a run of the mutant's variables.
        scaling: "fixed"; or from half of `F` to one and a half, drawn for each mutant ("dither")
            or each variable ("jitter").
        integers: How whole numbers move: "round" the mutant, "round-step", by the "sign" of the
            difference, or to the "best" of up to 16 whole points around the mutant.
    """

    variable_types, proposal_state = NUMERIC, ("targets",)
    pop_size: int = 50
    _: KW_ONLY
    F: float = parameter(checks.number, default=0.4, tune=(0.1, 1.0), most=2)
    CR: float = chance(default=0.49)
    base: str = option("rand", "best", "target", "target-to-best", "either-or", default="rand")
    differences: int = parameter(checks.whole, default=1)
    crossover: str = option("bin", "L", default="bin")
    scaling: str = option("fixed", "dither", "jitter", default="fixed")
    integers: str = option("round", "round-step", "sign", "best", default="round")

    def propose(self) -> Matrix:
        rng, X, whole = self.random_state, self.members.X, self.space.discrete
        count, n = X.shape
        self.targets = np.arange(count)
        base, step = self._base_and_step()
        if self.integers in ("round-step", "sign"):
            step[:, whole] = (np.rint if self.integers == "round-step" else np.sign)(step[:, whole])
        if self.crossover == "bin":
            is_taken = binomial_mask(self.CR, X.shape, rng)
        else:
            first = pick(n, count, rng)[:, None]
            is_taken = (np.arange(n) - first) % n <= pick(n, count, rng)[:, None]
        trials = np.where(is_taken, base + step, X)
        if self.integers == "best" and whole.any():
            # Which whole numbers go up: each combination, or random ones of too many.
            ups = np.arange(2 ** min(whole.sum(), 5))[:, None] >> np.arange(whole.sum()) & 1
            if len(ups) > _MOST_NEARBY:
                ups = rng.integers(2, size=(_MOST_NEARBY, whole.sum()))
            self.targets, trials = self.targets.repeat(len(ups)), trials.repeat(len(ups), axis=0)
            part = trials[:, whole]
            trials[:, whole] = np.where(np.tile(ups, (count, 1)), np.ceil(part), np.floor(part))
        return np.where(whole, np.floor(trials + 0.5), trials)

    def _base_and_step(self) -> tuple[Matrix, Matrix]:
        rng, X = self.random_state, self.members.X
        a, *pairs = X[self.others(self.targets, 1 + 2 * self.differences)]
        shape = {"dither": (len(X), 1), "jitter": X.shape}.get(self.scaling)
        F = self.F * (0.5 + rng.random(shape)) if shape else self.F
        step = F * (np.sum(pairs[::2], axis=0) - np.sum(pairs[1::2], axis=0))
        best = X[self.order[0]]
        if self.base == "either-or":
            blend = (F + 1) / 2 * (pairs[0] + pairs[1] - 2 * a)
            return a, np.where(rng.random((len(X), 1)) < 0.5, step, blend)
        if self.base == "target-to-best":
            return X, step + F * (best - X)
        return {"rand": a, "best": best, "target": X}[self.base], step

    def absorb(self, batch: Batch, rows: Indices) -> None:
        self.replace_if_better(self.targets[rows], batch)
