"""IPOP-CMA-ES from the package cma, with that package's augmented Lagrangian for constraints."""

import warnings
from typing import Any, Unpack

import numpy as np
from pymoo.core.individual import Individual

from harmoo.core import Batch, Options
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.study.catalogue.rivals.restarted import Restarted

#: A run has converged when its values agree to this share of their size, and of the first spread.
_TOLERANCE = 1e-12
#: The first penalties grow with the constraints' scale. Below a spread of 1e4, G10 is missed.
_CONSTRAINT_SPREAD = 1e5


class RestartedCMA(Restarted):
    """CMA-ES with a first deviation of a fifth of the range, and doubling generations (IPOP)."""

    revision = 1

    def __init__(self, pop_size: int = 10, **options: Unpack[Options]) -> None:
        super().__init__(pop_size, **options)
        self.first_deviation, self.restart_growth = 0.2, 2

    def start(self) -> None:
        super().start()
        self.strategy: Any = None

    def propose(self) -> Matrix:
        with warnings.catch_warnings(action="ignore"):
            if self.strategy is None or self.strategy.stop():
                self._restart()
            self.asked = self.strategy.ask()
        return self.space.from_unit(np.array(self.asked))

    def absorb(self, batch: Batch, rows: Indices) -> None:
        if len(batch) < len(self.asked):
            return
        with warnings.catch_warnings(action="ignore"):
            values = batch.F[:, 0] / self.f_unit
            if batch.GH.size:
                values = self._augmented(values, self._inequalities(batch.GH))
            has_value = np.isfinite(values)
            tolerance = _TOLERANCE * np.abs(values[has_value]).min(initial=1.0)
            self.strategy.opts.set({"tolfun": tolerance, "tolfunhist": tolerance / 10})
            # Points without a value come behind the others, in the order of their violations.
            worst, ranks = values[has_value].max(initial=0.0), batch.CV.argsort().argsort()
            values = np.where(has_value, values, worst + (1 + worst) * (1 + ranks))
            self.strategy.tell(self.asked, values.tolist())

    def _restart(self) -> None:
        import cma

        options = {"bounds": [0, 1], "verbose": -9, "randn": self._normals, "seed": np.nan}
        options["popsize_factor"] = self.restart_growth**self.n_starts
        if self.space.n_var == 1:  # The package fails when it limits the deviation of one variable.
            options["maxstd"] = np.inf
        if len(self.gh_units):  # The Lagrangian's values rise as well as fall.
            options["tolstagnation"] = 0
        first = self.next_start(0.1)
        self.strategy = cma.CMAEvolutionStrategy(first, self.first_deviation, options)

        class Lagrangian(cma.AugmentedLagrangian):
            logging = property(lambda _: 0, lambda *_: None)  # Or it makes a folder for its logs.

        self.lagrangian = Lagrangian(self.space.n_var)

    def _inequalities(self, GH: Matrix) -> Matrix:
        """The constraints, with each equality as two inequalities, as cma's manual advises."""
        split, eps = self.problem.n_ieq_constr, Individual.default_config()["cv_eq"]["eps"]
        G, H, units = GH[:, :split], GH[:, split:], self.gh_units / _CONSTRAINT_SPREAD
        return np.hstack([G / units[:split], *((h - eps) / units[split:] for h in (H, -H))])

    def _augmented(self, f: Vector, G: Matrix) -> Vector:
        """The values of the Lagrangian, which then adapts to the best of these points."""
        lagrangian, values = self.lagrangian, np.full(len(f), np.inf)
        rows = np.flatnonzero(np.isfinite(f) & np.isfinite(G).all(axis=1))
        if len(rows) > 1 and not lagrangian.is_initialized:
            lagrangian.set_coefficients(f[rows], G[rows])
        values[rows] = [f[row] + sum(lagrangian(G[row])) for row in rows]
        if len(rows):
            best = rows[values[rows].argmin()]
            lagrangian.update(f[best], G[best])
        return values

    def _normals(self, *shape: int) -> Matrix:
        return self.random_state.standard_normal(shape)
