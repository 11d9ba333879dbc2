"""The pairs that benchmarks run on: generated ones, or a folder of real ones.

``docs/benchmarks.md`` describes the format. Reading needs only NetworkX, so that a
peer can run in an environment of its own.
"""

import gzip
import json
import random
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import networkx as nx

SUFFIX = ".json.gz"


@dataclass(frozen=True)
class Pair:
    """Two graphs, the true pairs, and what else is known."""

    G1: nx.Graph
    G2: nx.Graph
    truth: dict[Any, Any]
    prior: Any = None
    seeds: dict[Any, Any] = field(default_factory=dict)
    complete: bool = False  # whether nodes outside `truth` are known to have no partner
    options: dict[str, Any] | None = None  # the keywords that name the attributes

    @property
    def keywords(self) -> dict[str, Any]:
        """All side information, under the aligners' keywords."""
        first = next(iter(self.G1.nodes.values()), {})
        known = {
            "seeds": self.seeds,
            "prior": self.prior,
            "node_type": "bipartite" if "bipartite" in first else None,
            "node_attrs": [key for key in first if key != "bipartite"],
        } | (self.options or {})
        given = {key: value for key, value in known.items() if value is not None}
        return {key: value for key, value in given.items() if len(value)}

    def accuracy(self, mapping: dict[Any, Any]) -> float:
        """Return the share of the true pairs, seeds aside, that `mapping` holds."""
        scored = self.truth.keys() - self.seeds.keys()
        return sum(mapping.get(u) == self.truth[u] for u in scored) / len(scored)


def shuffled(pair: Pair, seed: int) -> Pair:
    """Return the pair with its nodes in another order."""
    rng, graphs = random.Random(seed), []
    for G in pair.G1, pair.G2:
        H = type(G)()
        H.add_nodes_from(rng.sample(list(G.nodes(data=True)), len(G)))
        H.add_edges_from(G.edges(data=True))
        graphs.append(H)
    return replace(pair, G1=graphs[0], G2=graphs[1])


def read(path: Path) -> Any:
    """Return the content of a gzipped JSON file."""
    return json.loads(gzip.decompress(path.read_bytes()))


def names(folder: Path) -> list[str]:
    """Return the names of the pairs in `folder`."""
    return sorted(path.name.removesuffix(SUFFIX) for path in folder.glob(f"*{SUFFIX}"))


def load(folder: Path, name: str) -> Pair:
    """Read a pair. A name such as ``yeast:50`` also draws 50 true pairs as seeds."""
    name, _, seeds = name.partition(":")
    content = read(folder / f"{name}{SUFFIX}")
    pair = Pair(
        nx.node_link_graph(content["g1"], edges="edges"),
        nx.node_link_graph(content["g2"], edges="edges"),
        dict(content["truth"]),
        {(u, v): score for u, v, score in content.get("prior", [])} or None,
        options=content.get("options") and {"node_attrs": []} | content["options"],
    )
    drawn = random.Random(0).sample(list(pair.truth.items()), int(seeds or 0))
    return replace(pair, seeds=dict(drawn))


def generate(folder: Path) -> None:
    """Write the default pairs into `folder`."""
    from nx_align.generators import correlated_erdos_renyi_pair, noisy_copy

    clustered = nx.powerlaw_cluster_graph(800, 4, 0.3, seed=0)
    geometric = nx.Graph(nx.random_geometric_graph(600, 0.08, seed=0).edges)
    miserables = nx.les_miserables_graph()
    noise = {"add_edges": 0.1, "drop_edges": 0.1, "seed": 0}
    pairs = {
        "clustered": (clustered, *noisy_copy(clustered, **noise)),
        "geometric": (geometric, *noisy_copy(geometric, **noise)),
        "les-miserables": (miserables, *noisy_copy(miserables, **noise)),
        "erdos-renyi": correlated_erdos_renyi_pair(500, 0.03, 0.9, seed=0),
    }
    for name, (G1, G2, truth) in pairs.items():
        content = {
            "g1": nx.node_link_data(G1, edges="edges"),
            "g2": nx.node_link_data(G2, edges="edges"),
            "truth": list(truth.items()),
        }
        packed = gzip.compress(json.dumps(content).encode())
        (folder / f"{name}{SUFFIX}").write_bytes(packed)
