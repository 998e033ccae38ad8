"""Do designs that are nearly the same have different results? That needs no surrogate."""

import numpy as np

from harmoo.algorithms.frugal.surrogates.noise import FEWEST_TWINS, twin_difference
from harmoo.study.campaign.analysis.results import Results
from harmoo.study.campaign.sensitivity.emulator import LEAST_NOISE, MOST_CONSIDERED


def differ_nearby(results: Results, name: str) -> bool | None:
    """Whether twins differ in an output, against how all results do. None if there are too few."""
    (variables, X), y = results.coded, results.values(name)
    rows = np.flatnonzero(np.isfinite(y))[:MOST_CONSIDERED]
    if len(rows) < 2 * FEWEST_TWINS or not variables:
        return None
    spans = [1.0 if one.is_discrete else np.ptp(one.code_bounds) or 1.0 for one in variables]
    U, y = X[rows] / spans, y[rows] / (np.abs(y[rows]).max() or 1.0)
    difference = twin_difference(U, y)
    return None if difference is None else bool(difference > LEAST_NOISE * y.std() / 2)
