"""Experiments from the papers, on generated graphs."""

import argparse
import itertools
from functools import partial

import networkx as nx
import numpy as np

import nx_align
from measure import measured, print_table
from nx_align import generators, metrics

GENRES = 20


def bernoulli(repeats: int = 8) -> None:
    """Section 5.1 of the seeded matching paper: 30 free nodes, and ever more seeds."""
    rng, rows = np.random.default_rng(0), []
    for m in range(0, 91, 15):
        results = {nx_align.seeded_faq: [], nx_align.seeded_lp: []}
        for _ in range(repeats):
            chance = np.triu(rng.random((30 + m,) * 2), 1)
            G1, G2, truth = generators.bernoulli_pair(chance + chance.T, seed=rng)
            seeds = {u: truth[u] for u in range(m)}
            for method, runs in results.items():
                found, seconds, _ = measured(
                    partial(method, G1, G2, seeds=seeds, seed=0)
                )
                runs.append(
                    (metrics.node_accuracy(found, truth, exclude=seeds), seconds)
                )
        means = np.ravel([np.mean(runs, axis=0) for runs in results.values()])
        rows.append([m, *(f"{mean:.2f}" for mean in means)])
    print_table(["Seeds", "`seeded_faq`", "Seconds", "`seeded_lp`", "Seconds"], rows)


def movie_genres(n: int, rng: np.random.Generator) -> nx.Graph:
    """Return `n` movies, each with one to four genres of skewed popularity."""
    G, skew = nx.Graph(), 1 / np.arange(1, GENRES + 1)
    G.add_nodes_from(range(n), bipartite=0)
    G.add_nodes_from(range(n, n + GENRES), bipartite=1)
    for movie in range(n):
        genres = rng.choice(
            GENRES, rng.integers(1, 5), replace=False, p=skew / skew.sum()
        )
        G.add_edges_from((movie, n + int(genre)) for genre in genres)
    return G


def steps(repeats: int = 3) -> None:
    """Table III of BIG-ALIGN, with 10% weight noise: strict / up to twins / seconds."""
    rules = ["constant", "points", "exact", "skip"]
    variants = {
        f"{rule}, soft": {"step": rule, "rounding": "soft", "max_iter": 200}
        for rule in rules
    }
    variants["default"] = {}
    rng, rows = np.random.default_rng(0), []
    for n in (100, 300, 600, 1000):
        results = {name: [] for name in variants}
        for _ in range(repeats):
            G = movie_genres(n, rng)
            H, truth = generators.noisy_copy(G, weight_noise=0.1, seed=rng)
            for name, options in variants.items():
                found, seconds, _ = measured(
                    partial(nx_align.big_align, G, H, **options)
                )
                twins = np.mean(
                    [set(H[found[u]]) == set(H[v]) for u, v in truth.items()]
                )
                results[name].append(
                    (metrics.node_accuracy(found, truth), twins, seconds)
                )
        means = (np.mean(runs, axis=0) for runs in results.values())
        rows.append([n, *(" / ".join(f"{x:.2f}" for x in mean) for mean in means)])
    print_table(["Movies", *variants], rows)


def many(count: int = 15_000) -> None:
    """Align many pairs of about 150 nodes, as in the low-rank paper's study."""
    graphs = [
        nx.powerlaw_cluster_graph(n % 61 + 120, 5, 0.5, seed=n) for n in range(175)
    ]
    pairs = itertools.islice(itertools.combinations(graphs, 2), count)
    results = nx_align.align_many(pairs, nx_align.low_rank_eigenalign)
    done, seconds, megabytes = measured(lambda: sum(1 for _ in results))
    print_table(
        ["Pairs", "Seconds", "Peak MB of the caller"],
        [[done, f"{seconds:.1f}", f"{megabytes:.0f}"]],
    )


if __name__ == "__main__":
    experiments = {function.__name__: function for function in (bernoulli, steps, many)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=experiments)
    experiments[parser.parse_args().experiment]()
