"""Why did simulations fail, and where?"""

import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import xlogy

from harmoo.core.points.options import is_sorted
from harmoo.kernels.arrays import Mask, Matrix, Vector
from harmoo.problems.declared.variables import Variable

# A code that names the cause, which stays. Then a folder, a temporary name, a random identifier,
# and a number.
_VARYING = re.compile(
    r"(?P<code>(?i:\b(?:status|signal|(?:return|exit)?code|errno|winerror))[ :=]+-?(?:0x)?\w+)|"
    r"""(?<![\w.])(?:[A-Za-z]:)?[\\/]+(?:[^\s\\/'"]+[\\/]+)+|\b(?:tmp|harmoo-)\w{6,}"""
    r"|\b0x[0-9a-fA-F]+|\b(?=[a-f-]*\d)[0-9a-f-]{8,}\b|[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
)
#: The least G statistic of a split that is reported, beyond what trying so many splits gives.
LEAST_G, FEWEST_FAILURES = 6.0, 3


class Cluster(NamedTuple):
    """Where failures gather: on one side of a variable's code, or at one of its options."""

    column: int
    #: "above", "below" or "is".
    relation: str
    code: float
    #: How many of how many designs have failed, there and elsewhere.
    inside: tuple[int, int]
    outside: tuple[int, int]


def grouped(counts: Mapping[str, int]) -> pd.DataFrame:
    """Messages that differ only in a path or a number, as one row with the first of them.

    An exit status, a signal or an error code is not such a number.
    """
    kinds, examples = Counter[str](), dict[str, str]()
    for message, count in counts.items():
        kinds[kind := _VARYING.sub(lambda found: found["code"] or "#", message)] += count
        examples.setdefault(kind, message)
    rows = [(examples[kind], count) for kind, count in kinds.most_common()]
    return pd.DataFrame(rows, columns=["message", "count"])


def cluster_of(variables: list[Variable], X: Matrix, active: Mask, failed: Mask) -> Cluster | None:
    """The split of one variable that best parts failures from the rest, if it is beyond chance."""
    best, found = 0.0, None
    for j, one in enumerate(variables):
        x, own = X[active[:, j], j], failed[active[:, j]]
        if own.sum() < FEWEST_FAILURES or len(codes := np.unique(x)) < 2:
            continue
        places = np.searchsorted(codes, x)
        k, n = np.bincount(places, own), np.bincount(places).astype(float)
        is_ordered = one.kind != "choice" or is_sorted(one.options)
        if is_ordered:
            k, n = np.cumsum(k)[:-1], np.cumsum(n)[:-1]
        K, N = own.sum(), len(own)
        G = 2 * (_log_likelihood(k, n) + _log_likelihood(K - k, N - n) - _log_likelihood(K, N))
        is_worse = k / n > K / N
        G = np.where(is_ordered | is_worse, G, 0.0) - 2 * math.log(len(variables) * min(len(k), 20))
        if G[at := int(G.argmax())] - LEAST_G > best:
            best, left, rest = (
                G[at] - LEAST_G,
                (int(k[at]), int(n[at])),
                (int(K - k[at]), int(N - n[at])),
            )
            if not is_ordered:
                found = Cluster(j, "is", codes[at], left, rest)
            elif is_worse[at]:
                found = Cluster(j, "below", codes[at + 1], left, rest)
            else:
                found = Cluster(j, "above", codes[at], rest, left)
    return found


def _log_likelihood(k: Any, n: Any) -> Vector:
    return np.asarray(xlogy(k, k / n) + xlogy(n - k, 1 - k / n))
