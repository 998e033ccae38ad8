"""Telling whether a model still gives the values that were stored for it.

No walk through its objects can show that, since it may read files or call other programs.
"""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from harmoo.kernels.arrays import Mask, Vector

_SAMPLES = 5
# In deviations of the samples. A search keeps its luckiest draws, which lie further out.
_FAR, _FAR_IF_CHOSEN = 12, 30


class State(Enum):
    """What evaluating a stored point again has shown."""

    SAME = "same"
    NOISY = "noisy"
    CHANGED = "changed"


class Recheck(NamedTuple):
    """The state, and for a change the value that shows it."""

    state: State
    evidence: str = ""


def recheck(
    evaluate: Callable[[], Vector],
    stored: Vector,
    names: Sequence[str],
    scale: Vector | float = 0.0,
    is_chosen: bool = False,
) -> Recheck:
    """Evaluate a point once, and up to four times more if that is needed to tell noise from change.

    Args:
        evaluate: Gives the point's values now.
        stored: Its values then.
        names: What the values are called.
        scale: The usual size of each, for values that are near zero by cancellation.
        is_chosen: Whether the point was kept for having good values.
    """
    samples = [evaluate()]
    moved = _differ(stored, samples[0], scale)
    if not moved.any():
        return Recheck(State.SAME)
    # Noise can repeat a round value, such as a count, but not one with many digits.
    is_telling = moved & [float(f"{value:.6g}") != value for value in samples[0]]
    while moved.any() and len(samples) < _SAMPLES:
        samples.append(evaluate())
        moved &= _differ(stored, samples[-1], scale)
        if (is_telling & np.isfinite(samples[0]) & ~_differ(samples[0], samples[1], scale)).any():
            break
    with np.errstate(invalid="ignore", over="ignore"):
        mean, deviation = np.mean(samples, axis=0), np.std(samples, axis=0, ddof=1)
        is_near = np.abs(stored - mean) <= (_FAR_IF_CHOSEN if is_chosen else _FAR) * deviation
    fails_at_times = np.isfinite(samples).any(axis=0) & ~np.isfinite(deviation)
    for k in np.flatnonzero(moved & ~is_near & ~fails_at_times).tolist():
        change = f"{names[k]} was {stored[k]:.12g}, and is now {mean[k]:.12g}"
        return Recheck(State.CHANGED, f"at a stored point, {change}")
    return Recheck(State.NOISY)


def _differ(a: Vector, b: Vector, scale: Vector | float) -> Mask:
    """Beyond the rounding by which one point alone can differ from the same point in a batch."""
    with np.errstate(over="ignore", invalid="ignore"):
        is_single = (a.astype(np.float32) == a) & (b.astype(np.float32) == b) & (a % 1 != 0)
        size = np.maximum(np.abs(a), np.abs(b)) + 1e-3 * scale
        is_close = np.abs(a - b) <= np.where(is_single, 1e-5, 1e-9) * size
    differ: Mask = np.where(
        np.isfinite(a) & np.isfinite(b), ~is_close, np.isfinite(a) != np.isfinite(b)
    )
    return differ
