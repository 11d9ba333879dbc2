"""The outline of `align`."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ...assignment.completion import complete
from ...assignment.greedy import greedy_matching
from ...core.features import degrees
from ...core.graph import Graph, entries_at, entry_rows, with_values
from ...core.problem import Problem
from ...core.typing import Floats, Ints
from .confidence import calibrate
from .evidence.edge_classes import edge_labels
from .relevance import useless_clues, without
from .run import Run, Solution
from .search.exact import EXACT, exact_copy, nearest_isomorphism
from .search.starts import Search
from .search.swaps import visit_frequencies

# The weight of the beliefs beside the chains' frequencies, in the final matching.
BELIEF_WEIGHT = 0.1
TINY = np.finfo(np.float64).tiny


def by_degree(problem: Problem, run: Run) -> Problem:
    """Renumber the nodes by falling degree, with ties in random order.

    That puts the hubs first and the busiest nodes side by side in memory, and no
    later tie can be broken by the order of the input.
    """
    keys = [run.rng.random(n) for n in problem.shape]
    graphs = problem.g1, problem.g2
    first, second = run.threads.map(
        lambda i: np.argsort(keys[i] - degrees(graphs[i].skeleton)).astype(np.int32),
        (0, 1),
    )
    return problem.take(first, second, run.threads)


def solve(problem: Problem, run: Run) -> Solution:
    """Align a problem whose nodes are numbered `by_degree`."""
    g1, g2 = problem.g1, problem.g2
    if (g1.n, g1.skeleton.nnz) > (g2.n, g2.skeleton.nnz):
        # Candidates are kept for the rows, so the rows must be the side that has
        # partners: the smaller graph, or the sparser.
        return solve(problem.swapped(), run).swapped()
    if g1.n == 0:
        info = {"objective": 0, "ignored": [], **EXACT, "isomorphic": g2.n == 0}
        return Solution(problem.seeds, np.zeros(0), sp.csr_array(problem.shape), info)
    found = exact_copy(problem, run.fork())
    if found is None:
        nearly_complete = _is_nearly_complete(g1) and _is_nearly_complete(g2)
        found = (_infer_on_complements if nearly_complete else _infer)(problem, run)
        found = nearest_isomorphism(problem, found, run) or found
    objective = _conserved(problem, found.matching, run)
    return found._replace(info={"objective": objective, "ignored": []} | found.info)


def _infer(problem: Problem, run: Run) -> Solution:
    """Search for beliefs, sample around them, and say how sure each pair is."""

    def rounded(scores: sp.csr_array) -> Ints:
        g1, g2 = problem.g1, problem.g2
        ranks = degrees(g1.skeleton), degrees(g2.skeleton)
        return complete(greedy_matching(scores), g1.types, g2.types, *ranks)

    search = Search(problem, run.fork())
    beliefs = search.best()
    if useless := useless_clues(beliefs):
        # Even distrusted they add noise, so answer as if they had not been given.
        del search, beliefs
        found = _infer(without(problem, useless), run)
        found.info["ignored"] += [clue.label for clue in useless]
        return found

    believed = beliefs.matrix()
    visited = visit_frequencies(beliefs, rounded(believed))
    matching = rounded((1 - BELIEF_WEIGHT) * visited + BELIEF_WEIGHT * believed)
    frequency = entries_at(visited, np.arange(len(matching)), matching)
    confidence = calibrate(beliefs, matching, frequency)
    scores = _candidates((visited + believed) / 2, matching, confidence)
    return Solution(
        matching, confidence, scores, search.info | {"isomorphic": False, "ignored": []}
    )


def _is_nearly_complete(graph: Graph) -> bool:
    """Return whether the graph is plain, and has more edges than non-edges."""
    A = graph.adjacency
    if 2 * graph.skeleton.nnz <= graph.n * (graph.n - 1):
        return False
    return not (graph.directed or edge_labels(graph) or np.ptp(A.data))


def _infer_on_complements(problem: Problem, run: Run) -> Solution:
    """Align the non-edges, which say the same and are fewer."""

    def complement(graph: Graph) -> Graph:
        absent = ~graph.skeleton.astype(np.bool_).toarray()
        np.fill_diagonal(absent, graph.loops)
        matrix = sp.csr_array(absent)
        return replace(graph, adjacency=with_values(matrix, np.ones(matrix.nnz)))

    flipped = replace(problem, g1=complement(problem.g1), g2=complement(problem.g2))
    back1, back2 = (np.arange(n, dtype=np.int32)[::-1] for n in problem.shape)
    found = _infer(flipped.take(back1, back2), run)  # by falling degree again
    matching = np.append(back2, np.int32(-1))[found.matching[back1]]
    scores = found.scores[back1][:, back2]
    return Solution(matching, found.confidence[back1], scores, found.info)


def _candidates(
    scores: sp.csr_array, matching: Ints, confidence: Floats
) -> sp.csr_array:
    """Give each matched pair its confidence, and fit the others into what is left."""
    rows = entry_rows(scores)
    others = np.where(scores.indices == matching[rows], 0, scores.data)
    paired = np.flatnonzero(matching >= 0)
    for nodes, owners in ((rows, paired), (scores.indices, matching[paired])):
        left = np.ones(max(scores.shape))
        left[owners] -= confidence[paired]
        total = np.bincount(nodes, others, len(left))
        others = others * (left / np.maximum(total, left + TINY))[nodes]
    chosen = sp.csr_array(
        (confidence[paired], (paired, matching[paired])), scores.shape
    )
    return with_values(scores, others) + chosen


def _conserved(problem: Problem, matching: Ints, run: Run) -> int:
    """Count the edges of the first skeleton that land on an edge of the second."""
    A, B = problem.g1.skeleton, problem.g2.skeleton

    def count(start: int, stop: int) -> int:
        rows = A[start:stop]
        us, vs = matching[start:stop][entry_rows(rows)], matching[rows.indices]
        return int(entries_at(B, us[us > vs], vs[us > vs]).sum())

    return sum(run.threads.rows(count, problem.g1.n, chunk=2**14))
