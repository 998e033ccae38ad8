"""The commands for one problem and one folder."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
import typer

from harmoo import study as studies
from harmoo.cli.options import FAILED_RUNS, Check, Decimal, Related, Scheduler, option
from harmoo.cli.printing import best_designs, designs, indicators, say
from harmoo.files.writing.files import write_at_or_beside
from harmoo.files.writing.text import as_csv, counted

if TYPE_CHECKING:
    import pandas as pd

_OTHER_FORMATS = {
    *("xlsx", "xlsm", "xlsb", "xls", "ods", "json", "xml", "html", "pdf", "png", "tex", "db"),
    *("parquet", "feather", "npy", "npz", "pkl", "pickle", "mat", "h5", "hdf5", "gz", "zip"),
}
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
    problem: Annotated[str, typer.Argument(help="Likewise.")],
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
    start: Annotated[
        Path | None, option("A CSV or .xlsx file of earlier designs, results optional.")
    ] = None,
    related: Related = None,
    assume: Annotated[
        list[str] | None, option("NAME=VALUE: what a variable was, where such a file lacks it.")
    ] = None,
    decimal: Decimal = None,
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
        _check_table_name(out)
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
    problem: Annotated[str, typer.Argument(help="A name, name(key=value) or file.py:Name.")],
    folder: Annotated[Path, option("The folder of the series, which gets pending.csv.")],
    count: Annotated[int, typer.Option(help="How many new designs.")] = 4,
    algorithm: Annotated[str, typer.Option(help="One of harmoo's.")] = "frugal",
    seed: Annotated[int, typer.Option(help="The seed.")] = 1,
    related: Related = None,
    decimal: Decimal = None,
) -> None:
    """Write new designs to try by hand. The problem is not evaluated."""
    new = studies.ask(
        problem,
        folder=folder,
        count=count,
        algorithm=algorithm,
        seed=seed,
        related=related,
        decimal=decimal,
    )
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
) -> None:
    """Store results that were found by hand."""
    front = studies.tell(file, folder=folder, decimal=decimal)
    told = ", ".join(f"{count} {what}" for what, count in front.attrs["told"].items())
    pending = counted(front.attrs["n_pending"], "design is", "designs are")
    say(f"Results: {told or 'none in this file'}. {pending} pending.")
    show(front)


def show(front: "pd.DataFrame", out: Path | None = None) -> None:
    """A run's best designs, its findings and its files."""
    for name, labels in front.attrs["labels"].items():
        front[name] = np.array(labels, object)
    if failures := front.attrs["failures"]:
        from harmoo.study.campaign.analysis.failures import grouped

        say(f"{sum(failures.values()):,} failed, as with: {grouped(failures).message[0]}")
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


def _check_table_name(out: Path) -> None:
    if out.suffix.lower().lstrip(".") in _OTHER_FORMATS or out.is_dir():
        raise studies.StudyError(
            f"--out writes CSV, which {out} would not hold; use {out.with_suffix('.csv')}"
        )


def _by_name(pairs: list[str]) -> dict[str, str]:
    for pair in (pair for pair in pairs if "=" not in pair):
        raise studies.StudyError(f"--assume needs NAME=VALUE, as in ribs=4, got {pair!r}")
    return {name.strip(): value.strip() for name, value in (x.split("=", 1) for x in pairs)}
