"""The travelling salesman."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem
from scipy.spatial.distance import cdist

from harmoo.core import checks
from harmoo.core.points.orderings import PERMUTATION, as_orderings
from harmoo.kernels.arrays import Matrix
from harmoo.problems.routes.tsplib import read_tsplib


class Tour(Problem):
    """The shortest closed tour of all cities. A point is their order, counted from 0.

    Args:
        *distances: For each objective a square matrix, whose entry `i, j` is the distance from `i`
            to `j`, or the path of a TSPLIB file.
        coordinates: Each city's place on a map. By default those of the first file that has any.

    >>> Tour([[0, 1, 4], [1, 0, 2], [4, 2, 0]]).evaluate(np.array([0, 1, 2]))
    array([7.])
    """

    def __init__(
        self, *distances: ArrayLike | str | PathLike[str], coordinates: ArrayLike | None = None
    ) -> None:
        if len(distances) == 1 and _is_several(given := distances[0]):
            distances = tuple(given)  # type: ignore[arg-type]
        if not distances:
            raise TypeError("Tour needs a matrix of distances, or a TSPLIB file")
        read = [
            read_tsplib(Path(x)) if isinstance(x, str | PathLike) else (x, None) for x in distances
        ]
        self.distances = [_checked(D) for D, _ in read]
        if len(sizes := {len(D) for D in self.distances}) > 1:
            raise ValueError(f"all objectives must have the same cities, got {sorted(sizes)}")
        maps = [one for one in (coordinates, *(points for _, points in read)) if one is not None]
        n, self.coordinates = sizes.pop(), np.array(maps[0], float) if maps else None
        if self.coordinates is not None and self.coordinates.shape != (n, 2):
            raise ValueError(
                f"coordinates must have the shape ({n}, 2), got {self.coordinates.shape}"
            )
        super().__init__(n_var=n, n_obj=len(read), xl=0, xu=n - 1, vtype=PERMUTATION)

    def _evaluate(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        tours = as_orderings(X)
        edges = tours * self.n_var + np.roll(tours, -1, axis=1)
        out["F"] = np.column_stack([D.take(edges).sum(axis=1) for D in self.distances])


def random_tour(n_var: int = 50, n_obj: int = 1, seed: int = 0) -> Tour:
    """Cities drawn in the unit square, anew for each objective."""
    shape = checks.whole("n_obj", n_obj), checks.whole("n_var", n_var, least=2), 2
    maps = np.random.default_rng(seed).random(shape)
    return Tour(*(cdist(points, points) for points in maps), coordinates=maps[0])


def distances_of(problem: Problem, user: str) -> Matrix:
    """The first matrix of a `Tour`, or that of pymoo's salesman, for a `user` that needs one."""
    D = getattr(problem, "distances", [getattr(problem, "D", None)])[0]
    if not (isinstance(D, np.ndarray) and D.shape == (problem.n_var,) * 2):
        raise ValueError(
            f"{user} needs the distances of a Tour, or of pymoo's TravelingSalesman; "
            "for other problems use Ensemble"
        )
    if (D < 0).any():
        raise ValueError(f"{user} needs distances of 0 or more; use Ensemble")
    return np.ascontiguousarray(D, float)


def coordinates_of(problem: Problem) -> Matrix | None:
    """The cities' places, if the problem is a tour that has them."""
    points = getattr(problem, "coordinates", getattr(problem, "cities", None))
    return points if isinstance(points, np.ndarray) and points.shape == (problem.n_var, 2) else None


def _is_several(given: Any) -> bool:
    is_list = isinstance(given, list | tuple | np.ndarray) and len(given) > 0
    return is_list and (isinstance(given[0], str | PathLike) or np.ndim(given[0]) == 2)


def _checked(given: Any) -> Matrix:
    D = np.array(given, float, order="C")
    if D.ndim != 2 or D.shape[0] != D.shape[1] or len(D) < 2:
        raise ValueError(
            f"distances must be a square matrix of 2 cities or more, got the shape {D.shape}; "
            "for points, give scipy.spatial.distance.cdist(points, points)"
        )
    np.fill_diagonal(D, 0)
    for i, j in np.argwhere(~np.isfinite(D))[:1]:
        raise ValueError(
            f"the distance from {i} to {j} is {D[i, j]}; for no road, use a large number"
        )
    return D
