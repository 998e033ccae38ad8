"""Evolve a finite state machine that predicts primes, by Fogel's evolutionary programming.

A machine reads whether k is prime, and says whether k + 1 will be. For each state and each input it
has an output and a next state. One that always says no makes 25 mistakes up to 100.
"""

import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from harmoo.classics import EP

STATES = 5
IS_PRIME = [int(k > 1 and all(k % j for j in range(2, k))) for k in range(101)]


class Primes(Problem):
    def __init__(self):
        super().__init__(4 * STATES, xl=0, xu=np.tile([1, STATES - 1], 2 * STATES), vtype=int)

    def _evaluate(self, X, out, *args, **kwargs):
        machines, each = X.reshape(len(X), STATES, 2, 2), np.arange(len(X))
        state, out["F"] = np.zeros(len(X), int), np.zeros(len(X))
        for k in range(1, 100):
            said, state = machines[each, state, IS_PRIME[k]].T
            out["F"] += said != IS_PRIME[k + 1]


# EP's variances are as if every range were 60, so this beta gives steps of a third of the range.
result = minimize(Primes(), EP(20, beta=300), ("n_eval", 20_000), seed=1)
print(f"{result.F[0]:.0f} mistakes")
for state, rules in enumerate(result.X.reshape(STATES, 2, 2)):
    for heard, (said, then) in zip(("non-prime", "prime"), rules, strict=True):
        print(f"state {state}, after a {heard}: say {'yes' if said else 'no'}, go to {then}")
