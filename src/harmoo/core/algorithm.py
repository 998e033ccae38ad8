"""The base class of the algorithms: a `Search` that speaks all of pymoo's protocol."""

import copy
import time
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.result import Result
from pymoo.util.archive import RandomTruncation
from pymoo.util.misc import termination_from_tuple

from harmoo.core import budget
from harmoo.core.changes import Changeable
from harmoo.core.evaluation import evaluate, guarded, is_stock
from harmoo.core.journaling import journal_of
from harmoo.core.keywords import check_keywords, check_problem, check_wrappers
from harmoo.core.parameters import Parameter
from harmoo.core.points.batch import Batch
from harmoo.core.points.individuals import population_of, to_batch, unevaluated
from harmoo.core.points.layout import forget_squares
from harmoo.core.showing.messages import ResultMessages
from harmoo.core.showing.tables import is_only_read
from harmoo.core.steps.duplicates import keys_of

# A subclass or wrapper that overrides one of these expects to see populations in it.
_HOOKS = ("infill", "advance", "_initialize_infill", "_initialize_advance", "_infill", "_advance")


class ArrayAlgorithm(Changeable):
    """A pymoo `Algorithm` whose state is arrays, and whose populations are made on demand."""

    #: The termination that has been checked. At first it is none that the algorithm could hold.
    _adopted: Any = NotImplemented
    #: Whether `sampling=` has given the first generation whole, and that has yet to be shown.
    _is_given = False
    #: The last generation that was shown to the termination, the display and the callback.
    _shown = 0
    #: Whether the termination or the display may read the population.
    _is_watched = True

    def setup(self, problem: Problem, **kwargs: Any) -> "ArrayAlgorithm":
        """Bind the algorithm to a problem; takes the keywords of `pymoo.optimize.minimize`."""
        check_problem(problem)
        check_wrappers(type(self))
        forget_squares(problem)
        for name in list(kwargs):
            if isinstance(getattr(type(self), name, None), Parameter):
                setattr(self, name, kwargs.pop(name))
        check_keywords(type(self), kwargs, in_setup=True)
        for name in ("callback", "evaluator", "termination"):
            if kwargs.get(name, True) is None:
                del kwargs[name]
        self.verbose = kwargs.setdefault("verbose", self.verbose)
        self.output = kwargs.pop("output", self.output)
        if self.verbose and self.output is None:
            from harmoo.core.showing.output import default_output  # It loads SciPy.

            self.output = default_output(problem.n_obj)
        if kwargs.get("termination", self.termination) is None and self.usual_budget:
            kwargs["termination"] = "n_eval", self.usual_budget
            warnings.warn(
                f"{type(self).__name__} was given no budget, and assumes {kwargs['termination']}",
                stacklevel=3,
            )
        is_default = kwargs.get("termination", self.termination) is None
        try:
            super().setup(problem, **kwargs)
            self.termination = termination_from_tuple(self.termination)
            budget.check(self.termination)
            if journal := journal_of(self.evaluator):
                journal.attach(self)
            self.prepare(problem)
            # Only now is the size of a batch certain.
            if is_default:
                self.termination.max_gen.n_max_gen *= self._steps_a_generation
            self._adopt_termination()
        except Exception:
            # Or `minimize` would take the algorithm for set up.
            self.problem, self._adopted = None, NotImplemented
            raise
        self.is_initialized, self._is_given, self._shown = False, self.started, 0
        self.messages = ResultMessages()
        self._hooked = any(getattr(type(self), h) is not getattr(ArrayAlgorithm, h) for h in _HOOKS)
        if type(getattr(self.archive, "truncation", None)) is RandomTruncation:
            # pymoo gives it no seed. A stream of its own keeps the archive from moving the search.
            self.archive = self.archive.copy()
            stream = self.random_state.spawn(1)[0]
            self.archive.truncation = partial(self.archive.truncation, random_state=stream)
        return self

    def has_next(self) -> bool:
        """Whether the run goes on. Assign a new `termination` to extend a finished run."""
        if self.termination is not self._adopted:
            self._adopt_termination()
        if self._is_given:
            self._show_given()
        if self.evaluator.n_eval >= budget.evaluation_limit(self.termination):
            return False
        return not self.termination.has_terminated()

    def next(self) -> None:
        """Propose, evaluate and absorb one batch."""
        self._begin_step()
        if (journal := journal_of(self.evaluator)) and journal.is_asynchronous:
            journal.step(self)
            return
        if not self.started and self.pending.asks:  # Given points that were asked for come again.
            self._take(self.empty)
        is_direct = not self._hooked and is_stock(self.evaluator)
        asked = self.draw() if is_direct else self.infill()
        if len(asked) == 0 and self.pending.points:  # They would keep `run` waiting for ever.
            self.pending.asks.clear()
            return
        try:
            if is_direct:
                batch = guarded(self.problem, evaluate, self, asked)
            else:
                before = self.evaluator.n_eval
                guarded(self.problem, self.evaluator.eval, self.problem, asked, algorithm=self)
                if self.evaluator.n_eval > before:  # Its count stands, even if it spared some.
                    self._settled = self.evaluator.n_eval - len(asked)
        except BaseException:
            # The batch is given up, not tried again: one of its points may always raise.
            self._take(self.empty)
            raise
        if is_direct:
            self.step_with(batch, range(self.pending.issued - len(asked), self.pending.issued))
        else:
            self.advance(infills=asked)

    def infill(self) -> Population:
        """The next individuals to evaluate; `ask` is another name for this."""
        self._begin_step()
        infills = self._infill() if self.is_initialized else self._initialize_infill()
        infills.set(n_gen=self.n_iter, n_iter=self.n_iter)
        return infills

    def advance(self, infills: Any = None, **kwargs: Any) -> Population | Result:
        """Take evaluated individuals, in any order and number; `tell` is another name for this."""
        self._begin_step()
        if infills is not None and not isinstance(infills, Population):
            infills = population_of([infills] if isinstance(infills, Individual) else infills)
        step = self._advance if self.is_initialized else self._initialize_advance
        step(infills=infills, **kwargs)
        self.off = infills
        self._end_step()
        return self.result() if self.termination.has_terminated() else self.opt

    def tell_part(self, infills: Population) -> None:
        """`tell`, without ending the generation."""
        self._begin_step()
        (self._advance if self.is_initialized else self._initialize_advance)(infills=infills)
        self._archive_latest()

    def step_with(self, batch: Batch, tickets: Sequence[int] | None = None) -> None:
        """`tell` for a driver that has arrays, and asked through `draw`."""
        self._take(batch, tickets)
        self._end_step()

    def result(self) -> Result:
        """The front so far. Where there is none, `message` and a warning say why."""
        self._require_setup()
        self._adopt_edits()
        result, members = super().result(), set(keys_of(self.members.X))
        if not members.issuperset(keys_of(self.elite.X)):
            result.pop = self._population(self.survivors, ranked=True)  # To restart from.
        self.messages.explain(result, self)
        return result

    def _infill(self) -> Population:
        infills = unevaluated(self.draw(), self.space)
        infills.set(ticket=range(self.pending.issued - len(infills), self.pending.issued))
        return infills

    def _advance(self, infills: Population | None = None) -> None:
        told = () if infills is None else infills
        batch = to_batch(told, self.space, self.problem, self.n_iter, "the told batch")
        self._take(batch, [individual.get("ticket") for individual in told])

    _initialize_infill, _initialize_advance = _infill, _advance

    def _begin_step(self) -> None:
        if self.termination is not self._adopted:
            self._adopt_termination()
        if self._is_given:
            self._show_given()
        if self.n_iter == self._shown:  # It was pickled or interrupted in a callback.
            self.n_iter += 1
        if not (self.is_initialized or self.pending.issued):
            self.start_time = time.time()
        if self._views:
            self._adopt_edits()

    def _show_given(self) -> None:
        """End a first generation that needs no evaluation. It counts as one, as in pymoo."""
        self._is_given = False
        self._initialize_advance()
        self._views, self._latest = {}, self.members
        self._end_step()

    def _take(self, batch: Batch, tickets: Sequence[int | None] | None = None) -> None:
        self._views, self._latest = {}, batch
        self.accept(batch, tickets)

    def _end_step(self) -> None:
        if not (self.started or len(self.members)):  # There is nothing to show yet.
            return
        self.is_initialized, self._shown = True, self.n_iter
        self._archive_latest()
        if self._is_watched or self.n_failed:
            tables = self._as_tables() if is_only_read(self) else nullcontext()
            # pymoo's stall tests subtract inf from inf.
            is_blank = self.n_failed and np.isinf(self.members.CV).all()
            with tables, np.errstate(invalid="ignore") if is_blank else nullcontext():
                self._post_advance()
        else:
            self._post_advance()
        if self.termination.has_terminated():
            self.finalize()

    def _archive_latest(self) -> None:
        if self.archive is not None and (sound := self._latest.F[:, 0] < np.inf).any():
            self.archive = self.archive.add(self._population(self._latest[sound]))

    def _require_setup(self) -> None:
        if self.problem is None:
            raise RuntimeError("call setup(problem) first, or use pymoo.optimize.minimize")

    def _adopt_termination(self) -> None:
        self._require_setup()
        self.termination = self._adopted = termination_from_tuple(self.termination)
        budget.check(self.termination)
        budget.pace(self.termination, self._steps_a_generation)
        self._is_watched = self.verbose or budget.counts_generations(self.termination)

    @property
    def _steps_a_generation(self) -> int:
        """The steps that make what pymoo's default termination takes a generation to be."""
        is_small = self.batch_size < self.pop_size
        return -(-max(self.pop_size, 100) // self.batch_size) if is_small else 1

    def __deepcopy__(self, memo: dict[int, Any]) -> "ArrayAlgorithm":
        if self.history is None:  # pymoo is making a copy for the history.
            settings = self.problem, self.space, self.sampling, self.repair
            results = *self.members.extra, *self.elite.extra, *self._latest.extra
            memo.update({id(shared): shared for shared in (*settings, *results)})
        twin = memo[id(self)] = object.__new__(type(self))
        twin.__setstate__(copy.deepcopy(self.__getstate__(), memo))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        # pymoo's archives are arrays, whose attributes pickle drops.
        return {**vars(self), "_archive_state": getattr(self.archive, "__dict__", None)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        archive_state = state.pop("_archive_state")
        self.__dict__.update(state)
        if "gate" in state and "assigned" not in state:  # An earlier release has set it up.
            self.assigned = {}
        if archive_state is not None:
            vars(self.archive).update(archive_state)
