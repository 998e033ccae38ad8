"""MOIPO's archive as a hall of fame."""

import bisect
from collections.abc import Iterable

from deap import tools

from harmoo.core import checks
from harmoo.deap.fitness import by_values, fitnesses_of, scored
from harmoo.deap.individuals import Individual, clone, generator
from harmoo.kernels.fronts.grid import grid_archive, sparse_leaders


class GridArchive(tools.HallOfFame):
    """At most `maxsize` feasible, non-dominated individuals, usable wherever a `HallOfFame` is.

    It keeps copies, one for each fitness, in the order of their fitness.

    `leaders(k, pressure=1.0)` draws `k` of its members, with repeats. A cell is drawn in proportion
    to `1 / count ** pressure`, and MOIPO's pressure is 3.

    Args:
        maxsize: The most individuals to keep.
        divisions: The grid's cells along each objective.
        drop_pressure: When full, a cell loses members in proportion to `count ** drop_pressure`.
            MOIPO's is 1; more gives a more even front.
    """

    def __init__(self, maxsize: int, divisions: int = 30, *, drop_pressure: float = 1.0) -> None:
        super().__init__(checks.whole("maxsize", maxsize))
        self.divisions = checks.whole("divisions", divisions)
        self.drop_pressure = checks.number("drop_pressure", drop_pressure, most=20)

    def update(self, population: Iterable[Individual]) -> None:
        """Offer evaluated individuals to the archive."""
        offered = list(population)
        if not offered:
            return
        by_values(fitnesses_of(offered))  # An error then counts among the offered ones.
        size, batch = len(self), scored([*self.items, *offered])
        grid = self.maxsize, self.divisions, self.drop_pressure
        kept = grid_archive(batch.F, batch.CV, *grid, generator())
        for place in sorted(set(range(size)).difference(kept.tolist()), reverse=True):
            self.remove(place)
        for row in kept[(kept >= size) & (batch.CV[kept] <= 0)].tolist():
            self.insert(offered[row - size])

    def insert(self, item: Individual) -> None:
        """Add a copy. DEAP's own would lose what else the fitness holds, and ranks by."""
        twin = clone(item)
        place = bisect.bisect_right(self.keys, twin.fitness)
        self.items.insert(len(self) - place, twin)
        self.keys.insert(place, twin.fitness)

    def leaders(self, k: int, pressure: float = 1.0) -> list[Individual]:
        """`k` members, with repeats; a cell is drawn in proportion to `1 / count ** pressure`."""
        if len(self) == 0:
            raise ValueError("the archive is empty; update it with feasible individuals first")
        grid = self.divisions, checks.number("pressure", pressure, most=20)
        drawn = sparse_leaders(scored(self.items).F, checks.whole("k", k, 0), *grid, generator())
        return [self.items[row] for row in drawn.tolist()]
