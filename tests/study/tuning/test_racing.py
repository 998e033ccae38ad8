"""Iterated racing on losses that are known, and the spaces that it draws from."""

import numpy as np
import pytest
from scipy import stats
from support import needs_new_pymoo

from harmoo import classics
from harmoo.study import Study, StudyError
from harmoo.study.catalogue.recipes import OWN, WRITTEN
from harmoo.study.catalogue.rivals.pymoo_rivals import CLASSES, ONE_OBJECTIVE
from harmoo.study.specification.plan import Plan
from harmoo.study.tuning import sampling, stated
from harmoo.study.tuning.command import entrants_of
from harmoo.study.tuning.dimensions import Choice, Range
from harmoo.study.tuning.racing import IteratedRace, survivors

SIX = ["mohs1", "mohs2", "samohs", "moipo", "fireflyga", "chssga"]


def entrant(algorithm, problem="zdt1", space=None, **settings):
    plan = Plan(Study([algorithm], [problem], **settings))
    [found] = entrants_of(plan, {plan.entries[0].label: space} if space else {}, 500)
    return found, plan


def test_conover_s_test_on_a_case_by_hand():
    """The rank sums are 6, 10 and 14, and the least significant gap is 2.306 * sqrt(4.5)."""
    losses = np.array([[1, 2, 3]] * 3 + [[2, 1, 3], [1, 3, 2]], float)
    assert stats.friedmanchisquare(*losses.T).pvalue == pytest.approx(0.0408, abs=1e-4)
    assert survivors(losses).tolist() == [True, True, False]
    assert survivors(losses[1:]).all() and survivors(np.full((5, 3), np.inf)).all()


def raced(budget, seed, default=5.0):
    one, _ = entrant("mohs2(pop_size=20, normalize=false)")

    def loss(candidate, instance):
        assert (candidate, instance) in made
        x = candidate.values
        noise = np.random.default_rng([instance, int(1e4 * x.get("par", 0))]).normal(0, 0.05)
        own = (
            abs(x["par"] - 0.7) + 3 * abs(x["hmcr"] - 0.8) + (x["pitch"] == "uniform")
            if x
            else default
        )
        return 100 * instance + own + noise

    race, made = IteratedRace(one, budget, np.random.default_rng(seed), loss), []
    for runs in race.steps():
        made += runs
    return race, made


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("budget", [30, 77, 400])
def test_a_race_keeps_to_its_budget_and_repeats_no_run(budget, seed):
    race, made = raced(budget, seed)
    one_more_candidate = len(race.seen[race.elites[0]]) + 1 + 5
    assert 0 <= budget - len(made) <= one_more_candidate and len(set(made)) == len(made)
    assert made[0][0].values == {}
    if budget == 400:
        best = race.elites[0].values
        assert (best["par"], best["hmcr"]) == pytest.approx((0.7, 0.8), abs=0.1)
        assert "b" in best and "bandwidth" not in best and len(race.seen[race.elites[0]]) >= 7


def test_the_default_can_win():
    assert raced(200, 0, default=-1.0)[0].elites[0].values == {}


def test_half_of_the_first_candidates_lie_near_the_default():
    first = [one for one in raced(3000, 0)[0].seen if one.iteration == 1][1:]
    uniform, near = (np.array([one.values["par"] for one in first[k::2]]) for k in (0, 1))
    assert len(near) > 50 and np.mean(near > 0.6) < 0.15 < 0.25 < np.mean(uniform > 0.6)


def test_ranges():
    whole, wide = Range(1, 3, whole=True), Range(0.001, 10.0, log=True)
    assert [whole.value(x) for x in (0, 0.33, 0.34, 0.66, 0.67, 1)] == [1, 1, 2, 2, 3, 3]
    assert [wide.value(x) for x in (0, 0.5, 1)] == [0.001, 0.1, 10] and wide.place(
        0.1
    ) == pytest.approx(0.5)


@pytest.mark.parametrize(
    "name",
    [*SIX, *(f"{x}(preset=robust)" for x in SIX), "composed", *WRITTEN, "deap-nsga2"]
    + [name for name in CLASSES if name != "random"],
)
def test_every_setting_of_a_stated_space_is_accepted(name):
    if name == "gde3":
        needs_new_pymoo()
    is_single = name in ONE_OBJECTIVE or name.startswith("chssga")
    one, plan = entrant(name, "sphere" if is_single else "zdt1")
    assert len(one.space) >= 3 and "pop_size" in one.space
    rng = np.random.default_rng(0)
    for _ in range(10):
        plan.built(0, one.params(sampling.uniform(one, rng).values))
    if name in CLASSES:
        assert one.space == stated.space_of_rival(name)


def test_a_classic_has_its_declared_ranges():
    assert stated.space_of_class(classics.ClassicDE).keys() == {"pop_size", "F", "CR"}


def test_a_published_algorithm_stays_published():
    published, robust = (entrant(x)[0].space for x in ("samohs", "samohs(preset=robust)"))
    assert "lead" in robust and "lead" not in published and "K_falling" in published
    assert "normalize" in published and "normalize" not in robust
    assert "preset" not in stated.space_of_class(OWN["samohs"])


def test_what_the_user_fixes_is_not_tuned():
    space = entrant("mohs2(par=0.2, pitch='non-uniform')", pop_size=30)[0].space
    assert space.keys() == {"hmcr", "b", "normalize"}
    assert entrant("mohs2(mating=Improvisation(par=0.2))")[0].space.keys() >= {
        "mating.Improvisation.hmcr"
    }
    assert (
        not {"hmcr", "mating.Improvisation.par"}
        & entrant("mohs2(mating=Improvisation(par=0.2))")[0].space.keys()
    )
    assert "crossover_eta" not in entrant("nsga2", "zdt5")[0].space


def test_a_user_replaces_adds_and_removes_dimensions():
    given = {"par": {"low": 0, "high": 1}, "bandwidth": {"high": 0.1}, "hmcr": False}
    given |= {"n_offsprings": (5, 50), "mutation": ["none", "PM"]}
    one, _ = entrant("mohs2", space=given)
    assert one.space["par"] == Range(0, 1) and "hmcr" not in one.space
    assert one.space["bandwidth"] == Range(0.001, 0.1, log=True, when={"pitch": ["uniform"]})
    assert one.space["n_offsprings"].whole and one.space["mutation"] == Choice([None, "PM"])
    assert one.params({"mutation": "PM", "mutation.PM.eta": 7.0}) == {"mutation": "PM(eta=7.0)"}


@pytest.mark.parametrize(
    "algorithm, space, message",
    [
        ("random", None, "nothing to tune"),
        (OWN["samohs"](), None, "nothing to tune"),
        ("mohs2", {"par": []}, "space of par is empty"),
        ("mohs2", {"par": {"low": 0.5, "high": 0.5}}, "range of par is empty"),
        ("mohs2", {"par": {"log": True}}, "must be above 0"),
        ("mohs2", {"par": 0.3}, "needs a range"),
        ("mohs2", {"par": {"lo": 0}}, "did you mean 'low'"),
        ("mohs2", {"parr": [1]}, "did you mean 'par'"),
        ("mohs2", {"par": (2, 3)}, "no value of par works"),
        ("mohs2", {"b": {"when": {"pitch": "odd"}}}, "never holds"),
        ("mohs2", {"par": {"when": {"hmcr": 1}}, "hmcr": {"when": {"par": 1}}}, "each other"),
        ("mohs2(par=0.2)", {"par": (0, 1)}, "fixed, and has a space too"),
    ],
)
def test_mistakes_in_spaces(algorithm, space, message):
    with pytest.raises(StudyError, match=message):
        entrant(algorithm, space=space)
