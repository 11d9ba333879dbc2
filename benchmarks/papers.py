"""The papers' main experiments, beside their own figures where the texts give any.

Those on real graphs need a folder of pairs, as ``compare.py`` does.
"""

import argparse
import itertools
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.optimize import linear_sum_assignment, quadratic_assignment

import nx_align
import pairs
from measure import measured, print_table
from nx_align import generators, metrics

GENRES = 20
# Table III of BIG-ALIGN: the accuracy of its exact and skipping line searches.
TABLE_III = {100: (0.94, 0.92), 300: (0.97, 0.96), 600: (0.67, 0.71), 900: (0.17, 0.2)}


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


def seeds(folder: Path, repeats: int = 3) -> None:
    """Sections 6 to 8 of the seeded matching paper: accuracy by the number of seeds.

    Of Wikipedia, it takes the seeds and 500 other articles.
    """
    rng, counts, rows = np.random.default_rng(0), (0, 10, 50, 100, 150, 400, 880), []
    for name, free in ("wikipedia-en-fr", 500), ("celegans-chem-elec", 0), ("enron", 0):
        pair, cells = pairs.load(folder, name), []
        for m in (m for m in counts if m + max(free, 1) <= len(pair.truth)):
            runs = []
            for _ in range(repeats):
                nodes = rng.permutation(list(pair.truth))[: m + free if free else None]
                truth = {u: pair.truth[u] for u in nodes.tolist()}
                known = dict(itertools.islice(truth.items(), m))
                graphs = pair.G1.subgraph(truth), pair.G2.subgraph(truth.values())
                found = nx_align.seeded_faq(*graphs, seeds=known, weight=None, seed=rng)
                runs.append(metrics.node_accuracy(found, truth, exclude=known))
            cells.append(f"{np.mean(runs):.2f}")
        rows.append([name, *cells, *[""] * (len(counts) - len(cells))])
    print_table(["Seeds", *map(str, counts)], rows)


def dense_eigenalign(G1: nx.Graph, G2: nx.Graph) -> dict[int, int]:
    """Run EigenAlign in full: to convergence, and with an exact assignment."""
    A, B = nx.to_numpy_array(G1), nx.to_numpy_array(G2)
    conflicts = A.sum() * (1 - B).sum() + B.sum() * (1 - A).sum()
    overlap, X = 1 + conflicts / (A.sum() * B.sum()), np.ones((len(A), len(B)))
    for _ in range(30):
        X = overlap * A @ X @ B + (1 - A) @ X @ (1 - B) + 0.001 * X.sum()
        X /= X.max()
    partners = np.array(G2)[linear_sum_assignment(X, maximize=True)[1]]
    return dict(zip(G1, partners.tolist(), strict=True))


def recovery(repeats: int = 200) -> None:
    """Figure 5 of the low-rank paper: median recovery on 50 nodes, low-rank / dense."""
    models = {
        "random, degree 5": partial(nx.gnp_random_graph, 50, 5 / 50),
        "random, degree 20": partial(nx.gnp_random_graph, 50, 20 / 50),
        "attachment, 4 edges": partial(nx.barabasi_albert_graph, 50, 4),
        "attachment, 6 edges": partial(nx.barabasi_albert_graph, 50, 6),
    }
    noises, rows = (0, 0.01, 0.02, 0.05), []
    for name, model in models.items():
        cells, bounds = [], []
        for noise in noises:
            runs = []
            for seed in range(repeats):
                G = model(seed=seed)
                H, truth = generators.noisy_copy(
                    G, drop_edges=noise, add_edges=noise, seed=seed
                )
                both = nx_align.low_rank_eigenalign(G, H), dense_eigenalign(G, H)
                runs.append([metrics.node_accuracy(found, truth) for found in both])
                bounds.append(both[0].info["bound"])
            cells.append(" / ".join(f"{x:.2f}" for x in np.median(runs, axis=0)))
        rows.append([name, *cells, f"{np.median(bounds):.3f}"])
    print_table(["Edges moved", *(f"{x:.0%}" for x in noises), "Median D"], rows)


def scope(folder: Path) -> None:
    """Tables 3 and 4 of GSANA: recall, and the share of pairs that it never compares.

    As in the paper, a prior takes the place of the node attributes.
    """
    rows = []
    for name in "douban:48", "flickr-lastfm:56", "acm-dblp:68":
        pair = pairs.load(folder, name)
        keywords = pair.keywords | ({"node_attrs": None} if pair.prior else {})
        published, found = (
            nx_align.gsana(pair.G1, pair.G2, **keywords, **options)
            for options in ({"neighbours": 0, "few_anchors": True}, {})
        )
        recalls = (f"{pair.accuracy(each):.2f}" for each in (published, found))
        rows.append([name, *recalls, f"{found.info['never_compared']:.1%}"])
    print_table(["Pair", "As in the paper", "Default", "Never compared"], rows)


def qaplib(folder: Path) -> None:
    """`seeded_faq` with 20 restarts on QAPLIB, with and without polish, beside SciPy.

    Each file of the folder is gzipped JSON, with the matrices "A" and "B" and the
    "best" known value.
    """

    def scipy(A: np.ndarray, B: np.ndarray) -> float:
        options = {"P0": "randomized", "rng": np.random.default_rng(0)}
        return min(quadratic_assignment(A, B, options=options).fun for _ in range(20))

    def ours(A: np.ndarray, B: np.ndarray, polish: bool) -> float:
        options = {"maximize": False, "n_init": 20, "polish": polish, "seed": 0}
        return nx_align.seeded_faq(A, B, **options).info["objective"]

    methods, rows = [scipy, *(partial(ours, polish=p) for p in (False, True))], []
    for path in sorted(folder.glob("*.json.gz")):
        item = pairs.read(path)
        runs = [
            measured(partial(f, *map(np.array, (item["A"], item["B"]))))
            for f in methods
        ]
        cells = (f"{value / item['best'] - 1:.2%} / {t:.2f}" for value, t, _ in runs)
        rows.append([path.name.split(".")[0], *cells])
    print_table(["Instance", "SciPy", "`seeded_faq`", "`polish=True`"], rows)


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


def steps(repeats: int = 5) -> None:
    """Table III of BIG-ALIGN, with 10% weight noise: accuracy up to twins / seconds."""
    rules = ["constant", "points", "exact", "skip"]
    rng, rows = np.random.default_rng(0), []
    for n, published in TABLE_III.items():
        results = {name: [] for name in (*rules, "rounded")}
        for _ in range(repeats):
            G = movie_genres(n, rng)
            H, truth = generators.noisy_copy(G, weight_noise=0.1, seed=rng)
            for name, runs in results.items():
                options = {"step": name} if name in rules else {}
                found, seconds, _ = measured(
                    partial(nx_align.big_align, G, H, **options)
                )
                best = found.info["best_matches"] if options else found
                right = [
                    u in best and H[best[u]].keys() == H[v].keys()
                    for u, v in truth.items()
                ]
                runs.append((np.mean(right), seconds))
        means = (np.mean(runs, axis=0) for runs in results.values())
        cells = (" / ".join(f"{x:.2f}" for x in mean) for mean in means)
        rows.append([n, *cells, *(f"{x:.2f}" for x in published)])
    print_table(["Movies", *rules, "The mapping", "Paper, exact", "Paper, skip"], rows)


def many(count: int = 15_000) -> None:
    """Align many pairs of about 150 nodes, as in the low-rank paper's study."""
    graphs = [
        nx.powerlaw_cluster_graph(n % 61 + 120, 5, 0.5, seed=n) for n in range(175)
    ]
    couples = itertools.islice(itertools.combinations(graphs, 2), count)
    results = nx_align.align_many(couples, nx_align.low_rank_eigenalign)
    done, seconds, megabytes = measured(lambda: sum(1 for _ in results))
    print_table(
        ["Pairs", "Seconds", "Peak MB of the caller"],
        [[done, f"{seconds:.1f}", f"{megabytes:.0f}"]],
    )


def main() -> None:
    """Read the command line."""
    generated = {each.__name__: each for each in (bernoulli, recovery, steps, many)}
    real = {each.__name__: each for each in (seeds, scope, qaplib)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("experiment", choices=[*generated, *real])
    parser.add_argument("folder", nargs="?", type=Path, help="the real pairs")
    options = parser.parse_args()
    if options.experiment in generated:
        generated[options.experiment]()
    elif options.folder is None:
        parser.error(f"{options.experiment} needs a folder of pairs")
    else:
        real[options.experiment](options.folder)


if __name__ == "__main__":
    main()
