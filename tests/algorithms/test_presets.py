"""`preset="robust"`, wherever the six run."""

import pickle
import random

import moocore
import numpy as np
import pytest
from deap_support import Listed, Single, toolbox_for
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from study_support import exhaustive
from support import Bowls, assert_same, assert_sound_front, bowls_for, set_up, solve

from harmoo import CHSSGA, MOHS1, MOHS2, MOIPO, SAMOHS, Composed, FireflyGA, deap, study
from harmoo import operators as parts
from harmoo.problems import get_problem, model, reference_front
from harmoo.wrappers import Constrained, Resampled

FIVE = [MOHS1, MOHS2, SAMOHS, MOIPO, FireflyGA]
SIX = [*FIVE, CHSSGA]


def robust(cls, pop_size=12, **options):
    return cls(pop_size, preset="robust", **options)


class Failing(Bowls):
    def amend(self, X, out):
        super().amend(X, out)
        out["F"][X[:, -1] > 0.9] = np.nan


@pytest.mark.filterwarnings("ignore:.*evaluations gave NaN")
@pytest.mark.parametrize(
    "options",
    [
        {"kind": Failing, "n_ieq_constr": 1},
        {"vtype": int, "xl": -9, "xu": 9},
        {"vtype": bool, "n_var": 20},
        {"vtype": [float, int, bool], "xl": [0, -5, 0], "xu": [1, 5, 1]},
        {"n_var": 1},
        {"n_var": 80, "xl": [0.5] + [0] * 79, "xu": [0.5] + [1] * 79},
    ],
    ids=["failures", "integers", "bits", "mixed", "one variable", "wide, one fixed"],
)
@pytest.mark.parametrize("pop_size", [12, exhaustive(2)])
@pytest.mark.parametrize("cls", SIX)
def test_it_spends_its_budget_on_different_legal_points(cls, pop_size, options):
    result = solve(problem := bowls_for(cls, **options), robust(cls, pop_size), 150)
    X = np.array(problem.seen, float)
    assert len(np.unique(X, axis=0)) == len(X) == 150
    assert (X >= problem.xl).all() and (X <= problem.xu).all()
    assert_sound_front(result)


@pytest.mark.parametrize("n_obj", [1, 3, 10])
@pytest.mark.parametrize("cls", FIVE)
def test_any_number_of_objectives_in_any_units(cls, n_obj):
    class Scaled(Bowls):
        def values(self, X):
            return super().values(X) * 2.0 ** (20 * (-1) ** np.arange(self.n_obj))

    plain, scaled = (solve(kind(n_obj), robust(cls), 150) for kind in (Bowls, Scaled))
    np.testing.assert_array_equal(plain.X, scaled.X)
    assert_sound_front(plain)


@pytest.mark.parametrize("cls", [MOHS1, MOHS2, SAMOHS])
def test_choices_and_orderings(cls):
    recipe = model({"x": (0, 1), "metal": list("abcde")}, minimize="y")(
        lambda x, metal: x + "dbace".index(metal)
    )
    assert solve(recipe, robust(cls), 200).F < 0.05
    tour = get_problem("tour", n_var=15)
    assert solve(tour, robust(cls, 20), 1000).F < 0.7 * solve(tour, robust(cls, 20), 20).F


@pytest.mark.parametrize("cls", SIX)
def test_a_checkpoint_and_ask_and_tell_give_the_same_run(cls):
    algorithm = set_up(problem := bowls_for(cls), robust(cls), 150)
    for _ in range(3):
        algorithm.tell(algorithm.evaluator.eval(problem, algorithm.ask()))
    assert_same(
        pickle.loads(pickle.dumps(algorithm)).run(), solve(bowls_for(cls), robust(cls), 150)
    )


@pytest.mark.parametrize("cls", SIX)
def test_the_preset_is_nothing_but_arguments_which_can_be_overridden(cls):
    given = cls.preset_values("robust") | {x: part() for x, part in cls.robust_parts.items()}
    spelt_out = solve(bowls_for(cls), cls(**given | {"pop_size": 12}), 150)
    assert_same(spelt_out, solve(bowls_for(cls), robust(cls), 150))
    undone = {name: getattr(cls(), name) for name in cls.preset_values("robust")} | {"pop_size": 12}
    if not cls.robust_parts:
        assert_same(
            *(solve(bowls_for(cls), cls(preset=x, **undone), 150) for x in ("paper", "robust"))
        )
    assert solve(bowls_for(cls), robust(cls, mutation=PM()), 60).F is not None


def test_a_robust_recipe_from_parts():
    move = parts.Improvisation(
        cap_rates=True, lead=0.5, neighbours=10, differences="adaptive", bandwidth=0.03, decades=1.2
    )
    survival = parts.FonsecaFlemingSurvival(thinning="hypervolume")
    composed = Composed(12, mating=move, survival=survival, eliminate_duplicates=True)
    assert_same(*(solve(Bowls(), one) for one in (composed, robust(MOHS2))))
    assert len(solve(Bowls(), NSGA2(12, mating=move, survival=survival), 60).F) > 3


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: SAMOHS(preset="robsut"), "did you mean 'robust'"),
        (lambda: solve(Bowls(), SAMOHS(), preset="robust"), r"give it to SAMOHS\(\)"),
        (lambda: robust(FireflyGA, alpha=0.1), "give swarm_step=False"),
        (lambda: robust(FireflyGA, elitist=False), "give elitist or external_archive"),
        (lambda: robust(MOIPO, archive_size=50), "give external_archive=True"),
        (lambda: robust(MOIPO, leader_pressure=1), "give neighbours=None"),
        (lambda: robust(CHSSGA, p_angle=0.5), "give directions='angles'"),
    ],
)
def test_what_the_preset_leaves_without_effect_is_refused(make, words):
    with pytest.raises((ValueError, AttributeError), match=words):
        make()


@pytest.mark.parametrize("cls", SIX)
def test_in_deap_and_in_wrappers(cls):
    random.seed(1)
    seen, n_obj = [], 2 - cls.one_objective
    toolbox = toolbox_for(lambda x: seen.append(tuple(x)) or (1 - x[0] + x[1], x[0])[:n_obj])
    population = deap.initChaotic(Single if n_obj == 1 else Listed, 12, 0, 1, size=2)
    getattr(deap, f"ea{cls.__name__}")(population, toolbox, 0, 1, 9, verbose=False, preset="robust")
    assert len(set(seen)) == len(seen) > 100
    for wrapper in (Constrained, Resampled):
        result = solve(bowls_for(cls, n_ieq_constr=1), wrapper(robust(cls)), 150)
        assert len(result.problem.seen) == 150 and result.CV.max() == 0


@pytest.mark.usefixtures("no_figures", "no_workers")
def test_a_report_and_its_tables_say_that_the_preset_is_ours(tmp_path):
    algorithms = "samohs,Better=samohs(preset=robust),Inside=constrained(moipo(preset=robust))"
    study.compare(
        algorithms=algorithms, problems="zdt1", evals=30, runs=1, pop_size=10, out=tmp_path
    )
    for name in ("report.html", "tables/igd_plus.tex"):
        assert "The robust preset, in Better, Inside, is harmoo" in (tmp_path / name).read_text()


@pytest.mark.parametrize("name", ["wfg4", exhaustive("shifted-zdt1"), exhaustive("dtlz4")])
def test_each_beats_nsga2(name):
    def median(algorithm):
        found = (solve(get_problem(name), algorithm, 8000, seed=seed).F for seed in range(3))
        return np.median([moocore.igd_plus(F, reference_front(name)[::10]) for F in found])

    bar = median(NSGA2())
    # On WFG4, FireflyGA is only level with it.
    ahead = [cls for cls in FIVE if (cls.__name__, name) != ("FireflyGA", "wfg4")]
    assert [cls for cls in ahead if median(cls(preset="robust")) > bar] == []


def test_mohs1_keeps_the_ends_of_its_front_so_that_the_default_termination_sees_it_stall():
    ideals = []
    algorithm = MOHS1(preset="robust", callback=lambda a: ideals.append(a.members.F.min(axis=0)))
    result = minimize(get_problem("zdt1"), algorithm, seed=1)
    assert result.algorithm.evaluator.n_eval < 30_000
    ideals.clear()
    minimize(get_problem("dtlz2"), algorithm, ("n_gen", 30), seed=1, copy_algorithm=False)
    assert len(ideals) == 30 and (np.diff(ideals, axis=0) <= 0).all()


def test_chssga_follows_a_rotated_valley():
    problem = get_problem("shifted-rotated-schwefel_1_2")
    # About one run in five stalls early.
    ours = [solve(problem, CHSSGA(preset="robust"), 15_000, seed=seed).F for seed in range(5)]
    assert np.median(ours) < solve(problem, GA(), 15_000).F / 10
