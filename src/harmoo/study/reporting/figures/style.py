"""What all figures share: settings, fonts, and a line style for each algorithm."""

import base64
import contextlib
import io
import textwrap
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from harmoo.kernels.arrays import Matrix

#: A figure shows at most this many algorithms, the best ones.
MAX_SHOWN = 16
#: In inches: a page's text width, so that nothing shrinks in print.
WIDTH = 7.2
LINE: dict[str, Any] = {"linewidth": 1.1, "markersize": 4, "markerfacecolor": "white"}
_FONT = "DejaVu Sans"
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#222222", "#e69f00", "#6a3d9a", "#56b4e9")
_DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))
_MARKERS = "os^DvPX<>*hpd"
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # A label with two dollar signs is not a formula.
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 6),
    "pdf.fonttype": 42,
    "svg.hashsalt": "harmoo",
}


class LineStyle(NamedTuple):
    """An algorithm's line. No two have the same dashes and marker, so grey print will do."""

    color: str
    linestyle: Any
    marker: str


class Legend:
    """The algorithms' names and lines, in as many columns as fit under a figure."""

    def __init__(self, styles: dict[str, LineStyle]) -> None:
        self.styles, self.names = styles, [wrapped(label, 36) for label in styles]
        self.lines = max(name.count("\n") + 1 for name in self.names)
        parts = (line for name in self.names for line in name.split("\n"))
        longest = max(len(line) * (1 + (not line.isascii())) for line in parts)
        self.columns = min(max(110 // (min(longest, 36) + 12), 2), len(styles))
        #: In inches.
        self.height = -(-len(styles) // self.columns) * (0.06 + 0.11 * self.lines)

    def add_to(self, figure: Any) -> None:
        """Draw it."""
        keys = [Line2D([], [], **style._asdict(), **LINE) for style in self.styles.values()]
        place = {"loc": "outside lower center", "ncols": self.columns}
        legend = figure.legend(keys, ["key"] * len(keys), frameon=False, handlelength=3.5, **place)
        for text, name in zip(legend.get_texts(), self.names, strict=True):
            text.set_text(name)  # Given at once, one that starts with an underscore is left out.


def styles(ranks: pd.Series, labels: list[str]) -> dict[str, LineStyle]:
    """The algorithms to draw, which are those of least rank. Each has one style in all figures."""
    best = set(ranks.nsmallest(MAX_SHOWN).index)
    return {
        label: LineStyle(_COLOURS[k % 8], _DASHES[k % 5], _MARKERS[k % 13])
        for k, label in enumerate(labels)
        if label in best
    }


@contextlib.contextmanager
def styled(text: str) -> Iterator[str]:
    """Our settings and none of the user's, with fonts for `text`. Yields what no font has."""
    families, missing, is_truetype = _fonts_for(text)
    fonts = {"font.family": families, "pdf.fonttype": 42 if is_truetype else 3}
    with matplotlib.style.context(["default", _STYLE | fonts]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield missing


def _fonts_for(text: str) -> tuple[list[str], str, bool]:
    def lacking(file: str, characters: set[str]) -> set[str]:
        font = FT2Font(file)
        return {one for one in characters if not font.get_char_index(ord(one))}

    regular = font_manager.FontProperties(family=[_FONT], style="normal", weight="normal")
    missing = lacking(font_manager.findfont(regular), set(text) - {"\n"})
    families, is_truetype = [_FONT], True
    # The system's list, since Matplotlib's own knows no font that was installed after it.
    files = font_manager.findSystemFonts() if missing else []
    for file in sorted(files, key=lambda file: ("Regular" not in file, "Sans" not in file, file)):
        with contextlib.suppress(OSError, RuntimeError, ValueError, NotImplementedError):
            if missing and (left := lacking(file, missing)) != missing and "LastResort" not in file:
                font_manager.fontManager.addfont(file)
                families.append(FT2Font(file).family_name)
                missing, is_truetype = left, is_truetype and file.lower().endswith(".ttf")
    return families, "".join(sorted(missing)), is_truetype


def export(figure: Figure, is_shown: bool = True) -> tuple[bytes, str]:
    """The figure as a PDF, and if a page shows it, as an address that holds the whole image."""
    pdf, svg = io.BytesIO(), io.BytesIO()
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    if not is_shown:
        return pdf.getvalue(), ""
    figure.set_layout_engine("none")  # The layout is the slow part, and is done.
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return pdf.getvalue(), "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def wrapped(label: str, width: int) -> str:
    """A label in up to three lines. A longer one keeps its end, where sweeps differ."""
    width = round(width / (1 + sum(ord(one) > 0x2E7F for one in label) / len(label)))  # Wide ones.
    lines = textwrap.wrap(label, width)
    if len(lines) > 3:
        lines = [label[:width], f"…{label[1 - 2 * width : -width]}", label[-width:]]
    return "\n".join(lines)


def plain_log(axes: Any, axis: str, values: Matrix) -> None:
    """A logarithmic axis where the values span decades, with ticks that need no formulas."""
    values = values[np.isfinite(values)]
    if len(values) and values.min() > 0 and values.max() > 20 * values.min():
        getattr(axes, f"set_{axis}scale")("log")
        ticks = getattr(axes, f"{axis}axis")
        ticks.set_major_formatter("{x:g}")
        ticks.set_minor_formatter("")
        if values.max() < 300 * values.min():  # Or there may be one tick, and no scale to read.
            ticks.set_major_locator(LogLocator(subs=(1, 3)))
