"""Keep each row's best few entries, so that a sparse problem stays small."""

import numpy as np
import scipy.sparse as sp

from ..core.sparse import kept_entries
from ..core.typing import Floats, Ints, Mask
from ..kernels import assignment as kernels

__all__ = ["among_the_best", "best_of_rows"]


def best_of_rows(scores: sp.csr_array, count: int) -> sp.csr_array:
    """Return the `count` largest entries of each row; ties go by position."""
    if np.diff(scores.indptr).max(initial=0) <= count:
        return scores
    return kept_entries(scores, among_the_best(scores.indptr, scores.data, count))


def among_the_best(indptr: Ints, values: Floats, count: int) -> Mask:
    """Return which entries those are, given the arrays of the matrix."""
    keep, best = np.zeros(len(values), np.bool_), np.empty(count, np.int32)
    rows = indptr.astype(np.int32, copy=False), values.astype(np.float64, copy=False)
    kernels.mark_best(*rows, best, keep)
    return keep
