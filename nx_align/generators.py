"""Pairs of graphs whose true alignment is known.

Each function returns ``(G1, G2, truth)`` or ``(copy, truth)``. The second graph is
labelled ``0..n-1`` at random, and neither its node order nor its edge order gives
the answer away.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray

from nx_align_adapters import GraphTable, networkx, read

from .core.inputs.weights import as_weight
from .core.runtime.limits import check_count, check_number
from .core.runtime.randomness import as_generator
from .core.typing import GraphLike, Seed

__all__ = ["bernoulli_pair", "correlated_erdos_renyi_pair", "noisy_copy"]

Edges = NDArray[np.int64]


def noisy_copy(
    G: GraphLike,
    *,
    add_edges: float = 0.0,
    drop_edges: float = 0.0,
    add_nodes: float = 0.0,
    drop_nodes: float = 0.0,
    weight_noise: float = 0.0,
    weight: Hashable = "weight",
    seed: Seed = None,
) -> tuple[nx.Graph, dict[Any, int]]:
    """Return a relabelled, shuffled and noisy copy of a graph, and the true mapping.

    Takes time linear in the number of edges.

    Parameters
    ----------
    G : graph or array
        Any accepted graph. The copy keeps its kind and its attributes, except the
        ``name`` attribute that labels an igraph or graph-tool graph.
    add_edges : float
        New edges, as a share of the edges of `G`. They join random nodes that `G`
        does not join, and each takes the attributes of a random edge of `G`.
    drop_edges : float
        The share of the edges to remove.
    add_nodes : float
        New nodes, as a share of the nodes of `G`. Each takes the attributes and the
        degree of a random node of `G`, and is joined to random old nodes.
    drop_nodes : float
        The share of the nodes to remove, with their edges.
    weight_noise : float
        Each weight is scaled by a uniform factor from ``1 - weight_noise`` to
        ``1 + weight_noise``.
    weight : hashable
        The edge attribute to scale; a missing one counts 1.
    seed : int, random state or None
        The source of randomness, as NetworkX takes it.

    Returns
    -------
    copy : NetworkX graph
        With nodes ``0..n-1``.
    truth : dict
        From each surviving node of `G` to its node in `copy`.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> H, truth = nx_align.generators.noisy_copy(G, add_edges=0.1, seed=0)
    >>> H.number_of_edges() - G.number_of_edges()
    8
    >>> all(H.has_edge(truth[u], truth[v]) for u, v in G.edges)
    True
    """
    check_number("add_edges", add_edges)
    check_number("add_nodes", add_nodes)
    check_number("drop_edges", drop_edges, 0, 1)
    check_number("drop_nodes", drop_nodes, 0, 1)
    check_number("weight_noise", weight_noise, 0, 1)
    rng, table = as_generator(seed), read(G)
    n, m = len(table), len(table.sources)
    ends = np.column_stack([table.sources, table.targets]).astype(np.int64)

    survivors = np.sort(rng.permutation(n)[round(drop_nodes * n) :])
    models = rng.integers(max(n, 1), size=round(add_nodes * n))
    place = np.full(n, -1)
    place[survivors] = np.arange(len(survivors))
    inner = np.flatnonzero((place[ends] >= 0).all(axis=1))
    kept = np.sort(rng.permutation(inner)[round(drop_edges * len(inner)) :])

    degrees = np.bincount(ends.ravel(), minlength=n)[models]
    attached = _attach(degrees, len(survivors), table.directed, rng)
    size = len(survivors) + len(models)
    present = np.vstack([place[ends[inner]], attached])
    added = _absent_edges(size, round(add_edges * m), present, table.directed, rng)
    donors = rng.integers(max(m, 1), size=len(attached) + len(added))

    nodes, edges = np.r_[survivors, models], np.r_[kept, donors]
    node_data = _take(table.own_node_data, nodes)
    edge_data = _take(table.edge_data, edges)
    if weight_noise:
        factors = rng.uniform(1 - weight_noise, 1 + weight_noise, len(edges)).tolist()
        weights = edge_data.get(weight, [None] * len(edges))
        edge_data[weight] = [
            factor * as_weight(w) for factor, w in zip(factors, weights, strict=True)
        ]
    ends = np.vstack([place[ends[kept]], attached, added])
    noisy = replace(
        _table(size, ends),
        directed=table.directed,
        multigraph=table.multigraph,
        node_data=node_data,
        edge_data=edge_data,
        graph_data=table.graph_data,
    )
    copy, labels = _relabelled(noisy, rng)
    return copy, {table.nodes[u]: labels[i] for i, u in enumerate(survivors.tolist())}


def correlated_erdos_renyi_pair(
    n: int, p: float, correlation: float, *, directed: bool = False, seed: Seed = None
) -> tuple[nx.Graph, nx.Graph, dict[int, int]]:
    """Return two ``G(n, p)`` graphs whose edges are correlated, and the true mapping.

    Takes time linear in the number of edges.

    Parameters
    ----------
    n : int
        The number of nodes.
    p : float
        The probability of each edge, in either graph.
    correlation : float
        Pearson's correlation between an edge's presence in the two graphs: 0 makes
        them unrelated and 1 isomorphic.
    directed : bool
        Whether edges have a direction.
    seed : int, random state or None
        The source of randomness, as NetworkX takes it.

    Returns
    -------
    G1, G2 : NetworkX graph
        With nodes ``0..n-1``.
    truth : dict
        From the nodes of `G1` to those of `G2`.

    Examples
    --------
    >>> G1, G2, truth = nx_align.generators.correlated_erdos_renyi_pair(50, 0.1, 1)
    >>> nx_align.metrics.edge_correctness(G1, G2, truth)
    1.0
    """
    check_count("n", n, 0)
    check_number("p", p, 0, 1)
    check_number("correlation", correlation, 0, 1)
    rng = as_generator(seed)
    both = p * (p + correlation * (1 - p))
    only = max(p - both, 0)
    slots = n * (n - 1) // (1 if directed else 2)
    shared, only1, only2, _ = rng.multinomial(slots, [both, only, only, 0])
    none = np.empty((0, 2), np.int64)
    ends = _absent_edges(n, shared + only1 + only2, none, directed, rng)
    return _pair(n, ends[: only1 + shared], ends[only1:], directed, rng)


def bernoulli_pair(
    probabilities: ArrayLike, *, seed: Seed = None
) -> tuple[nx.Graph, nx.Graph, dict[int, int]]:
    """Draw two graphs independently from the same edge probabilities.

    Parameters
    ----------
    probabilities : array
        A symmetric matrix with the probability of each edge. The diagonal is not
        used.
    seed : int, random state or None
        The source of randomness, as NetworkX takes it.

    Returns
    -------
    G1, G2 : NetworkX graph
        With nodes ``0..n-1``; those of `G1` are the rows of `probabilities`.
    truth : dict
        From the nodes of `G1` to those of `G2`.

    Examples
    --------
    >>> G1, G2, truth = nx_align.generators.bernoulli_pair(np.full((4, 4), 1.0))
    >>> G2.number_of_edges()
    6
    """
    chance = np.asarray(probabilities, dtype=np.float64)
    if not ((chance >= 0) & (chance <= 1)).all():
        raise ValueError("probabilities must lie between 0 and 1")
    if chance.ndim != 2 or not np.array_equal(chance, chance.T):
        raise ValueError("probabilities must be a square, symmetric matrix")
    rng = as_generator(seed)
    first, second = (
        np.argwhere(np.triu(rng.random(chance.shape) < chance, 1)) for _ in range(2)
    )
    return _pair(len(chance), first, second, False, rng)


def _pair(
    n: int, first: Edges, second: Edges, directed: bool, rng: np.random.Generator
) -> tuple[nx.Graph, nx.Graph, dict[int, int]]:
    G1 = networkx.write(replace(_table(n, first), directed=directed))
    G2, labels = _relabelled(replace(_table(n, second), directed=directed), rng)
    return G1, G2, dict(enumerate(labels))


def _table(n: int, ends: Edges) -> GraphTable:
    sources, targets = ends.astype(np.int32).T
    return GraphTable(list(range(n)), sources, targets, False, False, "networkx")


def _take(columns: dict[Hashable, list[Any]], items: Edges) -> dict[Hashable, Any]:
    positions = items.tolist()
    return {key: [values[i] for i in positions] for key, values in columns.items()}


def _relabelled(
    table: GraphTable, rng: np.random.Generator
) -> tuple[nx.Graph, list[int]]:
    """Return the graph under random labels, sorted by them, and each node's label."""
    labels = rng.permutation(len(table)).astype(np.int32)
    ends = labels[np.column_stack([table.sources, table.targets])]
    if not table.directed:
        ends.sort(axis=1)
    order = np.lexsort(ends.T[::-1])
    shuffled = replace(
        table,
        sources=ends[order, 0],
        targets=ends[order, 1],
        node_data=_take(table.node_data, np.argsort(labels)),
        edge_data=_take(table.edge_data, order),
    )
    return networkx.write(shuffled), labels.tolist()


def _attach(
    degrees: Edges, old: int, directed: bool, rng: np.random.Generator
) -> Edges:
    """Join new nodes ``old, old + 1, ...`` to as many of the `old` as their degree."""
    degrees = np.minimum(degrees, old)
    new = np.repeat(old + np.arange(len(degrees)), degrees)
    others = [rng.choice(old, degree, replace=False) for degree in degrees if degree]
    ends = np.column_stack([new, np.concatenate([new[:0], *others])])
    return rng.permuted(ends, axis=1) if directed else ends


def _absent_edges(
    n: int, count: int, present: Edges, directed: bool, rng: np.random.Generator
) -> Edges:
    """Draw `count` distinct edges that are neither loops nor `present`."""

    def codes(ends: Edges) -> Edges:
        ends = ends[ends[:, 0] != ends[:, 1]]
        return (ends if directed else np.sort(ends, axis=1)) @ np.array([n, 1])

    taken = np.unique(codes(present))
    slots = n * (n - 1) // (1 if directed else 2)
    if count > slots - len(taken):
        raise ValueError(
            f"cannot add {count} edges: only {slots - len(taken)} are absent"
        )
    if 2 * (count + len(taken)) > slots:  # dense, so drawing would mostly collide
        found = np.setdiff1d(codes(np.argwhere(np.ones((n, n), bool))), taken)
    else:
        found = taken[:0]
        while len(found) < count:
            drawn = codes(rng.integers(n, size=(2 * (count - len(found)), 2)))
            found = np.union1d(found, np.setdiff1d(drawn, taken))
    return np.column_stack(np.divmod(rng.permutation(found)[:count], max(n, 1)))
