"""A variant of SAMOHS with one part of our own, compared with its parent in a study."""

import numpy as np

from harmoo import SAMOHS, study
from harmoo.operators import AdaptiveImprovisation, Run


class FromTheFront(AdaptiveImprovisation):
    """SAMOHS's move, in which half of the variables come from one non-dominated member."""

    def vary(self, run: Run, count: int) -> np.ndarray:
        harmonies = super().vary(run, count)
        leaders = run.random_state.choice(run.elite.X, count)
        return np.where(run.random_state.random(harmonies.shape) < 0.5, leaders, harmonies)


if __name__ == "__main__":
    algorithms = {"SAMOHS": SAMOHS(), "Variant": SAMOHS(mating=FromTheFront())}
    runs = study.compare(
        algorithms=algorithms, problems="shifted-zdt1,wfg4", evals=5000, runs=11, out="variant"
    )
    print(runs.pivot_table("igd_plus", "problem", "algorithm", "median"))
    print("The tests of significance are in variant/report.html")
