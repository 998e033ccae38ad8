"""The indicators that a user asks for beyond the usual ones, which may be functions."""

import inspect
import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from harmoo.core import checks
from harmoo.errors import StudyError, describe
from harmoo.kernels.arrays import Matrix
from harmoo.problems.declared.labels import Labels
from harmoo.study.catalogue.entries import split_list
from harmoo.study.catalogue.recipes import Recipe
from harmoo.study.catalogue.userfile import UserFile
from harmoo.study.trials.names import COLUMNS, OF_FRONTS


@dataclass
class OwnIndicator:
    """A user's `function(F, reference)`, which gets both with all objectives minimised."""

    name: str
    recipe: Recipe
    higher_is_better: bool

    def score(self, F: Matrix, reference: Matrix) -> float:
        """A run without a front gets the worst that there is."""
        if len(F) == 0:
            return -math.inf if self.higher_is_better else math.inf
        function = self.recipe.loaded()
        try:
            value = self.recipe.within(lambda: float(function(F.copy(), reference.copy())))
        except Exception as error:
            raise StudyError(f"the indicator {self.name} failed with {describe(error)}") from error
        if math.isnan(value):
            raise StudyError(f"the indicator {self.name} gave NaN for a front of {len(F)} points")
        return value


def requested(given: Any, folder: Path) -> tuple[list[str], list[OwnIndicator]]:
    """The names of built-in indicators, and the user's own."""
    if isinstance(given, str):
        given = split_list(given)
    names, own = [], list[OwnIndicator]()
    for item in given if isinstance(given, Iterable) else [given]:
        if isinstance(item, str) and ":" not in item:
            names.append(checks.one_of("indicators", item.lower(), OF_FRONTS))
            continue
        recipe = Recipe(UserFile.read(item, folder) if isinstance(item, str) else item, {})
        function = recipe.loaded()
        name = recipe.source.name if isinstance(item, str) else getattr(item, "__name__", "")
        try:
            inspect.signature(function).bind("F", "reference")
        except (TypeError, ValueError):
            raise ValueError(f"the indicator {item} must be a function of (F, reference)") from None
        if not name.isidentifier() or name in {*COLUMNS, *(one.name for one in own)}:
            raise ValueError(f"an indicator's name heads its column; give {name!r} another one")
        own.append(OwnIndicator(name, recipe, bool(getattr(function, "higher_is_better", False))))
    return names, own


def hv_point_of(given: Any, labels: Labels) -> list[float] | None:
    """A user's reference point, which may be one number for all objectives, with pymoo's signs."""
    if given is None:
        return None
    try:
        values = np.array(split_list(given) if isinstance(given, str) else given, float)
        point = np.broadcast_to(values, len(labels.signs))
    except (TypeError, ValueError):
        point = np.array([np.nan])
    if not np.isfinite(point).all():
        raise ValueError(f"hv_point needs one number, or {len(labels.signs)}, got {given!r}")
    return [float(x) for x in labels.signed(point)[0]]
