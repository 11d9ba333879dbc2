"""Give partners to the rows that a partial matching left out."""

import numpy as np

from ..core.problem import inverse_matching
from ..core.typing import Floats, Ints

__all__ = ["complete"]


def complete(
    matching: Ints, types1: Ints, types2: Ints, rank1: Floats, rank2: Floats
) -> Ints:
    """Extend `matching` until no type has free nodes on both sides.

    Within each type, free rows and free columns are paired in decreasing order of
    `rank1` and `rank2`, such as their degrees. Ties go by position.
    """
    rows = np.flatnonzero(matching < 0)
    columns = np.flatnonzero(inverse_matching(matching, len(types2)) < 0)
    rows = rows[np.lexsort((-rank1[rows], types1[rows]))]
    columns = columns[np.lexsort((-rank2[columns], types2[columns]))]
    row_types, column_types = types1[rows], types2[columns]
    place = np.arange(len(rows)) - np.searchsorted(row_types, row_types)
    place += np.searchsorted(column_types, row_types)
    fits = place < np.searchsorted(column_types, row_types, side="right")
    completed = matching.copy()
    completed[rows[fits]] = columns[place[fits]]
    return completed
