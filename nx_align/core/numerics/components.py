"""Principal components, of many short vectors or of a few long ones."""

import numpy as np

from ..typing import Floats

__all__ = ["principal_components"]

# A component with less than this share of the largest variance is rounding error.
NEGLIGIBLE = 1e-12


def principal_components(centred: Floats, count: int) -> tuple[Floats, Floats]:
    """Return up to `count` of the largest variances, rising, and their axes as columns.

    The eigenproblem is that of the shorter side of `centred`, which has a row for each
    vector. Where that side is the vectors, an axis without variance is zero.
    """
    n, dimensions = centred.shape
    is_wide = n < dimensions
    gram = centred @ centred.T if is_wide else centred.T @ centred
    variances, axes = (each[..., -count:] for each in np.linalg.eigh(gram / n))
    if is_wide:
        is_real = variances > NEGLIGIBLE * variances[-1]
        axes = centred.T @ axes / np.sqrt(n * np.where(is_real, variances, np.inf))
    return variances, axes
