"""Two noisy graphs of some of a world's things."""

from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
from scipy.spatial.distance import cdist

from .settings import Random, Settings
from .wiring import DENSE, World, triangulation, within

# It gives the values of some edges, by their numbers, as one graph sees them.
Measure = Callable[[np.ndarray, np.ndarray], np.ndarray]


def views(
    things: World, settings: Settings, rng: Random
) -> tuple[list[nx.Graph], dict[str, Any]]:
    """Return the graphs, and the keywords that name their types and edge attributes.

    Each graph has the attribute "places", with those of all things as it sees them.
    """
    kind = settings.dense_values if settings.wiring in DENSE else settings.edge_values
    directed = settings.directed and kind not in ("lengths", "correlations")
    edges = np.unique(np.sort(things.edges, axis=1), axis=0)
    edges = edges[edges[:, 0] != edges[:, 1]]
    if directed:
        turned, both = rng.random((2, len(edges))) < [[0.5], [rng.uniform(0, 0.8)]]
        edges = np.where(turned[:, None], edges[:, ::-1], edges)
        edges = np.vstack([edges, edges[both, ::-1]])
    things, n = things._replace(edges=edges), len(things.places)
    measure = MEASURES[kind](things, settings.blur, rng) if len(edges) else None
    name = "is" if kind == "relations" else rng.choice(["weight", "x"], p=[0.8, 0.2])
    types, graphs = rng.integers(rng.integers(2, 6), size=n), []
    types = types if things.is_record is None else things.is_record
    spacing = settings.size ** (-1 / things.places.shape[1])
    shake = spacing * settings.shake
    for side, nodes in enumerate(_samples(things, settings, rng)):
        G = nx.DiGraph() if directed else nx.Graph()
        G.add_nodes_from(
            (u, {"type": int(types[u])}) for u in rng.permutation(nodes).tolist()
        )
        G.graph["places"] = places = rng.normal(things.places, shake)
        seen, like = _seen(things, nodes, places, side, settings, rng)
        values = np.ones(len(seen)) if measure is None else measure(like, places[seen])
        if kind == "relations":
            values = np.char.add(("has ", "P")[side], values.astype(str))
        for (u, v), value in zip(seen.tolist(), values.tolist(), strict=True):
            if value and u != v:  # a count of 0 is no edge
                G.add_edge(u, v, **({} if measure is None else {str(name): value}))
        graphs.append(G)
    options: dict[str, Any] = {}
    if settings.typed or things.is_record is not None:
        options["node_type"] = "type"
    if measure is not None and name != "weight" and all(G.size() for G in graphs):
        options |= {"edge_type": "is"} if name == "is" else {"edge_attrs": "x"}
    return graphs, options


def _samples(things: World, settings: Settings, rng: Random) -> list[np.ndarray]:
    """Return the things that each graph has."""
    n, overlap = len(things.places), settings.overlap
    nodes = rng.permutation(n)
    if overlap == "unrelated":
        sides = [nodes[nodes < n // 2], nodes[nodes >= n // 2]]
        sides[0] = sides[0][: int(n // 2 * min(rng.uniform(0.6, 1.6), 1)) + 1]
    elif overlap == "revised":
        own = rng.integers(0, 2 + min(n // 10, 10), size=2)
        sides = [nodes[own[0] :], nodes[: n - own[1]]]
    elif overlap == "part":
        sides = [_around(things, rng)[: max(int(n * rng.uniform(0.05, 0.7)), 5)], nodes]
    elif overlap == "samples":
        if rng.random() < 0.2:  # two regions, or two spans of time
            nodes = np.argsort(things.places[:, 0])
        own = int(n * settings.own / (1 + settings.own))
        sides = [nodes[own:], nodes[: n - own]]
        if rng.random() < 0.25:
            sides[0] = rng.permutation(sides[0])[
                : int((n - own) * rng.uniform(0.1, 1)) + 4
            ]
    else:
        sides = [nodes, nodes]
    if settings.one_of_each and settings.wiring == "none" and n > 20:
        sides = [_one_of_each(each, things.groups, rng) for each in sides]
    if things.is_record is not None:  # a graph has the things that its records list
        records, listed = things.edges.T
        flipped = ~things.is_record[records]
        records, listed = np.where(flipped, things.edges.T[::-1], things.edges.T)
        own = [np.isin(records, each) for each in sides]
        sides = [np.unique([records[k], listed[k]]) if k.any() else nodes for k in own]
    return sides


def _around(things: World, rng: Random) -> np.ndarray:
    """Return the things by their distance from one, in edges or else in space."""
    centre, G = int(rng.integers(len(things.places))), nx.Graph(things.edges.tolist())
    order = np.argsort(cdist(things.places[[centre]], things.places)[0])
    near = list(nx.bfs_tree(G, centre)) if centre in G else []
    return np.array([*dict.fromkeys([*near, *order.tolist()])])


def _one_of_each(nodes: np.ndarray, groups: np.ndarray, rng: Random) -> np.ndarray:
    """Keep one member of each group, and a few more."""
    nodes = rng.permutation(nodes)
    kept = rng.random(len(nodes)) < rng.uniform(0, 0.25)
    kept[np.unique(groups[nodes], return_index=True)[1]] = kept[:4] = True
    return nodes[kept]


def _seen(
    things: World,
    nodes: np.ndarray,
    places: np.ndarray,
    side: int,
    settings: Settings,
    rng: Random,
) -> tuple[np.ndarray, np.ndarray]:
    """Return a graph's edges, and for each the true edge whose value it takes."""
    noisy, wiring, n = settings.noisy, settings.wiring, len(places)
    if settings.rebuilt and wiring in ("mesh", "near") and len(nodes) > 4:
        degree = 2 * len(things.edges) / n
        at = places[nodes]
        local = triangulation(at) if wiring == "mesh" else within(at, degree)
        edges = nodes[np.array(local, int).reshape(-1, 2)]
        return edges, rng.integers(len(things.edges), size=len(edges))
    like = np.flatnonzero(np.isin(things.edges, nodes).all(axis=1))
    edges, lost = things.edges[like], settings.lost
    lost *= noisy != ("second", "first")[side] and wiring != "complete"
    if noisy == "thinned":
        lost = lost if side else 0.6 + 0.45 * settings.lost + 0.05 * rng.random()
    added = int(
        min(lost * settings.added, 0.5) * len(edges) + rng.random() * (lost > 0)
    )
    blur = rng.gamma(settings.unevenness**-2, settings.unevenness**2, n)
    kept = rng.random(len(edges)) >= lost * blur[edges].mean(axis=1)
    if not (len(edges) and added) or things.is_record is not None or noisy == "thinned":
        return edges[kept], like[kept]
    # A false edge leads to a neighbour's neighbour, or anywhere.
    G, local = nx.Graph(edges.tolist()), rng.random()
    sources = rng.integers(len(edges), size=added)
    ends = rng.permuted(edges[sources], axis=1)
    for row, x in zip(ends, ends[:, 1].tolist(), strict=True):
        among = list(G[x]) if rng.random() < local else nodes
        row[1] = among[rng.integers(len(among))]
    others = rng.integers(len(things.edges), size=added)
    return np.vstack([ends, edges[kept]]), np.r_[others, like[kept]]


def _weights(things: World, blur: float, rng: Random) -> Measure:
    """Return weights of their own, or shared by look-alikes; perhaps rounded."""
    values, digits = (
        rng.lognormal(3, 1, len(things.edges)),
        rng.choice([-1, 0, 1, 9, 9]),
    )
    if rng.random() < 0.3:
        kinds = np.unique(things.groups[things.edges], axis=0, return_inverse=True)[1]
        values = values[kinds.ravel()] * rng.lognormal(
            0, 0.3 * rng.random() ** 2, len(values)
        )
    return lambda like, _: (
        1 + np.round(values[like] * rng.lognormal(0, blur, len(like)), digits)
    )


def _counts(things: World, blur: float, rng: Random) -> Measure:
    """Return counts that follow from the sizes of both ends, and from the pair."""
    sizes = rng.lognormal(0, rng.uniform(0.2, 1.2), len(things.places))
    affinity = rng.lognormal(
        0, rng.uniform(0, 1.2) * rng.integers(2), len(things.edges)
    )
    rates = 10 ** rng.uniform(0.2, 1.3) * sizes[things.edges].prod(axis=1) * affinity
    once = rng.poisson(rates)
    return lambda like, _: rng.poisson(rates[like]) if blur else once[like]


def _lengths(things: World, blur: float, rng: Random) -> Measure:
    return lambda _, ends: np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)


def _correlations(things: World, blur: float, rng: Random) -> Measure:
    """Return correlations of signals that have common and local causes."""
    n, length = len(things.places), int(rng.integers(200, 1500))
    loadings, distances = rng.normal(size=(n, 5)), cdist(things.places, things.places)
    local = np.exp(-distances * n**0.5 * rng.uniform(0.5, 3))

    def measure(like: np.ndarray, _: np.ndarray) -> np.ndarray:
        causes = np.c_[rng.normal(loadings, blur / 2) / 2, local, np.eye(n) / 2]
        signals = causes @ rng.normal(size=(causes.shape[1], length))
        return np.corrcoef(signals)[tuple(things.edges[like].T)]

    return measure


def _relations(things: World, blur: float, rng: Random) -> Measure:
    kinds = rng.zipf(1.3, len(things.edges)) % rng.integers(2, 100)
    return lambda like, _: np.where(
        rng.random(len(like)) < blur / 3, rng.choice(kinds, len(like)), kinds[like]
    )


MEASURES: dict[str, Callable[[World, float, Random], Measure | None]] = {
    "none": lambda *_: None,
    "weights": _weights,
    "counts": _counts,
    "lengths": _lengths,
    "correlations": _correlations,
    "relations": _relations,
}
