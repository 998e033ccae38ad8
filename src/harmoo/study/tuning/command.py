"""`harmoo tune`: race each entrant's settings, write the winners, and test them."""

import tomllib
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from harmoo.core import checks
from harmoo.core.textfile import read_text
from harmoo.errors import StudyError, as_study_error
from harmoo.files.reading.headings import squashed
from harmoo.files.writing.folder import OutputFolder
from harmoo.files.writing.text import as_csv
from harmoo.study.catalogue.entries import Entry, read_entries, split_list
from harmoo.study.execution import Session, executed, opened
from harmoo.study.reporting.current import findings_of
from harmoo.study.reporting.findings import Findings
from harmoo.study.reporting.names import claim_folder
from harmoo.study.specification.plan import Plan
from harmoo.study.specification.study import MAX_MEGABYTES, Study, specify
from harmoo.study.specification.tuned import SUFFIX, overlap
from harmoo.study.tuning import output
from harmoo.study.tuning.entrant import Entrant
from harmoo.study.tuning.racing import IteratedRace, least_budget
from harmoo.study.tuning.trials import Trials, results

#: A tuning's seeds lie so far beyond the test's, which start at the study's `seed`.
SEED_OFFSET = 1_000_000
#: The keys that only a tuning has, with their defaults.
_OWN: dict[str, Any] = {"budget": 500, "test_problems": None, "spaces": {}}


@dataclass
class Tuned:
    """What a tuning has found."""

    #: By each entrant's label, the parameters that tuning has set; none if the default has won.
    winners: dict[str, dict[str, Any]]
    races: pd.DataFrame
    file: Path
    #: Those of the test, if there are test problems.
    findings: Findings | None


def tune(
    study: Study | str | PathLike[str] | None = None,
    *,
    budget: int | None = None,
    test_problems: Any = None,
    spaces: Mapping[str, Mapping[str, Any]] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: bool = False,
    check: bool = True,
    **settings: Any,
) -> pd.DataFrame:
    """Tune each entrant by iterated racing, and test it beside its default on other problems.

    It returns the test's runs, as `compare` does, or without test problems the races' runs.
    `attrs["winners"]` has each entrant's tuned parameters, and `attrs["races"]` is the path of
    the races' table.

    Args:
        study: A `Study` or a TOML file, whose `problems` are those to tune on. A file may also
            have the next three arguments.
        budget: The runs for each entrant; by default 500.
        test_problems: The problems to test on, written as `problems` are.
        spaces: By an entrant's label, ranges and choices that replace or add to its stated ones.
        workers: As for `compare`, like the next four.
        scheduler: The address of a Dask scheduler.
        timeout: Seconds after which a run fails. A setting that fails ranks last.
        progress: Show a progress bar.
        check: Look for a change in your own problem before using its stored runs.
        **settings: Arguments of `Study`. By default `out` is "tuned".

    Raises:
        StudyError: For a mistake, before any run, or if every run on a problem fails.
    """
    own = {"budget": budget, "test_problems": test_problems, "spaces": spaces}
    how = {"workers": workers, "scheduler": scheduler, "timeout": timeout, "progress": progress}
    given = settings | {name: value for name, value in own.items() if value is not None}
    found = tuned(study, given, how | {"check": check})
    table = found.races if found.findings is None else found.findings.table
    table.attrs |= {"winners": found.winners, "races": found.file.with_name(output.RUNS_FILE)}
    return table


def tuned(given: Any, settings: dict[str, Any], how: dict[str, Any]) -> Tuned:
    """`tune`, with all that the command prints."""
    study, own = specified(given, settings)
    plan = Plan(replace(study, seed=study.seed + SEED_OFFSET, control=None, target=None))
    with as_study_error():
        budget = checks.whole("budget", own["budget"])
    entrants = entrants_of(plan, own["spaces"], budget)
    labels, out = [entry.label for entry in plan.entries], Path(study.folder) / study.out
    if own["test_problems"] is None:
        warnings.warn("Without test problems, nothing shows whether tuning has paid.", stacklevel=3)
    test = partial(_test_study, study, plan.entries, own["test_problems"], out)
    untuned = test({label: {} for label in labels})
    with warnings.catch_warnings(action="ignore"):  # The test gives them, when it runs.
        layout = Plan(untuned).layout if own["test_problems"] else None
    if layout:
        claim_folder(out / output.TEST_FOLDER, layout)
        for sentence in overlap(layout):
            warnings.warn(sentence, stacklevel=3)
    plan.layout = replace(plan.layout, is_tuning=True)
    with opened(plan, **how, files=[output.STUDY_FILE, output.RUNS_FILE]) as session:
        trials = [Trials(session, *pair) for pair in enumerate(entrants)]
        races = [
            IteratedRace(one.entrant, budget, np.random.default_rng([study.seed, 6]), one.loss)
            for one in trials
        ]
        run_races(session, races, trials, budget)
        best = (race.entrant.params(race.elites[0].values) for race in races)
        winners = dict(zip(labels, best, strict=True))
        table = pd.concat(map(output.runs_table, labels, races, trials), ignore_index=True)
        OutputFolder(out).write(output.RUNS_FILE, as_csv(table))
        file = OutputFolder(out).write(output.STUDY_FILE, output.study_file(test(winners), budget))
    if layout is None:
        return Tuned(winners, table, file, None)
    with executed(test(winners), **how) as store:
        return Tuned(winners, table, file, findings_of(store))


def specified(given: Any, settings: dict[str, Any]) -> tuple[Study, dict[str, Any]]:
    """The study to tune on, and the settings that only a tuning has."""
    own, has_out = dict(_OWN), isinstance(given, Study) and given.out != "study"
    if isinstance(given, str | PathLike):
        with as_study_error():
            text = read_text(Path(given), MAX_MEGABYTES)
        with as_study_error(str(given)):
            table = tomllib.loads(text)
            own |= {name: table.pop(name) for name in _OWN if name in table}
            given, has_out = Study.from_table(table, Path(given).parent), "out" in table
    own |= {name: settings[name] for name in _OWN if name in settings}
    study = specify(given, {name: x for name, x in settings.items() if name not in _OWN})
    return study if has_out or "out" in settings else replace(study, out="tuned"), own


def entrants_of(plan: Plan, spaces: Any, budget: int) -> list[Entrant]:
    """The space of each of a plan's algorithms, if the budget is enough for a race in it."""
    if not isinstance(spaces, Mapping):
        raise StudyError(f"spaces must be a table by the entrants' labels, got {spaces!r}")
    names = [{squashed(x.label), squashed(x.label.partition("(")[0])} for x in plan.entries]
    for name in spaces:
        if not any(squashed(name) in own for own in names):
            hint = checks.suggest(name, (entry.label for entry in plan.entries))
            raise StudyError(f"there is a space for {name!r}, which is no entrant{hint}")
    has_size = plan.study.pop_size or any("pop_size" in one for one in plan.layout.problems)
    entrants = []
    for place, (entry, own) in enumerate(zip(plan.entries, names, strict=True)):
        with as_study_error(f"algorithm {entry.label!r}"):
            if entry.label in plan.layout.stored:
                raise ValueError("its runs are made already, so it has nothing to tune")
            # A space under the whole label goes before one under the algorithm's name.
            keys = [
                name for name in (entry.label, *spaces) if name in spaces and squashed(name) in own
            ]
            terms = {"pop_size"} if has_size else set(), spaces[keys[0]] if keys else {}
            entrants.append(Entrant(plan.algorithms[place], *terms, partial(plan.built, place)))
    if budget < (least := max(map(least_budget, entrants))):
        raise StudyError(
            f"a budget of {budget} runs is too small for one race; give {least} or more"
        )
    return entrants


def _test_study(
    study: Study, entries: list[Entry], problems: Any, out: Path, winners: dict[str, dict[str, Any]]
) -> Study:
    table = partial(output.as_table, folder=Path(study.folder), out=out)
    algorithms = []
    for entry in entries:
        params = {**entry.params, **winners[entry.label]}
        algorithms += [entry, replace(entry, label=entry.label + SUFFIX, params=params)]
    with as_study_error():
        tuned_on = read_entries(study.problems, "problem")
        tested_on = tuned_on if problems is None else read_entries(problems, "problem")
    indicators = study.indicators
    indicators = split_list(indicators) if isinstance(indicators, str) else indicators
    indicators = [indicators] if callable(indicators) else indicators
    return replace(
        study,
        algorithms=list(map(table, algorithms)),
        problems=list(map(table, tested_on)),
        tuned_on=list(map(table, tuned_on)),
        indicators=tuple(table(Entry(x, ""))["name"] for x in indicators),
        out=output.TEST_FOLDER,
        folder=out.resolve(),
    )


def run_races(
    session: Session, races: list[IteratedRace], trials: list[Trials], budget: int
) -> None:
    """The entrants' races go in step, so that their runs keep all workers busy."""
    steps, is_first = [race.steps() for race in races], True
    with session.progress("Tuning", budget * len(races)) as advance:
        while True:
            batches = [next(one, None) for one in steps]
            if all(batch is None for batch in batches):
                return
            runs = [
                (own, candidate, instance, own.task(candidate, instance))
                for own, batch in zip(trials, batches, strict=True)
                for candidate, instance in batch or ()
            ]
            records = results(session, (task for *_, task in runs), is_first, advance)
            for own, candidate, instance, task in runs:
                own.add(candidate, instance, records[task.key])
            is_first = False
