"""Writing a study's report, tables and figures from its store."""

import gc
import math
import warnings
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from harmoo.errors import StudyError, describe
from harmoo.files.writing.folder import OutputFolder
from harmoo.files.writing.pages import render
from harmoo.files.writing.text import as_csv, file_names
from harmoo.study.analysis import verdicts
from harmoo.study.analysis.results import ProblemRuns, join, read_runs
from harmoo.study.analysis.targets import Targets
from harmoo.study.analysis.verdicts import Comparison
from harmoo.study.reporting import cells, latex
from harmoo.study.reporting.answer import answer, listed
from harmoo.study.reporting.cautions import POOLED_NOTE, cautions, presets
from harmoo.study.reporting.designs import best_designs
from harmoo.study.reporting.figures import style
from harmoo.study.reporting.figures.fronts import fronts
from harmoo.study.reporting.figures.ranks import critical_difference
from harmoo.study.reporting.figures.runs import attainment, box_plots, convergence, runs_in_detail
from harmoo.study.reporting.figures.sweeps import sweep
from harmoo.study.reporting.figures.targets import targets_reached
from harmoo.study.reporting.findings import Findings
from harmoo.study.reporting.sweeps import figures_of
from harmoo.study.reporting.tuning import on_tuning
from harmoo.study.specification.layout import Layout, is_pooled, labels_of
from harmoo.study.store import Store
from harmoo.study.trials.names import ABSOLUTE, FORMS, TITLES

_TABULATED = ("igd_plus", "hv_ratio", "gd", "spread", "spacing")


def write_report(store: Store) -> Findings:
    """Write `report.html`, `results.csv`, `tables/` and `figures/` beside the store."""
    report = _Report(store)
    names = [labels_of(problem) for problem in report.layout.problems]
    drawn = [*report.labels, *(one.title(name) for one in names for name in one.objectives)]
    with style.styled("".join(drawn)) as missing:
        if missing:
            report.remarks.append(
                f"No installed font has {missing}, so the figures show boxes in their place. "
                "Install one, and run harmoo report."
            )
        for runs in read_runs(store, report.layout, curves=True):
            report.add_problem(runs)
            gc.collect()  # Figures are full of cycles, and large.
        if not report.sections:
            raise StudyError(f"{store.path} has no run of its study yet; run harmoo compare again")
        return report.finish()


class _Report:
    def __init__(self, store: Store) -> None:
        self.store, self.layout = store, store.layout()
        self.labels = [algorithm["label"] for algorithm in self.layout.algorithms]
        self.names = file_names(problem["label"] for problem in self.layout.problems)
        self.files: dict[str, str] = {}
        self.remarks: list[str] = []
        self.scored: list[pd.DataFrame] = []
        self.sections: list[dict[str, Any]] = []
        self.by_indicator: dict[str, list[Comparison]] = defaultdict(list)
        self.versions: dict[str, set[str]] = defaultdict(set)
        self.targets = Targets(self.layout.target, self.layout) if self.layout.target else None

    def write(self, name: str, content: str | bytes) -> str:
        out = self.store.path.parent
        self.files[name] = OutputFolder(out).write(name, content).relative_to(out).as_posix()
        return self.files[name]

    def draw(
        self, name: str, figure: Callable[..., Figure], *subject: Any
    ) -> dict[str, str] | None:
        try:
            pdf, image = style.export(figure(*subject), is_shown=figure is not runs_in_detail)
        except (ValueError, OverflowError, RuntimeError) as error:  # Values near the largest float.
            self.remarks.append(f"The figure {name} could not be drawn ({describe(error)}).")
            return None
        return {"image": image, "file": self.write(f"figures/{name}.pdf", pdf)}

    def add_problem(self, runs: ProblemRuns) -> None:
        main, *others = _comparisons(runs, self.layout)
        for comparison in (main, *others):
            comparison.is_pooled = is_pooled(runs.problem) and comparison.indicator not in ABSOLUTE
            self.by_indicator[comparison.indicator].append(comparison)
        for doubt in runs.doubts:
            self.remarks.append(doubt)
            warnings.warn(doubt, stacklevel=2)
        for record in runs.records:
            for package, version in record.versions.items():
                self.versions[package].add(version)
        name = self.names[main.problem]
        section: dict[str, Any] = {"comparison": main, "problem": runs.problem}
        section["runs_key"] = self.layout.key_of("", runs.problem["evals"], runs.problem, 0)
        if runs.table.feasible.any():
            subject = runs, main, style.styles(main.summary["rank"], self.labels)
            n_obj = runs.problem["n_obj"]
            figures = {"boxes": box_plots, "convergence": convergence, "runs": runs_in_detail}
            figures |= {"fronts": fronts} if n_obj > 1 else {}
            figures |= {"attainment": attainment} if n_obj == 2 else {}
            for kind, figure in figures.items():
                section[kind] = self.draw(f"{name}-{kind}", figure, *subject)
            if "hv" in runs.table:
                section["hv_point"] = runs.labels.signed(runs.scorer.hv_point)[0].tolist()
            designs = as_csv(best_designs(runs, self.store))
            section["designs"] = self.write(f"tables/designs-{name}.csv", designs)
        if self.targets and "success" in runs.table:
            self.targets.add(runs, self.store)
        self.scored.append(runs.table)
        self.sections.append(section)

    def report_targets(self) -> dict[str, Any] | None:
        if not (self.targets and self.targets.rows):
            return None
        table, rates = self.targets.table, self.targets.success_rates
        self.write("tables/success.csv", as_csv(table))
        best = sorted(rates, key=lambda label: -rates[label])[: style.MAX_SHOWN]
        count = table.problem.nunique()
        known = "minimum" if self.targets.indicator == "error" else "front"
        where = table.problem[0] if count == 1 else f"{count} problems with a known {known}"
        what = "an error" if known == "minimum" else TITLES[self.targets.indicator]
        goal = f"{what} of {self.layout.target:g}"
        self.remarks.append(
            f"Runs that reach {goal} on {where}: "
            f"{', '.join(f'{label} {rates[label]:.0%}' for label in best)}."
        )
        return {
            "problems": table.problem.unique(),
            "cells": {(row["problem"], row["algorithm"]): row for row in self.targets.rows},
            "rates": rates,
            "goal": goal,
            "errors": self.targets.errors,
            "is_coarse": self.targets.has_coarse_runs,
            "figure": self.targets.times
            and self.draw("targets", targets_reached, self.targets, self.labels),
        }

    def write_tables(
        self, table: pd.DataFrame, ranking: verdicts.Ranking | None, headings: dict[str, str]
    ) -> None:
        layout, comparisons = self.layout, [section["comparison"] for section in self.sections]
        # Without run times, the same study gives the same file anywhere.
        self.write("results.csv", as_csv(table.drop(columns="seconds")))
        note = "".join(f"% {sentence}\n" for sentence in presets(layout))
        points = (s for s in self.sections if "hv_point" in s)
        stated = "".join(
            f"% Reference point of {s['problem']['label']}: {s['hv_point']}\n" for s in points
        )
        for name, each in self.by_indicator.items():
            text = latex.indicator_latex(each, layout, headings[name])
            self.write(f"tables/{name}.tex", note + (stated if name == "hv" else "") + text)
        if ranking is not None:
            self.write("tables/ranks.tex", note + latex.ranks_latex(ranking, layout))
        self.write("tables/pairs.csv", _pairs_csv(comparisons))

    def finish(self) -> Findings:
        layout, table = self.layout, join(self.scored)
        comparisons = [section["comparison"] for section in self.sections]
        # A problem that is listed twice has the same runs, and is no more evidence.
        distinct = {section["runs_key"]: section["comparison"] for section in self.sections}
        ranking = verdicts.rank_overall(list(distinct.values()), layout.alpha)
        diagram = ranking and self.draw("ranks", critical_difference, ranking)
        targets = self.report_targets()
        sweeps = [
            (x, self.draw(name, sweep, x, comparisons)) for name, x in figures_of(layout).items()
        ]
        if foreign := latex.beyond_pdflatex([*self.labels, *self.names]):
            self.remarks.append(
                f"The LaTeX tables need XeLaTeX or LuaLaTeX, and a font that has {foreign}."
            )
        sentences, summed = answer(comparisons, ranking), cells.totals(comparisons, layout)
        if layout.control and any(c.pairs.can_tell.any() for c in comparisons):
            meaning = cells.against(layout.control)
            tally = "; ".join(f"{label} {counts}" for label, counts in summed.items())
            sentences.append(f"The numbers of problems on which an entrant is {meaning}: {tally}.")
        sentences = [*on_tuning(comparisons, layout), *sentences]
        sentences += cautions(table, layout, self.versions)
        sentences += self.remarks + presets(layout)

        headings = {name: _heading(each[0]) for name, each in self.by_indicator.items()}
        self.write_tables(table, ranking, headings)
        page = render(
            "harmoo.study.reporting",
            "report.html",
            answer=sentences,
            layout=layout,
            labels=self.labels,
            sections=self.sections,
            by_indicator=self.by_indicator,
            ranking=ranking,
            diagram=diagram,
            targets=targets,
            sweeps=[pair for pair in sweeps if pair[1]],
            failures=list(table[table.status != "ok"].groupby(["problem", "message"], sort=False)),
            versions={package: sorted(found) for package, found in self.versions.items()},
            titles=TITLES,
            headings=headings,
            legend=cells.legend(layout),
            totals=partial(cells.totals, layout=layout),
            files=self.files,
            max_shown=style.MAX_SHOWN,
            isnan=math.isnan,
            listed=listed,
            pooled_note=POOLED_NOTE,
        )
        self.write("report.html", page)
        medians = [(c.marked, c.title, _medians(c.summary)) for c in comparisons]
        if any(comparison.is_pooled for comparison in comparisons):
            sentences = [f"† {POOLED_NOTE}", *sentences]
        return Findings(
            table, medians, sentences, self.files, layout.summary, layout.control, summed
        )


def _medians(summary: pd.DataFrame) -> dict[str, tuple[float, bool, str]]:
    return {
        x: (row.centre, row.standing == verdicts.BEST, row.mark) for x, row in summary.iterrows()
    }


def _heading(comparison: Comparison) -> str:
    """An indicator's name, which of its forms is meant, and which way is better."""
    name = comparison.indicator
    form = f", {FORMS[name]}" if name in FORMS else ""
    way = "" if name == "best" else f" ({'higher' if comparison.sign < 0 else 'lower'} is better)"
    return f"{TITLES.get(name, name)}{form}{way}"


def _pairs_csv(comparisons: list[Comparison]) -> str:
    pairs = pd.concat(
        [
            c.pairs.assign(problem=c.problem, indicator=c.indicator, pooled=c.is_pooled)
            for c in comparisons
        ]
    )
    return as_csv(
        pairs[["problem", "indicator", "a", "b", "p", "effect", "winner", "test", "pooled"]]
    )


def _comparisons(runs: ProblemRuns, layout: Layout) -> list[Comparison]:
    """The ranking indicator's comparison, and then the others that are tabulated."""
    labels = runs.labels
    terms: dict[str, Any] = {"test": layout.test, "alpha": layout.alpha, "unpaired": layout.stored}
    terms |= {"control": layout.control, "centre": layout.summary}
    compare: Callable[..., Comparison] = partial(verdicts.compare_on_problem, runs.table, **terms)
    if runs.problem["n_obj"] == 1:
        title = labels.title(labels.objectives[0]) if labels.are_named else None
        return [compare("best", sign=labels.signs[0], title=title)]
    own = {
        name: {"sign": -1 if is_higher else 1, "title": name}
        for name, is_higher in layout.own_indicators.items()
        if name in runs.table and runs.table[name].notna().all()  # Not before a study has ended.
    }
    names = dict.fromkeys([layout.indicator, *_TABULATED, *layout.indicators, *own])
    return [compare(x, **own.get(x, {})) for x in names if x in own or x in TITLES]
