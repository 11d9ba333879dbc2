"""The probability that a node's counterpart has a label."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ..sparse import entries_at, entry_rows, one_hot, with_values
from ..typing import Floats

__all__ = ["label_probabilities"]

# A row with this many equally likely candidates has more twins than it can list.
MANY_TWINS = 16


def label_probabilities(
    candidates: sp.csr_array,
    no_partner: tuple[Floats, Floats] | None,
    labels: sp.csr_array,
) -> sp.csr_array:
    """Add up each row's `candidates` by the 0/1 matrix of the columns' `labels`.

    Many twins list only some of each other's partners. What they leave unlisted goes to
    the columns that their lists connect, as far as those have probability to spare.
    """
    sums = sp.csr_array(candidates @ labels)
    rows, (n1, _) = entry_rows(candidates), candidates.shape
    tops = np.zeros(n1)
    np.maximum.at(tops, rows, candidates.data)
    tied = np.bincount(rows, np.isclose(candidates.data, tops[rows]), n1) >= MANY_TWINS
    if no_partner is not None and tied.any():
        links = with_values(candidates, 1.0 * tied[rows]).copy()
        links.eliminate_zeros()
        count, parts = connected_components(
            sp.block_array([[None, links], [links.T, None]])
        )
        ours, theirs = (
            np.maximum(1 - absent - candidates.sum(axis=axis), 0)
            for absent, axis in zip(no_partner, (1, 0), strict=True)
        )
        spare = one_hot(parts[n1:], count).T.multiply(theirs).tocsr()
        totals = np.maximum(spare.sum(axis=1), np.bincount(parts[:n1], ours, count))
        owners = entry_rows(sums)
        shares = entries_at(spare @ labels, parts[owners], sums.indices)
        sums.data += (tied * ours / np.maximum(totals[parts[:n1]], 1e-12))[
            owners
        ] * shares
    return with_values(sums, np.minimum(sums.data, 1))
