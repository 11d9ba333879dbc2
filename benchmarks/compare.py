"""Accuracy, time and peak memory of every method beside SciPy and graspologic.

Each method gets all the side information that it can take. Its modules are
imported, and then it runs on each pair in a forked process of its own, one at a time.
The figures are means over several orders of the nodes.
"""

import argparse
import inspect
import json
import multiprocessing
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import pairs
from measure import measured, print_table
from pairs import Pair

PEERS = ["SciPy", "graspologic", "graspologic transport"]
OURS = [
    "align",
    "seeded_faq",
    "seeded_faq transport",
    "supermodular_align",
    "gsana",
    "low_rank_eigenalign",
    "netalign_bp",
    "klau",
    "uni_align",
    "big_align",
    "umeyama",
    "nmf_align",
    "isorank",
    "nsd",
    "final",
    "seeded_lp",
]
DENSE = {
    *PEERS,
    "seeded_faq",
    "seeded_faq transport",
    "seeded_lp",
    "umeyama",
    "nmf_align",
    "isorank",
    "final",
}


def run_ours(name: str, pair: Pair) -> dict[Any, Any]:
    """Call one of nx-align's methods."""
    import nx_align

    name, *flags = name.split()
    function = getattr(nx_align, name)
    accepted = inspect.signature(function).parameters
    keywords = {key: value for key, value in pair.keywords.items() if key in accepted}
    return function(pair.G1, pair.G2, **keywords, **dict.fromkeys(flags, True), seed=0)


def run_peer(name: str, pair: Pair) -> dict[Any, Any]:
    """Call a peer on dense adjacency matrices, with the seeds."""
    nodes1, nodes2 = list(pair.G1), list(pair.G2)
    A, B = nx.to_numpy_array(pair.G1), nx.to_numpy_array(pair.G2)
    seeds = [(nodes1.index(u), nodes2.index(v)) for u, v in pair.seeds.items()]
    known = np.array(seeds) if seeds else None
    if name == "SciPy":
        from scipy.optimize import quadratic_assignment

        A, B = (np.pad(M, (0, max(len(A), len(B)) - len(M))) for M in (A, B))
        options = {"maximize": True, "partial_match": known}
        found = enumerate(quadratic_assignment(A, B, options=options).col_ind)
    else:
        from graspologic.match import graph_match

        result = graph_match(
            A, B, partial_match=known, transport="transport" in name, rng=0
        )
        found = zip(result.indices_A, result.indices_B, strict=True)
    return {
        nodes1[i]: nodes2[j] for i, j in found if i < len(nodes1) and j < len(nodes2)
    }


def trial(run: Callable[..., Any], name: str, pair: Pair) -> list[float] | str:
    """Return accuracy, seconds and megabytes, or why there are none."""
    try:
        mapping, seconds, megabytes = measured(lambda: run(name, pair))
    except (nx.NetworkXException, MemoryError, ValueError):
        return "n/a"
    return [pair.accuracy(mapping), seconds, megabytes]


def work(options: argparse.Namespace) -> None:
    """Run one method on all pairs, and print the results as JSON."""
    name, results = options.worker, []
    run = run_peer if name in PEERS else run_ours
    trial(run, name, Pair(nx.path_graph(9), nx.cycle_graph(9), {0: 0}))  # imports
    for label in options.only:
        pair = pairs.load(options.folder, label)
        if name in DENSE and max(len(pair.G1), len(pair.G2)) > options.most_dense:
            results.append("not run")
            continue
        runs = []
        for seed in range(options.shuffles):
            job = run, name, pairs.shuffled(pair, seed)
            with multiprocessing.get_context("fork").Pool(1) as pool:
                try:
                    runs.append(pool.apply_async(trial, job).get(options.timeout))
                except multiprocessing.TimeoutError:
                    runs.append(f"> {options.timeout:g} s")
            if isinstance(runs[-1], str):
                results.append(runs[-1])
                break
        else:
            results.append(np.mean(runs, axis=0).tolist())
    print(json.dumps(results))


def compare(options: argparse.Namespace) -> None:
    """Run every method in a process of its own, and print the three tables."""
    labels, results = options.only or pairs.names(options.folder), {}
    for name in options.methods:
        python = options.graspologic if "graspologic" in name else sys.executable
        if python is not None:
            limits = ["--timeout", options.timeout, "--most-dense", options.most_dense]
            limits += ["--shuffles", options.shuffles]
            command = [
                python,
                __file__,
                options.folder,
                "--worker",
                name,
                *limits,
                "--only",
                *labels,
            ]
            output = subprocess.check_output(list(map(str, command)), text=True)
            results[name] = json.loads(output.splitlines()[-1])
    for i, (title, form) in enumerate(
        [("Accuracy", ".3f"), ("Seconds", ".2f"), ("Peak MB", ".0f")]
    ):
        rows = [
            [
                name,
                *(
                    cell if isinstance(cell, str) else format(cell[i], form)
                    for cell in cells
                ),
            ]
            for name, cells in results.items()
        ]
        print_table([title, *labels], rows)


def main() -> None:
    """Read the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, help="by default, generated pairs"
    )
    parser.add_argument("--only", nargs="+", help="pairs by name; NAME:N adds N seeds")
    parser.add_argument("--methods", nargs="+", default=[OURS[0], *PEERS, *OURS[1:]])
    parser.add_argument("--graspologic", metavar="PYTHON", help="a Python that has it")
    parser.add_argument("--timeout", type=float, default=600, help="seconds for a run")
    parser.add_argument(
        "--most-dense", type=int, default=5000, help="nodes for dense methods"
    )
    parser.add_argument("--shuffles", type=int, default=3, help="orders to average")
    parser.add_argument("--worker", help=argparse.SUPPRESS)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.folder is None:
            options.folder = Path(scratch)
            pairs.generate(options.folder)
        (work if options.worker else compare)(options)


if __name__ == "__main__":
    main()
