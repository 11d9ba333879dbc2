"""Tell matchings apart, where a shuffle of twins makes no difference."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from ...core.numerics.groups import group_sizes
from ...core.typing import Ints, Mask

# Matchings are different answers if they differ in this share of their pairs.
DIFFERENT = 0.2
# More are seldom of use to the caller, and each is a whole result.
MOST_RIVALS = 3


class Twins:
    """A label that `rows` with the same neighbours share, and one for `columns`."""

    def __init__(self, rows: Ints, columns: Ints) -> None:
        self.rows, self.columns = rows, columns
        self._row_has_twin = group_sizes(rows) > 1
        # The last entry is for -1, which stands for no partner.
        self._column_has_twin = np.append(group_sizes(columns) > 1, True)

    def difference(self, first: Ints, second: Ints) -> Mask:
        """Return the rows of `first` whose pair is not in `second`, even shuffled."""
        differs = first != second
        rows = differs.nonzero()[0]
        among, ours = self._keyed(rows, first[rows])
        if len(among):
            theirs = np.sort(self._keyed(rows, second[rows])[1])
            theirs = np.append(theirs, np.iinfo(np.int64).max)
            differs[among] = theirs[theirs.searchsorted(ours)] != ours
        return differs

    def distinct(self, answer: Ints, others: Iterable[Ints]) -> list[Ints]:
        """Return the first few `others` that differ from the answer and each other."""
        kept = [answer]

        def is_new(matching: Ints) -> bool:
            new = all(self.difference(matching, m).mean() >= DIFFERENT for m in kept)
            kept.extend([matching] * new)
            return new

        return list(islice(filter(is_new, others), MOST_RIVALS))

    def _keyed(self, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        """Return the rows of pairs that a shuffle could bring about, and their keys."""
        among = self._row_has_twin[rows] | self._column_has_twin[columns]
        rows, columns = rows[among], columns[among]
        labels = np.where(columns < 0, 0, self.columns[columns] + 1)
        return rows, self.rows[rows].astype(np.int64) * (len(self.columns) + 1) + labels
