"""Several graphs of the same things: generated families, or a folder of real ones."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

import pairs
from nx_align.generators import noisy_copy
from simulator import Random


class Series(NamedTuple):
    """Graphs, and for each a dict from things to its nodes."""

    name: str
    graphs: list[nx.Graph]
    nodes: list[dict[Any, Any]]
    options: dict[str, Any]
    mirror: dict[Any, Any] | None = None  # each thing's image, if sides look alike

    def truths(self, i: int, j: int) -> Iterator[dict[Any, Any]]:
        """Yield the true mapping of two graphs, and then any mirror image of it."""
        ours, theirs = self.nodes[i], self.nodes[j]
        for image in filter(None, ({x: x for x in ours}, self.mirror)):
            yield {u: theirs[image[x]] for x, u in ours.items() if image[x] in theirs}


def stored(folder: Path) -> Iterator[Series]:
    """Yield the series of a folder; ``docs/benchmarks.md`` describes the format."""
    for name in pairs.names(folder):
        content = pairs.read(folder / f"{name}{pairs.SUFFIX}")
        graphs = [nx.node_link_graph(G, edges="edges") for G in content["graphs"]]
        nodes = [{x: u for u, x in enumerate(each)} for each in content["identity"]]
        yield Series(name, graphs, nodes, content["options"], content.get("mirror"))


def ends(file: Path, rng: Random) -> pairs.Pair:
    """Return the first and the last graph of a stored series, with three true seeds."""
    one = next(s for s in stored(file.parent) if file.name == s.name + pairs.SUFFIX)
    truth = next(one.truths(0, -1))
    seeds = {u: truth[u] for u in rng.choice(list(truth), 3, replace=False).tolist()}
    options = {"node_attrs": []} | one.options
    return pairs.Pair(one.graphs[0], one.graphs[-1], truth, None, seeds, True, options)


def _seen(name: str, graphs: Iterable[nx.Graph], rng: Random, **noise: float) -> Series:
    """Return a noisy, relabelled copy of each graph; "x" is a node attribute."""
    copies, nodes = zip(
        *(noisy_copy(G, **noise, seed=rng) for G in graphs), strict=True
    )
    named = nx.get_node_attributes(copies[0], "x")
    return Series(name, [*copies], [*nodes], {"node_attrs": "x"} if named else {})


def _clustered(least: int, most: int, rng: Random) -> nx.Graph:
    n, m = int(rng.integers(least, most)), int(rng.integers(3, 5))
    return nx.powerlaw_cluster_graph(n, m, 0.3, rng)


def thinned(rng: Random) -> Series:
    """Noisy copies that lack a third of the edges, and have some false ones."""
    graphs = [_clustered(150, 250, rng)] * int(rng.integers(4, 7))
    return _seen("thinned", graphs, rng, drop_edges=0.3, add_edges=rng.uniform(0, 0.15))


def changing(rng: Random) -> Series:
    """Many copies that lack nodes, and have nodes and edges of their own."""
    graphs, (lost, own) = [_clustered(100, 200, rng)] * 10, rng.uniform(0, 0.25, 2)
    return _seen("changing", graphs, rng, drop_nodes=lost, add_nodes=own, add_edges=0.1)


def snapshots(rng: Random) -> Series:
    """Stages of a graph that is rewired until the last is unlike the first."""
    graphs = [_clustered(80, 150, rng)]
    for _ in range(7):
        G = graphs[-1].copy()
        graphs.append(nx.double_edge_swap(G, len(G.edges) // 12, 10_000, rng))
    return _seen("snapshots", graphs, rng)


def tiny(rng: Random) -> Series:
    """Noisy copies of a graph of 15 to 30 nodes."""
    graphs, lost = [_clustered(15, 30, rng)] * 6, 0.15 * rng.integers(2)
    return _seen("tiny", graphs, rng, drop_edges=0.1, add_edges=0.1, drop_nodes=lost)


def identified(rng: Random) -> Series:
    """Random halves of the nodes, which have identifiers."""
    G = _clustered(60, 120, rng)
    nx.set_node_attributes(G, {u: f"ID{u:04}" for u in G}, "x")
    return _seen("identified", [G] * 5, rng, drop_nodes=0.5)


def views(rng: Random) -> Series:
    """Several views of a turning cloud of points, each in a unit of its own."""
    (x, y, z), graphs = rng.normal(size=(3, 40)) * [[1], [1], [0.35]], []
    for step, angle in enumerate(0.17 * np.arange(5), 1):
        points = np.c_[x * np.cos(angle) + z * np.sin(angle), y]
        points = dict(enumerate(step * rng.normal(points, 0.01)))
        graphs.append(
            nx.Graph(nx.random_geometric_graph(40, 0.7 * step, pos=points).edges)
        )
        nx.set_node_attributes(graphs[-1], points, "x")
    return _seen("views", graphs, rng, drop_nodes=0.15)


def strangers(rng: Random) -> Series:
    """Two pairs of copies, of graphs that have nothing in common."""
    G, H = (_clustered(40, 60, rng) for _ in range(2))
    H = nx.relabel_nodes(H, lambda u: ("other", u))
    return _seen("strangers", [G, G, H, H], rng, drop_edges=0.05)
