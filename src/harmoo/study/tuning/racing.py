"""Elitist iterated racing (López-Ibáñez et al., 2016), as in irace.

An instance is a problem with a seed, and is known here by its number. The method makes no run
itself: it yields the runs that it needs, and reads their losses afterwards.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.random import Generator
from scipy.special import chdtrc, stdtrit
from scipy.stats import rankdata

from harmoo.kernels.arrays import Mask, Matrix
from harmoo.study.tuning import sampling
from harmoo.study.tuning.entrant import Entrant
from harmoo.study.tuning.sampling import Candidate

#: irace's defaults: the level of its tests, and the tests without an elimination that end a race.
ALPHA, T_MAX = 0.05, 2
#: The instances before a first test. irace's 5 suit thousands of runs, and leave hundreds too few
#: candidates.
T_FIRST = 3
Runs = list[tuple[Candidate, int]]


def n_survivors(entrant: Entrant) -> int:
    """`N_min`, which is also the planned number of iterations."""
    return math.floor(2 + math.log2(len(entrant.space)))


def least_budget(entrant: Entrant) -> int:
    """The runs of one race that can eliminate a candidate."""
    return (n_survivors(entrant) + 1) * (T_FIRST + 1)


def survivors(losses: Matrix) -> Mask:
    """The columns that Friedman's test and then Conover's cannot tell from the best.

    The first is in its chi-squared form, as in irace. A study's exact one would be too slow here.
    """
    ranks, (n, k) = rankdata(losses, axis=1), losses.shape
    sums, squares = ranks.sum(axis=0), (ranks**2).sum()
    total = squares - n * k * (k + 1) ** 2 / 4
    if total == 0 or chdtrc(k - 1, (k - 1) * ((sums - sums.mean()) ** 2).sum() / total) >= ALPHA:
        return np.ones(k, bool)
    freedom = (n - 1) * (k - 1)
    error = math.sqrt(max(2 * (n * squares - (sums**2).sum()) / freedom, 0))
    return np.asarray(sums - sums.min() <= stdtrit(freedom, 1 - ALPHA / 2) * error)


class IteratedRace:
    """One entrant's tuning.

    Args:
        entrant: Its space.
        budget: The most runs.
        rng: For the candidates.
        loss: A candidate's on an instance, once that run has been yielded. Only ranks count.
    """

    def __init__(
        self, entrant: Entrant, budget: int, rng: Generator, loss: Callable[[Candidate, int], float]
    ) -> None:
        self.entrant, self.left, self.rng, self.loss = entrant, budget, rng, loss
        #: All that have been tried, from the default on, with the instances that they have met.
        self.seen: dict[Candidate, set[int]] = {}
        #: The best so far, best first.
        self.elites: list[Candidate] = []
        self._n_instances = 0

    def steps(self) -> Iterator[Runs]:
        """The runs, a batch at a time."""
        n_min = n_survivors(self.entrant)
        planned, j = min(n_min, self.left // least_budget(self.entrant)), 0
        while True:
            j += 1
            budget, planned = self.left // max(planned - j + 1, 1), max(planned, j)
            old = sorted(set[int]().union(*(self.seen[one] for one in self.elites)))
            known = sum(len(self.seen[one]) for one in self.elites)
            count = (budget + known) // max(T_FIRST + min(5, j), len(old) + 1) - len(self.elites)
            if new := self._candidates((j, planned), count):
                yield from self._race([*self.elites, *new], old, budget, n_min)
            elif j >= planned:
                break
        # What is left tells the elites apart.
        yield from self._race(self.elites, old, self.left, 1, patience=math.inf)

    def _candidates(self, iteration: tuple[int, int], count: int) -> list[Candidate]:
        """Half of the first ones lie near the default, since most uniform settings are worse."""
        new = [] if self.seen else [Candidate({})]
        tried = [one.values for one in self.seen]
        for _ in range(20 * count):  # A small space may have no more.
            if len(new) >= count:
                break
            if self.elites:
                one = sampling.near(self.entrant, self.elites, iteration, count, self.rng)
            elif len(new) % 2 == 0:
                one = sampling.near(self.entrant, new[:1], iteration, 1, self.rng)
            else:
                one = sampling.uniform(self.entrant, self.rng)
            if one.values not in tried:
                new.append(one)
                tried.append(one.values)
        self.seen |= {one: set() for one in new}
        return new

    def _race(
        self,
        alive: list[Candidate],
        old: list[int],
        budget: int,
        n_min: int,
        patience: float = T_MAX,
    ) -> Iterator[Runs]:
        """A new instance comes first, then those that the elites have met, and then new ones."""
        waiting, met, idle = self.rng.permutation(old).tolist(), list[int](), 0
        if all(self.seen[one] for one in alive):
            met, waiting = old, []
        while len(met) < T_FIRST or waiting or (len(alive) > n_min and idle < patience):
            # The instances before the first test are run together.
            count, is_first = max(T_FIRST - len(met), 1), not met
            instances = [
                waiting.pop() if waiting and not (is_first and k == 0) else -1 for k in range(count)
            ]
            fresh = iter(range(self._n_instances, self._n_instances + count))
            instances = [x if x >= 0 else next(fresh) for x in instances]
            runs = [(one, x) for x in instances for one in alive if x not in self.seen[one]]
            if len(runs) > (self.left if is_first or waiting else budget):
                break
            yield runs
            for one, instance in runs:
                self.seen[one].add(instance)
            self._n_instances = max(self._n_instances, max(instances) + 1)
            self.left, budget, met = self.left - len(runs), budget - len(runs), met + instances
            # An elite stays until the others have met all that it has.
            stays = survivors(self._losses(alive, met)) | [
                bool(waiting) and one in self.elites for one in alive
            ]
            idle = idle + 1 if stays.all() and not waiting else 0
            alive = [one for one, is_kept in zip(alive, stays, strict=True) if is_kept]
        if met:
            self.elites = self.ranked(alive, met)[:n_min]

    def ranked(self, candidates: list[Candidate], instances: list[int]) -> list[Candidate]:
        """By their sums of ranks on these instances, best first."""
        sums = rankdata(self._losses(candidates, instances), axis=1).sum(axis=0)
        return [candidates[k] for k in sums.argsort(kind="stable")]

    def _losses(self, alive: list[Candidate], instances: list[int]) -> Matrix:
        return np.array([[self.loss(one, instance) for one in alive] for instance in instances])
