"""GSANA's similarity, for far more pairs than are kept."""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        Floats,
        Floats2D,
        Int,
        Ints,
        MutableFloats,
        MutableFloats2D,
        MutableInts2D,
    )
    from ..common.ordering import first_at_least
    from ..common.records import Record

# The similarity of a pair for which no part that has a weight has any data.
NO_SAY = cython.declare(cython.const[cython.double], -1.0)


@cython.cclass
@dataclass(eq=False, repr=False)
class Parts(Record):
    """The weight of each part of the similarity. The first Jaccard is the anchors'."""

    degree_share: float
    of_column: Ints
    jaccard_shares: Floats
    bag_shares: Floats
    prior_share: float
    prior_indptr: Ints  # the second graph's nodes by the first's
    prior_indices: Ints
    prior_scores: Floats


@cython.cclass
@dataclass(eq=False, repr=False)
class Nodes(Record):
    """One graph's nodes."""

    types: Ints
    degrees: Floats
    indptr: Ints
    indices: Ints
    values: Floats
    totals: Floats2D  # nodes by Jaccard parts
    bag_indptr: Ints  # a row for each node and bag part
    points: Floats2D  # in units of the tolerance


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _spread(nodes: Nodes, v: Int, dense: MutableFloats, factor: float) -> cython.void:
    for f in range(nodes.indptr[v], nodes.indptr[v + 1]):
        dense[nodes.indices[f]] = factor * nodes.values[f]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _prior(parts: Parts, u: Int, v: Int) -> float:
    low, high = parts.prior_indptr[v], parts.prior_indptr[v + 1]
    at = first_at_least(parts.prior_indices, low, high, u)
    return parts.prior_scores[at] if at < high and parts.prior_indices[at] == u else 0.0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _close_share(first: Nodes, i: Int, second: Nodes, j: Int) -> float:
    """Return the share of the pairs between two bags that are close."""
    low = high = start = second.bag_indptr[j]
    stop = second.bag_indptr[j + 1]
    count: Int = 0
    for p in range(first.bag_indptr[i], first.bag_indptr[i + 1]):
        while low < stop and second.points[low, 0] <= first.points[p, 0] - 1:
            low += 1
        while high < stop and second.points[high, 0] < first.points[p, 0] + 1:
            high += 1
        count += max(high - low, 0)
        for q in range(low, high if first.points.shape[1] > 1 else low):
            for k in range(1, first.points.shape[1]):
                if abs(first.points[p, k] - second.points[q, k]) >= 1:
                    count -= 1
                    break
    size: Int = first.bag_indptr[i + 1] - first.bag_indptr[i]
    return float(count) / (size * (stop - start))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _similarity(
    parts: Parts,
    first: Nodes,
    u: Int,
    second: Nodes,
    v: Int,
    dense: Floats,
    shared: MutableFloats,
    bar: float,
) -> float:
    """Return equation 2, given v's row in `dense`; or 0 if it cannot exceed `bar`."""
    total: float
    if first.types[u] != second.types[v]:
        return 0.0
    both, gap = (
        first.degrees[u] + second.degrees[v],
        first.degrees[u] - second.degrees[v],
    )
    total = parts.degree_share * (both / (both + 2 * abs(gap)) if both else 1.0)
    count = parts.degree_share + parts.jaccard_shares[0]
    if parts.prior_share:
        total += parts.prior_share * _prior(parts, u, v)
        count += parts.prior_share

    for e in range(first.indptr[u], first.indptr[u + 1]):
        column = first.indices[e]
        if dense[column] > 0:
            shared[parts.of_column[column]] += min(first.values[e], dense[column])
    for k in range(len(shared)):
        size1, size2 = first.totals[u, k], second.totals[v, k]
        if k and size1 > 0 and size2 > 0:
            count += parts.jaccard_shares[k]
        if shared[k] > 0:
            total += parts.jaccard_shares[k] * shared[k] / (size1 + size2 - shared[k])
            shared[k] = 0

    bags, open_share = len(parts.bag_shares), 0.0
    for k in range(bags):
        open_share += parts.bag_shares[k]
    if bar and total + open_share <= bar * (count + open_share):
        return 0.0
    for k in range(bags):
        i, j = u * bags + k, v * bags + k
        if (
            first.bag_indptr[i] < first.bag_indptr[i + 1]
            and second.bag_indptr[j] < second.bag_indptr[j + 1]
        ):
            total += parts.bag_shares[k] * _close_share(first, i, second, j)
            count += parts.bag_shares[k]
    return total / count if count else NO_SAY


def score_pairs(
    rows: Ints,
    columns: Ints,
    parts: Parts,
    first: Nodes,
    second: Nodes,
    dense: MutableFloats,
    shared: MutableFloats,
    out: MutableFloats,
) -> None:
    """Fill `out` with the similarity of the listed pairs."""
    with cython.nogil:
        for i in range(len(rows)):
            u, v = rows[i], columns[i]
            _spread(second, v, dense, 1.0)
            out[i] = _similarity(parts, first, u, second, v, dense, shared, 0.0)
            _spread(second, v, dense, 0.0)


def top_similar(
    columns: Ints,
    rows: Ints,
    parts: Parts,
    first: Nodes,
    second: Nodes,
    dense: MutableFloats,
    shared: MutableFloats,
    best: MutableInts2D,
    tops: MutableFloats2D,
) -> None:
    """Find the most similar of `rows` for each of `columns`.

    Each column starts at a different row, so that equal ones do not all choose alike.
    """
    last = best.shape[1] - 1
    with cython.nogil:
        for i in range(len(columns)):
            v, at = columns[i], i * len(rows) // len(columns)
            _spread(second, v, dense, 1.0)
            for _ in range(len(rows)):
                u = rows[at]
                at = at + 1 if at + 1 < len(rows) else 0
                score = _similarity(
                    parts, first, u, second, v, dense, shared, tops[v, last]
                )
                if score > tops[v, last]:
                    j = last
                    while j > 0 and tops[v, j - 1] < score:
                        best[v, j], tops[v, j] = best[v, j - 1], tops[v, j - 1]
                        j -= 1
                    best[v, j], tops[v, j] = u, score
            _spread(second, v, dense, 0.0)
