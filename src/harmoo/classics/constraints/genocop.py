"""Genocop I and II: moves that keep linear constraints (Simon, section 19.3)."""

import numpy as np

from harmoo.classics.base import Classic
from harmoo.core import NUMERIC, Batch, generate_init
from harmoo.kernels.arrays import Indices, Matrix, pick, tournament
from harmoo.kernels.textbook.polytope import Polytope, affine_fits
from harmoo.wrappers.rules.rule import violations

_STAGES, _TO_THE_FACE = 7, 0.1


@generate_init
class GenocopII(Classic):
    """A genetic algorithm inside the linear constraints, with a rising penalty on the others.

    It finds out from its first population which constraints are linear.
    """

    variable_types, weighs_violations = NUMERIC, True
    pop_size: int = 70

    @property
    def first_size(self) -> int:
        # A plane fits any fewer points.
        return max(self.pop_size, self.problem.n_var + 3 if self.problem.n_constr else 0)

    def begin_with(self, known: Batch, waiting: Matrix) -> None:
        self.first = self.empty
        super().begin_with(known, waiting)

    def remember(self, batch: Batch) -> None:
        super().remember(batch)
        if not self.started:
            self.first += batch[np.flatnonzero(np.isfinite(batch.GH).all(axis=1))]

    def start(self) -> None:
        fits, self.is_linear = affine_fits(self.space.to_unit(self.first.X), self.first.GH)
        is_equality = np.arange(len(fits)) >= self.problem.n_ieq_constr
        self.region = Polytope(*(fits[self.is_linear & x] for x in (~is_equality, is_equality)))
        if (centre := self.region.centre()) is None:  # Then the least violation is all there is.
            self.region, centre = Polytope(fits[:0], fits[:0]), np.full(self.space.n_var, 0.5)
        self.centre = centre

    def propose(self) -> Matrix:
        rng, count, U = self.random_state, self.pop_size, self.unit
        parents = self._best_first(self.members)[: self.region.holds(U).sum()]
        if 2 * len(parents) < count:
            U = np.tile(self.centre, (count, 1))
            for _ in range(3 * self.space.n_var):
                U = self._mutated(U, 0.0)
            return self.space.from_unit(U)
        a, b = U[parents[tournament(np.arange(len(parents)), 2 * count, rng)]].reshape(2, count, -1)
        blends = a + rng.random((count, 1)) * (b - a) * (rng.random((count, 1)) < 0.5)
        return self.space.from_unit(self._mutated(blends, self.progress))

    def _mutated(self, U: Matrix, progress: float) -> Matrix:
        """One variable moves within the interval that the others allow, less far late in a run."""
        rng, directions = self.random_state, self.region.directions
        if len(directions) == 0:
            return U
        signs = 2 * pick(2, len(U), rng)[:, None] - 1
        shares = 1 - rng.random(len(U)) ** ((1 - progress) ** 2)
        shares[rng.random(len(U)) < _TO_THE_FACE] = 1.0
        return self.region.moved(U, signs * directions[pick(len(directions), len(U), rng)], shares)

    def _best_first(self, batch: Batch) -> Indices:
        tau = 10.0 ** -min(int(_STAGES * self.progress), _STAGES - 1)
        with np.errstate(all="ignore"):
            squares = (violations(batch, self.problem.n_ieq_constr) ** 2).sum(axis=1)
            costs = np.nan_to_num(batch.F[:, 0] + squares / tau, nan=np.inf, posinf=np.inf)
        return np.lexsort((batch.CV, costs, ~self.region.holds(self.space.to_unit(batch.X))))

    def absorb(self, batch: Batch, rows: Indices) -> None:
        merged = self.members + batch
        self.members = merged[self._best_first(merged)[: self.pop_size]]


class Genocop(GenocopII):
    """`GenocopII` for linear constraints alone. After its first population, all are feasible."""

    def start(self) -> None:
        super().start()
        if not self.is_linear.all():
            raise ValueError(
                f"constraint {self.is_linear.argmin() + 1} is not linear, as Genocop needs; use "
                "GenocopII or GenocopIII"
            )
