"""What FireflyGA and CHSSGA share: a genetic algorithm as one stage, which takes operators."""

from harmoo.algorithms.slots import Slotted
from harmoo.core import Batch
from harmoo.core.keywords import SLOTS
from harmoo.core.mating import given
from harmoo.kernels.arrays import Indices, Matrix
from harmoo.operators.run import RunOf


class WithGA(Slotted):
    """A search with a GA stage.

    Args:
        mating: Replaces the selection, the crossover and the mutation of its GA stage.
        selection: Chooses that stage's parents.
        crossover: Replaces that stage's crossover.
        mutation: Replaces that stage's mutation.
        survival: Replaces that stage's survival. The other stages and an archive go on.
    """

    def why_no_ga(self) -> str:
        """The setting that turns the stage off, if there is one."""
        raise NotImplementedError

    def check_slots(self) -> None:
        used = [slot for slot in SLOTS if given(self, slot) is not None]
        if used and (setting := self.why_no_ga()):
            raise ValueError(
                f"{used[0]}= is for the GA stage of {type(self).__name__}, which {setting} turns "
                "off; raise that, or use Composed"
            )
        if "mating" in used and set(used) - {"mating", "survival"}:
            raise ValueError("mating has a selection, a crossover and a mutation; give it alone")
        super().check_slots()

    def offspring(self, parents: Batch, count: int) -> Matrix:
        """At most `count` children of the stage's population, and at least one."""
        parts, run = self._parts, RunOf(self, parents)
        X: Matrix = parts.mating.vary(run, count) if parts.mating else parts.bred(run, count)
        return X if len(X) else self.random_points(1)

    def survivors_of(self, merged: Batch, count: int) -> Indices:
        """The rows that the given survival keeps."""
        kept: Indices = self._parts.survival._survivors(
            merged, count, RunOf(self), self.random_state
        )
        return kept

    def observe(self, members: Batch) -> None:
        """Show a given mating the stage's population after a survival."""
        if self._parts.mating:
            self._parts.mating.observe(RunOf(self, members))
