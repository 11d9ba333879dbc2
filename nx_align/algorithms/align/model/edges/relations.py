"""Edge types and other categories of edges, whose names may differ between the graphs.

A name that both graphs use has one level. The other names take the remaining levels in
order of frequency, each graph's by themselves. That is only a guess at which
correspond: what it is worth for any two levels to meet is learned along with the nodes.
"""

from collections.abc import Hashable

import numpy as np
import scipy.sparse as sp

from .....core.attributes import as_members
from .....core.fields import Field, labelled
from .....core.problem import Problem
from .....core.sparse import entries_at, entry_images, entry_rows, one_hot
from .....core.typing import Floats, Ints

# Rarer categories share levels.
MOST_LEVELS = 255
# Two types are a clear match if they meet on this share of the kept edges of each.
CLEAR_SHARE = 0.5
# Types with different names must also meet this many standard errors more often than by
# chance, and on more than `LEAST_COUNT` edges.
CLEAR_ERRORS = 3.0
LEAST_COUNT = 1.5


def category_levels(first: sp.csr_array, second: sp.csr_array) -> Ints:
    """Return a level for both graphs' sets of categories: that of the rarest."""
    counts = np.array(
        [np.bincount(m.indices, minlength=m.shape[1]) for m in (first, second)]
    )
    ours, theirs = (
        np.flatnonzero((own > 0) & (other == 0))
        for own, other in (counts, counts[::-1])
    )
    total, slots = counts.sum(axis=0), np.arange(first.shape[1])
    ours, theirs = (
        own[np.argsort(-total[own], kind="stable")] for own in (ours, theirs)
    )
    slots[theirs[: len(ours)]] = ours[: len(theirs)]
    sizes = np.bincount(slots, total, len(slots))
    levels = 1 + np.argsort(np.argsort(-sizes, kind="stable"))[slots]
    members = sp.vstack([first, second], "csr")
    rarest = np.zeros(members.shape[0], np.int32)
    np.maximum.at(rarest, entry_rows(members), levels[members.indices].astype(np.int32))
    return folded(rarest, MOST_LEVELS)


def folded(levels: Ints, top: int) -> Ints:
    """Wrap the levels above `top` around its upper half, which has the rarer ones."""
    return np.where(levels > top, top - levels % ((top + 1) // 2), levels)


def matched_types(
    problem: Problem, matching: Ints, confidence: Floats
) -> dict[Hashable, Hashable]:
    """Return the edge types that clearly stand for each other, the commonest first.

    A type and its inverse, such as "parent of" and "child of", are no match.
    """
    g1, g2 = problem.g1, problem.g2
    members = as_members(*labelled(problem)[Field("edge_type")])
    A, B, names = g1.adjacency, g2.adjacency, g1.edge_type_names
    us, xs = entry_rows(A), A.indices
    images = entry_images(A, B, matching)
    # Edges that are kept the other way round count as seen, against a match.
    kept = entries_at(g2.skeleton, matching[us], matching[xs]) + (images >= 0) > 0
    weights = (
        np.minimum(confidence[us], confidence[xs]) * kept * (g1.directed | (us <= xs))
    )
    ours, theirs = members[0], one_hot(images, B.nnz) @ members[1]
    confusion = sp.coo_array(ours.T @ theirs.multiply(weights[:, None]))
    rows, columns, counts = confusion.row, confusion.col, confusion.data
    total, seen = (
        weights.sum() or 1,
        ((weights @ ours)[rows], (weights @ theirs)[columns]),
    )
    by_chance = seen[0] * seen[1] / total
    variance = by_chance * (1 - seen[0] / total) * (1 - seen[1] / total)
    bar = np.maximum(by_chance + CLEAR_ERRORS * np.sqrt(np.abs(variance)), LEAST_COUNT)
    clear = counts > np.maximum(
        CLEAR_SHARE * np.maximum(*seen), bar * (rows != columns)
    )
    matches: dict[Hashable, Hashable] = {}
    taken = set()
    for k in np.flatnonzero(clear)[np.argsort(-counts[clear], kind="stable")]:
        one, other = names[rows[k]], names[columns[k]]
        if None not in (one, other) and one not in matches and other not in taken:
            matches[one] = other
            taken.add(other)
    return matches
