"""One algorithm or problem of a study, in any of the forms in which users write it."""

import ast
import itertools
import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from harmoo.core import checks
from harmoo.errors import StudyError
from harmoo.problems.catalogue import problems_in
from harmoo.study.catalogue.outside import Program, Stored

MAX_ENTRIES = 1000
_SETTINGS = {"algorithm": ("evals", "runs"), "problem": ("evals", "reference", "hv_point")}
_OUTSIDE = re.compile(r"(?:([^=()]*)=)?\s*(stored|program)\((.*?)(?:,\s*(\w+\s*=.*))?\)", re.S)
_FILE_END = r"(?:\.py:\w+|\.(?i:a?tsp)\b)"
_CALL = re.compile(
    # Brackets that hold no parameters can be part of a file's path.
    rf"(?:(?P<label>.*?)=)??(?P<name>(?:[^=()]|\([^=()]*\)(?=[^=]*{_FILE_END}))+?)"
    r"(?:\((?P<params>[^=()]+=.*|\s*|\s*[A-Za-z]\w*\s*(?:[(,].*)?)\))?",
    re.S,
)
#: Quoted text: with a prefix, or with escapes that no path has, or else up to its next quote.
_QUOTED = re.compile(
    r"""(?:\w+(["']).*?\1|(["'])(?:(?:\\[nrt])+|(?:(?!\2)[^\\]|\\[\\"']|\\u[0-9a-fA-F]{4})*)\2"""
    r"""|(["'])(?P<typed>.*?)\3)(?=\s*(?:[,:)\]}]|$))""",
    re.S,
)


@dataclass(frozen=True)
class Entry:
    """What to build, with which parameters, and what to call it."""

    #: A built-in name, `file.py:Name`, or a Python object.
    source: Any
    label: str
    params: Mapping[str, Any] = field(default_factory=dict)
    evals: int | None = None
    runs: int | None = None
    reference: Any = None
    hv_point: Any = None
    #: If it is one of a sweep: the label of that, and this entry's values of what is swept.
    sweep: str = ""
    swept: Mapping[str, Any] = field(default_factory=dict)


def read_entries(given: Any, kind: str) -> list[Entry]:
    """The entries for a study's `algorithms` or `problems`, with sweeps written out."""
    if isinstance(given, str):
        given = split_list(given)
    if isinstance(given, Mapping) and "name" not in given:
        items = [{"label": label, **_as_table(item, kind)} for label, item in given.items()]
    elif isinstance(given, Iterable) and not isinstance(given, Mapping):
        items = [_as_table(item, kind) for item in given]
    else:
        items = [] if given is None else [_as_table(given, kind)]
    if kind == "problem":
        items = [member for item in items for member in _members(item)]
    entries = [entry for item in items for entry in _sweep(item, kind)]
    if not 1 <= len(entries) <= MAX_ENTRIES:
        raise StudyError(f"a study takes 1 to {MAX_ENTRIES:,} {kind}s, got {len(entries):,}")
    check_labels(entries, kind)
    return entries


def check_labels(entries: list[Entry], kind: str) -> None:
    """Refuse two entries with one label."""
    labels = [entry.label for entry in entries]
    if repeated := [label for label in labels if labels.count(label) > 1]:
        raise StudyError(
            f"two {kind}s are called {repeated[0]!r}; give one a label, as in Other={repeated[0]}"
        )


def split_list(text: str) -> list[str]:
    """Split at the commas that are neither inside brackets nor part of a file's path."""
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if character == "," and depth <= 0:
            parts.append("")
        else:
            parts[-1] += character
    items = []
    while parts:
        count = _parts_of_a_path(parts)
        items.append(",".join(parts[:count]).strip())
        del parts[:count]
    return list(filter(None, items))


def _parts_of_a_path(parts: list[str]) -> int:
    """How many of the first parts are one file's path, as in `C:\\Acme, Inc\\m.py:Beam`; or 1."""
    ends = (k for k, part in enumerate(parts, 1) if re.search(_FILE_END, part))
    if (count := next(ends, 1)) == 1:
        return 1
    start = parts[0].rpartition("=")[2].strip()
    file = re.sub(r"(?s)(\.py):\w+.*", r"\1", ",".join([start, *parts[1:count]]).strip())
    has_folder = re.search(r"[/\\]", start) and not _OUTSIDE.fullmatch(parts[0].strip())
    is_open = has_folder and not re.search(r"=.*\)\s*$", parts[0])
    return count if is_open or os.path.isfile(file) else 1  # noqa: PTH113


def tour_files(name: str) -> list[str]:
    """The TSPLIB files in `a.tsp`, or in `a.tsp+b.tsp` for two objectives; otherwise none."""
    return re.split(r"(?i)(?<=tsp)\+", name) if re.search(r"(?i)\.a?tsp$", name) else []


def _as_table(item: Any, kind: str) -> dict[str, Any]:
    table = dict(item) if isinstance(item, Mapping) else {"name": item}
    if "name" not in table:
        meant = [key for key in table if checks.suggest(key, ["name"])]
        hint = f"; did you mean 'name' for {meant[0]!r}?" if meant else ""
        raise StudyError(f"each {kind} needs a name, got the keys {list(table)}{hint}")
    if not isinstance(table["name"], str):
        return table
    if kind == "algorithm" and (found := _OUTSIDE.fullmatch(table["name"].strip())):
        label = {"label": found[1].strip()} if found[1] else {}
        given, params = found[3].strip().strip("'\""), _keywords(found[4] or "")
        if found[2] == "program":
            return {**label, **params, **table, "name": Program(given)}
        return {**label, "params": params, **table, "name": Stored(given)}
    found = _CALL.fullmatch(table["name"].strip())
    if found is None:
        if re.fullmatch(r"[^=]+\.py:\w+", table["name"]) or tour_files(table["name"]):
            return table  # Its brackets are nested, or do not pair.
        raise StudyError(
            f"cannot read the {kind} {table['name']!r}; write name, name(key=value) or Label=name"
        )
    label = {"label": found["label"].strip()} if found["label"] else {}
    return {**label, **_keywords(found["params"] or ""), **table, "name": found["name"].strip()}


def _members(table: dict[str, Any]) -> list[dict[str, Any]]:
    """A suite's or a range's problems, each with the table's parameters."""
    name, label = table["name"], table.get("label")
    names = problems_in(name) if isinstance(name, str) else []
    members = [table | {"name": x} | ({"label": f"{label} {x}"} if label else {}) for x in names]
    return members or [table]


def _keywords(text: str) -> dict[str, Any]:
    def value(node: ast.expr) -> Any:
        if isinstance(node, ast.Name):
            return {"true": True, "false": False}.get(node.id, node.id)
        if isinstance(node, ast.List):
            return [value(element) for element in node.elts]
        return ast.unparse(node) if isinstance(node, ast.Call) else ast.literal_eval(node)

    # Backslashes stay as they were typed, or `"C:\new\table.csv"` would get a newline and a tab.
    code = _QUOTED.sub(lambda x: x[0] if x["typed"] is None else repr(x["typed"]), text)
    try:
        call = ast.parse(f"f({code})", mode="eval").body
        if not isinstance(call, ast.Call) or len(call.args) > 1:
            raise ValueError
        # One without a name is an inner algorithm, as in resampled(samohs).
        inner = {"algorithm": value(call.args[0])} if call.args else {}
        return inner | {str(keyword.arg): value(keyword.value) for keyword in call.keywords}
    except (SyntaxError, ValueError):
        raise StudyError(
            f"cannot read the parameters ({text}); write key=value, or key=[1, 2] for a sweep"
        ) from None


def _sweep(table: dict[str, Any], kind: str) -> list[Entry]:
    source, label = table.pop("name"), table.pop("label", None)
    fixed = table.pop("params", {})
    settings = {key: table.pop(key) for key in _SETTINGS[kind] if key in table}
    if not isinstance(fixed, Mapping):
        raise StudyError(f"params must be a table of parameters, got {fixed!r}")
    if label is not None and not (isinstance(label, str) and label.strip() and label.isprintable()):
        raise StudyError(f"a label must be one line of text, got {label!r}")
    for key in settings.keys() - {"reference", "hv_point"}:
        settings[key] = checks.whole(key, settings[key])
    for key in table:
        meant = checks.suggest(key, ["label", "params", *_SETTINGS[kind]], cutoff=0.8)
        if meant:
            raise StudyError(f"{kind} {source!r} has the unknown key {key!r}{meant}")

    swept = {key: values for key, values in table.items() if isinstance(values, list)}
    if not 1 <= (count := math.prod(map(len, swept.values()))) <= MAX_ENTRIES:
        raise StudyError(f"a sweep takes 1 to {MAX_ENTRIES:,} settings, and {source} has {count:,}")
    base = Entry(source, label or _name_of(source), **settings)
    entries = []
    for values in itertools.product(*swept.values()):
        choice = dict(zip(swept, values, strict=True))
        params = {**fixed, **table, **choice}
        # A label stands for the fixed parameters; without one, the simple ones are spelt out.
        shown = choice if label else {k: v for k, v in params.items() if _is_brief(v)} | choice
        if isinstance(source, Stored):
            base, shown = replace(base, label=label or params.get("algorithm", base.label)), {}
        suffix = ", ".join(f"{k}={v}".removeprefix("algorithm=") for k, v in shown.items())
        name = f"{base.label}({suffix})" if suffix else base.label
        if swept:
            fixed_part = ", ".join(f"{k}={v}" for k, v in shown.items() if k not in swept)
            whole = f"{base.label}({fixed_part})" if fixed_part else base.label
            base = replace(base, sweep=whole, swept=choice)
        entries.append(replace(base, label=name, params=params))
    return entries


def _is_brief(value: Any) -> bool:
    return value is None or isinstance(value, int | float | str)


def _name_of(source: Any) -> str:
    if isinstance(source, Stored):
        return PurePath(source.path).stem or "stored"
    if isinstance(source, Program):
        return _name_of(source.search)
    if isinstance(source, str) and (files := tour_files(source)):
        return "+".join(PurePath(file).stem for file in files)
    if isinstance(source, str):
        return source.rpartition(":")[2]
    return str(getattr(source, "__name__", type(source).__name__))
