"""School buses, after Geem, Lee and Park (2005)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem
from scipy.spatial.distance import cdist

from harmoo.core import checks
from harmoo.kernels.arrays import Matrix, Vector

MAX_STOPS = 16


class SchoolBus(Problem):
    """Each variable names the bus of one stop. A bus takes its quickest way from depot to school.

    The cost is that of the buses in use and of their minutes. The two constraints are the pupils
    over capacity and the minutes over the limit. The paper's network is not published, so the
    default is one of ours, with ten stops.

    Args:
        times: Minutes between places: the depot, the stops, and last the school.
        pupils: How many wait at each stop.
        buses: How many there are.
        capacity: The pupils that one takes.
        time_limit: The minutes that one may drive.
        bus_cost: What using one costs, in minutes.
    """

    def __init__(
        self,
        times: ArrayLike | None = None,
        pupils: ArrayLike | None = None,
        *,
        buses: int = 4,
        capacity: float = 45,
        time_limit: float = 32,
        bus_cost: float = 100,
    ) -> None:
        if times is None and pupils is None:
            rng = np.random.default_rng(0)
            places = np.vstack([[0, 6], 12 * rng.random((10, 2)), [12, 6]])
            times, pupils = np.ceil(cdist(places, places)), rng.integers(5, 21, 10)
        self.pupils, minutes = np.array(pupils, float), np.array(times, float)
        stops = self.pupils.size
        if not (
            self.pupils.ndim == 1 and 1 <= stops <= MAX_STOPS and minutes.shape == (stops + 2,) * 2
        ):
            raise ValueError(
                f"give pupils for 1 to {MAX_STOPS} stops, and square times with two more rows; "
                f"got the shapes {self.pupils.shape} and {minutes.shape}"
            )
        self.buses, self.quickest = checks.whole("buses", buses), _quickest(minutes)
        self.capacity = checks.number("capacity", capacity)
        self.time_limit = checks.number("time_limit", time_limit)
        self.bus_cost = checks.number("bus_cost", bus_cost)
        super().__init__(n_var=stops, n_obj=1, n_ieq_constr=2, xl=0, xu=buses - 1, vtype=int)

    def _evaluate(self, X: Matrix, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        serves = np.rint(X)[:, None, :] == np.arange(self.buses)[:, None]
        minutes = self.quickest[serves @ 2 ** np.arange(self.n_var)]
        out["F"] = self.bus_cost * serves.any(axis=2).sum(axis=1) + minutes.sum(axis=1)
        excess = serves @ self.pupils - self.capacity, minutes - self.time_limit
        out["G"] = np.maximum(excess, 0).sum(axis=2).T


def _quickest(times: Matrix) -> Vector:
    """Held and Karp's minutes for each set of stops, which is written as bits."""
    stops = len(times) - 2
    bits = 2 ** np.arange(stops)
    # By the set of stops visited, and the last of them.
    ends = np.full((2**stops, stops), np.inf)
    ends[bits, np.arange(stops)] = times[0, 1:-1]
    for visited in range(1, len(ends)):
        new = np.flatnonzero(visited & bits == 0)
        ends[visited | bits[new], new] = (ends[visited, :, None] + times[1:-1, 1 + new]).min(axis=0)
    return np.append(0.0, (ends[1:] + times[1:-1, -1]).min(axis=1))
