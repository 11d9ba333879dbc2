"""Graphs and independent answers that several test modules use."""

import itertools
import os
import pickle
import subprocess
import sys
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from nx_align import align
from nx_align.algorithms.align.pipeline import ROUTES
from nx_align.algorithms.align.routes.variable_fixing import variable_fixing
from nx_align.generators import noisy_copy

# The route for large graphs, for those of any size.
always_fixing = partial(variable_fixing, large=0)


def disguised(G, seed=0):
    """Return G with other labels, node order and edge order, and the true mapping."""
    rng = np.random.default_rng(seed)
    truth = {u: f"n{i}" for u, i in zip(G, rng.permutation(len(G)), strict=True)}
    nodes, edges = list(G.nodes(data=True)), list(G.edges(data=True))
    H = type(G)()
    for i in rng.permutation(len(nodes)):
        H.add_node(truth[nodes[i][0]], **nodes[i][1])
    for i in rng.permutation(len(edges)):
        u, v, data = edges[i]
        H.add_edge(truth[u], truth[v], **data)
    return H, truth


def two_views(G, drop, seed=0):
    """Return two copies that each lack some edges, and the true mapping."""
    (G1, first), (G2, second) = (
        noisy_copy(G, drop_edges=drop, seed=2 * seed + i) for i in (0, 1)
    )
    return G1, G2, {first[u]: second[u] for u in G}


def versions(G, count, seed=0, **noise):
    """Return noisy copies of G, and for each the true mapping from G."""
    draws = [noisy_copy(G, seed=100 * seed + i, **noise) for i in range(count)]
    return [H for H, _ in draws], [truth for _, truth in draws]


def truth_between(truths, i, j):
    return {v: truths[j][u] for u, v in truths[i].items() if u in truths[j]}


def two_sided(half):
    """Return a graph on the nodes (u, side) that is its own mirror image."""
    G = nx.Graph()
    for i, (u, v) in enumerate(half.edges):
        across = i % 8 == 0
        G.add_edges_from(((u, side), (v, side ^ across)) for side in (0, 1))
    return G


def one_way(G):
    return nx.DiGraph(e[:: 1 - 2 * (i % 3 == 0)] for i, e in enumerate(G.edges))


def by_route(route, G1, G2, **options):
    """Align by one route alone, which raises RuntimeError if that passes."""
    with ROUTES.using(route):
        return align(G1, G2, seed=0, **options)


def conserved(G1, G2, mapping):
    """Count the edges of G1 that land on edges of G2."""
    return sum(
        u in mapping and v in mapping and G2.has_edge(mapping[u], mapping[v])
        for u, v in G1.edges()
    )


def injections(G1, G2):
    """Yield every one-to-one mapping of all of G1 into G2."""
    for image in itertools.permutations(G2, len(G1)):
        yield dict(zip(G1, image, strict=True))


def accuracy(mapping, truth):
    return np.mean([mapping.get(u) == v for u, v in truth.items()])


def sure_and_wrong(found, truth):
    return [u for u, v in found.confident(0.9).items() if truth.get(u) != v]


class AnyNumPy(pickle.Unpickler):
    """The files were written under NumPy 2, whose module names 1.26.0 lacks."""

    def find_class(self, module, name):
        if np.__version__.startswith("1."):
            module = module.replace("numpy._core", "numpy.core")
        return super().find_class(module, name)


def stored(name):
    with (Path(__file__).parent / "data" / f"{name}.pickle").open("rb") as file:
        return AnyNumPy(file).load()


def some(truth, count):
    return dict(itertools.islice(truth.items(), count))


def clustered(n=200, seed=0):
    return nx.powerlaw_cluster_graph(n, 4, 0.3, seed=seed)


def weighted(G, seed=0):
    rng = np.random.default_rng(seed)
    nx.set_edge_attributes(G, {e: rng.uniform(0.5, 5) for e in G.edges}, "weight")
    return G


@st.composite
def graphs(draw, max_nodes=8, directed=False, loops=True):
    n = draw(st.integers(0, max_nodes))
    G = nx.empty_graph(n, nx.DiGraph if directed else nx.Graph)
    if n:
        node = st.integers(0, n - 1)
        edges = draw(st.lists(st.tuples(node, node), max_size=3 * n))
        G.add_edges_from((u, v) for u, v in edges if loops or u != v)
    return G


def faint_pair(ours=(), theirs=(), n=200):
    """Return two graphs too unlike to align by edges, and the true mapping.

    The partners u and truth[u] have the attribute "x" from `ours` and `theirs`.
    """
    rng, edges = np.random.default_rng(0), nx.gnm_random_graph(n, 3 * n, seed=0).edges
    G, H = nx.empty_graph(n), nx.empty_graph(n)
    for graph, values in (G, ours), (H, theirs):
        graph.add_edges_from(edge for edge in edges if rng.random() < 0.55)
        nx.set_node_attributes(graph, dict(enumerate(values)), "x")
    return G, *disguised(H)


def made_up_names(n=200, seed=0, letters=("bdfghklmnprstwz", "aeiouáü")):
    rng = np.random.default_rng(seed)

    def word(syllables):
        return "".join(rng.choice(list(k)) for k in letters * syllables).title()

    return [f"{word(3)} {word(4)}" for _ in range(n)]


def triangulated(points):
    G = nx.Graph()
    G.add_nodes_from((i, {"x": point}) for i, point in enumerate(points))
    for triangle in Delaunay(points).simplices.tolist():
        nx.add_cycle(G, triangle)
    return G


def output(code, *arguments, **variables):
    """Return what `code` prints in a new process."""
    command, given = [sys.executable, "-c", code, *arguments], os.environ | variables
    return subprocess.check_output(command, env=given, text=True)
