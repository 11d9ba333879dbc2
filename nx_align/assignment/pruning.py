"""Keep each row's best few entries, so that a sparse problem stays small."""

import numpy as np
import scipy.sparse as sp

from ..core.sparse import entry_rows, with_values
from ..kernels import assignment as kernels

__all__ = ["best_of_rows"]


def best_of_rows(scores: sp.csr_array, count: int) -> sp.csr_array:
    """Return the `count` largest entries of each row; ties go by position."""
    sizes = np.diff(scores.indptr)
    if sizes.max(initial=0) <= count:
        return scores
    keep = (sizes <= count)[entry_rows(scores)]
    rows = np.flatnonzero(sizes > count).astype(np.int32)
    values = scores.data.astype(np.float64, copy=False)
    kernels.mark_best(
        rows, scores.indptr.astype(np.int32), values, np.empty(count, np.int32), keep
    )
    indptr = np.r_[0, np.cumsum(np.minimum(sizes, count))]
    kept = sp.csr_array((scores.data[keep], scores.indices[keep], indptr), scores.shape)
    return with_values(kept, kept.data)
