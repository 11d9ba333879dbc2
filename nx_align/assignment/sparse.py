"""Exact maximum-weight matching on a sparse matrix.

SciPy's ``min_weight_full_bipartite_matching`` needs a full matching, drops explicit
zeros, and can hang on tied or badly scaled numbers. This is the Hungarian method
with a heap, in which any node may stay single. A search settles each column once,
so it ends whatever the rounding errors.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..core.sparse import entry_rows
from ..core.typing import Floats, Ints
from ..kernels import assignment as kernels
from .auction import auction

__all__ = ["bounded_matching", "settle", "sparse_matching"]

# Entries read in one call of the kernel, so that Ctrl-C is prompt.
WORK_PER_CALL = 20_000_000
# After this many passes' worth of work, it starts again from the prices of an auction.
PATIENCE = 50
# A bounded matching allows each later stage this many passes over the entries.
MOST_PASSES = 100
# Small matrices may visit this many entries more.
SPARE_WORK = 5_000_000


class Bounded(NamedTuple):
    """A matching, and the most by which its total can fall short of the best."""

    matching: Ints
    shortfall: float


def sparse_matching(scores: sp.csr_array, prices: Floats | None = None) -> Ints:
    """Match stored entries for the largest total; one that is not positive never helps.

    `prices` are guesses at the columns' dual values. They affect only the time taken.
    """
    return _matching(scores, prices, math.inf, 0.0).matching


def bounded_matching(
    scores: sp.csr_array, prices: Floats | None = None, tolerance: float = 0.0
) -> Bounded:
    """Return the `sparse_matching` if that takes linear time, else a nearly best one.

    It takes longer where thousands of pairs are almost tied, and so matter little.
    With a `tolerance`, a row does not search for a gain of less than that share of its
    dual value; the shortfall leaves this out.
    """
    return _matching(
        scores, prices, MOST_PASSES * _size(scores) + SPARE_WORK, tolerance
    )


def _matching(
    scores: sp.csr_array, prices: Floats | None, budget: float, tolerance: float
) -> Bounded:
    prices = np.zeros(scores.shape[1]) if prices is None else prices
    best = _from_prices(scores, prices, PATIENCE * _size(scores), tolerance)
    if best is not None:
        return Bounded(best, 0.0)
    prices, found = auction(scores, budget)
    if (best := _from_prices(scores, prices, budget, tolerance)) is not None:
        return Bounded(best, 0.0)
    prices = np.maximum(prices, 0)
    total = scores.data[scores.indices == found[entry_rows(scores)]].sum()
    profits = _single_rows(scores, prices, tolerance).duals
    return Bounded(found, float(prices.sum() + profits.sum() - total))


def _size(scores: sp.csr_array) -> int:
    return scores.nnz + sum(scores.shape)


def _from_prices(
    scores: sp.csr_array, prices: Floats, budget: float, tolerance: float
) -> Ints | None:
    """Return the best matching, or None if a side takes more work than `budget`."""
    prices, owners = np.maximum(prices, 0), np.full(scores.shape[1], -1, np.int32)
    rows = _single_rows(scores, prices, tolerance)
    # The matching is optimal once every single node has a dual value of zero.
    done = settle(rows, prices, owners, budget)
    if done and prices[owners < 0].any():
        columns = _side(scores.T.tocsr(), prices, owners, tolerance)
        done = settle(columns, rows.duals, rows.partners, budget)
    return rows.partners if done else None


def _single_rows(
    scores: sp.csr_array, prices: Floats, tolerance: float
) -> kernels.Side:
    """Return the rows without partners, and with duals that go with the `prices`."""
    n = scores.shape[0]
    rows = _side(scores, np.empty(n), np.full(n, -1, np.int32), tolerance)
    kernels.fit_duals(rows, prices)
    return rows


def _side(
    scores: sp.csr_array, duals: Floats, partners: Ints, tolerance: float
) -> kernels.Side:
    return kernels.Side(
        scores.indptr.astype(np.int32, copy=False),
        scores.indices.astype(np.int32, copy=False),
        scores.data.astype(np.float64, copy=False),
        duals,
        partners,
        tolerance,
    )


def settle(
    side: kernels.Side, prices: Floats, owners: Ints, budget: float = math.inf
) -> bool:
    """Match each single row that has a positive dual; return whether all were done."""
    n = len(prices)
    search = kernels.Dijkstra(np.full(n, np.inf), *np.full((4, n), -1, np.int32))
    rows = ((side.partners < 0) & (side.duals > 0)).nonzero()[0].astype(np.int32)
    while len(rows) and budget > 0:
        work = int(min(budget, WORK_PER_CALL))
        rows = rows[kernels.augment_sparse(rows, side, prices, owners, search, work) :]
        budget -= work
    return not len(rows)
