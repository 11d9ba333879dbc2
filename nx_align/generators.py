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
from numpy.typing import ArrayLike

from nx_align_adapters import GraphTable, networkx, read, write
from nx_align_adapters.notices import warn

from .core.inputs.names import refuse_values, side_keys
from .core.inputs.weights import as_weight
from .core.numerics.random_edges import Edges, absent_edges, attaching_edges
from .core.runtime.limits import check_count, check_number
from .core.runtime.randomness import as_generator
from .core.typing import GraphLike, Mask, Seed

__all__ = ["bernoulli_pair", "correlated_erdos_renyi_pair", "noisy_copy"]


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
) -> tuple[Any, dict[Any, int]]:
    """Return a relabelled, shuffled and noisy copy of a graph, and the true mapping.

    Takes time linear in the number of edges.

    Parameters
    ----------
    G : graph or array
        Any accepted graph. The copy keeps its kind and its attributes, except the
        ``name`` attribute that labels an igraph or graph-tool graph. If the nodes'
        ``bipartite`` attribute (or igraph's ``type``) marks two sides, new edges join
        those. Graph attributes that list nodes, such as ``top``, list their copies.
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
    copy : graph
        With nodes ``0..n-1``. It is of the library of `G`, or of NetworkX for an array.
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
    refuse_values(G, weight=weight)
    rng, table = as_generator(seed), read(G)
    if weight_noise and weight not in {"weight", *table.edge_data}:
        warn(f"no edge of G has the attribute {weight!r}, so the copy's are about 1")
    n, m = len(table), len(table.sources)
    ends = np.column_stack([table.sources, table.targets]).astype(np.int64)

    survivors = np.sort(rng.permutation(n)[round(drop_nodes * n) :])
    models = rng.integers(max(n, 1), size=round(add_nodes * n))
    place = np.full(n, -1)
    place[survivors] = np.arange(len(survivors))
    inner = np.flatnonzero((place[ends] >= 0).all(axis=1))
    kept = np.sort(rng.permutation(inner)[round(drop_edges * len(inner)) :])

    degrees = np.bincount(ends.ravel(), minlength=n)[models]
    nodes, sides = np.r_[survivors, models], _sides(table)
    size, sides = len(nodes), None if sides is None else sides[nodes]
    attached = attaching_edges(degrees, len(survivors), table.directed, rng, sides)
    present = np.vstack([place[ends[inner]], attached])
    count = round(add_edges * m)
    added = absent_edges(size, count, present, table.directed, rng, sides)
    donors = rng.integers(max(m, 1), size=len(attached) + len(added))

    edges = np.r_[kept, donors]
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
    )
    copy, labels = _relabelled(noisy, rng)
    images: dict[Any, list[int]] = {u: [] for u in table.nodes if table.graph_data}
    for u, label in zip(nodes.tolist(), labels, strict=True) if images else ():
        images[table.nodes[u]].append(label)
    graph_data = {key: _renamed(x, images) for key, x in table.graph_data.items()}
    library = "networkx" if table.library == "matrix" else table.library
    truth = {table.nodes[u]: labels[i] for i, u in enumerate(survivors.tolist())}
    return write(replace(copy, graph_data=graph_data), library), truth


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
    ends = absent_edges(n, shared + only1 + only2, none, directed, rng)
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
    return G1, networkx.write(G2), dict(enumerate(labels))


def _table(n: int, ends: Edges) -> GraphTable:
    sources, targets = ends.astype(np.int32).T
    return GraphTable(list(range(n)), sources, targets, False, False, "networkx")


def _take(columns: dict[Hashable, list[Any]], items: Edges) -> dict[Hashable, Any]:
    positions = items.tolist()
    return {key: [values[i] for i in positions] for key, values in columns.items()}


def _relabelled(
    table: GraphTable, rng: np.random.Generator
) -> tuple[GraphTable, list[int]]:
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
    return shuffled, labels.tolist()


def _sides(table: GraphTable) -> Mask | None:
    """Return each node's side, if an attribute marks two that all edges run between."""
    for key in side_keys(table):
        values = table.node_data.get(key, [])
        if all(isinstance(x, Hashable) for x in values) and len(set(values)) == 2:
            sides = np.array([value == values[0] for value in values])
            if (sides[table.sources] != sides[table.targets]).all():
                return sides
    return None


def _renamed(value: Any, images: dict[Any, list[int]]) -> Any:
    """Put their copies in the place of the nodes that a graph's attribute lists.

    A new node is listed with the one whose attributes it has.
    """
    if type(value) not in (list, tuple, set, frozenset, dict) or not value:
        return value
    try:
        lists_nodes = len(set(value)) == len(value) and images.keys() >= set(value)
    except TypeError:
        lists_nodes = False
    if isinstance(value, dict):
        if not lists_nodes:
            return value
        return {v: item for u, item in value.items() for v in images[u]}
    if lists_nodes:
        return type(value)(v for u in value for v in images[u])
    return type(value)(_renamed(item, images) for item in value)
