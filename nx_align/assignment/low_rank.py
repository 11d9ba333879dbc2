"""Matching on a matrix that is given as ``U @ V.T``, in linear memory.

This is section 4 of Nassar, Veldt, Mohammadi, Grama and Gleich, "Low Rank Spectral
Network Alignment", WWW 2018.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ..core.alignment import Alignment, ScoreTable
from ..core.matchings import inverse_matching, unpaired
from ..core.runtime.limits import check_count
from ..core.sparse import entry_rows, with_values
from ..core.typing import Floats, Ints
from .sparse import bounded_matching

__all__ = ["LowRankMatching", "low_rank_matching", "match_factors", "offered_pairs"]

# Entries of U @ V.T are computed this many at a time, to bound the memory.
PAIRS_PER_BLOCK = 2**16
# A matrix with more rows and columns is matched in blocks of this many rows, if sorting
# alone is known to reach this share of the best total.
BLOCK_ROWS = 10_000
NEARLY_ALL = 0.99


class LowRankMatching(NamedTuple):
    """A matching, the scored pairs that it was chosen from, its weight and bound."""

    matching: Ints
    candidates: sp.csr_array
    weight: float
    bound: float


def low_rank_matching(U: ArrayLike, V: ArrayLike, *, expansion: int = 3) -> Alignment:
    """Match rows to columns of ``U @ V.T`` for a large total, without forming it.

    Parameters
    ----------
    U, V : array
        Factors of shapes ``(n1, k)`` and ``(n2, k)``, with entries of any sign.
    expansion : int
        Each rank-one term is matched by sorting, and offers each row this many
        columns around its place in the order. The best matching among those pairs is
        returned. 1 is the union of the terms' matchings, and 0 just the one that has
        the best bound.

    Returns
    -------
    Alignment
        From row numbers of `U` to row numbers of `V`, for all of the shorter. In
        ``info``, "objective" is its total, and no matching's total exceeds "bound"
        times that. The bound is infinite if nothing can be promised.

    Notes
    -----
    The bound is D of equation 9 in [1]_, where a ratio with a denominator of zero or
    less counts as infinite. The paper leaves rows single rather than pair them at a
    loss. Here they get partners, and if that lowers the total, D rises to stay true.

    Beyond 10,000 rows and columns, if the leading term's matching is already within 1%
    of the best, it is improved in overlapping blocks. Each is solved exactly, so the
    time is linear, and the total is at least that of sorting.

    References
    ----------
    .. [1] H. Nassar, N. Veldt, S. Mohammadi, A. Grama and D. F. Gleich, "Low Rank
       Spectral Network Alignment", WWW 2018.

    Examples
    --------
    >>> found = nx_align.low_rank_matching([[1], [3], [-2]], [[-1], [2], [5]])
    >>> dict(found), found.info["objective"], found.info["bound"]
    ({0: 1, 1: 2, 2: 0}, 19.0, 1.0)
    """
    left, right = np.asarray(U, dtype=np.float64), np.asarray(V, dtype=np.float64)
    if left.ndim != 2 or right.ndim != 2 or not 0 < left.shape[1] == right.shape[1]:
        raise ValueError(
            "U and V must be two-dimensional with the same, positive number of "
            f"columns, not of shapes {left.shape} and {right.shape}"
        )
    if not (np.isfinite(left).all() and np.isfinite(right).all()):
        raise ValueError("U and V must hold finite numbers")
    check_count("expansion", expansion, 0)
    matching, candidates, weight, bound = match_factors(left, right, expansion)
    result = Alignment(
        ((u, v) for u, v in enumerate(matching.tolist()) if v >= 0),
        info={"objective": weight, "iterations": 1, "converged": True, "bound": bound},
    )
    result._scores = ScoreTable(
        list(range(len(left))), list(range(len(right))), candidates
    )
    return result


def match_factors(U: Floats, V: Floats, expansion: int) -> LowRankMatching:
    """Do the work of `low_rank_matching`, on checked arrays."""
    orders = _orders(U, V)
    singles = [_rank_one_pairs(*order, 1) for order in orders]
    # totals[j, i] is the weight of the j-th term's matching on the i-th term.
    totals = np.array([np.einsum("ij,ij->j", U[us], V[vs]) for us, vs in singles])
    best = totals.diagonal()
    ratios = np.divide(
        best, totals, out=np.full(totals.shape, np.inf), where=totals > 0
    )
    ratios[(best == 0) & (totals == 0)] = 1  # a term that is zero costs nothing
    bounds = ratios.max(axis=1)
    chosen = int(np.lexsort((-totals.sum(axis=1), bounds))[0])

    if expansion:
        candidates = _scored(U, V, [_rank_one_pairs(*o, expansion) for o in orders])
    else:
        candidates = _scored(U, V, [singles[chosen]])
    leading = int(best.argmax())
    is_rank_one = totals[leading].sum() >= NEARLY_ALL * best.sum()
    if expansion and is_rank_one and min(len(U), len(V)) > BLOCK_ROWS:
        matching = _in_blocks(U, V, candidates, leading)
    else:
        matching = _exact(U, V, candidates, leading)

    if expansion and len(U) == len(V):
        matching = _closest(U, V, matching, singles)

    paired = matching >= 0
    weight = float(np.einsum("ij,ij->", U[paired], V[matching[paired]]))
    bound = float(bounds[chosen])
    if weight < totals[chosen].sum():
        bound = max(bound, float(best.sum()) / weight) if weight > 0 else np.inf
    return LowRankMatching(matching, candidates, weight, bound)


def offered_pairs(U: Floats, V: Floats, expansion: int) -> sp.csr_array:
    """Return the entries of ``U @ V.T`` that the terms' expanded matchings offer."""
    return _scored(U, V, [_rank_one_pairs(*o, expansion) for o in _orders(U, V)])


def _exact(U: Floats, V: Floats, candidates: sp.csr_array, leading: int) -> Ints:
    """Return the best matching of the candidates, completed by the `leading` term."""
    (order,) = _orders(U[:, [leading]], V[:, [leading]])
    prices = _chain_prices(U, V, *_rank_one_pairs(*order, 1))
    matching = bounded_matching(candidates, prices).matching
    return _completed(matching, U[:, leading], V[:, leading])


def _in_blocks(U: Floats, V: Floats, candidates: sp.csr_array, leading: int) -> Ints:
    """Improve the `leading` term's matching, exactly within each block of rows.

    If that term is nearly all, the scores are nearly tied and augmenting paths run
    through the whole order, so an exact matching takes far more than linear time.
    """
    if len(U) < len(V):
        return inverse_matching(_in_blocks(V, U, candidates.T.tocsr(), leading), len(U))
    matching = _completed(np.full(len(U), -1, np.int32), U[:, leading], V[:, leading])
    padded = np.pad(V, ((0, 1), (0, 0)))  # for -1

    def improve(rows: Ints) -> None:
        held = np.flatnonzero(matching[rows] >= 0)
        columns = matching[rows[held]]
        if not len(columns):
            return
        # A shift adds as much to every full matching, and keeps the digits that count.
        ours, theirs = (X - X.min(0) + np.ptp(X, 0) for X in (U[rows], V[columns]))
        pairs = candidates[rows][:, columns].tocoo().coords
        offered = _scored(ours, theirs, [pairs, (held, np.arange(len(held)))])
        found = np.append(columns, -1)[_exact(ours, theirs, offered, leading)]
        if np.sum(U[rows] * (padded[found] - padded[matching[rows]])) >= 0:
            matching[rows] = found

    order = np.argsort(-U[:, leading], kind="stable")
    for rows in np.split(order, range(BLOCK_ROWS, len(U), BLOCK_ROWS)):
        improve(rows)
    # The pairs that fit worst are those whose better partners lie in a distant block.
    misfit = np.square(U - V[matching]).sum(axis=1) * (matching >= 0)
    improve(np.argsort(-misfit, kind="stable")[:BLOCK_ROWS])
    for rows in np.split(order, range(BLOCK_ROWS // 2, len(U), BLOCK_ROWS)):
        improve(rows)
    return matching


def _completed(matching: Ints, ours: Floats, theirs: Floats) -> Ints:
    """Pair the rest for the best total of one term, by sorting.

    The positive entries of the shorter side take the top of the longer, and its
    negative ones the bottom.
    """
    rows, columns = (
        nodes[np.argsort(-factor[nodes], kind="stable")]
        for nodes, factor in zip(
            unpaired(matching, len(theirs)), (ours, theirs), strict=True
        )
    )
    shorter = ours[rows] if len(rows) <= len(columns) else theirs[columns]
    places = np.arange(len(shorter)) - len(shorter) * (shorter < 0)
    completed = matching.copy()
    completed[rows[places]] = columns[places]
    return completed


_Order = tuple[tuple[Ints, Ints], tuple[Ints, Ints]]


def _orders(U: Floats, V: Floats) -> list[_Order]:
    """For each term and side: the positive and the negative entries, largest first."""

    def by_sign(factor: Floats) -> list[tuple[Ints, Ints]]:
        orders = np.argsort(-np.abs(factor.T), axis=1, kind="stable")
        return [
            (order[column[order] > 0], order[column[order] < 0])
            for order, column in zip(orders, factor.T, strict=True)
        ]

    return list(zip(by_sign(U), by_sign(V), strict=True))


def _rank_one_pairs(
    rows: tuple[Ints, Ints], columns: tuple[Ints, Ints], width: int
) -> tuple[Ints, Ints]:
    """Pair entries of like sign whose ranks are among the `width` closest."""
    us, vs = [], []
    for first, second in zip(rows, columns, strict=True):
        for shift in range(-((width - 1) // 2), width // 2 + 1):
            a, b = first[max(-shift, 0) :], second[max(shift, 0) :]
            us.append(a[: len(b)])
            vs.append(b[: len(a)])
    return np.concatenate(us), np.concatenate(vs)


def _scored(U: Floats, V: Floats, pairs: list[tuple[Ints, Ints]]) -> sp.csr_array:
    us, vs = (np.concatenate(ends, dtype=np.int32) for ends in zip(*pairs, strict=True))
    pattern = sp.csr_array((np.ones(len(us), np.bool_), (us, vs)), (len(U), len(V)))
    rows, columns, values = entry_rows(pattern), pattern.indices, np.empty(pattern.nnz)
    for start in range(0, pattern.nnz, PAIRS_PER_BLOCK):
        block = slice(start, start + PAIRS_PER_BLOCK)
        values[block] = np.einsum("ij,ij->i", U[rows[block]], V[columns[block]])
    return with_values(pattern, values)


def _closest(
    U: Floats, V: Floats, matching: Ints, singles: list[tuple[Ints, Ints]]
) -> Ints:
    """Return the heaviest of a perfect `matching` and those `singles` that are perfect.

    That is the one whose rows of U and V are closest, a sum that still tells them
    apart where their weights differ by less than rounding error.
    """
    rivals = [matching]
    rivals += [vs[np.argsort(us)] for us, vs in singles if len(us) == len(U)]
    return min(rivals, key=lambda m: np.square(U - V[m]).sum()).astype(np.int32)


def _chain_prices(U: Floats, V: Floats, rows: Ints, columns: Ints) -> Floats:
    """Guess dual values from a sorted matching, whose neighbours should not swap.

    The matrix is nearly of rank one, so all rows like the same columns. Without
    prices each would search its way past all that came before it.
    """
    prices = np.zeros(len(V))
    if len(rows):
        between = (U[rows[:-1]] + U[rows[1:]]) / 2
        steps = np.einsum("ij,ij->i", between, V[columns[:-1]] - V[columns[1:]])
        last = U[rows[-1]] @ V[columns[-1]] / 2
        prices[columns] = last + np.r_[np.cumsum(steps[::-1])[::-1], 0]
    return prices
