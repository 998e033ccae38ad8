"""The models of UMDA, MIMIC, COMIT, BMDA and ECGA (Simon, chapter 13), and samples from them.

The bits have one selected member a row.
A tree is a list of bits in the order of sampling, each with its parent, or -1 for a root.
"""

import numpy as np
from numpy.random import Generator
from scipy.special import entr

from harmoo.kernels.arrays import Indices, Mask, Matrix, Vector

Tree = list[tuple[int, int]]
#: Chi-square with one degree of freedom at 5%.
_DEPENDENT = 3.84


def _joint(bits: Mask) -> Matrix:
    """Entry `a, b, i, j`: the share of rows in which bit `i` is `a` and bit `j` is `b`."""
    sides = np.array([~bits, bits], float)
    shares: Matrix = sides.mT[:, None] @ sides[None] / len(bits)
    return shares


def entropies(bits: Mask) -> Vector:
    """Each bit's entropy."""
    p = bits.mean(axis=0)
    found: Vector = (entr(p) + entr(1 - p)) / np.log(2)
    return found


def mutual_information(bits: Mask) -> Matrix:
    """Of each pair of bits."""
    alone = entropies(bits)
    found: Matrix = alone[:, None] + alone - entr(_joint(bits)).sum(axis=(0, 1)) / np.log(2)
    return found


def chi_squares(bits: Mask) -> Matrix:
    """Pearson's statistic for each pair of bits."""
    p = np.array([1 - bits.mean(axis=0), bits.mean(axis=0)])
    expected = p[:, None, :, None] * p[None, :, None, :]
    terms = (_joint(bits) - expected) ** 2 / np.where(expected > 0, expected, np.inf)
    found: Matrix = len(bits) * terms.sum(axis=(0, 1))
    return found


def chain(merits: Matrix, root: int) -> Tree:
    """Add the unused bit `j` with the greatest `merits[last, j]`."""
    tree, is_used = [(root, -1)], np.arange(len(merits)) == root
    while len(tree) < len(merits):
        last = tree[-1][0]
        tree.append((int(np.where(is_used, -np.inf, merits[last]).argmax()), last))
        is_used[tree[-1][0]] = True
    return tree


def forest(merits: Matrix, roots: Indices, least: float = -np.inf) -> Tree:
    """Attach the unused bit of the greatest merit to any used one; under `least`, take a root."""
    best, parents = np.full(len(merits), -np.inf), np.full(len(merits), -1)
    is_used = np.zeros(len(merits), bool)
    unused_roots = iter(roots.tolist())
    tree = list[tuple[int, int]]()
    while len(tree) < len(merits):
        bit = int(best.argmax())
        if not tree or best[bit] < least:
            bit = next(root for root in unused_roots if not is_used[root])
            parents[bit] = -1
        tree.append((bit, int(parents[bit])))
        is_used[bit], best[bit] = True, -np.inf
        is_nearer = (merits[bit] > best) & ~is_used
        best[is_nearer], parents[is_nearer] = merits[bit, is_nearer], bit
    return tree


def tree_of(model: str, bits: Mask, rng: Generator) -> Tree:
    """The tree of "umda", "mimic", "comit", "comit-tree" or "bmda"."""
    if model == "umda" or bits.shape[1] == 0:
        return [(bit, -1) for bit in range(bits.shape[1])]
    if model == "bmda":
        return forest(chi_squares(bits), rng.permutation(bits.shape[1]), _DEPENDENT)
    alone, shared = entropies(bits), mutual_information(bits)
    if model == "comit-tree":
        return forest(shared, alone.argsort(kind="stable"))
    # A bit's entropy given another is its own, less what they share.
    return chain(shared - alone if model == "mimic" else shared, int(alone.argmin()))


def chances(bits: Mask, tree: Tree) -> Matrix:
    """For each node, the chance of a 1 if its parent is 0, and if it is 1."""
    children, parents = np.array(tree, np.intp).reshape(-1, 2).T
    own, given = bits[:, children], np.array([~bits[:, parents], bits[:, parents]]) & (parents >= 0)
    seen = given.sum(axis=1)
    shares = (given & own).sum(axis=1) / np.maximum(seen, 1)
    found: Matrix = np.where(seen, shares, own.mean(axis=0)).T
    return found


def sample_tree(bits: Mask, tree: Tree, count: int, margin: float, rng: Generator) -> Mask:
    """New rows. No chance is nearer to 0 or 1 than `margin`."""
    table = chances(bits, tree).clip(margin, 1 - margin)
    is_one = rng.random((len(tree), 1, count)) < table[..., None]
    made = np.zeros((bits.shape[1], count), bool)
    for (bit, parent), (if_zero, if_one) in zip(tree, is_one, strict=True):
        made[bit] = if_zero if parent < 0 else np.where(made[parent], if_one, if_zero)
    return made.T


def block_costs(codes: Indices, sizes: Indices) -> Vector:
    """ECGA's bits for each block's table and members. `codes` has a row for each block."""
    rows = codes.shape[1]
    # Each row's pattern is counted by its place among the block's sorted patterns.
    ordered = np.sort(codes, axis=1)
    is_new = np.ones(codes.shape, bool)
    is_new[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    runs = np.cumsum(is_new) - 1
    entropy = -np.log2(np.bincount(runs)[runs] / rows).reshape(codes.shape).mean(axis=1)
    costs: Vector = np.log2(rows + 1) * (2.0**sizes - 1) + rows * entropy
    return costs


def blocks_of(bits: Mask) -> Indices:
    """Each bit's block, after the best mergers that lower ECGA's cost."""
    rows, n = bits.shape
    codes, sizes, blocks = bits.T.astype(np.intp), np.ones(n, np.intp), np.arange(n)
    costs, gains = block_costs(codes, sizes), rows * mutual_information(bits) - np.log2(rows + 1)
    np.fill_diagonal(gains, 0)
    while gains.max(initial=0) > 1e-9:
        a, b = np.unravel_index(gains.argmax(), gains.shape)
        codes[a], sizes[a] = codes[a] << sizes[b] | codes[b], sizes[a] + sizes[b]
        costs[a], blocks[blocks == b] = costs[a] + costs[b] - gains[a, b], a
        merged = block_costs(codes[a] << sizes[:, None] | codes, sizes[a] + sizes)
        gains[a] = gains[:, a] = np.where(blocks == np.arange(n), costs[a] + costs - merged, 0)
        gains[b] = gains[:, b] = gains[a, a] = 0
    return blocks


def sample_blocks(bits: Mask, blocks: Indices, count: int, rng: Generator) -> Mask:
    """New rows, each block of which is that of a random row."""
    donors = rng.integers(len(bits), size=(count, bits.shape[1]))
    return bits[donors[:, blocks], np.arange(bits.shape[1])]
