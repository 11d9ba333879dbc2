"""Approximate matching by entropic scaling, then greedy rounding."""

import numpy as np
import scipy.sparse as sp

from ..core.sparse import entry_rows, with_values
from ..core.typing import Floats, Ints
from .greedy import greedy_matching

__all__ = ["sinkhorn_matching", "sinkhorn_scaling"]

# The temperature, as a share of the median of the rows' best scores.
SOFTNESS = 0.05
STEPS = 20


def sinkhorn_scaling(
    scores: sp.csr_array, temperature: float, steps: int
) -> sp.csr_array:
    """Scale ``exp(scores / temperature)`` towards row and column sums of at most 1.

    Each row and column has a slack entry of score 0, so no full matching is needed.
    The work is in the log domain, and the result is too.
    """
    logits, rows, columns = (
        scores.data / temperature,
        entry_rows(scores),
        scores.indices,
    )
    row_logs, column_logs = np.zeros(scores.shape[0]), np.zeros(scores.shape[1])
    for _ in range(steps):
        row_logs = _log_one_plus_sum(logits - column_logs[columns], rows, len(row_logs))
        column_logs = _log_one_plus_sum(
            logits - row_logs[rows], columns, len(column_logs)
        )
    return with_values(scores, logits - row_logs[rows] - column_logs[columns])


def sinkhorn_matching(scores: sp.csr_array) -> Ints:
    """Match the positive entries greedily, after scaling has priced in their rivals."""
    positive = with_values(scores, np.maximum(scores.data, 0)).copy()
    positive.eliminate_zeros()
    if not positive.nnz:
        return greedy_matching(positive)
    starts = positive.indptr[:-1][np.diff(positive.indptr) > 0]
    typical = np.median(np.maximum.reduceat(positive.data, starts))
    return greedy_matching(sinkhorn_scaling(positive, SOFTNESS * typical, STEPS))


def _log_one_plus_sum(logs: Floats, groups: Ints, size: int) -> Floats:
    tops = np.zeros(size)
    np.maximum.at(tops, groups, logs)
    return tops + np.log(
        np.bincount(groups, np.exp(logs - tops[groups]), size) + np.exp(-tops)
    )
