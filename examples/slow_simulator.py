"""A slow simulator that sometimes fails. Stop it at any time, and start it again."""

import time

from pymoo.optimize import minimize

from harmoo import Frugal, Journal
from harmoo.problems import model


@model({"gap": (0, 1), "flow": (0, 1)}, minimize="loss", maximize="lift")
def simulate(gap: float, flow: float) -> dict[str, float]:
    time.sleep(0.1)  # Stands for a call to another program.
    if gap > 0.9:
        raise RuntimeError("the solver did not converge")
    return {"loss": gap**2 + flow**2, "lift": 1 - (gap - 0.6) ** 2 - (flow - 0.6) ** 2}


journal = Journal("simulator.db", workers=4)
result = minimize(simulate, Frugal(), ("n_eval", 48), seed=1, evaluator=journal)
print(f"{len(result.F)} designs after {len(journal.table())} simulations")
