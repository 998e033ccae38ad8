"""Objectives that fail, variables of every type, and arguments that are wrong."""

import warnings
from functools import partial

import numpy as np
import pytest
from classic_support import CLASSICS
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize
from support import ALGORITHMS, Bowls, afford, assert_sound_front, bowls_for, set_up, solve

from harmoo import HS, HSS, MOHS2, SAMOHS, FireflyGA, Frugal
from harmoo.classics import TLBO
from harmoo.problems import Portfolio, get_problem


@pytest.mark.parametrize(
    ("key", "value"), [("F", np.nan), ("F", np.inf), ("F", -np.inf), ("G", np.nan)]
)
@pytest.mark.parametrize("verbose", [False, True])
@pytest.mark.every_algorithm
@pytest.mark.exhaustive(but_every=7)
def test_failed_points_are_counted_in_one_warning(cls, key, value, verbose):
    class Holed(Bowls):
        def amend(self, X, out):
            out["G"] = -np.ones((len(X), self.n_ieq_constr))
            out[key][X[:, 0] < 0.3, -1] = value

    problem = bowls_for(cls, Holed, n_ieq_constr=int(key == "G"))
    with pytest.warns(UserWarning) as caught:
        result = solve(problem, cls(12), verbose=verbose)
    failed = sum(x[0] < 0.3 for x in problem.seen)
    assert [str(one.message).split(" of ")[0] for one in caught] == [str(failed)]
    assert caught[0].filename.endswith("support.py")
    assert (result.opt.get("X")[:, 0] >= 0.3).all()
    assert_sound_front(result)


@pytest.mark.parametrize("termination", [("n_eval", 300), None])
def test_every_point_fails(cls, termination):
    class Broken(Bowls):
        def values(self, X):
            return np.full((len(X), self.n_obj), np.nan)

    if cls is Frugal:  # It has no use for pymoo's default termination.
        termination = "n_eval", 20
    options = {"verbose": termination is not None, "return_least_infeasible": True}
    with pytest.warns(UserWarning, match="every point failed"):
        result = minimize(
            bowls_for(cls, Broken, n_ieq_constr=1), cls(12), termination, seed=1, **options
        )
    assert result.X is result.F is result.opt is None
    assert "NaN" in result.message


def test_nothing_is_feasible(cls):
    class Impossible(Bowls):
        def amend(self, X, out):
            out["G"] = 1 + X[:, 0]

    with pytest.warns(UserWarning, match="no feasible point"):
        result = solve(bowls_for(cls, Impossible, n_ieq_constr=1), cls(12))
    assert result.X is result.F is None
    assert "return_least_infeasible" in result.message
    result = solve(
        bowls_for(cls, Impossible, n_ieq_constr=1), cls(12), return_least_infeasible=True
    )
    assert result.CV.min() == 1 + min(x[0] for x in result.problem.seen)


@pytest.mark.every_algorithm
@pytest.mark.exhaustive(but_every=2)
def test_fixed_variables(cls):
    result = solve(bowls_for(cls, xl=np.array([1, 1, 1]), xu=np.array([3, 1, 5])), cls(12))
    assert {x[1] for x in result.problem.seen} == {1}
    assert solve(bowls_for(cls, xl=2, xu=2), cls(12)).opt.get("X").tolist() == [[2, 2, 2]]


@pytest.mark.parametrize("upper", [None, np.inf, np.nan, -1])
def test_bad_bounds_name_the_variable(cls, upper):
    with pytest.raises(ValueError, match=r"variable x\[1\]"):
        set_up(bowls_for(cls, n_var=2, xu=np.array([300, upper])), cls())
    with pytest.raises(ValueError, match="variable 'width'"):
        set_up(Problem(vars={"width": Real(bounds=(0, upper))}), cls())


def test_missing_or_miscounted_bounds(cls):
    with pytest.raises(ValueError, match=r"x\[0\] needs finite bounds, got none"):
        set_up(Problem(n_var=2), cls())
    with pytest.raises(ValueError, match="each of the 3 variables"):
        set_up(bowls_for(cls, xu=np.ones(2)), cls())


def test_integers_reach_both_ends(cls):
    result = solve(bowls_for(cls, xl=0, xu=9, vtype=int), cls(40))
    seen = np.array(result.problem.seen)
    assert seen.dtype.kind == result.X.dtype.kind == "i"
    assert set(seen.ravel()) == set(range(10))


class Mixed(ElementwiseProblem):
    def __init__(self, n_obj, options=None):
        variables = {"r": Real(bounds=(-1, 1)), "n": Integer(bounds=(2, 6)), "on": Binary()}
        if options:
            variables["pick"] = Choice(options=options)
        super().__init__(vars=variables, n_obj=n_obj)
        self.seen = []

    def _evaluate(self, x, out, *args, **kwargs):
        self.seen.append(x)
        cost = abs(x["n"] - 4) + x["on"] + (x.get("pick") == 1)
        out["F"] = [cost + x["r"] ** 2, cost + (x["r"] - 1) ** 2][: self.n_obj]


@pytest.mark.every_algorithm
@pytest.mark.exhaustive(but_every=2)
def test_mixed_variables(cls):
    result = solve(bowls_for(cls, Mixed), cls(20), 2 * afford(cls, 300))
    assert {tuple(map(type, x.values())) for x in result.problem.seen} == {(float, int, bool)}
    assert all(
        x["n"] == 4 and not x["on"]
        for x in result.opt.get("X")[[np.argmin(result.opt.get("F").sum(axis=1))]]
    )
    assert_sound_front(result)


@pytest.mark.every_algorithm
@pytest.mark.exhaustive(but_every=2)
def test_choices_arrive_as_given_or_are_refused(cls):
    problem = bowls_for(cls, Mixed, options=[1, "x"])
    if "choice" not in cls.variable_types:
        with pytest.raises(ValueError, match=r"Choice variable 'pick'.*SAMOHS"):
            solve(problem, cls(12))
        return
    plain = solve(problem, cls(12))
    assert {repr(x["pick"]) for x in problem.seen} == {"1", "'x'"}
    watched = solve(problem, cls(12), callback=lambda algorithm: algorithm.pop)
    np.testing.assert_array_equal(plain.F, watched.F)


@pytest.mark.parametrize("pop_size", [8, 100])
@pytest.mark.no_duplicates
def test_a_small_grid_is_evaluated_once_and_the_run_ends(cls, pop_size):
    problem = bowls_for(cls, n_var=2, xl=0, xu=5, vtype=int)
    result = solve(problem, cls(pop_size, eliminate_duplicates=True), 1000)
    assert len(problem.seen) == len({tuple(x) for x in problem.seen}) == 36
    assert "Every point" in result.message


@pytest.mark.parametrize("pop_size", [2, 3])
@pytest.mark.parametrize(("n_var", "unit"), [(1, 1), (3, 0), (3, 1e-12), (3, 1e12)])
def test_small_and_degenerate_cases_raise_no_warning(cls, pop_size, n_var, unit):
    class Scaled(Bowls):
        def values(self, X):
            return unit * super().values(X)

    with warnings.catch_warnings(action="error"):
        assert_sound_front(
            solve(bowls_for(cls, Scaled, n_var=n_var), cls(pop_size), afford(cls, 120))
        )


def test_the_largest_float_as_a_penalty(cls):
    class Walled(Bowls):
        def values(self, X):
            return np.where(X[:, :1] < 0.3, np.finfo(float).max, super().values(X))

    with warnings.catch_warnings(action="error"):
        assert_sound_front(solve(bowls_for(cls, Walled), cls(12)))


def test_an_objective_that_spoils_its_input_does_no_harm(cls):
    class Rude(Bowls):
        def amend(self, X, out):
            X[:] = 99

    assert_sound_front(solve(bowls_for(cls, Rude), cls(12)))


@pytest.mark.parametrize("cls", [cls for cls in ALGORITHMS if not cls.one_objective])
def test_bits_and_portfolios(cls):
    bits = solve(get_problem("zdt5"), cls(20), afford(cls, 400))
    assert bits.X.dtype == bool
    assert_sound_front(bits)
    weights = Portfolio().weights(solve(Portfolio(), cls(20), afford(cls, 400)).X)
    assert ((weights > 0).sum(axis=1) == 4).all()


@pytest.mark.parametrize("cls", [cls for cls in ALGORITHMS + CLASSICS if cls.one_objective])
def test_one_objective_algorithms_refuse_several(cls):
    with pytest.raises(ValueError, match=r"one objective.*SAMOHS"):
        solve(Bowls(), cls())


def test_what_cannot_fit_in_memory_is_refused(cls):
    huge = cls(n_offsprings=10**11) if cls is Frugal else cls(10**11)
    for algorithm, n_var in ((huge, 3), (cls(10**6), 10**6)):
        with pytest.raises(ValueError, match=r"estimated [\d,.]+ GB|at most 500 variables"):
            solve(bowls_for(cls, n_var=n_var), algorithm)


def test_mistakes_in_construction(cls):
    with pytest.raises(TypeError, match="'popsize'; did you mean 'pop_size'"):
        cls(popsize=50)
    with pytest.raises(ValueError, match=r"pop_size.*got 0; use 2 or more"):
        cls(pop_size=0)
    with pytest.raises(TypeError, match=r"has its own moves|must be an instance"):
        cls(selection="best")


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: MOHS2(hmcr=95), "hmcr is a probability from 0 to 1, got 95; did you mean 0.95"),
        (lambda: MOHS2(par=float("nan")), "par is a probability"),
        (lambda: MOHS2(par="0.1"), "par must be a number"),
        (lambda: SAMOHS(normalize="no"), "normalize must be True or False"),
        (lambda: SAMOHS(sampling="lhs"), "sampling must be"),
        (lambda: FireflyGA(sweeps=0, generations=0, probes=0), "leave one stage on"),
        (lambda: solve(Bowls(), SAMOHS(sampling=np.ones((4, 2)))), "must have 3 columns"),
        (lambda: solve(Bowls(), SAMOHS(sampling=[[0, np.nan, 0]])), r"nan for x\[1\]"),
        (lambda: solve(Bowls(), SAMOHS(), 0), "n_eval must be 1 or more"),
        (lambda: minimize(Bowls(), SAMOHS(), ("n_gen", 0)), "n_gen must be 1 or more"),
        (lambda: HSS(20, n_new=19), "less than the 19 particles"),
        (lambda: solve(Bowls(1), HSS(20), n_centres=20), "n_centres must be less"),
        (lambda: solve(Bowls(1), HS(n_initial=30), pop_size=40), "n_initial .* use 40 or more"),
        (lambda: solve(Bowls(), FireflyGA(sweeps=0, probes=0), generations=0), "leave one stage"),
        (lambda: solve(Bowls(), MOHS2(), hmcr=95), "did you mean 0.95"),
        (lambda: solve(Bowls(xl=0.2, xu=0.8, vtype=int), SAMOHS()), "no whole number"),
    ],
)
def test_messages(attempt, message):
    with pytest.raises((TypeError, ValueError), match=message):
        attempt()


@settings(max_examples=15)
@given(
    bounds=st.lists(
        st.tuples(st.floats(-1e6, 1e6), st.sampled_from([0, 1e-9, 1, 7.5, 1e9])),
        min_size=1,
        max_size=5,
    ),
    vtype=st.sampled_from([float, int, bool]),
    n_obj=st.integers(1, 5),
    pop_size=st.integers(2, 15),
    seed=st.integers(0, 99),
)
def test_any_box_gives_legal_points_and_a_sound_front(cls, bounds, vtype, n_obj, pop_size, seed):
    lower, width = np.array(bounds).T
    lower = {float: lower, int: lower.round(), bool: 0 * lower}[vtype]
    upper = lower + (1 if vtype is bool else width)
    problem = Bowls(1 if cls.one_objective else n_obj, len(lower), lower, upper, vtype=vtype)
    result = solve(problem, cls(pop_size), afford(cls, 150), seed=seed)
    seen = np.array(problem.seen)
    assert seen.dtype == vtype
    assert ((lower <= seen) & (seen <= upper)).all()
    assert_sound_front(result)


def test_units_and_place_do_not_matter(cls):
    if cls is TLBO:  # Its published rule pulls toward the origin.
        cls = partial(TLBO, teaching_factor=1)
        cls.one_objective = True
    stretch, offset = np.array([1000.0, 1, 0.001]), np.array([1e6, -1e3, 5])

    class Moved(Bowls):
        def values(self, X):
            return super().values((X - offset) / stretch)

    def gap(problem, seed):
        F = solve(problem, cls(30), afford(cls, 1500), seed=seed).opt.get("F")
        return np.sqrt(F).sum(axis=1).mean()

    plain, moved = bowls_for(cls), bowls_for(cls, Moved, xl=offset, xu=offset + stretch)
    evals = 12 if cls is Frugal else 90  # Its fits amplify rounding from the second on.
    early = [np.array(solve(problem, cls(30), evals).problem.seen) for problem in (plain, moved)]
    np.testing.assert_allclose((early[1] - offset) / stretch, early[0], atol=1e-8)
    # Rounding parts the two runs in the end, so from there on only their quality can agree.
    gaps = [np.median([gap(problem, seed) for seed in range(3)]) for problem in (plain, moved)]
    assert gaps[1] == pytest.approx(gaps[0], abs=0.03)


def test_more_objectives_than_variables(cls):
    assert_sound_front(solve(Bowls(1 if cls.one_objective else 5, 1), cls(12), afford(cls, 1000)))


def test_violations_that_add_up_past_the_largest_float(cls):
    class Walled(Bowls):
        def amend(self, X, out):
            out["G"] = np.where(X[:, :2] < 0.3, np.finfo(float).max, -1)

    with warnings.catch_warnings(action="ignore", category=UserWarning):
        assert_sound_front(solve(bowls_for(cls, Walled, n_ieq_constr=2), cls(12)))
