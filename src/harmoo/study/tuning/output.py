"""What a tuning leaves: a study file with its winners, and the table of its runs."""

import json
import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from harmoo.study.catalogue.entries import Entry, tour_files
from harmoo.study.catalogue.outside import Program
from harmoo.study.specification.study import Study
from harmoo.study.tuning.racing import IteratedRace
from harmoo.study.tuning.trials import Trials

STUDY_FILE, RUNS_FILE, TEST_FOLDER = "tuned.toml", "races.csv", "test"


def as_table(entry: Entry, folder: Path, out: Path) -> dict[str, Any]:
    """An entry as a study in the folder `out` would have it."""

    def moved(path: Any) -> str:
        whole = (folder / Path(path).expanduser()).absolute()
        try:
            return Path(os.path.relpath(whole.resolve(), out.resolve())).as_posix()
        except ValueError:  # It is on another drive.
            return whole.as_posix()

    is_program = isinstance(entry.source, Program)
    name = entry.source.search if is_program else entry.source
    if isinstance(name, str) and (files := tour_files(name)):
        name = "+".join(map(moved, files))
    elif isinstance(name, str) and ":" in name:
        file, _, inside = name.rpartition(":")
        name = f"{moved(file)}:{inside}"
    if is_program:
        name = f"program({name})" if isinstance(name, str) else entry.source
    reference = entry.reference
    reference = moved(reference) if isinstance(reference, str | os.PathLike) else reference
    own = {"evals": entry.evals, "runs": entry.runs, "reference": reference}
    own |= {"hv_point": entry.hv_point, "params": dict(entry.params) or None}
    return {"label": entry.label, "name": name} | {k: v for k, v in own.items() if v is not None}


def study_file(study: Study, budget: int) -> str:
    """In TOML. What only Python can hold is left as a comment."""
    lines = [f"# The winners of harmoo tune, after at most {budget:,} runs for each entrant."]
    for field in fields(Study):
        name, value = field.name, getattr(study, field.name)
        if name == "folder" or (isinstance(value, type(field.default)) and value == field.default):
            continue
        if isinstance(value, list) and all(isinstance(x, Mapping) for x in value):
            lines += [f"{name} = [", *(f"    {_line('', table)}," for table in value), "]"]
        else:
            lines.append(_line(f"{name} = ", value))
    return "\n".join([*lines, ""])


def _line(start: str, value: Any) -> str:
    strangers: list[Any] = []
    text = start + _toml(value, strangers)
    return f"# It has Python objects, so write it by hand: {text}" if strangers else text


def _toml(value: Any, strangers: list[Any]) -> str:
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(value, Mapping):
        keys = (
            x if str(x).isascii() and str(x).isidentifier() else _toml(str(x), []) for x in value
        )
        pairs = (f"{k} = {_toml(x, strangers)}" for k, x in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(_toml(x, strangers) for x in value)}]"
    if isinstance(value, str | int):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, float):
        return repr(value)
    strangers.append(value)
    return str(getattr(value, "__name__", type(value).__name__))


def runs_table(label: str, race: IteratedRace, trials: Trials) -> pd.DataFrame:
    """A row for each run of an entrant, with its candidate's values. Candidate 0 is the default."""
    rows = []
    for number, (candidate, instances) in enumerate(race.seen.items()):
        for instance in sorted(instances):
            record = trials.records[instance][candidate]
            who = {"algorithm": label, "candidate": number, "iteration": candidate.iteration}
            where = {"problem": trials.label(instance), "seed": trials.instance(instance)[1]}
            result = {"score": trials.score(candidate, instance), "message": record.error or ""}
            values = {
                f"{k} value" if k in who | where | result else k: x
                for k, x in candidate.values.items()
            }
            rows.append(who | where | result | {"won": candidate is race.elites[0]} | values)
    return pd.DataFrame(rows)
