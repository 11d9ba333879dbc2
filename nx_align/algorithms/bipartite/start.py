"""Merge twins, and make the first correspondence matrices (NET-INIT).

A matrix here has a row for each *user*, the larger side, and a column for each *group*.
"""

import numpy as np
import scipy.sparse as sp

from ...core.numerics.features import degree_similarity
from ...core.sparse import entry_rows, with_values
from ...core.typing import Floats, Ints

# The knee is where the slope falls below this share of the slope before it.
KNEE = 0.05
# Degree clusters for the nodes that the top groups leave out: high, middle and low.
CLUSTERS = 3
# Weights within this factor of each other differ by noise: the paper's is up to 1.2.
NOISE = 1.24


def twins(matrix: sp.csr_array) -> Ints:
    """Give rows the same number if they have the same neighbours and like weights.

    Rows with the same neighbours are all twins if their weights differ only by noise,
    and otherwise those whose weights are equal.
    """
    kinds = _numbered(matrix, matrix.indices)
    cells = kinds[entry_rows(matrix)] * matrix.shape[1] + matrix.indices
    cells = np.unique(cells, return_inverse=True)[1]
    least = np.full(len(cells), np.inf)
    np.minimum.at(least, cells, matrix.data)
    unlike = kinds[entry_rows(matrix)[matrix.data > NOISE * least[cells]]]
    weights = matrix.data * np.isin(kinds, unlike)[entry_rows(matrix)]
    return _numbered(matrix, np.c_[matrix.indices, weights])


def _numbered(matrix: sp.csr_array, entries: np.ndarray) -> Ints:
    numbers: dict[bytes, int] = {}
    rows = np.split(entries, matrix.indptr[1:-1])[: matrix.shape[0]]
    return np.array([numbers.setdefault(r.tobytes(), len(numbers)) for r in rows], int)


def merged(matrix: sp.csr_array, users: Ints, groups: Ints) -> sp.csr_array:
    """Return the graph of super-nodes, whose weights are the sums of their members'."""
    entries = matrix.tocoo()
    shape = users.max(initial=-1) + 1, groups.max(initial=-1) + 1
    return sp.csr_array(
        (entries.data, (users[entries.row], groups[entries.col])), shape
    )


def knee(degrees: Floats) -> int:
    """Return how many of the top nodes stand apart, by the scree plot of degrees."""
    distinct, counts = np.unique(-degrees, return_counts=True)
    slopes = np.diff(distinct)
    flat = np.flatnonzero(slopes[1:] < KNEE * slopes[:-1])
    # Beyond a tie, the order by degree is arbitrary.
    return int(min([*(flat[:1] + 1), *np.flatnonzero(counts > 1)[:1], len(distinct)]))


def net_init(A: sp.csr_array, B: sp.csr_array) -> tuple[Floats, Floats]:
    """Return P, users of B by users of A, and Q, groups of A by groups of B."""
    users, groups = ([M.sum(axis) for M in (A, B)] for axis in (1, 0))
    k = min(map(knee, groups))
    ranked = [np.argsort(-degrees, kind="stable") for degrees in groups]

    # Steps 1 and 3: the top groups one by one, and the others within clusters.
    Q = _within_clusters(groups[0], groups[1], ranked[0][k:], ranked[1][k:])
    Q[ranked[0][:k], ranked[1][:k]] = 1

    # Steps 2 and 4: the members of matched groups, and the others within clusters.
    first, second = (
        with_values(M, np.ones(M.nnz))[:, order[:k]]
        for M, order in zip((A, B), ranked, strict=True)
    )
    rest = [np.flatnonzero(M.sum(axis=1) == 0) for M in (first, second)]
    P = _within_clusters(users[1], users[0], rest[1], rest[0])
    together = second @ first.T.toarray() > 0
    P += together * degree_similarity(users[1][:, None], users[0])
    # Rows that sum to 1 give P A Q the scale of B.
    P /= np.maximum(P.sum(axis=1, keepdims=True), 1)
    return P, Q / np.maximum(Q.sum(axis=0), 1)


def _within_clusters(
    first: Floats, second: Floats, rows: Ints, columns: Ints
) -> Floats:
    """Compare the listed nodes within clusters, cut at the widest gaps in degree."""
    similarity = np.zeros((len(first), len(second)))
    levels = [
        np.log1p(degrees[nodes] / (degrees.sum() / max(len(degrees), 1) or 1))
        for degrees, nodes in ((first, rows), (second, columns))
    ]
    both = np.sort(np.concatenate(levels))
    cuts = np.sort(both[np.argsort(-np.diff(both), kind="stable")[: CLUSTERS - 1]])
    ours, theirs = (np.searchsorted(cuts, each) for each in levels)
    for cluster in range(CLUSTERS):
        us, vs = rows[ours == cluster], columns[theirs == cluster]
        similarity[np.ix_(us, vs)] = degree_similarity(first[us, None], second[vs])
    return similarity
