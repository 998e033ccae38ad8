"""pymoo's operators in the six, the six as recipes, and a user's own parts."""

import warnings

import numpy as np
import pytest
from part_support import BySum, Jitter
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.algorithms.moo.nsga3 import ReferenceDirectionSurvival
from pymoo.algorithms.moo.spea2 import SPEA2Survival, spea_binary_tournament
from pymoo.core.mating import Mating
from pymoo.core.mixed import MixedVariableDuplicateElimination, MixedVariableMating
from pymoo.core.mutation import Mutation
from pymoo.core.selection import Selection
from pymoo.operators.crossover.nox import NoCrossover
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.selection.rnd import RandomSelection
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from support import Bowls, assert_same, assert_sound_front, bowls_for, set_up, solve

from harmoo import CHSSGA, HS, MOHS1, MOHS2, MOIPO, SAMOHS, Composed, Ensemble, FireflyGA
from harmoo import operators as parts
from harmoo.problems import get_problem, model

SIX = [MOHS1, MOHS2, SAMOHS, MOIPO, FireflyGA, CHSSGA]
PYMOOS = {
    "a script's": lambda n: {
        "selection": TournamentSelection(binary_tournament),
        "crossover": SBX(),
        "mutation": PM(),
        "survival": RankAndCrowding(),
    },
    "SPEA2's": lambda n: {
        "selection": TournamentSelection(spea_binary_tournament),
        "survival": SPEA2Survival(),
    },
    "SPEA2's selection": lambda n: {"selection": TournamentSelection(spea_binary_tournament)},
    "NSGA3's": lambda n: {"survival": ReferenceDirectionSurvival(np.eye(n))},
    "a mating": lambda n: {"mating": Mating(RandomSelection(), SBX(), PM())},
}


class Failing(Bowls):
    def amend(self, X, out):
        super().amend(X, out)
        out["F"][X[:, 1] > 0.8] = np.nan


@pytest.mark.filterwarnings("ignore:.*evaluations gave NaN")
@pytest.mark.parametrize("name", PYMOOS)
@pytest.mark.parametrize("cls", SIX)
def test_pymoos_operators_with_constraints_and_failures(cls, name):
    def run():
        problem, evals = bowls_for(cls, Failing, n_ieq_constr=1), 40 if cls is MOHS1 else 200
        return solve(problem, cls(12, **PYMOOS[name](problem.n_obj)), evals)

    result = run()
    assert len(result.problem.seen) == result.algorithm.evaluator.n_eval in (40, 200)
    assert_sound_front(result)
    assert_same(result, run())


@pytest.mark.parametrize(
    ("published", "composed"),
    [
        (
            MOHS1(20),
            Composed(
                20, mating=parts.Improvisation(), survival=parts.ReplaceWorst(), n_offsprings=1
            ),
        ),
        (
            MOHS2(20, par=0.3),
            Composed(
                20, mating=parts.Improvisation(par=0.3), survival=parts.FonsecaFlemingSurvival()
            ),
        ),
        (SAMOHS(20), Composed(20, mating=parts.AdaptiveImprovisation())),
        (
            MOIPO(20),
            Composed(
                20,
                mating=parts.InclinedPlanes(),
                survival=parts.ReplaceParents(),
                front=parts.GridFront(),
            ),
        ),
    ],
)
@pytest.mark.parametrize("name", ["zdt1", "osy", "zdt5"])
def test_the_same_parts_give_the_same_front(published, composed, name):
    assert_same(*(solve(get_problem(name), one, 400) for one in (published, composed)))


def test_mohs1s_insertion_is_the_same_with_and_without_its_running_ranks():
    class Plain(parts.ReplaceWorst):
        pass

    pair = MOHS1(12, n_offsprings=3), MOHS1(12, n_offsprings=3, survival=Plain())
    assert_same(*(solve(Bowls(n_ieq_constr=1), one, 200) for one in pair))


def test_a_selection_chooses_the_memory_and_a_mutation_follows_the_move():
    class First(Selection):
        def _do(self, problem, pop, n_select, n_parents, **kwargs):
            return np.zeros((n_select, n_parents), int)

    class Halving(Mutation):
        def _do(self, problem, X, **kwargs):
            return X / 2

    algorithm = MOHS2(5, hmcr=1, par=0, selection=First(), mutation=Halving())
    with pytest.warns(UserWarning, match="rule that Halving keeps.*repair=.*Ensemble.*mating="):
        set_up(Bowls(), algorithm).next()
    assert algorithm.ask().get("X").tolist() == [(algorithm.pop[0].X / 2).tolist()] * 5


def test_a_crossover_has_the_moved_point_as_its_first_parent():
    class Corner(parts.Variation):
        def vary(self, run, count):
            return np.ones((count, 3))

    for crossover, is_mixed in ((NoCrossover(n_parents=1), False), (SBX(prob=1), True)):
        algorithm = set_up(Bowls(), MOHS2(30, mating=Corner(), crossover=crossover))
        algorithm.next()
        share = (algorithm.ask().get("X") == 1).mean()
        assert 0.3 < share < 0.7 if is_mixed else share == 1


def test_adaptation_and_archives_go_on_under_another_survival():
    seen = []
    solve(
        Bowls(),
        SAMOHS(12, survival=BySum()),
        callback=lambda a: seen.append(a._parts.mating.adaptation.streak.min()),
    )
    assert min(seen) <= -3
    result = solve(Bowls(), MOIPO(12, survival=BySum(), archive_size=30), 600)
    assert len(result.F) > 12


def test_a_mating_of_ones_own_keeps_its_rule():
    class Shuffling(Mutation):
        def _do(self, problem, X, random_state, **kwargs):
            return random_state.permuted(X, axis=1)

    first = np.random.default_rng(0).permuted(np.tile(np.arange(8) < 2, (12, 1)), axis=1)
    mating = Mating(RandomSelection(), SBX(prob=0), Shuffling())
    for cls in (MOHS1, SAMOHS, MOIPO):
        algorithm = cls(12, sampling=first, mating=mating, eliminate_duplicates=True)
        with warnings.catch_warnings(action="error"):
            seen = np.array(solve(Bowls(n_var=8, vtype=bool), algorithm, 25).problem.seen)
        assert len(np.unique(seen, axis=0)) == 25 and (seen.sum(axis=1) == 2).all()


def test_operators_show_the_type_and_must_suit_it():
    bits = solve(Bowls(n_var=6), SAMOHS(12, mutation=BitflipMutation()), 48).problem.seen
    assert np.array(bits).dtype == bool
    tour = get_problem("tour", n_var=8)
    solve(tour, SAMOHS(12, crossover=OrderCrossover(), mutation=InversionMutation()), 48)
    with pytest.raises(ValueError, match="ordering, which PM would not keep"):
        solve(tour, SAMOHS(12, mutation=PM()))


def test_named_variables_take_plain_and_mixed_operators():
    problem = model({"x": (0, 1), "n": range(9), "metal": ["a", "b"]}, minimize="y")(
        lambda x, n, metal: x + n + (metal == "a")
    )
    mixed = MixedVariableMating(eliminate_duplicates=MixedVariableDuplicateElimination())
    for given in ({"crossover": SBX(), "mutation": PM()}, {"mating": mixed}):
        assert solve(problem, MOHS2(10, **given), 150).F < 2


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: FireflyGA(generations=0, mutation=PM()), "generations=0 turns off; raise that"),
        (lambda: CHSSGA(n_new=0, survival=BySum()), "n_new=0 at pop_size=1000 turns off"),
        (lambda: FireflyGA(mating=Jitter(), mutation=PM()), "give it alone"),
        (lambda: MOHS2(par=0.3, mating=Jitter()), "par belongs to the mating of MOHS2"),
        (lambda: SAMOHS(normalize=True, survival=BySum()), "normalize belongs to the survival"),
        (lambda: FireflyGA(b=2, mating=Jitter()), "b belongs to the mutation.*mating= replaces"),
        (lambda: SAMOHS(crossover=PM()), "PM is no crossover; give it as mutation="),
        (lambda: SAMOHS(mating=Jitter), "must be an instance"),
        (lambda: HS(mutation=PM()), "use Composed or Ensemble"),
        (lambda: MOHS1(survival=parts.ReplaceParents(), n_offsprings=2), "one offspring for each"),
        (lambda: SAMOHS(K_rising=(2, 1)), "lower end first"),
        (lambda: parts.Improvisation(hmrc=1), "did you mean 'hmcr'"),
    ],
)
def test_what_would_have_no_effect_is_refused(make, words):
    with pytest.raises((TypeError, ValueError), match=words):
        make()


@pytest.mark.parametrize("host", [Composed, FireflyGA, NSGA2])
@pytest.mark.parametrize(
    ("method", "body", "words"),
    [
        (
            "vary",
            lambda run, count: run.members.X.T,
            r"\(count, n_var\) = \(12, 3\), got the shape",
        ),
        ("vary", lambda run, count: None, "got NoneType"),
        ("vary", lambda run, count: run.members.X * np.nan, r"nan for x\[0\] in row 0"),
        ("keep", lambda F, CV, count: np.arange(count) + 99, "row 99, and F has rows 0 to"),
        ("keep", lambda F, CV, count: np.arange(count) - 1, "row -1"),
        ("keep", lambda F, CV, count: [0] * count, "row 0 more than once"),
        ("keep", lambda F, CV, count: np.arange(count - 1), "count = 12 rows"),
        ("keep", lambda F, CV, count: CV == 0, "flatnonzero"),
        ("keep", lambda F, CV, count: F[:count, 0] * np.nan, "whole numbers, got float64"),
    ],
)
def test_a_parts_mistake_is_named(host, method, body, words):
    base, slot = (parts.Variation, "mating") if method == "vary" else (BySum, "survival")
    mine = type("Mine", (base,), {method: staticmethod(body), "__module__": "mine"})
    with pytest.raises(ValueError, match=f"Mine.{method} .*{words}"):
        solve(Bowls(), host(12, **{slot: mine()}))


def test_a_part_may_write_to_its_arrays_and_skip_the_base_constructor():
    class Careless(parts.Variation):
        def __init__(self, width):
            self.width = width

        def vary(self, run, count):
            run.elite.X[:] = 0
            run.members.X += self.width * run.random_state.standard_normal((count, 3))
            return run.members.X

    class Scaling(parts.ArraySurvival):
        def keep(self, F, CV, count):
            F /= F.max(axis=0)
            return F.sum(axis=1).argsort()[:count]

    for cls in (SAMOHS, MOIPO, NSGA2):
        result = solve(Bowls(), cls(12, mating=Careless(0.1), survival=Scaling()), 60)
        np.testing.assert_array_equal(result.problem.values(result.X), result.F)


def test_samohss_ranges_can_be_set_and_its_adaptation_turned_off():
    def rates(**options):
        seen = []

        def note(algorithm):
            now = algorithm._parts.mating.adaptation
            seen.append([now.hmcr.copy(), now.par.copy(), now.K.copy()])

        solve(Bowls(), SAMOHS(12, **options), 600, callback=note)
        return np.array(seen)

    falling = {"hmcr_falling": 0.5, "par_falling": 0.6, "K_falling": (3, 3), "falls": 1}
    rising = {"hmcr_rising": 0.7, "par_rising": 0.8, "K_rising": 4, "rises": 1}
    drawn = rates(**falling, **rising, par_deviation=0)[9:].swapaxes(1, 2).reshape(-1, 3)
    assert np.unique(drawn, axis=0).tolist() == [[0.5, 0.6, 3], [0.7, 0.8, 4]]
    assert np.ptp(rates(adapt=False), axis=0).max() == 0 < np.ptp(rates(), axis=0).min()


def test_the_non_uniform_pitch_step_shrinks_over_the_run():
    def steps(cls):
        algorithm = cls(2, hmcr=1, par=1, pitch="non-uniform", n_offsprings=1)
        algorithm, found = set_up(Bowls(n_var=1), algorithm, 200), []
        algorithm.next()
        while algorithm.has_next():
            memory = algorithm.pop.get("X")
            algorithm.next()
            found.append(np.abs(memory - algorithm.problem.seen[-1]).min())
        return found

    for found in map(steps, (MOHS1, MOHS2)):
        assert max(found[-10:]) < 1e-5 and max(found[:20]) > 0.1


@pytest.mark.parametrize("chance", [0, 0.5])
def test_firefly_gas_crossover_probability(chance):
    algorithm = FireflyGA(200, sweeps=0, crossover_prob=chance, mutation=PM(prob=0))
    set_up(Bowls(n_var=20), algorithm, 999).next()
    copies = np.isin(algorithm.ask().get("X"), algorithm.pop.get("X")).all(axis=1)
    assert copies.mean() == pytest.approx(1 - chance, abs=0.15)


@pytest.mark.parametrize("cls", [*SIX, Ensemble])
def test_reordering_the_population_changes_nothing(cls):
    def reverse(algorithm):
        algorithm.pop = algorithm.pop[::-1]

    with warnings.catch_warnings(action="error"):
        runs = [solve(bowls_for(cls), cls(12), 120, callback=x) for x in (reverse, None)]
    np.testing.assert_array_equal(*(result.problem.seen for result in runs))


def test_a_survival_in_a_callback_is_warned_of_once():
    def drop_one(algorithm):
        algorithm.pop = algorithm.pop[[0, *range(11)]]

    with pytest.warns(UserWarning, match="starts afresh.*give survival=") as caught:
        solve(Bowls(), SAMOHS(12), callback=drop_one)
    assert len(caught) == 1


@pytest.mark.parametrize("cls", [SAMOHS, MOIPO, FireflyGA, Ensemble])
def test_a_survival_that_is_assigned_is_honoured(cls):
    def assign(algorithm):
        if algorithm.n_gen == 1:
            algorithm.survival = BySum()

    late = solve(Bowls(), cls(12), callback=assign)
    assert not np.array_equal(late.problem.seen, solve(Bowls(), cls(12)).problem.seen)
    if cls is not Ensemble:  # It shows a given survival its first population too.
        assert_same(late, solve(Bowls(), cls(12, survival=BySum())))


def test_an_assignment_reaches_the_part_or_is_refused():
    algorithm = set_up(Bowls(), MOHS2(12))
    algorithm.next()
    algorithm.hmcr, algorithm.par = 1, 0
    assert np.isin(algorithm.ask().get("X"), algorithm.pop.get("X")).all()
    with pytest.raises(ValueError, match="belongs to the mating"):
        algorithm.mating = Jitter()
    assert algorithm.mating is None
    with pytest.raises(AttributeError, match="HS takes no survival"):
        HS().survival = BySum()
