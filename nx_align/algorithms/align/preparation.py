"""Put a problem in the form that the search expects."""

from dataclasses import replace
from operator import attrgetter

import numpy as np
import scipy.sparse as sp

from ...core.fields import edge_labels
from ...core.graph import Graph
from ...core.numerics.features import degrees
from ...core.problem import Problem
from ...core.runtime.run import Run
from ...core.sparse import with_values
from ...core.typing import Ints

# With this share of all pairs as edges, degrees tell little.
FULL = 0.9
# A graph with less than this share of the other's nodes may be a part of it.
PART = 0.8


def prepared(problem: Problem, run: Run) -> tuple[Problem, bool]:
    """Return the problem to solve, and whether its graphs were exchanged.

    Candidates are kept for the rows, so those must be the side that has partners: the
    smaller graph, or the sparser.
    """
    _with_skeletons(problem, run)
    turned = _is_larger(problem.g1, problem.g2)
    return by_degree(problem.swapped() if turned else problem, run), turned


def by_degree(problem: Problem, run: Run) -> Problem:
    """Order the nodes by falling degree, with ties in random order.

    That puts the hubs first and the busiest nodes side by side in memory, and no later
    tie can be broken by the order of the input. Where nearly all pairs are edges, the
    hubs are the nodes with the most weight.
    """
    keys = [run.rng.random(n) for n in problem.shape]
    graphs, sign = (problem.g1, problem.g2), 1 if _is_nearly_complete(problem) else -1
    by_weight = all(_is_full(g) and np.ptp(g.adjacency.data) for g in graphs)

    def order(i: int) -> Ints:
        counts: np.ndarray = degrees(graphs[i].skeleton)
        if by_weight:
            W = abs(graphs[i].adjacency)
            counts = np.unique(W.sum(axis=0) + W.sum(axis=1), return_inverse=True)[1]
        return np.argsort(keys[i] + sign * counts).astype(np.int32)

    first, second = run.threads.map(order, (0, 1))
    return _with_skeletons(problem.take(first, second, run.threads), run)


def _with_skeletons(problem: Problem, run: Run) -> Problem:
    """Have both skeletons computed side by side, and return the problem."""
    run.threads.map(attrgetter("skeleton"), (problem.g1, problem.g2))
    return problem


def may_be_part(problem: Problem) -> bool:
    """Return whether the first graph is so much smaller that features may mislead."""
    return problem.g1.n < PART * problem.g2.n


def with_fewer_edges(problem: Problem) -> Problem:
    """Replace edges by non-edges, if those say the same and are fewer."""

    def complement(graph: Graph) -> Graph:
        absent = ~graph.skeleton.astype(np.bool_).toarray()
        np.fill_diagonal(absent, graph.loops)
        matrix = sp.csr_array(absent)
        adjacency = with_values(matrix, np.ones(matrix.nnz))
        return replace(graph, adjacency=adjacency, bundles=None, support=None)

    if not _is_nearly_complete(problem):
        return problem
    return replace(problem, g1=complement(problem.g1), g2=complement(problem.g2))


def _is_larger(first: Graph, second: Graph) -> bool:
    """Order graphs by size, and equal ones by content, never by argument order."""
    ours, theirs = ((g.n, g.skeleton.nnz, g.adjacency.nnz) for g in (first, second))
    if ours != theirs:
        return ours > theirs
    A, B = first.adjacency, second.adjacency
    for a, b in (A.indptr, B.indptr), (A.indices, B.indices), (A.data, B.data):
        for at in np.flatnonzero(a != b)[:1]:
            return bool(a[at] > b[at])
    return False


def _is_full(graph: Graph) -> bool:
    return graph.skeleton.nnz > FULL * graph.n * (graph.n - 1)


def _is_nearly_complete(problem: Problem) -> bool:
    """Return whether both graphs are plain, and have more edges than non-edges."""
    return all(
        2 * g.skeleton.nnz > g.n * (g.n - 1)
        and not (g.directed or edge_labels(g) or np.ptp(g.adjacency.data))
        for g in (problem.g1, problem.g2)
    )
