"""Hashes of numbers, to tell exactly equal things from all others."""

import numpy as np
import scipy.sparse as sp

from ..typing import Hashes

__all__ = ["hashed", "row_sums"]


def hashed(*columns: np.ndarray) -> Hashes:
    """Return a hash of each row of numbers, by the finaliser of SplitMix64."""
    total = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        if column.dtype.kind == "f":
            column = (column.astype(np.float64) + 0.0).view(np.uint64)  # -0.0 is 0.0
        total += column.astype(np.uint64, copy=False)
        total += np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
            total ^= total >> np.uint64(shift)
            total *= np.uint64(factor)
        total ^= total >> np.uint64(31)
    return total


def row_sums(matrix: sp.csr_array, values: Hashes) -> Hashes:
    """Add up the `values` of each row's entries: a hash of them in any order."""
    totals = np.zeros(len(values) + 1, np.uint64)
    np.cumsum(values, out=totals[1:])
    return np.diff(totals[matrix.indptr])
