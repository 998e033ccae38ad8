"""What MOIPO and MOPSO share."""

from harmoo.core import NUMERIC, ArrayAlgorithm, Batch, Parameter, checks, optional
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.grid import grid_archive, sparse_leaders


class Gridded(ArrayAlgorithm):
    """A swarm that is led from an archive on an adaptive grid. The archive is the result."""

    variable_types = NUMERIC
    archive_size = Parameter(optional(checks.whole))
    divisions = Parameter(checks.whole, tune=(5, 100))
    leader_pressure = Parameter(checks.number, tune=(0.0, 4.0), most=20)
    drop_pressure = Parameter(checks.number, most=20)

    def remember(self, batch: Batch) -> None:
        merged = self.elite + batch
        grid = self.archive_size or self.pop_size, self.divisions, self.drop_pressure
        kept = grid_archive(merged.F, merged.CV, *grid, self.random_state, len(self.elite))
        self.elite = merged[kept]

    def leaders(self) -> Matrix:
        """An archive member for each of the swarm, with sparse cells favoured."""
        grid = self.divisions, self.leader_pressure
        leaders = sparse_leaders(self.elite.F, len(self.members), *grid, self.random_state)
        return self.elite.X[leaders]
