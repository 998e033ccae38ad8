"""Which column of a file holds which variable or result."""

import re
from collections.abc import Collection, Sequence

from harmoo.core import checks
from harmoo.files.reading.cells import BadCell
from harmoo.files.reading.headings import Heading, columns_called
from harmoo.journal.storage.schema import Schema
from harmoo.problems.declared.labels import ESTIMATES
from harmoo.study.campaign.design_file.values import TRUTHS

_ROW_NUMBER = r"#? ?(\d{1,15})(?:[.,]0*)?"
#: What our own tables say of a design beside its values, each with the form of its cells.
_COURSE = {
    "evaluation": _ROW_NUMBER,
    "request": _ROW_NUMBER,
    "feasible": "|".join(TRUTHS) + "|0|1",
    "status": "ok|given|failed",
    "message": "(?s:.*)",
    "seconds": r"[-+.,\de]+",
    "n_samples": _ROW_NUMBER,
}
_OPTUNAS = re.compile(r"number|datetime_\w+|duration|system_attrs_.*|intermediate_values_.*")


def result_names(schema: Schema) -> list[str]:
    """The columns from which `F`, `G` and `H` follow."""
    labels = schema.labels
    if schema.is_model:
        return list(dict.fromkeys([*labels.objectives, *labels.limits]))
    counts = (("g", schema.n_ieq), ("h", schema.n_eq))
    return labels.objectives + [f"{letter}{k + 1}" for letter, n in counts for k in range(n)]


def row_number(cell: str) -> int | None:
    """An `evaluation` or a `request`, as a person or a program may write it."""
    found = re.fullmatch(_ROW_NUMBER, cell)
    return int(found[1]) if found else None


class Columns:
    """A header, matched to a problem.

    Raises:
        BadCell: For a column that is there twice, or in another unit.
    """

    def __init__(self, header: list[str], line: int, schema: Schema) -> None:
        self.schema, self.line = schema, line
        #: What has been assumed, as sentences.
        self.notes: list[str] = []
        names = [*(one.name for one in schema.variables), *result_names(schema)]
        self.is_optunas = any(f"params_{x}" in header and x not in header for x in names)
        self.header = self._from_optuna(header) if self.is_optunas else header
        found = {name: self._find(name) for name in names}
        for one in (one for one in schema.variables if one.mixture and found[one.name] is None):
            part = one.name.removeprefix(f"{one.mixture}.")
            if sum(x == part or x.endswith(f".{part}") for x in names) == 1:
                found[one.name] = self._find(part)
        #: The columns of the variables and results that the file has.
        self.named = {name: column for name, column in found.items() if column is not None}
        if len(set(self.named.values())) < len(self.named):
            raise BadCell(line, "one column fits two names; write each in the model's letter case")
        #: Those of `status` and the like.
        self.course: dict[str, int] = {}
        for name in _COURSE:
            if left := self._unused([*self._called(f"{name}_"), *self._called(name)]):
                self.course[name] = left[0]
        #: Those of them that are the user's own, and so are kept like any further column.
        self.users: set[str] = set()
        self._unheaded: list[int] = []

    def see(self, rows: Sequence[list[str]]) -> None:
        """Tell by their cells which further columns there are."""
        course, header = self.course, self.header

        def all_match(column: int, pattern: str) -> bool:
            return all(re.fullmatch(pattern, row[column], re.I) for row in rows if row[column])

        if not self.is_optunas:
            for name in ("evaluation", "request"):
                is_number = re.compile(_ROW_NUMBER).fullmatch
                cells = [row[course[name]] for row in rows] if name in course else []
                if any(cells) and not any(map(is_number, cells)):
                    del course[name]
                elif any(cells) and not all_match(course[name], _ROW_NUMBER):
                    self.users.add(name)
            exact = {name for name, k in course.items() if header[k] in (name, f"{name}_")}
            is_ours = "evaluation" in exact or {"feasible", "status"} <= exact
            for name in course.keys() - {"evaluation", "request"}:
                if not (is_ours and name in exact and all_match(course[name], _COURSE[name])):
                    self.users.add(name)
            if "evaluation" in course and not (is_ours or course["evaluation"] == 0):
                self.users.add("evaluation")  # A mark out of ten, perhaps.
                del course["evaluation"]
        unheaded = [k for k, x in enumerate(header) if not x or x.startswith("Unnamed: ")]
        self._unheaded = [
            k
            for k in ([] if self.is_optunas else unheaded)
            if any(row[k] for row in rows) and not (k == 0 and all_match(k, r"\d+"))
        ]

    @property
    def others(self) -> dict[str, int]:
        """All further columns. One in the model's unit goes by its name."""
        labels, found = self.schema.labels, dict[str, int]()
        names = {labels.title(name): name for name in labels.units}
        estimates = [f"{name}, {what}" for name in labels.objectives for what in ESTIMATES]
        own = [self.course[name] for name in self.users if name in self.course]
        for k in sorted([*self._unused(range(len(self.header))), *own]):
            text = self.header[k].removeprefix("'")
            if k in self._unheaded:
                found[f"column {k + 1}"] = k
            elif text and not text.startswith("Unnamed: ") and text not in estimates:
                name = names.get(text, text)
                found[f"{name}, column {k + 1}" if name in found else name] = k
        return found

    def missing(self, name: str, way_out: str) -> BadCell:
        """The error for a variable without a column."""
        hint = checks.suggest(name, self.others).replace("did you mean", "is it")
        names = [one.name for one in self.schema.variables]
        needs = f"; the header must name {checks.abridged(names)}."
        return BadCell(self.line, f"no column is called {name!r}{hint or needs}{way_out}")

    def _unused(self, columns: Collection[int]) -> list[int]:
        return [k for k in columns if k not in (*self.named.values(), *self.course.values())]

    def _called(self, name: str) -> list[int]:
        """Those in lower case come first."""
        found = [k for k, x in enumerate(self.header) if x.removeprefix("# ").casefold() == name]
        return sorted(found, key=lambda k: self.header[k] != name)

    def _find(self, name: str) -> int | None:
        header, labels = [text.removeprefix("'") for text in self.header], self.schema.labels
        title = labels.title(name)
        own = [k for k, text in enumerate(header) if text == labels.heading(name)]
        if name in ("evaluation", "request") and len(own) == 2:  # One is the table's own.
            return own[1] if own[0] == 0 else own[0]
        found = (
            own
            if len(own) == 1 and title != labels.heading(name)
            else columns_called(title, header)
        )
        if len(found) > 1 or name in header:
            found = [k for k in found if header[k].startswith(name)] or found
        if len(found) > 1:
            first, second = found[0] + 1, found[1] + 1
            raise BadCell(self.line, f"columns {first} and {second} are both called {name!r}")
        if not found and title != name:
            for other in (text for text in header if Heading.of(text).name == name.casefold()):
                raise BadCell(self.line, f"{other!r} is not in the model's unit; give {title!r}")
        return found[0] if found else None

    def _from_optuna(self, header: list[str]) -> list[str]:
        """That of `trials_dataframe`, in our terms. Its objectives may go by position."""
        plain = [re.sub(r"^(params|user_attrs|values?)_(?!\d+$)", "", text) for text in header]
        places = [k for k, text in enumerate(header) if re.fullmatch(r"value|values_\d+", text)]
        objectives = self.schema.labels.objectives
        if places and not set(objectives) <= set(plain):
            if len(places) != len(objectives):
                raise BadCell(
                    self.line,
                    f"Optuna's trials have {len(places)} objectives, and the model has "
                    f"{len(objectives)}; head their columns with the outputs' names",
                )
            places.sort(key=lambda k: (len(header[k]), header[k]))
            for k, name in zip(places, objectives, strict=True):
                if name not in plain:
                    plain[k] = name
                    self.notes.append(f"Optuna's {header[k]} is taken for {name}.")
        plain = ["status" if text == "state" else x for x, text in zip(plain, header, strict=True)]
        return ["" if _OPTUNAS.fullmatch(x) else y for x, y in zip(header, plain, strict=True)]
