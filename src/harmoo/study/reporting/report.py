"""Writing a study's report, tables and figures from its store."""

import gc
import math
from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from harmoo.study import verdicts
from harmoo.study.errors import StudyError
from harmoo.study.files import write_file
from harmoo.study.reporting import figures, tables
from harmoo.study.reporting.answer import answer as answer_of
from harmoo.study.reporting.findings import Findings, stamp_of
from harmoo.study.reporting.pages import render
from harmoo.study.reporting.text import as_csv, file_names
from harmoo.study.results import ProblemRuns, join, read_runs
from harmoo.study.scoring import HIGHER_IS_BETTER, TITLES
from harmoo.study.specification.plan import Layout, budget
from harmoo.study.store import Store
from harmoo.study.verdicts import Contest

_TABULATED = ("igd_plus", "hv_ratio", "gd", "spread", "spacing")


def write_report(store: Store) -> Findings:
    """Write `report.html`, `results.csv`, `tables/` and `figures/` beside the store."""
    stamp, layout = stamp_of(store), store.layout()
    report = _Report(store.path.parent, layout)
    with figures.styled():
        for runs in read_runs(store, layout, curves=True):
            report.add_problem(runs)
            gc.collect()  # Figures are full of cycles, and large.
        if not report.sections:
            raise StudyError(f"{store.path} has no run of its study yet; run harmoo compare again")
        findings = report.finish()
    findings.note(store, stamp)
    return findings


class _Report:
    def __init__(self, out: Path, layout: Layout) -> None:
        self.out, self.layout = out, layout
        self.labels = [algorithm["label"] for algorithm in layout.algorithms]
        self.names = file_names(problem["label"] for problem in layout.problems)
        self.files: list[str] = []
        self.scored: list[pd.DataFrame] = []
        self.sections: list[dict[str, Any]] = []
        self.by_indicator: dict[str, list[Contest]] = defaultdict(list)
        self.versions: dict[str, set[str]] = defaultdict(set)

    def write(self, name: str, content: str | bytes) -> None:
        write_file(self.out / name, content)
        self.files.append(name)

    def draw(self, name: str, figure: Figure) -> str:
        pdf, address = figures.export(figure)
        self.write(f"figures/{name}.pdf", pdf)
        return address

    def add_problem(self, runs: ProblemRuns) -> None:
        main, *others = _contests(runs, self.layout)
        for contest in (main, *others):
            self.by_indicator[contest.indicator].append(contest)
        for record in runs.records:
            for package, version in record.versions.items():
                self.versions[package].add(version)
        name = self.names[main.problem]
        images = {"runs": self.draw(f"{name}-runs", figures.runs_in_detail(runs, main))}
        if runs.problem["n_obj"] > 1:
            images["fronts"] = self.draw(f"{name}-fronts", figures.fronts(runs, main))
        self.scored.append(runs.table)
        self.sections.append({"contest": main, "problem": runs.problem, "images": images})

    def finish(self) -> Findings:
        layout, table = self.layout, join(self.scored)
        contests = [section["contest"] for section in self.sections]
        ranking = verdicts.rank_overall(contests, layout.alpha)
        answer = answer_of(contests, ranking)
        answer += _cautions(table, layout, self.versions)

        # Without run times, the same study gives the same file anywhere.
        self.write("results.csv", as_csv(table.drop(columns="seconds")))
        for name, each in self.by_indicator.items():
            self.write(f"tables/{name}.tex", tables.medians_latex(each, self.labels))
        if ranking is not None:
            self.write("tables/ranks.tex", tables.ranks_latex(ranking))
        self.write("tables/pairs.csv", tables.pairs_csv(contests))
        page = render(
            "report.html",
            answer=answer,
            layout=layout,
            labels=self.labels,
            sections=self.sections,
            by_indicator=self.by_indicator,
            ranking=ranking,
            diagram=ranking and self.draw("ranks", figures.critical_difference(ranking)),
            failures=table[table.status != "ok"],
            versions={package: sorted(found) for package, found in self.versions.items()},
            titles=TITLES,
            higher_is_better=HIGHER_IS_BETTER,
            max_shown=figures.MAX_SHOWN,
            isnan=math.isnan,
        )
        self.write("report.html", page)
        medians = [
            (
                c.problem,
                c.indicator,
                {x: (row["median"], row.standing) for x, row in c.summary.iterrows()},
            )
            for c in contests
        ]
        return Findings(table, medians, answer, self.files)


def _contests(runs: ProblemRuns, layout: Layout) -> list[Contest]:
    """The ranking indicator's contest, and then the others that are tabulated."""
    indicators = [layout.indicator, *_TABULATED] if runs.problem["n_obj"] > 1 else ["best"]
    return [
        verdicts.hold_contest(runs.table, indicator, layout.test, layout.alpha)
        for indicator in dict.fromkeys(indicators)
    ]


def _cautions(table: pd.DataFrame, layout: Layout, versions: dict[str, set[str]]) -> list[str]:
    planned = len(layout.problems) * sum(algorithm["runs"] for algorithm in layout.algorithms)
    failed = (table.status != "ok").sum()
    budgets = [{budget(one, problem) for one in layout.algorithms} for problem in layout.problems]
    mixed = [package for package, found in versions.items() if len(found) > 1]
    cautions = {
        f"{failed} of {len(table)} runs failed, and count with the worst score.": failed,
        f"{planned - len(table)} of {planned} runs have not been run yet.": planned > len(table),
        "The algorithms had different budgets, so this is not a fair comparison.": any(
            len(distinct) > 1 for distinct in budgets
        ),
        f"The runs were made with different versions of {', '.join(mixed)}.": mixed,
    }
    noted = [caution for problem in layout.problems for caution in problem.get("cautions", ())]
    return [caution for caution, applies in cautions.items() if applies] + noted
