"""The classics search, in any units, with each of their options."""

import inspect

import numpy as np
import pytest
from classic_support import PLAIN
from pymoo.core.problem import Problem
from support import Bowls, assert_sound_front, solve

from harmoo import SAMOHS, Ensemble, classics
from harmoo.core.parameters import Parameter
from harmoo.problems import get_problem

SINGLE = [cls for cls in PLAIN if cls.one_objective]


class Sphere(Problem):
    def __init__(self, unit=1.0, n_var=8):
        super().__init__(n_var, xl=-100, xu=100)
        self.unit, self.optimum = unit, np.random.default_rng(99).uniform(-60, 60, n_var)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = self.unit * ((X - self.optimum) ** 2).sum(axis=1)


@pytest.mark.parametrize("cls", SINGLE)
@pytest.mark.exhaustive(but_every=5)
def test_each_clearly_beats_random_search_on_a_shifted_sphere(cls):
    draws = np.random.default_rng(0).uniform(-100, 100, (5, 10_000, 8))
    by_chance = np.median([Sphere().evaluate(X).min() for X in draws])
    assert solve(Sphere(), cls(), 10_000).F[0] < by_chance / 3


# Karaboga's weights are of the cost itself.
@pytest.mark.parametrize("cls", [cls for cls in SINGLE if cls is not classics.BeeColony])
def test_the_objectives_unit_does_not_matter(cls):
    plain, scaled = (solve(Sphere(unit, 3), cls(20), 400).X for unit in (1, 2.0**-30))
    np.testing.assert_array_equal(plain, scaled)


def _options():
    for cls in PLAIN:
        for name, given in inspect.signature(cls).parameters.items():
            if isinstance(parameter := getattr(cls, name, None), Parameter):
                words = getattr(parameter.check, "keywords", {}).get("options", ())
                values = [not given.default] if isinstance(given.default, bool) else words
                if name in vars(cls):  # A named variant shares its parent's.
                    usual = getattr(cls(), name)
                    yield from ((cls, name, value) for value in values if value != usual)


@pytest.mark.parametrize(("cls", "name", "value"), list(_options()))
@pytest.mark.exhaustive(but_every=2)
def test_every_option_has_an_effect(cls, name, value):
    beside = {"integers": {"F": 0.5}, "limit": {"max_speed": 0.1}}.get(name, {})

    def seen(**options):
        kinds = [float, float, int, int] if name == "integers" else float
        problem = Bowls(1 if cls.one_objective else 2, 4, -9, 9, vtype=kinds)
        assert_sound_front(solve(problem, cls(12, **beside, **options), 600))
        return np.array(problem.seen)

    assert not np.array_equal(seen(), seen(**{name: value}))


def test_a_named_variant_refuses_what_its_name_fixes():
    with pytest.raises(TypeError, match="UMDA has model='umda'; use EDA"):
        classics.UMDA(model="ecga")


@pytest.mark.parametrize("cls", [classics.UMDA, classics.BMDA, classics.ECGA, classics.PBIL])
def test_bit_models_solve_one_max(cls):
    assert solve(Bowls(1, 30, vtype=bool), cls(), 4000).X.sum() == 0


@pytest.mark.parametrize("wrapper", [classics.Opposed, classics.DualLearning])
@pytest.mark.parametrize("inner", [SAMOHS, Ensemble, classics.SA, classics.TLBO])
def test_opposition_goes_around_any_algorithm(wrapper, inner):
    problem = Bowls(1 if inner.one_objective else 2, 5)
    assert_sound_front(solve(problem, wrapper(inner(20)), 600))
    seen = set(map(tuple, np.round(problem.seen, 9)))
    assert len(seen & set(map(tuple, np.round(1 - np.array(problem.seen), 9)))) >= 20


def test_the_best_of_members_and_opposites_go_on():
    result = solve(Bowls(1), classics.Opposed(classics.BBO(10)), 20)
    costs = result.problem.values(np.array(result.problem.seen)).ravel()
    assert sorted(result.pop.get("F").ravel()) == sorted(costs)[:10]


def test_duals_that_fail_become_fewer():
    result = solve(get_problem("shifted-sphere"), classics.DualLearning(classics.BBO(20)), 50)
    wins = np.log2(result.algorithm.n_duals / 10) * 20 + 9
    assert wins == pytest.approx(round(wins))
    result = solve(get_problem("shifted-sphere"), classics.DualLearning(classics.BBO(20)), 4000)
    assert result.algorithm.n_duals == 1
