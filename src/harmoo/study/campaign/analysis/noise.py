"""Do designs that are nearly the same have different results? That needs no surrogate."""

import numpy as np

from harmoo.algorithms.frugal.surrogates.emulator import MOST_CONSIDERED
from harmoo.algorithms.frugal.surrogates.noise import FEWEST_TWINS, twin_difference
from harmoo.study.campaign.analysis.results import Results

#: Twins differ from this share of the results' deviation.
LEAST_DIFFERENCE = 0.025


def differ_nearby(results: Results, name: str) -> bool:
    """Whether twins differ in an output, against how all results do."""
    (variables, X), y = results.coded, results.values(name)
    rows = np.flatnonzero(np.isfinite(y))[:MOST_CONSIDERED]
    if len(rows) < 2 * FEWEST_TWINS or not variables:
        return False
    spans = [1.0 if one.is_discrete else np.ptp(one.code_bounds) or 1.0 for one in variables]
    U, y = X[rows] / spans, y[rows] / (np.abs(y[rows]).max() or 1.0)
    difference = twin_difference(U, y)
    return difference is not None and bool(difference > LEAST_DIFFERENCE * y.std())
