"""The hill climbers, and the classics on orderings."""

import numpy as np
import pytest
from pymoo.optimize import minimize

from harmoo.classics import BBO, OBBO, SA, HillClimber, TabuSearch
from harmoo.classics.local.neighbours import redrawn
from harmoo.core import Space
from harmoo.core.points.orderings import Orderings
from harmoo.kernels.textbook.migration import migrate_orderings
from harmoo.kernels.textbook.opposites import greedy_opposites
from harmoo.problems import Tour, get_problem

START = [[40, 10, 50], [60, 60, 60]]
FORMS = ["random-mutation", "adaptive", "steepest-ascent", "next-ascent"]


def test_steepest_ascent_takes_the_best_of_a_sweep_and_restarts_after_an_idle_one(worked):
    climber = worked(HillClimber, START, form="steepest-ascent")
    assert climber.step().tolist() == [[30, 10, 50], [40, 30, 50], [40, 10, 30]]
    assert climber.members[0].tolist() == [40, 10, 30]
    climber.step(), climber.step()
    assert climber.members[0].tolist() == [30, 10, 30]
    climber.dice.u = 0.75
    assert climber.step().tolist() == climber.members[0].tolist() == [45, 45, 45]
    assert climber.it.best.X.tolist() == [[30, 10, 30]]
    assert len(climber.step()) == 3


def test_next_ascent_moves_at_once_and_restarts_after_an_idle_sweep(worked):
    climber = worked(HillClimber, START, form="next-ascent")
    steps = [climber.step().tolist() for _ in range(7)]
    assert steps[:3] == [[30, 10, 50], [30, 30, 50], [30, 10, 30]]
    assert steps[3:] == [[30, 10, 30], [30, 30, 30], [30, 10, 30], [30, 30, 30]]
    assert climber.members[0].tolist() == [30, 30, 30]


def test_random_mutation_stays_unless_it_gains(worked):
    climber = worked(HillClimber, START)
    assert [climber.step().tolist() for _ in range(9)] == [[40, 30, 50]] * 9


@pytest.mark.parametrize(("p", "point"), [(0.6, [30, 30, 30]), (None, [40, 30, 50])])
def test_the_adaptive_form_draws_each_variable_at_its_rate_and_at_least_one(worked, p, point):
    assert worked(HillClimber, START, form="adaptive", p=p).step().tolist() == point


def test_a_rate_needs_the_adaptive_form():
    with pytest.raises(ValueError, match='p goes with form="adaptive"'):
        HillClimber(p=0.1)


def test_a_discrete_variable_always_gets_another_value():
    space, rng = Space([0, 2], [1, 5], [bool, int]), np.random.default_rng(1)
    X = redrawn(np.array([1.0, 3.0]), np.arange(99) % 2, space, rng)
    assert set(map(tuple, X)) == {(0, 3), (1, 2), (1, 4), (1, 5)}


def test_an_item_of_an_ordering_is_inserted_exchanged_or_inverted():
    X = redrawn(np.arange(4.0), np.zeros(200, int), Orderings(range(4)), np.random.default_rng(1))
    found = {"".join(f"{item:.0f}" for item in x) for x in X}
    assert found == {"1023", "2103", "3210", "1203", "1230", "3120"}


def test_the_greedy_opposite():
    assert greedy_opposites(np.array([list("ABCD")])).tolist() == [list("ADBC")]
    assert greedy_opposites(np.array([list("ABCDE")])).tolist() == [list("AEBDC")]


def test_a_receiver_gets_one_edge_of_its_donor():
    X, rng = np.array([[0, 1, 2, 3, 4], [0, 2, 4, 1, 3]], float), np.random.default_rng(1)
    for by_emigration in (False, True) * 5:
        donor, receiver = migrate_orderings(X, np.array([1.0, 0.0]), rng, by_emigration)
        assert donor.tolist() == X[0].tolist()
        assert ((np.roll(receiver, -1) - receiver) % 5 == 1).any()


def test_the_item_that_moved_rests():
    search = TabuSearch(5, always_move=True)
    search.setup(get_problem("tour", n_var=9), termination=("n_eval", 999), seed=1).next()
    for _ in range(20):
        before = search.current.X[0].argsort()
        search.next()
        [item] = np.flatnonzero(search.rest == 7)
        assert search.current.X[0].argsort()[item] != before[item]


@pytest.mark.parametrize(
    "algorithm",
    [SA(form="standard"), TabuSearch(), BBO(), OBBO(), *(HillClimber(form=x) for x in FORMS)],
    ids=lambda algorithm: f"{type(algorithm).__name__} {getattr(algorithm, 'form', '')}",
)
@pytest.mark.exhaustive(but_every=4)
def test_a_tour_round_a_circle_is_found(algorithm):
    cities = np.exp(2j * np.pi * np.random.default_rng(1).permutation(10) / 10)
    tour = Tour([[abs(a - b) for a in cities] for b in cities])
    length = minimize(tour, algorithm, ("n_eval", 3000), seed=1).F[0]
    assert length == pytest.approx(20 * np.sin(np.pi / 10))


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        (BBO(blend=0.5), "blend must be 0"),
        (OBBO(kind="super"), 'use kind="opposite"'),
        (SA(end=[0.1] * 5), "end must be one number"),
    ],
)
def test_what_an_ordering_cannot_have_is_refused(algorithm, message):
    with pytest.raises(ValueError, match=message):
        algorithm.setup(get_problem("tour", n_var=5))
