"""Small graphs of which the second is the first with a few more edges or nodes.

The embeddings then fit best, and they can all be listed. So a pair's marginal
is the share of them that make it, less the chance of a swap that loses an edge.
"""

from itertools import cycle, islice

import numpy as np
import scipy.sparse as sp

from ....core.numerics.groups import group_sizes
from ....core.problem import Problem
from ....core.runtime.run import Run
from ....core.sparse import entries_above
from ....core.typing import Floats, Ints
from ....core.uncertainty import SURE
from ....exact.colouring import favours_pairs
from ....exact.effort import Effort, OutOfWorkError
from ....exact.embedding import all_embeddings
from ....exact.isomorphism import Isomorphisms
from ....exact.labelled import Rules
from ..answer import Answer, observed
from ..instance import Instance
from ..search.embeddings import labelled_if_room
from ..search.propagation import LEAST_BELIEF, BeliefPropagation
from ..search.two_opt import SwapGains
from ..twins import DIFFERENT
from .exact_copy import DRAWS

# With more nodes than this, the list is seldom short.
MOST_NODES = 100
# The second graph may have one edge and one node more, or this share of its own.
MOST_EXTRA = 0.2
# Listing is given up after this much work, and the n³ that n twins take.
WORK = 200_000
# A new node explains its own edges. Any other new edge has these odds.
EXTRA_EDGE = 0.25


def near_copy(instance: Instance, run: Run) -> Answer | None:
    """List all embeddings, if there are some, and that takes little work."""
    problem = instance.problem
    if not _is_near(problem) or favours_pairs(problem):
        return None
    if (graphs := labelled_if_room(problem, instance.coloured)) is None:
        return None
    (pattern, target), effort = graphs, Effort(WORK + problem.g2.n**3)
    try:
        batches = list(all_embeddings(pattern, target, Rules(False), effort, True))
        if not batches:
            return None
        symmetries = Isomorphisms(pattern, pattern, Effort.ample(pattern.size))
        orbits = symmetries.symmetries.orbits()
        embeddings = run.rng.permutation(np.concatenate(batches))
        shares = _shares(embeddings, orbits, problem.g2.skeleton)
        if not problem.allows(*np.nonzero(shares)).all():
            return None  # some embeddings are ruled out
        rows = np.arange(problem.g1.n)
        matching = embeddings[shares[rows, embeddings].sum(axis=1).argmax()]
        rivals = []
        if np.mean(shares[rows, matching] < SURE) >= DIFFERENT:
            others = (
                e[symmetries.draw(run.rng)] for e in islice(cycle(embeddings), DRAWS)
            )
            rivals = instance.twins.distinct(matching, others)
    except OutOfWorkError:
        return None

    model = BeliefPropagation(
        instance, instance.complemented, run.alone()
    ).first_model()
    model.learn(matching, np.ones(len(matching), np.float32))
    fit = model.evaluate(matching)
    gains = SwapGains(instance.complemented, model)(matching)
    odds = np.exp(np.minimum(gains, 0)) * (shares == 0)
    marginals = shares + odds * shares[rows, matching, None]
    marginals /= marginals.sum(axis=1, keepdims=True)
    own = shares[rows, matching], marginals[rows, matching]
    marginals[(marginals < LEAST_BELIEF) & (shares == 0)] = 0
    listed = entries_above(marginals, 0)
    return observed(instance, model, fit, listed, own, run, rivals=tuple(rivals))


def _is_near(problem: Problem) -> bool:
    g1, g2 = problem.g1, problem.g2
    explained = (g2.n - g1.n) * g2.skeleton.nnz / g2.n  # by the new nodes
    counts = (g1.n, g2.n), (g1.skeleton.nnz / 2 + explained, g2.skeleton.nnz / 2)
    near = all(theirs - ours <= max(MOST_EXTRA * theirs, 1) for ours, theirs in counts)
    return near and g2.n <= MOST_NODES and g1.skeleton.nnz > 0


def _shares(embeddings: Ints, orbits: Ints, second: sp.csr_array) -> Floats:
    """Return how often each pair is made, if any symmetry may precede an embedding."""
    used = np.zeros((second.shape[0], len(embeddings)))
    used[embeddings.T, np.arange(len(embeddings))] = 1
    edges = (used * (second @ used)).sum(axis=0) / 2
    weights = EXTRA_EDGE ** (edges - edges.min())
    counts = np.zeros((len(orbits), len(used)))
    np.add.at(counts, (orbits, embeddings), weights[:, None])
    return counts[orbits] / (weights.sum() * group_sizes(orbits)[:, None])
