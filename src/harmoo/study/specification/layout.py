"""A study in plain values, as its store keeps it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from harmoo.problems.declared.labels import Labels
from harmoo.study.trials.task import POOLED, run_key

MAX_RUNS = 1_000_000


@dataclass(frozen=True)
class Layout:
    """A study in plain values: enough to find its runs in a store and report on them.

    Each algorithm and problem is a dict of its `label`, `key`, `settings` and `evals`. An
    algorithm also has `runs`; a problem has `n_obj` and `reference`, which says where its
    reference front came from. From format 2, an algorithm has `details`, its real settings with
    the problems on which they hold, and a problem has `n_var`, `labels` and `cautions`; a
    dynamic one has `over_time`, and counts as having one objective. An algorithm with the
    robust preset has `is_robust`, and one that is scored on all its points `scores_all`. Its
    `only_samples` are the problems on which it gets no further than its first points. One that
    was read from files has `stored`: by problem, the `key` and the number of its `runs`. A problem
    may have its own `pop_size`, `front_size` and `hv_point`, and `scores`: by the name of a user's
    indicator, its value for the key of each run. In the test of a tuning it has `was_tuned_on`.
    An entry of a sweep has the label of the `sweep`, and its own values in `swept`.
    """

    algorithms: list[dict[str, Any]]
    problems: list[dict[str, Any]]
    seed: int
    front_size: int
    indicator: str
    test: str
    alpha: float
    target: float | None = None
    control: str | None = None
    summary: str = "median"
    #: The built-in indicators that were asked for.
    indicators: list[str] = field(default_factory=list)
    #: The user's own, and whether higher is better.
    own_indicators: dict[str, bool] = field(default_factory=dict)
    #: Whether its store has a tuning's races, which have no report.
    is_tuning: bool = False

    def runs(self, algorithm: dict[str, Any], problem: dict[str, Any]) -> Iterator[tuple[int, str]]:
        """The seed and the key of each run of one algorithm on one problem."""
        own = algorithm["stored"][problem["label"]] if "stored" in algorithm else algorithm
        for seed in range(self.seed, self.seed + own["runs"]):
            yield seed, self.key_of(own["key"], budget(algorithm, problem), problem, seed)

    def key_of(self, algorithm_key: str, evals: int, problem: dict[str, Any], seed: int) -> str:
        """That of one run."""
        key = f"{algorithm_key}/{problem['pop_size']}" if "pop_size" in problem else algorithm_key
        return run_key(key, problem["key"], evals, self.front_size_of(problem), seed)

    def front_size_of(self, problem: dict[str, Any]) -> int:
        """The most points that a front is scored on."""
        return int(problem.get("front_size", self.front_size))

    def has_target(self, problem: dict[str, Any]) -> bool:
        """Whether the study's target applies to a problem."""
        if not self.target or is_pooled(problem) or problem.get("over_time"):
            return False
        return bool(problem["n_obj"] == 1 or self.target_indicator != "error")

    @property
    def target_indicator(self) -> str:
        """What the target is a value of. One value cannot serve errors and indicators."""
        has_minimum = any(has_one_minimum(one) and not is_pooled(one) for one in self.problems)
        return "error" if has_minimum else self.indicator

    @property
    def n_runs(self) -> int:
        """Of the whole study."""
        return sum(
            sum(x["runs"] for x in one["stored"].values())
            if "stored" in one
            else one["runs"] * len(self.problems)
            for one in self.algorithms
        )

    @property
    def stored(self) -> list[str]:
        """The labels of the entrants whose runs were read from files."""
        return [one["label"] for one in self.algorithms if "stored" in one]


def budget(algorithm: dict[str, Any], problem: dict[str, Any]) -> int:
    """The evaluations of one run."""
    return int(algorithm["evals"] or problem["evals"])


def has_one_minimum(problem: dict[str, Any]) -> bool:
    """Whether a problem of a layout has one objective, which stays the same."""
    return problem["n_obj"] == 1 and not problem.get("over_time")


def labels_of(problem: dict[str, Any]) -> Labels:
    """What a problem of a layout calls its objectives."""
    return Labels(**problem["labels"]) if "labels" in problem else Labels.numbered(problem["n_obj"])


def is_pooled(problem: dict[str, Any]) -> bool:
    """Whether its reference is only the best points of all runs."""
    return str(problem["reference"]).startswith(POOLED)
