"""The rules for constraints, by hand and around algorithms."""

import numpy as np
import pytest
from pymoo.core.problem import Problem
from pytest import approx
from support import Bowls, assert_sound_front, solve

from harmoo import HS, MOHS1, MOIPO, Ensemble, Frugal
from harmoo import classics as c
from harmoo.problems import get_problem
from harmoo.wrappers.constrained import RULES
from harmoo.wrappers.rules.rule import Candidates

#: Two feasible points, a tempting one that breaks a constraint, and a poor one that breaks both.
f, g = np.array([4.0, 6, 2, 10]), np.array([[-0.99, -0.49], [-0.09, -0.99], [1, -0.99], [2, 4]])


def points(f=f, g=g, t=4, u=0.0):
    U = np.arange(len(f))[:, None] / 20
    return Candidates(f[:, None], np.maximum(g, 0), g, U, t, u, np.random.default_rng(0))


def judged(rule, **options):
    rule.start(points(**options))
    F, CV = rule.apply(points(**options))
    return F[:, 0], CV


def test_measures():
    found = [points().measure(kind).tolist() for kind in ("sum", "max", "share", "rank")]
    assert found == [[0, 0, 1, 6], [0, 0, 1, 4], [0, 0, 0.5, 1], [0, 0, 1, 3]]
    one = np.array([[3.5], [5.7], [0], [1.3], [0]])
    assert points(np.zeros(5), one).measure("rank").tolist() == [2, 3, 0, 1, 0]


@pytest.mark.parametrize(
    ("rule", "costs", "violations"),
    [
        (c.DeathPenalty(), f, [0, 0, np.inf, np.inf]),
        (c.Barrier(), [7, 17, 103, 210], [0, 0, np.inf, np.inf]),
        (c.StaticPenalty(weight=1), [4, 6, 3, 30], 0),
        (c.StaticPenalty(weight=[1, 2], step_weights=[(2, 10)]), [4, 6, 3, 370], 0),
        (c.StaticPenalty(weight=1, superior=True), [4, 6, 6, 33], 0),
        (c.EclecticPenalty(), [4, 6, 0, 0], [0, 0, 0.5, 1]),
        (c.DynamicPenalty(c=0.5), [0.4, 0.6, 0.2 + 4 / 6, 5], 0),
        (c.ExponentialPenalty(), np.log([0.25, 0.5, 1e-6, 1]) + np.r_[0, 0, 20 / 6, 20], 0),
        (c.SelfAdaptivePenalty(), [0.25, 0.5, 0.25 + 0.125, 2**0.5 + 1], 0),
        # Scaled to 1.25, 1.5, 1 and 2, the tempting point first rises to the best, and then to 2.
        (c.SelfAdaptiveFitness(), [1.25, 1.5, 2, 3 + 1.8 * np.expm1(8) / np.expm1(2)], 0),
        (c.AdaptivePenalty(weight=2), [4, 6, 4, 22], 0),
        (c.ASCHEA(), [0, 2, 1, 3], 0),
        (c.Segregated(), [0, 1, 0.5, 3], 0),
        (c.StochasticRanking(chance=0), [0, 1, 2, 3], 0),
        (c.StochasticRanking(chance=1), [1, 2, 0, 3], 0),
        (c.NichedPenalty(), [0, 1, 0, 1], [0, 0, 1, 6]),
        (c.BehaviouralMemory(), [0, 0, 1, 2], 0),
        (c.BehaviouralMemory(share=0.5), f, [0, 0, 1, 6]),
    ],
)
def test_rules_by_hand(rule, costs, violations):
    F, CV = judged(rule)
    assert (F, CV) == (approx(costs, abs=1e-5), approx(violations))


def test_the_epsilon_level_falls():
    points = {"f": np.zeros(10), "g": np.arange(1.0, 11)[:, None]}
    for u, n_feasible in ((0, 2), (0.1, 1), (0.2, 0)):
        assert (judged(c.EpsilonLevel(c=1), u=u, **points)[1] == 0).sum() == n_feasible


def test_weights_adapt():
    rule, weights = c.AdaptivePenalty(patience=2), []
    rule.start(points())
    for _ in range(4):
        rule.adapt(points())
        weights.append(rule.r)
    assert weights == [1, 3, 3, 0.75]
    for share, weight in ((0.4, 1 / 1.1), (0.5, 1.1)):
        judged(rule := c.ASCHEA(share=share))
        rule.adapt(points())
        assert rule.r == approx(weight)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("inner", [c.BBO, c.ParticleSwarm, c.SA, HS, Ensemble, MOHS1, MOIPO])
@pytest.mark.exhaustive(but_every=4)
def test_any_algorithm_takes_any_rule_and_reports_true_feasible_values(inner, rule):
    problem = Bowls(1 if inner.one_objective else 2, n_ieq_constr=1)
    result = solve(problem, c.Constrained(inner(10), rule), 100)
    assert_sound_front(result)
    assert (result.opt.get("X")[:, 0] >= 0.5).all()
    np.testing.assert_array_equal(result.pop.get("F"), problem.values(result.pop.get("X")))
    if inner.one_objective:
        assert result.F == problem.values(np.array([x for x in problem.seen if x[0] >= 0.5])).min()


@pytest.mark.parametrize(
    "make",
    [
        lambda rule: c.Constrained(c.ClassicDE(20), rule),
        lambda rule: c.Constrained(c.Opposed(c.ClassicDE(20)), rule),
        lambda rule: c.Opposed(c.Constrained(c.ClassicDE(20), rule)),
        lambda rule: c.Resampled(c.Constrained(c.ClassicDE(20), rule), confirm=0),
        lambda rule: c.Tracking(c.Constrained(c.ClassicDE(20), rule)),
        lambda rule: c.Constrained(c.Screened(c.ClassicDE(20), "informed", model="nearest"), rule),
    ],
)
@pytest.mark.exhaustive(but_every=3)
def test_a_weak_penalty_leads_the_search_over_the_edge_however_it_is_wrapped(make):
    # (x - 0.35)**2 + (0.5 - x)**2 is least at 0.425.
    result = solve(Bowls(1, n_ieq_constr=1), make(c.StaticPenalty(weight=1)), 1500)
    assert np.median(result.algorithm.pop.get("X")[:, 0]) == approx(0.425, abs=0.01)
    assert result.X[0] >= 0.5


def test_frugal_takes_a_rule():
    assert_sound_front(solve(Bowls(n_ieq_constr=1), c.Constrained(Frugal(), "dynamic"), 24))


class Plane(Problem):
    """The nearest point to (1, 1, 1) with a sum of 1 and a first variable of at most 0.2."""

    def __init__(self):
        super().__init__(3, n_ieq_constr=1, n_eq_constr=1, xl=-2, xu=2)
        self.violations = []

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"], out["G"], out["H"] = ((X - 1) ** 2).sum(axis=1), X[:, 0] - 0.2, X.sum(axis=1) - 1
        self.violations += list(np.maximum(out["G"], np.abs(out["H"]) - 1e-4))


def test_genocop_never_leaves_linear_constraints_and_refuses_others():
    result = solve(Plane(), c.Genocop(20), 2000)
    assert max(result.problem.violations[20:]) <= 0
    assert result.F == approx(0.8**2 + 2 * 0.6**2, abs=1e-4)
    with pytest.raises(ValueError, match=r"constraint 1 is not linear.*GenocopII"):
        solve(get_problem("g6"), c.Genocop())


@pytest.mark.parametrize(
    "algorithm",
    [
        c.GenocopII(20),
        c.GenocopIII(c.ClassicDE(20)),
        c.Decoder(c.ClassicDE(10)),
        c.Coevolved(c.ClassicDE(20), pairs=4),
    ],
)
def test_the_optimum_on_a_round_edge(algorithm):
    class Disc(Bowls):
        def amend(self, X, out):
            out["G"] = 100 * (((X - 0.75) ** 2).sum(axis=1) - 0.09)

    assert solve(Disc(1, 2, n_ieq_constr=1), algorithm, 4000).X == approx(
        0.75 - 0.045**0.5, abs=0.02
    )


def test_weights_that_keep_the_population_feasible_win():
    class Steep(Bowls):
        def values(self, X):
            return 900 * X[:, :1]

    run = solve(
        Steep(1, 1, n_ieq_constr=1), c.Coevolved(c.ClassicDE(6), pairs=8, generations=5), 2400
    )
    assert np.median(run.algorithm.weights @ [0.5, 1]) > 450


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: c.Constrained(c.BBO(), "dinamic"), "did you mean 'dynamic'"),
        (lambda: c.Constrained(c.BBO(), c.Barrier), r"add \(\)"),
        (lambda: c.StaticPenalty(weight=-1), "weight must be"),
        (lambda: c.StochasticRanking(chance=45), "did you mean 0.45"),
        (lambda: c.DynamicPenalty(measure="mean"), "measure must be one of"),
        (lambda: c.Constrained(c.Resampled(c.BBO())), "must be outermost"),
    ],
)
def test_mistakes(attempt, message):
    with pytest.raises((TypeError, ValueError), match=message):
        attempt()
