"""All the answers about one run, for its page and for a notebook."""

from collections import Counter
from typing import Any

from harmoo.study.campaign.analysis import figures
from harmoo.study.campaign.analysis.failures import grouped
from harmoo.study.campaign.analysis.findings import findings_of
from harmoo.study.campaign.analysis.progress import progress_of
from harmoo.study.campaign.analysis.results import Results
from harmoo.study.campaign.analysis.surrogates import Surrogates


class Answers:
    """What the page is made from. The `surrogates` may be from fewer results, or be missing."""

    def __init__(self, results: Results, surrogates: Surrogates | None) -> None:
        self.results, self.surrogates, self.progress = results, surrogates, progress_of(results)
        self.findings = findings_of(results, self.progress, surrogates)
        self.failures = grouped(Counter(entry.error for entry in results.entries if entry.error))

    @property
    def figures(self) -> dict[str, dict[str, Any]]:
        """Those that do not depend on a chosen design, by section and then by output."""
        results, surrogates = self.results, self.surrogates
        found: dict[str, dict[str, Any]] = {"progress": {}, "importance": {}, "validation": {}}
        if len(self.progress):
            found["progress"][""] = figures.progress_figure(results, self.progress)
        if surrogates is None:
            return found
        for name, one in surrogates.emulators.items():
            numbers = surrogates.numbers[one.rows].tolist()
            found["validation"][name] = figures.validation_figure(results, name, one, numbers)
        for name, indices in surrogates.indices.items():
            found["importance"][name] = figures.importance_figure(results, name, indices)
        return found
