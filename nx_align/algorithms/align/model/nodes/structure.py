"""Structural features: what a node looks like before any pair is known."""

from collections.abc import Sequence

import numpy as np

from .....core.graph import Graph
from .....core.numerics.features import degrees, neighbour_mean, triangles
from .....core.numerics.units import mean_magnitude
from .....core.runtime.run import Run
from .....core.sparse import with_values
from .....core.typing import Floats, Ints, Singles
from ..edges.classes import Classes, Edges
from .metric import Space, moments, sampled

# Triangles cost the squared degree. Above this many steps they are left out, which
# loses little: graphs so dense are told apart by their degrees and weights.
MOST_TRIANGLE_WORK = 2e9
# Channels beyond these would crowd the plain features out of the search tree.
MOST_CHANNELS = 3
# The share of true pairs that lie close: in structure, nearly all.
STRUCTURE_TRUST = 0.999


def structure_space(features: list[Singles], jointly: bool) -> Space:
    """Standardise each graph's features by themselves, or both `jointly`.

    The first suits graphs of different density, and the second a part of a whole.
    """
    samples = [sampled(f) for f in features]
    if jointly:
        samples = [np.vstack(samples)] * 2
    values: list[np.ndarray] = [
        (each - mean.astype(np.float32)) / spread.astype(np.float32)
        for each, (mean, spread) in zip(features, map(moments, samples), strict=True)
    ]
    return Space(values, STRUCTURE_TRUST)


def has_cheap_triangles(*graphs: Graph) -> bool:
    """Return whether the graphs are sparse enough to count their triangles."""
    return max(g.skeleton.nnz**2 / g.n for g in graphs) < MOST_TRIANGLE_WORK


def described(graphs: Sequence[Graph], classes: Classes, run: Run) -> list[Singles]:
    """Return for both graphs a row of features for each node, with the same columns.

    The first is of its degree, and the second of its triangles, if those are cheap.
    """
    cheap = has_cheap_triangles(*graphs)
    edges = classes.first, classes.second
    closed: list[Floats] = [np.zeros(graph.n) for graph in graphs]
    for i, graph in enumerate(graphs if cheap else ()):
        closed[i] = triangles(graph.skeleton, run.threads)
        run.meter.reach((i + 1) / 3)
    return run.threads.map(
        lambda i: _described(graphs[i], edges[i], closed[i], classes.grades, graphs),
        (0, 1),
    )


def _described(
    graph: Graph, edges: Edges, closed: Floats, levels: Ints, both: Sequence[Graph]
) -> Singles:
    """Describe one graph; `levels` are those of the classes that can be averaged."""
    A = graph.skeleton
    degree = degrees(A)
    log_degree, count = np.log1p(degree), np.maximum(degree, 1)
    # A product with many columns costs little more than one with a single column.
    own = [degree, log_degree, log_degree**2, closed, _clustering(degree, closed)]
    walks, *sums = (A @ np.column_stack(own)).T
    around, squares, closed_around, clustering_around = (s / count for s in sums)
    longer_walks, further = (A @ np.column_stack([walks, around])).T
    columns = [
        log_degree,
        np.log1p(closed),
        around,
        further / count,
        np.sqrt(np.maximum(squares - around**2, 0)),
        np.log1p(walks),
        np.log1p(longer_walks),
    ]
    if has_cheap_triangles(*both):
        columns += [np.log1p(closed_around), clustering_around]

    W = graph.adjacency
    if graph.directed:
        arcs = with_values(W, np.ones(W.nnz))
        out, into = np.log1p(arcs.sum(axis=1)), np.log1p(arcs.sum(axis=0))
        columns += [out, into, neighbour_mean(A, out - into)]
    if all(g.adjacency.nnz and np.ptp(g.adjacency.data) for g in both):
        W = W / mean_magnitude(W.data)
        columns += [np.arcsinh(W.sum(axis)) for axis in range(1 + graph.directed)]
        if all(g.loops.any() for g in both):
            columns.append(np.arcsinh(W.diagonal()))
    elif all(g.loops.any() for g in both):
        columns.append(graph.loops)
    for level in levels.T[:MOST_CHANNELS]:
        graded = with_values(A, level[edges.classes].astype(np.float64))
        typical = graded.sum(axis=1) / count
        columns += [typical, graded @ typical / np.maximum(graded.sum(axis=1), 1)]
    return np.stack(columns, axis=1, dtype=np.float32)


def clustering(features: Singles) -> Floats:
    """Return each node's clustering coefficient, from its row of `described`."""
    return _clustering(*np.expm1(features[:, :2]).T)


def _clustering(degree: Floats, closed: Floats) -> Floats:
    return closed / np.maximum(degree * (degree - 1) / 2, 1)
