"""Graphs of 500 nodes whose degrees say little, beside a published table.

The published figures are from Lelarge, arXiv:2510.03086. The graphs here lose as many
edges as there. In a regular one those are spread evenly, which is the hardest case.
"""

import time

import networkx as nx
import numpy as np

import nx_align
from measure import print_table

NODES, DRAWS = 500, 4
# The kind of graph, its mean degree, the noise, and the published common edges.
ROWS = [
    ("random", 4, 0.2, 800),
    ("random", 4, 0.25, 730),
    ("random", 4, 0.3, 626),
    ("random", 80, 0.2, 15_779),
    ("random", 80, 0.25, 11_227),
    ("regular", 10, 0.05, 2_059),
    ("regular", 10, 0.1, 1_438),
]
Pair = tuple[nx.Graph, nx.Graph, dict[int, int]]


def random_pair(degree: int, noise: float, seed: int) -> Pair:
    """Return two random graphs, of which each lacks the share `noise` of the other."""
    p = degree / NODES
    return nx_align.generators.correlated_erdos_renyi_pair(
        NODES, p, 1 - noise / (1 - p), seed=seed
    )


def regular_pair(degree: int, noise: float, seed: int) -> Pair:
    """Swap each end of an edge, with the chance `noise`, with that of another."""
    G, rng = nx.random_regular_graph(degree, NODES, seed), np.random.default_rng(seed)
    H, arcs = G.copy(), np.array(G.to_directed().edges)
    for u, v in arcs[rng.random(len(arcs)) < noise].tolist():
        for x, y in rng.permutation(arcs).tolist() if H.has_edge(u, v) else ():
            is_apart = len({u, v, x, y}) == 4 and y not in H[u] and v not in H[x]
            if is_apart and H.has_edge(x, y):
                H.remove_edges_from([(u, v), (x, y)])
                H.add_edges_from([(u, y), (x, v)])
                break
    return G, *nx_align.generators.noisy_copy(H, seed=seed)


def measured(G: nx.Graph, H: nx.Graph, truth: dict[int, int]) -> list[float]:
    """Return the common edges of the truth and of `align`, its accuracy and time."""
    start = time.perf_counter()
    found = nx_align.align(G, H, seed=0)
    seconds = time.perf_counter() - start
    common = [sum(H.has_edge(m[u], m[v]) for u, v in G.edges) for m in (truth, found)]
    return [*common, nx_align.metrics.node_accuracy(found, truth), seconds]


def main() -> None:
    """Print the means over a few draws of each row."""
    rows = []
    for kind, degree, noise, published in ROWS:
        make = random_pair if kind == "random" else regular_pair
        runs = [measured(*make(degree, noise, seed)) for seed in range(DRAWS)]
        true, ours, accuracy, seconds = np.mean(runs, axis=0)
        edges = (f"{count:,.0f}" for count in (true, published, ours))
        name = f"{kind}, degree {degree}"
        rows.append([name, f"{noise}", *edges, f"{accuracy:.2f}", f"{seconds:.1f}"])
    header = ["Graphs", "Noise", "Truth", "Published", "`align`", "Accuracy", "Seconds"]
    print_table(header, rows)


if __name__ == "__main__":
    main()
