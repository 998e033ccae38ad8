"""What should I know? A few plain findings, each with its next step."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from harmoo.core.points.options import is_sorted
from harmoo.files.writing.text import number
from harmoo.kernels.arrays import Mask
from harmoo.problems.declared.variables import Variable
from harmoo.study.campaign.analysis.failures import cluster_of
from harmoo.study.campaign.analysis.limits import binding_limits, limit_text, nearest_of
from harmoo.study.campaign.analysis.noise import differ_nearby
from harmoo.study.campaign.analysis.results import Results
from harmoo.study.campaign.analysis.surrogates import DEVIATIONS, Surrogates

#: Progress is judged over this last share of the evaluations, once there are so many.
RECENT, FEWEST = 0.25, 20
#: A lack of gain means something over that many evaluations, and over so many batches.
FEWEST_BATCHES = 5
#: A gain counts if it is this share of all gains, or of the value itself.
LEAST_GAIN = 0.01
#: A design is on a bound within this share of the range, and this share of a front must be.
ON_BOUND, FRONT_ON_BOUND = 0.005, 0.6
#: A variable with less importance in every output ends on a bound by chance.
NO_EFFECT = 0.001
MOST_NAMED = 4


class Finding(NamedTuple):
    """Two sentences."""

    fact: str
    next_step: str


def findings_of(
    results: Results, progress: pd.DataFrame, surrogates: Surrogates | None
) -> list[Finding]:
    """The most pressing first."""
    if results.has_failed.all():
        step = "See their messages below." if len(results.table) else "Tell some, or run it."
        return [Finding("No evaluation has given a result yet.", step)]
    if len(results.front) == 0:
        return [*_nothing_feasible(results), *_failures(results), *_noise(results, surrogates)]
    return [
        _progress(results, progress),
        *_bounds(results, surrogates),
        *_limits(results),
        *_failures(results),
        *_noise(results, surrogates),
    ]


def _nothing_feasible(results: Results) -> Iterator[Finding]:
    nearest, step = nearest_of(results), "Relax that limit, widen the bounds, or go on."
    never = []
    for name, (low, high) in results.limits.items():
        values = results.values(name)
        if low != high and not (np.clip(values, low, high) == values).any():
            never.append(name)
    fact = "No design is feasible"
    if never:
        fact += f", and none meets the limit on {_listed(never)}"
    if not never and len(results.limits) > 1:
        step = "Some design meets each inequality, and none all limits. Go on, or relax one."
    yield Finding(
        f"{fact}. In the nearest, {nearest.iloc[0, 0]}." if len(nearest) else f"{fact}.", step
    )


def _progress(results: Results, progress: pd.DataFrame) -> Finding:
    count, values = len(results.table), progress.iloc[:, 0]
    if count < FEWEST:
        return Finding(f"There are only {count} results.", "Go on before you judge them.")
    is_spent = results.is_run and results.n_spent >= (results.notes.get("budget") or np.inf)
    go_on = "Go on, with a larger --evals." if is_spent else "Go on."
    recent = count - int((1 - RECENT) * count)
    if values.index[0] > count - recent:
        return Finding("It is still improving: the first feasible design came lately.", go_on)
    change, is_gain = _change(results, values, recent)
    if is_gain:
        return Finding(f"It is still improving: {change}.", go_on)
    enough = max(recent, FEWEST, round(FEWEST_BATCHES * results.notes.get("batch", 1)))
    if values.index[0] > count - enough or (longer := _change(results, values, enough))[1]:
        return Finding(
            f"There is little gain lately: {change}.",
            f"That is too few to tell a pause from the end. {go_on}",
        )
    return Finding(
        f"Progress has slowed: {longer[0]}.",
        "A search can still gain after that. Another seed or wider bounds may gain sooner.",
    )


def _change(results: Results, values: pd.Series, count: int) -> tuple[str, bool]:
    """What the last so many evaluations have changed, and whether that is a gain."""
    before = values[values.index <= len(results.table) - count].iloc[-1]
    span, name, last = f"the last {count:,} evaluations", values.name, values.iloc[-1]
    gain, total = abs(last - before), abs(last - values.iloc[0])
    if results.batch.F.shape[1] > 1:
        return f"{span} added {gain:.1%} of the hypervolume", gain > LEAST_GAIN
    change = f"{span} took {name} from {number(before)} to {number(last)}"
    if number(before) == number(last):
        change = f"{name} has stayed at {number(last)} over {span}"
    return change, gain > max(LEAST_GAIN * min(total, abs(last)), 1e-6 * total)


def _bounds(results: Results, surrogates: Surrogates | None) -> Iterator[Finding]:
    (variables, X), rows = results.coded, results.front_rows
    active, found = _active(results)[rows], []
    indices = surrogates.indices if surrogates else {}
    deciding = [indices.get(name, {}) for name in (*results.labels.objectives, *results.limits)]
    for j, one in enumerate(variables):
        low, high = one.code_bounds
        if _has_bounds(one) and max(own.get(one.name, 1.0) for own in deciding) >= NO_EFFECT:
            for side, code in (("lower", low), ("upper", high)):
                is_on = active[:, j] & (np.abs(X[rows, j] - code) <= ON_BOUND * (high - low))
                if is_on.mean() >= FRONT_ON_BOUND and not (one.mixture and code in (0, 1)):
                    found.append(f"the {side} bound of {one.name} ({number(one.from_code(code))})")
    if found:
        subject = "The best design sits" if len(rows) == 1 else "Most of the best designs sit"
        step = "If you can, widen the range, and start a new folder with --start evaluations.csv."
        yield Finding(f"{subject} on {_listed(found)}.", step)


def _has_bounds(one: Variable) -> bool:
    """Whether it is a quantity, with values between its ends."""
    low, high = one.code_bounds
    is_quantity = one.kind != "choice" or is_sorted(one.options)
    return is_quantity and high - low > one.is_discrete


def _limits(results: Results) -> Iterator[Finding]:
    found = {
        f"{name} ({limit_text(results.limits[name])})": row
        for name, row in binding_limits(results, DEVIATIONS).items()
    }
    if not found:
        return
    row, objective = next(iter(found.values())), results.labels.objectives[0]
    design, names = results.table.index[row], _listed(list(found))
    if len(results.labels.objectives) == 1:
        own, best = results.designs[objective].loc[[design, results.front.index[0]]]
        evidence = f"has {objective} {number(own)}, against {number(best)}"
    else:
        evidence = "would be on the front"
    fact = f"The limit on {names} binds" if len(found) == 1 else f"The limits on {names} bind"
    which = "it" if len(found) == 1 else "the first"
    yield Finding(
        f"{fact}: design {design} breaks only {which}, and {evidence}.",
        "A looser limit would allow that design.",
    )


def _failures(results: Results) -> Iterator[Finding]:
    (variables, X), failed = results.coded, results.has_failed
    if cluster := cluster_of(variables, X, _active(results), failed):
        one = variables[cluster.column]
        value = one.shown(one.from_code(cluster.code))
        value = number(value) if isinstance(value, float) else value
        where = f"{one.name} is {cluster.relation.removesuffix('is')} {value}"
        counts = "{:,} of {:,} designs fail there, and {:,} of {:,} elsewhere".format(
            *cluster.inside, *cluster.outside
        )
        step = "Mend the model there, or rule it out with a bound or allowed=."
        yield Finding(f"Failures gather where {' '.join(where.split())}: {counts}.", step)
    elif failed.mean() >= 0.1:
        fact = f"{failed.mean():.0%} of the evaluations failed, and no one variable tells which."
        retry = " --retry-failed tries them again." if results.is_run else ""
        yield Finding(fact, f"See their messages below.{retry}")


def _noise(results: Results, surrogates: Surrogates | None) -> Iterator[Finding]:
    emulators = surrogates.emulators if surrogates else {}
    noisy = [
        name
        for name in dict.fromkeys([*results.labels.objectives, *results.limits])
        if (name in emulators and emulators[name].noise) or differ_nearby(results, name)
    ]
    estimated = bool(results.estimates)
    if noisy:
        yield Finding(
            f"The results for {_listed(noisy)} look noisy, or rough on a fine scale.",
            f"The best may be lucky, so {'go by the estimates, or ' if estimated else ''}evaluate "
            "them again before you choose.",
        )


def _active(results: Results) -> Mask:
    X, structure = results.coded[1], results.schema.structure
    return structure.active(X) if structure and X.size else np.ones(X.shape, bool)


def _listed(words: list[str]) -> str:
    if len(words) > MOST_NAMED:
        words = [*words[: MOST_NAMED - 1], f"{len(words) - MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]])) if words else ""
