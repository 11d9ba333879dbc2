"""Greedy matching: the best remaining pair first. SciPy has none."""

import numpy as np
import scipy.sparse as sp

from ..core.sparse import entry_rows
from ..core.typing import Floats, Ints
from ..kernels import assignment as kernels

__all__ = ["greedy_among", "greedy_matching"]


def greedy_matching(scores: sp.csr_array) -> Ints:
    """Match the stored entries of `scores` in decreasing order; ties go by position.

    With non-negative scores the total is at least half of the best possible.
    """
    return greedy_among(entry_rows(scores), scores.indices, scores.data, scores.shape)


def greedy_among(
    rows: Ints, columns: Ints, scores: Floats, shape: tuple[int, int]
) -> Ints:
    """Do the same for a list of pairs."""
    order = (-scores).argsort(kind="stable")
    matching, taken = np.full(shape[0], -1, np.int32), np.zeros(shape[1], np.bool_)
    us, vs = (each[order].astype(np.int32, copy=False) for each in (rows, columns))
    kernels.take_in_order(us, vs, matching, taken)
    return matching
