"""Archives of the best points so far, which are an algorithm's result."""

from dataclasses import KW_ONLY

from numpy.random import Generator

from harmoo.core import Batch, checks, generate_init, optional, parameter
from harmoo.kernels.fronts.grid import grid_archive
from harmoo.kernels.fronts.survival import thinned_front


@generate_init
class Sized:
    """An archive's size.

    Args:
        archive_size: The most points in the result; by default `pop_size`.
    """

    _: KW_ONLY
    archive_size: int | None = parameter(optional(checks.whole), default=None)


@generate_init
class Archived:
    """Where the best points are kept.

    Args:
        external_archive: Keep an archive, which is the result. Without one, the result is the
            population's front, so the survival must keep the best points.
    """

    _: KW_ONLY
    external_archive: bool = parameter(checks.flag, default=True)


@generate_init
class Divided:
    """An adaptive grid over the objectives.

    Args:
        divisions: The grid's cells along each objective.
    """

    _: KW_ONLY
    divisions: int = parameter(checks.whole, default=30, tune=(5, 100))


@generate_init
class Dropping(Divided, Sized):
    """How a full archive on a grid loses members.

    Args:
        drop_pressure: A cell loses members in proportion to `count ** drop_pressure`. The
            paper's is 1; more gives a more even front.
    """

    _: KW_ONLY
    drop_pressure: float = parameter(checks.number, default=1.0, most=20)


class Front(Sized):
    """A rule for an archive of non-dominated points. The algorithm holds the points."""

    def updated(self, elite: Batch, batch: Batch, pop_size: int, rng: Generator) -> Batch:
        """The archive, after it has been offered a batch."""
        raise NotImplementedError


@generate_init
class GridFront(Dropping, Front):
    """MOIPO's archive, for `Composed(front=...)`: when full, it drops members of random cells."""

    def updated(self, elite: Batch, batch: Batch, pop_size: int, rng: Generator) -> Batch:
        merged, grid = elite + batch, (self.divisions, self.drop_pressure)
        capacity = self.archive_size or pop_size
        return merged[grid_archive(merged.F, merged.CV, capacity, *grid, rng, len(elite))]


@generate_init
class TruncatedFront(Front):
    """FireflyGA's archive, for `Composed(front=...)`: SPEA2's truncation, on scaled objectives."""

    def updated(self, elite: Batch, batch: Batch, pop_size: int, rng: Generator) -> Batch:
        merged, capacity = elite + batch, self.archive_size or pop_size
        return merged[thinned_front(merged.F, merged.CV, capacity, len(elite))]
