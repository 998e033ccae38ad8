"""What `verbose=True` prints: pymoo's columns."""

from typing import Any

import moocore
from pymoo.indicators.hv import Hypervolume
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.display.output import Output
from pymoo.util.display.single import SingleObjectiveOutput


class SeveralObjectives(MultiObjectiveOutput):
    """pymoo's, but a known front's indicators are not prepared anew in every generation."""

    _volume: Any = None

    def update(self, algorithm: Any) -> None:
        F, is_feasible = algorithm.opt.get("F", "feas")
        if self.pf is None or hasattr(algorithm.problem, "time") or not is_feasible.any():
            super().update(algorithm)
            return
        Output.update(self, algorithm)
        if self._volume is None:
            self._volume = Hypervolume(pf=self.pf, zero_to_one=True)
            self._front = self._volume.normalization.forward(self.pf)
        scaled = self._volume.normalization.forward(F[is_feasible])
        self.igd.set(moocore.igd(scaled, self._front))
        self.gd.set(moocore.igd(self._front, scaled))
        if self.hv in self.columns:
            self.hv.set(moocore.hypervolume(scaled, ref=self._volume.ref_point))


def default_output(n_obj: int) -> Output:
    """The columns that pymoo's own algorithms print for so many objectives."""
    return SeveralObjectives() if n_obj > 1 else SingleObjectiveOutput()
