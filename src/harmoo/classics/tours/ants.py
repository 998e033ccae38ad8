"""The ant system, and its max-min and colony forms (Simon, sections 10.2 and 10.4)."""

from typing import Any, Unpack

import numpy as np
from pymoo.core.problem import Problem

from harmoo.classics.tours.base import TourSearch
from harmoo.core import Batch, Options, Parameter, checks, option
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.kernels.fronts.ranking import best_first
from harmoo.kernels.orders.ants import deposit, walk
from harmoo.kernels.orders.starts import floored, nearest_neighbour
from harmoo.problems.routes.tour import distances_of

FORMS: dict[str, dict[str, Any]] = {
    "system": {"deposit": "all", "limits": False, "q0": 0, "phi": 0, "beta": 5, "rho": 0.9},
    "max-min": {"deposit": "generation", "limits": True, "q0": 0, "phi": 0, "beta": 2, "rho": 0.02},
    "colony": {"deposit": "best", "limits": False, "q0": 0.9, "phi": 0.1, "beta": 2, "rho": 0.1},
}
_Q, _TAU0, _ELITE = 20.0, 1e-6, 2


class AntColony(TourSearch):
    """Ants that choose each next city by its pheromone and its nearness.

    Args:
        pop_size: The ants. By default 10 in a colony, and otherwise one for each city.
        form: "system", "max-min" or "colony". It gives the defaults of what follows. By default
            it is the one whose `deposit` or `limits` is given, and otherwise "colony".
        deposit: Who leaves pheromone: "all", with the two best tours so far once more; the best of
            the "generation"; or the "best" so far, on whose edges alone it then evaporates.
        limits: Keep the pheromone between the max-min system's bounds.
        q0: The chance that an ant takes the heaviest edge, and does not draw one.
        phi: How far an edge that is crossed falls back to the first pheromone.
        alpha: The power of the pheromone.
        beta: The power of the nearness.
        rho: The share of pheromone that evaporates in a generation.

    >>> result = minimize(get_problem("tour"), AntColony(), ("n_eval", 1000), seed=1)
    """

    read_at_start = ("beta", "deposit", "limits")
    deposit = option("all", "generation", "best")
    limits = Parameter(checks.flag)
    q0, phi = (Parameter(checks.probability, tune=(0.0, 1.0)) for _ in range(2))
    alpha = Parameter(checks.number, tune=(0.5, 2.0), most=20)
    beta = Parameter(checks.number, tune=(1.0, 6.0), most=20)
    rho = Parameter(checks.number, tune=(0.01, 0.9), least=1e-6, most=1)

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        form: str | None = None,
        deposit: str | None = None,
        limits: bool | None = None,
        q0: float | None = None,
        phi: float | None = None,
        alpha: float = 1.0,
        beta: float | None = None,
        rho: float | None = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(pop_size, **options)
        implied = {"all": "system", "generation": "max-min"}.get(deposit or "", "colony")
        self.form = checks.one_of("form", form or ("max-min" if limits else implied), FORMS)
        given = deposit, limits, q0, phi, beta, rho
        for (name, usual), value in zip(FORMS[self.form].items(), given, strict=True):
            setattr(self, name, usual if value is None else value)
        self.alpha = alpha

    def usual_size(self, n_var: int) -> int:
        return 10 if self.form == "colony" else n_var

    def prepare(self, problem: Problem) -> None:
        D = floored(distances_of(problem, "AntColony"))
        greedy = nearest_neighbour(D, self.random_state)
        length = D[greedy, np.roll(greedy, -1)].sum()
        self.visibility, self.is_symmetric = (
            (length / len(D) / D) ** self.beta,
            np.array_equal(D, D.T),
        )
        self.tau0 = 1 / (len(D) * length) if self.deposit == "best" else _TAU0
        self.tau0 = 1 / (self.rho * length) if self.limits else self.tau0
        self.tau = np.full_like(D, self.tau0)
        super().prepare(problem)

    def random_points(self, count: int) -> Matrix:
        draws = self.random_state.random((count, len(self.tau), 2))
        rule = np.array([self.alpha, self.q0, self.phi, self.tau0])
        return walk(self.tau, self.visibility, draws, rule, self.is_symmetric).astype(float)

    def start(self) -> None:
        first, self.members = self.members, self.empty
        self.absorb(first, first.born)

    def propose(self) -> Matrix:
        return self.random_points(self.pop_size)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        elite = self.members[np.arange(min(_ELITE, len(self.members)))]
        merged = self.members + batch
        self.members = merged[best_first(merged.F, merged.CV)[: self.pop_size]]
        if self.deposit == "best":
            self._lay(self.members[np.arange(1)], self.rho, kept=1 - self.rho)
        else:
            self.tau *= 1 - self.rho
            best = batch[best_first(batch.F, batch.CV)[:1]]
            self._lay(*((batch + elite, _Q) if self.deposit == "all" else (best, 1.0)))
        if self.limits and 0 < (shortest := self.members.F[0, 0]) < np.inf:
            top = 1 / (self.rho * shortest)
            np.clip(self.tau, top / (2 * len(self.tau)), top, out=self.tau)

    def _lay(self, ants: Batch, amount: float, kept: float = 1.0) -> None:
        ants = ants[(ants.CV <= 0) & (ants.F[:, 0] > 0)]
        deposit(self.tau, ants.X.astype(np.intp), amount / ants.F[:, 0], self.is_symmetric, kept)
