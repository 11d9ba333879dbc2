"""Matchings as arrays: each row's column, or -1."""

import numpy as np

from .typing import Ints

__all__ = ["inverse_matching", "overruled", "restricted", "unpaired"]


def inverse_matching(matching: Ints, n: int) -> Ints:
    """Return, for each of `n` columns, the row that is matched to it, or -1."""
    inverse = np.full(n, -1, np.int32)
    rows = np.flatnonzero(matching >= 0)
    inverse[matching[rows]] = rows
    return inverse


def overruled(matching: Ints, seeds: Ints) -> Ints:
    """Return the `seeds`, and the pairs of `matching` that do not clash with them."""
    return np.where((seeds >= 0) | np.isin(matching, seeds), seeds, matching)


def unpaired(matching: Ints, n: int) -> tuple[Ints, Ints]:
    """Return the rows, and those of `n` columns, that `matching` leaves out."""
    free = matching < 0, inverse_matching(matching, n) < 0
    rows, columns = (np.flatnonzero(mask).astype(np.int32) for mask in free)
    return rows, columns


def restricted(matching: Ints, rows: Ints, columns: Ints, n: int) -> Ints:
    """Return a matching of `n` columns on some `rows` and `columns`, in that order."""
    return np.append(inverse_matching(columns, n), np.int32(-1))[matching[rows]]
