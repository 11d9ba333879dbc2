"""Simulated annealing on the real costs, with moves that follow the edges.

A swap of two partners cannot move a ring or a branch, since it first breaks more edges
than it mends. So a move, as in seed and extend, makes one pair and goes on to pair the
neighbours whose edges that has broken. The best beginning of that chain is kept.
"""

from functools import partial

import numpy as np
import scipy.sparse as sp

from ...core.matchings import inverse_matching
from ...core.runtime.randomness import new_state
from ...core.runtime.threads import Threads
from ...core.typing import Ints
from ...kernels import editing as kernels
from .tables import Tables

# The temperature falls between these shares of the usual saving on a link.
HOT, COLD = 0.33, 0.1
# Work in one call of the kernel, so that a timeout and Ctrl-C are prompt.
WORK_PER_CALL = 2_000_000
LEAST_STEPS = 8


class Annealing:
    """Runs of annealing on one problem."""

    def __init__(self, tables: Tables, rng: np.random.Generator) -> None:
        self._shape, self._rng = tables.shape, rng
        savings = tables.link_savings
        nodes = np.maximum(tables.node_savings, kernels.FORBIDDEN)
        self._savings = kernels.Savings(
            np.pad(nodes, ((0, 0), (0, 1))),
            savings,
            _links(tables.first),
            _links(tables.second),
            np.pad(tables.second.toarray(), (0, 1)),
            tables.roots >= 0,
        )
        usual = savings.max(axis=1)[tables.first.data]
        if not usual.any():
            usual = np.diff(np.unique(nodes[nodes > kernels.FORBIDDEN]))
        self._unit = float(np.median(usual[usual > 0])) if usual.any() else 1.0

    def runs(self, starts: list[Ints], work: int, threads: Threads) -> list[Ints]:
        """Anneal from each start, and return the best matching that each run met.

        If time runs out, that is the best so far.
        """
        steps = max(work // WORK_PER_CALL, LEAST_STEPS)
        chains = list(map(self._chain, starts))
        for temperature in self._unit * np.geomspace(HOT, COLD, steps):
            try:
                walk = partial(
                    kernels.anneal, self._savings, temperature, work // steps
                )
                threads.map(walk, chains)
            except TimeoutError:
                break
        blank = self._shape[1]
        return [np.where(c.best < blank, c.best, np.int32(-1)) for c in chains]

    def _chain(self, start: Ints) -> kernels.Chain:
        n1, n2 = self._shape
        partners = np.where(start < 0, n2, start).astype(np.int32)
        return kernels.Chain(
            partners,
            np.append(inverse_matching(start, n2), np.int32(-1)),
            partners.copy(),
            0.0,
            np.zeros(n1, np.bool_),
            np.empty((kernels.LONGEST, 3), np.int32),
            new_state(self._rng),
        )


def _links(matrix: sp.csr_array) -> kernels.Links:
    return kernels.Links(matrix.indptr, matrix.indices, matrix.data)
