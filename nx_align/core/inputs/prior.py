"""Read a prior: a dict, an array or a table."""

from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from nx_align_adapters.matrix import as_floats
from nx_align_adapters.notices import warn

from ..sparse import with_values
from ..typing import Floats, Ints, Prior
from .hints import spelling_hint
from .labels import Labels, pair_ends
from .tables import frame_axes, is_pandas, listed_scores

__all__ = ["above_the_rest", "is_full", "read_prior"]


def read_prior(prior: Prior, first: Labels, second: Labels) -> sp.csr_array:
    """Return `prior` as a float64 matrix with sorted int32 indices.

    The zeros of a dense one are stored only if some score is lower.
    """
    shape = len(first), len(second)
    if is_pandas(prior):
        prior = _from_table(prior, first, second)
    if isinstance(prior, Mapping):
        matrix = _from_list(list(prior.items()), first, second)
    elif np.shape(prior) != shape:
        raise ValueError(
            "prior must be a dict {(u, v): score} or an array of shape "
            f"{shape}, which is len(G1) by len(G2), not of shape {np.shape(prior)}"
        )
    elif sp.issparse(prior):
        matrix = as_floats(_real(prior))
    else:
        matrix = _from_dense(_scores(prior))
    matrix.sum_duplicates()
    for i in np.flatnonzero(~np.isfinite(matrix.data))[:1]:
        row = np.searchsorted(matrix.indptr, i, side="right") - 1
        pair = first.nodes[row], second.nodes[matrix.indices[i]]
        raise ValueError(f"prior of {pair!r} is {matrix.data[i]}, not a finite number")
    if min(shape) and not (is_full(matrix) or (matrix.data > 0).any()):
        warn(
            "prior has no positive score, so it favours no pair of G1 and G2 over the "
            "unlisted ones, which score 0; shift the scores above 0, or list all pairs"
        )
    return with_values(matrix, matrix.data)


def is_full(scores: sp.csr_array) -> bool:
    """Return whether every pair is listed."""
    return 0 < scores.nnz == scores.shape[0] * scores.shape[1]


def above_the_rest(scores: sp.csr_array) -> sp.csr_array:
    """Return how far each pair scores above the lowest, listed or not."""
    lowest = scores.data.min() if is_full(scores) else 0
    above = with_values(scores, np.maximum(scores.data - lowest, 0)).copy()
    above.eliminate_zeros()
    return above


def _scores(values: Any) -> Any:
    """Return a float64 copy of a list or a dense array of numbers."""
    return _real(np.asanyarray(values)).astype(np.float64)


def _real(array: Any) -> Any:
    if array.dtype.kind not in "biuf":
        raise ValueError(f"prior must hold real numbers, not dtype {array.dtype}")
    return array


def _from_dense(scores: Floats) -> sp.csr_array:
    """Take masked cells, which have no score, to be as unlikely as the least."""
    scores = np.asarray(np.ma.filled(scores, np.ma.compressed(scores).min(initial=0)))
    if not (scores < 0).any():
        return sp.csr_array(scores)
    n1, n2 = scores.shape
    columns = np.tile(np.arange(n2, dtype=np.int32), n1)
    return sp.csr_array((scores.ravel(), columns, np.arange(n1 + 1) * n2), (n1, n2))


def _from_list(
    rows: list[tuple[Any, Any]], first: Labels, second: Labels
) -> sp.csr_array:
    """Read pairs with their scores, keeping the best of a pair that is repeated."""
    pairs = [pair for pair, _ in rows]
    us, vs = _ends(pairs, first, second)
    scores = _scores([score for _, score in rows])
    inside = np.flatnonzero((us >= 0) & (vs >= 0))
    keys = us[inside].astype(np.int64) * len(second) + vs[inside]
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    kept = inside[firsts]
    best = scores[kept]
    if len(kept) < len(inside):
        np.maximum.at(best, which, scores[inside])
        repeated = kept[np.bincount(which) > 1]
        warn(
            f"prior lists {len(repeated)} of its pairs more than once, such as "
            f"{pairs[repeated.min()]!r}, and the best score of each counts; list each "
            "once to combine them otherwise"
        )
    return sp.csr_array((best, (us[kept], vs[kept])), shape=(len(first), len(second)))


def _ends(pairs: list[Any], first: Labels, second: Labels) -> tuple[Ints, Ints]:
    """Return the nodes of `pairs`, or -1; at least one pair must have both."""
    try:
        return pair_ends(pairs, "prior", first, second)
    except nx.NodeNotFound:
        us, vs = (
            np.array([labels.position.get(pair[end], -1) for pair in pairs], np.int32)
            for end, labels in enumerate((first, second))
        )
        outside = np.flatnonzero((us < 0) | (vs < 0))
        if len(outside) == len(pairs):
            raise
    pair = pairs[outside[0]]
    node, labels = (pair[0], first) if us[outside[0]] < 0 else (pair[1], second)
    warn(
        f"prior names a node outside the graphs in {len(outside)} of its {len(pairs)} "
        f"rows, which are left out: in {pair!r}, {node!r} is not in {labels.graph}"
        + (spelling_hint(node, labels.nodes) or "; correct their labels, or drop them")
    )
    return us, vs


def _from_table(table: Any, first: Labels, second: Labels) -> Prior:
    if (listed := listed_scores(table, first.position, second.position)) is not None:
        return _from_list(listed, first, second)
    table, rows, columns = frame_axes(table, first.position, second.position)
    try:
        cells = table.to_numpy(np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"prior must hold real numbers: {error}") from None
    us, vs = np.nonzero(~np.isnan(cells) & (rows >= 0)[:, None] & (columns >= 0))
    scores = cells[us, vs]
    lowest = scores.min(initial=0)
    shape = len(first), len(second)
    if lowest < 0:
        dense = np.full(shape, lowest)
        dense[rows[us], columns[vs]] = scores
        return dense
    matrix = sp.csr_array((scores, (rows[us], columns[vs])), shape)
    matrix.eliminate_zeros()
    return matrix
