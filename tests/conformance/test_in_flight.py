"""Several asks may await their answers at once."""

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from support import assert_sound_front, bowls_for, set_up

from harmoo import IPO, SAMOHS
from harmoo.core.steps.pending import PATIENCE


def answer(algorithm, pop):
    return Evaluator().eval(algorithm.problem, pop)


def by_its_evaluator(algorithm, pop):
    return algorithm.evaluator.eval(algorithm.problem, pop)


def rebuilt(algorithm, pop):
    return answer(algorithm, Population.new(X=pop.get("X")))[::-1]


def rounded(algorithm, pop):
    return answer(algorithm, Population.new(X=pop.get("X").round(3)))


@pytest.mark.parametrize("evaluate", [answer, by_its_evaluator, rebuilt, rounded])
@pytest.mark.parametrize("first", [0, -1], ids=["oldest first", "newest first"])
@pytest.mark.exhaustive(but_every=2)
def test_three_batches_in_flight_spend_the_budget_exactly(cls, evaluate, first):
    algorithm, flying = set_up(bowls_for(cls, n_ieq_constr=1), cls(20), 100), []
    while algorithm.has_next():
        while len(flying) < 3 and len(pop := algorithm.ask()):
            flying.append(pop)
        algorithm.tell(evaluate(algorithm, flying.pop(first)))
    assert not flying
    assert len(algorithm.problem.seen) == algorithm.evaluator.n_eval == 100
    assert_sound_front(algorithm.result())


@pytest.mark.every_algorithm
@pytest.mark.exhaustive(but_every=3)
def test_workers_that_answer_one_point_at_a_time(cls):
    algorithm, flying = set_up(bowls_for(cls, n_ieq_constr=1), cls(8), 150), []
    rng = np.random.default_rng(0)
    while algorithm.has_next():
        while len(flying) < 12 and len(pop := algorithm.ask()):
            flying.extend(pop)
        algorithm.tell(answer(algorithm, flying.pop(rng.integers(len(flying)))))
    assert not flying
    assert len(algorithm.problem.seen) == algorithm.evaluator.n_eval == 150
    assert_sound_front(algorithm.result())


@pytest.mark.parametrize("evaluate", [answer, rebuilt, rounded])
def test_an_answer_is_absorbed_with_the_notes_of_its_own_proposal(cls, evaluate):
    class Spy(cls):
        proposal_state = (*cls.proposal_state, "proposal")

        def propose(self):
            self.proposal = self.space.clip(super().propose())
            return self.proposal

        def absorb(self, batch, rows):
            if hasattr(self, "proposal"):
                np.testing.assert_allclose(batch.X, self.proposal[rows], atol=1e-3)
                absorbed.append(len(batch))
            super().absorb(batch, rows)

    absorbed, asked, algorithm = [], 0, set_up(bowls_for(cls), Spy(12), 5000)
    while not algorithm.started:
        algorithm.next()
    for _ in range(12):
        flying = [algorithm.ask() for _ in range(3)]
        for place in (1, 0, 2):
            algorithm.tell(evaluate(algorithm, flying[place]))
        asked += len(flying[1]) if cls.is_sequential else sum(map(len, flying))
    assert sum(absorbed) == asked


def test_each_ball_gets_its_own_answer_from_a_batch_told_in_pieces():
    algorithm = set_up(bowls_for(IPO), IPO(6))
    algorithm.next()
    pop = answer(algorithm, algorithm.ask())
    for individual in pop[::-1]:
        algorithm.tell(individual)
    np.testing.assert_array_equal(algorithm.pop.get("X"), pop.get("X"))


def test_given_points_are_handed_out_once(cls):
    given = np.linspace(0, 1, 12).reshape(4, 3)
    algorithm = set_up(bowls_for(cls), cls(6, sampling=given))
    X = np.vstack([algorithm.ask().get("X") for _ in range(3)])
    np.testing.assert_array_equal(X[:4], given)
    assert len(np.unique(X, axis=0)) == len(X)


def test_a_small_space_is_not_used_up_until_its_points_are_told():
    problem = bowls_for(SAMOHS, n_var=2, xl=0, xu=2, vtype=int)
    algorithm = set_up(problem, SAMOHS(4, eliminate_duplicates=True))
    for pop in [algorithm.ask() for _ in range(3)]:
        assert algorithm.has_next()
        algorithm.tell(answer(algorithm, pop))
    assert not algorithm.has_next()
    assert len(problem.seen) == 9


def test_a_caller_who_drops_points_and_batches_still_spends_the_budget(cls):
    algorithm, turn = set_up(bowls_for(cls), cls(12), 100), 0
    while algorithm.has_next():
        pop, turn = algorithm.ask(), turn + 1
        for individual in pop[len(pop) // 3 :] if turn != 3 else ():
            algorithm.tell(answer(algorithm, individual))
        assert turn < 200 + PATIENCE
    assert len(algorithm.problem.seen) == 100


def test_run_does_not_wait_for_an_answer_that_cannot_come(cls):
    algorithm = set_up(
        bowls_for(cls), cls(12, sampling=[[0.1, 0.2, 0.3]], eliminate_duplicates=False), 50
    )
    algorithm.ask()
    while not algorithm.started:
        algorithm.next()
    algorithm.ask()
    assert len(algorithm.run().problem.seen) == 50
    assert algorithm.problem.seen[0].tolist() == [0.1, 0.2, 0.3]


def test_waiting_in_vain_for_a_lost_point_is_reported():
    algorithm = set_up(bowls_for(SAMOHS), SAMOHS(4), 8)
    first, _ = algorithm.ask(), algorithm.ask()
    algorithm.tell(answer(algorithm, first))
    with pytest.warns(UserWarning, match="until 4 points in flight are told"):
        assert not any(len(algorithm.ask()) for _ in range(2 * PATIENCE))


def test_an_evaluator_that_spares_evaluations_keeps_its_own_count():
    class Thrifty(Evaluator):
        def eval(self, problem, pop, **kwargs):
            super().eval(problem, pop, count_evals=False)
            self.n_eval += (len(pop) + 1) // 2

    algorithm = set_up(bowls_for(SAMOHS), SAMOHS(10), evaluator=Thrifty())
    algorithm.next()
    algorithm.next()
    assert algorithm.evaluator.n_eval == 10
