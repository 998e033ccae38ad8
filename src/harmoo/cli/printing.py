"""What the commands print."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table

from harmoo.files.writing.text import number
from harmoo.kernels.arrays import Matrix
from harmoo.kernels.fronts.ranking import most_balanced
from harmoo.study.trials.names import TITLES

if TYPE_CHECKING:
    import pandas as pd

    from harmoo.study.reporting.findings import Findings

_ROWS, _COLUMNS = 40, 12
#: A design's variables and other outputs are shown up to this many, and otherwise the first few.
_MOST_VALUES, _FIRST_VALUES = 12, 3


def say(*things: Any) -> None:
    """Print texts and tables."""
    # Labels are plain text, and a table that is piped must not be cut to a terminal's width.
    width = None if sys.stdout and sys.stdout.isatty() else 10_000
    console = Console(markup=False, highlight=False, emoji=False, width=width)
    for thing in things:
        console.print(thing, soft_wrap=isinstance(thing, str))


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> Table:
    """A table of texts."""
    made = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for title in header:
        made.add_column(title, overflow="fold")
    for row in rows:
        made.add_row(*row)
    return made


def indicators(scores: dict[str, float]) -> Table:
    """One front's scores."""
    rows = ([name, number(value, 7), TITLES.get(name, "")] for name, value in scores.items())
    return table(["indicator", "value", ""], rows)


def scored_runs(scores: "pd.DataFrame") -> Table:
    """A row for each run, and one of medians for each algorithm."""
    names, rows = [str(name or "run") for name in scores.index.names], []
    has_algorithms = "algorithm" in names and len(names) > 1
    groups = scores.groupby(level="algorithm", sort=False) if has_algorithms else [("", scores)]
    for _, runs in groups:
        for run, *row in runs.itertuples():
            cells = run if isinstance(run, tuple) else [run]
            rows.append([*map(str, cells), *(number(x, 7) for x in row)])
        if names != ["algorithm"]:
            label = [*[""] * (len(names) - 1), "median"]
            rows.append([*label, *(number(x, 7) for x in runs.median())])
    return table([*names, *scores.columns], rows)


def conclude(findings: "Findings", out: Path) -> None:
    """A study's medians, its answer, and where its report is."""
    labels = list(findings.table.algorithm.unique())
    rows, plain = [], str.maketrans("\N{MINUS SIGN}≈", "-≈" if findings.control else "-~")
    for problem, title, medians in findings.medians:
        cells = {
            label: " ".join(
                filter(None, [number(value), mark.translate(plain), "*" if is_best else ""])
            )
            for label, (value, is_best, mark) in medians.items()
        }
        rows.append([problem, title, *(cells.get(label, "") for label in labels)])
    legend = "~ not significantly worse   - significantly worse"
    if findings.control:
        rows.append(["+/-/≈", "", *(findings.totals.get(label, "") for label in labels)])
        legend = (
            f"+ significantly better than {findings.control}   - significantly worse   ≈ neither"
        )
    header = ["problem", f"{findings.summary} of", *labels]
    say(table(header, rows), f"* best   {legend}\n", *findings.answer)
    failed = findings.table[findings.table.status != "ok"].drop_duplicates(["problem", "message"])
    for run in failed.head(5).itertuples():
        say(f"Failed: {run.algorithm} on {run.problem}, seed {run.seed}: {run.message}")
    page, runs = (out.absolute() / findings.files[name] for name in ("report.html", "results.csv"))
    say(f"\nReport: {page}", f"Runs:   {runs}")


def best_designs(front: "pd.DataFrame", file: Path | None) -> None:
    """The best compromise and each objective's best design, side by side. `file` has them all."""
    n_obj, units = front.attrs["n_obj"], front.attrs["units"]
    values = front.iloc[:, :n_obj].to_numpy(float)
    estimates = front.attrs.get("estimates", {})
    judged = front.iloc[:, :n_obj].assign(**{name: x[0] for name, x in estimates.items()})
    F = judged.to_numpy(float) * front.attrs["signs"]
    title, middle = "Best compromise" if len(F) > 1 else "Best", most_balanced(F)
    say(f"{title}: {', '.join(number(value, 7) for value in values[middle])}")
    if len(F) > 1:
        say("Of all designs on the front, it is the one whose worst scaled objective is best.")
    picks = {title.lower(): middle}
    for k, name in enumerate(front.columns[:n_obj] if len(F) > 1 else ()):
        picks[f"best {name}"] = int(F[:, k].argmin())
    if "simulations" in front.attrs["files"]:
        folder = front.attrs["files"]["simulations"] / str(front.attrs["evaluations"][middle])
        if folder.is_dir():
            say(f"Its files: {folder}")
    if front.attrs["is_ordering"]:
        _best_orderings(front, picks)
        return
    n_others = front.shape[1] - n_obj
    n_shown = n_others if n_others <= _MOST_VALUES else _FIRST_VALUES
    rows = [
        [
            f"{name} [{units[name]}]" if name in units else str(name),
            *(_cell(column.iloc[row]) for row in picks.values()),
        ]
        for name, column in front.iloc[:, : n_obj + n_shown].items()
    ]
    n_hidden = front.shape[1] - len(rows)
    rows[n_obj:n_obj] = [
        [
            f"{name}, estimated",
            *(f"{number(mean[k], 4)} +/- {error[k]:.2g}" for k in picks.values()),
        ]
        for name, (mean, error) in estimates.items()
    ]
    say(table(["", *picks], rows))
    if estimates:
        say("The best is chosen by estimate: the value without noise, with its standard error.")
    if n_hidden:
        where = f"they are in {file}" if file else "--out front.csv saves them all"
        say(f"{n_hidden:,} more values of each design are left out here; {where}.")


def designs(new: "pd.DataFrame") -> None:
    """Designs without results, if they fit a screen."""
    if 0 < len(new) <= _ROWS and new.shape[1] <= _COLUMNS:
        rows = ([str(number), *map(_cell, row)] for number, *row in new.itertuples())
        say(table([new.index.name, *map(str, new.columns)], rows))


def _best_orderings(front: "pd.DataFrame", picks: dict[str, int]) -> None:
    n_obj, points = front.attrs["n_obj"], front.attrs["map"]
    for title, row in picks.items():
        values, order = front.iloc[row, :n_obj], front.iloc[row : row + 1, n_obj:]
        items = order.iloc[:, : front.attrs["n_var"]].to_numpy()[0].tolist()
        say(f"\n{title}, with {', '.join(f'{k} = {_cell(v)}' for k, v in values.items())}:")
        say(" ".join(map(str, items)))
        if points is not None and title == next(iter(picks)):
            say(sketch(np.array(points)[items]))


def sketch(points: Matrix, columns: int = 72, most_rows: int = 20) -> str:
    """The closed line through these points, in Braille's cells of two by four dots."""
    extent = np.maximum(np.ptp(points, axis=0), 1e-300)
    dots = (points - points.min(axis=0)) * min((2 * columns - 1, 4 * most_rows - 1) / extent)
    steps = np.linspace(0, 1, 2 * columns)[:, None, None]
    x, y = np.rint(dots + steps * (np.roll(dots, -1, axis=0) - dots)).astype(int).reshape(-1, 2).T
    y, bits = y.max() - y, np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
    cells = np.zeros((y.max() // 4 + 1, x.max() // 2 + 1), int)
    np.bitwise_or.at(cells, (y // 4, x // 2), bits[y % 4, x % 2])
    has_braille = "utf" in (getattr(sys.stdout, "encoding", None) or "").lower()
    signs = [" ", *(chr(0x2800 + k) if has_braille else "." for k in range(1, 256))]
    return "\n".join("".join(signs[cell] for cell in row).rstrip() for row in cells)


def _cell(value: Any) -> str:
    return number(value, 7) if isinstance(value, float) else str(value)[:60]
