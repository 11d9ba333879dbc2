"""The public functions."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from ...assignment.completion import complete
from ...assignment.low_rank import match_factors, offered_pairs
from ...core.alignment import Alignment
from ...core.dispatch import aligner
from ...core.inputs.prior import above_the_rest, is_full, read_prior
from ...core.numerics.eigen_factors import EXPANSION, iterate
from ...core.numerics.features import degrees
from ...core.numerics.units import unit_scaled
from ...core.problem import Problem
from ...core.runtime.limits import check_count
from ...core.runtime.progress import progress_bar
from ...core.runtime.randomness import as_generator
from ...core.sparse import entries_at, one_hot, with_values
from ...core.typing import GraphLike, Ints, Prior, Seed
from .solvers import belief_propagation, lagrangian_relaxation
from .squares import Squares, require_room

__all__ = ["klau", "netalign_bp", "refined"]

SOLVERS = {"bp": belief_propagation, "klau": lagrangian_relaxation}
ITERATIONS = 100
# The worth of the best low-rank candidate, in conserved edges.
SIMILARITY_WEIGHT = 0.5


@aligner
def netalign_bp(
    G1: GraphLike,
    G2: GraphLike,
    *,
    weight: Hashable | None = "weight",
    prior: Prior | None = None,
    max_iter: int = ITERATIONS,
    seed: Seed = 0,
    progress: bool | None = None,
) -> Alignment:
    """Choose among candidate pairs by belief propagation.

    It maximises the `prior` of the pairs plus the number of conserved edges.

    Parameters
    ----------
    G1, G2 : graph or array
        Undirected, of any sizes, with non-negative weights.
    weight : hashable or None
        The edge attribute that holds weights. A missing one counts 1. A conserved edge
        counts as the product of its two weights, each over its graph's largest.
    prior : dict or array, optional
        The candidates with their scores, where 1 is worth a conserved edge. By
        default they are those of `low_rank_eigenalign`. A dense one without a
        positive score is shifted to a minimum of 0.
    max_iter : int
        The most iterations.
    seed : int, random state or None
        The source of randomness for breaking ties.
    progress : bool, optional
        Whether to show a progress bar; by default in a long interactive run.

    Returns
    -------
    Alignment
        The best matching met. Nodes that it leaves out are paired by degree, outside
        the candidates, and add nothing to ``info["objective"]``.

    Raises
    ------
    MemoryError
        If the candidates are too many, as for a dense prior on large graphs.

    Notes
    -----
    This is NetAlignMP of [1]_. Time and memory grow with the number of pairs of
    candidates that would conserve an edge. It cannot find a pair that is not listed.
    The messages are rounded greedily, and the best of them exactly at the end.

    References
    ----------
    .. [1] M. Bayati, D. F. Gleich, A. Saberi and Y. Wang, "Message-Passing Algorithms
       for Sparse Network Alignment", ACM TKDD 7(1), 2013.

    Examples
    --------
    >>> prior = {("a", 0): 0.1, ("a", 5): 0.2, ("b", 1): 0.1}
    >>> dict(nx_align.netalign_bp(nx.path_graph("ab"), nx.path_graph(6), prior=prior))
    {'a': 0, 'b': 1}
    """
    problem = _problem("netalign_bp", G1, G2, weight, prior)
    return _align(problem.shuffled(as_generator(seed)), "bp", max_iter, progress)


@aligner
def klau(
    G1: GraphLike,
    G2: GraphLike,
    *,
    weight: Hashable | None = "weight",
    prior: Prior | None = None,
    max_iter: int = ITERATIONS,
    seed: Seed = 0,
    progress: bool | None = None,
) -> Alignment:
    """Choose among candidate pairs by Lagrangian relaxation, with an upper bound.

    It maximises the `prior` of the pairs plus the number of conserved edges.

    Parameters
    ----------
    G1, G2, weight, prior, max_iter, seed, progress
        As for `netalign_bp`.

    Returns
    -------
    Alignment
        As from `netalign_bp`. No matching of candidates has an objective above
        ``info["bound"]``, and "converged" means that this one reaches it.

    Notes
    -----
    This is the method of [1]_, with subgradient steps. An iteration solves a small
    matching for each candidate, so it costs more than one of `netalign_bp`. Beyond that
    paper, the running mean of the relaxed solutions is rounded too, and on many
    candidates most iterations match greedily.

    References
    ----------
    .. [1] G. W. Klau, "A new graph-based method for pairwise global network
       alignment", BMC Bioinformatics 10 (Suppl 1), 2009.

    Examples
    --------
    >>> prior = {("a", 0): 0.1, ("a", 5): 0.2, ("b", 1): 0.1}
    >>> found = nx_align.klau(nx.path_graph("ab"), nx.path_graph(6), prior=prior)
    >>> dict(found), found.info["converged"]
    ({'a': 0, 'b': 1}, True)
    """
    problem = _problem("klau", G1, G2, weight, prior)
    return _align(problem.shuffled(as_generator(seed)), "klau", max_iter, progress)


def refined(
    problem: Problem,
    similarity: sp.csr_array,
    method: str,
    start: Ints,
    max_iter: int = ITERATIONS,
    progress: bool | None = False,
) -> tuple[Ints, sp.csr_array, dict[str, Any]]:
    """Improve on `start` among the pairs of `similarity`, in any unit."""
    extra = one_hot(start, problem.g2.n)
    pattern = (with_values(similarity, np.ones(similarity.nnz)) + extra).tocoo()
    scores = entries_at(unit_scaled(similarity), pattern.row, pattern.col)
    pairs = with_values(pattern.tocsr(), SIMILARITY_WEIGHT * scores)
    return _solve(problem, pairs, method, start, max_iter, progress)


def _problem(
    name: str,
    G1: GraphLike,
    G2: GraphLike,
    weight: Hashable | None,
    prior: Prior | None,
) -> Problem:
    """Read the graphs, and the prior only if there is room for it."""
    problem = Problem.build(G1, G2, weight=weight)
    problem.require_undirected(name)
    if prior is None:
        return problem
    require_room(problem.g1.adjacency, problem.g2.adjacency, prior)
    return replace(problem, prior=read_prior(prior, problem.labels1, problem.labels2))


def _align(
    problem: Problem, method: str, max_iter: int, progress: bool | None
) -> Alignment:
    check_count("max_iter", max_iter)
    if (prior := problem.prior) is not None:
        if is_full(prior) and prior.data.max() <= 0:  # no pair would be worth making
            prior = above_the_rest(prior)
        found = _solve(problem, prior, method, problem.seeds, max_iter, progress)
    else:
        A, B = unit_scaled(problem.g1.adjacency), unit_scaled(problem.g2.adjacency)
        similarity = iterate(A, B)
        start = match_factors(*similarity.by_svd(), EXPANSION).matching
        offered = offered_pairs(*similarity.by_lu(), EXPANSION)
        found = refined(problem, offered, method, start, max_iter, progress)
    matching, scores, info = found
    return problem.alignment(matching, scores=scores, **info)


def _solve(
    problem: Problem,
    pairs: sp.csr_array,
    method: str,
    start: Ints,
    max_iter: int,
    progress: bool | None,
) -> tuple[Ints, sp.csr_array, dict[str, Any]]:
    g1, g2 = problem.g1, problem.g2
    squares = Squares(unit_scaled(g1.adjacency), unit_scaled(g2.adjacency), pairs)
    squares.offer(start, pairs.data)
    with progress_bar(progress, max_iter, method) as bar:

        def iterations() -> Iterator[int]:
            for k in range(1, max_iter + 1):
                yield k
                bar.update()

        info = SOLVERS[method](squares, iterations())
    matching = np.full(g1.n, -1, np.int32)
    matching[squares.rows[squares.best]] = squares.columns[squares.best]
    ranks = degrees(g1.skeleton), degrees(g2.skeleton)
    return (
        complete(matching, g1.types, g2.types, *ranks),
        with_values(pairs, squares.best_scores),
        {"objective": squares.best_value} | info,
    )
