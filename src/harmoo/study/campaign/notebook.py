"""The page's answers as tables and figures, for a notebook."""

import html
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from harmoo.errors import StudyError, as_study_error
from harmoo.journal.evaluator import Journal
from harmoo.journal.storage.log import reading
from harmoo.study.campaign.analysis import figures
from harmoo.study.campaign.analysis.answers import Answers
from harmoo.study.campaign.analysis.limits import nearest_of
from harmoo.study.campaign.analysis.results import Results
from harmoo.study.campaign.analysis.surrogates import Surrogates
from harmoo.study.campaign.page.page import data_of, page_of


class Analysis:
    """What a run has learnt. In a notebook it shows as the run's page.

    `findings` is a list of sentences. The tables are `front`; the `nearest` infeasible designs; the
    `failures` by kind; the `progress`; each variable's `importance`; and each surrogate's
    `validation`. Importances and slices are predictions, and are given for trusted outputs only.

    Args:
        journal: A `Journal`, its file, or the folder of a run, which may still be going.

    Raises:
        StudyError: If there is no such journal.
    """

    def __init__(self, journal: Journal | str | PathLike[str]) -> None:
        path = journal.path if isinstance(journal, Journal) else Path(journal).absolute()
        path = path / "journal.db" if path.is_dir() else path
        with as_study_error(), reading(path) as log:
            if log is None or log.schema is None:
                raise ValueError(f"{path} holds no evaluations")
            results = Results(log, log.schema)
        self._surrogates = surrogates = Surrogates(results)
        surrogates.denoise(results)
        self._answers = answers = Answers(results, surrogates)
        self.findings = [" ".join(finding) for finding in answers.findings]
        self.front, self.nearest = results.front.copy(), nearest_of(results)
        self.front.attrs = self.nearest.attrs = results.attrs
        self.failures, self.progress = answers.failures, answers.progress
        self.importance, self.validation = surrogates.importance, surrogates.validation

    def slices(self, evaluation: int | None = None) -> pd.DataFrame:
        """Each output's `predicted` value and its 90% band, as one variable of a design changes.

        A conditional variable that the change switches on has the middle of its range.

        Args:
            evaluation: The design's number. By default the best compromise, or the nearest design.
        """
        results = self._answers.results
        if evaluation is None:
            row = results.balanced
            row = next(iter(results.rows_of(self.nearest)), 0) if row is None else row
        elif (row := int(results.table.index.get_indexer([evaluation])[0])) < 0:
            raise StudyError(f"there is no evaluation {evaluation!r}")
        X = results.coded[1]
        return self._surrogates.slices(X[row] if len(X) else X.ravel())

    def figures(self, evaluation: int | None = None) -> dict[str, Any]:
        """Plotly figures by name, such as "designs", "progress" and "importance of mass".

        Args:
            evaluation: The design for the slices, which have names such as "mass along width".
        """
        from plotly.graph_objects import Figure

        results, found = self._answers.results, dict[str, Any]()
        found["designs"] = figures.designs_figure(results)
        for section, own in self._answers.figures.items():
            found |= {f"{section} of {name}" if name else section: x for name, x in own.items()}
        logs = {one.name for one in self._surrogates.variables if figures.is_logarithmic(one)}
        for (output, name), rows in self.slices(evaluation).groupby(
            ["output", "variable"], sort=False
        ):
            found[f"{output} along {name}"] = figures.slice_figure(results, rows, name in logs)
        return {
            name: Figure(one).update_layout(template="plotly_white") for name, one in found.items()
        }

    def page(self) -> str:
        """The HTML of the page, which opens offline."""
        return page_of(data_of(self._answers, None))

    def _repr_html_(self) -> str:
        size = "width: 100%; height: 50rem; border: 0"
        return f'<iframe style="{size}" srcdoc="{html.escape(self.page())}"></iframe>'
