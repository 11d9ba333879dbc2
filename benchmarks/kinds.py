"""Accuracy on small, symmetric and partial problems, beside SciPy.

Each row is the mean over generated problems of one family. In a symmetric graph the
truth is one of many equal answers, so conserved edges are given too, as a share of
those that the truth conserves.
"""

import argparse
import warnings

import numpy as np

import pairs
from compare import run_ours, run_peer
from measure import print_table
from nx_align.metrics import edge_correctness
from simulator import FAMILIES, simulated

KINDS = "small", "repetitive", "bilateral", "part"


def scores(pair: pairs.Pair) -> list[float]:
    """Return accuracy and kept edges, of `align` and then of SciPy."""
    possible = edge_correctness(pair.G1, pair.G2, pair.truth)
    return [
        figure
        for found in (run_ours("align", pair), run_peer("SciPy", pair))
        for figure in (
            pair.accuracy(found),
            edge_correctness(pair.G1, pair.G2, found) / possible,
        )
    ]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=48, help="problems of a family")
    count, rows = parser.parse_args().count, []
    warnings.simplefilter("ignore")
    for kind in KINDS:
        drawn = (
            simulated(np.random.default_rng([2, i]), **FAMILIES[kind])
            for i in range(count)
        )
        means = np.mean([scores(pairs.shuffled(pair, 0)) for pair in drawn], axis=0)
        rows.append([kind, *(f"{mean:.2f}" for mean in means)])
    print_table(["Family", "align", "Edges", "SciPy", "Edges"], rows)


if __name__ == "__main__":
    main()
