"""Greedy matching: the best remaining pair first. SciPy has none."""

import numpy as np
import scipy.sparse as sp

from ..core.sparse import entry_rows
from ..core.typing import Ints
from ..kernels import assignment as kernels

__all__ = ["greedy_matching"]


def greedy_matching(scores: sp.csr_array) -> Ints:
    """Match the stored entries of `scores` in decreasing order; ties go by position.

    With non-negative scores the total is at least half of the best possible.
    """
    order = np.argsort(-scores.data, kind="stable")
    matching = np.full(scores.shape[0], -1, np.int32)
    taken = np.zeros(scores.shape[1], np.bool_)
    columns = scores.indices[order].astype(np.int32, copy=False)
    kernels.take_in_order(entry_rows(scores)[order], columns, matching, taken)
    return matching
