"""Evaluating one row of a start file, whose results may be from before a change of the model."""

import json
import math
import warnings
from decimal import Decimal
from typing import Any

import numpy as np

from harmoo.journal import contents
from harmoo.journal.sessions.session import Session
from harmoo.journal.storage.entry import Entry
from harmoo.journal.storage.schema import NAMED
from harmoo.kernels.arrays import Vector
from harmoo.kernels.fronts.ranking import pareto_ranks

#: Rounded variables move a result by up to so many units of the file's last digit, and this share.
_SENSITIVITY, _MOST_SHARE = 5, 0.05
_WAY_OUT = "To have all its designs evaluated, give --rerun once, or remove the file's results"


def checked_results(given: list[Entry], lines: dict[int, int], session: Session) -> list[Entry]:
    """The entries to store. If the best does not hold, it has its new results, and a warning.

    `lines` has each entry's line in the file, by its number.
    """
    batch = contents.judged(given, session.log, session.schema)
    if any(entry.sample for entry in given) or np.isinf(batch.F).all():  # Nothing can be compared.
        return given
    batch.CV[np.isinf(batch.F[:, 0])] = np.inf
    row = int(pareto_ranks(batch.F, batch.CV).argmin())
    entry = given[row]
    [(_, evaluation)] = session.executor.evaluate([session.request(entry.key, entry.form)])
    line = lines[entry.number]
    if evaluation.error:
        found = f"the model fails at line {line} of the start file, with: {evaluation.error}"
    else:
        now = entry._replace(results=evaluation.results, extra=evaluation.extra)
        old, new = _outputs(entry, session), _outputs(now, session)
        old = {name: x for name, x in old.items() if math.isfinite(x)}
        values = (x for one in given for x in _values(one, session))
        numbers = [x for x in values if isinstance(x, float) and math.isfinite(x)]
        digits = max(len(_decimal(x).as_tuple().digits) for x in (*numbers, *old.values()))
        share = min(max(_SENSITIVITY * 10.0 ** (1 - digits), 1e-9), _MOST_SHARE)
        wrong = [
            k for k, x in old.items() if not abs(new[k] - x) <= share * abs(x) + _rounding(x, share)
        ]
        if not wrong:
            return given
        name = wrong[0]
        found = f"line {line} of the start file has {name} = {old[name]:.12g}, and the model now "
        found += f"gives {new[name]:.12g}"
    warnings.warn(
        f"{found}. Unless the model is noisy, it has changed, and the file's other results may be "
        f"out of date too. {_WAY_OUT}",
        stacklevel=2,
    )
    fresh = Entry(entry.number, entry.key, entry.form, *evaluation[:4])
    return [*given[:row], fresh, *given[row + 1 :]]


def _values(entry: Entry, session: Session) -> list[Any]:
    assert isinstance(entry.key, bytes)
    is_named = entry.form == NAMED
    return (
        session.schema.values(entry.key) if is_named else np.frombuffer(entry.key, "<f8").tolist()
    )


def _outputs(entry: Entry, session: Session) -> dict[str, float]:
    """The objectives and the limited outputs, as a file has them."""
    labels = session.schema.labels
    if session.schema.is_model:
        outputs = json.loads(entry.extra or "{}")["outputs"]
        return {
            k: float(np.ravel(outputs.get(k, math.nan))[0])
            for k in (*labels.objectives, *labels.limits)
        }
    values: Vector = np.frombuffer(entry.results or b"", "<f8")
    return dict(zip(labels.results(len(values)), values.tolist(), strict=True))


def _decimal(value: float) -> Decimal:
    return Decimal(repr(value)).normalize()


def _rounding(value: float, share: float) -> float:
    """Half a unit of its last digit, but little in a file that shows many digits elsewhere."""
    unit = 10.0 ** int(_decimal(value).as_tuple().exponent)
    return min(unit / 2, max(abs(value), 1.0) * share * 100)
