"""The textbook's methods for several objectives."""

from collections import Counter
from functools import partial

import numpy as np
import pytest
from classic_support import FAMILIES
from moocore import igd_plus
from pymoo.core.problem import Problem
from pytest import approx
from support import Bowls, slow_dominates, solve

from harmoo import Ensemble
from harmoo import classics as c
from harmoo.kernels.textbook import pareto
from harmoo.kernels.textbook.archives import admitted, without_crowded
from harmoo.problems import get_problem, reference_front

F, CV = np.array([[0, 10], [5, 5], [5.5, 5.5], [10, 0], [8, 8], [9, 9.0]]), np.zeros(6)
UNITS = np.array([1e-3, 1e3])


class Formulas(Problem):
    def __init__(self, formulas, n_var, xl, xu):
        super().__init__(n_var, 2, xl=xl, xu=xu)
        self.formulas = formulas

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = self.formulas(X)


def lopsided(units=UNITS):
    zdt = get_problem("shifted-zdt1", n_var=10)
    return Formulas(lambda X: zdt.evaluate(X) * units, 10, 0, 1)


def two_bowls():
    return Formulas(lambda X: [(X**2).sum(axis=1), ((X - 2) ** 2).sum(axis=1)], 2, -5, 5)


AROUND_BBO = [
    lambda: c.Aggregated(c.BBO()),
    lambda: c.Aggregated(c.BBO(), method="goal"),
    lambda: c.Aggregated(c.BBO(), method="product"),
    lambda: c.Lexicographic(c.BBO()),
    lambda: c.Lexicographic(c.BBO(), at_random=True),
    lambda: c.EpsilonConstraint(c.BBO()),
]


@pytest.mark.parametrize("make", FAMILIES["several objectives"] + AROUND_BBO)
@pytest.mark.exhaustive
def test_each_clearly_beats_random_search_whatever_the_units(make):
    front, draws = reference_front("zdt1"), np.random.default_rng(0).random((5, 6000, 10))
    by_chance = np.median([igd_plus(lopsided(1).evaluate(X), front) for X in draws])
    assert igd_plus(solve(lopsided(), make(), 6000).F / UNITS, front) < 0.7 * by_chance


@pytest.mark.parametrize("make", FAMILIES["several objectives"] + AROUND_BBO[:2] + AROUND_BBO[3:])
def test_units_change_nothing(make):
    plain, scaled = (solve(lopsided(units), make(), 500).X for units in (1, [2.0**-10, 2.0**10]))
    np.testing.assert_array_equal(plain, scaled)


def test_costs_by_hand():
    assert pareto.niche_counts(F, CV, 0.1).tolist() == [1, 2, 2, 1, 1, 1]
    assert pareto.nsga_costs(F, CV) == approx(
        np.add([1, 1, 2, 1, 3, 4], np.r_[1, 2, 2, 1, 1, 1] / 7)
    )
    assert pareto.moga_costs(np.array([[0, 1], [1, 0], [2, 2.0]]), CV[:3]).round().tolist() == [
        1,
        1,
        3,
    ]
    is_archived = np.array([1, 1, 0, 1, 0, 0], bool)
    assert pareto.spea_costs(F, CV, is_archived) == approx([0, 0.75, 1.75, 0, 1.75, 1.75])


def shares(choose, F=F):
    counts = Counter(choose(F, np.zeros(len(F)), 60_000, np.random.default_rng(0)).tolist())
    return [counts[row] / 60_000 for row in range(len(F))]


def test_chances_of_selection():
    # In a duel, the r-th best of six is drawn and wins with the chance (13 - 2 r) / 36.
    assert shares(pareto.vega) == approx(np.array([6, 9, 7, 6, 5, 3]) / 36, abs=0.01)
    assert shares(pareto.nsga) == approx(np.array([10, 7, 5, 10, 3, 1]) / 36, abs=0.01)
    # The second is beaten if the one judge is the first, and otherwise the first drawn wins.
    assert shares(pareto.npga, np.array([[0, 0], [1, 1.0]])) == approx([5 / 8, 3 / 8], abs=0.01)
    pairs = pareto.gendered(F[[0, 3]], CV[:2], 100, np.random.default_rng(0)).reshape(-1, 2)
    assert (pairs.sum(axis=1) == 1).all()


def test_archives_by_hand():
    x = np.array([0, 1, 2, 10, 19, 20, 21.0])
    line = np.column_stack([x, -x])
    assert pareto.clustered_front(line, np.zeros(7), 3).tolist() == [1, 3, 5]
    assert {3, 4} <= set(without_crowded(line[:5], 4, np.random.default_rng(0)))


@pytest.mark.parametrize(
    ("new", "eps", "joins", "stay"),
    [
        ((201, 301), 0, False, [0, 1]),
        ((200, 300), 0, False, [0, 1]),
        ((199, 301), 0, True, [0, 1]),
        ((199, 299), 0, True, [1]),
        ((200.5, 299.9), 7, False, [0, 1]),
        ((197, 300.5), 7, True, [1]),
        ((195, 300.9), 7, True, [1]),
    ],
)
def test_boxes(new, eps, joins, stay):
    archive = np.array([[200, 300], [400, 100.0]])
    found = admitted(archive, np.zeros(2), np.array(new, float), 0.0, np.full(2, float(eps)))
    assert (found[0], found[1].tolist()) == (joins, stay)


def test_a_box_is_within_eps_of_what_it_refuses():
    eps = np.array([0.05, 0.02])
    result = solve(Bowls(), c.DEMO(10, eps=eps), 1500)
    seen, boxes = result.problem.values(np.array(result.problem.seen)), np.floor(result.F / eps)
    assert (result.F <= seen[:, None] + eps).all(axis=2).any(axis=1).all()
    assert len(np.unique(boxes, axis=0)) == len(boxes)
    assert not any(slow_dominates(a, 0, b, 0) for a in boxes for b in boxes)


@pytest.mark.parametrize("w", [0.25, 0.6])
def test_a_weighted_sum_ends_where_the_book_says(w):
    result = solve(two_bowls(), c.Aggregated(c.ClassicDE(20), weights=[w, 1 - w]), 2000)
    assert result.algorithm.pop.get("X") == approx(2 * (1 - w), abs=1e-4)
    assert result.algorithm.pop[0].F == approx([8 * (1 - w) ** 2, 8 * w**2], abs=1e-3)


@pytest.mark.exhaustive
def test_only_goal_attainment_reaches_the_concave_part():
    def end(w, **options):
        problem = Formulas(lambda X: [X[:, 0] ** 2, np.cos(X[:, 0]) ** 3], 1, 0, 4)
        run = solve(problem, c.Aggregated(Ensemble(20), weights=[w, 1 - w], **options), 400)
        return run.algorithm.inner.best.X.item()

    weights = np.linspace(0.02, 0.98, 25)
    assert not [x for x in map(end, weights) if 1.23 < x < 2.84]
    assert 1.5 < end(0.8, method="goal", goal=[0, -1]) < 2.5


@pytest.mark.parametrize(("order", "last"), [(None, 2), ([1, 0], 0)])
def test_lexicographic_stages(order, last):
    result = solve(two_bowls(), c.Lexicographic(Ensemble(20), order=order), 1000)
    assert result.F.min(axis=0) == approx(0, abs=1e-6)
    assert result.algorithm.inner.best.X == approx(last, abs=1e-3)


@pytest.mark.exhaustive
def test_epsilon_constraints_step_along_the_front():
    found = solve(two_bowls(), c.EpsilonConstraint(Ensemble(200), steps=4), 10_000).algorithm
    for bound in (2, 4, 6):
        nearest = found.elite.F[np.abs(found.elite.F[:, 1] - bound).argmin()]
        assert nearest == approx([(8**0.5 - bound**0.5) ** 2, bound], abs=0.1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (partial(c.Aggregated, weights=[1]), "weights needs 2"),
        (partial(c.Aggregated, weights=[0, 0]), "all 0"),
        (partial(c.Aggregated, goal=[0, 0]), 'method="goal"'),
        (partial(c.Lexicographic, order=[1, 2]), "each of 0 to 1"),
        (lambda inner: c.DEMO(eps=[1, 2, 3]), "one number, or 2"),
        (lambda inner: c.Aggregated("bbo"), "one of harmoo's algorithms"),
    ],
)
def test_mistakes(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        solve(Bowls(), make(c.BBO()))
