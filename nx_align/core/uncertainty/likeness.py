"""How alike a pair's neighbours and weights are, beside what look-alikes achieve.

The model compares a pair with two random nodes. These measures show what it overlooks:
another node that has nearly the same neighbours, or weights that any two nodes of this
size would share.
"""

from typing import NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from ..numerics.ngrams import dot_products, most_similar
from ..runtime.threads import Threads
from ..sparse import entry_images, entry_rows, from_rows
from ..typing import Floats, Ints, Singles

__all__ = ["Neighbours", "Weights"]

# Each row is compared with this many of the columns that are most like it.
MOST_ALIKE = 4
# In that search a hub has only this many of its neighbours, so that the time is linear.
MOST_NEIGHBOURS = 512
# The strengths of an edge's ends are sorted into this many bins, to predict its weight.
STRENGTH_BINS = 24
TINY = 1e-6


class Neighbours(NamedTuple):
    """The cosine of each pair's matched neighbours, and that of the best other pairs.

    Those are the best and the second of its row, and the best of its column.
    """

    own: Singles
    in_row: Singles
    next_in_row: Singles
    in_column: Singles

    @classmethod
    def of(cls, vectors: list[sp.csr_array], matching: Ints, threads: Threads) -> Self:
        """Compare the `vectors` of the rows with those of the columns."""
        (ours, theirs), rows = vectors, np.arange(len(matching))
        own = dot_products(ours, theirs, rows, np.maximum(matching, 0), threads)
        alike = most_similar(_shortened(ours), _shortened(theirs), MOST_ALIKE, threads)
        us, vs = entry_rows(alike), alike.indices
        others = np.where(vs == matching[us], 0, alike.data)
        table = np.zeros((len(rows), MOST_ALIKE), np.float32)
        table[us, np.arange(len(us)) - alike.indptr[us]] = others
        table.sort(axis=1)
        in_column = np.zeros(theirs.shape[0] + 1, np.float32)  # the last is for -1
        np.maximum.at(in_column, vs, others)
        return cls(
            own * (matching >= 0), table[:, -1], table[:, -2], in_column[matching]
        )


class Weights(NamedTuple):
    """How the weights agree on each row's conserved edges.

    Attributes
    ----------
    gap : ndarray
        The mean difference of their levels, in standard deviations.
    equal : ndarray
        The share that has the same level.
    correlation : ndarray
        That of what the strengths of an edge's ends do not predict of its level.
    unpredicted : ndarray
        The share of the levels' variance that this is.
    """

    gap: Floats
    equal: Floats
    correlation: Floats
    unpredicted: Floats

    @classmethod
    def of(cls, levels: list[sp.csr_array], matching: Ints, inlier: Singles) -> Self:
        """Compare two skeletons with `levels` as entries, of which 0 is no value."""
        (A, B), n = levels, len(matching)
        images = entry_images(A, B, matching)
        kept = np.flatnonzero((images >= 0) & (A.data > 0) & (B.data[images] > 0))
        rows, shares = entry_rows(A)[kept], inlier[A.indices[kept]] + TINY
        totals = np.bincount(rows, shares, n) + TINY

        def mean(values: np.ndarray) -> Floats:
            return np.bincount(rows, shares * values, n) / totals

        gaps, variance = A.data[kept] - B.data[images[kept]], A.data.var() + TINY
        ours, theirs = _residuals(A)[kept], _residuals(B)[images[kept]]
        spread = mean(ours**2 + theirs**2) / 2
        return cls(
            mean(np.abs(gaps)) / np.sqrt(variance),
            mean(gaps == 0),
            mean(ours * theirs) / (spread + TINY),
            spread / variance,
        )


def _shortened(vectors: sp.csr_array) -> sp.csr_array:
    """Keep the last entries of long rows, which are the neighbours of least degree."""
    lengths = np.diff(vectors.indptr)
    if lengths.max(initial=0) <= MOST_NEIGHBOURS:
        return vectors
    ends = vectors.indptr[1:][entry_rows(vectors)]
    kept = ends - np.arange(vectors.nnz) <= MOST_NEIGHBOURS
    indptr = np.r_[0, np.cumsum(np.minimum(lengths, MOST_NEIGHBOURS))]
    return from_rows(
        vectors.data[kept], vectors.indices[kept], indptr, vectors.shape[1]
    )


def _residuals(levels: sp.csr_array) -> Floats:
    """Return each entry's level, less the mean of those whose ends are as strong."""
    rows, valued = entry_rows(levels), levels.data > 0
    counts = np.bincount(rows, valued, levels.shape[0])
    # An imagined edge of the mean level keeps a leaf's one edge from predicting itself.
    strengths = (levels.sum(axis=1) + levels.data.mean()) / (counts + 1)
    both = strengths[rows] + strengths[levels.indices]
    bins = (STRENGTH_BINS * (both - both.min()) / (np.ptp(both) + 1)).astype(np.intp)
    means = np.bincount(bins, levels.data) / np.maximum(np.bincount(bins, valued), 1)
    return levels.data - means[bins]
