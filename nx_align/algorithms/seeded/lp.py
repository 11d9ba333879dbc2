"""Seeded graph matching as a linear program."""

from collections.abc import Hashable

import numpy as np
import scipy.sparse as sp

from ...core.alignment import Alignment
from ...core.dispatch import aligner
from ...core.numerics.programming import minimise
from ...core.numerics.units import exponent, scaled
from ...core.problem import Problem
from ...core.runtime.limits import require_dense
from ...core.runtime.randomness import as_generator
from ...core.typing import Floats, GraphLike, Pairs, Seed
from .square import Blocks, Square, one_sided

__all__ = ["seeded_lp"]

# HiGHS factorises a matrix with a row for each pair of free nodes, which fills in.
# Time grows steeply beyond these limits.
MOST_FREE_NODES = 80
MOST_ENTRIES = 3_000_000
# The solver's tolerances are absolute, and allow weights to differ by this factor.
WIDEST_SPAN = 1e12


@aligner
def seeded_lp(
    G1: GraphLike,
    G2: GraphLike,
    *,
    seeds: Pairs | None = None,
    weight: Hashable | None = "weight",
    node_type: Hashable | list[Hashable] | None = None,
    seed: Seed = 0,
) -> Alignment:
    """Match a few free nodes by solving the relaxed problem exactly.

    It minimises the sum of the magnitudes of ``A P - P B`` over doubly stochastic
    matrices P that keep the seeds, and returns the nearest permutation.

    Parameters
    ----------
    G1, G2 : graph or array
        Directed or not, with weights of any sign. The smaller is padded with
        isolated nodes.
    seeds : dict or iterable of pairs, optional
        Known pairs. They are kept.
    weight : hashable or None
        The edge attribute that holds weights. A missing one counts 1.
    node_type : hashable or list, optional
        A node attribute, or a list of them. Nodes of different types are never paired.
    seed : int, random state or None
        The source of randomness for breaking ties.

    Returns
    -------
    Alignment
        In ``info``, "objective" is the sum for the mapping, "bound" the relaxed
        minimum, which no mapping can beat, and "soft" the matrix that attains it.

    Raises
    ------
    ValueError
        If more than 80 nodes are free, or the program is too large otherwise; or if
        the free nodes' weights differ by more than a factor of 1e12.

    Notes
    -----
    This is SLP, section 3 of [1]_, as a sparse program for HiGHS. It is a yardstick
    for `seeded_faq`, which is about as accurate and far faster.

    References
    ----------
    .. [1] D. E. Fishkind, S. Adali and C. E. Priebe, "Seeded Graph Matching", 2012.

    Examples
    --------
    >>> G = nx.path_graph("abcde")
    >>> dict(nx_align.seeded_lp(G, nx.path_graph(5), seeds={"a": 4}))
    {'a': 4, 'b': 3, 'c': 2, 'd': 1, 'e': 0}
    """
    require_dense("seeded_lp", G1, G2, 3)
    problem = Problem.build(
        G1,
        G2,
        seeds=seeds,
        weight=weight,
        signed=True,
        one_sided=one_sided(G1, G2),
        node_type=node_type,
    ).shuffled(as_generator(seed))
    square = Square.of(problem)
    A, B = problem.g1.adjacency, problem.g2.adjacency
    power = _middle_power(square.cut(A, B))
    first, second = square.cut(scaled(A, -power), scaled(B, -power))
    _refuse_if_large(first, second)
    M, target = residuals(first, second)
    P, relaxed, iterations = _solve(square, M, target)
    permutation = square.assign(P)

    seeded = np.flatnonzero(problem.seeds >= 0)
    partners = problem.seeds[seeded]
    among_seeds = abs(A[seeded][:, seeded] - B[partners][:, partners]).sum()
    rounded = np.abs(M @ np.eye(len(P))[permutation].ravel() - target).sum()
    relaxed = min(max(relaxed, 0), rounded)  # which it leaves only by rounding
    soft = square.scatter(P)
    return problem.alignment(
        square.matching(permutation),
        scores=soft,
        objective=float(among_seeds + scaled(rounded, power)),
        iterations=iterations,
        converged=True,
        bound=float(among_seeds + scaled(relaxed, power)),
        soft=problem.in_input_order(soft),
    )


def residuals(A: Blocks, B: Blocks) -> tuple[sp.csr_array, Floats]:
    """Return M and t such that ``M @ P.ravel() - t`` lists the free part of A P - P B.

    Its blocks are ``A22 P - P B22``, ``P B21 - A21`` and ``A12 P - B12``.
    """
    n = A.free.shape[0]
    identity = sp.eye_array(n)
    blocks = [
        sp.kron(A.free, identity) - sp.kron(identity, B.free.T),
        sp.kron(identity, B.to_seeds.T),
        sp.kron(A.from_seeds, identity),
    ]
    M = sp.csr_array(sp.vstack(blocks))
    M.eliminate_zeros()
    known = A.to_seeds.toarray().ravel(), B.from_seeds.toarray().ravel()
    return M, np.concatenate([np.zeros(n * n), *known])


def _middle_power(blocks: tuple[Blocks, Blocks]) -> int:
    """Return the power of two midway between the program's least and largest weight."""
    sizes = np.abs(np.concatenate([part.data for each in blocks for part in each]))
    if not len(sizes := sizes[sizes > 0]):
        return 0
    least, most = sizes.min(keepdims=True), sizes.max(keepdims=True)
    if most / WIDEST_SPAN > least:
        raise ValueError(
            f"the weights range from {least[0]:.3g} to {most[0]:.3g}, so the solver "
            "would lose the light edges; clip or round them, or use their logarithms"
        )
    return (exponent(least) + exponent(most)) // 2


def _refuse_if_large(A: Blocks, B: Blocks) -> None:
    n, m = A.to_seeds.shape
    entries = n * (A.free.nnz + B.free.nnz + B.to_seeds.nnz + A.from_seeds.nnz + 2 * m)
    if n > MOST_FREE_NODES or entries > MOST_ENTRIES:
        raise ValueError(
            f"seeded_lp would need {n * n:,} variables and {entries:,} entries for "
            f"{n:,} free nodes, and can finish at most {MOST_FREE_NODES} free nodes "
            f"and {MOST_ENTRIES:,} entries; use nx_align.seeded_faq or nx_align.align"
        )


def _solve(
    square: Square, M: sp.csr_array, target: Floats
) -> tuple[Floats, float, int]:
    """Minimise the sum of ``|M x - target|``, with a slack variable on either side."""
    n = len(square)
    if not n:
        return np.zeros((0, 0)), 0.0, 0
    allowed = np.zeros((n, n))
    for block in square.blocks:
        allowed[block, block] = np.inf
    ones, identity, slack = np.ones((1, n)), sp.eye_array(n), sp.eye_array(len(target))
    sums = sp.vstack([sp.kron(identity, ones), sp.kron(ones, identity)])
    upper = np.r_[allowed.ravel(), np.full(2 * len(target), np.inf)]
    sides = np.r_[target, np.ones(2 * n)]
    result = minimise(
        np.r_[np.zeros(n * n), np.ones(2 * len(target))],
        sp.block_array([[M, slack, -slack], [sums, None, None]]),
        (sides, sides),
        (np.zeros(len(upper)), upper),
        solver="ipm",
    )
    if result.x is None:
        raise RuntimeError("seeded_lp: the solver found no solution")
    return result.x[: n * n].reshape(n, n), result.objective, result.iterations
