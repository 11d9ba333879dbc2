"""Generated problems of every kind that `align` meets, with their true answers.

Each family draws a graph, a size and a level of noise from its random generator, so
different seeds give different problems.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from nx_align import seeded_faq
from pairs import Pair

Random = np.random.Generator


def _seed(rng: Random) -> int:
    return int(rng.integers(2**31))


def _plain(G: nx.Graph) -> nx.Graph:
    return nx.Graph(nx.convert_node_labels_to_integers(G).edges)


def _mesh(n: int, rng: Random) -> nx.Graph:
    triangles = Delaunay(rng.random((n, 2))).simplices.tolist()
    return nx.Graph(
        edge for triangle in triangles for edge in combinations(triangle, 2)
    )


def _teams(n: int, rng: Random) -> nx.Graph:
    """Return cliques, as of co-authors who often write together again."""
    G, teams = nx.Graph(), [[0]]
    while len(G) < n:
        old = teams[rng.integers(len(teams))] if rng.random() < 0.8 else []
        team = [u for u in old if rng.random() < 0.6]
        team += rng.integers(len(G) + 1, size=rng.poisson(0.3)).tolist()
        team += range(len(G), len(G) + min(int(rng.pareto(2.0) * 1.5) + 1, 25))
        teams.append(sorted(set(team)))
        G.add_nodes_from(team)
        G.add_edges_from(combinations(teams[-1], 2))
    return G


def _social(n: int, rng: Random) -> nx.Graph:
    """Return a graph with heavy-tailed degrees, and edges mostly between neighbours."""
    appeal = np.minimum(rng.pareto(1.8, n) + 0.3, 30)
    m, reach = int(n * rng.uniform(3, 14)), rng.uniform(0.02, 0.2)
    us, vs = rng.choice(n, (2, 20 * m), p=appeal / appeal.sum())
    near = rng.random(len(us)) < np.exp(-np.abs(us - vs) / n / reach) + 0.01
    return nx.Graph(np.column_stack([us, vs])[near & (us != vs)][:m].tolist())


IRREGULAR: list[Callable[[int, Random], nx.Graph]] = [
    lambda n, rng: nx.gnm_random_graph(n, int(n * rng.uniform(1.3, 6)), _seed(rng)),
    lambda n, rng: nx.powerlaw_cluster_graph(
        n, int(rng.integers(1, 6)), 0.4, _seed(rng)
    ),
    lambda n, rng: nx.duplication_divergence_graph(n, 0.45, _seed(rng)),
    lambda n, rng: nx.random_geometric_graph(n, 1.8 / n**0.5, seed=_seed(rng)),
    _teams,
    _social,
]
REPETITIVE: list[Callable[[int, Random], nx.Graph]] = [
    _mesh,
    lambda n, rng: nx.grid_2d_graph(k := int(rng.integers(2, n**0.5 + 1)), n // k),
    lambda n, rng: nx.newman_watts_strogatz_graph(n, 6, 0.15, _seed(rng)),
    lambda n, rng: nx.random_regular_graph(4, n, _seed(rng)),
    lambda n, rng: nx.random_labeled_tree(n, seed=_seed(rng)),
    lambda n, rng: nx.cycle_graph(n),
    lambda n, rng: nx.full_rary_tree(int(rng.integers(2, 4)), n),
    lambda n, rng: nx.disjoint_union_all(
        [nx.gnm_random_graph(n // 3, n, _seed(rng))] * 3
    ),
]


def _draw(models: list, least: int, most: int, rng: Random) -> nx.Graph:
    n = int(np.exp(rng.uniform(np.log(least), np.log(most))))
    return _plain(models[rng.integers(len(models))](n, rng))


def _view(
    G: nx.Graph, nodes: Iterable[int], lost: float, added: float, rng: Random
) -> nx.Graph:
    """Return a noisy view. Some nodes are seen worse; false edges are mostly local."""
    H = G.subgraph(nodes).copy()
    nodes, edges = list(H), list(H.edges)
    blur = dict(zip(nodes, rng.gamma(2, 0.5, len(nodes)), strict=True))
    for i in rng.integers(len(edges) or 1, size=int(added * len(edges))):
        u, v = edges[i][:: rng.choice((1, -1))]
        around = list(nx.all_neighbors(H, v)) if rng.random() < 0.7 else nodes
        if (w := around[rng.integers(len(around))]) != u:
            H.add_edge(u, w, **H.edges[edges[i]])
    H.remove_edges_from(
        e for e in edges if rng.random() < lost * (blur[e[0]] + blur[e[1]]) / 2
    )
    for *_, data in H.edges(data=True):
        if "weight" in data:
            data["weight"] *= rng.lognormal(0, 2 * lost)
    return H


def shuffled_pair(G1: nx.Graph, G2: nx.Graph, rng: Random, seeds: float = 0) -> Pair:
    """Relabel the second graph, and reveal the share `seeds` of the true pairs."""
    labels = dict(zip(G2, rng.permutation(len(G2)).tolist(), strict=True))
    truth = {u: labels[u] for u in G1 if u in G2}
    known = {u: v for u, v in truth.items() if rng.random() < seeds}
    return Pair(G1, nx.relabel_nodes(G2, labels), truth, seeds=known, complete=True)


def _noisy(G: nx.Graph, most: float, rng: Random, seeds: float = 0) -> Pair:
    lost, added = rng.uniform(0, most), rng.uniform(0, most / 2) * (rng.random() < 0.5)
    return shuffled_pair(
        _view(G, G, lost, added, rng), _view(G, G, lost, added, rng), rng, seeds
    )


def _labelled(G: nx.Graph, rng: Random) -> nx.Graph:
    """Give the graph weights, directions, both or neither."""
    if rng.random() < 0.3:
        G = nx.DiGraph(e[:: rng.choice((1, -1))] for e in G.edges)
    if rng.random() < 0.3:
        nx.set_edge_attributes(G, {e: rng.lognormal() for e in G.edges}, "weight")
    return G


def irregular(rng: Random) -> Pair:
    """Noisy copies of an irregular graph, with a few seeds or none."""
    G = _labelled(_draw(IRREGULAR, 100, 1500, rng), rng)
    return _noisy(G, 0.35, rng, rng.choice((0, 0, 0.05)))


def small(rng: Random) -> Pair:
    """Noisy copies of any graph of up to 40 nodes."""
    return _noisy(_draw(IRREGULAR + REPETITIVE, 9, 40, rng), 0.12, rng)


def repetitive(rng: Random) -> Pair:
    """Noisy copies of meshes, lattices, trees and the like."""
    return _noisy(_draw(REPETITIVE, 50, 800, rng), 0.12, rng)


def bilateral(rng: Random) -> Pair:
    """Two specimens of an animal whose sides are nearly alike."""
    half = _draw(IRREGULAR[:2] + IRREGULAR[-1:], 50, 150, rng)
    G, n, asymmetry = nx.Graph(), len(half), rng.uniform(0, 0.1)
    for u, v in half.edges:
        weight, across = rng.lognormal(), n * (rng.random() < 0.25)
        for edge in (u, v + across), (u + n, v + n - across):
            if rng.random() > asymmetry:
                G.add_edge(*edge, weight=weight)
    return _noisy(G, 0.25, rng, rng.choice((0, 0, 0.05)))


def part(rng: Random) -> Pair:
    """Surroundings of a node, against the whole graph."""
    G = _labelled(_draw([*IRREGULAR, _mesh], 150, 1000, rng), rng)
    centre = max(rng.choice(list(G), 5).tolist(), key=G.degree)
    nodes = list(nx.bfs_tree(G.to_undirected(), centre))[
        : rng.integers(10, len(G) // 3)
    ]
    lost = rng.uniform(0, 0.08)
    return shuffled_pair(_view(G, nodes, lost, 0, rng), _view(G, G, lost, 0, rng), rng)


def overlap(rng: Random) -> Pair:
    """Two samples of one population, in which many nodes have no counterpart."""
    G = _draw([*IRREGULAR, _teams, _teams, _social], 400, 2500, rng)
    nodes, lost = (
        rng.permutation(list(G)).tolist(),
        rng.uniform(0, 0.3) * rng.integers(2),
    )
    own = int(len(G) * rng.uniform(0.1, 0.42))
    views = (
        _view(G, side, lost, lost / 2, rng) for side in (nodes[own:], nodes[:-own])
    )
    return shuffled_pair(*views, rng, rng.choice((0, 0.05, 0.2)))


def density(rng: Random) -> Pair:
    """Thin samples of a dense graph's edges, against all of them."""
    n = int(rng.integers(200, 500))
    G = _plain(nx.random_geometric_graph(n, rng.uniform(0.12, 0.25), seed=_seed(rng)))
    G = G if rng.random() < 0.5 else nx.powerlaw_cluster_graph(n, 15, 0.6, _seed(rng))
    thin = _view(G, G, 0, 0.02, rng)
    share = rng.uniform(0.1, 0.4)
    thin.remove_edges_from([e for e in thin.edges if rng.random() > share])
    return shuffled_pair(thin, G, rng, rng.choice((0, 0.1, 0.2)))


def attributed(rng: Random) -> Pair:
    """Graphs that share few edges or many, with a noisy attribute or a prior."""
    pair = _noisy(_draw(IRREGULAR, 80, 600, rng), 0.9, rng)
    if rng.random() < 0.4:
        scores = rng.normal(size=(len(pair.G1), len(pair.G2)))
        rows, columns = ({u: i for i, u in enumerate(G)} for G in (pair.G1, pair.G2))
        signal = rng.uniform(2, 5)
        for u, v in pair.truth.items():
            scores[rows[u], columns[v]] += signal
        return replace(pair, prior=scores)
    kinds, numeric, noise = (
        rng.integers(3, 300),
        rng.random() < 0.5,
        rng.uniform(0, 0.3),
    )
    for u, v in pair.truth.items():
        point, kind = rng.normal(size=3), rng.integers(kinds)
        for data in pair.G1.nodes[u], pair.G2.nodes[v]:
            seen = rng.integers(kinds) if rng.random() < noise else kind
            data["x"] = point + rng.normal(0, noise, 3) if numeric else f"kind {seen}"
    return pair


def _sample(G: nx.Graph, rng: Random) -> Pair:
    """Return two views that share most nodes, and few edges or many."""
    nodes, own = rng.permutation(list(G)).tolist(), int(len(G) * rng.uniform(0, 0.3))
    lost = rng.uniform(0, 0.8)
    sides = nodes[own:], nodes[: len(nodes) - own]
    return shuffled_pair(*(_view(G, side, lost, 0, rng) for side in sides), rng)


def named(rng: Random) -> Pair:
    """Two samples of people whose names recur in part, and are often misspelt."""
    G = _draw(IRREGULAR, 30, 800, rng)
    syllables = [a + b for a in "bdghklmnprstv" for b in "aeiou"]
    words = ["".join(rng.choice(syllables, 3)) for _ in range(len(G) // 3 + 5)]
    nx.set_node_attributes(G, {u: " ".join(rng.choice(words, 2)) for u in G}, "x")
    pair, slips = _sample(G, rng), rng.uniform(0, 0.2)
    for data in pair.G2.nodes.values():
        data["x"] = "".join(c for c in data["x"] if rng.random() > slips)
    return pair


def placed(rng: Random) -> Pair:
    """Two samples of points with edges between near ones, often in another frame."""
    n = int(np.exp(rng.uniform(np.log(30), np.log(600))))
    G = nx.random_geometric_graph(n, 1.5 / n**0.5, seed=_seed(rng))
    pair, blur = _sample(G, rng), rng.uniform(0, 0.3) / n**0.5
    turn = np.linalg.qr(rng.normal(size=(2, 2)))[0] * rng.lognormal()
    turn = turn if rng.random() < 0.6 else np.eye(2)
    for data in pair.G2.nodes.values():
        data["pos"] = rng.normal(data["pos"], blur) @ turn
    return pair


def unrelated(rng: Random) -> Pair:
    """Two draws of one model, in which no pair is right."""
    models = [*IRREGULAR, *REPETITIVE[:5]]
    model, n = models[rng.integers(len(models))], int(np.exp(rng.uniform(2.5, 6.5)))
    G1, G2 = (_plain(model(n, rng)) for _ in range(2))
    return Pair(
        _view(G1, G1, 0.05, 0, rng), _view(G2, G2, 0.05, 0, rng), {}, complete=True
    )


def exact(rng: Random) -> Pair:
    """Symmetric graphs against a copy, a copy with one more leaf, or a piece."""
    G = _plain(_draw(REPETITIVE, 12, 1500, rng))
    H, nodes, change = G.copy(), list(G), rng.integers(3)
    if change == 1:
        H.add_edge(0, len(G))
    if change == 2:
        nodes = list(nx.bfs_tree(G, 0))[: rng.integers(6, 30)]
    return shuffled_pair(G.subgraph(nodes).copy(), H, rng)


def revised(rng: Random) -> Pair:
    """Nearly clean versions of a graph, each with a few nodes that the other lacks."""
    G = nx.powerlaw_cluster_graph(int(rng.integers(60, 500)), 4, 0.3, _seed(rng))
    nodes, own = rng.permutation(len(G)).tolist(), int(rng.integers(1, 8))
    views = (_view(G, side, 0.02, 0, rng) for side in (nodes[own:], nodes[:-own]))
    return shuffled_pair(*views, rng)


def correlated(
    rng: Random, sizes: tuple[int, int] = (80, 200), most: int = 1500
) -> Pair:
    """Two samples of the correlations of signals with common and local causes."""
    n, length = int(rng.integers(*sizes)), int(rng.integers(most // 5, most))
    places, loadings = rng.random((n, 2)), rng.normal(size=(n, 5))
    local = np.exp(-cdist(places, places) * n**0.5 * rng.uniform(0.5, 3))

    def sample() -> nx.Graph:
        own = loadings + rng.normal(0, 0.4, loadings.shape)
        causes = np.c_[own / 2, local, np.eye(n) / 2]
        signals = causes @ rng.normal(size=(causes.shape[1], length))
        return nx.from_numpy_array(np.corrcoef(signals) - np.eye(n))

    return shuffled_pair(sample(), sample(), rng)


def second_hand(rng: Random) -> Pair:
    """Very noisy copies, with another method's result as the prior."""
    G = _plain(_draw(IRREGULAR, 100, 300, rng))
    pair = shuffled_pair(_view(G, G, 0.4, 0.2, rng), _view(G, G, 0.4, 0.2, rng), rng)
    found = seeded_faq(pair.G1, pair.G2, seed=_seed(rng))
    return replace(pair, options={"prior": dict.fromkeys(found.items(), 1)})


def mirrored(rng: Random) -> Pair:
    """Nearly clean copies of a small graph that is its own mirror image."""
    half = nx.powerlaw_cluster_graph(int(rng.integers(30, 100)), 4, 0.3, _seed(rng))
    G, n = nx.Graph(), len(half)
    for u, v in half.edges:
        across = n * (rng.random() < 0.15)
        G.add_edges_from([(u, v + across), (u + n, v + n - across)])
    return _noisy(G, 0.08, rng)


def _with_modules(n: int, count: int, size: int, blur: float, rng: Random) -> Pair:
    """Hang copies of a module from the same nodes of a graph of `n` nodes.

    Unless `blur` is NaN, an attribute with so much noise is the same in all copies.
    """
    G = nx.powerlaw_cluster_graph(n, 4, 0.3, _seed(rng))
    module = nx.powerlaw_cluster_graph(size, int(rng.integers(3, 5)), 0.3, _seed(rng))
    anchors = rng.integers(100, size=int(size * rng.uniform(0.1, 0.5))).tolist()
    for start in range(n, n + count * size, size):
        G.add_edges_from((start + u, start + v) for u, v in module.edges)
        G.add_edges_from(enumerate(anchors, start))
    pair = _noisy(G, 0.12, rng)
    values = np.r_[rng.integers(4, size=n), np.tile(rng.integers(4, size=size), count)]
    for u, v in pair.truth.items() if blur >= 0 else ():
        pair.G1.nodes[u]["x"], pair.G2.nodes[v]["x"] = rng.normal(values[u], blur, 2)
    return pair


def modules(rng: Random) -> Pair:
    """Noisy copies of a graph that holds a small module twenty times."""
    n, blur = int(rng.choice((6_000, 24_000))), rng.choice((np.nan, 0))
    return _with_modules(n, 20, 30, blur, rng)


def duplicated(rng: Random) -> Pair:
    """Noisy copies of a graph that holds a module twice, with a blurred attribute."""
    return _with_modules(int(rng.choice((300, 24_000, 24_000))), 2, 150, 0.5, rng)


def thin(rng: Random) -> Pair:
    """Very thin samples of a dense graph, against all of it, with many seeds."""
    n, share = int(rng.integers(300, 500)), rng.uniform(0.03, 0.1)
    G = _plain(nx.random_geometric_graph(n, 0.3, seed=_seed(rng)))
    G.add_edges_from(nx.gnm_random_graph(n, 8 * n, _seed(rng)).edges)
    sample = nx.empty_graph(G)
    sample.add_edges_from(edge for edge in G.edges if rng.random() < share)
    return shuffled_pair(sample, G, rng, rng.uniform(0.15, 0.35))


def large(rng: Random) -> Pair:
    """Noisy copies of an irregular graph of some 25,000 nodes."""
    return _noisy(_draw([IRREGULAR[1], _teams, _social], 21_000, 28_000, rng), 0.3, rng)


def huge(rng: Random) -> Pair:
    """Very noisy copies of a graph of 60,000 nodes, whose hubs share few edges."""
    G = nx.barabasi_albert_graph(60_000, 4, _seed(rng))
    return shuffled_pair(_view(G, G, 0.35, 0, rng), _view(G, G, 0.35, 0, rng), rng)


def relations(rng: Random) -> Pair:
    """Two samples of the same facts, whose relations are named differently."""
    G = nx.DiGraph(_draw(IRREGULAR[:2], 200, 800, rng).edges)
    kinds = rng.zipf(1.3, len(G.edges)) % rng.integers(5, 100)
    nx.set_edge_attributes(G, dict(zip(G.edges, kinds.tolist(), strict=True)), "is")
    pair = _noisy(G, 0.5, rng, rng.choice((0, 0.15)))
    for prefix, H in ("has ", pair.G1), ("P", pair.G2):
        for data in H.edges.values():
            data["is"] = f"{prefix}{data['is']}"
    return replace(pair, options={"edge_type": "is"})


def misleading(rng: Random) -> Pair:
    """Unrelated edges beside a prior, or edges beside an unrelated attribute."""
    G = _plain(_draw(IRREGULAR, 100, 600, rng))
    if rng.random() < 0.5:
        pair = _noisy(G, 0.25, rng)
        step = rng.integers(1, 3)  # with gaps, they do not look like row numbers
        for H in pair.G1, pair.G2:
            values = (f"id {step * i}" for i in rng.permutation(len(H)))
            nx.set_node_attributes(H, dict(zip(H, values, strict=True)), "x")
        return pair
    pair = shuffled_pair(G, nx.gnm_random_graph(len(G), len(G.edges), _seed(rng)), rng)
    points = rng.random((len(G), 2))
    owners = {v: u for u, v in pair.truth.items()}
    seen = rng.normal(points[[owners[v] for v in pair.G2]], 0.3 / len(G) ** 0.5)
    return replace(pair, prior=-cdist(points[list(G)], seen))


FAMILIES = (
    irregular,
    small,
    repetitive,
    bilateral,
    part,
    overlap,
    density,
    attributed,
    unrelated,
)
# These take no part in the fit, and show that it carries over to other evidence.
ONLY_CHECKED = named, placed
