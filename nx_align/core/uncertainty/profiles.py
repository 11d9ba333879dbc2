"""Marginals where a node's edges are far from independent, as in a distance matrix.

A node's *profile* is its weights to some landmarks, which are matched nodes. The
squared distance D between the profiles of a true pair is taken to be ``s * chi2(k)``,
where k counts the independent errors: about 2 for points in a plane, however many
landmarks there are. Then a pair has the weight ``exp(-D / (2 s))``.
"""

import numpy as np

from ..numerics.sinkhorn import sinkhorn
from ..typing import Floats, Ints, Singles

__all__ = ["effective_rank", "profile_marginals"]

# Nats behind a row's best at which a weight stops falling, so that no column is empty.
DEEPEST = 50
STEPS = 50


def effective_rank(matrix: Floats) -> float:
    """Return the participation ratio of the squared singular values."""
    gram = matrix.T @ matrix
    return float(np.trace(gram) ** 2 / (np.sum(gram**2) or 1))


def profile_marginals(
    profiles: list[Floats], rows: Ints, columns: Ints, of_nodes: Singles
) -> Floats:
    """Return the probability of every pair.

    The landmarks are the pairs of `rows` and `columns`, and a landmark's own entry in
    its profile is NaN. `of_nodes` has the log odds of each pair from all else.
    """
    known1, known2 = (1.0 - np.isnan(each) for each in profiles)
    ours, theirs = map(np.nan_to_num, profiles)
    distances = ours**2 @ known2.T + known1 @ (theirs**2).T - 2 * ours @ theirs.T
    scores = of_nodes - distances / _scale(ours[rows] - theirs[columns])
    weights = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -DEEPEST))
    # One more row, without preferences, takes the columns that are left over.
    n1, n2 = weights.shape
    masses, padded = np.append(np.ones(n1), n2 - n1), np.vstack([weights, np.ones(n2)])
    _, prices = sinkhorn(padded, np.ones(n2), STEPS, lambda sums: masses / sums)
    weights *= prices
    return weights / weights.sum(axis=1, keepdims=True)


def _scale(errors: Floats) -> float:
    """Return 2 s, from the errors' rank and from the variance of their squared length.

    Each estimate misses one kind of dependence, so they are added.
    """
    lengths = np.sum(errors**2, axis=1) + 1e-9
    by_rank = 2 * lengths.mean() / max(effective_rank(errors), 1)
    return float(by_rank + lengths.var() / lengths.mean())
