"""Accuracy of `align_together` beside `align`, as means over the pairs of graphs."""

import argparse
import itertools
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

import nx_align
from measure import measured, print_table
from nx_align.generators import noisy_copy
from nx_align.metrics import node_accuracy
from series import Series, stored

# Of more pairs of graphs than this, a sample is scored.
MOST_PAIRS = 15


def generated() -> Iterator[Series]:
    """Yield noisy copies of a clustered graph of 1,000 nodes, and of small graphs."""
    large, small = (nx.powerlaw_cluster_graph(n, 4, 0.4, seed=0) for n in (1000, 20))
    families, karate = (
        nx.florentine_families_graph(),
        nx.Graph(nx.karate_club_graph().edges),
    )
    for G, count, what, noise in [
        (large, 6, "40% of the edges lost", {"drop_edges": 0.4}),
        (large, 6, "25% of the nodes lost", {"drop_nodes": 0.25}),
        (large, 12, "20% of the edges moved", {"drop_edges": 0.2, "add_edges": 0.2}),
        (large, 30, "20% of the edges lost", {"drop_edges": 0.2}),
        (large, 120, "20% of the edges lost", {"drop_edges": 0.2}),
        (large, 30, "each with 10% more nodes", {"add_nodes": 0.1}),
        (small, 8, "10% of the edges moved", {"drop_edges": 0.1, "add_edges": 0.1}),
        (small, 8, "25% of the nodes lost", {"drop_nodes": 0.25}),
        (families, 8, "of 15 nodes, 20% of the edges lost", {"drop_edges": 0.2}),
        (karate, 8, "of 34 nodes, 20% of the edges lost", {"drop_edges": 0.2}),
    ]:
        name = f"{count} {'small ' * (G is not large)}copies, {what}"
        draws = [noisy_copy(G, **noise, seed=i) for i in range(count)]
        yield Series(name, [H for H, _ in draws], [truth for _, truth in draws], {})


def row(series: Series) -> list[str]:
    """Return both accuracies, the sure pairs and the share that is right, and time."""
    graphs, options = series.graphs, series.options | {"seed": 0}
    joint, seconds, _ = measured(partial(nx_align.align_together, graphs, **options))
    every = list(itertools.combinations(range(len(graphs)), 2))
    accuracies, sure = [], []
    for i, j in every[:: -(-len(every) // MOST_PAIRS)]:
        truths = list(series.truths(i, j))
        both = joint[i, j], nx_align.align(graphs[i], graphs[j], **options)
        accuracies.append([max(node_accuracy(m, t) for t in truths) for m in both])
        sure += [truths[0].get(u) == v for u, v in both[0].confident(0.9).items()]
    return [
        series.name,
        *(f"{mean:.3f}" for mean in np.mean(accuracies, axis=0)),
        f"{np.mean(sure):.2f} ({len(sure):,})" if sure else "none",
        f"{seconds:.1f}",
    ]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="of real series, if any")
    folder = parser.parse_args().folder
    every = [*generated(), *(stored(folder) if folder else ())]
    header = ["Graphs", "Together", "Pair by pair", "Right, of the sure", "Seconds"]
    print_table(header, list(map(row, every)))


if __name__ == "__main__":
    main()
