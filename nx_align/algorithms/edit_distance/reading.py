"""NetworkX's arguments for an edit distance, as an `EditProblem`."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from nx_align_adapters.notices import warn

from ...adapters import to_networkx
from ...core.inputs.labels import Labels
from ...core.typing import GraphLike, Ints
from ...exact.reading import Typed
from .costs import Costs, checked_cost
from .problem import EditProblem

Operations = list[tuple[Any, Any]]


class EditGraphs:
    """Two graphs, and the `problem` of editing one into the other.

    `given` has NetworkX's keywords for the costs, and perhaps ``roots``. If the graphs
    are `typed`, its tables list their nodes and edges in the same order.
    """

    def __init__(
        self,
        G1: nx.Graph,
        G2: nx.Graph,
        given: Mapping[str, Any],
        typed: Typed | None = None,
    ) -> None:
        self.labels = labels = Labels("G1", list(G1)), Labels("G2", list(G2))
        self._edges = [list(G.edges) for G in (G1, G2)]
        ends = [
            known.positions((u for edge in listed for u in edge[:2]), "edges")
            for known, listed in zip(labels, self._edges, strict=True)
        ]

        def costs(
            kind: str, ours: Mapping[Any, Any], theirs: Mapping[Any, Any]
        ) -> Costs:
            names = "match", "subst_cost", "del_cost", "ins_cost"
            functions = (given.get(f"{kind}_{name}") for name in names)
            items = list(ours.values()), list(theirs.values())
            return Costs(kind, items, typed and getattr(typed, f"{kind}s"), *functions)

        roots = typed.seeds if typed else _rooted(given.get("roots"), *labels)
        # Versions of one graph often have the same labels, or the same order.
        n1, n2 = map(len, labels)
        by_label = [labels[1].position.get(u, -1) for u in labels[0].nodes]
        hints = np.array(by_label, np.int32), np.arange(n1, dtype=np.int32)
        hints[1][n2:] = -1
        self.problem = EditProblem(
            costs("node", G1.nodes, G2.nodes),
            costs("edge", G1.edges, G2.edges),
            ends[0].reshape(-1, 2),
            ends[1].reshape(-1, 2),
            G1.is_directed(),
            roots,
            hints,
        )

    def path(self, matching: Ints) -> tuple[Operations, Operations]:
        """Return the edits of nodes and of edges, as NetworkX lists them."""
        ours, theirs = self._edges
        return (
            _operations(self.labels[0].nodes, self.labels[1].nodes, matching),
            _operations(ours, theirs, self.problem.edge_partners(matching)),
        )


def infinite_cost(G1: nx.Graph, G2: nx.Graph, given: Mapping[str, Any]) -> str | None:
    """Check the functions, and say so if a deletion or an insertion is infinite."""
    for keyword, value in given.items():
        if keyword.endswith(("_match", "_cost")) and value and not callable(value):
            raise TypeError(f"{keyword} must be a function or None, not {value!r}")
    for keyword, items in (
        ("node_del_cost", G1.nodes),
        ("node_ins_cost", G2.nodes),
        ("edge_del_cost", G1.edges),
        ("edge_ins_cost", G2.edges),
    ):
        costs = map(given[keyword], items.values()) if given.get(keyword) else ()
        if any(checked_cost(keyword, cost) == math.inf for cost in costs):
            return f"{keyword} is infinite; to forbid an edit, use a cost such as 1e12"
    return None


def read_limit(name: str, value: float | None) -> float:
    """Return a limit as a float. NaN is none, as in NetworkX."""
    try:
        return math.inf if value is None or math.isnan(value) else float(value)
    except TypeError:
        raise TypeError(f"{name} must be a number or None, not {value!r}") from None


def as_networkx(graph: GraphLike) -> nx.Graph:
    """Return a NetworkX graph as it is, and any other converted."""
    return graph if isinstance(graph, nx.Graph) else to_networkx(graph)


def _rooted(roots: Any, first: Labels, second: Labels) -> Ints:
    rooted = np.full(len(first), -1, np.int32)
    if roots:
        if not isinstance(roots, Collection) or len(roots) != 2:
            error = ValueError if isinstance(roots, Collection) else TypeError
            raise error(f"roots must be a node of each graph, not {roots!r}")
        u, v = roots
        rooted[first.positions([u], "roots")] = second.positions([v], "roots")
    elif roots is not None and not isinstance(roots, Collection):
        warn(f"roots={roots!r} is ignored; pass a node of each graph, as a pair")
    return rooted


def _operations(
    first: Sequence[Any], second: Sequence[Any], partners: Ints
) -> list[tuple[Any, Any]]:
    """List substitutions and deletions, and then insertions, with None for nothing."""
    padded = [*second, None]
    inserted = np.setdiff1d(np.arange(len(second)), partners).tolist()
    changed = [
        (item, padded[j]) for item, j in zip(first, partners.tolist(), strict=True)
    ]
    return changed + [(None, second[j]) for j in inserted]
