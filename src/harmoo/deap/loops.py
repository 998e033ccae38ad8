"""A loop for each of the six algorithms, shaped like `deap.algorithms.eaMuPlusLambda`."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

from deap import tools

from harmoo.algorithms.fireflies.firefly_ga import FireflyGA
from harmoo.algorithms.harmonies.mohs1 import MOHS1
from harmoo.algorithms.harmonies.mohs2 import MOHS2
from harmoo.algorithms.harmonies.samohs import SAMOHS
from harmoo.algorithms.hyperspheres.chssga import CHSSGA
from harmoo.algorithms.planes.ipo import MOIPO
from harmoo.core import ArrayAlgorithm, checks
from harmoo.deap.fitness import assign, by_values, fitnesses_of, is_evaluated
from harmoo.deap.individuals import Bounds, Individual, VType
from harmoo.deap.strategy import Strategy

_DOC = """Run `harmoo.{name}` on a population.

    Args:
        population: The first population, whose size is the algorithm's. It is replaced in place.
        toolbox: Has `evaluate`, and `map` if it is not the default.
        low: The genes' lower bounds.
        up: The genes' upper bounds.
        ngen: The generations after the first. Each is one batch of the algorithm's offspring.
        stats: A `Statistics`, compiled on the population in each generation.
        halloffame: Updated with every evaluated individual that did not fail.
        verbose: Print the logbook as it grows.
        budget: Stop early after this many new evaluations.
        vtype: The genes' types; see `harmoo.deap`.
        **params: Parameters of `harmoo.{name}`.

    Returns:
        The population, which holds the best points found, and the logbook.
    """


def _loop(algorithm: type[ArrayAlgorithm]) -> Callable[..., tuple[list[Individual], tools.Logbook]]:
    def loop(
        population: list[Individual],
        toolbox: Any,
        low: Bounds,
        up: Bounds,
        ngen: int,
        stats: Any = None,
        halloffame: Any = None,
        verbose: bool = __debug__,
        *,
        budget: int | None = None,
        vtype: VType = None,
        **params: Any,
    ) -> tuple[list[Individual], tools.Logbook]:
        ngen = checks.whole("ngen", ngen, least=0)
        if "pop_size" in params:
            raise TypeError("the population's size is the pop_size, so leave that argument out")
        search = algorithm(checks.whole("the population's size", len(population), 2), **params)
        strategy = Strategy(
            search, low, up, budget, ngen=ngen + 1, vtype=vtype, population=population
        )
        _warn_of_operators(toolbox, algorithm.__name__)
        logbook = tools.Logbook()
        logbook.header = ["gen", "nevals", *(stats.fields if stats else [])]
        _update_hall_of_fame(halloffame, [one for one in population if is_evaluated(one)])

        for gen in range(ngen + 1):
            if strategy.done:
                break
            # With a first population that is all evaluated, generation 0 has nothing to do.
            is_idle = gen == 0 and len(strategy.population) == len(population)
            offspring = [] if is_idle else strategy.generate(type(population[0]))
            assign(offspring, toolbox.map(toolbox.evaluate, offspring))
            strategy.update(offspring)
            _update_hall_of_fame(halloffame, offspring)
            record = stats.compile(strategy.population) if stats is not None else {}
            logbook.record(gen=gen, nevals=len(offspring), **record)
            if verbose:
                print(logbook.stream)
        population[:] = strategy.population
        return population, logbook

    loop.__name__ = loop.__qualname__ = f"ea{algorithm.__name__}"
    loop.__doc__ = _DOC.format(name=algorithm.__name__)
    return loop


def _warn_of_operators(toolbox: Any, name: str) -> None:
    if unused := [one for one in ("select", "mate", "mutate") if hasattr(toolbox, one)]:
        warnings.warn(
            f"ea{name} has its own operators, and does not use the toolbox's {', '.join(unused)}. "
            "To use yours beside harmoo's, register those of harmoo.deap, such as selRankTruncate "
            "or mutPitch, and call eaMuPlusLambda",
            stacklevel=3,
        )


def _update_hall_of_fame(halloffame: Any, individuals: Sequence[Individual]) -> None:
    # In DEAP's hall of fame, a NaN fitness would displace the best.
    if halloffame is not None and individuals:
        sound = by_values(fitnesses_of(individuals)).CV <= 0
        halloffame.update(
            [one for one, is_sound in zip(individuals, sound, strict=True) if is_sound]
        )


eaMOHS1 = _loop(MOHS1)
eaMOHS2 = _loop(MOHS2)
eaSAMOHS = _loop(SAMOHS)
eaMOIPO = _loop(MOIPO)
eaFireflyGA = _loop(FireflyGA)
eaCHSSGA = _loop(CHSSGA)
