"""The names of a study's files, which must be free before it runs."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from harmoo.files.writing.folder import OutputFolder
from harmoo.files.writing.text import file_names
from harmoo.study.reporting.findings import written_before
from harmoo.study.reporting.sweeps import figures_of
from harmoo.study.specification.layout import Layout
from harmoo.study.trials.names import TITLES

_FIGURES = ("fronts", "boxes", "convergence", "attainment", "runs")


def claim_folder(out: Path, layout: Layout, files: Sequence[str] = ()) -> None:
    """Refuse a folder in which the report, or these files, would replace one of the user's."""
    names = files or [*_names(layout), *written_before(out)]
    OutputFolder(out).claim(names, "study.db", (out / "study.db").is_file(), "use another --out")


def _names(layout: Layout) -> Iterator[str]:
    yield from ("results.csv", "report.html", "figures/ranks.pdf", "figures/targets.pdf")
    yield from ("tables/pairs.csv", "tables/success.csv", "tables/ranks.tex")
    yield from (f"tables/{name}.tex" for name in (*TITLES, *layout.own_indicators))
    yield from (f"figures/{name}.pdf" for name in figures_of(layout))
    for name in file_names(problem["label"] for problem in layout.problems).values():
        yield from (f"figures/{name}-{kind}.pdf" for kind in _FIGURES)
        yield f"tables/designs-{name}.csv"
