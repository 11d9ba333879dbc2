"""The one step of Frank-Wolfe that NumPy would take with a third matrix."""

import cython

if not cython.compiled:
    from ..common.kinds import Floats2D, MutableFloats2D


def blend(old: MutableFloats2D, new: Floats2D, step: float) -> None:
    """Move `old` towards `new`, in one pass and without a third matrix."""
    with cython.nogil:
        for i in range(old.shape[0]):
            for j in range(old.shape[1]):
                old[i, j] += step * (new[i, j] - old[i, j])
