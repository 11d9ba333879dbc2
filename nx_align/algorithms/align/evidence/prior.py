"""Evidence from listed pairs: the ``prior`` and ``init``.

Scores have no known unit, so only their order is used. Pairs are grouped into bands
that double in size, and the share of the true pairs in each band is learned.
"""

from collections.abc import Iterator
from typing import Self

import numpy as np
import scipy.sparse as sp

from ....assignment.pruning import best_of_rows
from ....core.graph import with_values
from ....core.problem import Problem
from ....core.typing import Floats, Ints
from .source import BelievedPairs, Clue

# The share of the true pairs that a list is first taken to hold.
FIRST_TRUST = 0.5
MOST_TRUST = 0.99
# The top band holds one pair for this many nodes.
NODES_PER_TOP_PAIR = 16
# At first a pair's chance falls with this power of its rank. Above 1, the best pairs
# keep most of the trust however long the list is.
RANK_DECAY = 1.5
# How many believed pairs the first shares are worth.
GUESS_WEIGHT = 20.0
# Only so many of a row's pairs count; in a dense prior the rest say next to nothing.
MOST_PAIRS_PER_ROW = 256
# So many of a row's pairs are proposed as candidates; edges may bring up the others.
LEADERS = 12
# A prior is centred if that gives it this many times as many mutually best pairs.
CLEARLY_MORE = 1.25


def sources(problem: Problem, doubt: float) -> Iterator[tuple[Clue, "ListedPairs"]]:
    """Yield a source for the prior, and one for the pairs to start from."""
    if problem.prior is not None:
        yield Clue("prior"), ListedPairs(_without_offsets(problem.prior), doubt)
    if problem.init is not None:
        yield Clue("init"), ListedPairs.of_matching(problem.init, problem.g2.n, doubt)


class ListedPairs:
    """Scored pairs in bands, and the share of the true pairs in each band."""

    def __init__(self, scores: sp.csr_array, doubt: float) -> None:
        scores = best_of_rows(above_the_rest(scores), MOST_PAIRS_PER_ROW)
        _, which, counts = np.unique(
            -scores.data, return_inverse=True, return_counts=True
        )
        top = max(scores.shape[0] / NODES_PER_TOP_PAIR, 1)
        rank = np.cumsum(counts) - counts / 2
        octave = np.floor(np.log2(np.maximum(rank / top, 1)))
        band = np.unique(octave, return_inverse=True)[1]
        self.bands = with_values(scores, band[which].astype(np.int32) + 1)
        self.sizes = np.bincount(band, counts)
        guess = self.sizes / np.maximum(np.cumsum(self.sizes), top) ** RANK_DECAY
        guess *= FIRST_TRUST * doubt / (guess.sum() or 1)
        self.guess = np.minimum(guess, doubt * self.sizes / scores.shape[0])
        self.shares, self.parameters = self.guess, len(self.sizes)
        self.leaders = best_of_rows(scores, LEADERS)

    @classmethod
    def of_matching(cls, matching: Ints, n2: int, doubt: float) -> Self:
        """List the pairs of a matching, all alike."""
        rows = np.flatnonzero(matching >= 0)
        entries = np.ones(len(rows)), (rows, matching[rows])
        return cls(sp.csr_array(entries, shape=(len(matching), n2)), doubt)

    @property
    def trust(self) -> float:
        """The share of the true pairs that are listed."""
        return min(float(self.shares.sum()), MOST_TRUST)

    @property
    def gains(self) -> sp.csr_array:
        """The log ratio between each pair and one that is not listed."""
        n1, n2 = self.bands.shape
        ratios = self.shares / self.sizes * n1 * n2 / (1 - self.trust)
        gains = np.r_[0, np.log1p(ratios)].astype(np.float32)
        return with_values(self.bands, gains[self.bands.data])

    def log_ratios(self, rows: Ints, columns: Ints) -> Floats:
        """Return the log likelihood ratio of each pair; NaN if its row lists none."""
        ratios = self.gains[rows, columns] + np.log1p(-self.trust)
        return np.where(np.diff(self.bands.indptr)[rows] > 0, ratios, np.nan)

    def learn(self, pairs: BelievedPairs) -> None:
        """Count the believed pairs in each band, less those that chance puts there."""
        rows, columns, weights = pairs
        if not self.bands.nnz:
            return
        counts = np.bincount(self.bands[rows, columns], weights, len(self.sizes) + 1)
        by_chance = (
            (1 - self.trust) * self.sizes / np.prod(self.bands.shape, dtype=float)
        )
        found = counts[1:] * self.shares / (self.shares + by_chance)
        self.shares = (found + GUESS_WEIGHT * self.guess) / (
            weights.sum() + GUESS_WEIGHT
        )


def above_the_rest(scores: sp.csr_array) -> sp.csr_array:
    """Return how far each pair scores above the lowest, listed or not."""
    lowest = scores.data.min() if _is_full(scores) else 0
    above = with_values(scores, np.maximum(scores.data - lowest, 0)).copy()
    above.eliminate_zeros()
    return above


def _is_full(scores: sp.csr_array) -> bool:
    return 0 < scores.nnz == scores.shape[0] * scores.shape[1]


def _without_offsets(scores: sp.csr_array) -> sp.csr_array:
    """Centre the rows and columns of a dense prior, if some nodes outscore all others.

    That shows in few pairs being the best of both their row and their column.
    """
    if not _is_full(scores):
        return scores

    def mutual(matrix: Floats) -> int:
        chosen = matrix.argmax(axis=0)[matrix.argmax(axis=1)]
        return int((chosen == np.arange(len(matrix))).sum())

    plain = scores.data.reshape(scores.shape)
    centred = plain / (np.abs(plain).max() or 1)
    for axis in 0, 1:
        centred -= centred.mean(axis=axis, keepdims=True)
    clearer = mutual(centred) > CLEARLY_MORE * (mutual(plain) + 1)
    return with_values(scores, centred.ravel()) if clearer else scores
