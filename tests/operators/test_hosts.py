"""Every part in every algorithm that has its slot."""

import pickle
from functools import partial

import cloudpickle
import numpy as np
import pytest
from part_support import SLOT_OF, Jitter, given
from pymoo.algorithms.moo.moead import MOEAD, ParallelMOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core import mixed
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.repair import Repair
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.operators.crossover.nox import NoCrossover
from pymoo.operators.mutation.nom import NoMutation
from pymoo.operators.sampling import rnd
from pymoo.operators.selection.rnd import RandomSelection
from pymoo.optimize import minimize
from support import Bowls, set_up

import harmoo
from harmoo import operators as parts

DIRECTIONS = np.column_stack([np.linspace(0, 1, 12), np.linspace(1, 0, 12)])
HOSTS = {
    "NSGA2": partial(NSGA2, 12),
    "NSGA3": partial(NSGA3, DIRECTIONS),
    # Its default survival is shared by all instances, and has state.
    "SPEA2": lambda **given: SPEA2(12, **{"survival": SPEA2Survival(normalize=True)} | given),
    "SMSEMOA": partial(SMSEMOA, 12),
    "MOEAD": partial(MOEAD, DIRECTIONS, 6),
    "ParallelMOEAD": partial(ParallelMOEAD, DIRECTIONS, n_neighbors=6),
    "GA": partial(GA, 12),
    **{
        name: partial(getattr(harmoo, name), 12)
        for name in ("MOHS1", "MOHS2", "SAMOHS", "MOIPO", "Composed", "Ensemble")
    },
    "FireflyGA": partial(harmoo.FireflyGA, 12, sweeps=1),
    "CHSSGA": partial(harmoo.CHSSGA, 12, n_new=4),
}
CASES = [
    (host, cls)
    for host in HOSTS
    for cls, slot in SLOT_OF.items()
    if not (host.endswith("MOEAD") and slot in ("selection", "survival"))
    and (host, cls) != ("MOHS1", parts.ReplaceParents)  # That needs whole generations.
]
KINDS = {
    "integers": (int, 99, rnd.IntegerRandomSampling),
    "bits": (bool, 1, rnd.BinaryRandomSampling),
    "orderings": (int, 7, rnd.PermutationRandomSampling),
}
MAKERS = [cls for cls, slot in SLOT_OF.items() if slot not in ("selection", "survival")]


class Worst(parts.ArraySurvival):
    def keep(self, F, CV, count):
        return F.sum(axis=1).argsort()[::-1][:count]


#: An algorithm that ignored a slot would do the same with these as with any part.
UNLIKE = {
    "mating": parts.Improvisation(hmcr=0),
    "crossover": parts.HarmonyCrossover(hmcr=0),
    "mutation": parts.PitchMutation(prob_var=1, bandwidth=1),
    "selection": RandomSelection(),
    "survival": Worst(),
}


def label(value):
    return getattr(value, "__name__", None)


def started(host, keywords, evals=None, **options):
    one = host in ("GA", "CHSSGA")
    problem = Bowls(**{"n_obj": 1 if one else 2, "xl": 0.2, "xu": [0.6, 1, 3]} | options)
    return set_up(problem, HOSTS[host](**keywords), evals or (150 if host == "CHSSGA" else 48))


def points(algorithm):
    return np.array(algorithm.run().problem.seen)


@pytest.mark.parametrize(("host", "cls"), CASES, ids=label)
def test_a_part_acts_keeps_the_bounds_repeats_and_carries_nothing_over(host, cls):
    keywords = pickle.loads(pickle.dumps(given(cls)))
    first = points(started(host, keywords))
    assert ((first >= 0.2) & (first <= [0.6, 1, 3])).all()
    again = started(host, keywords)
    for _ in range(2):
        again.next()
    if host != "MOEAD":  # It is a generator, which pickle does not take.
        again = pickle.loads(cloudpickle.dumps(again))
    np.testing.assert_array_equal(points(again), first)

    slot = SLOT_OF[cls]
    assert not np.array_equal(points(started(host, {slot: UNLIKE[slot]})), first)


@pytest.mark.parametrize("host", ["NSGA2", "SAMOHS"])
def test_two_runs_that_take_turns_with_one_instance(host):
    shared = {"mating": parts.AdaptiveImprovisation()}
    alone, runs = points(started(host, shared, 120)), [started(host, shared, 120) for _ in "ab"]
    while runs[0].has_next():
        for algorithm in runs:
            algorithm.next()
    for algorithm in runs:
        np.testing.assert_array_equal(algorithm.problem.seen, alone)
    assert not hasattr(shared["mating"], "adaptation")


@pytest.mark.parametrize("host", ["NSGA2", "MOEAD", "SAMOHS"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("cls", MAKERS, ids=label)
def test_a_part_keeps_the_type_that_the_sampling_shows(host, kind, cls):
    dtype, upper, sampling = KINDS[kind]
    idle = {"crossover": NoCrossover(n_parents=2), "mutation": NoMutation()}
    keywords = {"sampling": sampling()} | (idle if host != "SAMOHS" else {}) | given(cls)
    if host != "SAMOHS" and SLOT_OF[cls] == "mutation":
        keywords["crossover"] = parts.MultiParentCrossover()

    def run():
        return points(started(host, keywords, n_var=8, xl=0, xu=upper))

    if kind == "orderings" and (cls is Jitter or "permutation" not in cls.variable_types):
        with pytest.raises(ValueError, match=f"are an ordering, .*{cls.__name__}"):
            run()
        return
    X = run()
    assert X.dtype == dtype and X.min() >= 0 and X.max() <= upper
    assert len(np.unique(X, axis=0)) > 12
    assert kind != "orderings" or (np.sort(X) == np.arange(8)).all()


class Mixed(ElementwiseProblem):
    def __init__(self):
        variables = {"x": Real(bounds=(1, 2)), "n": Integer(bounds=(3, 9)), "on": Binary()}
        super().__init__(vars=variables | {"metal": Choice(options=["tin", "zinc", "lead"])})
        self.seen = []

    def _evaluate(self, x, out):
        assert 1 <= x["x"] <= 2 and x["n"] in range(3, 10) and x["on"] in (False, True)
        self.seen.append(x["metal"])
        out["F"] = x["x"] + x["n"] + ["tin", "zinc", "lead"].index(x["metal"])


@pytest.mark.parametrize(
    "keywords",
    [
        {"mating": parts.AdaptiveImprovisation()},
        {"crossover": parts.HarmonyCrossover(), "mutation": parts.PitchMutation()},
        {"crossover": parts.MultiParentCrossover(prob=0.5), "mutation": parts.GeneCopyMutation()},
    ],
)
def test_points_that_are_dicts(keywords):
    distinct = mixed.MixedVariableDuplicateElimination()
    host = GA(10, mixed.MixedVariableSampling(), eliminate_duplicates=distinct, **keywords)
    assert len(minimize(Mixed(), host, ("n_gen", 4), seed=1).problem.seen) > 30


def test_a_mating_gets_the_repair_and_the_test_for_duplicates_of_its_host():
    class Coarse(Repair):
        def _do(self, problem, X, **kwargs):
            return X.round(1)

    algorithm = started("NSGA2", {"mating": parts.Improvisation(), "repair": Coarse()})
    algorithm.next()
    old, new = algorithm.pop.get("X"), algorithm.ask().get("X")
    assert (new == new.round(1)).all()
    assert len(np.unique(np.vstack([old, new]), axis=0)) == 24


@pytest.mark.parametrize("host", ["NSGA2", "MOEAD", "MOHS2", "FireflyGA"])
def test_a_move_is_started_once_and_sees_each_generation_with_its_progress(host):
    class Watching(Jitter):
        def start(self, run):
            self.calls = [("start", len(run.members), run.progress)]

        def observe(self, run):
            self.calls.append(("observe", len(run.members), run.progress))

    alone = {"sweeps": 0, "probes": 0} if host == "FireflyGA" else {}
    algorithm = started(host, {"mating": Watching(horizon=48), **alone})
    algorithm.run()
    calls, shift = algorithm.mating.calls, 0 if host == "MOEAD" else 0.25
    assert calls[:3] == [
        (name, 12, shift + k / 4) for k, name in enumerate(["start", "observe", "observe"])
    ]


def test_a_schedule_in_moead_says_once_what_it_assumes():
    with pytest.warns(UserWarning, match="give yours as horizon=") as caught:
        started("MOEAD", {"mutation": parts.NonUniformMutation()}).run()
    assert len(caught) == 1


def test_adaptive_improvisation_speeds_up_nsga2_on_zdt1():
    zdt1 = harmoo.problems.get_problem("zdt1")
    ours, theirs = (
        minimize(zdt1, NSGA2(50, **keywords), ("n_eval", 1500), seed=1).F.sum(axis=1).min()
        for keywords in ({"mating": parts.AdaptiveImprovisation()}, {})
    )
    assert ours < theirs
