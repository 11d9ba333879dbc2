"""What it costs to look at a result, and whether its probabilities hold."""

import argparse
import warnings
from functools import partial
from itertools import pairwise

import networkx as nx
import numpy as np
from scipy.stats import kstest

import nx_align
from confidence import BINS, cells
from measure import measured, print_table
from scaling import pair
from simulator import FAMILIES, simulated

RESAMPLES = 4
LEVELS = 0.2, 0.4, 0.6, 0.8


def times() -> None:
    """Print the seconds of each call on a graph and a copy with 90% of its edges."""
    import matplotlib.pyplot as plt

    def drawn(*given: object) -> None:
        nx_align.draw_alignment(*given).figure.canvas.draw()
        plt.close()

    plt.switch_backend("agg")
    rows = []
    for n in 300, 20_000, 100_000:  # the first only loads Matplotlib's fonts
        G, H, _ = pair(n)
        found, seconds, _ = measured(partial(nx_align.align, G, H, seed=0))
        calls = [partial(nx_align.explain, u=0), nx_align.review, nx_align.diff, drawn]
        figures = [measured(partial(call, G, H, found)).seconds for call in calls]
        rows.append([f"{n:,}", *(f"{each:.2f}" for each in (seconds, *figures))])
    names = "align", "explain", "review", "diff", "draw_alignment"
    print_table(["Nodes", *(f"`{name}`" for name in names)], rows[1:])


def pvalues(draws: int = 50) -> None:
    """Print how often unrelated graphs of 24 nodes reach each p-value."""
    makers = {
        "Uniform, directed": partial(nx.gnm_random_graph, 24, 80, directed=True),
        "Preferential attachment": partial(nx.barabasi_albert_graph, 24, 3),
        "Small world": partial(nx.watts_strogatz_graph, 24, 6, 0.2),
    }

    def row(name: str) -> list[str]:
        graphs = ([makers[name](seed=2 * k + i) for i in (0, 1)] for k in range(draws))
        test = partial(nx_align.significance, n_resamples=RESAMPLES, n_jobs=1)
        found = np.array([test(*both, seed=k).pvalue for k, both in enumerate(graphs)])
        spread = found - np.random.default_rng(0).random(draws) / (RESAMPLES + 1)
        shares = (np.mean(found <= level) for level in LEVELS)
        return [
            name,
            *(f"{x:.2f}" for x in (*shares, kstest(spread, "uniform").pvalue)),
        ]

    levels = [f"p ≤ {level}" for level in LEVELS]
    print_table(["Graphs", *levels, "Test of uniformity"], map(row, makers))


def labels(draws: int = 8) -> None:
    """Print the share of right labels for each range of their stated probability."""

    def outcomes(family: str, draw: int) -> list[tuple[float, bool]]:
        case = simulated(np.random.default_rng([2, draw]), **FAMILIES[family])
        with warnings.catch_warnings(action="ignore"):
            found = nx_align.align(case.G1, case.G2, **case.keywords, seed=0)
        parts = nx.community.greedy_modularity_communities(nx.Graph(case.G2))
        known = {v: k for k, part in enumerate(parts) for v in part}
        given = nx_align.transfer_labels(found, known).items()
        return [(p, label == known.get(case.truth.get(u))) for u, (label, p) in given]

    def row(family: str) -> list[str]:
        both = np.array([each for k in range(draws) for each in outcomes(family, k)])
        return [family, *cells(*both.T)]

    ranges = [f"{low} to {high}" for low, high in pairwise(BINS)]
    names = "irregular", "repetitive", "bilateral", "part", "overlap", "thin"
    print_table(["Probability", *ranges], map(row, names))


if __name__ == "__main__":
    tables = {table.__name__: table for table in (times, pvalues, labels)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=tables)
    table = tables[parser.parse_args().what]
    table()
