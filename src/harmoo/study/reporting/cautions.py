"""What a reader must know before trusting a study's verdicts."""

from collections.abc import Iterator

import pandas as pd

from harmoo.study.reporting.answer import listed
from harmoo.study.specification.layout import Layout, budget

POOLED_NOTE = "Scored against the best points of all runs, since no true front is known."


def cautions(table: pd.DataFrame, layout: Layout, versions: dict[str, set[str]]) -> Iterator[str]:
    """Sentences on the runs that are in `table`."""
    made = [one for one in layout.algorithms if "stored" not in one]
    if failed := (table.status != "ok").sum():
        yield f"{failed} of {len(table)} runs failed, and count with the worst score."
    if layout.n_runs > len(table):
        yield f"{layout.n_runs - len(table)} of {layout.n_runs} runs have not been run yet."
    if any(len({budget(one, problem) for one in made}) > 1 for problem in layout.problems):
        yield "The algorithms had different budgets, so this is not a fair comparison."
    if mixed := [package for package, found in versions.items() if len(found) > 1]:
        yield f"The runs were made with different versions of {', '.join(mixed)}."
    if layout.stored:
        yield (
            f"The runs of {listed(layout.stored)} were read from files. Their budget was not "
            "checked, and they are tested as independent samples."
        )
    if 0 < len(unbounded := [one["label"] for one in made if one.get("scores_all")]) < len(made):
        yield (
            f"The front of {listed(unbounded)} is the best of all evaluated points, which is an "
            "advantage over a final population. --scored all gives every entrant that rule."
        )
    for one in made:
        if problems := one.get("only_samples"):
            yield (
                f"On {listed(problems)}, the budget ends within the first population of "
                f"{one['label']}, so its runs are only samples. Raise evals, or lower its pop_size."
            )
    for problem in layout.problems:
        yield from problem.get("cautions", ())


def presets(layout: Layout) -> list[str]:
    """A sentence that tells our presets from the published algorithms, if the study has one."""
    robust = ", ".join(one["label"] for one in layout.algorithms if one.get("is_robust"))
    said = (
        f"The robust preset, in {robust}, is harmoo's own change, and not the published algorithm."
    )
    return [said] if robust else []
