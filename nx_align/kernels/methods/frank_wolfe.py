"""The steps of Frank-Wolfe that NumPy would take with temporary arrays."""

import cython

if not cython.compiled:
    from ..common.kinds import Floats, Floats2D, Ints, MutableFloats2D


def blend(old: MutableFloats2D, new: Floats2D, step: float) -> None:
    """Move `old` towards `new`, in one pass and without a third matrix."""
    with cython.nogil:
        for i in range(old.shape[0]):
            for j in range(old.shape[1]):
                old[i, j] += step * (new[i, j] - old[i, j])


def add_entries(
    total: MutableFloats2D, indptr: Ints, indices: Ints, values: Floats, factor: float
) -> None:
    """Add a multiple of a sparse matrix to a dense one."""
    with cython.nogil:
        for i in range(len(indptr) - 1):
            for e in range(indptr[i], indptr[i + 1]):
                total[i, indices[e]] += factor * values[e]
