"""The confidence that `align` states, against the precision that is observed."""

import argparse
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np

import nx_align
import pairs
from measure import print_table

BINS = [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1]


def cells(confidence: np.ndarray, right: np.ndarray) -> list[str]:
    """Return the precision and the count in each bin."""
    bins = np.digitize(confidence, BINS[1:-1])
    groups = [right[bins == i] for i in range(len(BINS) - 1)]
    return [f"{g.mean():.2f} ({len(g)})" if len(g) else "" for g in groups]


def main() -> None:
    """Print a row for each pair, over the nodes whose true partner is known."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, help="by default, generated pairs"
    )
    parser.add_argument("--only", nargs="+", help="pairs by name; NAME:N adds N seeds")
    options, outcomes = parser.parse_args(), {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        if options.folder is None:
            pairs.generate(folder)
        for name in options.only or pairs.names(folder):
            pair = pairs.load(folder, name)
            found = nx_align.align(pair.G1, pair.G2, **pair.keywords, seed=0)
            scored = [u for u in found if u in pair.truth and u not in pair.seeds]
            outcomes[name] = np.array(
                [(found.confidence[u], found[u] == pair.truth[u]) for u in scored]
            )
    outcomes["all"] = np.vstack(list(outcomes.values()))
    header = ["Confidence", *(f"{low} to {high}" for low, high in pairwise(BINS))]
    print_table(
        header, [[name, *cells(*outcome.T)] for name, outcome in outcomes.items()]
    )


if __name__ == "__main__":
    main()
