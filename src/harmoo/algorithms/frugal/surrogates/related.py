"""Results of a related model as regressors: hierarchical kriging (Han and Görtz, 2012).

A surrogate of the related results, times a factor `rho`, is the mean of the true results' process.
The likelihood sets `rho` for each output and each fit, and leaves it at 0 unless it explains much.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from pymoo.core.individual import Individual
from pymoo.core.problem import Problem

from harmoo.algorithms.frugal.surrogates.builder import SurrogateBuilder, best_apart
from harmoo.algorithms.frugal.surrogates.outputs import FAILURE
from harmoo.algorithms.frugal.surrogates.surrogate import Surrogate
from harmoo.core import Batch, Space
from harmoo.core.points.batch import violation
from harmoo.core.points.individuals import DECLARED_BY, is_blank
from harmoo.kernels.arrays import Indices, Matrix

#: The most related results that are learnt from.
MOST_RELATED = 300
#: A surrogate that explains less than this of its results, each left out in turn, has no use.
LEAST_Q2 = 0.2
#: How many of the best related designs are kept, for the initial design and as seeds of searches.
N_PROMISING = 10


class RelatedResults:
    """Their surrogate, which is fitted once, and their most promising designs.

    `has_pattern` says whether that surrogate can predict any objective.
    """

    def __init__(self, space: Space, results: Batch, n_eq: int, rng: Generator) -> None:
        builder = SurrogateBuilder(space, results, n_eq, {})
        self.model, self.sources = builder.global_model(rng, MOST_RELATED), builder.sources
        is_useful = self.model.q2s >= LEAST_Q2
        self.sources = np.where(is_useful, self.sources, FAILURE)
        self.has_pattern = bool(is_useful[: results.F.shape[1]].any())
        rows = best_apart(builder.U, results, N_PROMISING, rng)
        self.promising = space.conform(results.X[rows])

    def regressors(self, sources: Indices) -> "RelatedRegressors":
        """For a surrogate whose outputs are these columns of the results."""
        matches = (sources[:, None] == self.sources) & (self.sources != FAILURE)
        return RelatedRegressors(self.model, matches)


class RelatedRegressors:
    """An output's related prediction, warped and plain, since its own warping may be either."""

    def __init__(self, model: Surrogate, matches: Matrix) -> None:
        self.model, self.matches = model, matches.astype(float)

    def __call__(self, U: Matrix) -> Matrix:
        Z = self.model.predict(U)[0]
        return np.asarray(self.matches @ np.stack([Z, self.model.warps.undo(Z)], axis=2))

    def gradients(self, U: Matrix) -> Matrix:
        Z, _, gradients, _ = self.model.linearise(U)
        both = np.stack([gradients, self.model.warps.derivative(Z)[..., None] * gradients], axis=2)
        return np.asarray(np.einsum("ik,Nkrd->Nird", self.matches, both))


def batch_of(related: Sequence[Individual], space: Space, problem: Problem) -> Batch:
    """Those with results. They may lie out of bounds, and need have no constraints.

    Raises:
        ValueError: If they do not fit the problem.
    """
    X = space.read([one.X for one in related], "related")
    F, G, H = (np.full((len(X), getattr(problem, name)), np.nan) for name in DECLARED_BY.values())
    for (key, name), results in zip(DECLARED_BY.items(), (F, G, H), strict=True):
        for row, values in enumerate(getattr(one, key) for one in related):
            if np.size(values) == results.shape[1]:
                results[row] = np.ravel(values)
            elif np.size(values) and results.size and not is_blank(values):
                raise ValueError(
                    f"individual {row} of related has {np.size(values)} values in {key}, and the "
                    f"problem has {name}={results.shape[1]}"
                )
    CV = violation(np.nan_to_num(G), np.nan_to_num(H))
    is_sound = np.isfinite(F).all(axis=1) & np.isfinite(CV)
    return Batch.scored(X, F, CV, np.hstack([G, H]), 0)[is_sound]
