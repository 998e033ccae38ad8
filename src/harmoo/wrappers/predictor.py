"""What `Screened` has evaluated, and its surrogate's predictions for other points."""

import numpy as np
from numpy.random import Generator

from harmoo.algorithms.frugal.surrogates.builder import SurrogateBuilder
from harmoo.algorithms.frugal.surrogates.surrogate import Surrogate
from harmoo.core import Batch, Space
from harmoo.core.points.batch import violation
from harmoo.core.steps.duplicates import keys_of
from harmoo.kernels.arrays import Mask, Matrix
from harmoo.kernels.fronts.neighbours import nearest

#: A model is fitted anew after this many points, or after this share of all.
_FEWEST_NEW, _SHARE_NEW = 4, 0.02


class Predictor:
    """A log of true results, and a model of them: "process" or "nearest"."""

    def __init__(self, space: Space, nothing: Batch, n_eq: int, model: str) -> None:
        self.space, self.log, self.n_eq, self.model = space, nothing, n_eq, model
        self._keys: set[bytes] = set()
        self._thetas: dict[str, Matrix] = {}
        self._fit: tuple[SurrogateBuilder, Surrogate] | None = None
        self._fitted_at = -_FEWEST_NEW

    def add(self, batch: Batch) -> None:
        """Take true results."""
        self.log += batch
        self._keys.update(keys_of(batch.X))

    def knows(self, X: Matrix) -> Mask:
        """Which points have been evaluated."""
        return np.array([key in self._keys for key in keys_of(X)], bool)

    def refit(self, rng: Generator) -> bool:
        """Bring the model up to date if that is due, and say whether it was."""
        if len(self.log) - self._fitted_at < max(_FEWEST_NEW, _SHARE_NEW * len(self.log)):
            return False
        self._fitted_at = len(self.log)
        if self.model == "process":
            builder = SurrogateBuilder(self.space, self.log, self.n_eq, self._thetas)
            self._fit = builder, builder.global_model(rng)
        return True

    def predict(self, X: Matrix) -> Batch:
        """The points with their true results if those are known, and otherwise with predictions."""
        unit = self.space.to_unit
        predictions, is_new = self.log[nearest(unit(X), unit(self.log.X))[0][:, 0]], ~self.knows(X)
        predictions.X[:] = X
        if self._fit is not None and is_new.any():
            builder, surrogate = self._fit
            Y = surrogate.unwarp(surrogate.predict(builder.to_unit(X[is_new]))[0])
            F, G, H = np.hsplit(Y, [predictions.F.shape[1], Y.shape[1] - self.n_eq])
            predictions.F[is_new], predictions.CV[is_new] = F, violation(G, H)
        return predictions

    def error(self, expected: Matrix, found: Matrix) -> float:
        """The root mean square error of predictions, in deviations of the latest results."""
        with np.errstate(all="ignore"):
            latest = self.log.F[-100:]
            latest = latest[np.isfinite(latest[:, 0])]
            if len(latest) < 2 or len(found) == 0:
                return np.inf
            errors = np.nan_to_num((expected - found) / latest.std(axis=0), nan=np.inf)
            return float(np.sqrt((errors**2).mean()))
