"""Nearly optimal prices for a sparse matching, by an auction.

Shortest augmenting paths are long where scores are nearly tied, unless the prices are
about right already. An auction with a shrinking increment gets them so, but needs
everyone to find a partner. So it is held on the matrix beside its transpose, where a
node that stays single is matched with itself.
"""

import math

import numpy as np
import scipy.sparse as sp

from ..core.matchings import inverse_matching
from ..core.sparse import entry_rows, with_values
from ..core.typing import Floats, Ints
from ..kernels import assignment as kernels

__all__ = ["auction"]

# The increment shrinks by this factor, from the top score down to this share of it.
SHRINK = 5.0
FINEST = 1e-10
# Entries read in one call of the kernel, so that Ctrl-C is prompt.
WORK_PER_CALL = 20_000_000


def auction(scores: sp.csr_array, budget: float = math.inf) -> tuple[Floats, Ints]:
    """Return guesses at the columns' dual values, and a nearly best matching.

    Some score must be positive. The increment stops shrinking when a round reads more
    entries than `budget`.
    """
    n1, n2 = scores.shape
    useful, top = scores.data > 0, scores.data.max()
    rows, columns = entry_rows(scores)[useful], scores.indices[useful]
    values, nodes = scores.data[useful] / top, np.arange(n1 + n2)
    ends = np.r_[rows, n1 + columns, nodes], np.r_[n1 + columns, rows, nodes]
    doubled = sp.csr_array((np.r_[values, values, np.zeros(n1 + n2)], ends))
    doubled = with_values(doubled, doubled.data)
    owners: Ints = nodes
    prices, increment = np.zeros(n1 + n2), 1.0
    while increment > FINEST:
        increment /= SHRINK
        if (outcome := _round(doubled, prices, increment, budget)) is None:
            break
        prices, owners = outcome
    profits = np.maximum.reduceat(
        doubled.data - prices[doubled.indices], doubled.indptr[:-1]
    )
    buyers = np.where(owners[n1:] < n1, owners[n1:], -1)
    return (prices + profits)[n1:] / 2 * top, inverse_matching(buyers, n1)


def _round(
    doubled: sp.csr_array, prices: Floats, increment: float, budget: float
) -> tuple[Floats, Ints] | None:
    """Return the prices and owners once everyone has a partner, if within `budget`."""
    arrays = doubled.indptr, doubled.indices, doubled.data
    first, count = 0, len(prices)
    prices, owners = prices.copy(), np.full(count, -1, np.int32)
    waiting = np.arange(count, dtype=np.int32)
    while count and budget > 0:
        work = int(min(budget, WORK_PER_CALL))
        first, count = kernels.bid_sparse(
            *arrays, increment, prices, owners, waiting, first, count, work
        )
        budget -= work
    return None if count else (prices, owners)
