"""UNI-ALIGN."""

import numpy as np

from nx_align_adapters import GraphTable

from ...assignment.nearest import nearest_matching
from ...core.alignment import Alignment
from ...core.dispatch import aligner
from ...core.numerics.features import egonet_features
from ...core.problem import Problem
from ...core.runtime.limits import check_number
from ...core.runtime.randomness import as_generator
from ...core.typing import Floats, GraphLike, Seed
from .matrices import biadjacency, bipartite_graphs

__all__ = ["uni_align"]

# Singular values below this share of the largest are rounding errors.
RANK_TOLERANCE = 1e-10


@aligner
def uni_align(
    G1: GraphLike, G2: GraphLike, *, penalty: float = 0.0, seed: Seed = 0
) -> Alignment:
    """Align ordinary graphs in closed form, through six features of each node.

    Each graph becomes a bipartite graph of nodes and features, A and B. The features
    correspond already, so BIG-ALIGN's cost ``|P A - B|^2 + penalty * sum(P)`` has a
    closed-form minimum of low rank.

    Parameters
    ----------
    G1, G2 : graph or array
        Undirected. Weights and self-loops play no part. If an array is not square, both
        are the biadjacency matrices A and B themselves, with any features as columns,
        in one order. For n rows, the nodes 0 to n - 1 are the rows, and the columns
        follow. If the columns are in another order too, use `big_align`.
    penalty : float
        The paper's lambda. It moves all nodes of `G2` by the same amount before they
        are rounded, which seldom helps.
    seed : int, random state or None
        The source of randomness for breaking ties.

    Returns
    -------
    Alignment
        ``info["factors"]`` is ``(U, V)`` with ``V @ U.T`` the matrix P, nodes of `G2`
        by nodes of `G1`. "objective" is the squared distance between the matched rows.

    Notes
    -----
    [1]_ takes the largest entry in each row of P, but that favours nodes with large
    features, and is nearly always wrong. Here a node goes to the nearest row of the
    other factor. The features are those of `supermodular_align`.

    Time and memory are about linear. Edges between pairs are never compared, so it
    suits nearly exact copies, and giving other methods a start.

    References
    ----------
    .. [1] D. Koutra, H. Tong and D. Lubensky, "BIG-ALIGN: Fast Bipartite Graph
       Alignment", ICDM 2013.

    Examples
    --------
    >>> G = nx.powerlaw_cluster_graph(100, 4, 0.3, seed=0)
    >>> H, truth = nx_align.generators.noisy_copy(G, seed=0)
    >>> nx_align.uni_align(G, H) == truth
    True
    """
    check_number("penalty", penalty)
    if graphs := bipartite_graphs(G1, G2):
        return _of_matrices(graphs, penalty, seed)
    problem = Problem.build(G1, G2).shuffled(as_generator(seed))
    problem.require_undirected("uni_align")
    features = [egonet_features(graph.skeleton) for graph in (problem.g1, problem.g2)]
    return _solved(problem, features, penalty)


def _of_matrices(graphs: list[GraphLike], penalty: float, seed: Seed) -> Alignment:
    """Pair the rows, with each column as a seed."""
    if not all(isinstance(G, GraphTable) and G.library == "matrix" for G in graphs):
        raise ValueError("uni_align needs two biadjacency matrices, or two graphs")
    A, B = map(biadjacency, graphs)
    if A.shape[1] != B.shape[1]:
        raise ValueError(
            f"uni_align needs the same columns in both matrices, but G1 has "
            f"{A.shape[1]} and G2 {B.shape[1]}; big_align aligns the columns too"
        )
    seeds = {len(A) + j: len(B) + j for j in range(A.shape[1])}
    problem = Problem.build(
        *graphs,
        seeds=seeds,
        weight="weight",
        signed=True,
        one_sided="keep",
        node_type="bipartite",
    )
    problem = problem.shuffled(as_generator(seed))
    features = [
        np.pad(M, ((0, M.shape[1]), (0, 0)))[order]
        for M, order in ((A, problem.order1), (B, problem.order2))
    ]
    return _solved(problem, features, penalty)


def _solved(problem: Problem, features: list[Floats], penalty: float) -> Alignment:
    g1, g2, (U, V) = problem.g1, problem.g2, factors(features[0], features[1], penalty)
    nearest = nearest_matching(U, V, g1.types, g2.types)
    matching, scores = nearest.matching, nearest.closeness(problem.shape)
    matching = np.where(problem.seeds >= 0, problem.seeds, matching)
    paired = matching >= 0
    return problem.alignment(
        matching,
        scores=scores,
        objective=float(np.square(U[paired] - V[matching[paired]]).sum()),
        iterations=1,
        converged=True,
        factors=problem.factors_in_input_order(U, V),
    )


def factors(A: Floats, B: Floats, penalty: float) -> tuple[Floats, Floats]:
    """Return U and V with ``V @ U.T = (B A' - penalty / 2) pinv(A A')``, equation 5."""
    U, S, Wt = np.linalg.svd(A, full_matrices=False)
    kept = RANK_TOLERANCE * S.max(initial=0) < S
    U, S, Wt = U[:, kept], S[kept], Wt[kept]
    return U, B @ Wt.T / S - penalty / 2 * U.sum(axis=0) / S**2
