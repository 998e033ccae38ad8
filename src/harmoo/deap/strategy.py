"""Any harmoo algorithm as a DEAP generate-update strategy."""

import copy
import random
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from pymoo.core.individual import Individual as PymooIndividual
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination, TerminateIfAny
from pymoo.termination import get_termination
from pymoo.util.misc import termination_from_tuple

from harmoo.algorithms.slots import Slotted
from harmoo.core import ArrayAlgorithm, Batch, checks
from harmoo.core.evaluation import is_stock
from harmoo.core.points.orderings import PERMUTATION, Orderings
from harmoo.core.rescoring import own_batches, rescore_own
from harmoo.deap import individuals as convert
from harmoo.deap.fitness import by_values, fitnesses_of, is_evaluated
from harmoo.deap.individuals import Bounds, Individual, VType
from harmoo.deap.offspring import Cloner, build, construct, inherit
from harmoo.deap.own_order import OwnOrder, fitness_of, own_comparison


class Strategy:
    """Drives a harmoo algorithm from `deap.algorithms.eaGenerateUpdate`, or from your own loop.

    The number and the directions of the objectives come from the individuals' fitness weights.
    A strategy can be pickled at any time.

    Args:
        algorithm: A harmoo algorithm, such as `SAMOHS(pop_size=100)`. It is copied.
        low: The lower bound of each gene.
        up: The upper bound of each gene. One of the two may be a single number.
        budget: The evaluations to spend. It is never exceeded, and schedules run over it.
        ngen: The same, in calls of `update`.
        seed: As for `pymoo.optimize.minimize`, and with the same result. By default the
            algorithm's own, or else one drawn from `random`.
        vtype: `float`, `int` or `bool`, one of these for each gene, or "permutation". By default
            `float`, unless `population`, an `array.array` or the algorithm's `sampling` holds
            integers or orderings.
        population: Individuals to start from. Those with a fitness are not evaluated again.
            Offspring get copies of the members' other attributes.

    >>> from harmoo import SAMOHS
    >>> strategy = Strategy(SAMOHS(pop_size=100), low=[0] * 30, up=[1] * 30, budget=25_000)
    """

    #: The attributes of the individuals that it started from, if it was given any.
    _parents: Sequence[dict[str, Any]] = ()
    #: The comparisons of the fitness, if it has its own, and whether they have changed a score.
    _order: OwnOrder | None = None
    _is_rescored = False

    def __init__(
        self,
        algorithm: ArrayAlgorithm,
        low: Bounds,
        up: Bounds,
        budget: int | None = None,
        *,
        ngen: int | None = None,
        seed: int | None = None,
        vtype: VType = None,
        population: Sequence[Individual] = (),
    ) -> None:
        if not isinstance(algorithm, ArrayAlgorithm):
            raise TypeError(
                f"algorithm must be a harmoo algorithm such as SAMOHS(), got {algorithm!r}"
            )
        _check_options(algorithm, has_population=len(population) > 0)
        for individual in population[:1]:
            convert.check_container(individual)
        sized = [len(x) for x in (*population[:1], low, up) if np.iterable(x)]  # type: ignore[arg-type]
        if not sized:
            raise ValueError(f"the number of genes is not known; write low=[{low}] * n")
        self._algorithm = copy.deepcopy(algorithm)
        self._container: Callable[..., Individual] | None = None
        self._bounds, self._n_var = (low, up), sized[0]
        orderings = convert.orderings_for(population, low, up, vtype) if len(population) else None
        if len(population) and not orderings:
            convert.check_numbers(population)
            vtype = convert.gene_types(population, low, up) if vtype is None else vtype
        self._vtype = vtype
        self._space = orderings or convert.declared_space(low, up, vtype, self._n_var)
        self._seed = algorithm.seed if seed is None else seed
        self._limits = [
            get_termination(kind, checks.whole(name, limit))
            for kind, name, limit in (("n_eval", "budget", budget), ("n_gen", "ngen", ngen))
            if limit is not None
        ]
        if algorithm.termination is not None:
            self._limits.append(termination_from_tuple(self._algorithm.termination))
        if len(population):
            self._parents = [{**vars(one), "fitness": None} for one in population]
            self._set_up(population[0], population)

    @property
    def n_eval(self) -> int:
        """How many individuals `update` has taken."""
        return int(self._algorithm.evaluator.n_eval)

    @property
    def done(self) -> bool:
        """Whether the budget, or a finite space without duplicates, is used up."""
        return self._container is not None and not self._algorithm.has_next()

    @property
    def front(self) -> list[Individual]:
        """New individuals for the feasible non-dominated points; the best, for one objective."""
        if self._container is None:
            return []
        best = self._algorithm.best
        is_wanted = best.CV < np.inf if self._algorithm.return_least_infeasible else best.CV <= 0
        return self._individuals(best[is_wanted])

    @property
    def population(self) -> list[Individual]:
        """New individuals for the population, in which an archive's points replace worse ones."""
        if self._container is None:
            return []
        return self._individuals(self._algorithm.survivors)[: len(self._algorithm.members)]

    def generate(self, ind_init: Callable[..., Individual]) -> list[Individual]:
        """The next individuals to evaluate, made by `ind_init(genes)`; none once `done`.

        If `ind_init` is the class of the given population, they are copies of its members.
        """
        if is_new := self._container is None:
            self._set_up(construct(ind_init, [[0] * self._n_var])[0], ())
        if self.done:
            return _Spent()
        if self._parents and isinstance(own := self._container, Cloner) and ind_init is own.kind:
            ind_init = own
        made = build(ind_init, self._algorithm.draw(), self._space)
        if is_new and made:  # An array of zeros did not show the type of its genes.
            self._container = Cloner(made[0])
        if self._parents:
            is_first = not self._algorithm.started
            inherit(made, self._parents if is_first else self._algorithm.members.extra)
        if self._algorithm.reevaluates:
            # By its number in the run, a journal tells a new sample from one that it holds.
            first = self._algorithm.pending.issued - len(made) + 1
            for number, individual in enumerate(made, start=first):
                individual.is_sample = number
        return made

    def update(self, population: Sequence[Individual]) -> None:
        """Take evaluated individuals: all that were generated or some, in any order."""
        if isinstance(population, _Spent):
            population.standing = self.population
        elif self._container is None:
            raise RuntimeError("call generate before update")
        else:
            self._algorithm.step_with(self._batch(population))

    def _set_up(self, example: Individual, first: Sequence[Individual]) -> None:
        if not hasattr(example, "fitness"):
            raise TypeError(
                "individuals need a fitness; register generate with a class such as "
                "creator.Individual"
            )
        convert.check_container(example)
        vtype, (low, up) = self._vtype, self._bounds
        if vtype is None and getattr(example, "typecode", "d") not in "fd":
            vtype = int
        space, n_obj = self._space, len(example.fitness.weights)
        if isinstance(space, Orderings):
            vtype = PERMUTATION
        else:
            space = convert.declared_space(low, up, vtype, self._n_var)
        # One constraint stands for whatever a ConstrainedFitness reports.
        problem = Problem(space.n_var, n_obj, 1, xl=space.lower, xu=space.upper, vtype=vtype)
        if isinstance(space, Orderings):
            problem.ordered_items = space.items

        X = convert.genes(first, space)
        inside = (space.conform(X) == X).all(axis=1)
        known = inside & np.array([is_evaluated(one) for one in first], dtype=bool)
        seed = random.getrandbits(128) if self._seed is None else self._seed
        # DEAP's loops stop after so many generations, unseen from here, so batches must stay whole.
        termination = TerminateIfAny(*self._limits, NoTermination())
        self._algorithm.setup(problem, termination=termination, seed=seed)
        self._container, self._space = Cloner(example), self._algorithm.space
        if region := self._algorithm.gate.region:  # A forbidden one is replaced, whatever it has.
            known[known] = region.allows(X[known])
        # The given individuals that await their evaluation come first, and keep what is theirs.
        self._parents = [self._parents[row] for row in np.argsort(known, kind="stable")]
        if len(first):
            self._algorithm.begin_with(
                self._batch([first[i] for i in np.flatnonzero(known).tolist()]), X[~known]
            )

    def _batch(self, population: Sequence[Individual]) -> Batch:
        if len(population) == 0:
            return self._algorithm.empty
        X = convert.genes(population, self._space)
        batch = by_values(fitnesses_of(population), X, self._algorithm.weighs_violations)
        batch.born[:] = self._algorithm.n_gen
        # The fitness is kept as DEAP had it, with whatever `evaluate` attached to the individual.
        batch.extra[:] = [{**vars(one), "fitness": vars(one.fitness).copy()} for one in population]
        if own_comparison(kind := type(population[0].fitness)):
            self._order = self._order or OwnOrder(kind)
            self._follow(self._order, batch)
        return batch

    def _follow(self, order: OwnOrder, batch: Batch) -> None:
        """Score a batch together with all that the algorithm keeps, by the user's comparisons."""
        search = self._algorithm
        batches = [batch, *own_batches(search)]
        states = {id(x["fitness"]): x["fitness"] for one in batches for x in one.extra}
        fitnesses = [fitness_of(order.kind, state) for state in states.values()]
        scores = by_values(fitnesses, None, search.weighs_violations)
        self._is_rescored |= order.rescore(scores, list(states.values()))
        if not self._is_rescored:
            return
        if not isinstance(search, Slotted):
            self._is_rescored = False
            raise order.refusal(type(search).__name__)
        row_of = {key: row for row, key in enumerate(states)}

        def change(one: Batch) -> None:
            rows = [row_of[id(x["fitness"])] for x in one.extra]
            one.F[:], one.CV[:] = scores.F[rows], scores.CV[rows]

        change(batch)
        rescore_own(search, change)

    def _individuals(self, batch: Batch) -> list[Individual]:
        assert self._container is not None
        made = build(self._container, batch.X, self._space)
        for individual, kept, f in zip(made, batch.extra, batch.F, strict=True):
            fitness = individual.fitness
            vars(fitness).update(kept["fitness"])
            if (
                self._algorithm.reevaluates and fitness.valid
            ):  # It holds the mean, and not one sample.
                fitness.wvalues = tuple((-f * np.abs(fitness.weights)).tolist())
        inherit(made, batch.extra)
        for individual in made:
            vars(individual).pop("is_sample", None)
        return made


def _check_options(algorithm: ArrayAlgorithm, has_population: bool) -> None:
    """Refuse those of pymoo's keywords that could have no effect in DEAP."""
    if algorithm.problem is not None:
        raise ValueError("the algorithm has been set up or run already; pass a new one")
    sampling = algorithm.sampling
    has_individuals = isinstance(sampling, Population | PymooIndividual)
    for is_given, name, instead in (
        (not is_stock(algorithm.evaluator), "evaluator", "toolbox.map"),
        (algorithm.archive is not None, "archive", "a hall of fame"),
        (algorithm.save_history, "save_history", "a Logbook"),
        (
            sampling is not None and (has_population or has_individuals),
            "sampling",
            "the population",
        ),
    ):
        if is_given:
            raise ValueError(f"{name}= would have no effect here; use {instead} instead")


class _Spent(list[Individual]):
    """The empty batch after the budget is spent, which DEAP's statistics can still be run on.

    `eaGenerateUpdate` cannot stop early, and its statistics fail on no individuals. This batch has
    nothing to evaluate, and logs 0 evaluations; after `update`, iterating gives the population.
    """

    standing: Sequence[Individual] = ()

    def __iter__(self) -> Iterator[Any]:
        return iter(self.standing)
