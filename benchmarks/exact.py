"""Exact questions, beside NetworkX, igraph and rustworkx.

Every call starts from NetworkX graphs, and runs in a process that is stopped at a
limit.
"""

import argparse
import itertools
import multiprocessing
import time
from collections.abc import Callable, Iterator
from typing import Any

import igraph
import networkx as nx
import numpy as np
import rustworkx as rx
from networkx.algorithms.isomorphism import categorical_node_match

import nx_align
from edit_distance import molecule
from measure import print_table
from nx_align.generators import noisy_copy

LIMIT = 3
SINGULAR = {
    "Two tori, 1,600 nodes": "Torus, 1,600 nodes",
    "Two Latin squares": "Latin square",
}
Pairs = Iterator[tuple[str, nx.Graph, nx.Graph]]


def as_igraph(G: nx.Graph) -> igraph.Graph:
    """Convert a graph whose nodes are ``0..n-1``."""
    return igraph.Graph(len(G), list(G.edges))


def as_rustworkx(G: nx.Graph) -> rx.PyGraph:
    """Convert a graph whose nodes are ``0..n-1``."""
    graph = rx.PyGraph()
    graph.add_nodes_from(range(len(G)))
    graph.add_edges_from_no_data(list(G.edges))
    return graph


def count(found: Any) -> int:
    """Return the length of an iterator."""
    return sum(1 for _ in found)


def vf2(P: nx.Graph, G: nx.Graph) -> Iterator[Any]:
    """Return NetworkX's embeddings."""
    return nx.isomorphism.GraphMatcher(G, P).subgraph_monomorphisms_iter()


def rust_vf2(P: nx.Graph, G: nx.Graph) -> Iterator[Any]:
    """Return rustworkx's embeddings."""
    graphs = as_rustworkx(G), as_rustworkx(P)
    return rx.vf2_mapping(*graphs, subgraph=True, induced=False, id_order=False)


ARE_SAME = (
    lambda G, H: nx.is_isomorphic(G, H, backend="align"),
    nx.vf2pp_is_isomorphic,
    lambda G, H: as_igraph(G).isomorphic_bliss(as_igraph(H)),
    lambda G, H: rx.is_isomorphic(as_rustworkx(G), as_rustworkx(H), id_order=False),
)
FITS = (
    lambda P, G: any(nx_align.embeddings(P, G)),
    lambda P, G: any(vf2(P, G)),
    lambda P, G: as_igraph(G).subisomorphic_lad(as_igraph(P), induced=False),
    lambda P, G: any(rust_vf2(P, G)),
)
PLACES = (
    lambda P, G: count(nx_align.embeddings(P, G)),
    lambda P, G: count(vf2(P, G)),
    lambda P, G: len(as_igraph(G).get_subisomorphisms_vf2(as_igraph(P))),
    lambda P, G: count(rust_vf2(P, G)),
)


def latin_square(symbol: Callable[[int, int], int]) -> nx.Graph:
    """Join the cells of a square of order 16 that share a row, a column or a symbol."""
    cells = [(a, b, symbol(a, b)) for a in range(16) for b in range(16)]
    pairs = itertools.combinations(cells, 2)
    return nx.Graph((p, q) for p, q in pairs if np.equal(p, q).any())


def copies() -> Pairs:
    """Yield pairs with equal degrees, of which some are isomorphic."""
    cubic, tree = (
        nx.random_regular_graph(3, 2000, 0),
        nx.random_labeled_tree(5000, seed=0),
    )
    yield "Cubic, 2,000 nodes", cubic, cubic
    yield "Two such", cubic, nx.random_regular_graph(3, 2000, 1)
    yield "Tree, 5,000 nodes", tree, tree
    tori = (nx.grid_2d_graph(k, 1600 // k, periodic=True) for k in (40, 32))
    yield "Two tori, 1,600 nodes", *tori
    squares = lambda a, b: (a + b) % 16, lambda a, b: a ^ b
    yield "Two Latin squares", *map(latin_square, squares)
    yield "Petersen graph", nx.petersen_graph(), nx.petersen_graph()


def patterns() -> Pairs:
    """Yield large patterns, of which some fit."""
    G, mesh = (
        nx.gnm_random_graph(200, 1500, seed=0),
        nx.triangular_lattice_graph(40, 80),
    )
    yield (
        "100 nodes of a random graph of 200",
        nx.Graph(list(G.subgraph(range(100)).edges)[30:]),
        G,
    )
    yield "Another random graph in it", nx.gnm_random_graph(30, 110, seed=1), G
    yield "A grid of 64 in a mesh of 1,681", nx.grid_2d_graph(8, 8), mesh
    yield "A wheel of five spokes in it", nx.wheel_graph(6), mesh


def motifs() -> Pairs:
    """Yield small patterns with many places."""
    yield (
        "Houses in a small world of 2,000",
        nx.house_graph(),
        nx.watts_strogatz_graph(2000, 4, 0.2, 0),
    )
    yield (
        "Triangles among 20,000 nodes",
        nx.cycle_graph(3),
        nx.powerlaw_cluster_graph(20_000, 3, 0.3, 0),
    )


def timed(call: Callable[..., Any], *graphs: Any) -> tuple[Any, str]:
    """Return an answer and its milliseconds, as the best of up to two runs."""
    receiver, sender = multiprocessing.Pipe()

    def run() -> None:
        for _ in range(2):
            start = time.perf_counter()
            answer = call(*graphs)
            sender.send((time.perf_counter() - start, answer))

    process, runs = multiprocessing.get_context("fork").Process(target=run), []
    process.start()
    while len(runs) < 2 and receiver.poll(LIMIT):
        runs.append(receiver.recv())
    process.kill()
    return (runs[0][1], f"{1e3 * min(runs)[0]:,.1f}") if runs else (None, "stopped")


def race() -> None:
    """Print each library's time, having checked that their answers agree."""

    def rows() -> Iterator[list[Any]]:
        for pairs, calls in (copies, ARE_SAME), (patterns, FITS), (motifs, PLACES):
            for name, *given in pairs():
                graphs = [noisy_copy(G, seed=k)[0] for k, G in enumerate(given)]
                ours = calls[0](*graphs)
                answers, times = zip(
                    *(timed(call, *graphs) for call in calls), strict=True
                )
                assert set(answers) <= {ours, None}
                yield [
                    name,
                    ("no", "yes")[ours] if calls is not PLACES else f"{ours:,}",
                    *times,
                ]

    print_table(
        ["Milliseconds", "Answer", "nx-align", "NetworkX", "igraph", "rustworkx"],
        rows(),
    )


def matchers() -> None:
    """Print the time of the same code with either module's classes."""
    rng, same = np.random.default_rng(0), categorical_node_match("atom", None)
    molecules = [molecule(30, rng) for _ in range(40)]
    copies = [(G, noisy_copy(G, seed=0)[0]) for G in molecules]
    fragments = [G.subgraph(list(nx.bfs_tree(G, 0))[:6]).copy() for G in molecules[:5]]
    screen = list(itertools.product(molecules, fragments))
    cubic, world = (
        nx.random_regular_graph(3, 200, 0),
        nx.watts_strogatz_graph(500, 4, 0.2, 0),
    )
    unlike = [nx.gnp_random_graph(n, 0.3, n) for n in (14, 12)]

    def over(pairs: list[Any], ask: Callable[[Any], Any]) -> Callable[[Any], int]:
        return lambda iso: sum(ask(iso.GraphMatcher(*pair, same)) for pair in pairs)

    tasks = {
        "`is_isomorphic`, all 780 pairs of 40 molecules": over(
            list(itertools.combinations(molecules, 2)), lambda m: m.is_isomorphic()
        ),
        "`is_isomorphic`, each with a copy": over(copies, lambda m: m.is_isomorphic()),
        "`subgraph_is_monomorphic`, five fragments in each": over(
            screen, lambda m: m.subgraph_is_monomorphic()
        ),
        "`subgraph_monomorphisms_iter`, the same": over(
            screen, lambda m: count(m.subgraph_monomorphisms_iter())
        ),
        "`is_isomorphic`, cubic, 200 nodes": over(
            [(cubic, noisy_copy(cubic, seed=0)[0])], lambda m: m.is_isomorphic()
        ),
        "`subgraph_isomorphisms_iter`, houses among 500 nodes": over(
            [(world, nx.house_graph())], lambda m: count(m.subgraph_isomorphisms_iter())
        ),
        "`ISMAGS.find_isomorphisms`, the same": lambda iso: count(
            iso.ISMAGS(world, nx.house_graph()).find_isomorphisms()
        ),
        "`ISMAGS.largest_common_subgraph`, 14 and 12 nodes": lambda iso: count(
            iso.ISMAGS(*unlike).largest_common_subgraph()
        ),
    }

    def row(name: str) -> list[Any]:
        modules = nx_align.isomorphism, nx.isomorphism
        (ours, quick), (theirs, slow) = (timed(tasks[name], iso) for iso in modules)
        assert theirs in (ours, None)
        return [name, f"{ours:,}", quick, slow]

    print_table(["Milliseconds", "Found", "nx-align", "NetworkX"], map(row, tasks))


def canonical() -> None:
    """Print the time of a canonical form and of the symmetries, beside bliss's."""
    calls = (
        nx_align.canonical_form,
        lambda G: as_igraph(G).canonical_permutation(),
        nx_align.symmetries,
        lambda G: as_igraph(G).automorphism_group(),
    )
    graphs = {name: G for name, G, _ in copies() if name != "Two such"}
    graphs["Power law, 20,000 nodes"] = nx.barabasi_albert_graph(20_000, 1, 0)

    def row(name: str) -> list[str]:
        G = noisy_copy(graphs[name], seed=0)[0]
        times = (timed(lambda G, f=f: bool(f(G)), G)[1] for f in calls)
        return [SINGULAR.get(name, name), *times]

    header = ["Milliseconds", "`canonical_form`", "igraph", "`symmetries`", "igraph"]
    print_table(header, map(row, graphs))


def common() -> None:
    """Print the share of ten pairs of molecules that is proven, and the time."""

    def cells(n: int, **kind: bool) -> list[str]:
        rng, runs = np.random.default_rng(n), []
        for _ in range(10):
            both, start = (molecule(n, rng), molecule(n, rng)), time.perf_counter()
            found = nx_align.common_subgraph(
                *both,
                **kind,
                node_type="atom",
                edge_type="order",
                timeout=1,
            )
            runs.append((found.info["optimal"], time.perf_counter() - start))
        proven, seconds = np.transpose(runs)
        return [f"{proven.mean():.1f}", f"{np.median(seconds):.3f}"]

    kinds = {
        "Edges": {},
        "Connected": {"connected": True},
        "Induced": {"induced": True},
    }
    print_table(
        ["Atoms", *(cell for name in kinds for cell in (name, "Seconds"))],
        (
            [n, *(c for k in kinds.values() for c in cells(n, **k))]
            for n in (10, 20, 30, 40)
        ),
    )


if __name__ == "__main__":
    tables = {table.__name__: table for table in (race, matchers, canonical, common)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=tables)
    table = tables[parser.parse_args().what]
    table()
