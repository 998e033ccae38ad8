"""Surrogate-assisted preselection and evolution control (Simon, section 21.1)."""

import math
from collections.abc import Callable, Sequence
from typing import Unpack

import numpy as np

from harmoo.algorithms.ensemble import Ensemble
from harmoo.core import MIXED, ArrayAlgorithm, Batch, Options, Parameter, checks, option
from harmoo.core.rescoring import own_batches, rescore_own
from harmoo.kernels.arrays import Indices, Mask, Matrix
from harmoo.kernels.fronts.survival import rank_and_truncate
from harmoo.wrappers.base import Wrapper
from harmoo.wrappers.predictor import Predictor

#: For each form, the share of a generation that is evaluated.
_SHARES = {"informed": 0.2, "individual": 0.5, "generation": 1.0, "dafhea": 0.2}
#: A model whose error is outside these shares of the deviation is checked more or less often.
_TRUSTED, _DOUBTED, _LONGEST = 0.1, 0.5, 20


class Screened(Wrapper):
    """Any algorithm, of whose points only the most promising are evaluated.

    A prediction never enters the result, and no point is evaluated twice.

    Args:
        form: "informed" drops the other points, and "individual" tells their predictions.
            "generation" evaluates one generation of a `period`, and predicts the others.
            "dafhea" is that, with the evaluated generation informed. That is the default, but for
            `Ensemble` on one objective, whose own searches need true results, it is "informed".
        share: Of a generation, the part that is evaluated. By default 0.2, 0.5, 1 and 0.2.
        period: At first. It grows while the model predicts well, and shrinks while it does not.
        model: "process", as `Frugal` has, or the "nearest" evaluated point.
    """

    read_at_start = ("form", "period", "model")
    revision = 2
    variable_types, proposal_state = MIXED, ("tickets", "passed_over", "expected")
    form, model = option(_SHARES), option("process", "nearest")
    share = Parameter(checks.number, tune=(0.05, 1.0), least=0.001, most=1)
    period = Parameter(checks.whole)

    def __init__(
        self,
        algorithm: ArrayAlgorithm,
        form: str | None = None,
        *,
        share: float | None = None,
        period: int = 5,
        model: str = "process",
        **options: Unpack[Options],
    ) -> None:
        options.setdefault("eliminate_duplicates", True)
        super().__init__(algorithm, **options)
        self.set(form="dafhea" if form is None else form, period=period, model=model)
        self.share, self._is_usual = _SHARES[self.form] if share is None else share, form is None

    def check(self) -> None:
        if self._is_usual and isinstance(self.algorithm, Ensemble) and self.problem.n_obj == 1:
            self.form = "informed"

    def begin_with(self, known: Batch, waiting: Matrix) -> None:
        self.predictor = Predictor(self.space, self.empty, self.problem.n_eq_constr, self.model)
        super().begin_with(known, waiting)

    def remember(self, batch: Batch) -> None:
        super().remember(batch)
        self.predictor.add(batch)

    def start(self) -> None:
        super().start()
        self.k, self.since = self.period if self.form in ("generation", "dafhea") else 1, math.inf

    def propose(self) -> Matrix:
        if self.predictor.refit(self.random_state) and self.form != "informed":
            self.revise()
        if self.since >= self.share * self.pop_size:
            self._run_on_predictions((self.k - 1) * self.pop_size)
        X, tickets, is_essential = self._candidates()
        predictions = self.predictor.predict(X)
        is_new = ~self.predictor.knows(X)
        free = np.flatnonzero(is_new & ~is_essential)
        count = math.ceil(self.share * (~is_essential).sum())
        is_chosen = is_new & is_essential
        if len(free):
            best = rank_and_truncate(
                predictions.F[free], predictions.CV[free], count, normalize=True
            )
            is_chosen[free[best]] = True
        is_chosen[0] |= not is_chosen.any()
        is_told = ~is_chosen & (~is_new | (self.form == "individual"))
        self.tickets, self.expected = tickets[is_chosen].tolist(), predictions.F[is_chosen]
        self.passed_over = predictions[is_told], tickets[is_told].tolist(), tickets.tolist()
        return X[is_chosen]

    def _candidates(self) -> tuple[Matrix, Indices, Mask]:
        """The inner algorithm's points, with their tickets. It is asked until there is a choice."""
        found: list[tuple[Matrix, Sequence[int], Mask]] = []
        while sum(len(X) for X, *_ in found) * self.share < 1:
            X = self.ask_inner()
            is_essential = np.full(len(X), not (self.tickets and self.inner.started))
            if isinstance(self.inner, Ensemble) and not is_essential.any():
                is_essential = self.inner.from_learners(len(X))
            found.append((X, self.tickets or [-1], is_essential))
            if is_essential.any():
                break
        X, tickets, is_essential = map(np.concatenate, zip(*found, strict=True))
        return X, tickets, is_essential

    def _run_on_predictions(self, count: int) -> None:
        self.since = 0
        while count > 0:
            X = self.ask_inner()
            self.tell_inner(self.predictor.predict(X), np.arange(len(X)), self.tickets)
            count -= len(X)

    def absorb(self, batch: Batch, rows: Indices) -> None:
        predictions, predicted, asked = self.passed_over
        self.inner.step_with(batch + predictions, [self.tickets[row] for row in rows] + predicted)
        self.inner.pending.drop(set(asked).difference(self.tickets))
        self.replace_worst(batch)
        self.since += len(batch)
        if self.form in ("generation", "dafhea") and self.since >= self.share * self.pop_size:
            error = self.predictor.error(self.expected[rows], batch.F)
            self.k = min(max(self.k + (error < _TRUSTED) - (error > _DOUBTED), 1), _LONGEST)

    def inject(self, batch: Batch) -> None:
        self.inject_inner(batch)
        self.replace_worst(batch)

    def copy_members(self) -> None:
        """Some of the inner algorithm's are predictions, so the run keeps its own."""

    def batches(self) -> list[Batch]:
        return [*own_batches(self), self.predictor.log]

    def rescore(self, change: Callable[[Batch], None]) -> None:
        change(self.predictor.log)
        rescore_own(self, change)

    def revise(self) -> None:
        self.rescore_inner(lambda held: held.take_results(self.predictor.predict(held.X)))
