"""Designs as a table: objectives with the user's names and signs, and then the variables."""

from typing import Any

import pandas as pd
from numpy.typing import NDArray

from harmoo.kernels.arrays import Matrix
from harmoo.problems.declared.labels import Labels


def designs_table(F: Matrix, X: NDArray[Any], labels: Labels) -> pd.DataFrame:
    """One design a row. Variables without names are x1, x2 and so on."""
    variables = pd.DataFrame(X.tolist(), dtype=object if X.dtype == object else None)
    for name in variables:  # Among numbers, pandas would take the option None for a missing one.
        if all(value is not None for value in variables[name]):
            variables[name] = variables[name].infer_objects()
    if len(X) and not isinstance(X[0], dict):
        variables.columns = [f"x{j + 1}" for j in variables.columns]
    return pd.concat([pd.DataFrame(labels.signed(F), columns=labels.objectives), variables], axis=1)
