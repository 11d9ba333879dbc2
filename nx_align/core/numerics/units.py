"""Take numbers out of their units, so that no sum or product leaves the floats."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ..sparse import with_values
from ..typing import Floats

__all__ = ["exponent", "magnitude", "mean_magnitude", "scaled", "unit_scaled"]


def magnitude(*arrays: np.ndarray) -> Any:
    """Return the largest absolute value in any of the arrays, or 1 if that is 0."""
    return max(np.abs(values).max(initial=0) for values in arrays) or 1


def unit_scaled(matrix: sp.csr_array) -> sp.csr_array:
    """Return the matrix divided by its `magnitude`."""
    return with_values(matrix, matrix.data / magnitude(matrix.data))


def exponent(values: Floats) -> int:
    """Return the power of two that the largest magnitude just reaches; 0 for none."""
    return int(np.frexp(magnitude(values))[1]) - 1


def scaled(values: Any, power: int) -> Any:
    """Return numbers, or a sparse matrix, times ``2 ** power``.

    That changes no digit, unless the result overflows to infinity or underflows.
    """
    if sp.issparse(values):
        return with_values(values, scaled(values.data, power))
    with np.errstate(over="ignore", under="ignore"):
        return np.ldexp(values, power)


def mean_magnitude(values: Floats) -> float:
    """Return the mean of the absolute values, or 1 if none is above 0."""
    power = exponent(values)
    total = np.abs(scaled(values, -power)).sum()
    return float(scaled(total / len(values), power)) if total else 1.0
