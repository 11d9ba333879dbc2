"""The problem on candidate pairs, and the best matching seen so far.

Two candidates (u, v) and (x, y) make a *square* if u-x and v-y are both edges. With S
the matrix of squares, and x the 0/1 vector of matched candidates, the objective is
``prior @ x + x @ S @ x / 2``.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ...assignment.greedy import greedy_among
from ...assignment.pruning import among_the_best
from ...assignment.sparse import bounded_matching
from ...core.runtime.limits import require_memory
from ...core.runtime.threads import Threads
from ...core.sparse import entry_rows, from_rows, reverse_entries, with_values
from ...core.typing import Floats, Ints, Mask
from ...kernels import products as kernels
from ...kernels.methods import Candidates, objective

# The solvers hold about this many bytes for each square.
BYTES_PER_SQUARE = 120
# Greedy rounding looks at this many candidates of each node, which spares most of a
# sort.
GREEDY_CHOICES = 6
# The share of a dense prior that is listed is estimated from this many rows.
SAMPLED_ROWS = 100
# The squares that random candidates would make may be this many times the true number.
OVERESTIMATE = 2


def require_room(A: sp.csr_array, B: sp.csr_array, prior: Any) -> None:
    """Raise `MemoryError` at once if a dense `prior` would make too many squares."""
    if not hasattr(prior, "shape") or sp.issparse(prior) or len(prior.shape) != 2:
        return
    if prior.shape != (A.shape[0], B.shape[0]) or not prior.size:
        return
    sample = np.asarray(prior[:: len(prior) // SAMPLED_ROWS + 1])
    share = np.mean(sample != 0)
    _require_room(share**2 * A.nnz * B.nnz + share * prior.size)


def _require_room(squares: float) -> None:
    what = f"{squares:.2g} squares or more; list fewer pairs in prior"
    require_memory("aligning on candidates", BYTES_PER_SQUARE * squares, what)


class Squares:
    """Candidates and their squares.

    Attributes
    ----------
    pairs : csr_array
        The candidates, numbered as its entries, with what each is worth by itself: its
        prior, and a conserved loop.
    rows, columns : ndarray
        The two nodes of each candidate.
    candidates : Candidates
        The same, with their squares, for the kernels.
    best, best_value, best_scores
        The best matching that has been tried, as a mask of candidates; its objective;
        and the scores that it was rounded from.
    """

    def __init__(self, A: sp.csr_array, B: sp.csr_array, pairs: sp.csr_array) -> None:
        self.rows, self.columns = entry_rows(pairs), pairs.indices.astype(np.int32)
        loops = A.diagonal()[self.rows] * B.diagonal()[self.columns]
        self.pairs = pairs = with_values(pairs, pairs.data + loops)
        S = _squares(A, B, pairs, self.rows)
        mirror = reverse_entries(S)
        own, self._S = (self.rows, self.columns, pairs.data), S
        self.candidates = Candidates(*own, S.indptr, S.indices, S.data, mirror)
        self.best: Mask = np.zeros(pairs.nnz, np.bool_)
        self.best_value, self.best_scores = 0.0, pairs.data

    def round(self, scores: Floats) -> Mask:
        """Offer a greedy matching for `scores`, and return its candidates."""
        useful = among_the_best(self.pairs.indptr, scores, GREEDY_CHOICES)
        at = (useful & (scores > 0)).nonzero()[0]
        pairs = self.rows[at], self.columns[at], scores[at]
        return self.offer(greedy_among(*pairs, self.pairs.shape), scores)

    def solve(self, scores: Floats) -> tuple[Mask, float]:
        """Offer the `bounded_matching`, and return its candidates and its shortfall."""
        matching, shortfall = bounded_matching(with_values(self.pairs, scores))
        return self.offer(matching, scores), shortfall

    def gains(self, shares: Floats) -> Floats:
        """Return what each candidate would add, beside others chosen by `shares`."""
        return self.pairs.data + self._S @ shares

    def offer(self, matching: Ints, scores: Floats) -> Mask:
        """Return the candidates of `matching`, and remember it if it is a record."""
        chosen = np.empty(len(scores), np.bool_)
        value = objective(self.candidates, matching, chosen)
        if value > self.best_value:
            self.best, self.best_value, self.best_scores = chosen, value, scores.copy()
        return chosen


def _squares(
    A: sp.csr_array, B: sp.csr_array, pairs: sp.csr_array, rows: Ints
) -> sp.csr_array:
    """Count each candidate's squares, and then list them."""
    graphs = [kernels.Rows(M.indptr, M.indices, M.data) for M in (A, B, pairs)]
    ends, entry_at = (
        np.zeros(pairs.nnz + 1, np.int64),
        np.full(B.shape[0], -1, np.int32),
    )
    costs = np.diff(A.indptr)[rows] * (pairs.nnz / max(A.shape[0], 1))
    costs += np.diff(B.indptr)[pairs.indices]

    # Counting would take too long where there are far too many.
    listed = np.diff(pairs.indptr), np.bincount(pairs.indices, minlength=B.shape[0])
    ours, theirs = (
        n @ (M.sign() @ n * 1.0) for M, n in zip((A, B), listed, strict=True)
    )
    _require_room(ours * theirs / max(pairs.nnz, 1) ** 2 / OVERESTIMATE)

    def run(indices: Ints, weights: Floats) -> None:
        arrays: tuple[Any, ...] = *graphs, rows, entry_at, ends, indices, weights
        with Threads(1) as caller:  # in pieces, for Ctrl-C
            caller.balanced(
                lambda start, stop: kernels.list_squares(start, stop, *arrays), costs
            )

    run(np.zeros(0, np.int32), np.zeros(0))
    total = int(np.cumsum(ends, out=ends)[-1])
    _require_room(total)
    indices, weights = np.empty(total, np.int32), np.empty(total)
    if total:
        run(indices, weights)
    return from_rows(weights, indices, ends, pairs.nnz)
