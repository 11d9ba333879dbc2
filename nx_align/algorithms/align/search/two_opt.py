"""Local search on the gains of all swaps at once, where the pairs are few.

The gains are a few matrix products, which is quicker there than the chains of `swaps`.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ....core.problem import Problem
from ....core.sparse import entry_rows
from ....core.typing import Floats, Ints, Mask
from ....core.uncertainty import SURE
from ....kernels.alignment import IMPOSSIBLE
from ..model.likelihood import Fit, Model
from .swaps import SAMPLING_BETA, STRUCTURE_WEIGHT

# A matching that needs more swaps was no clear answer.
MOST_SWAPS = 8


class LocalOptimum(NamedTuple):
    """A matching, and ``softmax(gain of a swap)`` as the marginals of each row."""

    fit: Fit
    marginals: Floats
    own: Floats  # those of the matching's pairs

    @property
    def sure(self) -> Mask:
        """The rows that are not in doubt."""
        return self.own * self.fit.inlier > SURE


class SwapGains:
    """What it would gain to give each row each column, and its owner the row's own."""

    def __init__(self, problem: Problem, model: Model) -> None:
        self._edges, A, B = model.edges, problem.g1.skeleton, problem.g2.skeleton
        self._nodes = [np.arange(n, dtype=np.int32) for n in problem.shape]
        rows, columns = self._nodes
        of_nodes = model.nodes.table(rows, columns, STRUCTURE_WEIGHT).astype(np.float64)
        seeded = problem.seeds[model.seeded]
        of_nodes[model.seeded] = of_nodes[:, seeded] = IMPOSSIBLE
        of_nodes[model.seeded, seeded] = 0
        self._of_nodes, self._ends = of_nodes, (entry_rows(A), A.indices)
        self._entries = np.full(B.shape, -1)
        self._entries[entry_rows(B), B.indices] = np.arange(B.nnz)

    def __call__(self, matching: Ints) -> Floats:
        """Return the gains, at the sampler's temperature."""
        (rows, columns), (us, xs), entries = self._nodes, self._ends, self._entries
        of_edges = self._edges.table(rows, columns, matching)
        scores = self._of_nodes + SAMPLING_BETA * of_edges
        gains = scores - scores[rows, matching, None]
        gains[:, matching] += gains[:, matching].T
        # An edge between the two rows stays, although neither's score counts it.
        ours = np.flatnonzero(entries[matching[us], matching[xs]] >= 0)
        ends = matching[us[ours]], matching[xs[ours]]
        for v, y in ends, ends[::-1]:
            between = self._edges.rewards_at(ours, entries[v, y], us[ours], v)
            gains[us[ours], ends[1]] += SAMPLING_BETA * between
        return gains


def two_opt(problem: Problem, model: Model, matching: Ints) -> LocalOptimum:
    """Take the best swap while there is one that gains."""
    swap_gains, matching = SwapGains(problem, model), matching.copy()
    for left in reversed(range(MOST_SWAPS + 1)):
        gains = swap_gains(matching)
        u, v = np.unravel_index(gains.argmax(), gains.shape)
        if gains[u, v] < 1e-3 or not left:
            break
        matching[matching == v], matching[u] = matching[u], v
    marginals = softmax(gains, axis=1)
    own = marginals[np.arange(len(matching)), matching]
    return LocalOptimum(model.evaluate(matching), marginals, own)
