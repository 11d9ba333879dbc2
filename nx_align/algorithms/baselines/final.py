"""FINAL: IsoRank's idea, for graphs with attributes."""

from collections.abc import Hashable

import numpy as np
import scipy.sparse as sp

from ...core.alignment import Alignment
from ...core.dispatch import aligner
from ...core.fields import without_unshared
from ...core.numerics.units import unit_scaled
from ...core.problem import Problem
from ...core.runtime.limits import check_count, check_number, require_dense
from ...core.runtime.randomness import as_generator
from ...core.similarity import unit_rows
from ...core.sparse import entry_rows
from ...core.typing import Floats, GraphLike, Names, Prior, Seed
from .similarity import fixed_point, restart_matrix, rounded

__all__ = ["final"]

# Dense matrices at the peak of an iteration.
MATRICES = 9


@aligner
def final(
    G1: GraphLike,
    G2: GraphLike,
    *,
    weight: Hashable | None = "weight",
    node_type: Hashable | list[Hashable] | None = None,
    edge_type: Hashable | None = None,
    node_attrs: Names | None = None,
    edge_attrs: Names | None = None,
    prior: Prior | None = None,
    alpha: float = 0.8,
    max_iter: int = 30,
    tol: float = 1e-4,
    seed: Seed = 0,
) -> Alignment:
    """Align by spreading similarity between pairs, as far as their attributes agree.

    Parameters
    ----------
    G1, G2 : graph or array
        Undirected, of any sizes, with non-negative weights.
    weight : hashable or None
        The edge attribute that holds weights. A missing one counts 1.
    node_type : hashable or list, optional
        A node attribute, or a list of them. Nodes of different types are never paired.
    edge_type : hashable, optional
        An edge attribute, taken as one more category.
    node_attrs, edge_attrs : str or list, optional
        Attributes that true pairs tend to share: categories, sets of tokens, numbers
        or vectors.
    prior : dict or array, optional
        Non-negative scores of pairs. By default it is the similarity of their degrees.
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
    This is the full FINAL-NE iteration of [1]_, with cosine similarity. Several
    attributes are averaged, and a number is placed on a quarter circle. A node without
    a value has the mean similarity to all, and edges without one resemble each other.
    The default prior is also weighted by the nodes' similarity.

    Memory is quadratic, and time grows with the number of distinct edge values.

    References
    ----------
    .. [1] S. Zhang and H. Tong, "FINAL: Fast Attributed Network Alignment", KDD 2016.

    Examples
    --------
    >>> G = nx.path_graph("abc")
    >>> nx.set_node_attributes(G, {"a": "red", "b": "red", "c": "blue"}, "colour")
    >>> H, truth = nx_align.generators.noisy_copy(G, seed=0)
    >>> nx_align.final(G, H, node_attrs=["colour"]) == truth
    True
    """
    check_number("alpha", alpha, 0, 1)
    check_count("max_iter", max_iter)
    check_number("tol", tol)
    require_dense("final", G1, G2, MATRICES)
    problem = Problem.build(
        G1,
        G2,
        weight=weight,
        node_type=node_type,
        edge_type=edge_type,
        node_attrs=node_attrs,
        edge_attrs=edge_attrs,
        prior=prior,
    )
    problem.require_undirected("final")
    problem = without_unshared(problem).shuffled(as_generator(seed))
    N, layers = _node_similarity(problem), _layers(problem)

    def along_edges(X: Floats) -> Floats:
        total = np.zeros(X.shape)
        for rows, A, B in layers:
            total[rows] += A @ X @ B.T
        return total

    # The pair graph is N * along_edges(N * .), normalised on both sides by its degrees.
    root = np.sqrt(N * along_edges(N))
    scale = np.divide(N, root, out=np.zeros(N.shape), where=root > 0)
    H = restart_matrix(problem) * (N if prior is None else 1)
    del N, root
    X, info = fixed_point(
        lambda X: scale * along_edges(scale * X), H, alpha, max_iter, tol
    )
    return rounded(problem, X, **info)


def _node_similarity(problem: Problem) -> Floats:
    g1, g2 = problem.g1, problem.g2
    N = np.zeros(problem.shape) if g1.node_attrs else np.ones(problem.shape)
    for first, second in zip(g1.node_attrs, g2.node_attrs, strict=True):
        left, right = unit_rows(first, second)
        cosine = (left @ right.T).toarray()
        known = np.outer(first.present, second.present)
        usual = cosine.sum() / max(known.sum(), 1)
        N += np.where(known, cosine, usual) / len(g1.node_attrs)
    return N * (g1.types[:, None] == g2.types)


def _layers(problem: Problem) -> list[tuple[np.ndarray, sp.csr_array, sp.csr_array]]:
    """Split the edges by coordinate of their attributes; keep only the rows in use."""
    graphs = problem.g1, problem.g2
    A, B = (unit_scaled(g.adjacency) for g in graphs)
    labels = [
        [a for a in (g.edge_types, *g.edge_attrs) if a is not None] for g in graphs
    ]
    if not labels[0]:
        return [(np.arange(A.shape[0]), A, B)]
    blocks = [
        [
            sp.hstack([rows, sp.csr_array(~a.present[:, None] * 1.0)])
            for rows, a in zip(unit_rows(*pair), pair, strict=True)
        ]
        for pair in zip(*labels, strict=True)
    ]
    first, second = (
        sp.csc_array(sp.hstack(side)) for side in zip(*blocks, strict=True)
    )
    shared = np.flatnonzero((np.diff(first.indptr) > 0) & (np.diff(second.indptr) > 0))
    starts = entry_rows(A), entry_rows(B)

    def layer(
        M: sp.csr_array, rows: np.ndarray, values: sp.csc_array, k: int
    ) -> sp.csr_array:
        span = slice(*values.indptr[k : k + 2])
        at = values.indices[span]
        return sp.csr_array(
            (M.data[at] * values.data[span], (rows[at], M.indices[at])), M.shape
        )

    layers = []
    for k in shared.tolist():
        left = layer(A, starts[0], first, k)
        used = np.flatnonzero(np.diff(left.indptr))
        layers.append((used, left[used], layer(B, starts[1], second, k)))
    return layers
