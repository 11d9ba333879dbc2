"""IsoRank, and NSD, which computes the same matrix as low-rank factors."""

from collections.abc import Hashable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import svds

from ...assignment.low_rank import match_factors
from ...core.alignment import Alignment
from ...core.dispatch import aligner
from ...core.graph import Graph
from ...core.numerics.eigen_factors import EXPANSION
from ...core.numerics.units import exponent, scaled
from ...core.problem import Problem
from ...core.runtime.limits import check_count, check_number, require_dense
from ...core.runtime.randomness import as_generator
from ...core.typing import Floats, GraphLike, Prior, Seed
from .similarity import fixed_point, require_non_negative_prior, restart_matrix, rounded

__all__ = ["isorank", "nsd"]

# Dense matrices at the peak of an iteration.
MATRICES = 6


@aligner
def isorank(
    G1: GraphLike,
    G2: GraphLike,
    *,
    weight: Hashable | None = "weight",
    prior: Prior | None = None,
    alpha: float = 0.8,
    max_iter: int = 100,
    tol: float = 1e-6,
    seed: Seed = 0,
) -> Alignment:
    """Align by PageRank on the product graph: a pair is alike if its neighbours are.

    Parameters
    ----------
    G1, G2 : graph or array
        Undirected, of any sizes, with non-negative weights.
    weight : hashable or None
        The edge attribute that holds weights. A missing one counts 1.
    prior : dict or array, optional
        Non-negative scores of pairs, where the walk restarts. By default it is the
        similarity of their degrees.
    alpha : float
        The weight of the edges, from 0 to 1, against the prior.
    max_iter : int
        The most iterations.
    tol : float
        It stops when the matrix changes by less than this share of its sum.
    seed : int, random state or None
        The source of randomness for breaking ties.

    Returns
    -------
    Alignment
        The matching with the largest total in ``info["soft"]``, the similarities.

    Notes
    -----
    Without an informative prior it does little more than match degrees. Memory is
    quadratic. [1]_ also offers a greedy rounding; this one is exact.

    References
    ----------
    .. [1] R. Singh, J. Xu and B. Berger, "Pairwise global alignment of protein
       interaction networks by matching neighborhood topology", RECOMB 2007.

    Examples
    --------
    >>> found = nx_align.isorank(nx.path_graph("abc"), nx.path_graph(3))
    >>> found["b"]
    1
    """
    check_number("alpha", alpha, 0, 1)
    check_count("max_iter", max_iter)
    check_number("tol", tol)
    require_dense("isorank", G1, G2, MATRICES)
    problem = Problem.build(G1, G2, weight=weight, prior=prior)
    problem = problem.shuffled(as_generator(seed))
    problem.require_undirected("isorank")
    A, B = _walk(problem.g1), _walk(problem.g2)
    X, info = fixed_point(
        lambda X: A @ X @ B.T, restart_matrix(problem), alpha, max_iter, tol
    )
    return rounded(problem, X, **info)


@aligner
def nsd(
    G1: GraphLike,
    G2: GraphLike,
    *,
    weight: Hashable | None = "weight",
    prior: Prior | None = None,
    alpha: float = 0.8,
    max_iter: int = 10,
    rank: int = 5,
    expansion: int = EXPANSION,
    seed: Seed = 0,
) -> Alignment:
    """Align by network similarity decomposition: `isorank` in linear memory.

    Parameters
    ----------
    G1, G2, weight, alpha, seed
        As for `isorank`.
    prior : dict or array, optional
        Non-negative scores of pairs. By default all pairs are alike.
    max_iter : int
        The number of iterations.
    rank : int
        The number of singular vectors of the prior that are used.
    expansion : int
        The columns that each rank-one term offers a row; see `low_rank_matching`.

    Returns
    -------
    Alignment
        ``info["factors"]`` is ``(U, V)``, with ``U @ V.T`` the similarity matrix. The
        "objective" and "bound" are those of `low_rank_matching`.

    Notes
    -----
    Each term of the prior walks in each graph separately, as in [1]_. A prior that
    lists single pairs is far from low rank, and suits `isorank` better.

    References
    ----------
    .. [1] G. Kollias, S. Mohammadi and A. Grama, "Network Similarity Decomposition
       (NSD): A Fast and Scalable Approach to Network Alignment", IEEE TKDE, 2012.

    Examples
    --------
    >>> nx_align.nsd(nx.star_graph("abcd"), nx.star_graph(3))["a"]
    0
    """
    check_number("alpha", alpha, 0, 1)
    check_count("max_iter", max_iter)
    check_count("rank", rank)
    check_count("expansion", expansion, 0)
    rng = as_generator(seed)
    problem = Problem.build(G1, G2, weight=weight, prior=prior).shuffled(rng)
    problem.require_undirected("nsd")
    require_non_negative_prior(problem)
    shares = np.r_[(1 - alpha) * alpha ** np.arange(max_iter), alpha**max_iter]

    def walked(graph: Graph, start: Floats) -> Floats:
        A, steps = _walk(graph), [start]
        for _ in range(max_iter):
            steps.append(A @ steps[-1])
        return np.hstack(
            [np.sqrt(s) * step for s, step in zip(shares, steps, strict=True)]
        )

    left, right = _prior_factors(problem, rank, rng)
    U, V = walked(problem.g1, left), walked(problem.g2, right)
    matching, scores, total, bound = match_factors(U, V, expansion)
    return problem.alignment(
        matching,
        scores=scores,
        objective=total,
        iterations=max_iter,
        converged=True,
        bound=bound,
        factors=problem.factors_in_input_order(U, V),
    )


def _walk(graph: Graph) -> sp.csr_array:
    """Return the adjacency matrix with columns that sum to 1, or to 0."""
    A = scaled(graph.adjacency, -exponent(graph.adjacency.data))
    strength = A.sum(axis=0)
    return A @ sp.diags_array(1 / np.where(strength, strength, 1))


def _prior_factors(
    problem: Problem, rank: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    n1, n2 = problem.shape
    if problem.prior is None or not problem.prior.data.any():
        return np.ones((n1, 1)) / max(n1, 1), np.ones((n2, 1)) / max(n2, 1)
    H = problem.prior / problem.prior.sum()
    if rank < min(n1, n2):
        left, singular, right = svds(H, rank, v0=rng.normal(size=min(n1, n2)))
    else:
        left, singular, right = np.linalg.svd(H.toarray(), full_matrices=False)
    return left * np.sqrt(singular), right.T * np.sqrt(singular)
