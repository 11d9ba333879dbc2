"""Graph matching by non-negative matrix factorisation."""

from collections.abc import Hashable

import numpy as np

from ...core.alignment import Alignment
from ...core.dispatch import aligner
from ...core.numerics.units import unit_scaled
from ...core.problem import Problem
from ...core.runtime.limits import check_count, check_number, require_dense
from ...core.runtime.progress import progress_bar
from ...core.runtime.randomness import as_generator
from ...core.typing import Floats, GraphLike, Seed
from .similarity import rounded
from .umeyama import MATRICES, eigenvector_similarity

__all__ = ["nmf_align"]

# No entry falls below this, from which it could never grow again.
LEAST_ENTRY = 1e-30


@aligner
def nmf_align(
    G1: GraphLike,
    G2: GraphLike,
    *,
    weight: Hashable | None = "weight",
    max_iter: int = 100,
    tol: float = 1e-3,
    seed: Seed = 0,
    progress: bool | None = None,
) -> Alignment:
    """Improve Umeyama's solution by multiplicative updates, and round it.

    A matrix that is both non-negative and orthogonal is a permutation. The updates keep
    P non-negative, and draw it towards an orthogonal one that maximises the overlap
    ``trace(P' A P B')`` of the adjacency matrices.

    Parameters
    ----------
    G1, G2 : graph or array
        Directed or not, of any sizes, with non-negative weights.
    weight : hashable or None
        The edge attribute that holds weights. A missing one counts 1.
    max_iter : int
        The most updates. With 0, the result is that of `umeyama`.
    tol : float
        It stops when P changes by less than this share of its norm.
    seed : int, random state or None
        The source of randomness for breaking ties.
    progress : bool, optional
        Whether to show a progress bar; by default in a long interactive run.

    Returns
    -------
    Alignment
        ``info["soft"]`` is P, and the "objective" its total over the mapping.

    Raises
    ------
    MemoryError
        If the dense matrices would not fit.

    Notes
    -----
    This is the method of [1]_. With ``X = A P B' + A' P B``, an update multiplies each
    entry of P by the square root of that of ``2 X / (P (P' X + X' P))``. Memory is
    quadratic, and an update takes cubic time.

    References
    ----------
    .. [1] C. Ding, T. Li and M. I. Jordan, "Nonnegative Matrix Factorization for
       Combinatorial Optimization: Spectral Clustering, Graph Matching, and Clique
       Finding", ICDM 2008.

    Examples
    --------
    >>> G = nx.powerlaw_cluster_graph(30, 4, 0.3, seed=0)
    >>> H, truth = nx_align.generators.noisy_copy(G, drop_edges=0.05, seed=0)
    >>> nx_align.nmf_align(G, H) == truth
    True
    """
    check_count("max_iter", max_iter, 0)
    check_number("tol", tol)
    require_dense("nmf_align", G1, G2, MATRICES, square=True)
    problem = Problem.build(G1, G2, weight=weight).shuffled(as_generator(seed))
    A, B = unit_scaled(problem.g1.adjacency), unit_scaled(problem.g2.adjacency)
    P, iterations, converged = eigenvector_similarity(problem), 0, False
    with progress_bar(progress, max_iter, "nmf_align") as bar:
        while iterations < max_iter and not converged:
            X = A @ P @ B.T
            before, P = P, _updated(P, X + A.T @ P @ B if problem.directed else X)
            converged = bool(np.linalg.norm(P - before) <= tol * np.linalg.norm(P))
            iterations += 1
            bar.update()
    return rounded(problem, P, iterations=iterations, converged=converged)


def _updated(P: Floats, X: Floats) -> Floats:
    """Take a step with the gradient X; an entry that it says nothing about stays."""
    multipliers = P.T @ X
    pull = P @ (multipliers + multipliers.T) / 2
    ratios = np.divide(X, pull, np.ones(P.shape), where=pull > 0)
    return np.maximum(P * np.sqrt(ratios), LEAST_ENTRY)
