"""The runs of a tuning: the instances, what is stored or has to be run, and the losses."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from harmoo.errors import RunFailed
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.ranking import nondominated
from harmoo.study.execution import Session
from harmoo.study.trials.names import HIGHER_IS_BETTER
from harmoo.study.trials.scoring import ReferenceFront
from harmoo.study.trials.task import Task
from harmoo.study.trials.trial import Record
from harmoo.study.tuning.entrant import Entrant
from harmoo.study.tuning.sampling import Candidate


class Trials:
    """One entrant's runs. All entrants meet the same instances in the same order."""

    def __init__(self, session: Session, place: int, entrant: Entrant) -> None:
        self.plan, self.place, self.entrant = session.plan, place, entrant
        self.layout = layout = self.plan.layout
        self._order = np.random.default_rng([layout.seed, 5]).permutation(len(layout.problems))
        #: By instance and candidate.
        self.records: dict[int, dict[Candidate, Record]] = defaultdict(dict)
        self._losses: dict[int, dict[Candidate, float]] = defaultdict(dict)
        self._scorers = {
            label: ReferenceFront(front, layout.indicators, self._problem(label).get("hv_point"))
            for label, front in self.plan.references.items()
        }

    def instance(self, number: int) -> tuple[int, int]:
        """A problem's position, and a seed. The problems take turns."""
        turn, position = divmod(number, len(self._order))
        return int(self._order[position]), self.layout.seed + turn

    def label(self, number: int) -> str:
        """That of an instance's problem."""
        return str(self.layout.problems[self.instance(number)[0]]["label"])

    def task(self, candidate: Candidate, number: int) -> Task:
        """A candidate's run on an instance."""
        params = self.entrant.params(candidate.values)
        return self.plan.task(self.place, *self.instance(number), params)

    def add(self, candidate: Candidate, number: int, record: Record) -> None:
        """Take a run's result."""
        self.records[number][candidate] = Record(record.error, seconds=record.seconds, F=record.F)
        if self.label(number) not in self._scorers:  # The pooled reference may have changed.
            self._losses[number].clear()

    def score(self, candidate: Candidate, number: int) -> float:
        """By the study's indicator, or with one objective the best value, with pymoo's sign."""
        return self.loss(candidate, number) * self._sign(number)

    def loss(self, candidate: Candidate, number: int) -> float:
        """Lower is better. Without a known front, the best points on the instance stand in."""
        losses, records = self._losses[number], self.records[number]
        if candidate not in losses:
            score = self._indicator(number)
            for one in records.keys() - losses.keys():
                F = records[one].F
                losses[one] = self._sign(number) * score(F) if len(F) else math.inf
        return losses[candidate]

    def _indicator(self, number: int) -> Callable[[Matrix], float]:
        label, name = self.label(number), self.layout.indicator
        fronts = [one.F for one in self.records[number].values() if len(one.F)]
        if self._problem(label)["n_obj"] == 1 or not fronts:
            return lambda F: float(F.min())
        if (scorer := self._scorers.get(label)) is None:
            points = np.vstack(fronts)
            best, hv_point = points[nondominated(points)], self._problem(label).get("hv_point")
            scorer = ReferenceFront(best[np.lexsort(best.T)], [name], hv_point)
        for own in self.plan.own_indicators:
            if own.name == name:
                return partial(own.score, reference=scorer.reference)
        return scorer.distance if name == "igd_plus" else lambda F: scorer.scores(F, [name])[name]

    def _sign(self, number: int) -> int:
        name, has_front = self.layout.indicator, self._problem(self.label(number))["n_obj"] > 1
        is_higher = self.layout.own_indicators.get(name, name in HIGHER_IS_BETTER)
        return -1 if is_higher and has_front else 1

    def _problem(self, label: str) -> dict[str, Any]:
        return next(one for one in self.layout.problems if one["label"] == label)


def results(
    session: Session, tasks: Iterable[Task], is_first: bool, advance: Callable[[], None]
) -> dict[str, Record]:
    """The records of these runs, by key, from the store or from new runs.

    A stored failure stands, so that a resumed race takes the same course. But where all of a
    problem's first runs have failed, the fault is the problem's, and they are tried again.
    """
    by_key = {task.key: task for task in tasks}
    found = {key: one for key in by_key if (one := session.store.record(key))}
    keys = defaultdict(list)
    for key, task in by_key.items():
        keys[task.problem.key, task.evals].append(key)
    if is_first:
        for own in keys.values():
            if all(found[key].error for key in own if key in found):
                found = {key: one for key, one in found.items() if key not in own}
    for _ in found:
        advance()
    for task, record in session.run([task for key, task in by_key.items() if key not in found]):
        found[task.key] = record
        advance()
    for own in keys.values() if is_first else ():
        if all(found[key].error for key in own):
            name = by_key[own[0]].problem.settings["name"]
            raise RunFailed(f"every run on {name} has failed, as with {found[own[0]].error}")
    return found
