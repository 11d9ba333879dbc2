"""Score pairs under the current anchors, and find each node's most similar."""

import numpy as np
import scipy.sparse as sp

from ...assignment.pruning import best_of_rows
from ...core.matchings import inverse_matching
from ...core.numerics.product import bounded_product
from ...core.runtime.threads import Threads
from ...core.sparse import entries_at, entry_rows, from_rows, kept_entries, with_values
from ...core.typing import Floats, Ints, Mask
from ...kernels import methods as kernels
from .buckets import Buckets
from .similarity import Similarity

# Around the anchors, a node chooses among at most this many others.
WIDTH = 48
# It passes over those with less than this share of the best one's votes.
LEAST_SHARE = 0.4


class Scorer:
    """The similarity for one set of anchors, given as a matching; or a part `alone`."""

    def __init__(
        self, similarity: Similarity, trusted: Ints, alone: str | None = None
    ) -> None:
        anchors = np.flatnonzero(trusted >= 0)
        partners = trusted[anchors]
        parts, (first, second) = similarity.with_anchors(anchors, partners, alone)
        self._data = parts, first, second
        self._graphs, self._trusted = similarity.graphs, trusted
        self.shape = len(first.types), len(second.types)

    def pairs(self, rows: Ints, columns: Ints) -> sp.csr_array:
        """Return the similarity of the listed pairs, without those that have none."""
        scores = self.scores(rows, columns)
        return sp.csr_array(
            (scores[scores > 0], (rows[scores > 0], columns[scores > 0])), self.shape
        )

    def top(
        self, buckets: Buckets, free: list[Mask], k: int, threads: Threads
    ) -> sp.csr_array:
        """Return each free column's `k` most similar free rows, in nearby buckets."""
        best, tops = (
            np.full((self.shape[1], k), -1, np.int32),
            np.zeros((self.shape[1], k)),
        )
        touching = buckets.touching

        def members(side: int, among: Ints) -> Ints:
            order, starts = buckets.orders[side], buckets.starts[side]
            nodes = np.concatenate([order[starts[b] : starts[b + 1]] for b in among])
            nodes = nodes[free[side][nodes]]
            # By type, so that the kernel passes over the other types in whole runs.
            return nodes[self._graphs[side].types[nodes].argsort(kind="stable")]

        def compare(start: int, stop: int) -> None:
            scratch = self._scratch()
            for i in range(start, stop):
                nearby = touching.indices[
                    slice(*touching.indptr[busy[i] : busy[i] + 2])
                ]
                columns, rows = members(1, busy[i : i + 1]), members(0, nearby)
                kernels.top_similar(columns, rows, *self._data, *scratch, best, tops)

        costs = buckets.comparisons
        busy = np.flatnonzero(costs)
        threads.balanced(compare, costs[busy])
        columns, slots = np.nonzero(best >= 0)
        return sp.csr_array(
            (tops[columns, slots], (best[columns, slots], columns)), self.shape
        )

    def shared(self, matching: Ints) -> Floats:
        """Return how many anchors adjoin both nodes of each row's pair."""
        A, B = (graph.skeleton for graph in self._graphs)
        rows, partners = entry_rows(A), self._trusted[A.indices]
        kept = entries_at(B, matching[rows], partners)
        return np.bincount(rows, kept, len(matching)).astype(np.float64)

    def around_anchors(
        self, free: list[Mask], k: int, threads: Threads
    ) -> sp.csr_array:
        """Score each free column with the `k` free rows that share most of its anchors.

        The shared anchors are counted as a cosine, so that hubs do not always win.
        """
        (A, B), (n1, n2) = (graph.skeleton for graph in self._graphs), self.shape
        is_anchor = self._trusted >= 0
        ours = kept_entries(A, is_anchor[entry_rows(A)] & free[0][A.indices])
        ours.data = 1 / np.sqrt((A @ is_anchor)[ours.indices])
        owners = inverse_matching(self._trusted, n2)
        near = kept_entries(B, free[1][entry_rows(B)] & (owners[B.indices] >= 0))
        theirs = from_rows(near.data, owners[near.indices], near.indptr, n1)
        types = [graph.types for graph in self._graphs]
        is_typed = types[0].any()

        def best(votes: sp.csr_array, span: slice) -> sp.csr_array:
            if is_typed:
                votes.data *= (
                    types[0][votes.indices] == types[1][span][entry_rows(votes)]
                )
            votes = best_of_rows(votes, k)
            rows, most = entry_rows(votes), np.zeros(votes.shape[0])
            np.maximum.at(most, rows, votes.data)
            keep = (votes.data > 0) & (votes.data >= LEAST_SHARE * most[rows])
            scores = np.zeros(votes.nnz)
            scores[keep] = self.scores(votes.indices[keep], span.start + rows[keep])
            return kept_entries(with_values(votes, scores), scores > 0)

        return bounded_product(theirs, ours, WIDTH, best, threads).T.tocsr()

    def scores(self, rows: Ints, columns: Ints) -> Floats:
        """Return the similarity of each pair, or -1 if it has no data."""
        scores = np.empty(len(rows))
        rows, columns = rows.astype(np.int32), columns.astype(np.int32)
        kernels.score_pairs(rows, columns, *self._data, *self._scratch(), scores)
        return scores

    def _scratch(self) -> tuple[Floats, Floats]:
        parts = self._data[0]
        return np.zeros(len(parts.of_column)), np.zeros(len(parts.jaccard_shares))
