"""Distances in fronts that are too large to compare all pairs of points."""

import math

import numpy as np
from scipy.spatial import KDTree

from harmoo.kernels.arrays import Indices, Matrix, Vector
from harmoo.kernels.compiled import kernel

#: Up to this many points, the libraries are quicker than loading a kernel.
SMALL = 2000


def igd_distances(tree: KDTree, reference: Matrix) -> tuple[Vector, Vector]:
    """Each reference point's least distance to the tree's points: plain, and where they are worse.

    moocore compares all pairs. Here the points are in blocks of neighbours, and a block is passed
    over if even its best corner is no nearer than what has been found.
    """
    distances, nearest = tree.query(reference)
    found = (np.maximum(tree.data[nearest] - reference, 0) ** 2).sum(axis=1)
    points, size = tree.data[tree.indices], math.isqrt(tree.n)
    corners = np.minimum.reduceat(points, np.arange(0, len(points), size))
    _lower(found, np.ascontiguousarray(reference), points, corners, size)
    return distances, np.sqrt(found)


@kernel
def _lower(found: Vector, reference: Matrix, points: Matrix, corners: Matrix, size: int) -> None:
    for i in range(len(reference)):
        for block in range(len(corners) if found[i] > 0 else 0):
            square = 0.0
            for k in range(reference.shape[1]):
                square += max(corners[block, k] - reference[i, k], 0.0) ** 2
            if square < found[i]:
                for j in range(block * size, min((block + 1) * size, len(points))):
                    square = 0.0
                    for k in range(reference.shape[1]):
                        square += max(points[j, k] - reference[i, k], 0.0) ** 2
                    found[i] = min(found[i], square)


def pairs_within(tree: KDTree, radius: float) -> int:
    """`tree.count_neighbors(tree, radius)`, whose boxes are too loose for points on a surface."""
    points, edges, lows, highs = tree.data[tree.indices], np.array([0, tree.n]), [], []
    # The tree's halves, level by level: those of box b are 2b + 1 and 2b + 2.
    while True:
        lows.append(np.minimum.reduceat(points, edges[:-1]))
        highs.append(np.maximum.reduceat(points, edges[:-1]))
        if np.diff(edges).max() <= 32:
            break
        edges = np.union1d(edges, (edges[:-1] + edges[1:]) // 2)
    sizes = [np.diff(edges[:: 2**level]) for level in reversed(range(len(lows)))]
    boxes = np.stack([np.vstack(lows), np.vstack(highs)])
    return int(
        _count(np.ascontiguousarray(points.T), boxes, np.concatenate(sizes), edges, radius**2)
    )


@kernel
def _count(axes: Matrix, boxes: Matrix, sizes: Indices, edges: Indices, limit: float) -> int:
    total, waiting, first_leaf, squares = 0, [(0, 0)], len(sizes) // 2, np.empty(32)
    while waiting:
        a, b = waiting.pop()
        least, most, ways = 0.0, 0.0, 1 + (a != b)
        for k in range(len(axes)):
            least += max(boxes[0, a, k] - boxes[1, b, k], boxes[0, b, k] - boxes[1, a, k], 0.0) ** 2
            most += max(boxes[1, a, k] - boxes[0, b, k], boxes[1, b, k] - boxes[0, a, k]) ** 2
        if most <= limit:
            total += ways * sizes[a] * sizes[b]
        elif least <= limit and a < first_leaf:
            for left in (2 * a + 1, 2 * a + 2):
                for right in range(max(2 * b + 1, left), 2 * b + 3):
                    waiting.append((left, right))
        elif least <= limit:
            start, count = edges[b - first_leaf], sizes[b]
            for i in range(edges[a - first_leaf], edges[a - first_leaf + 1]):
                squares[:] = 0.0
                for k in range(len(axes)):
                    others, own = axes[k, start : start + count], axes[k, i]
                    for j in range(count):
                        squares[j] += (others[j] - own) ** 2
                for j in range(count):
                    total += ways * (squares[j] <= limit)
    return total
