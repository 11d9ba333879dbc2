"""Two starts for graphs whose degrees say little, which weigh all pairs at once.

Belief propagation keeps a few candidates for each node, which it chooses by degrees and
triangles. If those say little, the true partners are not among them. A dense graph then
still has its eigenvectors, and a sparse one the trees around its nodes.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from .....core.matchings import overruled
from .....core.numerics.relaxation import convex_relaxation, standardised
from .....core.typing import Singles
from .....kernels.alignment import IMPOSSIBLE
from ..pool import SolutionPool
from ..propagation.cavity import cavity_marginals
from ..propagation.dense import balanced

# Above this mean degree a graph counts as dense.
SPARSE = 8
# Cavity messages assume trees. So two steps may reach at most this share of the nodes.
TREE_LIKE = 0.5
# Smaller graphs are within the reach of the other strategies.
LEAST_NODES = 100
# The larger graph may have this many times the nodes of the smaller.
MOST_EXCESS = 1.25
# The relaxation takes cubic time, which is a few seconds at this size.
MOST_NODES = 1_000
# The most pairs of entries, at eight bytes each.
MOST_MESSAGES = 2**25
# Softassign: its steps, and its inverse temperature for scores of unit variance.
STEPS = 25
SHARPNESS = 1.5
BALANCING_STEPS = 5


def convex_start(pool: SolutionPool) -> str | None:
    """Solve the convex relaxation, and sharpen its answer by softassign."""
    g1, g2 = pool.problem.g1, pool.problem.g2
    if not _applies(pool) or _is_sparse(pool) or g2.n > MOST_NODES:
        return "skipped, since the graphs are sparse, large or not in doubt"
    A, B = (standardised(g.skeleton, g2.n) for g in (g1, g2))
    is_open, prices = pool.problem.open_pairs(), np.ones(g2.n, np.float32)
    soft, A = convex_relaxation(A, B, is_open), A[: g1.n, : g1.n]
    for _ in pool.run.steps("relaxing", STEPS):
        scores = A @ soft @ B
        scores -= scores.mean(axis=1, keepdims=True)
        scores -= scores.mean(axis=0)
        scores *= SHARPNESS / (scores.std() or 1)
        scores[~is_open] = IMPOSSIBLE
        soft = (soft + balanced(scores, prices, BALANCING_STEPS)) / 2
    return _offer_if_better(pool, soft)


def cavity_messages(pool: SolutionPool) -> str | None:
    """Propagate beliefs over all pairs of edges."""
    A, B = pool.problem.g1.skeleton, pool.problem.g2.skeleton
    is_tree_like = (A.nnz / A.shape[0]) ** 2 <= TREE_LIKE * A.shape[0]
    if not (_applies(pool) and is_tree_like) or A.nnz * B.nnz > MOST_MESSAGES:
        return "skipped, since the graphs are dense, large or not in doubt"
    nodes = np.where(pool.problem.open_pairs(), 0, IMPOSSIBLE).astype(np.float32)
    return _offer_if_better(pool, cavity_marginals(A, B, nodes, pool.run))


def _applies(pool: SolutionPool) -> bool:
    (n1, n2), best = pool.problem.shape, pool.incumbent
    if best.convincing or pool.run.is_brief or not pool.problem.is_linked:
        return False
    return pool.edges_decide and n1 >= LEAST_NODES and n2 <= MOST_EXCESS * n1


def _is_sparse(pool: SolutionPool) -> bool:
    return pool.problem.g1.skeleton.nnz <= SPARSE * pool.problem.g1.n


def _offer_if_better(pool: SolutionPool, soft: Singles) -> str | None:
    """Round `soft`. A failure is only one more fit to noise, so it is no runner-up."""
    matching = linear_sum_assignment(soft, maximize=True)[1].astype(np.int32)
    fit = pool.fit(overruled(pool.problem.allowed_part(matching), pool.problem.seeds))
    if fit.score <= pool.incumbent.fit.score:
        return "it found nothing better"
    pool.offer(fit.matching)
    return None
