"""Umeyama's eigendecomposition method."""

from collections.abc import Hashable

import numpy as np

from ...core.alignment import Alignment
from ...core.dispatch import aligner
from ...core.graph import Graph
from ...core.numerics.units import unit_scaled
from ...core.problem import Problem
from ...core.runtime.limits import require_dense
from ...core.runtime.randomness import as_generator
from ...core.typing import Floats, GraphLike, Seed
from .similarity import rounded

__all__ = ["umeyama"]

# Dense matrices at the peak, in a complex eigendecomposition.
MATRICES = 10


@aligner
def umeyama(
    G1: GraphLike, G2: GraphLike, *, weight: Hashable | None = "weight", seed: Seed = 0
) -> Alignment:
    """Match nodes whose entries in the adjacency eigenvectors are alike in size.

    Parameters
    ----------
    G1, G2 : graph or array
        Directed or not, with weights of any sign. The smaller is padded with
        isolated nodes.
    weight : hashable or None
        The edge attribute that holds weights. A missing one counts 1.
    seed : int, random state or None
        The source of randomness for breaking ties.

    Returns
    -------
    Alignment
        ``info["soft"]`` is the similarity matrix, ``abs(U1) @ abs(U2).T``.

    Notes
    -----
    It is exact for isomorphic graphs whose eigenvalues are distinct, and degrades fast
    with noise. A directed graph is made Hermitian, as in [1]_. Time is cubic.

    References
    ----------
    .. [1] S. Umeyama, "An eigendecomposition approach to weighted graph matching
       problems", IEEE TPAMI 10(5), 1988.

    Examples
    --------
    >>> G = nx.powerlaw_cluster_graph(30, 4, 0.3, seed=0)
    >>> H, truth = nx_align.generators.noisy_copy(G, seed=0)
    >>> nx_align.umeyama(G, H) == truth
    True
    """
    require_dense("umeyama", G1, G2, MATRICES, square=True)
    problem = Problem.build(G1, G2, weight=weight, signed=True)
    problem = problem.shuffled(as_generator(seed))
    return rounded(
        problem, eigenvector_similarity(problem), iterations=1, converged=True
    )


def eigenvector_similarity(problem: Problem) -> Floats:
    """Return the products of the magnitudes of both graphs' eigenvectors."""
    first, second = (
        _magnitudes(g, max(problem.shape)) for g in (problem.g1, problem.g2)
    )
    return first @ second.T


def _magnitudes(graph: Graph, size: int) -> Floats:
    A = np.pad(unit_scaled(graph.adjacency).toarray(), (0, size - graph.n))
    if graph.directed:
        A = (A + A.T) / 2 + 1j * (A - A.T) / 2
    return np.abs(np.linalg.eigh(A)[1][: graph.n])
