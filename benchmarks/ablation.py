"""Switch off each part of `align` and `align_together` in turn, and see what it buys.

Each cell has the figure with the part, and then without it. All but the time are means
over the problems, so that large ones do not drown the rest.
"""

import argparse
import time
import warnings
from contextlib import nullcontext
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np
from joblib import Parallel, delayed

import nx_align
import pairs
import series
from measure import print_table
from simulator import FAMILIES, simulated
from switches import OF_ALIGN, OF_TOGETHER

SWITCHES = OF_ALIGN | OF_TOGETHER
SURE = 0.9
# A series, or a large pair, takes several times as long as the others. It counts as so
# many draws.
DEAR = 8


def judged(found: nx_align.Alignment, truth: dict, G1: Any, G2: Any) -> list[float]:
    """Return accuracy, conserved edges, Brier score, and sure pairs right and wrong."""
    confidence = np.array([found.confidence[u] for u in found])
    right = np.array([truth.get(u) == v for u, v in found.items()], bool)
    count, sure = max(len(found), 1), confidence >= SURE
    return [
        nx_align.metrics.node_accuracy(found, truth) if truth else np.nan,
        nx_align.metrics.edge_correctness(G1, G2, found) if G1.size() else np.nan,
        np.sum((confidence - right) ** 2) / count,
        np.sum(sure & right) / count,
        np.sum(sure & ~right) / count,
    ]


def outcome(part: str | None, family: str, draw: int) -> list[float]:
    """Solve one problem on one thread without a `part`; add the time to its figures."""
    rng = np.random.default_rng([crc32(Path(family).name.encode()), draw])
    several, options = hasattr(series, family), {"seed": draw, "n_jobs": 1}
    if family in FAMILIES:
        problem = simulated(rng, **FAMILIES[family])
    elif several:
        problem = getattr(series, family)(rng)
    elif family.endswith(pairs.SUFFIX):
        problem = series.ends(Path(family), rng)
    else:
        problem = pairs.load(Path(family).parent, Path(family).name)
    with SWITCHES[part].off() if part else nullcontext(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of fields that say nothing
        start = time.process_time()
        if several:
            graphs = problem.graphs
            joint = nx_align.align_together(graphs, **problem.options, **options)
        else:
            graphs = problem.G1, problem.G2
            found = nx_align.align(*graphs, **problem.keywords, **options)
        seconds = time.process_time() - start
    if not several:
        return [*judged(found, problem.truth, *graphs), seconds]
    figures = [
        judged(joint[i, j], next(problem.truths(i, j)), graphs[i], graphs[j])
        for i, j in combinations(range(len(graphs)), 2)
    ]
    return [*np.nanmean(figures, axis=0), seconds]


@cache
def outcomes(part: str | None, family: str, draws: int) -> list[list[float]]:
    """Return the figures of each draw of a family."""
    dear = hasattr(series, family) or family in ("long", "large", "huge")
    count = -(-draws // DEAR) if dear else draws
    return Parallel(-1)(delayed(outcome)(part, family, draw) for draw in range(count))


def cells(part: str | None, names: list[str], draws: int) -> list[str]:
    """Return the figures of a row, with all parts or without one."""
    figures = [each for family in names for each in outcomes(part, family, draws)]
    means = np.ma.masked_invalid(figures).mean(axis=0).filled(np.nan)
    accuracy, edges, brier, right, wrong, seconds = means
    precision = f"{right / (right + wrong):.3f}" if right + wrong else "none"
    shares = (
        f"{x:.3f}".replace("nan", "none") for x in (accuracy, edges, right + wrong)
    )
    return [*shares, precision, f"{brier:.3f}", f"{seconds:.2f}"]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"by default: {', '.join(SWITCHES)}")
    parser.add_argument("--draws", type=int, default=24, help="of each family")
    parser.add_argument(
        "--families",
        nargs="+",
        help="in place of each part's own; also PAIRS/NAME[:SEEDS], or a series' file",
    )
    options = parser.parse_args()

    def row(part: str) -> list[str]:
        names = options.families or SWITCHES[part].families.split()
        both = (cells(off, names, options.draws) for off in (None, part))
        return [part, ", ".join(names), *map(" / ".join, zip(*both, strict=True))]

    header = ["Part", "Families", "Accuracy", "Edges", "Sure", "Right", "Brier"]
    print_table([*header, "Seconds"], map(row, options.parts or SWITCHES))


if __name__ == "__main__":
    from ablation import main  # so that workers import its functions, and keep caches

    main()
