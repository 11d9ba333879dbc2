"""Fit `align`'s confidence on simulated problems, and check it on others.

``fit`` writes the weights of ``nx_align/core/uncertainty``. ``check`` compares stated
confidence with observed precision, on other draws of the simulator, or on a folder of
real pairs. A pair of nodes that have no counterpart counts as wrong.
"""

import argparse
import warnings
from itertools import pairwise
from operator import itemgetter
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

import nx_align
import pairs
from measure import print_table
from nx_align.core.uncertainty import SURE, network
from training import trained
from training_data import Examples, drawn, examples, numbered, probe, simulated_search

BINS = [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1]
# The share of the mixtures' numbers of problems that each purpose takes.
SHARES = {"fit": 1.0, "check": 0.1}
# So many of a simulated problem's pairs count at most, lest large ones drown the rest.
MOST_PAIRS = 200


def _examples(seed: tuple[int, int]) -> Examples | None:
    return examples(*simulated_search(seed))


def fit(share: float) -> None:
    """Train the network, and write its weights into the package."""
    every = Parallel(-1)(map(delayed(_examples), numbered(0, share)))
    fitted = trained([each for each in every if each is not None], probe())
    np.savez(Path(network.__file__).with_name(network.WEIGHTS), **fitted._asdict())


def unseen(seed: tuple[int, int]) -> tuple[str, np.ndarray]:
    """Return the kind of a simulated problem, and a sample of its `outcomes`."""
    pair, rng = drawn(seed)
    if not (pair.G1.size() and pair.G2.size()):
        kind = "Tables"
    elif pair.keywords.keys() & {"node_attrs", "prior"}:
        kind = "Graphs with attributes or a prior"
    else:
        kind = "Graphs alone"
    return kind, rng.permutation(outcomes(pair))[:MOST_PAIRS]


def outcomes(pair: pairs.Pair) -> np.ndarray:
    """Return each judgeable pair's confidence, and whether it is right."""
    with warnings.catch_warnings(action="ignore"):  # of fields that say nothing
        found = nx_align.align(pair.G1, pair.G2, **pair.keywords, seed=0)
    partners = set(pair.truth.values())
    rows = [
        (found.confidence[u], pair.truth.get(u) == v)
        for u, v in found.items()
        if u not in pair.seeds and (pair.complete or u in pair.truth or v in partners)
    ]
    return np.reshape(rows, (-1, 2))


def cells(confidence: np.ndarray, right: np.ndarray) -> list[str]:
    """Return the precision and the count in each bin."""
    bins = np.digitize(confidence, BINS[1:-1])
    groups = [right[bins == i] for i in range(len(BINS) - 1)]
    return [f"{g.mean():.2f} ({len(g)})" if len(g) else "" for g in groups]


def summary(confidence: np.ndarray, right: np.ndarray) -> list[str]:
    """Return the wrong share of the sure, the sure share of the right, and Brier."""
    sure, right = confidence >= SURE, right > 0
    shares = (sure & ~right).sum() / max(sure.sum(), 1), sure[right].mean()
    return [*(f"{x:.1%}" for x in shares), f"{np.mean((confidence - right) ** 2):.3f}"]


def plot(rows: dict[str, list[np.ndarray]], path: Path) -> None:
    """Draw a reliability diagram, with a line for each entry of `rows`."""
    from matplotlib.figure import Figure

    axes = (figure := Figure(figsize=(5, 4.5), layout="constrained")).subplots()
    axes.plot([0, 1], [0, 1], "k:", linewidth=1)
    for name, each in rows.items():
        table = np.vstack(each)
        bins = np.digitize(table[:, 0], BINS[1:-1])
        means = [table[bins == i].mean(axis=0) for i in np.unique(bins)]
        axes.plot(*np.transpose(means), "o-", label=name)
    axes.set(xlabel="Stated confidence", ylabel="Share that is right")
    axes.legend()
    figure.savefig(path)


def main() -> None:
    """Fit the weights, or print a row for each kind of problem or each real pair."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("purpose", choices=list(SHARES))
    parser.add_argument("folder", nargs="?", type=Path, help="real pairs to check on")
    parser.add_argument("--only", nargs="+", help="pairs by name; NAME:N adds N seeds")
    parser.add_argument("--share", type=float, help="of the simulated problems")
    parser.add_argument("--plot", type=Path, help="where to draw the rows")
    options = parser.parse_args()
    share = options.share or SHARES[options.purpose]
    if options.purpose == "fit":
        return fit(share)
    if folder := options.folder:
        names = options.only or pairs.names(folder)
        results = [(name, outcomes(pairs.load(folder, name))) for name in names]
    else:
        results = sorted(
            Parallel(-1)(map(delayed(unseen), numbered(1, share))), key=itemgetter(0)
        )
    rows: dict[str, list[np.ndarray]] = {}
    for name, outcome in results:
        rows.setdefault(name, []).append(outcome)
    if options.plot:
        plot(rows, options.plot)
    rows["All"] = [outcome for _, outcome in results]
    tables = {name: np.vstack(each).T for name, each in rows.items()}
    header = ["Confidence", *(f"{low} to {high}" for low, high in pairwise(BINS))]
    return print_table(
        [*header, "Wrong, of the sure", "Sure, of the right", "Brier"],
        [[name, *cells(*table), *summary(*table)] for name, table in tables.items()],
    )


if __name__ == "__main__":
    main()
