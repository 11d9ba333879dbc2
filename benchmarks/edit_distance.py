"""Time and quality of the edit distance by size, beside NetworkX's own search.

The graphs are like molecules: a skeleton of heavy atoms with a few rings, and hydrogens
on the free valences. Each pair is two independent draws.
"""

import argparse
import time

import networkx as nx
import numpy as np

from measure import print_table

VALENCES = {"C": 4, "N": 3, "O": 2}
COSTS = {
    "node_subst_cost": lambda a, b: 1.5 * (a["atom"] != b["atom"]),
    "edge_subst_cost": lambda a, b: 0.5 * (a["order"] != b["order"]),
}


def molecule(n: int, rng: np.random.Generator) -> nx.Graph:
    """Return a graph of at most `n` atoms, and seldom fewer."""
    G, free = nx.Graph(), {}

    def bond(u: int, v: int, order: int = 1) -> None:
        G.add_edge(u, v, order=order)
        free[u], free[v] = free[u] - order, free[v] - order

    for u in range(n):
        hosts = [v for v in G if free[v]]
        if u and not hosts:
            break
        heavy = u < 0.55 * n
        atom = str(rng.choice(list(VALENCES), p=[0.75, 0.1, 0.15])) if heavy else "H"
        G.add_node(u, atom=atom)
        free[u] = VALENCES.get(atom, 1)
        if hosts:
            v = hosts[-1] if heavy and rng.random() < 0.6 else int(rng.choice(hosts))
            double = min(free[u], free[v]) > 2 and rng.random() < 0.3
            bond(u, v, 1 + double)
        far = nx.single_source_shortest_path_length(G, u, 5)
        rings = [v for v in hosts if far.get(v, 0) > 3 and free[v]]
        if free[u] > 1 and rings and rng.random() < 0.3:
            bond(u, rings[0])
    return G


def main() -> None:
    """Print a row for each size."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--nodes", nargs="+", type=int, default=[6, 8, 10, 20, 30, 60, 100]
    )
    parser.add_argument("--timeout", type=float, default=2)
    parser.add_argument("--pairs", type=int, default=5)
    options = parser.parse_args()
    rng, rows = np.random.default_rng(0), []
    for n in options.nodes:
        pairs = [(molecule(n, rng), molecule(n, rng)) for _ in range(options.pairs)]
        rows.append([n])
        for backend in "networkx", "align":
            distances, seconds = [], []
            for pair in pairs:
                start = time.perf_counter()
                distances.append(
                    nx.graph_edit_distance(
                        *pair, **COSTS, timeout=options.timeout, backend=backend
                    )
                )
                seconds.append(time.perf_counter() - start)
            mean = "none" if None in distances else f"{np.mean(distances):.1f}"
            rows[-1] += mean, f"{np.median(seconds):.3f}"
    print_table(["Nodes", "NetworkX", "Seconds", "Backend", "Seconds"], rows)


if __name__ == "__main__":
    main()
