"""The commands and their options."""

import io
import sys
import textwrap
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

import harmoo
from harmoo import _startup
from harmoo import study as studies
from harmoo.cli import printing, single
from harmoo.cli.help import Command
from harmoo.cli.options import (
    FAILED_RUNS,
    MISTAKE,
    Check,
    Decimal,
    HypervolumePoint,
    Indicators,
    Scheduler,
    Workers,
    option,
)
from harmoo.cli.printing import conclude, say, scored_runs, table
from harmoo.errors import RunFailed
from harmoo.problems import problem_names
from harmoo.problems.catalogue import SUITES, suite_of
from harmoo.study import store as stores
from harmoo.study.catalogue import recipes
from harmoo.study.catalogue.rivals import pymoo_rivals
from harmoo.study.execution import executed
from harmoo.study.specification.study import specify

# pandas and Matplotlib are imported by the commands that need them, to keep the others quick.


app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"harmoo {harmoo.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Run and compare optimisers. Exit status: 1 if a run failed, 2 for a mistake."""


@app.command("list", cls=Command)
def _list() -> None:
    """Show the names of algorithms and problems."""
    own, prefixes = recipes.OWN, ("shifted", "rotated", "shifted-rotated", "noisy", "dynamic")
    groups = {
        "harmoo, any number of objectives": [n for n, cls in own.items() if not cls.one_objective],
        "harmoo, one objective": [name for name, cls in own.items() if cls.one_objective],
        **{f"classics, {family}": list(names) for family, names in recipes.CLASSICS.items()},
        "pymoo": list(pymoo_rivals.CLASSES),
        "DEAP": list(recipes.DEAP),
        "rivals written from their papers": list(recipes.WRITTEN),
        "cma and SciPy, with restarts": list(recipes.RESTARTED),
        "problems, and any other of pymoo's": [n for n in problem_names() if not suite_of(n)],
        "COCO's and CEC's suites": [
            f"{suite}-f1 to {suite}-f{last}" for suite, last in SUITES.items()
        ],
        "suites and ranges": ["re", "maf(n_obj=5)", "uf1..uf7", "and so on"],
        "variants": [f"{prefix}-NAME" for prefix in prefixes],
        "TSPLIB's tours": ["file.tsp", "file.atsp", "first.tsp+second.tsp"],
        "your own algorithm or problem": ["file.py:Name"],
        "other entrants of a study": ["stored(PATH)", "program(file.py:search)"],
    }
    for title, names in groups.items():
        lines = textwrap.wrap(" ".join(names), 78, break_on_hyphens=False)
        typer.echo("\n  ".join([f"{title}:", *lines]))


app.command("run", cls=Command)(single.run)
app.command("ask", cls=Command)(single.ask)
app.command("tell", cls=Command)(single.tell)


@app.command("compare", cls=Command)
def _compare(
    context: typer.Context,
    file: Annotated[Path | None, typer.Argument(help="A study in TOML; flags override it.")] = None,
    algorithms: Annotated[
        str | None, option("As in 'samohs,Big=nsga2(pop_size=[100,200])'.")
    ] = None,
    problems: Annotated[
        str | None, option("As in 'zdt1,dtlz2(n_obj=5),re,uf1..uf7,model.py:Beam'.")
    ] = None,
    evals: Annotated[int | None, option("Evaluations in a run. Default: 10000.")] = None,
    runs: Annotated[
        int | None, option("Runs of each algorithm on each problem. Default: 11.")
    ] = None,
    seed: Annotated[int | None, option("The first seed. Default: 1.")] = None,
    pop_size: Annotated[int | None, option("One population size for all.")] = None,
    front_size: Annotated[int | None, option("The most points of a front that are scored.")] = None,
    indicator: Annotated[str | None, option("What ranks algorithms. Default: igd_plus.")] = None,
    indicators: Indicators = None,
    hv_point: HypervolumePoint = None,
    control: Annotated[str | None, option("Compare every entrant with this one only.")] = None,
    summary: Annotated[
        str | None, option("What tables show: median (the default) or mean.")
    ] = None,
    test: Annotated[str | None, option("wilcoxon (the default), ranksum or welch.")] = None,
    alpha: Annotated[float | None, option("The level of significance. Default: 0.05.")] = None,
    target: Annotated[
        float | None, option("The error, or the indicator's value, that counts as a success.")
    ] = None,
    scored: Annotated[
        str | None, option("result (the default), or all: score the best of all evaluated points.")
    ] = None,
    out: Annotated[str | None, option("The folder for the results. Default: study.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    timeout: Annotated[float | None, option("Seconds after which a run counts as failed.")] = None,
    rerun: Annotated[
        list[str] | None, option("Run this problem or algorithm anew, and keep its old runs.")
    ] = None,
    check: Check = True,
) -> None:
    """Run a study, or the part of it that is not stored yet, and write its report."""
    from harmoo.study.reporting.current import findings_of

    others = ("file", "workers", "scheduler", "timeout", "rerun", "check")
    settings = {k: v for k, v in context.params.items() if v is not None and k not in others}
    study = specify(file, settings)
    how: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "timeout": timeout}
    with executed(study, **how, progress=True, rerun=rerun or (), check=check) as store:
        findings = findings_of(store)
    conclude(findings, store.path.parent)
    if (findings.table.status != "ok").any():
        raise typer.Exit(FAILED_RUNS)


@app.command("tune", cls=Command)
def _tune(
    context: typer.Context,
    file: Annotated[Path | None, typer.Argument(help="A study in TOML; flags override it.")] = None,
    algorithms: Annotated[str | None, option("As in 'mohs2(par=0.2),nsga2'.")] = None,
    problems: Annotated[str | None, option("The problems to tune on.")] = None,
    test_problems: Annotated[str | None, option("Other problems, to test the winners on.")] = None,
    budget: Annotated[int | None, option("Runs for tuning each entrant. Default: 500.")] = None,
    evals: Annotated[int | None, option("Evaluations in a run. Default: 10000.")] = None,
    runs: Annotated[int | None, option("Runs on each test problem. Default: 11.")] = None,
    seed: Annotated[int | None, option("The seed of the tuning and the test. Default: 1.")] = None,
    pop_size: Annotated[int | None, option("One population size for all, not tuned.")] = None,
    indicator: Annotated[str | None, option("What ranks settings. Default: igd_plus.")] = None,
    out: Annotated[str | None, option("The folder for the results. Default: tuned.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    timeout: Annotated[float | None, option("Seconds after which a run counts as failed.")] = None,
    check: Check = True,
) -> None:
    """Tune every entrant with one budget, and test the winners on other problems."""
    from harmoo.study.tuning.command import tuned
    from harmoo.study.tuning.output import TEST_FOLDER

    how = {name: context.params[name] for name in ("workers", "scheduler", "timeout", "check")}
    settings = {
        k: v for k, v in context.params.items() if v is not None and k not in {*how, "file"}
    }
    found = tuned(file, settings, how | {"progress": True})
    for label, params in found.winners.items():
        say(f"{label}: {', '.join(f'{k}={v}' for k, v in params.items()) or 'its default has won'}")
    if found.findings:
        conclude(found.findings, found.file.with_name(TEST_FOLDER))
    say(f"Tuned:  {found.file.absolute()}")
    if found.findings and (found.findings.table.status != "ok").any():
        raise typer.Exit(FAILED_RUNS)


@app.command("report", cls=Command)
def _report(
    out: Annotated[Path, typer.Argument(help="A study's or a run's folder.")],
    iohinspector: Annotated[
        bool, typer.Option("--iohinspector", help="Also export a study's runs for IOHinspector.")
    ] = False,
) -> None:
    """Rebuild the page and the tables of a study or a run, also while that goes on."""
    from harmoo.study.commands import is_runs_folder

    if is_runs_folder(out) and not iohinspector:
        single.show(studies.report(out))
        return
    from harmoo.study.reporting import ioh
    from harmoo.study.reporting.current import findings_of

    with stores.reading(out) as store:
        conclude(findings_of(store, anew=True), store.path.parent)
        if iohinspector:
            say(f"Export: {ioh.export(store).absolute()}")


@app.command("score", cls=Command)
def _score(
    files: Annotated[
        list[Path], typer.Argument(help="Text files with one point a line, or folders of them.")
    ],
    problem: Annotated[str | None, option("Score against this problem's true front.")] = None,
    reference: Annotated[Path | None, option("Score against the front in this file.")] = None,
    columns: Annotated[
        str | None, option("The objectives' columns, as in 2,3 or cost,mass.")
    ] = None,
    decimal: Decimal = None,
    maximize: Annotated[
        str | None, option("Objectives to maximise, by name or number. Alone: all of them.")
    ] = None,
    header: Annotated[int | None, option("The line of the header, or 0 for none.")] = None,
    split: Annotated[bool | None, option("Whether blank lines part runs.")] = None,
    constraints: Annotated[
        bool, option("Leave out points that a column says are infeasible.")
    ] = True,
    indicators: Indicators = None,
    hv_point: HypervolumePoint = None,
) -> None:
    """Print the indicators of a front that another program saved."""
    scores = studies.score(
        files,
        problem=problem,
        reference=reference,
        columns=columns,
        decimal=decimal,
        maximize=maximize or False,
        header=header,
        split=split,
        constraints=constraints,
        indicators=indicators or (),
        hv_point=hv_point,
    )
    say(*scores.attrs["read"])
    say(printing.indicators(scores.iloc[0].to_dict()) if len(scores) == 1 else scored_runs(scores))


@app.command("reproduce", cls=Command)
def _reproduce(
    paper: Annotated[
        str, typer.Argument(help="harmony, moipo, firefly, hypersphere, textbook or all.")
    ],
    out: Annotated[Path, typer.Option(help="The folder for the results.")] = Path("reproduction"),
    quick: Annotated[bool, typer.Option("--quick", help="Fewer runs and problems.")] = False,
    rival_runs: Annotated[int | None, option("Fewer runs for pymoo's slow rivals.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a paper's experiments, and set our results beside the published ones."""
    found = studies.reproduce(
        paper,
        out,
        quick=quick,
        rival_runs=rival_runs,
        workers=workers,
        scheduler=scheduler,
        progress=True,
    )
    columns = ["subject", "published", "ours", "verdict"]
    for experiment, rows in found.groupby("experiment", sort=False):
        say(f"{experiment}: {rows.rule.iloc[0]}", table(columns, rows[columns].to_numpy()))
    tally = "; ".join(f"{verdict}: {n}" for verdict, n in found.verdict.value_counts().items())
    say(f"{tally}. {found.attrs['note']}", f"Report: {out.absolute() / 'reproduction.html'}")
    if found.attrs["failed"]:
        raise typer.Exit(FAILED_RUNS)


def _with_values(arguments: list[str]) -> list[str]:
    """A bare --maximize means all; typer has no options whose value may be left out."""
    following = [*arguments[1:], "--"]
    return [
        f"{word}=all"
        if word == "--maximize" and (after.startswith("--") or Path(after).exists())
        else word
        for word, after in zip(arguments, following, strict=False)
    ]


def main() -> None:
    """Run the command line."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # A label may be more than a terminal can show.
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = lambda message, *_, **__: typer.echo(f"Warning: {message}", err=True)
    try:
        _startup.finished()
        app(_with_values(sys.argv[1:]))
    except KeyboardInterrupt:  # Before typer could take it.
        sys.exit(_startup.INTERRUPTED)
    except studies.StudyError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(FAILED_RUNS if isinstance(error, RunFailed) else MISTAKE)
