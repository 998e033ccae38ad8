"""The indicators' names, and what else a table must know of them."""

import math

TITLES = {
    "igd_plus": "scaled IGD+",
    "igd": "scaled IGD",
    "hv_ratio": "hypervolume ratio",
    "gd": "root GD",
    "spacing": "spacing",
    "spread": "spread",
    "m1": "M1*",
    "m2": "M2*",
    "m3": "M3*",
    "igd_plus_unscaled": "unscaled IGD+",
    "igd_unscaled": "unscaled IGD",
    "hv": "hypervolume",
    "epsilon": "additive epsilon",
    "best": "best value",
    "error": "error",
}
_SCALED = "on objectives scaled by the reference front's ideal and nadir"
_UNSCALED = "in the objectives' own units"
#: For the indicators that have several forms in the literature, which is meant.
FORMS = {
    "igd_plus": _SCALED,
    "igd": _SCALED,
    "hv_ratio": f"over the reference front's, {_SCALED}, to the point 1.1",
    "gd": f"the root of the summed squared distances over the number of points, {_UNSCALED}",
    **dict.fromkeys(["igd_plus_unscaled", "igd_unscaled", "epsilon"], _UNSCALED),
    "hv": f"{_UNSCALED}, to the reference point that is stated for each problem",
}
#: As other tools give them.
ON_REQUEST = ("igd_plus_unscaled", "igd_unscaled", "hv", "epsilon")
HIGHER_IS_BETTER = ("hv_ratio", "hv", "m2", "m3")
#: Those that need no reference.
ABSOLUTE = ("best", "spacing", "m3")
ONE_OBJECTIVE = ("best", "error")
OF_FRONTS = tuple(name for name in TITLES if name not in ONE_OBJECTIVE)
#: The columns that a table of runs may have in any study.
COLUMNS = {*TITLES, "algorithm", "problem", "seed", "n_eval", "status", "feasible", "success"}
COLUMNS |= {"pooled", "seconds", "message", "F", "X", "points", "nondominated", "checkpoint"}


def worst_score(indicator: str) -> float:
    """What a run without a front gets."""
    return 0.0 if indicator in HIGHER_IS_BETTER else math.inf
