"""Assign the nodes of two large, dense matrices by their rows, in turns.

Where the matrices have little in common, beliefs stay diffuse, and each sweep costs the
cube of the size. This takes a few matrix products, and finds about as much there.
"""

from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ....core.graph import entries_above
from ....core.problem import Problem
from ....core.runtime.run import Run
from ....core.typing import Floats, Ints
from ....core.uncertainty import Findings, profile_marginals
from ....exact.colouring import lists_pairs
from ..instance import Instance
from ..model.edges.model import EdgeModel
from ..model.keeping import fitted_afterwards
from ..search.propagation import LEAST_BELIEF

# With fewer entries, a search in vain takes only seconds.
LEAST_ENTRIES = 100_000
# The first assignment goes by so many quantiles of each row, and so many more follow.
QUANTILES = 32
TURNS = 8
# If its pairs are this likely on average, a search will soon come to rest.
PROMISING = 0.5


def is_dear_in_vain(problem: Problem) -> bool:
    """Return whether the problem is large, and has only its weights to go by."""
    g1, g2 = problem.g1, problem.g2
    told = g1.node_attrs or lists_pairs(problem) or (problem.seeds >= 0).any()
    typed = g1.types.any() or g2.types.any()
    return g1.adjacency.nnz > LEAST_ENTRIES and not (told or typed)


def unless_promising(
    instance: Instance, profiles: list[Floats], run: Run
) -> Findings | None:
    """Return the assignment of these whole `profiles`, if a search would not pay."""
    problem, (ours, theirs) = instance.problem, profiles
    matching = _assigned(np.nan_to_num(ours), np.nan_to_num(theirs), run)
    rows, alike = np.arange(len(matching)), np.zeros(problem.shape, np.float32)
    marginals = profile_marginals([ours, theirs[:, matching]], rows, matching, alike)
    own = marginals[rows, matching]
    if own.mean() > PROMISING:
        return None
    edges, inlier = EdgeModel(instance.classes), np.ones(len(matching), np.float32)
    edges.learn(matching, inlier)
    return Findings(
        matching,
        problem.seeds >= 0,
        entries_above(marginals, LEAST_BELIEF),
        ties=1 / (own * own.mean() ** 2),  # the landmarks at both ends are in doubt too
        log_odds=0.0,
        likelihood=partial(fitted_afterwards, problem, edges, matching, inlier, run),
    )


def _assigned(ours: Floats, theirs: Floats, run: Run) -> Ints:
    first, second = (
        np.sort(P)[:, np.linspace(0, len(P) - 1, QUANTILES, dtype=int)]
        for P in (ours, theirs)
    )
    matching = linear_sum_assignment(cdist(first, second, "sqeuclidean"))[1]
    for _ in run.steps("assigning", TURNS):
        seen, before = theirs[:, matching], matching
        matching = linear_sum_assignment((seen**2).sum(axis=1) - 2 * ours @ seen.T)[1]
        if np.array_equal(matching, before):
            break
    return matching.astype(np.int32)
