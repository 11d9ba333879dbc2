"""Time and memory from thirty nodes to ten million.

Unless said otherwise, the pair is a clustered power-law graph in NetworkX, with five
edges a node, and a copy that lacks 10% of the edges. Only GSANA gets seeds: 64.
"""

import argparse
import random
import subprocess
import sys
import timeit
from collections.abc import Callable
from functools import partial
from itertools import starmap
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.optimize import quadratic_assignment

import matrices
import nx_align
from measure import measured, print_table
from nx_align import adapters, generators, metrics
from simulator import FAMILIES, simulated

# Each method, with the largest size that it is run on.
METHODS = {
    "align": 10**6,
    "gsana": 10**6,
    "supermodular_align": 10**4,
    "low_rank_eigenalign": 10**6,
    "uni_align": 10**5,
}
# The methods with linear memory, and whether their number of iterations varies.
SPARSE = {
    "align": False,
    "gsana": True,
    "supermodular_align": True,
    "low_rank_eigenalign": False,
    "uni_align": False,
    "nsd": False,
    "netalign_bp": True,
    "klau": True,
}
TINY = 10, 30, 100, 200
ON_TINY = [
    *("align", "seeded_faq", "supermodular_align", "gsana", "low_rank_eigenalign"),
    *("netalign_bp", "klau"),
]


def pair(n: int, seed: int = 0) -> tuple[nx.Graph, nx.Graph, dict[int, int]]:
    """Return the two graphs and the true mapping."""
    G = nx.powerlaw_cluster_graph(n, 5, 0.3, seed=seed)
    return G, *generators.noisy_copy(G, drop_edges=0.1, seed=seed)


def sizes(counts: list[int], plot: str | None) -> None:
    """Print a row for each method and size, and perhaps plot the times."""
    rows, times = [], {name: {} for name in METHODS}
    for n in counts:
        G, H, truth = pair(n)
        for name in (name for name, most in METHODS.items() if n <= most):
            seeds = (
                dict(random.Random(0).sample(list(truth.items()), 64))
                if name == "gsana"
                else {}
            )
            keywords = {"seeds": seeds} if seeds else {}
            found, seconds, megabytes = measured(
                partial(getattr(nx_align, name), G, H, **keywords, seed=0)
            )
            accuracy = metrics.node_accuracy(found, truth, exclude=seeds)
            costs = f"{seconds:.2f}", f"{megabytes:.0f}"
            rows.append([name, f"{n:,}", f"{accuracy:.3f}", *costs])
            times[name][n] = seconds
            del found
    rows.sort(key=lambda row: list(METHODS).index(row[0]))
    print_table(["Method", "Nodes", "Accuracy", "Seconds", "Peak MB"], rows)
    if plot:
        import matplotlib.pyplot as plt

        figure, ax = plt.subplots(figsize=(6, 3.8), layout="constrained")
        for (name, curve), marker in zip(times.items(), "osD^v", strict=True):
            ax.loglog(list(curve), list(curve.values()), marker=marker, label=name)
        ax.set(xlabel="nodes", ylabel="seconds")
        ax.legend(frameon=False)
        figure.savefig(plot, dpi=110)


def tiny() -> None:
    """Print the mean accuracy and median time of each method on 20 pairs."""

    def scipy(G: nx.Graph, H: nx.Graph) -> dict[int, int]:
        A, B, nodes = nx.to_numpy_array(G), nx.to_numpy_array(H), list(H)
        found = quadratic_assignment(A, B, options={"maximize": True})
        return {u: nodes[j] for u, j in zip(G, found.col_ind, strict=True)}

    sizes = [[pair(n, seed) for seed in range(20)] for n in TINY]
    methods = {name: partial(getattr(nx_align, name), seed=0) for name in ON_TINY}

    def cell(method: Callable[..., dict[int, int]], pairs: list[tuple]) -> str:
        right = [metrics.node_accuracy(method(G, H), true) for G, H, true in pairs]
        times = [timeit.timeit(partial(method, G, H), number=1) for G, H, _ in pairs]
        return f"{np.mean(right):.2f} / {np.median(times) * 1e3:.1f}"

    rows = (
        [name, *(cell(method, pairs) for pairs in sizes)]
        for name, method in ({"SciPy": scipy} | methods).items()
    )
    print_table(["Nodes", *map(str, TINY)], rows)


def arrays(make: Callable[[int], matrices.Pair], counts: list[int]) -> None:
    """Print the time of `align` on arrays, also in products of both with 16 columns."""
    rows = []
    for n in counts:
        A, B, truth = make(n)
        block = np.ones((n, 16), A.dtype)
        one_pass = sum(
            min(timeit.repeat(partial(M.dot, block), number=1, repeat=3))
            for M in (A, B)
        )
        del block
        found, seconds, megabytes = measured(partial(nx_align.align, A, B, seed=0))
        accuracy = np.mean([truth[u] == v for u, v in found.items()])
        costs = f"{seconds:.1f}", f"{seconds / one_pass:.0f}", f"{megabytes:.0f}"
        rows.append([f"{n:,}", f"{A.nnz:,}", f"{accuracy:.4f}", *costs])
        del found
    print_table(["Nodes", "Entries", "Accuracy", "Seconds", "Passes", "Peak MB"], rows)


def threads() -> None:
    """Print the best of three times of `align` on arrays of a million nodes."""
    call = partial(nx_align.align, *matrices.attachment(10**6)[:2], seed=0)
    runs = [[measured(partial(call, n_jobs=k)).seconds for k in (1, 2)] for _ in "123"]
    one, two = map(min, zip(*runs, strict=True))
    print_table(
        ["One thread", "Two threads", "Ratio"],
        [[f"{one:.1f} s", f"{two:.1f} s", f"{one / two:.2f}"]],
    )


def first() -> None:
    """Print the time of whole processes."""
    example = Path(__file__).parents[1] / "examples" / "les_miserables.py"
    call = "import networkx as nx, nx_align; G = nx.{}; H = nx_align.generators"
    call += ".noisy_copy(G, drop_edges=0.1, seed=0)[0]; nx_align.align(G, H, seed=0)"
    series = "import networkx as nx, nx_align; G = nx.florentine_families_graph(); "
    series += "nx_align.align_together([nx_align.generators.noisy_copy(G, "
    series += "drop_edges=0.1, seed=k)[0] for k in range(3)], seed=0)"
    rows = []
    for name, program in {
        "Importing NetworkX and SciPy": [
            "-c",
            "import networkx, scipy.sparse",
        ],
        "A noisy ring of ten": ["-c", call.format("cycle_graph(10)")],
        "Les Misérables": [example],
        "Three noisy copies of 15 nodes, together": ["-c", series],
        "A noisy grid": ["-c", call.format("grid_2d_graph(20, 20)")],
    }.items():
        command = [sys.executable, *program]
        run = partial(subprocess.run, command, capture_output=True, check=True)
        rows.append([name, f"{min(measured(run).seconds for _ in range(3)):.1f}"])
    print_table(["Process", "Seconds"], rows)


def names() -> None:
    """Print the time and memory of `align` with names, of which half are misspelt."""
    rng, rows = random.Random(0), []
    syllables = [a + b for a in "bdfgklmnprstvz" for b in "aeiou"]

    def word(length: int) -> str:
        return "".join(rng.choices(syllables, k=length))

    for n in 20_000, 200_000:
        G, H, truth = pair(n)
        for u, v in truth.items():
            G.nodes[u]["name"] = name = f"{word(2)} {word(4)}"
            at = rng.randrange(2 * len(name))
            H.nodes[v]["name"] = name[:at] + name[at + 1 :]
        found, seconds, megabytes = measured(
            partial(nx_align.align, G, H, node_attrs="name", seed=0)
        )
        accuracy = metrics.node_accuracy(found, truth)
        rows.append([f"{n:,}", f"{accuracy:.3f}", f"{seconds:.1f}", f"{megabytes:.0f}"])
    print_table(["Nodes", "Accuracy", "Seconds", "Peak MB"], rows)


def tables() -> None:
    """Print the same for two address books with four texts, that share half."""
    rows = []
    for n in 10_000, 100_000:
        fixed = {"size": n, "own": 0.5, "slips": 0.2, "depth": 0.2, "kin": 1.0}
        books = simulated(np.random.default_rng(0), **FAMILIES["people"] | fixed)
        found, seconds, megabytes = measured(
            partial(nx_align.align, books.G1, books.G2, **books.keywords, seed=0)
        )
        sure = found.confident(0.9).items()
        right = len(sure & books.truth.items())
        shares = (f"{right / len(of):.3f}" for of in (books.truth, sure))
        rows.append([f"{n:,}", *shares, f"{seconds:.1f}", f"{megabytes:.0f}"])
    header = ["Records", "Sure, of the true", "Right, of the sure"]
    print_table([*header, "Seconds", "Peak MB"], rows)


def symmetric() -> None:
    """Print the time of `align` on graphs in which nearly all nodes are alike."""
    shapes = {
        "star of 1,000,000 leaves": partial(nx.star_graph, 10**6),
        "clique of 2,000": partial(nx.complete_graph, 2000),
        "100,000 isolated edges": lambda: nx.Graph((i, ~i) for i in range(10**5)),
    }
    rows = []
    for name, build in shapes.items():
        G = adapters.convert(build())
        copies = (
            generators.noisy_copy(G, drop_nodes=share, seed=0)[0]
            for share in (0, 0.001)
        )
        runs = [measured(partial(nx_align.align, G, H, seed=0)).seconds for H in copies]
        rows.append([name, *(f"{seconds:.1f}" for seconds in runs)])
    print_table(["Seconds", "Exact copy", "0.1% of the nodes dropped"], rows)


def shapes() -> None:
    """Print the seconds of each sparse method on awkward graphs of two sizes."""

    def lone(n: int) -> nx.Graph:
        return nx.compose(nx.empty_graph(n), pair(n // 20)[0])

    methods = {name: getattr(nx_align, name) for name in SPARSE}
    rows = {name: [name] for name in methods}
    for make in nx.star_graph, nx.path_graph, lone:
        graphs = [make(n) for n in (12_000, 48_000)]
        copies = [generators.noisy_copy(G, drop_edges=0.01, seed=0)[0] for G in graphs]
        for name, method in methods.items():
            options = {"seed": 0} | ({"max_iter": 5} if SPARSE[name] else {})
            small, large = (
                timeit.timeit(partial(method, G, H, **options), number=1)
                for G, H in zip(graphs, copies, strict=True)
            )
            rows[name].append(f"{small:.2f} / {large:.2f}")
    print_table(["Seconds", "Star", "Path", "95% lone nodes"], rows.values())


def thin() -> None:
    """Print how `align` does on two 99% samples of graphs of large diameter."""

    def row(name: str, G: nx.Graph) -> list[str]:
        (G1, first), (G2, second) = (
            generators.noisy_copy(G, drop_edges=0.01, seed=k) for k in (1, 2)
        )
        truth = {first[u]: second[u] for u in G}
        found, seconds, _ = measured(partial(nx_align.align, G1, G2, seed=0))
        ours, true = (metrics.edge_correctness(G1, G2, m) for m in (found, truth))
        sure = found.confident()
        right = sum(truth[u] == v for u, v in sure.items())
        return [
            name,
            f"{ours / true:.3f}",
            f"{right:,} of {len(sure):,}",
            f"{seconds:.1f}",
        ]

    graphs = {
        "Path": nx.path_graph(20_000),
        "Grid": nx.grid_2d_graph(125, 160),
        "Random tree": nx.random_labeled_tree(20_000, seed=1),
    }
    print_table(
        ["Graph", "Edges", "Right, of the sure", "Seconds"],
        starmap(row, graphs.items()),
    )


def main() -> None:
    """Read the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", nargs="+", type=int, help="sizes to run instead")
    parser.add_argument("--plot", metavar="PNG", help="where to draw `sizes`")
    others = tiny, threads, first, names, tables, symmetric, shapes, thin
    plain = {f.__name__: f for f in others}
    parser.add_argument("what", choices=["sizes", "sparse", "dense", *plain])
    options = parser.parse_args()
    if options.what == "sizes":
        sizes(options.nodes or [10**k for k in (3, 4, 5, 6)], options.plot)
    elif options.what == "sparse":
        arrays(matrices.attachment, options.nodes or [10**k for k in (5, 6, 7)])
    elif options.what == "dense":
        arrays(matrices.wiring, options.nodes or [6_000, 18_000])
    else:
        plain[options.what]()


if __name__ == "__main__":
    main()
