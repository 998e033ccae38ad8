"""A study's verdicts, in a few plain sentences."""

from harmoo.study.analysis import verdicts
from harmoo.study.analysis.verdicts import BEST, TIED, UNPLACED, UNTESTED, WORSE, Comparison
from harmoo.study.trials.names import TITLES


def answer(comparisons: list[Comparison], ranking: verdicts.Ranking | None) -> list[str]:
    """The result over all problems, and on each where they are few."""
    labels = {label for comparison in comparisons for label in comparison.summary.index}
    unplaced = [comparison for comparison in comparisons if comparison.standing(UNPLACED)]
    sentences = _no_winner(unplaced)
    if len(labels) == 1:
        return [f"Only {labels.pop()} was run, so there is nothing to compare.", *sentences]
    placed = [comparison for comparison in comparisons if comparison.standing(BEST)]
    short = [c for c in placed if not c.pairs.can_tell.any()]
    if len(placed) <= 4 and not comparisons[0].control:
        sentences += [_on_problem(c) for c in placed if not any(c is s for s in short)]
    if ranking and ranking.problems > 1 and (len(short) < len(placed) or ranking.behind):
        sentences = _overall(ranking, placed[0]) + sentences
    if short:
        where = f" on {listed([c.problem for c in short])}" if len(short) < len(comparisons) else ""
        sentences.insert(
            0,
            f"No verdict{where}: too few runs to reach significance. Comparing these algorithms "
            f"takes at least {max(comparison.runs_needed for comparison in short)} runs of each.",
        )
    return sentences


def _no_winner(comparisons: list[Comparison]) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for comparison in comparisons:
        summary = comparison.summary
        if (summary.failed == summary.runs).all():
            reason = "every run failed"
        elif not summary.feasible.any():
            reason = "no run found a feasible point"
        else:
            some = "some" if comparison.centre == "mean" else "half or more"
            reason = f"{some} of each algorithm's runs have the worst possible score"
        by_reason.setdefault(reason, []).append(comparison.problem)
    return [f"On {listed(on)}, {why}, so there is no winner." for why, on in by_reason.items()]


def _on_problem(comparison: Comparison) -> str:
    title = comparison.title.replace(TITLES["best"], "value")
    leaders, worse, tied = (comparison.standing(standing) for standing in (BEST, WORSE, TIED))
    verb = "has" if len(leaders) == 1 else "share"
    sentence = (
        f"On {comparison.problem}, {listed(leaders)} {verb} the best {comparison.centre} {title}"
    )
    if worse:
        sentence += f", significantly better than {listed(worse)}"
    if tied:
        lead = "with no significant lead" if len(leaders) == 1 else "not all significantly"
        word = "over" if len(leaders) == 1 else "better than"
        sentence += f"{', but' if worse else ','} {lead} {word} {listed(tied)}"
    sentence += "."
    for leader in leaders:
        if better := [
            one for one in leaders + tied if one != leader and comparison.beats(one, leader)
        ]:
            sentence += f" Over all runs, {leader} is significantly worse than {listed(better)}."
    if untested := comparison.standing(UNTESTED):
        sentence += f" There are too few runs to compare with {listed(untested)}."
    return sentence


def _overall(ranking: verdicts.Ranking, one: Comparison) -> list[str]:
    count, best, first = ranking.problems, ranking.table.iloc[0], ranking.first
    who = "they are" if first[1:] else "it is"
    lead = (
        f"Across problems, {who} significantly ahead of {listed(ranking.behind)}."
        if ranking.behind
        else ""
    )
    if first[1:]:
        return [
            f"{listed(first)} share the best mean rank, {best.mean_rank:.2f}.",
            *filter(None, [lead]),
        ]
    losses = (
        "" if one.control else f", and is significantly worse than the best on {best.loses:.0f}"
    )
    return [
        f"{first[0]} ranks first, with a mean rank of {best.mean_rank:.2f}. It has the best "
        f"{one.centre} on {best.wins:.0f} of {count} problems{losses}.",
        lead or f"Across these {count} problems, the lead in mean rank is not significant.",
    ]


def listed(names: list[str]) -> str:
    """Names in a sentence."""
    if len(names) > 8:
        names = [*names[:7], f"{len(names) - 7} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
