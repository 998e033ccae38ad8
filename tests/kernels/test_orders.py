"""The textbook's worked examples, which count from 1, and slow versions of the kernels."""

import itertools

import numpy as np
import pytest

from harmoo.algorithms.ensemble.methods import order_moves as moves
from harmoo.algorithms.ensemble.methods.edge_costs import EdgeCosts
from harmoo.kernels.orders import ants, codings, crossovers, edits, starts
from harmoo.kernels.orders.harmony import improvise_orders, improvise_tour


def tour(digits):
    return np.array(list(map(int, digits))) - 1


def digits(order):
    return "".join(str(city + 1) for city in order)


def symmetric(*rows):
    D = np.zeros((len(rows) + 1,) * 2)
    D[np.triu_indices(len(D), 1)] = np.concatenate(rows)
    return D + D.T


def length(D, order):
    return D[order, np.roll(order, -1)].sum()


def edges(order):
    return {frozenset(pair) for pair in zip(order, np.roll(order, -1), strict=True)}


FIVE = symmetric([3, 2, 9, 3], [5, 8, 11], [4, 6], [10])
RNG = np.random.default_rng


def test_greedy_starts():
    assert digits(starts.nearest_neighbour(FIVE, RNG(0), start=0)) == "13425"
    assert digits(starts.nearest_neighbour(FIVE, RNG(0), start=1)) == "21345"
    assert (length(FIVE, tour("13425")), length(FIVE, tour("21345")) - FIVE[4, 1]) == (28, 19)
    assert min(length(FIVE, np.array(order)) for order in itertools.permutations(range(5))) == 24
    # The edges 1-2 and 1-5 tie.
    found = {frozenset(edges(starts.shortest_edge(FIVE, RNG(seed)))) for seed in range(20)}
    assert found == {frozenset(edges(tour(order))) for order in ("13425", "13452")}
    # From 1-3 come 2 and 5, at 3 from city 1, and then 4: between 2 and 3, for 7 more.
    assert {length(FIVE, starts.insertion(FIVE, RNG(seed))) for seed in range(9)} == {24}


def test_a_random_start_draws_in_inverse_proportion_to_cost():
    rng = RNG(0)
    second = [starts.nearest_neighbour(FIVE, rng, True, start=0)[1] for _ in range(3000)]
    weights = 1 / FIVE[0, 1:]
    assert np.bincount(second)[1:] / 3000 == pytest.approx(weights / weights.sum(), abs=0.025)


@pytest.mark.parametrize("start", starts.STARTS.values())
def test_starts_follow_one_way_streets(start):
    D = np.full((6, 6), 9.0)
    D[range(6), np.roll(range(6), -1)] = 1
    assert length(D, start(D, RNG(0))) <= (6 if start is not starts.insertion else 22)
    assert sorted(start(D * 0, RNG(0), True)) == list(range(6))


def test_crossovers():
    a, b = tour("923845617"), tour("452187693")
    assert [digits(crossovers.order(*two, 3, 6)) for two in ((a, b), (b, a))] == [
        "217845693",
        "923187645",
    ]
    # The segments map 4 to 8 to 1, and 5 to 7.
    assert digits(crossovers.partially_matched(a, b, 3, 6)) == "172845693"
    a, b = tour("234561"), tour("452163")
    assert digits(crossovers.cycle(a, b, 3)) == "432561"
    chosen = np.isin(range(6), [0, 2, 3])
    assert [digits(crossovers.order_based(*two, chosen)) for two in ((a, b), (b, a))] == [
        "432561",
        "245163",
    ]
    assert digits(crossovers.inver_over(a, b, 4)) == "634521"  # 2 follows 5, round the end.
    assert digits(crossovers.ordinal(tour("526143"), tour("123456"), 2)) == "521346"


def test_codings():
    assert digits(codings.to_adjacency(tour("124385967"))) == "248397156"
    assert digits(codings.from_ordinal(tour("524121"))) == "526143"
    assert digits(codings.to_ordinal(tour("526143"))) == "524121"
    a, b = tour("31245"), tour("41253")
    shared = codings.to_precedence(a) & codings.to_precedence(b)
    assert list(map(digits, np.argwhere(shared))) == ["12", "15", "25", "45"]
    part = np.array([True, True, True, False, False])
    for seed in range(9):
        assert codings.to_precedence(crossovers.intersection(a, b, RNG(seed)))[shared].all()
        child = crossovers.union(a, b[::-1], part, RNG(seed))
        assert (digits(child[part[child]]), digits(child[~part[child]])) == ("312", "54")


def test_crossovers_that_follow_edges():
    a, b = tour("13425"), tour("12345")
    for seed in range(20):
        for child, choose in (
            (
                crossovers.heuristic(a, b, FIVE, RNG(seed)),
                lambda k, city, two: min(two, key=FIVE[city].item),
            ),
            (crossovers.alternating_edges(a, b, RNG(seed)), lambda k, city, two: two[k % 2]),
        ):
            for k, city in enumerate(child[:-1]):
                wanted = choose(k, city, [codings.to_adjacency(parent)[city] for parent in (a, b)])
                assert child[k + 1] == wanted or wanted in child[:k]


@pytest.mark.parametrize(
    ("edit", "arguments", "expected"),
    [
        (edits.invert, (1, 4), "1674523"),
        (edits.displace, (3, 1, 1), "1754623"),
        (edits.displace, (3, 2, 1), "1765423"),
        (edits.displace, (1, 2, 4), "1762543"),
        (edits.exchange, (0, 4), "6547123"),
    ],
)
def test_mutations(edit, arguments, expected):
    edit(order := tour("1547623"), *arguments)
    assert digits(order) == expected


@pytest.mark.parametrize("n", [2, 3, 4, 9])
def test_everything_makes_orderings(n):
    rng, made = RNG(n), []
    D, memory = rng.random((n, n)), rng.random((40, n)).argsort(axis=1)
    for a, b in itertools.pairwise(memory.copy()):
        made += [
            child
            for kind in crossovers.CROSSOVERS
            for child in crossovers.cross(a, b, kind, rng, D)
        ]
        made += [
            crossovers.interleaved(memory[:3], rng),
            improvise_tour(memory, D, rng.random((n, 3)), 0.8, 0.3),
        ]
        for kind in edits.MUTATIONS:
            edits.mutate(changed := a.copy(), kind, rng)
            assert (changed != a).any()
            made.append(changed)
    made += list(improvise_orders(memory, 99, 0.9, 0.3, rng))
    for move, costs in itertools.product(
        range(len(moves.ORDER_MOVES)), (D.reshape(-1, 1), np.empty((0, 1)))
    ):
        draws = rng.random((40, moves.N_DRAWS))
        made += list(
            moves.vary(
                memory, memory[::-1].copy(), np.full(40, move), draws, costs, np.ones((40, 1))
            )
        )
    assert (np.sort(made, axis=1) == np.arange(n)).all()


def test_a_harmony_follows_the_memory_or_the_nearest_city():
    memory, draws = np.array([tour("14253")]), RNG(0).random((5, 3))
    draws[0] = 0
    assert edges(improvise_tour(memory, FIVE, draws, 1.0, 0.0)) == edges(memory[0])
    assert digits(improvise_tour(memory, FIVE, draws, 1.0, 1.0)) == "13425"
    assert (improvise_orders(memory, 5, 1.0, 0.0, RNG(0)) == memory).all()


def test_ants_draw_by_weight_and_leave_pheromone():
    tau, draws = np.ones((5, 5)), RNG(0).random((4000, 5, 2))
    tau[0, 1], draws[:, 0], sight = 2, 0, starts.floored(FIVE) ** -1.0
    second = ants.walk(tau, sight, draws, np.array([2.0, 0, 0, 0]), True)[:, 1]
    weights = np.array([4 / 3, 1 / 2, 1 / 9, 1 / 3])
    assert np.bincount(second)[1:] / 4000 == pytest.approx(weights / weights.sum(), abs=0.02)
    tau = np.ones((5, 5))
    [greedy] = ants.walk(tau, sight, draws[:1], np.array([1.0, 1, 0.1, 0.5]), True)
    assert digits(greedy) == "13425"
    assert (tau[2, 0], tau[0, 4], tau[0, 1]) == (0.95, 0.95, 1)
    ants.deposit(tau, np.array([greedy, greedy]), np.array([1.0, 2.0]), False)
    assert (tau[0, 2], tau[2, 0]) == (3.95, 0.95)


def test_the_costs_of_neighbours_are_learnt_from_lengths_alone():
    rng, n = RNG(0), 8
    D = symmetric(*(rng.random(k) for k in range(n - 1, 0, -1)))
    costs, parents = EdgeCosts(n, 1), rng.random((600, n)).argsort(axis=1)
    children = parents.copy()
    for child in children:
        edits.mutate(child, "inversion", rng)
    changes = [[length(D, b) - length(D, a)] for a, b in zip(parents, children, strict=True)]
    costs.learn(parents, children, np.array(changes), rng)
    learnt = costs.table.reshape(n, n)
    misses = [length(D - learnt - learnt.T, order) for order in rng.random((20, n)).argsort(axis=1)]
    assert np.ptp(misses) < 1e-6
