"""Time and memory of the linear-memory methods as graphs grow, from NetworkX graphs.

The pair is a clustered power-law graph, with five edges a node, and a copy that lacks
10% of the edges. Only GSANA gets seeds: 64.
"""

import argparse
import random
from functools import partial

import networkx as nx

import nx_align
from measure import measured, print_table
from nx_align import adapters, generators, metrics

# Each method, with the largest size that it is run on.
METHODS = {
    "align": 10**6,
    "gsana": 10**6,
    "supermodular_align": 10**4,
    "low_rank_eigenalign": 10**5,
    "uni_align": 10**5,
}


def pair(n: int) -> tuple[nx.Graph, nx.Graph, dict[int, int]]:
    """Return the two graphs and the true mapping."""
    G = nx.powerlaw_cluster_graph(n, 5, 0.3, seed=0)
    return G, *generators.noisy_copy(G, drop_edges=0.1, seed=0)


def sizes(counts: list[int], plot: str | None) -> None:
    """Print a row for each method and size, and perhaps plot the times."""
    rows, times = [], {name: {} for name in METHODS}
    for n in [300, *counts]:  # the first only loads the compiled code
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
            if n in counts:
                accuracy = metrics.node_accuracy(found, truth, exclude=seeds)
                rows.append(
                    [
                        name,
                        f"{n:,}",
                        f"{accuracy:.3f}",
                        f"{seconds:.2f}",
                        f"{megabytes:.0f}",
                    ]
                )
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


def threads() -> None:
    """Print the best of three times of `align` on 100,000 converted nodes."""
    G, H = map(adapters.convert, pair(10**5)[:2])
    runs = [
        [
            measured(partial(nx_align.align, G, H, seed=0, n_jobs=k)).seconds
            for k in (1, 2)
        ]
        for _ in range(3)
    ]
    one, two = map(min, zip(*runs, strict=True))
    print_table(
        ["One thread", "Two threads", "Ratio"],
        [[f"{one:.2f} s", f"{two:.2f} s", f"{one / two:.2f}"]],
    )


def names() -> None:
    """Print the time and memory of `align` with names, of which half are misspelt."""
    rng, rows = random.Random(0), []
    syllables = [a + b for a in "bdfgklmnprstvz" for b in "aeiou"]

    def word(length: int) -> str:
        return "".join(rng.choices(syllables, k=length))

    for n in 300, 20_000, 200_000:  # the first only loads the compiled code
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
    print_table(["Nodes", "Accuracy", "Seconds", "Peak MB"], rows[1:])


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


def main() -> None:
    """Read the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["sizes", "threads", "names", "symmetric"])
    parser.add_argument(
        "--nodes", nargs="+", type=int, default=[10**k for k in (3, 4, 5, 6)]
    )
    parser.add_argument("--plot", metavar="PNG", help="where to draw the times")
    options = parser.parse_args()
    {
        "sizes": partial(sizes, options.nodes, options.plot),
        "threads": threads,
        "names": names,
        "symmetric": symmetric,
    }[options.what]()


if __name__ == "__main__":
    main()
