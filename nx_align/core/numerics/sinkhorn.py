"""Sinkhorn's scaling of a non-negative matrix towards given row and column sums."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

__all__ = ["sinkhorn"]

Rule = Callable[[np.ndarray], np.ndarray]


def sinkhorn(
    weights: np.ndarray | sp.sparray,
    columns: np.ndarray,
    steps: int,
    row_rule: Rule = np.reciprocal,
    column_rule: Rule = np.reciprocal,
    tolerance: float = 0.0,
) -> tuple[np.ndarray, np.ndarray]:
    """Return a factor for each row and each column, starting from those of `columns`.

    A step sets the rows' factors to `row_rule` of their sums under the columns'
    factors, and then the columns' likewise. The default rules make all sums 1, and a
    `tolerance` stops them once the root mean square error of a row's sum is within it.
    """
    rows, transposed = np.zeros(weights.shape[0]), weights.T
    for _ in range(steps):
        sums = weights @ columns
        if tolerance and np.square(sums * rows - 1).mean() <= tolerance**2:
            break
        rows = row_rule(sums)
        columns = column_rule(transposed @ rows)
    return rows, columns
