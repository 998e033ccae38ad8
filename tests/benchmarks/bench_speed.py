"""harmoo through plain `minimize`, against pymoo, pygmo and pymoors."""

import numpy as np
import pygmo
import pymoors
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from timing import race, target

from harmoo import CHSSGA, MOHS1, MOHS2, MOIPO, SAMOHS, Ensemble, FireflyGA
from harmoo.problems import get_problem, reference_front

ZDT1 = get_problem("zdt1")


def through_pymoo(algorithm, problem=ZDT1, evals=25_000, **options):
    return lambda seed: minimize(problem, algorithm, ("n_eval", evals), seed=seed, **options).F


def through_pygmo(seed):
    # Its own compiled ZDT1, which is the quickest way to use it.
    population = pygmo.population(pygmo.zdt(1, 30), 100, seed=seed)
    return pygmo.algorithm(pygmo.nsga2(gen=249, seed=seed)).evolve(population).get_f()


def through_pymoors(seed):
    algorithm = pymoors.Nsga2(
        sampler=pymoors.RandomSamplingFloat(min=0.0, max=1.0),
        crossover=pymoors.SimulatedBinaryCrossover(distribution_index=15),
        mutation=pymoors.GaussianMutation(gene_mutation_rate=1 / 30, sigma=0.1),
        fitness_fn=ZDT1.evaluate,
        constraints_fn=pymoors.Constraints(lower_bound=0.0, upper_bound=1.0),
        num_vars=30,
        population_size=100,
        num_offsprings=100,
        num_iterations=249,
        mutation_rate=0.9,
        crossover_rate=0.9,
        keep_infeasible=False,
        verbose=False,
        seed=seed,
    )
    algorithm.run()
    return np.array(algorithm.population.fitness)


def main():
    print("ZDT1, population 100, 25,000 evaluations")
    quick = {"SAMOHS": SAMOHS(), "MOHS2": MOHS2()}
    others = {"MOIPO": MOIPO(), "FireflyGA": FireflyGA(), "Ensemble": Ensemble()}
    others["MOHS1(n_offsprings=100)"] = MOHS1(n_offsprings=100)
    watch = {"callback": lambda algorithm: algorithm.opt.get("F")}
    t = race(
        {
            "pymoo NSGA2": through_pymoo(NSGA2()),
            "pygmo NSGA-II": through_pygmo,
            "pymoors NSGA-II": through_pymoors,
            **{name: through_pymoo(algorithm) for name, algorithm in (quick | others).items()},
            "NSGA2 with a callback": through_pymoo(NSGA2(), **watch),
            "SAMOHS with a callback": through_pymoo(SAMOHS(), **watch),
        },
        rounds=9,
        reference=reference_front(ZDT1),
    )
    for name in quick:
        for peer, least in (("pymoo NSGA2", 20), ("pygmo NSGA-II", 1), ("pymoors NSGA-II", 1)):
            target(f"{name}, times faster than {peer}", t[peer] / t[name], least)
    for name in ("MOIPO", "FireflyGA"):
        target(f"{name}, times faster than pygmo NSGA-II", t["pygmo NSGA-II"] / t[name], 1)
    for name in others:
        target(
            f"{name}, times faster than pymoo NSGA2",
            t["pymoo NSGA2"] / t[name],
            8 if name == "Ensemble" else 10,
        )
    ratio = t["NSGA2 with a callback"] / t["SAMOHS with a callback"]
    target("SAMOHS, times faster than NSGA2, with a callback", ratio, 4)

    for name, options, evals, ours, theirs, least in (
        ("dtlz2", {"n_var": 12}, 25_000, Ensemble(), SMSEMOA(), 5),
        ("rastrigin", {"n_var": 10}, 40_000, CHSSGA(), GA(1000), 30),
    ):
        print(f"\n{name}, {options['n_var']} variables, {evals:,} evaluations")
        problem = get_problem(name, **options)
        both = {type(one).__name__: through_pymoo(one, problem, evals) for one in (ours, theirs)}
        (a, our_time), (b, their_time) = race(both, reference=reference_front(problem)).items()
        target(f"{a}, times faster than {b}", their_time / our_time, least)
