"""The textbook's exact figures, and its operators against slow, obvious versions."""

import itertools

import numpy as np
import pytest
from pytest import approx

from harmoo.kernels.box import Box
from harmoo.kernels.textbook import bit_models as models
from harmoo.kernels.textbook import selection
from harmoo.kernels.textbook.coding import Coding, from_gray, to_gray
from harmoo.kernels.textbook.migration import emigration_rates
from harmoo.kernels.textbook.opposites import opposites


def bits(text):
    return np.array([[bit == "1" for bit in row] for row in text.split()])


TWENTY = bits(
    "0000 0000 0001 0001 0010 0011 0110 0110 0111 1000 1001 1001 1100 1101 "
    "1110 1110 1110 1111 1111 1111"
)


def test_entropies_and_mimics_chain():
    rows = bits("000 000 100 110")
    assert models.entropies(rows) == approx([1, 0.811, 0], abs=5e-4)
    assert 1 - models.mutual_information(rows)[0, 1] == approx(0.689, abs=5e-4)
    assert models.tree_of("mimic", rows, None) == [(2, -1), (1, 2), (0, 1)]


def test_comits_chain_and_its_samples():
    shared = models.mutual_information(TWENTY)
    found = [shared[0, 1], shared[0, 2], shared[1, 2], *shared[:3, 3]]
    assert found == approx([0.1146, 0.0001, 0.2727, 0.0073, 0.0073, 0.0073], abs=5e-5)
    chain = models.chain(shared, 0)
    assert chain == [(0, -1), (1, 0), (2, 1), (3, 2)]
    made = models.sample_tree(TWENTY, chain, 400_000, 0.01, np.random.default_rng(0))
    for row, chance in (("0000", 0.1037), ("1110", 0.1785)):
        x, table = bits(row)[0].astype(int), models.chances(TWENTY, chain)
        ones = table[np.arange(4), [0, *x[:-1]]]
        assert np.where(x, ones, 1 - ones).prod() == approx(chance, abs=5e-5)
        assert (made == x).all(axis=1).mean() == approx(chance, abs=0.002)


def test_bmdas_forest():
    rows = bits("0001 0001 1000 1100")
    squares = models.chi_squares(rows)
    assert squares[0, 1:] == approx([4 / 3, 0, 4])
    assert models.forest(squares, np.arange(4), 3.84) == [(0, -1), (3, 0), (1, -1), (2, -1)]


def test_ecgas_costs():
    rows = bits("0000 0010 0011 1010 1101").astype(np.intp)
    single = models.block_costs(rows.T, np.ones(4, np.intp)).sum()
    codes = np.array([2 * rows[:, 0] + rows[:, 1], rows[:, 2], rows[:, 3]])
    merged = models.block_costs(codes, np.array([2, 1, 1])).sum()
    assert (single, merged) == approx((10.34 + 18.17, 12.92 + 16.56), abs=0.01)


def test_ecga_finds_linked_bits_and_keeps_them_together():
    rng = np.random.default_rng(0)
    rows = (rng.random((200, 3)) < 0.5)[:, [0, 1, 0, 2, 1, 0]]
    blocks = models.blocks_of(rows)
    assert np.unique(blocks, return_inverse=True)[1].tolist() == [0, 1, 0, 2, 1, 0]
    made = models.sample_blocks(rows, blocks, 100, rng)
    assert (made[:, [0, 1, 0, 3, 1, 0]] == made).all()


def test_gray_codes():
    assert to_gray(np.arange(8)).tolist() == [0, 1, 3, 2, 6, 7, 5, 4]
    numbers = np.random.default_rng(0).integers(2**52, size=100)
    assert (from_gray(to_gray(numbers)) == numbers).all()


@pytest.mark.parametrize("gray", [False, True])
def test_every_value_has_a_code(gray):
    box = Box(np.array([-1.0, 2]), np.array([6.0, 6]), np.array([False, True]))
    coding = Coding(box, np.arange(2), 3, gray)
    X = coding.decode(np.array(list(itertools.product([False, True], repeat=6))))
    assert set(map(tuple, X)) == set(itertools.product(range(-1, 7), range(2, 7)))
    assert (coding.decode(coding.encode(X)) == X).all()


def test_chances_of_selection():
    fitness = np.array([10.0, 5, 40, 15])
    assert selection.sigma_scaled(fitness) == approx([0.76, 0.60, 1.72, 0.92], abs=0.005)
    assert selection.linear_ranking(fitness, 2) == approx(np.array([1, 0, 3, 2]) / 6)
    assert selection.over_selection(fitness) == approx([0.2 / 3, 0.1 / 3, 0.8, 0.1])
    X = np.array([[0.0], [0.5], [3], [3]])
    assert selection.shared(fitness, X, 1) == approx([10 / 1.5, 5 / 1.5, 20, 7.5])
    assert selection.cleared(fitness, X, 1, 1).tolist() == [False, True, False, True]
    assert emigration_rates(np.arange(4), "linear") == approx([4 / 5, 3 / 5, 2 / 5, 1 / 5])


@pytest.mark.parametrize(
    ("kind", "chance"),
    [("opposite", 1 / 2), ("quasi-opposite", 9 / 16), ("quasi-reflected", 11 / 16)],
)
def test_the_chance_that_an_opposite_is_nearer(kind, chance):
    rng = np.random.default_rng(0)
    x, optimum = rng.random((2, 400_000))
    assert (abs(opposites(x, kind, rng) - optimum) < abs(x - optimum)).mean() == approx(
        chance, 0.005
    )


def test_super_and_modulo_opposites():
    U, rng = np.tile([0.2, 0.9], (1000, 1)), np.random.default_rng(0)
    assert opposites(U, "modulo", rng)[0] == approx([0.7, 0.4])
    beyond = opposites(U, "super", rng)
    assert [*beyond.min(axis=0), *beyond.max(axis=0)] == approx([0.8, 0, 1, 0.1], abs=0.002)
