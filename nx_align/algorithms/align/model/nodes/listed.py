"""Evidence in the form of a list of likely pairs: of nodes, or of their values.

The pairs are grouped into bands, and the share of the true pairs in each is learned.
"""

import numpy as np
import scipy.sparse as sp

from .....assignment.pruning import best_of_rows
from .....core.fitted import ListTerm
from .....core.numerics.groups import group_means, group_sizes
from .....core.sparse import entries_at, entry_rows, one_hot, with_values
from .....core.typing import Floats, Ints
from .source import RARE, BelievedPairs

MOST_TRUST = 0.99
# How many believed pairs the first shares are worth.
GUESS_WEIGHT = 20.0
# This many of a row's pairs are proposed as candidates; edges may bring up the others.
LEADERS = 12


class ListedPairs:
    """Pairs of keys in bands, and the share of the true pairs in each band.

    Parameters
    ----------
    scores : csr_array
        Keys of the first graph by keys of the second; larger is likelier.
    bands : ndarray
        The band of each entry of `scores`, from 0 up.
    chances : ndarray
        For each entry, a first guess at the probability that it joins true pairs.
    keys : list of two arrays
        Each node's key, or -1 if the list has no say on it.
    """

    def __init__(
        self, scores: sp.csr_array, bands: Ints, chances: Floats, keys: list[Ints]
    ) -> None:
        self.keys = keys
        self._counts = [int((each >= 0).sum()) or 1 for each in keys]
        ours, theirs = (
            np.bincount(each[each >= 0], minlength=size)
            for each, size in zip(keys, scores.shape, strict=True)
        )
        holders = ours[entry_rows(scores)], theirs[scores.indices]
        # Of the nodes with two keys, so many can pair up, each in so many ways.
        room, ways = np.minimum(*holders), np.maximum(np.maximum(*holders), 1)
        self.bands = with_values(scores, bands.astype(np.int32) + 1)
        self.sizes = np.maximum(np.bincount(bands, room), 1)
        self.guess = np.bincount(bands, room * chances) / self._counts[0]
        typical = group_means(bands, chances)
        self._factors = chances / typical / ways  # within a band, the guess holds
        self.shares, self.parameters = self.guess, len(self.sizes)
        self._leaders = best_of_rows(scores, LEADERS)

    @property
    def trust(self) -> float:
        """The share of the true pairs that are listed."""
        return min(float(self.shares.sum()), MOST_TRUST)

    @property
    def gains(self) -> sp.csr_array:
        """The log ratio between each pair and one that is not listed."""
        ratios = self.shares / self._by_chance()
        gains = np.log1p(ratios[self.bands.data - 1] * self._factors)
        return with_values(self.bands, gains.astype(np.float32))

    def log_ratios(self, rows: Ints, columns: Ints) -> Floats:
        """Return the log likelihood ratio of each pair; NaN if its row lists none."""
        ours, theirs = self.keys[0][rows], self.keys[1][columns]
        ratios = entries_at(self.gains, ours, theirs) + np.log1p(-self.trust)
        listing = np.append(np.diff(self.bands.indptr) > 0, False)[ours]
        return np.where(listing & (theirs >= 0), ratios, np.nan)

    def learn(self, pairs: BelievedPairs) -> None:
        """Count the believed pairs in each band, less those that chance puts there."""
        ours, theirs = self.keys[0][pairs.rows], self.keys[1][pairs.columns]
        weights = pairs.weights * (ours >= 0) * (theirs >= 0)
        bands = entries_at(self.bands, ours, theirs).astype(np.intp)
        genuine = -np.expm1(-entries_at(self.gains, ours, theirs))
        found = np.bincount(bands, weights * genuine, len(self.sizes) + 1)[1:]
        self.shares = (found + GUESS_WEIGHT * self.guess) / (
            weights.sum() + GUESS_WEIGHT
        )

    def term(self) -> ListTerm:
        """Return what has been learned, for a result to keep."""
        return ListTerm(self.keys, self.gains, float(np.log1p(-self.trust)))

    def leading_pairs(self, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        """Return the likeliest pairs of `rows` with those `columns` that are rare."""
        height, width = self.bands.shape
        theirs = self.keys[1][columns]
        common = group_sizes(theirs + 1) > RARE
        holders = one_hot(np.where(common, -1, theirs), width).T
        pairs = one_hot(self.keys[0][rows], height) @ self._leaders @ holders
        return rows[entry_rows(pairs)], columns[pairs.indices]

    def _by_chance(self) -> Floats:
        return (1 - self.trust) * self.sizes / self._counts[0] / self._counts[1]
