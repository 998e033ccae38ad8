"""Every algorithm keeps an ordering, or refuses it. Only `Ensemble` takes a user's operators."""

import inspect
import pickle

import numpy as np
import pytest
from ordering_problems import Assignment, Cities, FlowShop, Tardiness
from pymoo.algorithms.moo import spea2
from pymoo.algorithms.moo.nsga2 import binary_tournament
from pymoo.algorithms.soo.nonconvex.ga import GA, FitnessSurvival, comp_by_cv_and_fitness
from pymoo.core.crossover import Crossover
from pymoo.core.mating import Mating
from pymoo.core.mixed import MixedVariableDuplicateElimination, MixedVariableMating
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival
from pymoo.operators.crossover import erx, expx, hux, ox, pcx, pntx, sbx, spx, ux
from pymoo.operators.mutation import bitflip, gauss, inversion, pm
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling import rnd
from pymoo.operators.selection.rnd import RandomSelection
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.operators.survival.rank_and_crowding import ConstrRankAndCrowding, RankAndCrowding
from pymoo.optimize import minimize
from pymoo.problems.single.flowshop_scheduling import create_random_flowshop_problem
from pymoo.problems.single.traveling_salesman import create_random_tsp_problem
from support import Bowls, assert_same, set_up, solve

from harmoo import MOHS1, MOHS2, SAMOHS, ChaoticSampling, Composed, Ensemble
from harmoo.classics import BBO, OBBO, SA, AntColony, HillClimber, TabuSearch, TourGA, TourHS
from harmoo.problems import get_problem, model

KEEPERS = [Composed, Ensemble, MOHS1, MOHS2, SAMOHS]
CLASSICS = [BBO, OBBO, HillClimber, SA, TabuSearch]
WRAPPED = ["ConstrainedSAMOHS", "LexicographicBBO", "CoevolvedBBO"]


class Places(Bowls):
    def __init__(self, n_obj=1, n_var=6, **options):
        super().__init__(n_obj, n_var, **{"xu": n_var - 1, **options})

    def values(self, X):
        return np.column_stack(
            [X @ np.arange(self.n_var) ** (k + 1) * (-1) ** k for k in range(self.n_obj)]
        )


def are_orderings(points, first=0):
    return (np.sort(points, axis=1) == first + np.arange(len(points[0]))).all()


class Shuffles(Sampling):
    def _do(self, problem, n_samples, random_state=None, **kwargs):
        return 1 + random_state.random((n_samples, problem.n_var)).argsort(axis=1)


@pytest.mark.parametrize(
    ("options", "sampling", "first"),
    [
        ({"vtype": "permutation"}, None, 0),
        ({"vtype": "permutation", "xl": 1, "xu": 6}, ChaoticSampling(), 1),
        ({"xl": None, "xu": None}, rnd.PermutationRandomSampling(), 0),
        ({"vtype": int, "xu": 6}, Shuffles(), 1),
    ],
    ids=["declared", "from one", "pymoo's sampling", "the user's sampling"],
)
@pytest.mark.no_duplicates
@pytest.mark.every_algorithm
@pytest.mark.exhaustive(but_every=3)
def test_an_ordering_is_kept_or_refused(cls, options, sampling, first):
    problem, algorithm = Places(**options), cls(12, sampling=sampling, eliminate_duplicates=True)
    if cls in KEEPERS + CLASSICS or cls.__name__ in WRAPPED:
        result = solve(problem, algorithm)
        assert len({tuple(x) for x in problem.seen}) == 240
        assert are_orderings([*problem.seen, result.X], first)
        assert result.X.dtype.kind == "i"
    else:
        with pytest.raises(ValueError, match=r"would not keep; use Ensemble"):
            solve(problem, algorithm)
        assert not problem.seen


@pytest.mark.parametrize("kind", [*KEEPERS, *CLASSICS, TourGA, AntColony, TourHS])
@pytest.mark.exhaustive(but_every=4)
def test_a_search_of_orderings_improves_repeats_and_resumes(kind):
    problem = create_random_tsp_problem(15, seed=1)
    algorithm = set_up(problem, kind(12), 1500, save_history=kind is Ensemble)
    for _ in range(3):
        batch = algorithm.ask()
        algorithm.evaluator.eval(problem, batch)
        algorithm.tell(infills=batch)
    twin, whole = pickle.loads(pickle.dumps(algorithm)), solve(problem, kind(12), 1500)
    assert_same(algorithm.run(), whole)
    assert_same(twin.run(), whole)
    assert are_orderings(whole.pop.get("X"))
    random = np.random.default_rng(0).random((1500, 15)).argsort(axis=1)
    assert whole.F < 0.9 * problem.evaluate(random).min()


@pytest.mark.filterwarnings("ignore:.*gave NaN")
@pytest.mark.parametrize("kind", [*KEEPERS, *CLASSICS, TourGA, AntColony, TourHS])
@pytest.mark.parametrize("n", [2, 3, 8])
@pytest.mark.exhaustive(but_every=3)
def test_tiny_tours_failures_constraints_and_lost_points(kind, n):
    class Troubled(type(get_problem("tour"))):
        def _evaluate(self, X, out, *args, **kwargs):
            super()._evaluate(X, out)
            out["F"][X[:, 0] == 2] = np.nan
            out["G"] = X[:, 0] - X[:, -1]

    problem = Troubled(get_problem("tour", n_var=n).distances)
    problem.n_ieq_constr, rng = 1, np.random.default_rng(0)
    algorithm = set_up(problem, kind(6), 200)
    while algorithm.has_next():
        batch = algorithm.ask()
        told = batch[rng.permutation(len(batch))[: max(len(batch) - 2, 1)]]
        algorithm.tell(infills=algorithm.evaluator.eval(problem, told))
    assert are_orderings([best := algorithm.result().X])
    assert best[0] < best[-1]


def test_pymoos_flow_shop_and_its_operators():
    operators = {"crossover": ox.OrderCrossover(), "mutation": inversion.InversionMutation()}
    for given in ({}, operators, {"crossover": erx.EdgeRecombinationCrossover()}):
        result = solve(create_random_flowshop_problem(5, 10, seed=1), Ensemble(20, **given), 400)
        assert are_orderings(result.pop.get("X"))
    solve(problem := Places(), Ensemble(12, **operators))
    assert are_orderings(problem.seen)
    with pytest.raises(ValueError, match="which SBX would not keep"):
        solve(Places(vtype="permutation"), Ensemble(crossover=sbx.SBX()))
    with pytest.raises(ValueError, match=r"sampling must hold orderings.*row 0 is \[1, 1, 2\]"):
        solve(Places(n_var=3, vtype="permutation"), Ensemble(sampling=[[1, 1, 2]]))


class FromZero(Repair):
    def _do(self, problem, X, **kwargs):
        return np.array([np.roll(x, -x.argmin()) for x in X])


def test_a_repair_and_a_space_that_runs_out():
    problem = Places(vtype="permutation")
    solve(problem, Ensemble(12, repair=FromZero(), eliminate_duplicates=True), 500)
    assert len(problem.seen) == len({tuple(x) for x in problem.seen if x[0] == 0}) == 120


@pytest.mark.parametrize(
    ("problem", "move"),
    [
        (Cities(40, 0), "swap"),
        (Assignment(25, 0), "reverse"),
        (Tardiness(40, 0), "reverse"),
        (FlowShop(30, 0), "rejoin"),
    ],
    ids=["neighbours", "positions", "precedence", "flow shop"],
)
@pytest.mark.exhaustive
def test_competing_moves_beat_the_wrong_one(problem, move):
    together, alone = (
        np.median([solve(problem, Ensemble(**moves), 3000, seed=seed).F for seed in range(3)])
        for moves in ({}, {"moves": move})
    )
    assert together < alone


class Subset(Problem):
    """Exactly 4 of 20, which only the operators know."""

    def __init__(self, n_obj=1):
        super().__init__(n_var=20, n_obj=n_obj)

    def _evaluate(self, X, out):
        assert X.dtype == bool
        assert (X.sum(axis=1) == 4).all()
        out["F"] = (X @ np.column_stack([np.arange(20), (np.arange(20) - 9) ** 2]))[:, : self.n_obj]


class Four(Sampling):
    def _do(self, problem, n_samples, random_state=None, **kwargs):
        return random_state.random((n_samples, 20)).argsort(axis=1) < 4


class FourOfBoth(Crossover):
    def __init__(self):
        super().__init__(2, 1)

    def _do(self, problem, X, random_state=None, **kwargs):
        keys = X.sum(axis=0) + random_state.random(X[0].shape)
        return (keys >= np.sort(keys, axis=1)[:, -4:-3])[None]


class Trade(Mutation):
    def _do(self, problem, X, random_state=None, **kwargs):
        for x in X:
            x[[random_state.choice(np.flatnonzero(side)) for side in (x, ~x)]] = False, True
        return X


@pytest.mark.parametrize("n_obj", [1, 2])
@pytest.mark.parametrize(
    "options",
    [
        {"crossover": FourOfBoth(), "mutation": Trade(), "eliminate_duplicates": True},
        {"mutation": Trade(), "sampling": np.arange(20)[None] > 15},
        {"mating": Mating(RandomSelection(), FourOfBoth(), Trade())},
    ],
    ids=["both", "one, from a single point", "a mating"],
)
@pytest.mark.exhaustive
def test_only_a_users_own_operators_make_points(options, n_obj):
    result = solve(Subset(n_obj), Ensemble(20, **{"sampling": Four(), **options}), 1500)
    assert np.atleast_2d(result.F)[:, 0].min() <= 7  # The least is 0 + 1 + 2 + 3.
    assert result.algorithm.evaluator.n_eval == 1500


def test_the_users_operators_get_further_than_in_pymoos_ga():
    class Inversion(inversion.InversionMutation):
        pass

    own = {
        "sampling": rnd.PermutationRandomSampling(),
        "crossover": ox.OrderCrossover(),
        "mutation": Inversion(),
    }
    ours, theirs = (
        np.median([solve(Cities(30, 0), kind(100, **own), 2000, seed=s).F for s in range(3)])
        for kind in (Ensemble, GA)
    )
    assert ours < 0.9 * theirs


@pytest.mark.parametrize("name", ["crossover", "mutation", "selection", "mating", "survival"])
@pytest.mark.every_algorithm
@pytest.mark.exhaustive(but_every=7)
def test_an_operator_is_checked_or_refused_with_the_algorithms_that_take_it(cls, name):
    if (cls.__name__, name) == ("ClassicDE", "crossover"):  # It is the name of an option there.
        with pytest.raises(ValueError, match="must be one of 'bin'"):
            cls(**{name: Trade()})
    elif name not in inspect.signature(cls).parameters:
        with pytest.raises(TypeError, match="use Composed or Ensemble"):
            cls(**{name: Trade()})
    else:
        with pytest.raises(TypeError, match=f"{name} must be an instance"):
            cls(**{name: Trade})


WHOLE = {"vtype": float, "repair": RoundingRepair()}


@pytest.mark.parametrize(
    "options",
    [
        *(
            {"crossover": one}
            for one in (sbx.SBX(eta=3), pcx.PCX(), spx.SPX(), expx.ExponentialCrossover())
        ),
        *({"mutation": one} for one in (pm.PM(eta=5), gauss.GaussianMutation())),
        {
            "sampling": rnd.BinaryRandomSampling(),
            "crossover": hux.HUX(),
            "mutation": bitflip.BitflipMutation(),
        },
        {"sampling": rnd.BinaryRandomSampling(), "crossover": pntx.TwoPointCrossover()},
        {
            "sampling": rnd.IntegerRandomSampling(),
            "crossover": sbx.SBX(**WHOLE),
            "mutation": pm.PM(**WHOLE),
        },
        {
            "crossover": ux.UX(),
            "selection": TournamentSelection(binary_tournament),
            "survival": RankAndCrowding(),
        },
        {
            "mating": Mating(TournamentSelection(binary_tournament), sbx.SBX(), pm.PM()),
            "n_offsprings": 5,
        },
        {"crossover": ux.UX(), "survival": ConstrRankAndCrowding()},
    ],
    ids=range(12),
)
def test_pymoos_operators_join_as_one_more_move(options, monkeypatch):
    made = []
    monkeypatch.setattr(
        Mating,
        "do",
        lambda *args, real=Mating.do, **kwargs: made.append(args[3]) or real(*args, **kwargs),
    )
    problem = Bowls(n_var=8, n_ieq_constr=1)
    result = solve(problem, Ensemble(20, **options), 1000)
    assert 20 < sum(made) < 700  # On bits, five other moves have at least 6% each.
    assert result.CV.max() == 0
    assert 0 <= np.min(problem.seen) <= np.max(problem.seen) <= 1


FLIP, INVERT = {"mutation": bitflip.BitflipMutation()}, {"mutation": inversion.InversionMutation()}


@pytest.mark.parametrize(
    ("declared", "options", "dtype"),
    [
        ({"vtype": float}, {**FLIP, "sampling": rnd.BinaryRandomSampling()}, bool),
        ({"vtype": int}, FLIP, bool),
        ({"vtype": float, "xu": 9}, {"mutation": pm.PM(**WHOLE)}, int),
        ({}, INVERT, float),
        ({"vtype": float, "xu": 5}, INVERT, float),
        ({"xu": 5}, {**INVERT, "sampling": rnd.FloatRandomSampling()}, float),
        ({}, {**INVERT, "sampling": rnd.BinaryRandomSampling()}, bool),
    ],
)
def test_operators_show_the_type_of_the_variables(declared, options, dtype):
    solve(problem := Bowls(n_var=6, **declared), Ensemble(20, **options), 400)
    seen = np.array(problem.seen)
    assert seen.dtype == dtype
    assert (seen <= problem.xu).all()


def test_operators_that_do_not_fit_the_bounds():
    solve(problem := Places(xl=1, xu=6), Ensemble(12, **INVERT))
    assert are_orderings(problem.seen, first=1)
    with pytest.raises(ValueError, match="OrderCrossover is for orderings"):
        solve(Bowls(n_var=6), Ensemble(crossover=ox.OrderCrossover()))
    with pytest.raises(ValueError, match="BitflipMutation is for bits"):
        solve(Bowls(xu=5), Ensemble(**FLIP))


def test_a_mixed_mating_and_a_genetic_algorithms_parts():
    problem = model({"x": (0, 1), "c": ["a", "b"]}, minimize="y")(lambda x, c: x + (c == "a"))
    mating = MixedVariableMating(eliminate_duplicates=MixedVariableDuplicateElimination())
    assert solve(problem, Ensemble(10, mating=mating)).F == pytest.approx(0, abs=1e-3)
    parts = {
        "selection": TournamentSelection(comp_by_cv_and_fitness),
        "survival": FitnessSurvival(),
    }
    assert solve(get_problem("g1"), Ensemble(20, **parts), 2000).F < -10


class Worst(Selection):
    def _do(self, problem, pop, n_select, n_parents, **kwargs):
        return np.full((n_select, n_parents), pop.get("F")[:, 0].argmax())


class Eldest(Survival):
    def _do(self, problem, pop, n_survive=None, **kwargs):
        return pop[:n_survive]


def test_a_selection_chooses_every_parent_and_a_survival_every_member():
    problem = Bowls(n_var=10)
    algorithm = Ensemble(10, moves="probe", selection=Worst(), survival=Eldest())
    result = minimize(problem, algorithm, ("n_eval", 100), seed=1)
    first, later = np.split(np.array(problem.seen), [10])
    assert {tuple(x) for x in result.pop.get("X")} == {tuple(x) for x in first}
    assert ((later != first[problem.values(first)[:, 0].argmax()]).sum(axis=1) == 1).all()


def test_a_selection_finds_the_survivals_notes_on_the_first_population():
    selection = TournamentSelection(spea2.spea_binary_tournament)
    algorithm = Ensemble(20, selection=selection, survival=spea2.SPEA2Survival())
    assert len(solve(Bowls(), algorithm, 400).F) == 20


def test_variables_that_are_objects_are_refused_by_name():
    class Words(Sampling):
        def _do(self, problem, n_samples, **kwargs):
            return np.full((n_samples, 1), "word", object)

    with pytest.raises(ValueError, match="arbitrary objects"):
        solve(Problem(n_var=1), Ensemble(sampling=Words(), mutation=Trade()))
