"""Global and local surrogates of the evaluated points, and trust regions.

A trust region is a box about a best point, shaped by the length scales, as in TuRBO (Eriksson et
al., 2019). Its size follows the distance to that point's neighbours, and not a count of successes.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from harmoo.algorithms.frugal.surrogates.gp import squared_differences
from harmoo.algorithms.frugal.surrogates.one_hot import OneHot
from harmoo.algorithms.frugal.surrogates.outputs import FAILURE, outputs_of
from harmoo.algorithms.frugal.surrogates.surrogate import Regressors, Surrogate
from harmoo.core import Batch, Space
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.box import Box
from harmoo.kernels.fronts.hypervolume import distinct_ranks
from harmoo.kernels.fronts.neighbours import farthest_points

#: The most points that one model learns from, and the most among which they are chosen.
MOST_POINTS, MOST_CONSIDERED = 120, 2000
#: Thinned points lie this share of each range apart.
LEAST_GAP = 0.03


class SurrogateBuilder:
    """Models of everything that has been evaluated: of the whole box, or of one neighbourhood.

    Args:
        space: The variables.
        log: The evaluated points.
        n_eq: How many of the constraints are equalities.
        thetas: The last fit of each kind of model. New fits start from these, and replace them.
        regressors: What makes the models' regressors, from the `sources` of their outputs.
    """

    def __init__(
        self,
        space: Space,
        log: Batch,
        n_eq: int,
        thetas: dict[str, Matrix],
        regressors: Callable[[Indices], Regressors] | None = None,
    ) -> None:
        self.space, self.log, self.n_eq, self.thetas = space, log, n_eq, thetas
        self.is_unordered = space.is_unordered
        #: Those, and bits.
        self.is_choice = space.is_unordered | (space.discrete & (space.span == 1))
        self.scale = scale_of(space)
        self.real = space.real
        self.U = self.to_unit(log.X)
        self.Y, self.sources = outputs_of(log.F, log.CV, log.GH, n_eq)
        self.one_hot = OneHot(np.where(self.is_unordered, space.span + 1, 0).astype(np.intp))
        self.regressors = regressors(self.sources) if regressors else None

    def to_unit(self, X: Matrix) -> Matrix:
        """The coordinates of the models."""
        return (X - self.space.lower) / self.scale

    def from_unit(self, U: Matrix) -> Matrix:
        """The inverse of `to_unit`."""
        return self.space.conform(self.space.lower + U * self.scale)

    def global_model(self, rng: Generator, most: int = MOST_POINTS) -> Surrogate:
        """A model of the whole box. Of too many points, it takes good ones that are far apart."""
        if len(self.U) <= most:
            return self._model("global", np.arange(len(self.U)))
        return self._model("global", best_apart(self.U, self.log, most, rng))

    def thinned(self, best: int) -> Indices:
        """This row first, and then others without those that crowd together."""
        rows = np.append(best, np.delete(np.arange(len(self.U)), best)[-MOST_CONSIDERED:])
        least = LEAST_GAP**2 * len(self.space.free)
        return rows[farthest_points(self.U[rows], np.ones(len(rows)), MOST_POINTS, least)]

    def target_model(self, rows: Indices, share: float) -> Surrogate:
        """A model in which the one objective has a limit: a target below its first value.

        The gap is `share` of that value's distance from the median. A limit keeps the warping from
        taking the best value for nearly the least possible.
        """
        Y = self.Y[rows]
        Y[:, 0] -= Y[0, 0] - share * abs(np.nanmedian(Y[:, 0]) - Y[0, 0])
        return self._model("target", rows, Y)

    def trust_region(self, row: int, global_model: Surrogate) -> tuple[Surrogate, Box]:
        """A local model of the points nearest to one of them, and its trust region.

        Nearness is by the global length scales. The region shrinks as points gather.
        """
        n_obj, (n, d), coded = self.log.F.shape[1], self.U.shape, self.one_hot(self.U)
        shares = global_model.inverse_squares / global_model.inverse_squares.sum(
            axis=1, keepdims=True
        )
        metric = (shares[:n_obj].mean(axis=0) + shares.mean(axis=0)) / 2 + 0.1 / d
        squares = squared_differences(coded[[row]], coded)[0] @ metric
        nearest = squares.argsort(kind="stable")[:MOST_POINTS]
        # Labels say so little that the edge of a region that fails takes all of them to place.
        count = max(2 * d + 8, n // 4)
        if np.count_nonzero(self.Y[nearest[:count]][:, self.sources == FAILURE] > 0) < 2:
            nearest = nearest[:count]
        reach = np.sqrt(squares[nearest[: d + 3][-1]] / metric[:d] / d) * self.scale
        reach = np.where(self.space.discrete, np.maximum(np.round(reach), 1), reach)
        reach = np.where(self.is_unordered, self.space.span, reach)
        lower, upper = self.space.clip(self.log.X[row] + np.array([-reach, reach]))
        model = global_model if len(nearest) == n else self._model("local", nearest)
        return model, Box(lower, upper, self.space.discrete)

    def _model(self, kind: str, rows: Indices, limited: Matrix | None = None) -> Surrogate:
        has_limit = (np.arange(len(self.sources)) >= self.log.F.shape[1]) | (limited is not None)
        surrogate = Surrogate(
            self.U[rows],
            self.Y[rows] if limited is None else limited,
            has_limit,
            self.thetas.get(kind),
            next(iter(np.flatnonzero(self.sources == FAILURE).tolist()), None),
            self.one_hot,
            self.regressors,
        )
        self.thetas[kind] = surrogate.thetas
        return surrogate


def scale_of(space: Space) -> Vector:
    """The unit of each variable in a model. Two options without an order are 1 or more apart."""
    return np.where(space.is_unordered | (space.span == 0), 1.0, space.span)


def best_apart(U: Matrix, results: Batch, count: int, rng: Generator) -> Indices:
    """Good points that lie far apart, with the best first."""
    ranks = distinct_ranks(results.F, results.CV)
    order = np.lexsort((rng.random(len(ranks)), ranks))
    rows = order[np.unique(np.geomspace(1, len(order), MOST_CONSIDERED).astype(np.intp)) - 1]
    return rows[farthest_points(U[rows], 1 / (ranks[rows] + 1), count)]
