"""The commands for one problem and one folder."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from harmoo import study as studies
from harmoo.cli.options import (
    FAILED_RUNS,
    Assume,
    Check,
    Decimal,
    Related,
    Scheduler,
    Sheet,
    Start,
    option,
)
from harmoo.cli.out_file import check_out
from harmoo.cli.printing import best_designs, designs, indicators, say
from harmoo.files.writing.files import write_at_or_beside
from harmoo.files.writing.text import as_csv, counted

if TYPE_CHECKING:
    import pandas as pd

_TITLES = {
    "designs.html": "Page",
    "designs.csv": "Designs",
    "evaluations.csv": "Evaluations",
    "importance.csv": "Importances",
    "simulations": "Simulations",
}


def run(
    context: typer.Context,
    algorithm: Annotated[str, typer.Argument(help="A name, name(key=value) or file.py:Name.")],
    problem: Annotated[str, typer.Argument(help="The problem, in the same forms.")],
    evals: Annotated[
        int | None,
        option(
            "The budget. What --folder has spent counts, and given results do not. Default: the "
            "folder's last budget, or else 100 for frugal and 10000 for the others."
        ),
    ] = None,
    seed: Annotated[int, typer.Option(help="The seed.")] = 1,
    out: Annotated[Path | None, option("Save the front and its solutions as CSV.")] = None,
    folder: Annotated[
        Path | None, option("Keep every evaluation here, with tables and a page, and resume.")
    ] = None,
    workers: Annotated[int | None, option("Evaluations to make at once. Default: 1.")] = None,
    scheduler: Scheduler = None,
    timeout: Annotated[float | None, option("Seconds after which an evaluation fails.")] = None,
    asynchronous: Annotated[
        bool, typer.Option("--asynchronous", help="Give a free worker a new point at once.")
    ] = False,
    start: Start = None,
    related: Related = None,
    assume: Assume = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    check: Check = True,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Try stored failures again.")
    ] = False,
    patience: Annotated[int, typer.Option(help="Failures in a row that may stop a run.")] = 8,
    rerun: Annotated[
        bool, typer.Option("--rerun", help="Evaluate the stored designs again, once.")
    ] = False,
) -> None:
    """Run one algorithm on one problem."""
    if out is not None:
        check_out(out, [algorithm, problem], [start, related], folder)
    settings = {name: value for name, value in context.params.items() if name != "out"}
    settings["assume"] = _by_name(assume or [])
    front = studies.run(**settings, progress=True)
    spent = f"{counted(front.attrs['n_eval'], 'evaluation')}, {front.attrs['seconds']:.2f} s"
    say(f"{algorithm} on {problem}: {counted(len(front), 'non-dominated point')} after {spent}")
    show(front, out)
    if len(front) == 0:
        raise typer.Exit(FAILED_RUNS)
    if out is not None:
        headed = front.set_axis(front.attrs["headings"], axis=1)
        out = write_at_or_beside(out, as_csv(headed, "\t" if out.suffix.lower() == ".tsv" else ","))
        say(f"Front: {out.absolute()}")


def ask(
    context: typer.Context,
    problem: Annotated[str, typer.Argument(help="A name, name(key=value) or file.py:Name.")],
    folder: Annotated[Path, option("The folder of the series, which gets pending.csv.")],
    count: Annotated[int, typer.Option(help="How many new designs.")] = 4,
    algorithm: Annotated[str, typer.Option(help="One of harmoo's.")] = "frugal",
    seed: Annotated[int, typer.Option(help="The seed.")] = 1,
    start: Start = None,
    related: Related = None,
    assume: Assume = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
) -> None:
    """Write new designs to try by hand. The problem is not evaluated."""
    settings: dict[str, Any] = context.params | {"assume": _by_name(assume or []) or None}
    new = studies.ask(**settings)
    say(*new.attrs["notes"])
    designs(new)
    file = new.attrs["file"]
    say(
        f"{counted(new.attrs['n_pending'], 'design is', 'designs are')} pending in {file}",
        f"Type in their results, or failed, and then run: harmoo tell {file} --folder {folder}",
    )


def tell(
    file: Annotated[Path, typer.Argument(help="pending.csv, or another CSV or .xlsx file.")],
    folder: Annotated[Path, option("The folder that ask was given.")],
    decimal: Decimal = None,
    sheet: Sheet = None,
    replicate: Annotated[
        bool,
        typer.Option(
            "--replicate", help="Take results for stored designs as further measurements."
        ),
    ] = False,
) -> None:
    """Store results that were found by hand."""
    front = studies.tell(file, folder=folder, decimal=decimal, sheet=sheet, replicate=replicate)
    told = ", ".join(f"{count} {what}" for what, count in front.attrs["told"].items())
    pending = counted(front.attrs["n_pending"], "design is", "designs are")
    say(f"Results: {told or 'none in this file'}. {pending} pending.")
    show(front)


def show(front: "pd.DataFrame", out: Path | None = None) -> None:
    """A run's best designs, its findings and its files."""
    for name, labels in front.attrs["labels"].items():
        front[name] = np.array(labels, object)
    inherited = Counter[str](front.attrs.get("inherited_failures", {}))
    if failures := Counter[str](front.attrs["failures"]) - inherited:
        from harmoo.study.campaign.analysis.failures import grouped

        say(f"{failures.total():,} failed, as with: {grouped(failures).message[0]}")
    if inherited:
        say(f"{counted(inherited.total(), 'failure came', 'failures came')} with the start file.")
    if len(front) == 0:
        say("No point was both feasible and finite.")
        if nearest := list(front.attrs.get("nearest", {}).items())[:5]:
            say(*(f"  In design {number}, {breaks}" for number, breaks in nearest))
    else:
        if front.attrs["indicators"]:
            say(indicators(front.attrs["indicators"]))
        best_designs(front, out or front.attrs["files"].get("designs.csv"))
    say(*front.attrs.get("findings", ()))
    say(*(f"{_TITLES[name]}: {path}" for name, path in front.attrs["files"].items()))


def _by_name(pairs: list[str]) -> dict[str, str]:
    for pair in (pair for pair in pairs if "=" not in pair):
        raise studies.StudyError(f"--assume needs NAME=VALUE, as in ribs=4, got {pair!r}")
    return {name.strip(): value.strip() for name, value in (x.split("=", 1) for x in pairs)}
