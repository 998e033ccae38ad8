"""What matters, what if I change this, and can I trust that? All three ask the same surrogates."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd

from harmoo.algorithms.frugal.surrogates.emulator import FEWEST_POINTS, Emulator
from harmoo.core import Space
from harmoo.core.points.model_space import ModelSpace
from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.fronts.ranking import pareto_ranks
from harmoo.problems.declared.variables import Variable
from harmoo.study.campaign.analysis.results import Results
from harmoo.study.campaign.analysis.sobol import total_indices

#: Further outputs are left out, and with more variables there are no surrogates.
MOST_OUTPUTS, MOST_VARIABLES = 12, 60
#: Of more designs than this, only the best get estimates.
MOST_ESTIMATED = 2000
#: The points in each of the two samples of a Sobol index; half as many with over a dozen variables.
N_SAMPLES = 1024
#: The points of a slice, and the deviations of its band, which then holds 90%.
N_STEPS, DEVIATIONS = 41, 1.645


class Surrogates:
    """An `Emulator` for each output that varies, by its name.

    Unless it `emulates`, only noisy objectives get one.
    """

    def __init__(self, results: Results, emulates: bool = True) -> None:
        self.variables, X = results.coded
        self.emulators: dict[str, Emulator] = {}
        #: Why there are none, if that is so.
        self.lack = ""
        #: For each output that is predicted well, the total Sobol index of each variable.
        self.indices: dict[str, dict[str, float]] = {}
        self.trusted: dict[str, Emulator] = {}
        #: Those of the objectives that are noisy. Means of samples need none.
        self.denoisers: dict[str, Emulator] = {}
        #: Those of the evaluations that there were.
        self.numbers = results.table.index.to_numpy()
        if not 0 < len(self.variables) <= MOST_VARIABLES:
            self.lack = (
                f"Surrogates take up to {MOST_VARIABLES} numbers or choices, and no ordering."
            )
            return
        self.space = _space_of(self.variables, results)
        signs = dict(zip(results.labels.objectives, results.labels.signs, strict=True))
        best = X[results.front_rows if len(results.front) else results.batch.CV.argsort()[:1]]
        for name in results.outputs if emulates else signs:
            terms = results.values(name), best, signs.get(name, 1), not emulates
            if emulator := Emulator.of(self.space, X, *terms):
                self.emulators[name] = emulator
                if emulator.noise and name in signs and not results.has_samples:
                    self.denoisers[name] = emulator
            if len(self.emulators) == MOST_OUTPUTS:
                break
        if not self.emulators:
            self.lack = f"A surrogate needs {FEWEST_POINTS} results or more, which must differ."
        self.trusted = {k: x for k, x in self.emulators.items() if x.is_trusted and emulates}
        self.indices = {name: self._indices(one) for name, one in self.trusted.items()}

    def denoise(self, results: Results) -> None:
        """Have these results, which may be newer, go by the estimates of their noisy objectives."""
        if not self.denoisers:
            return
        F, CV = results.batch.F, results.batch.CV
        rows = np.flatnonzero(np.isfinite(F).all(axis=1))
        if len(rows) > MOST_ESTIMATED:
            rows = rows[pareto_ranks(F[rows], CV[rows]).argsort(kind="stable")[:MOST_ESTIMATED]]
        found = {name: np.full((2, len(F)), np.nan) for name in self.denoisers}
        for name, emulator in self.denoisers.items():
            found[name][:, rows] = emulator.estimates(results.coded[1][rows])
        results.go_by(found)

    @property
    def importance(self) -> pd.DataFrame:
        """With the most important variable of each output first."""
        rows = [
            (output, name, own[name])
            for output, own in self.indices.items()
            for name in sorted(own, key=own.__getitem__, reverse=True)
        ]
        table = pd.DataFrame(rows, columns=["output", "variable", "importance"])
        return table.astype({"importance": float})

    @property
    def validation(self) -> pd.DataFrame:
        """For each output: its leave-one-out `q2`, its points, and whether it is `trusted`."""
        rows = [(k, one.q2, len(one.y), one.is_trusted) for k, one in self.emulators.items()]
        return pd.DataFrame(rows, columns=["output", "q2", "points", "trusted"])

    def grid(self, j: int) -> Vector:
        """The codes that a slice gives a variable."""
        one = self.variables[j]
        count = len(one.options) if one.kind == "choice" else N_STEPS
        return np.unique([one.nearest_code(x) for x in np.linspace(*one.code_bounds, count)])

    def along(self, x: Vector, j: int) -> Matrix:
        """The point with each code of one variable, and none if that does not apply there.

        The other shares of a mixture keep their proportions, which is Cox's direction. What their
        bounds cut off is spread over them by the room that each has left. A variable that comes to
        apply has the middle of its range.
        """
        space, structure, codes = self.space, self.space.structure, self.grid(j)
        X = np.tile(x, (len(codes), 1))
        X[:, j] = codes
        if not structure:
            return X
        for others in (shares[shares != j] for shares in structure.mixtures if j in shares):
            parts = x[others] if x[others].sum() > 0 else np.ones(len(others))
            low, high = space.lower[others], space.upper[others]
            kept = np.clip(np.outer(1 - codes, parts / parts.sum()), low, high)
            rest = (1 - codes - kept.sum(axis=1))[:, None]
            room = np.where(rest > 0, high - kept, kept - low) + 1e-15
            X[:, others] = kept + rest * room / room.sum(axis=1, keepdims=True)
        active = structure.active(X)
        is_inside = ((space.lower - 1e-9 <= X) & (X <= space.upper + 1e-9)).all(axis=1)
        return np.asarray(np.where(active, X, structure.inactive_codes)[is_inside & active[:, j]])

    def slices(self, x: Vector) -> pd.DataFrame:
        """Each trusted output's prediction and its band, along each variable from a point."""
        rows = []
        for j in self.space.free.tolist() if self.indices else ():
            one, X = self.variables[j], self.along(x, j)
            values = [one.shown(one.from_code(code)) for code in X[:, j].tolist()]
            for name, emulator in self.trusted.items() if len(X) else ():
                bands = zip(values, *emulator.interval(X, DEVIATIONS), strict=True)
                rows += [(name, one.name, *band) for band in bands]
        return pd.DataFrame(
            rows, columns=["output", "variable", "value", "predicted", "low", "high"]
        )

    def _indices(self, emulator: Emulator) -> dict[str, float]:
        from scipy.stats import qmc

        space, d = self.space, self.space.n_var
        names = [one.mixture or one.name for one in self.variables]
        groups: dict[str, Indices] = {x: np.flatnonzero(np.array(names) == x) for x in names}
        draws = qmc.Sobol(2 * d, rng=0).random(N_SAMPLES // (1 + (d > 12)))
        A, B, predict = space.place(draws[:, :d]), space.place(draws[:, d:]), emulator.function()

        def f(X: Matrix) -> Vector:
            return predict(space.structure.conform(X) if space.structure else X)

        indices = np.minimum(total_indices(f, A, B, list(groups.values())), 1.0)
        return dict(zip(groups, indices.tolist(), strict=True))


def _space_of(variables: list[Variable], results: Results) -> Space:
    declared = {
        one.name: (replace(one, kind="whole") if one.kind == "bit" else one).for_pymoo()
        for one in variables
    }
    return ModelSpace.of_model(
        SimpleNamespace(vars=declared, variables=variables, structure=results.schema.structure)
    )
