"""Evidence from listed pairs: the ``prior`` and ``init``.

Scores have no known unit, so only their order is used. Pairs are grouped by rank, into
bands that double in size.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from .....assignment.pruning import best_of_rows
from .....core.fields import Field
from .....core.inputs.prior import above_the_rest
from .....core.numerics.units import magnitude
from .....core.problem import Problem
from .....core.sparse import one_hot, with_values
from .....core.typing import Floats
from .listed import ListedPairs

# The share of the true pairs that a list is first taken to hold.
FIRST_TRUST = 0.5
# The top band holds one pair for this many nodes.
NODES_PER_TOP_PAIR = 16
# At first a pair's chance falls with this power of its rank. Above 1, the best pairs
# keep most of the trust however long the list is.
RANK_DECAY = 1.5
# Only this many of a row's pairs count; in a dense prior the rest say next to nothing.
MOST_PAIRS_PER_ROW = 256
# A prior is centred if that gives it this many times as many mutually best pairs.
CLEARLY_MORE = 1.25


def listed_pairs(problem: Problem) -> Iterator[tuple[Field, ListedPairs]]:
    """Yield a source for the prior, and one for the pairs to start from."""
    if problem.prior is not None:
        yield Field("prior"), _ranked(_without_offsets(problem.prior))
    if problem.init is not None:
        yield Field("init"), _ranked(one_hot(problem.init, problem.g2.n))


def prior_ranks(scores: sp.csr_array) -> sp.csr_array:
    """Return the pairs that count, with scores that can be added to another prior's."""
    scores = best_of_rows(above_the_rest(_without_offsets(scores)), MOST_PAIRS_PER_ROW)
    better = np.searchsorted(np.sort(-scores.data), -scores.data, "right")
    return with_values(scores, scores.shape[0] / (scores.shape[0] + better))


def _ranked(scores: sp.csr_array) -> ListedPairs:
    scores = best_of_rows(above_the_rest(scores), MOST_PAIRS_PER_ROW)
    _, which, counts = np.unique(-scores.data, return_inverse=True, return_counts=True)
    top = max(scores.shape[0] / NODES_PER_TOP_PAIR, 1)
    rank = np.cumsum(counts) - counts / 2
    octave = np.floor(np.log2(np.maximum(rank / top, 1)))
    band = np.unique(octave, return_inverse=True)[1]
    sizes = np.bincount(band, counts)
    chances = np.maximum(np.cumsum(sizes), top) ** -RANK_DECAY
    chances *= FIRST_TRUST * scores.shape[0] / (chances @ sizes or 1)
    bands, nodes = band[which], [np.arange(n, dtype=np.int32) for n in scores.shape]
    return ListedPairs(scores, bands, np.minimum(chances, 1)[bands], nodes)


def _without_offsets(scores: sp.csr_array) -> sp.csr_array:
    """Centre the rows and columns of a dense prior, if some nodes outscore all others.

    That shows in few pairs being the best of both their row and their column.
    """
    if 2 * scores.nnz <= scores.shape[0] * scores.shape[1]:
        return scores

    def mutual(matrix: Floats) -> int:
        chosen = matrix.argmax(axis=0)[matrix.argmax(axis=1)]
        return int((chosen == np.arange(len(matrix))).sum())

    plain = scores.toarray()
    centred = plain / magnitude(plain)
    for axis in 0, 1:
        centred -= centred.mean(axis=axis, keepdims=True)
    clearer = mutual(centred) > CLEARLY_MORE * (mutual(plain) + 1)
    return sp.csr_array(centred - centred.min()) if clearer else scores
