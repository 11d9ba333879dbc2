"""Dense matrices whose entries follow from a few factors: correlations or distances.

The model would count their edges as independent. Partial correlations nearly are, so if
the strongest of those have a clear answer, they are aligned in the matrices' place.
Either way, the marginals come from the nodes' whole rows.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.special import ndtr

from ....core.fields import edge_labels
from ....core.graph import Graph
from ....core.numerics.units import magnitude
from ....core.runtime.run import Run
from ....core.sparse import with_values
from ....core.typing import Floats, Ints, Singles
from ....core.uncertainty import effective_rank, profile_marginals
from ....kernels.alignment import IMPOSSIBLE
from ..answer import Answer
from ..instance import Instance
from ..model.nodes.source import BelievedPairs
from ..search.opening import opened
from ..search.propagation import LEAST_BELIEF, BeliefPropagation
from .full_search import full_search
from .small_and_dense import small_and_dense
from .variable_fixing import variable_fixing

# Independent entries give a matrix an effective rank of half its size, and this is low.
LOW_RANK = 1 / 4
# The most nodes on which that is judged, and the most landmarks of a profile.
MOST_NODES = 1_000
# This share of the mean eigenvalue is added before inverting; the smallest are noise.
RIDGE = 0.5
# A partial correlation is kept if it is this many times the noise.
SIGNAL_TO_NOISE = 2.5
# On average, a node keeps at most this many.
STRONGEST = 15
# Their answer is clear if it scores this many times the price of picking its pairs.
CLEAR = 1.5


def low_rank(instance: Instance, run: Run) -> Answer | None:
    """Search two such matrices, and judge each pair by its profile."""
    problem = instance.problem
    if not (_is_low_rank(problem.g1) and _is_low_rank(problem.g2)):
        return None
    matrices = [_symmetric(graph.adjacency) for graph in (problem.g1, problem.g2)]
    partials = list(map(_partial_correlations, matrices))
    g1, g2 = map(_strongest, (problem.g1, problem.g2), partials)
    direct = Instance(replace(problem, g1=g1, g2=g2), run)
    if decorrelated := _is_clear(direct, run.nested()):
        direct.progress, direct.offered = instance.progress, instance.offered
        instance, matrices = direct, partials
    run.log(
        "low rank: aligning the %s", ("weights", "partial correlations")[decorrelated]
    )
    findings = (
        small_and_dense(instance, run.fork())
        or variable_fixing(instance, run.fork())
        or full_search(instance, run)
    )
    matching = findings.matching
    if len(rows := _landmarks(findings)) < 2:
        return findings
    profiles = [
        _profiles(matrix, nodes, ranked=not decorrelated)
        for matrix, nodes in zip(matrices, (rows, matching[rows]), strict=True)
    ]
    of_nodes = _node_evidence(instance, rows, matching[rows], run)
    marginals = profile_marginals(profiles, rows, matching[rows], of_nodes)
    own = marginals[np.arange(len(matching)), matching]
    listed = (marginals > LEAST_BELIEF) & (of_nodes > IMPOSSIBLE / 2)
    assert findings.scored is not None
    scored = findings.scored._replace(frequency=own.astype(np.float32))
    return replace(findings, marginals=sp.csr_array(marginals * listed), scored=scored)


def _is_low_rank(graph: Graph) -> bool:
    A = graph.adjacency
    if 2 * A.nnz <= graph.n**2 or edge_labels(graph) or not np.ptp(A.data):
        return False
    some = slice(None, None, graph.n // MOST_NODES + 1)
    W = _symmetric(A[some, some])
    ranks = np.nan_to_num(_profiles(W, np.arange(len(W)), ranked=True))
    return 0 < effective_rank(_centred(ranks)) < LOW_RANK * len(W)


def _symmetric(adjacency: sp.csr_array) -> Floats:
    W = adjacency.toarray()
    W /= magnitude(W)
    return W + W.T


def _centred(W: Floats) -> Floats:
    W = W - W.mean(axis=0)
    return W - W.mean(axis=1, keepdims=True)


def _partial_correlations(W: Floats) -> Floats:
    """Read a matrix as a covariance, up to its sign, its means and its diagonal."""
    values, vectors = np.linalg.eigh(_centred(W))
    values *= np.sign(np.sum(values**3)) or 1  # distances fall as covariances rise
    values -= values.min()
    factor = vectors / np.sqrt(values + RIDGE * (values.mean() or 1))
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    return -(factor @ factor.T)


def _strongest(graph: Graph, partials: Floats) -> Graph:
    """Return the graph whose edges are the `partials` that stand out."""
    values = np.sort(partials[~np.eye(graph.n, dtype=np.bool_)])
    below, median = np.quantile(values, [ndtr(-1), 1 / 2])  # signal lies above
    floor = values[-min(STRONGEST, graph.n // 4) * graph.n]
    kept = partials >= max(median + SIGNAL_TO_NOISE * (median - below), floor)
    A = sp.csr_array(partials * (kept | kept.T))
    return replace(graph, adjacency=with_values(A, A.data), bundles=None, support=None)


def _is_clear(instance: Instance, run: Run) -> bool:
    n1, n2 = instance.problem.shape
    score = opened(instance, run).incumbent.fit.score
    return bool(score > CLEAR * n1 * np.log(n2))


def _landmarks(findings: Answer) -> Ints:
    """Return rows whose pairs are inliers."""
    usable = findings.matching >= 0
    rows = np.flatnonzero(usable & (findings.inlier > 1 / 2)).astype(np.int32)
    return rows[:: len(rows) // MOST_NODES + 1]


def _profiles(W: Floats, landmarks: Ints, ranked: bool) -> Floats:
    """Return each node's weights to the `landmarks`, scaled as those among them."""
    profiles, others = W[:, landmarks], ~np.eye(len(landmarks), dtype=np.bool_)
    if ranked:
        order = np.argsort(profiles, axis=None)  # bisecting is far faster in order
        scale, values = np.sort(profiles[landmarks][others]), profiles.ravel()[order]
        profiles.flat[order] = np.searchsorted(scale, values)
    among = profiles[landmarks][others]
    profiles = (profiles - among.mean()) / (among.std() or 1)
    profiles[landmarks, np.arange(len(landmarks))] = np.nan
    return profiles


def _node_evidence(instance: Instance, rows: Ints, columns: Ints, run: Run) -> Singles:
    """Return the log odds of all pairs from all but edges, as these pairs teach."""
    problem = instance.problem
    nodes = BeliefPropagation(instance, problem, run).first_model().nodes
    if nodes.sources:
        nodes.learn(BelievedPairs(rows, columns, np.ones(len(rows))))
    us, vs = (np.arange(n, dtype=np.int32) for n in problem.shape)
    table = nodes.table(us, vs, 0.0)
    seeded = np.flatnonzero(problem.seeds >= 0)
    table[seeded] = table[:, problem.seeds[seeded]] = IMPOSSIBLE
    table[seeded, problem.seeds[seeded]] = 0
    return table
