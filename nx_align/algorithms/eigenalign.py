"""Low-rank EigenAlign."""

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np

from ..assignment.low_rank import match_factors, offered_pairs
from ..core.alignment import Alignment
from ..core.dispatch import aligner
from ..core.numerics.eigen_factors import EXPANSION, ITERATIONS, Scores, iterate
from ..core.numerics.units import unit_scaled
from ..core.problem import Problem
from ..core.runtime.limits import check_choice, check_count, check_number
from ..core.runtime.randomness import as_generator
from ..core.typing import GraphLike, Seed
from .netalign import refined

__all__ = ["low_rank_eigenalign"]


@aligner
def low_rank_eigenalign(
    G1: GraphLike,
    G2: GraphLike,
    *,
    weight: Hashable | None = "weight",
    max_iter: int = ITERATIONS,
    expansion: int = EXPANSION,
    refine: Literal["bp", "klau"] | None = None,
    scores: Scores | None = None,
    seed: Seed = 0,
) -> Alignment:
    """Align by the leading eigenvector of the pair graph, in linear memory.

    Parameters
    ----------
    G1, G2 : graph or array
        Undirected, of any sizes, with non-negative weights.
    weight : hashable or None
        The edge attribute that holds weights. A missing one counts 1. Each graph's
        weights are scaled to a maximum of 1.
    max_iter : int
        The number of power iterations. The rank is one more.
    expansion : int
        The columns that each rank-one term offers a row; see `low_rank_matching`.
    refine : {"bp", "klau"}, optional
        Run `netalign_bp` or `klau` on the pairs that were offered.
    scores : three numbers, optional
        What two pairs are worth if both graphs have the edge between them, if neither
        has, and if one has. They must not rise in that order, nor be negative. By
        default they are ``1.001 + conflicts / overlaps``, 1.001 and 0.001, where the
        ratio is of the numbers that are possible.
    seed : int, random state or None
        The source of randomness for breaking ties.

    Returns
    -------
    Alignment
        ``info["factors"]`` is ``(U, V)``, with ``U @ V.T`` the similarity matrix. The
        "objective" is the matching's total similarity, and "bound" the factor D by
        which the best total can exceed that, perhaps infinite. With `refine`,
        "objective" and "iterations" are the refining method's, and "bound" is of the
        plain matching.

    Notes
    -----
    This follows [1]_, with its expanded matching. Where the text and its authors'
    program differ, it follows the program: the text has the ratio in `scores` upside
    down, and the pairs for `refine` come from factors split by LU, not by SVD. Nodes
    that the sparse matching leaves out are paired in order of the leading term.

    It is exact on a clean copy without symmetry, but fragile: similarity is mostly a
    product of degrees, so a few percent of noise ruins it. `refine` recovers some.

    References
    ----------
    .. [1] H. Nassar, N. Veldt, S. Mohammadi, A. Grama and D. F. Gleich, "Low Rank
       Spectral Network Alignment", WWW 2018.

    Examples
    --------
    >>> G = nx.powerlaw_cluster_graph(100, 4, 0.3, seed=0)
    >>> H, truth = nx_align.generators.noisy_copy(G, seed=0)
    >>> nx_align.low_rank_eigenalign(G, H) == truth
    True
    """
    check_count("max_iter", max_iter)
    check_count("expansion", expansion, 0)
    check_choice("refine", refine, (None, "bp", "klau"))
    scores = None if scores is None else _checked(scores)
    problem = Problem.build(G1, G2, weight=weight).shuffled(as_generator(seed))
    problem.require_undirected("low_rank_eigenalign")
    A, B = unit_scaled(problem.g1.adjacency), unit_scaled(problem.g2.adjacency)
    similarity = iterate(A, B, max_iter, scores)
    U, V = similarity.by_svd()
    matching, candidates, total, bound = match_factors(U, V, expansion)
    info: dict[str, Any] = {
        "objective": total,
        "iterations": max_iter,
        "converged": True,
    }
    if refine is not None:
        offered = offered_pairs(*similarity.by_lu(), max(expansion, 1))
        matching, candidates, info = refined(problem, offered, refine, matching)
    info |= {"bound": bound, "factors": problem.factors_in_input_order(U, V)}
    return problem.alignment(matching, scores=candidates, **info)


def _checked(scores: Scores) -> Scores:
    if np.shape(scores) != (3,):
        raise ValueError(f"scores must be three numbers, not {scores!r}")
    overlap, neutral, conflict = scores
    for score in scores:
        check_number("each of scores", score)
    if not overlap >= neutral >= conflict != overlap:
        raise ValueError(
            f"scores must fall from overlap to conflict, not be {scores!r}"
        )
    return overlap, neutral, conflict
