"""The rivals that we have written, against other packages' versions: median unscaled IGD."""

import statistics

import numpy as np
import pygmo
from pymoo.optimize import minimize

from harmoo import study
from harmoo.problems import get_problem
from harmoo.study.catalogue.recipes import WRITTEN

SEEDS = range(1, 6)


def by_pygmo(name, evals, seed):
    number = int(name.lstrip("zdtuf"))
    problem = (
        pygmo.zdt(number, get_problem(name).n_var)
        if "zdt" in name
        else pygmo.cec2009(number, False, 30)
    )
    moead = pygmo.moead(gen=evals // 100 - 1, seed=seed)
    return pygmo.algorithm(moead).evolve(pygmo.population(problem, 100, seed=seed)).get_f()


def by_jmetalpy(name, evals, seed):
    from jmetal import problem as problems
    from jmetal.algorithm.multiobjective.smpso import SMPSO
    from jmetal.operator.mutation import PolynomialMutation
    from jmetal.util.archive import CrowdingDistanceArchive
    from jmetal.util.termination_criterion import StoppingByEvaluations

    problem, rng = getattr(problems, name.upper())(), np.random.default_rng(seed)
    mutation = PolynomialMutation(1 / problem.number_of_variables(), 20)
    swarm = SMPSO(
        problem, 100, mutation, CrowdingDistanceArchive(100),
        termination_criterion=StoppingByEvaluations(evals), rng=rng,
    )  # fmt: skip
    swarm.run()
    return [one.objectives for one in swarm.result()]


def by_ddmtolab(name, evals, seed):
    from ddmtolab.Algorithms.STMO.CCMO import CCMO
    from ddmtolab.Methods.mtop import MTOP

    np.random.seed(seed)  # noqa: NPY002
    ours, task = get_problem(name), MTOP()
    F, G = (lambda X, k=k: ours.evaluate(np.atleast_2d(X))[k] for k in (0, 1))
    task.add_task(F, ours.n_var, G, ours.xl, ours.xu)
    found = CCMO(task, n=100, max_nfes=evals, mum=20.0, save_data=False).optimize()
    return found.best_objs[0][(found.best_cons[0] <= 0).all(axis=1)]


def by_harmoo(rival):
    return lambda name, evals, seed: (
        minimize(get_problem(name), WRITTEN[rival](), ("n_eval", evals), seed=seed).F
    )


def median_igd(run, name, evals):
    fronts = (run(name, evals, seed) for seed in SEEDS)
    scores = (study.score(F, problem=name, indicators="igd_unscaled") for F in fronts)
    return statistics.median(table.igd_unscaled[0] for table in scores)


def main():
    for rival, oracle, names, evals in (
        ("moead-de", by_pygmo, ("zdt1", "zdt6", "uf2"), 20_000),
        ("smpso", by_jmetalpy, ("zdt1", "zdt4"), 25_000),
        ("ccmo", by_ddmtolab, ("mw3",), 5000),
    ):
        for name in names:
            ours, theirs = (median_igd(run, name, evals) for run in (by_harmoo(rival), oracle))
            print(f"| `{rival}` | {name} | {evals:,} | {ours:.2g} | {theirs:.2g} |", flush=True)
