"""What a step of one point costs, beside the evaluation that it makes."""

import numpy as np
from pymoo.optimize import minimize
from timing import race, target

from harmoo import HS, MOHS1
from harmoo.problems import get_problem

EVALS = 25_000


def measure(algorithm, problem):
    def run(seed):
        minimize(problem, algorithm, ("n_eval", EVALS), seed=seed)

    def evaluate(seed):
        for x in np.random.default_rng(seed).random((EVALS, 1, problem.n_var)):
            problem.evaluate(x)

    label = f"{type(algorithm).__name__} on {problem.name()}"
    t = race({label: run, "its single-row evaluations": evaluate}, rounds=9)
    target(f"{label}, over its evaluations", t[label] / t["its single-row evaluations"], most=2)


def main():
    measure(MOHS1(), get_problem("zdt1"))
    measure(HS(), get_problem("rastrigin", n_var=30))
    measure(HS(), get_problem("sphere"))
