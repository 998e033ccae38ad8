"""Keeping apart the runs of entries that have one key: other data, or a rerun."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from harmoo.core.checks import suggest
from harmoo.errors import StudyError
from harmoo.study.catalogue.fingerprint import fingerprint
from harmoo.study.catalogue.recipes import Recipe
from harmoo.study.specification.layout import Layout


def keys_of(layout: Layout, labels: Iterable[str]) -> set[str]:
    """The keys of the problems or algorithms that `--rerun` names."""
    rows = {row["label"]: row for row in (*layout.algorithms, *layout.problems)}
    keys = set()
    for label in labels:
        named = [rows[label]] if label in rows else []
        named = named or [row for row in rows.values() if _is_called(row, label)]
        if not named:
            hint = suggest(label, rows) or f"; it has {', '.join(rows)}"
            raise StudyError(f"the study has no problem or algorithm {label!r} to rerun{hint}")
        keys |= {row["key"] for row in named}
    return keys


def use_editions(layout: Layout, editions: dict[str, int]) -> None:
    """Part whatever has been run anew from its earlier runs."""
    for row in (*layout.algorithms, *layout.problems):
        if row["key"] in editions:
            row["key"] += f"~{editions[row['key']]}"


def _is_called(row: dict[str, Any], name: str) -> bool:
    """Whether `name` is the entry's label without its parameters, or its file and name."""
    return Path(name).name in (row["label"].partition("(")[0], row["settings"]["name"])


def separate_keys(rows: list[dict[str, Any]], recipes: list[Recipe]) -> None:
    """Entries with one key share their runs, but a key does not see all: data, for one."""
    alike = defaultdict(list)
    for row, recipe in zip(rows, recipes, strict=True):
        alike[row["key"]].append((row, recipe.payload.digest))
    for key, entries in alike.items():
        for row, digest in entries:
            if digest != entries[0][1]:
                row["key"] = fingerprint([key, row["label"]])
