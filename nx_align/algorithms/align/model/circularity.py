"""Whether a prior may have been computed from the edges, and so only repeats them.

Its first choices cannot show that, since true pairs keep edges too. Its second choices
can. Let u have the partner v and the second choice w. A prior that knows nothing of the
edges puts w no nearer to the neighbours that only u has than to those that only v has.
"""

import numpy as np

from ....core.inputs.prior import above_the_rest
from ....core.problem import Problem
from ....core.sparse import entry_rows, one_hot
from ....core.typing import Ints

# One-to-one pairs for this share of the rows are how another method's result looks.
WHOLE = 0.9
# It is circular if they are at least this many times as near.
NEARER = 1.25
# The difference must be this many standard errors.
STANDARD_ERRORS = 3.0
# The rate among all of v's neighbours is a guess that is worth this many of them.
GUESS_WEIGHT = 20


def may_be_circular(problem: Problem, matching: Ints) -> bool:
    """Return whether the prior fails that test, or has no second choices at all."""
    A, B = problem.g1.skeleton, problem.g2.skeleton
    if problem.prior is None or not problem.is_linked:
        return False
    scores = above_the_rest(problem.prior)
    counts = np.diff(scores.indptr), np.bincount(scores.indices)
    if scores.nnz > WHOLE * problem.g1.n and max(map(np.max, counts)) == 1:
        return True
    partners = matching[entry_rows(scores)]
    others = scores.copy()
    others.data *= (scores.indices != partners) & (partners >= 0)
    others.eliminate_zeros()
    rows = np.flatnonzero(np.diff(others.indptr))
    if not len(rows):
        return False
    near = B[np.ravel(others[rows].argmax(axis=1))]
    ours, theirs = A[rows] @ one_hot(matching, problem.g2.n), B[matching[rows]]
    lost, gained = ours > theirs, theirs > ours
    guess = GUESS_WEIGHT * theirs.multiply(near).sum() / max(theirs.nnz, 1)
    rate = (gained.multiply(near).sum() + guess) / (gained.nnz + GUESS_WEIGHT)
    expected = NEARER * rate * lost.nnz + 1
    return bool(lost.multiply(near).sum() > expected + STANDARD_ERRORS * expected**0.5)
