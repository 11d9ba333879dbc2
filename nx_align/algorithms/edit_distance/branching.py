"""Branch and bound, which proves the optimum of small problems in milliseconds.

The rows are placed in turn. What remains costs at least the best assignment in which
each pair pays for its links to the placed rows, and for half of those of its other
links that must be lost. Only non-negative costs are added up, so the result is exact to
rounding however they differ in size.
"""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from ...core.runtime.deadline import check_deadline
from ...core.typing import Ints
from ...kernels import editing as kernels
from .tables import Tables

# Assignments solved in one call of the kernel, so that a timeout and Ctrl-C are prompt.
STEPS_PER_CALL = 1000
# They are fewer with more nodes than this in both graphs.
SMALL = 32


class Branching:
    """A search for matchings that cost less than `ceiling`.

    Each lowers the ceiling, unless all `ties` are wanted.
    """

    def __init__(self, tables: Tables, ceiling: float, ties: bool = False) -> None:
        (n1, n2), first = tables.shape, tables.first.toarray()
        order: list[int] = []
        pull = np.count_nonzero(first, axis=1) / n1 + n1 * (tables.roots >= 0)
        # Roots come first, and then each row with the most links to earlier ones.
        for _ in range(n1):
            order.append(int(pull.argmax()))
            pull += first[order[-1]] > 0
            pull[order] = -1
        self._order, size = np.array(order), n1 + n2
        self._costs = kernels.Costs(
            tables.nodes[[*order, n1]],
            tables.links,
            np.ascontiguousarray(first[np.ix_(order, order)]),
            np.pad(tables.second.toarray(), (0, 1)),
            tables.roots[order],
        )
        self._tree = kernels.Tree(
            np.full(n1, -1, np.int32),
            np.zeros(n2 + 1, np.bool_),
            np.zeros(n1 + 1),
            np.empty((n1, n2 + 1)),
            np.full(n1, -1, np.int32),
            ceiling,
        )
        self._scratch = kernels.Scratch(
            np.empty((size, size)),
            np.empty(n2, np.int32),
            np.empty((2, 3, n1)),
            np.empty((3, size + 1)),
            np.empty((2, size + 1), np.int32),
            np.empty(size + 1, np.bool_),
        )
        self.complete, self._ties = False, ties
        self._steps = STEPS_PER_CALL * SMALL**3 // max(size, SMALL) ** 3 + 1

    def matchings(self, calls: int | None = None) -> Iterator[Ints]:
        """Yield the matchings, for so many `calls` or until `complete`."""
        tree = self._tree
        for _ in islice(count(), calls):
            check_deadline()
            tree.has_found = 0
            self.complete = kernels.branch(
                self._costs, tree, self._scratch, self._steps, self._ties
            )
            if tree.has_found:
                best = tree.best[np.argsort(self._order)]
                yield np.where(best < len(tree.taken) - 1, best, np.int32(-1))
            if self.complete:
                return
