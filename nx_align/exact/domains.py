"""Set up the search on bitset domains, and restart it."""

import numpy as np
import scipy.sparse as sp

from ..core.runtime.deadline import check_deadline
from ..core.sparse import entry_rows
from ..core.typing import Ints
from ..kernels import exact as kernels
from .effort import Effort
from .labelled import Labelled, Rules

# The bitsets may take this many bytes. Larger problems are left to plain backtracking.
MOST_BYTES = 2**28
# Supplemental graphs join nodes that have at least this many common neighbours.
COMMON = 1, 2, 3
# They are left out if the target has more paths of two edges.
MOST_PATHS = 4_000_000


def fits_in_memory(pattern: Labelled, target: Labelled) -> bool:
    """Return whether the bitsets are small enough."""
    n1, n2 = len(pattern.colours), len(target.colours)
    return (n1 * n1 + (len(COMMON) + 1) * n2) * (n2 // 8 + 8) <= MOST_BYTES


class Domains:
    """A search that can start again, keeping what it has refuted at its root."""

    def __init__(
        self,
        pattern: Labelled,
        target: Labelled,
        rules: Rules,
        after: Ints,
        preferred: Ints,
        effort: Effort,
    ) -> None:
        self._given, self._effort = (pattern, target, rules), effort
        n1, n2, width = (
            len(pattern.colours),
            len(target.colours),
            len(target.colours) // 64 + 1,
        )
        paths = max(np.sum(g.degrees.astype(np.int64) ** 2) for g in (pattern, target))
        ours, theirs = (
            _graphs(g, bool(paths <= MOST_PATHS)) for g in (pattern, target)
        )
        related, rows = _orders(after), np.zeros((len(theirs), n2, width), np.uint64)
        for g, (A, B) in enumerate(zip(ours, theirs, strict=True)):
            check_deadline()
            related[entry_rows(A), A.indices] |= 1 << g
            bits = np.uint64(1) << (B.indices & 63).astype(np.uint64)
            np.add.at(rows[g].ravel(), entry_rows(B) * width + (B.indices >> 6), bits)
        self._rng, self._degrees = np.random.default_rng(0), target.degrees
        self.board = b = kernels.Board(
            related,
            rows,
            np.zeros((n1, n1, width), np.uint64),
            np.zeros((n1, n1), np.int32),
            np.arange(n1, dtype=np.int32),
            np.zeros(n1, np.int32),
            preferred.copy(),
            1 + pattern.degrees / (2 * pattern.degrees.max() + 1),
            1.0 * target.degrees,
            np.zeros((2, width), np.uint64),
            np.zeros(n1, np.int32),
            np.zeros(n1 + 2, np.int32),
        )
        sequences = map(_sequences, (ours, theirs))
        effort.finish(kernels.fill_domains, b, *self._given, *sequences, b)
        self._possible = kernels.all_different(b, 0)

    def step(self, found: Ints) -> int:
        """Search for one slice, writing embeddings into `found`."""
        if not self._possible:
            return kernels.NONE_LEFT
        state = *self._given, self.board, found
        return self._effort.step(kernels.search_domains, self.board, *state)

    def restart(self) -> None:
        """Go back to the root, and favour images of high degree in a new random order.

        An image is twice as likely to come first for each further neighbour (Archibald
        et al., CPAIOR 2019).
        """
        self.board.depth, self.board.is_new = 0, 1
        self.board.preferred[:] = -1  # they have had their chance
        noise = self._rng.gumbel(size=len(self._degrees))
        self.board.appeal[:] = self._degrees * np.log(2) + noise


def _graphs(graph: Labelled, supplemental: bool) -> list[sp.csr_array]:
    n = len(graph.colours)
    A = sp.csr_array(
        (np.ones(len(graph.indices), np.int32), graph.indices, graph.indptr), (n, n)
    )
    if not supplemental:
        return [A]
    paths = sp.csr_array(A @ A)
    paths.data[entry_rows(paths) == paths.indices] = 0
    return [A, *(sp.csr_array(paths >= count) for count in COMMON)]


def _sequences(graphs: list[sp.csr_array]) -> kernels.Sequences:
    counts, degrees = [], []
    for A in graphs:
        check_deadline()
        counts.append(own := np.diff(A.indptr))
        keys = np.sort(entry_rows(A).astype(np.int64) * len(own) - own[A.indices])
        degrees.append(-keys % len(own))
    indptr = np.cumsum(np.concatenate([[0], *counts]), dtype=np.int32)
    return kernels.Sequences(indptr, np.concatenate(degrees, dtype=np.int32))


def _orders(after: Ints) -> np.ndarray:
    """Mark every two nodes whose images are ordered, directly or by way of others."""
    related = np.zeros((len(after),) * 2, np.uint8)
    nodes = np.flatnonzero(after >= 0)
    earlier = after[nodes]
    while len(nodes):
        related[earlier, nodes], related[nodes, earlier] = kernels.HIGHER, kernels.LOWER
        nodes, earlier = nodes[after[earlier] >= 0], after[earlier][after[earlier] >= 0]
    return related
