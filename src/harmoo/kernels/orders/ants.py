"""The ant system's tours and pheromone (Simon, sections 10.2 and 10.4)."""

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.compiled import kernel


@kernel
def walk(
    tau: Matrix, visibility: Matrix, draws: Matrix, rule: Vector, is_symmetric: bool
) -> Indices:
    """A tour for each ant's draws, of the shape (ants, cities, 2).

    An edge weighs `tau ** alpha * sight`, and `rule` holds `alpha`, `q0`, `phi` and `tau0`. With
    `phi` above 0, each edge that is crossed has its `tau` changed at once.
    """
    alpha, q0, phi, tau0 = rule
    tours = np.empty(draws.shape[:2], np.intp)
    row, weights = np.empty(len(tau)), np.empty(len(tau))
    for ant in range(len(tours)):
        tour, n = tours[ant], len(tau)
        tour[:] = np.arange(n)  # Behind the cities so far stand those that are not yet visited.
        for k in range(n):
            chosen = int(draws[ant, 0, 0] * n)
            if k > 0:
                here, total, chosen = tour[k - 1], 0.0, k
                # Reading a large matrix's whole row in order is quicker than picking from it.
                for j in range(n):
                    pheromone = tau[here, j] if alpha == 1 else tau[here, j] ** alpha
                    row[j] = pheromone * visibility[here, j]
                for j in range(k, n):
                    weights[j] = row[tour[j]]
                    total += weights[j]
                    chosen = j if weights[j] > weights[chosen] else chosen
                if draws[ant, k, 0] >= q0 and total > 0:
                    chosen, left = k, draws[ant, k, 1] * total - weights[k]
                    while left >= 0 and chosen < n - 1:
                        chosen += 1
                        left -= weights[chosen]
            tour[k], tour[chosen] = tour[chosen], tour[k]
        # An ant crosses no edge twice, so it makes no difference that its own changes come last.
        for k in range(n if phi > 0 else 0):
            a, b = tour[k - 1], tour[k]
            tau[a, b] += phi * (tau0 - tau[a, b])
            if is_symmetric:
                tau[b, a] = tau[a, b]
    return tours


def deposit(
    tau: Matrix, tours: Indices, amounts: Vector, is_symmetric: bool, kept: float = 1
) -> None:
    """Add an amount to the edges of each tour, of whose pheromone the share `kept` stays."""
    tails, heads = tours, np.roll(tours, -1, axis=1)
    for edges in [(tails, heads), (heads, tails)][: 1 + is_symmetric]:
        tau[edges] *= kept
        np.add.at(tau, edges, amounts[:, None])
