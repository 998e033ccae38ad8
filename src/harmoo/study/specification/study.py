"""A study's specification, as Python values or from a TOML file."""

import tomllib
from dataclasses import KW_ONLY, dataclass, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

from harmoo.core import checks
from harmoo.core.textfile import read_text
from harmoo.errors import StudyError, as_study_error
from harmoo.study.trials.names import OF_FRONTS

MAX_MEGABYTES = 1
TESTS = ("wilcoxon", "welch", "ranksum")


@dataclass(frozen=True)
class Study:
    """Which algorithms meet which problems, and on what terms.

    An algorithm or problem is a name, `name(key=value)`, `Label=name`, `file.py:Name`, a pymoo
    object, or a dict with `name`, `label` and parameters. A list as a parameter is a sweep. Give
    several in a list, in one string with commas, or in a dict by their labels. An algorithm may
    also be `stored(path)` or `program(file.py:search)`.

    Args:
        algorithms: The algorithms. One may set its own `evals` and `runs`.
        problems: The problems, also as a suite such as `re` or a range such as `uf1..uf7`. One may
            set its own `evals`, `pop_size`, `front_size`, `hv_point` and `reference` front.
        evals: The evaluations in a run.
        runs: The runs of each algorithm on each problem.
        seed: The first run's seed; the others count up from it.
        pop_size: The population of every algorithm that does not set its own.
        front_size: The most points that a front is scored on; by default `pop_size`, or 100.
        indicator: The indicator that ranks algorithms where there are several objectives.
        indicators: More to compute and tabulate: "igd_unscaled", "igd_plus_unscaled", "hv",
            "epsilon", or your own `function(F, reference)`, also as `file.py:name`.
        hv_point: The reference point of "hv"; by default a tenth of the range beyond the nadir.
        control: The label of the one entrant with which all others are compared.
        summary: Whether tables show and rank by the "median" or the "mean".
        test: "wilcoxon" after Friedman's test, "welch" after an analysis of variance, or Mann and
            Whitney's "ranksum".
        alpha: The level of significance.
        target: The error that counts as a success, on problems whose minimum is known. If the study
            has none, it is the value of `indicator` that does. With it, the report has success
            rates, and the share of targets reached against evaluations.
        scored: "result" scores each algorithm's own result. "all" scores the best of all that it
            has evaluated, as a `program` is always scored.
        tuned_on: In the study that tests a tuning: the problems of that tuning. The report then
            compares each entrant `NAME-tuned` with `NAME`.
        out: The folder for the store and the report.
        folder: The folder that relative paths start from.

    Raises:
        StudyError: If a setting is out of range.
    """

    algorithms: Any
    problems: Any
    _: KW_ONLY
    evals: int = 10_000
    runs: int = 11
    seed: int = 1
    pop_size: int | None = None
    front_size: int | None = None
    indicator: str = "igd_plus"
    indicators: Any = ()
    hv_point: Any = None
    control: str | None = None
    summary: str = "median"
    test: str = "wilcoxon"
    alpha: float = 0.05
    target: float | None = None
    scored: str = "result"
    tuned_on: Any = None
    out: str | PathLike[str] = "study"
    folder: str | PathLike[str] = "."

    def __post_init__(self) -> None:
        with as_study_error():
            least = {"evals": 1, "runs": 1, "seed": 0, "pop_size": 2, "front_size": 1}
            for name, value in ((name, getattr(self, name)) for name in least):
                if value is not None or not name.endswith("size"):
                    object.__setattr__(self, name, checks.whole(name, value, least[name]))
            checks.number("seed", self.seed, most=2**31)
            if not self.indicators:  # Otherwise it may be one of those, which the plan reads.
                checks.one_of("indicator", self.indicator, OF_FRONTS)
            checks.one_of("summary", self.summary, ("median", "mean"))
            checks.one_of("scored", self.scored, ("result", "all"))
            checks.one_of("test", self.test, TESTS)
            if not 0 < checks.probability("alpha", self.alpha) < 1:
                raise ValueError(f"alpha must be above 0 and below 1, got {self.alpha}")
            if self.target is not None:
                target = checks.number("target", self.target, 1e-300, 1e300)
                object.__setattr__(self, "target", target)
            if not isinstance(self.out, str | PathLike):
                raise ValueError(f"out must be the name of a folder, got {self.out!r}")

    @classmethod
    def from_toml(cls, path: str | PathLike[str]) -> "Study":
        """Read a file whose keys are the arguments of `Study`. Its paths start from its folder."""
        path = Path(path)
        with as_study_error():
            text = read_text(path, MAX_MEGABYTES)
        with as_study_error(str(path)):
            return cls.from_table(tomllib.loads(text), path.parent)

    @classmethod
    def from_table(cls, table: dict[str, Any], folder: Path) -> "Study":
        """From what a TOML file in that folder holds."""
        _check_settings(table, exclude="folder")
        for key in ("algorithms", "problems"):
            if key not in table:
                raise StudyError(f'{key} is missing; add a line such as {key} = ["name"]')
        return cls(**table, folder=folder)


def specify(study: Study | str | PathLike[str] | None, settings: dict[str, Any]) -> Study:
    """A study from an object, a TOML file or settings alone. Settings override the others."""
    _check_settings(settings)
    if study is None:
        for key in ("algorithms", "problems"):
            if key not in settings:
                raise StudyError(f"give a study's TOML file, or its {key}")
        return Study(**settings)
    if not isinstance(study, Study | str | PathLike):
        raise StudyError("give a Study or a TOML file first, or else algorithms= and problems=")
    study = study if isinstance(study, Study) else Study.from_toml(study)
    if "out" in settings:  # Given here, it starts from here, and not from the file's folder.
        settings = {**settings, "out": Path(settings["out"]).absolute()}
    return replace(study, **settings)


def _check_settings(settings: dict[str, Any], exclude: str = "") -> None:
    """Refuse a key that is no argument of `Study`, with a suggestion."""
    known = [field.name for field in fields(Study) if field.name != exclude]
    for key in settings:
        if key in ("budget", "test_problems", "spaces"):
            raise StudyError(f"{key} is a setting of harmoo tune; a run's budget is evals")
        if key not in known:
            hint = checks.suggest(key, known) or f"; the settings are {', '.join(known)}"
            raise StudyError(f"there is no setting {key!r}{hint}")
