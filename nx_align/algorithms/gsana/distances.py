"""Breadth-first distances from many anchors.

SciPy searches from one source at a time and returns float64 for all nodes. Here 64
searches share each pass over the edges, one bit each, and a distance takes two bytes.
"""

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ...core.typing import Ints
from ...kernels import methods as kernels

BATCH = 64

Distances = NDArray[np.uint16]


def distances_from(
    skeleton: sp.csr_array, sources: Ints, targets: Ints | None = None
) -> Distances:
    """Return each target's distance, by default each node's, from `BATCH` sources."""
    n = skeleton.shape[0]
    slots = np.arange(n, dtype=np.int32)
    if targets is not None:
        slots = np.full(n, -1, np.int32)
        slots[targets] = np.arange(len(targets))
    shape = n if targets is None else len(targets), len(sources)
    out = np.full(shape, kernels.UNREACHABLE, np.uint16)
    bits, lists = np.zeros((3, n), np.uint64), np.empty((2, n + 1), np.int32)
    kernels.breadth_first(
        skeleton.indptr,
        skeleton.indices,
        sources.astype(np.int32),
        slots,
        bits,
        lists,
        out,
    )
    return out
