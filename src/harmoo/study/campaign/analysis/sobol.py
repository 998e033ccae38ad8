"""Total Sobol indices, by the estimator of Jansen (1999) on the design of Saltelli et al. (2010).

`scipy.stats.sobol_indices` takes no groups of columns, which a mixture's shares are.
"""

from collections.abc import Callable, Sequence

import numpy as np

from harmoo.kernels.arrays import Indices, Matrix, Vector


def total_indices(
    f: Callable[[Matrix], Vector], A: Matrix, B: Matrix, groups: Sequence[Indices]
) -> Vector:
    """For each group of columns, the share of the variance that is left if only that is unknown.

    `A` and `B` are independent samples of the inputs. With interactions, the shares sum to over 1.
    """
    f_A, f_B, squares = f(A), f(B), []
    for columns in groups:
        A_B = A.copy()
        A_B[:, columns] = B[:, columns]
        squares.append(np.mean((f_A - f(A_B)) ** 2))
    return np.array(squares) / (2 * (np.var([f_A, f_B]) or 1.0))
