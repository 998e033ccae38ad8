"""The surrogates as plain values, from which the page predicts through any design."""

from typing import Any

import numpy as np

from harmoo.algorithms.frugal.surrogates.anova import AnovaProcess
from harmoo.algorithms.frugal.surrogates.emulator import Emulator
from harmoo.kernels.arrays import Indices
from harmoo.study.campaign.analysis.figures import is_logarithmic
from harmoo.study.campaign.analysis.results import Results
from harmoo.study.campaign.analysis.surrogates import DEVIATIONS, Surrogates


def slices_data(results: Results, surrogates: Surrogates, rows: Indices) -> dict[str, Any]:
    """What the page needs to predict along a variable, from any design."""
    space, structure, labels = surrogates.space, surrogates.space.structure, results.labels
    variables: list[dict[str, Any]] = []
    for j in space.free.tolist():
        one, codes = surrogates.variables[j], surrogates.grid(j).tolist()
        values = [one.shown(one.from_code(code)) for code in codes]
        is_number = not space.is_unordered[j] and bool(np.isfinite(np.array(values, float)).all())
        values = list(map(float if is_number else str, values))
        is_log = is_logarithmic(one)
        middle = one.shown(one.from_code(structure.inactive_codes[j] if structure else codes[0]))
        share = max(own[one.mixture or one.name] for own in surrogates.indices.values())
        variables.append(
            {
                "name": one.name,
                "title": labels.title(one.name),
                "column": j,
                "codes": codes,
                "values": values,
                "middle": float(middle) if is_number else str(middle),
            }
            | {"isLog": is_log, "isOrdered": is_number, "share": share}
        )
    return {
        "codes": results.coded[1][rows].tolist(),
        "lower": space.lower.tolist(),
        "upper": space.upper.tolist(),
        "scale": next(iter(surrogates.trusted.values())).scale.tolist(),
        "conditions": structure.conditions if structure else [],
        "mixtures": [shares.tolist() for shares in structure.mixtures] if structure else [],
        "inactive": structure.inactive_codes.tolist() if structure else [],
        "variables": sorted(variables, key=lambda one: -one["share"]),
        "deviations": DEVIATIONS,
        "outputs": [{"name": name} | _model(one) for name, one in surrogates.trusted.items()],
    }


def _model(emulator: Emulator) -> dict[str, Any]:
    return {
        "U": emulator.process.U.tolist(),
        "processes": list(map(_process, emulator.processes)),
        "roughness": emulator.roughness,
        "widening": emulator.widening,
        "isLog": emulator.is_log,
        "unit": emulator.unit,
        "range": list(map(float, emulator.range)),
    }


def _process(process: AnovaProcess) -> dict[str, Any]:
    return {
        "inverseSquares": process.inverse_squares.tolist(),
        "w": process.w.tolist(),
        "weights": process.weights.tolist(),
        "mean": float(process.mean),
        "amplitude": float(process.amplitude),
        "nugget": process.nugget,
    }
