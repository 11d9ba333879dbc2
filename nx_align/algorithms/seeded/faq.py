"""Seeded FAQ: the fast approximate quadratic assignment algorithm, with seeds."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import scipy.sparse as sp

from ...assignment.dense import typed_dense_matching
from ...core.alignment import Alignment
from ...core.dispatch import aligner
from ...core.fields import without_units, without_unshared
from ...core.graph import Graph
from ...core.matchings import overruled
from ...core.numerics.features import degrees
from ...core.numerics.relaxation import convex_relaxation, standardised
from ...core.numerics.sinkhorn import sinkhorn
from ...core.numerics.units import mean_magnitude, scaled
from ...core.problem import Problem
from ...core.runtime.limits import (
    check_choice,
    check_count,
    check_number,
    require_dense,
    require_memory,
)
from ...core.runtime.progress import progress_bar
from ...core.runtime.randomness import own_generator
from ...core.runtime.threads import Threads, thread_count
from ...core.sparse import (
    entries_at,
    entry_rows,
    one_hot,
    overlap,
    with_values,
)
from ...core.typing import Floats, GraphLike, Ints, Pairs, Prior, Seed
from .frank_wolfe import Descent, Objective, frank_wolfe, inner
from .square import Square, one_sided
from .tabu import TabuSearch
from .transport import transported, without_offset

__all__ = ["seeded_faq"]

# Dense matrices that all runs share, and that each holds at its peak.
SHARED_MATRICES = 3
MATRICES_PER_RUN = 4
TRANSPORT_MATRICES = 3
CONVEX_MATRICES = 4
# The tabu search also holds each layer of both graphs, in both directions.
TABU_MATRICES_PER_LAYER = 4
# Rounds of row and column scaling that make a random start doubly stochastic.
BALANCING_ROUNDS = 20
# Unweighted graphs have many matchings of equal objective. A tilt this small chooses
# among them without overruling any difference that is more than rounding.
TILT = 1e-10


@aligner
def seeded_faq(
    G1: GraphLike,
    G2: GraphLike,
    *,
    seeds: Pairs | None = None,
    weight: Hashable | None = "weight",
    node_type: Hashable | list[Hashable] | None = None,
    edge_type: Hashable | None = None,
    prior: Prior | None = None,
    init: Pairs | None = None,
    maximize: bool = True,
    padding: Literal["naive", "adopted"] = "naive",
    start: Literal["barycenter", "random", "convex"] = "barycenter",
    transport: bool = False,
    polish: bool = False,
    n_init: int = 1,
    max_iter: int = 30,
    tol: float = 0.01,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Alignment:
    """Maximise the weight of conserved edges by Frank-Wolfe, keeping the seeds.

    The objective is the sum over u and x of ``A[u, x] * B[f(u), f(x)]``, for adjacency
    matrices A and B and the mapping f. An undirected edge counts in both directions.

    Parameters
    ----------
    G1, G2 : graph or array
        Directed or not, of any sizes, with weights of any sign.
    seeds : dict or iterable of pairs, optional
        Known pairs. They are kept.
    weight : hashable or None
        The edge attribute that holds weights. A missing one counts 1. When maximising,
        weights that only one graph has are ignored, unless both graphs are arrays.
    node_type : hashable or list, optional
        A node attribute, or a list of them. Nodes of different types are never paired.
    edge_type : hashable, optional
        An edge attribute. Each value makes a layer, and the layers' objectives add up.
    prior : dict or array, optional
        Scores of pairs, larger for likelier. Those of the matched pairs are added to
        the objective, or subtracted when minimising, so scale them to the weights.
    init : dict or iterable of pairs, optional
        Pairs that the first run starts from.
    maximize : bool
        False minimises instead, as in the quadratic assignment problem.
    padding : {"naive", "adopted"}
        For graphs of different sizes. "naive" seeks the subgraph of the larger that
        holds most of the smaller's edges. "adopted" counts non-edges too, and so
        seeks the best induced subgraph.
    start : {"barycenter", "random", "convex"}
        Where the first run starts, for the nodes that `init` leaves out. "convex" is
        the rounded minimum of ``|A P - P B|^2`` [5]_. It takes cubic time. Without
        seeds it is far better on dense random graphs, but not on regular ones.
    transport : bool
        Whether each step goes towards an entropic transport plan instead of a
        permutation, as in GOAT [3]_. That is often far better without seeds, and
        worse with many.
    polish : bool
        Whether each run ends with a robust tabu search [4]_ on the objective, so that
        no swap of two partners improves the result. Use it for quadratic assignment.
        With "adopted" padding, that objective counts the non-edges too.
    n_init : int
        The number of runs. All but the first start at random, and the best is kept.
    max_iter : int
        The most steps of a run.
    tol : float
        A run stops when the root mean square change of a row falls below this.
    seed : int, random state or None
        The source of randomness, as NetworkX takes it. It also breaks ties.
    n_jobs : int, optional
        The number of runs at a time; by default one for each core.
    progress : bool, optional
        Whether to show a progress bar; by default in a long interactive run.

    Returns
    -------
    Alignment
        ``info["objective"]`` is that of the mapping, without any padding.
        Candidates are ranked by the doubly stochastic matrix, ``info["soft"]``, which
        is from before any `polish`; a polished partner comes first.

    Raises
    ------
    MemoryError
        If the dense matrices would not fit.

    Notes
    -----
    This is the modified FAQ of [1]_, with exact line search and a final projection.
    Beyond that paper it has types, layers, a prior, and the paddings of [2]_. For
    "adopted", weights are first divided by their mean magnitude. When maximising,
    ties go to the matching whose conserved edges join nodes of lower degree.

    Memory is quadratic, and a step takes up to cubic time. Without seeds it often
    ends far from the truth; `align` does not need them.

    References
    ----------
    .. [1] D. E. Fishkind, S. Adali and C. E. Priebe, "Seeded Graph Matching", 2012.
    .. [2] D. E. Fishkind et al., "Seeded graph matching", Pattern Recognition 87, 2019.
    .. [3] A. Saad-Eldin, B. D. Pedigo, C. E. Priebe and J. T. Vogelstein, "Graph
       Matching via Optimal Transport", arXiv:2111.05366, 2021.
    .. [4] É. Taillard, "Robust taboo search for the quadratic assignment problem",
       Parallel Computing 17, 1991.
    .. [5] V. Lyzinski et al., "Graph Matching: Relax at Your Own Risk", IEEE TPAMI 38,
       2016.

    Examples
    --------
    >>> G1, G2, truth = nx_align.generators.correlated_erdos_renyi_pair(
    ...     100, 0.2, 0.8, seed=0
    ... )
    >>> seeds = {u: truth[u] for u in range(10)}
    >>> nx_align.seeded_faq(G1, G2, seeds=seeds, seed=0) == truth
    True
    """
    check_choice("maximize", maximize, (True, False))
    check_choice("transport", transport, (True, False))
    check_choice("polish", polish, (True, False))
    check_choice("padding", padding, ("naive", "adopted"))
    check_choice("start", start, ("barycenter", "random", "convex"))
    check_count("n_init", n_init)
    check_count("max_iter", max_iter)
    check_number("tol", tol)
    at_once = min(thread_count(n_jobs), n_init)
    per_run = MATRICES_PER_RUN + TRANSPORT_MATRICES * transport
    matrices = SHARED_MATRICES + per_run * at_once + 4 * (padding == "adopted")
    matrices += CONVEX_MATRICES * (start == "convex")
    require_dense("seeded_faq", G1, G2, matrices, square=True)
    rng = own_generator(seed)
    problem = Problem.build(
        G1,
        G2,
        seeds=seeds,
        weight=weight,
        signed=True,
        one_sided=one_sided(G1, G2) if maximize else "keep",
        node_type=node_type,
        edge_type=edge_type,
        prior=prior,
        init=init,
    )
    problem = without_unshared(problem).shuffled(rng)
    square, sign = Square.of(problem), 1 if maximize else -1
    plain, power = without_units(problem)
    solved = layers = list(zip(plain.g1.layers(), plain.g2.layers(), strict=True))
    matrices += polish * TABU_MATRICES_PER_LAYER * len(layers)
    require_memory("seeded_faq", 8 * matrices * len(square) ** 2, "its matrices")
    is_padded = min(problem.shape) and (np.r_[square.rows, square.columns] < 0).any()
    if padding == "adopted" and is_padded:
        given = zip(problem.g1.layers(), problem.g2.layers(), strict=True)
        solved = [(_centred(A), _centred(B)) for A, B in given]
    else:
        square = replace(square, problem=plain)  # whose prior is in the same units
    climbed = solved
    if transport and (square.rows >= 0).all():
        climbed = [(without_offset(A), B) for A, B in climbed]
    if transport and (square.columns >= 0).all():
        climbed = [(A, without_offset(B)) for A, B in climbed]
    climbed = _untied(problem, climbed) if maximize else climbed
    objective = Objective.of(square, climbed, sign)
    tabu = TabuSearch(objective, square) if polish else None
    first = _rounded_relaxation(plain, sign) if start == "convex" else problem.init
    streams, climb = rng.spawn(n_init), transported if transport else frank_wolfe

    with (
        Threads(at_once) as threads,
        progress_bar(progress, n_init * max_iter, "seeded_faq") as bar,
    ):

        def tick() -> None:
            threads.check()
            bar.update()

        def run(i: int) -> tuple[float, Ints, Descent]:
            random = streams[i] if i or start == "random" else None
            P = _start(square, first if i == 0 else None, random)
            descent = climb(objective, square, P, max_iter, tol, tick)
            bar.update(max_iter - descent.iterations)
            permutation = square.assign(descent.P)
            if tabu is not None:
                permutation = tabu(permutation, streams[i], threads.check)
            matching = square.matching(permutation)
            value = _value(square.problem, solved, matching, sign)
            return sign * value, matching, descent

        batches = (
            range(i, min(i + at_once, n_init)) for i in range(0, n_init, at_once)
        )
        runs = (result for batch in batches for result in threads.map(run, batch))
        _, matching, descent = max(runs, key=lambda result: result[0])

    soft = square.scatter(descent.P)
    return problem.alignment(
        matching,
        scores=soft + one_hot(matching, problem.g2.n) if polish else soft,
        objective=float(scaled(_value(plain, layers, matching, sign), power)),
        iterations=descent.iterations,
        converged=descent.converged,
        soft=problem.in_input_order(soft),
    )


def _untied(problem: Problem, layers: list[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
    """Favour the edges of low-degree nodes, which rarely meet by chance."""

    def tilted(matrix: Any, graph: Graph) -> Any:
        degree = np.maximum(degrees(graph.skeleton), 1)
        scales = np.sqrt(degree.sum() / max(graph.n, 1) / degree)
        if not sp.issparse(matrix):
            return matrix + TILT * (scales[:, None] * matrix * scales)
        rare = scales[entry_rows(matrix)] * matrix.data * scales[matrix.indices]
        return with_values(matrix, matrix.data + TILT * rare)

    return [(tilted(A, problem.g1), tilted(B, problem.g2)) for A, B in layers]


def _centred(A: sp.csr_array) -> Floats:
    """Return about +1 for an edge and -1 for none; dummies will get 0."""
    return 2 * (A.toarray() / mean_magnitude(A.data)) - 1


def _rounded_relaxation(problem: Problem, sign: int) -> Ints:
    """Return the matching nearest to the convex relaxation that keeps `init`."""
    if problem.init is not None:
        problem = replace(problem, seeds=overruled(problem.init, problem.seeds))
    g1, g2, size = problem.g1, problem.g2, max(problem.shape)
    A, B = standardised(sign * g1.adjacency, size), standardised(g2.adjacency, size)
    is_open = problem.open_pairs()
    soft = np.where(is_open, convex_relaxation(A, B, is_open), -size)
    return overruled(typed_dense_matching(soft, g1.types, g2.types), problem.seeds)


def _start(
    square: Square, init: Ints | None, rng: np.random.Generator | None
) -> Floats:
    """Return a doubly stochastic matrix: `init`, and flat or random elsewhere."""
    P: Floats = np.zeros((len(square),) * 2)
    if init is not None:
        P = square.gather(one_hot(init, square.problem.g2.n))
    for block in square.blocks:
        part = P[block, block]
        rest = np.ix_(~part.any(axis=1), ~part.any(axis=0))
        size = rest[0].size
        if rng is None or not size:
            part[rest] = 1 / max(size, 1)
            continue
        noise = rng.random((size, size))
        columns, rows = sinkhorn(noise.T, np.ones(size), BALANCING_ROUNDS)
        part[rest] = (rows[:, None] * noise * columns + 1 / size) / 2
    return P


def _value(
    problem: Problem, layers: list[tuple[Any, Any]], matching: Ints, sign: int
) -> float:
    rows = np.flatnonzero(matching >= 0)
    columns = matching[rows]
    total = sum(
        overlap(A, B, matching)
        if sp.issparse(A)
        else inner(A[rows[:, None], rows], B[columns[:, None], columns])
        for A, B in layers
    )
    if problem.prior is not None:
        total += sign * entries_at(problem.prior, rows, columns).sum()
    return float(total)
