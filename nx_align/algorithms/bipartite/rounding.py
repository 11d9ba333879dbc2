"""From the soft group matrix to one-to-one matchings of both sides.

With many more users than groups, countless P give ``P A Q = B``, so the largest entry
of a row says little. Q is far better determined. Once the groups are matched, users
are points in the same space, and can be matched by distance.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ...assignment.dense import dense_matching
from ...assignment.nearest import nearest_matching
from ...core.sparse import entries_at
from ...core.typing import Floats, Ints

# Rounds of matching the users to suit the groups, and the groups to suit the users.
MOST_ROUNDS = 10
# Entries that the swap search may visit, which bounds it on graphs of many groups.
SWAP_WORK = 2e8


class Rounded(NamedTuple):
    """Matchings from A's users and groups to B's, and ``|P A Q - B|^2`` for them."""

    users: Ints
    groups: Ints
    cost: float


def judged(A: sp.csr_array, B: sp.csr_array, users: Ints, groups: Ints) -> Rounded:
    """Return the matchings with their cost; an unmatched node's edges count in full."""
    entries = A.tocoo()
    shared = entries.data @ entries_at(B, users[entries.row], groups[entries.col])
    return Rounded(
        users, groups, max(float(A.data @ A.data + B.data @ B.data - 2 * shared), 0)
    )


def refined(A: sp.csr_array, B: sp.csr_array, groups: Ints) -> Rounded:
    """Improve the matching of the `groups`, and match the users to suit."""
    first, second = _cooccurrence(A), _cooccurrence(B)
    starts = groups, _by_profile(first, second)
    groups = max((_swapped(first, second, g) for g in starts), key=lambda r: r[1])[0]
    best = None
    for _ in range(MOST_ROUNDS):
        paired = groups >= 0
        points = A[:, paired].toarray(), B[:, groups[paired]].toarray()
        untyped = np.zeros(A.shape[0], np.int32), np.zeros(B.shape[0], np.int32)
        found = judged(A, B, nearest_matching(*points, *untyped).matching, groups)
        if best is not None and found.cost >= best.cost:
            break
        best, paired = found, found.users >= 0
        groups = dense_matching((A[paired].T @ B[found.users[paired]]).toarray())
        if np.array_equal(groups, best.groups):
            break
    assert best is not None
    return best


def _cooccurrence(matrix: sp.csr_array) -> Floats:
    """Return how much each two groups share users, which no order of users changes.

    The square root evens out the noise of large and small counts.
    """
    return np.sqrt((matrix.T @ matrix).toarray())


def _by_profile(first: Floats, second: Floats) -> Ints:
    """Match groups whose sorted rows of co-occurrences are alike."""
    width = min(len(first), len(second))
    a, b = (-np.sort(-C, axis=1)[:, :width] for C in (first, second))
    return dense_matching(
        2 * a @ b.T - (a**2).sum(axis=1, keepdims=True) - (b**2).sum(axis=1)
    )


def _swapped(first: Floats, second: Floats, groups: Ints) -> tuple[Ints, float]:
    """Swap partners while the co-occurrences then agree more; also say how much."""
    n = max(len(first), len(second))
    order = np.r_[groups, np.full(n - len(groups), -1)]
    order[order < 0] = np.setdiff1d(np.arange(n), order)
    a, b = (np.pad(C, (0, n - len(C))) for C in (first, second))
    b = b[np.ix_(order, order)]

    def contrast(M: Floats) -> Floats:
        return M.diagonal()[:, None] + M.diagonal() - M - M.T

    products, own = a @ b, contrast(a)
    for _ in range(int(SWAP_WORK // n**2)):
        gains = own * contrast(b) - 2 * contrast(products)
        i, j = np.unravel_index(gains.argmax(), gains.shape)
        if gains[i, j] <= np.finfo(np.float32).eps * products.diagonal().max():
            break
        products += np.outer(a[i] - a[j], b[j] - b[i])
        for M in (products.T, b, b.T, order):
            M[[i, j]] = M[[j, i]]
    groups = order[: len(first)]
    return np.where(groups < len(second), groups, -1), float(np.trace(products))
