"""BIG-ALIGN."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Literal, NamedTuple, TypeAlias

import networkx as nx
import numpy as np
import scipy.sparse as sp

from nx_align_adapters import read
from nx_align_adapters.notices import warn

from ...assignment.dense import dense_matching
from ...core.alignment import Alignment
from ...core.dispatch import aligner
from ...core.inputs.names import SIDE_KEYS, aliases_of, one_name, refuse_values
from ...core.inputs.weights import weight_keys
from ...core.numerics.units import mean_magnitude
from ...core.problem import Problem
from ...core.runtime.limits import (
    check_choice,
    check_count,
    check_number,
    require_dense,
)
from ...core.runtime.progress import progress_bar
from ...core.runtime.randomness import as_generator
from ...core.typing import Floats, GraphLike, Ints, Mask, Seed
from .descent import Descent, descend
from .matrices import bipartite_graphs
from .rounding import Rounded, judged, refined
from .sides import top_side
from .start import merged, net_init, twins

__all__ = ["big_align"]

# Dense matrices of users by users, at the peak of a step.
MATRICES = 5
# By default, all iterations together visit about this many entries of P.
WORK = 200_000_000
# Bounds on that number of iterations.
ITERATIONS = 10, 5000
# Marked sides are turned round only if that leaves less than this share of the cost.
DECISIVE = 0.5

_Optimiser: TypeAlias = Callable[[Floats, Floats, tuple[Floats, Floats]], Descent]


@aligner
def big_align(
    G1: GraphLike,
    G2: GraphLike,
    *,
    top_nodes: tuple[Iterable[Any], Iterable[Any]] | None = None,
    weight: Hashable | None = "weight",
    penalty: float = 0.1,
    step: Literal["exact", "skip", "points", "constant"] = "exact",
    start: Literal["degree", "uniform"] = "degree",
    rounding: Literal["nearest", "soft"] = "nearest",
    max_iter: int | None = None,
    tol: float = 1e-5,
    seed: Seed = 0,
    progress: bool | None = None,
) -> Alignment:
    """Align both sides of two bipartite graphs.

    For biadjacency matrices A and B, it minimises ``|P A Q - B|^2`` and a penalty on
    the entries of the soft matrices P and Q, and then rounds those.

    Parameters
    ----------
    G1, G2 : graph or array
        Undirected and bipartite, of any sizes, with non-negative weights. If an array
        is not square, arrays are biadjacency matrices: for n rows, the nodes 0 to n - 1
        are the rows, and the columns follow.
    top_nodes : pair of collections, optional
        One side of `G1`, and the side of `G2` that corresponds to it. By default
        sides come from the ``bipartite`` attribute (or igraph's ``type``), or else
        from the two-colouring of a connected graph, where the larger sides go
        together. Marked sides are turned round, with a warning, only if that fits
        decisively better.
    weight : hashable or None
        The edge attribute that holds weights. A missing one counts 1.
    penalty : float
        The paper's lambda, for weights scaled to a mean of 1. More gives sparser
        matrices. Its mu follows from this.
    step : {"exact", "skip", "points", "constant"}
        The line search: in closed form; the same, but seldom after 100 iterations;
        by trying random steps; or none.
    start : {"degree", "uniform"}
        NET-INIT, which goes by degrees, or flat matrices.
    rounding : {"nearest", "soft"}
        "nearest" refines the matching of the smaller side, and then pairs nodes of
        the larger whose edges are most alike. "soft" rounds P and Q as they are.
    max_iter : int, optional
        The most iterations. By default they are thousands for small graphs, which is
        enough to converge, and as few as ten for large ones.
    tol : float
        It stops when the cost falls by less than this share.
    seed : int, random state or None
        The source of randomness for ties and for ``step="points"``.
    progress : bool, optional
        Whether to show a progress bar; by default in a long interactive run.

    Returns
    -------
    Alignment
        Both sides in one mapping. In ``info``, "objective" is ``|P A Q - B|^2`` for
        it, and "history" the soft cost at each iteration. "P" is the top nodes of `G2`
        by those of `G1`, and "Q" the other nodes of `G1` by those of `G2`, in node
        order; "top_nodes" lists the two top sides. "best_matches" is the paper's
        many-to-one answer: the likeliest partner of each node of `G1`.

    Raises
    ------
    networkx.NetworkXError
        If a graph is not bipartite.
    networkx.AmbiguousSolution
        If its sides cannot be told.
    MemoryError
        If the dense matrices would not fit.

    Notes
    -----
    Nodes with the same neighbours and like weights are merged for the descent, and
    share their entries of P or Q. A step that would raise the cost after projection is
    halved. The start is scaled so that ``P A Q`` is as large as B.

    Unlike in [1]_, a super-node has its members' mean weights, not their sums, and the
    penalty on an entry of P is in proportion to the length of its row of A. Otherwise
    a blend of heavy rows is cheaper than the true partner. The exact step leaves out
    the entries that the projection holds at 0 or 1.

    Neither one-to-one rounding is in [1]_. The default relies on Q alone, because with
    few groups P is underdetermined. Memory is quadratic in the larger side.

    References
    ----------
    .. [1] D. Koutra, H. Tong and D. Lubensky, "BIG-ALIGN: Fast Bipartite Graph
       Alignment", ICDM 2013.

    Examples
    --------
    >>> G = nx.davis_southern_women_graph()
    >>> H, truth = nx_align.generators.noisy_copy(G, weight_noise=0.1, seed=0)
    >>> found = nx_align.big_align(G, H)
    >>> found["Evelyn Jefferson"] == truth["Evelyn Jefferson"]
    True
    """
    check_number("penalty", penalty)
    check_choice("step", step, ("exact", "skip", "points", "constant"))
    check_choice("start", start, ("degree", "uniform"))
    check_choice("rounding", rounding, ("nearest", "soft"))
    check_count("max_iter", 0 if max_iter is None else max_iter, 0)
    check_number("tol", tol)
    if top_nodes is not None and not _is_pair_of_sides(top_nodes):
        raise TypeError("top_nodes must be a pair: (nodes of G1, nodes of G2)")
    G1, G2 = bipartite_graphs(G1, G2) or (G1, G2)
    require_dense("big_align", G1, G2, MATRICES)
    refuse_values(G1, weight=weight)
    keys = [*weight_keys(one_name("weight", weight)), *aliases_of(weight).values()]
    tables = [read(G, SIDE_KEYS, keys) for G in (G1, G2)]
    problem = Problem.build(*tables, weight=weight)
    if problem.directed and all(table.library == "matrix" for table in tables):
        raise nx.NetworkXNotImplemented(
            "big_align reads square arrays as adjacency matrices, and these are not "
            "symmetric; for square biadjacency matrices, pass the graphs of "
            "nx.bipartite.from_biadjacency_matrix"
        )
    problem.require_undirected("big_align")
    given = top_nodes or (None, None)
    top1 = top_side(problem.g1, tables[0], problem.labels1, given[0])
    top2 = top_side(problem.g2, tables[1], problem.labels2, given[1])
    marked = all("bipartite" in t.node_data or "type" in t.node_data for t in tables)
    ways = [top2] if top_nodes is not None else _orientations(top1, top2, marked)

    rng = as_generator(seed)
    problem = problem.shuffled(rng)
    with progress_bar(progress, 0, "big_align") as bar:

        def optimise(A: Floats, B: Floats, first: tuple[Floats, Floats]) -> Descent:
            affordable = int(np.clip(WORK // max(first[0].size, 1), *ITERATIONS))
            most = affordable if max_iter is None else max_iter
            bar.total = bar.n + most
            lengths = np.linalg.norm(A, axis=1)
            lambdas = penalty * lengths / (lengths.sum() / max(len(A), 1) or 1)
            return descend(A, B, first, lambdas, step, most, tol, rng, bar.update)

        found, *turned = (
            _solve(problem, (top1, way), optimise, start, rounding) for way in ways
        )
    to_beat = found.info["objective"] * (DECISIVE if marked else 1)
    if turned and turned[0].info["objective"] < to_beat:
        found = turned[0]
        if marked:
            warn(
                "the sides that are marked in G2 fit those of G1 far better the other "
                "way round, and were turned; correct the marks, or pass top_nodes"
            )
    matching, soft, top2, info = found

    in_order = problem.in_input_order(soft)
    nodes1, nodes2 = problem.labels1, problem.labels2
    rows = np.flatnonzero(in_order.any(axis=1))
    best = in_order.argmax(axis=1)[rows] if len(rows) else rows
    info |= {
        "P": in_order[np.ix_(top1, top2)].T,
        "Q": in_order[np.ix_(~top1, ~top2)],
        "top_nodes": (
            nodes1.named(np.flatnonzero(top1)),
            nodes2.named(np.flatnonzero(top2)),
        ),
        "best_matches": dict(zip(nodes1.named(rows), nodes2.named(best), strict=True)),
    }
    del in_order
    paired = np.flatnonzero(matching >= 0)
    soft[paired, matching[paired]] += 1  # the rounding knows more than P does
    return problem.alignment(matching, scores=soft, **info)


class _Result(NamedTuple):
    matching: Ints
    soft: Floats
    top2: Mask
    info: dict[str, Any]


def _is_pair_of_sides(top_nodes: Any) -> bool:
    if not isinstance(top_nodes, tuple | list) or len(top_nodes) != 2:
        return False
    return all(np.iterable(s) and not isinstance(s, str) for s in top_nodes)


def _orientations(top1: Mask, top2: Mask, marked: bool) -> list[Mask]:
    """Return the sides of G2 that may go with `top1`, the likelier first."""
    ours, theirs = (np.sign(2 * top.sum() - len(top)) for top in (top1, top2))
    if ours * theirs > 0:
        return [top2]
    return [~top2] if ours * theirs < 0 and not marked else [top2, ~top2]


def _solve(
    problem: Problem,
    tops: tuple[Mask, Mask],
    optimise: _Optimiser,
    start: str,
    rounding: str,
) -> _Result:
    """Align the graphs with these top sides, which are in the caller's node order."""
    is_user = [tops[0][problem.order1], tops[1][problem.order2]]
    if 2 * sum(map(np.sum, is_user)) < sum(problem.shape):
        is_user = [~side for side in is_user]
    users, groups = ([np.flatnonzero(s == u) for s in is_user] for u in (True, False))
    A, B = (
        graph.adjacency[users[i]][:, groups[i]].sorted_indices()
        for i, graph in enumerate((problem.g1, problem.g2))
    )
    unit = mean_magnitude(np.r_[A.data, B.data])
    A, B = A / unit, B / unit
    descent = _soft_matrices(A, B, optimise, start)

    by_Q = dense_matching(descent.Q)
    if rounding == "nearest" and min(*A.shape, *B.shape):
        found: Rounded = refined(A, B, by_Q)
    else:
        found = judged(A, B, dense_matching(descent.P.T), by_Q)
    matching, soft = np.full(problem.g1.n, -1, np.int32), np.zeros(problem.shape)
    for (rows, columns), partners, block in (
        (users, found.users, descent.P.T),
        (groups, found.groups, descent.Q),
    ):
        matching[rows] = np.append(columns, -1)[partners]
        soft[np.ix_(rows, columns)] = block
    info = {
        "objective": float(found.cost) * unit * unit,
        "iterations": len(descent.history) - 1,
        "converged": descent.converged,
        "history": descent.history,
    }
    return _Result(matching, soft, tops[1], info)


def _soft_matrices(
    A: sp.csr_array, B: sp.csr_array, optimise: _Optimiser, start: str
) -> Descent:
    """Descend on the super-nodes, and give each node its super-node's entries."""
    users, groups = [twins(M) for M in (A, B)], [twins(M.T.tocsr()) for M in (A, B)]
    A, B = (merged(*side) for side in zip((A, B), users, groups, strict=True))
    if start == "degree":
        P, Q = net_init(A, B)
    else:
        P = np.full((B.shape[0], A.shape[0]), 1 / max(A.shape[0], 1))
        Q = np.full((A.shape[1], B.shape[1]), 1 / max(A.shape[1], 1))
    ours, theirs = (
        M.toarray() / np.outer(np.bincount(rows), np.bincount(columns))
        for M, rows, columns in zip((A, B), users, groups, strict=True)
    )
    descent = optimise(ours, theirs, (P, Q))
    return descent._replace(
        P=descent.P[np.ix_(users[1], users[0])],
        Q=descent.Q[np.ix_(groups[0], groups[1])],
    )
