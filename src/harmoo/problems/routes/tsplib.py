"""Reading the tours of Reinelt's TSPLIB, with the distances that its format defines."""

import contextlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

import numpy as np
from scipy.spatial.distance import cdist

from harmoo.core.textfile import read_text
from harmoo.kernels.arrays import Matrix, Vector

#: A matrix for this many cities takes 200 MB.
MAX_CITIES, MAX_MEGABYTES = 5000, 200
_KEYWORD = re.compile(r"\s*([A-Za-z][A-Za-z_]{2,})\b\s*(:?)\s*(.*)")
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
_FIELDS = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("EDGE_DATA_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
)


def _rounded(metric: str) -> Callable[[Matrix], Matrix]:
    return lambda points: np.floor(cdist(points, points, metric) + 0.5)


def _geographical(points: Matrix) -> Matrix:
    """Coordinates are degrees and minutes, and the format fixes pi and the earth's radius."""
    degrees = np.trunc(points)
    latitude, longitude = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    across = np.cos(longitude[:, None] - longitude)
    near, far = np.cos(latitude[:, None] - latitude), np.cos(latitude[:, None] + latitude)
    cosine = np.clip(((1 + across) * near - (1 - across) * far) / 2, -1, 1)
    distances: Matrix = np.floor(6378.388 * np.arccos(cosine) + 1)
    return distances


_METRICS: dict[str, Callable[[Matrix], Matrix]] = {
    **{
        f"{name}_{axes}D": _rounded(metric)
        for name, metric in (("EUC", "euclidean"), ("MAN", "cityblock"), ("MAX", "chebyshev"))
        for axes in (2, 3)
    },
    "CEIL_2D": lambda points: np.ceil(cdist(points, points)),
    "ATT": lambda points: np.ceil(np.sqrt(cdist(points, points, "sqeuclidean") / 10)),
    "GEO": _geographical,
}
#: Whether a triangle, read by rows, is the upper one; by columns it is the other.
_TRIANGLES = {
    f"{side}{diagonal}_{way}": (side == "UPPER") == (way == "ROW")
    for side in ("UPPER", "LOWER")
    for diagonal in ("", "_DIAG")
    for way in ("ROW", "COL")
}


def read_tsplib(path: Path) -> tuple[Matrix, Matrix | None]:
    """The distances, and each city's place on a map if the file has that.

    Raises:
        ValueError: With the line, if the file is malformed or has too many cities.
    """
    file = _File(path)
    kind = file.field("EDGE_WEIGHT_TYPE", ["EXPLICIT", *_METRICS])
    is_explicit, has_display = kind == "EXPLICIT", "DISPLAY_DATA_SECTION" in file.sections
    declared = file.fields.get("NODE_COORD_TYPE", (0, ""))[1].upper()
    axes = 3 if kind.endswith("3D") or (is_explicit and declared == "THREED_COORDS") else 2
    if is_explicit and (has_display or "NODE_COORD_SECTION" not in file.sections):
        D, points = file.matrix(), None
    else:
        nodes = file.points("NODE_COORD_SECTION", axes)
        D = file.matrix() if is_explicit else _METRICS[kind](nodes)
        points = nodes[:, ::-1] if kind == "GEO" else nodes[:, :2]  # A latitude comes first.
    np.fill_diagonal(D, 0)
    return D, file.points("DISPLAY_DATA_SECTION", 2) if has_display else points


class _File:
    def __init__(self, path: Path) -> None:
        self.path, self.fields = path, dict[str, tuple[int, str]]()
        #: For each section, the line of its keyword, and its lines with their numbers.
        self.sections: dict[str, tuple[int, list[tuple[int, str]]]] = {}
        rows: list[tuple[int, str]] | None = None
        for self.last, line in enumerate(read_text(path, MAX_MEGABYTES, ()).split("\n"), start=1):
            found = _KEYWORD.match(line)
            word = found[1].upper() if found else ""
            if word == "EOF":
                break
            if found and word in (*_SECTIONS, *_FIELDS):
                rows = self._begin(word, found[3].strip())
            elif word.endswith("_SECTION"):
                self.fail(self.last, f"{word} is not supported: a tour has cities and distances")
            elif line.strip() and rows is not None:
                rows.append((self.last, line))
            elif line.strip() and not (found and found[2]):
                self.fail(self.last, f"{line.strip()[:40]!r} is no keyword of TSPLIB")
        if "DIMENSION" not in self.fields:
            self.fail(1, "DIMENSION is missing")
        self.is_symmetric = "TYPE" in self.fields and self.field("TYPE", ["TSP", "ATSP"]) == "TSP"

    def fail(self, line: int, why: str) -> NoReturn:
        raise ValueError(f"{self.path}, line {line}: {why}")

    def field(self, name: str, options: list[str]) -> str:
        line, text = self.fields.get(name, (1, ""))
        if (value := text.upper().partition(" ")[0]) not in options:
            self.fail(line, f"{name} must be one of {', '.join(options)}, got {text!r}")
        return value

    def points(self, section: str, axes: int) -> Matrix:
        points, (start, rows) = np.full((self.n, axes), np.nan), self._section(section)
        for line, text in rows:
            city, *place = self._numbers(line, text)
            if len(place) != axes:
                self.fail(
                    line, f"a city needs its number and {axes} coordinates, got {text.strip()!r}"
                )
            if not (city % 1 == 0 and 1 <= city <= self.n):
                self.fail(line, f"there is no city {city:g}; DIMENSION is {self.n}")
            if not np.isnan(points[int(city) - 1, 0]):
                self.fail(line, f"city {city:g} is given twice")
            points[int(city) - 1] = place
        if len(rows) < self.n:
            self.fail(
                rows[-1][0] if rows else start,
                f"{section} ends after {len(rows)} of {self.n} cities",
            )
        return points

    def matrix(self) -> Matrix:
        form, n = self.field("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES]), self.n
        start, rows = self._section("EDGE_WEIGHT_SECTION")
        count = n * n if form == "FULL_MATRIX" else n * (n + (1 if "DIAG" in form else -1)) // 2
        parts = [np.empty(0), *(self._numbers(*row) for row in rows)]
        ends, lines = np.cumsum(list(map(len, parts))), [start, *(line for line, _ in rows)]
        if ends[-1] != count:
            line = lines[min(int(ends.searchsorted(count + 1)), len(rows))]
            self.fail(
                line, f"{form} of {n} cities has {count:,} distances, and this has {ends[-1]:,}"
            )
        values = np.concatenate(parts)
        if form == "FULL_MATRIX":
            D = values.reshape(n, n)
            for i, j in np.argwhere((D != D.T) & self.is_symmetric)[:1]:
                why = f"cities {i + 1} and {j + 1} have two distances; for that, TYPE must be ATSP"
                self.fail(lines[np.searchsorted(ends, j * n + i + 1)], why)
            return D
        D, lower = np.zeros((n, n)), np.tri(n, k=0 if "DIAG" in form else -1, dtype=bool)
        D[lower.T if _TRIANGLES[form] else lower] = values
        return D + D.T

    def _begin(self, word: str, rest: str) -> list[tuple[int, str]] | None:
        if word != "COMMENT" and word in self.fields.keys() | self.sections.keys():
            self.fail(self.last, f"{word} is given twice")
        if word in _SECTIONS:
            self.sections[word] = self.last, [(self.last, rest)] if rest else []
            return self.sections[word][1]
        self.fields[word] = self.last, " ".join(rest.split())
        if word == "DIMENSION":
            if not (re.fullmatch(r"[0-9]{1,9}", rest) and 2 <= int(rest) <= MAX_CITIES):
                self.fail(
                    self.last,
                    f"DIMENSION must be from 2 to {MAX_CITIES:,} cities, got {rest[:40]!r}",
                )
            self.n = int(rest)
        return None

    def _section(self, name: str) -> tuple[int, list[tuple[int, str]]]:
        if name not in self.sections:
            self.fail(self.last, f"the file ends without a {name}")
        return self.sections[name]

    def _numbers(self, line: int, text: str) -> Vector:
        values = np.array([np.nan])
        with contextlib.suppress(ValueError):
            values = np.array(text.split(), float)
        if not np.isfinite(values).all():
            self.fail(line, f"{text.strip()[:60]!r} must hold finite numbers only")
        return values
