"""Improvisation about a leading member, for the robust presets. The rules are our own."""

import numpy as np
from numpy.random import Generator

from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.box import Box
from harmoo.kernels.compiled import inlined, kernel
from harmoo.kernels.moves.harmony import BANDWIDTH, HMCR, N_DRAWS, PAR

#: With capped rates, so many variables keep the full chance to be drawn anew, and to be adjusted.
MOST_DRAWN, MOST_ADJUSTED = 4, 10
#: A flip is a large step, so a bit is adjusted this much less often.
BIT_SHARE = 1 / 3


def capped(rates: Matrix, box: Box) -> Matrix:
    """Rates at which the number of changed variables does not grow with the number of all."""
    rates, n = rates.copy(), box.n_var
    rates[HMCR] = 1 - (1 - rates[HMCR]) * min(1, MOST_DRAWN / n)
    rates[PAR] *= min(1, MOST_ADJUSTED / n)
    if box.has_discrete:
        rates[PAR, box.discrete & (box.span == 1)] *= BIT_SHARE
    return rates


def improvise_guided(
    memory: Matrix,
    leaders: Indices,
    mates: Indices,
    box: Box,
    rates: Matrix,
    lead: float,
    decades: float,
    rng: Generator,
) -> Matrix:
    """A harmony for each leader, which differs from it.

    A copied variable is the leader's with the chance `lead`, and otherwise that of a random one of
    its row of `mates`. The bandwidth is multiplied by `10 ** uniform(-decades, decades)`.
    """
    draws = rng.random((len(leaders), N_DRAWS * box.n_var + 2))
    return _improvise(memory, leaders, mates, draws, box.table, rates, lead, decades)


@kernel
def _improvise(
    memory: Matrix,
    leaders: Indices,
    mates: Indices,
    draws: Matrix,
    box: Matrix,
    rates: Matrix,
    lead: float,
    decades: float,
) -> Matrix:
    n_var, n_mates = memory.shape[1], mates.shape[1]
    X = np.empty((len(leaders), n_var))
    for i in range(len(X)):
        leader, row, is_copy = leaders[i], i % len(mates), True
        for j in range(n_var):
            hmcr, source, pitch = rates[HMCR, j], draws[i, N_DRAWS * j], draws[i, N_DRAWS * j + 1]
            if source < hmcr:
                # Within the branch that a draw has chosen it is still uniform.
                share = max(source / hmcr - lead, 0.0) / (1 - lead + 1e-300)
                mate = mates[row, min(int(share * n_mates), n_mates - 1)]
                x = memory[mate if share > 0 else leader, j]
                if pitch < rates[PAR, j]:
                    x = _adjusted(x, pitch / rates[PAR, j], rates[BANDWIDTH, j], decades, box, j)
            else:
                drawn = (source - hmcr) / (1 - hmcr) * (box[1, j] - box[0, j] + box[2, j])
                x = box[0, j] + (np.floor(drawn) if box[2, j] else drawn)
            X[i, j] = x = min(max(x, box[0, j]), box[1, j])
            is_copy &= x == memory[leader, j]
        if is_copy:
            j = int(draws[i, -2] * n_var)
            x = _adjusted(X[i, j], draws[i, -1], rates[BANDWIDTH, j], decades, box, j)
            X[i, j] = min(max(x, box[0, j]), box[1, j])
    return X


@inlined
def _adjusted(x: float, u: float, bandwidth: float, decades: float, box: Matrix, j: int) -> float:
    """The draw's first digits give the step, and its further ones the scale."""
    step = bandwidth * (2 * u - 1) * 10.0 ** (decades * (2 * (u * 4096 % 1) - 1))
    if not box[2, j]:
        return float(x + step)
    if box[1, j] - box[0, j] == 1:
        return float(box[0, j] + box[1, j] - x)
    return float(x + np.copysign(max(np.ceil(abs(step)), 1.0), u - 0.5))
