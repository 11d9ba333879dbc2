"""Compare two matchings region by region.

Where they differ falls into regions that share no edge and no column. Each adds to the
score by itself, so either matching can be taken in each, and a matching that is worse
on the whole can still cast doubt on one region.
"""

from collections.abc import Iterable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ....assignment.completion import complete_allowed
from ....core.matchings import inverse_matching
from ....core.problem import Problem
from ....core.sparse import entry_rows
from ....core.uncertainty import Comparison, Rivalry
from .likelihood import Fit, Model


def compare(problem: Problem, ours: Fit, theirs: Fit) -> Comparison:
    """Return how far `theirs` lags behind `ours` in each region."""
    n1, n2 = problem.shape
    differs = ours.matching != theirs.matching
    rows = np.flatnonzero(differs)
    around, columns = problem.g1.skeleton[rows], theirs.matching[rows]
    us, xs = entry_rows(around), around.indices
    place = np.append(np.where(differs, np.cumsum(differs) - 1, -1), -1)
    owners = np.append(inverse_matching(ours.matching, n2), -1)[columns]
    starts, ends = np.r_[us, np.arange(len(rows))], place[np.r_[xs, owners]]
    linked = ends >= 0
    links = np.ones(linked.sum(), np.bool_), (starts[linked], ends[linked])
    count, regions = connected_components(
        sp.csr_array(links, shape=(len(rows),) * 2), directed=False
    )
    # A row next to the regions holds half of each edge into them.
    gaps = (ours.terms - theirs.terms).astype(np.float64)
    outside = ~differs[xs]
    parts = gaps[xs[outside]] / np.bincount(xs, minlength=n1)[xs[outside]]
    gaps = gaps[rows] + np.bincount(us[outside], parts, len(rows))
    lag = np.bincount(regions, gaps, count)
    error = np.sqrt(np.bincount(regions, gaps**2, count))
    stake = np.bincount(regions, ours.stakes[rows], count)
    return Comparison(rows, columns, lag[regions], error[regions], stake[regions])


def rivalry(problem: Problem, answer: Fit, others: Iterable[Fit]) -> Rivalry:
    """Return the pairs that `others` make instead of the answer's."""
    return Rivalry.of(compare(problem, answer, other) for other in others)


def fused(problem: Problem, model: Model, ours: Fit, theirs: Fit) -> Fit:
    """Return the better of two fits in each region; `ours` if that is no gain."""
    regions = compare(problem, ours, theirs)
    if not len(better := regions.rows[regions.lag < -1e-3]):
        return ours
    matching = ours.matching.copy()
    matching[better] = theirs.matching[better]
    matching = complete_allowed(problem, matching)
    return max(ours, model.evaluate(matching), key=lambda fit: fit.score)
