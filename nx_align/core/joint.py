"""The result of aligning several graphs."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from nx_align_adapters import GraphTable, write
from nx_align_adapters.notices import warn
from nx_align_adapters.table import Columns

from .alignment import Alignment, EdgeTypes
from .inputs.labels import Labels
from .inputs.rows import graph_position
from .inputs.tables import frame_of
from .matchings import inverse_matching
from .runtime.caching import cached_property
from .runtime.limits import check_count, check_number
from .typing import Floats, Ints, Mask, Node
from .uncertainty import pair_probability

__all__ = ["JointAlignment", "Tables", "counted_edges", "numbered"]

# Raised whenever the pickled state changes; older states must keep loading.
PICKLE_FORMAT = 4


class Tables(NamedTuple):
    """A joint alignment as arrays, over the nodes of all graphs one after another.

    Attributes
    ----------
    groups, confidence, seeds : ndarray
        Each node's group, the probability that it belongs there, and the number of
        its row of seeds, or -1.
    sides, limits : ndarray
        Rows of masks that part the graphs, and for each the most confidence that a
        pair across can have, by group.
    edges : ndarray
        Rows of two groups, and the number of graphs that join them.
    node_edges : ndarray or None
        Rows of two nodes, for the edges of all graphs. Pickles of format 1 lack them.
    sizes : ndarray or None
        If groups have been split, the size that each had before.
    """

    groups: Ints
    confidence: Floats
    seeds: Ints
    sides: Mask
    limits: Floats
    edges: Ints
    node_edges: Ints | None = None
    sizes: Ints | None = None


def numbered(labels: Ints) -> Ints:
    """Return numbers for the groups, in the order of their first nodes."""
    _, firsts, groups = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[groups]


def counted_edges(groups: Ints, node_edges: Ints, directed: bool) -> tuple[Ints, Ints]:
    """Return the field `edges` of `Tables`, and its row for each of `node_edges`."""
    ends, count = groups[node_edges].astype(np.int64), groups.max(initial=0) + 1
    ends = ends if directed else np.sort(ends, axis=1)
    keys, rows, counts = np.unique(
        ends[:, 0] * count + ends[:, 1], return_inverse=True, return_counts=True
    )
    return np.column_stack([*np.divmod(keys, count), counts]), rows


class JointAlignment:
    """Groups of nodes that are the same thing, as `align_together` returns them.

    ``joint[i, j]`` is the `Alignment` from graph ``i`` to graph ``j``, with its
    confidence. All are read off the same groups, so going by way of a third graph never
    leads elsewhere. They have no rivals, and no candidates but the partners.

    Attributes
    ----------
    info : dict
        "objective" is the number of edges that two graphs share, summed over all pairs
        of graphs; "iterations" the number of alignments that were made; "converged"
        whether another round promised nothing; "timed_out" whether the `timeout` was
        reached; and "ignored" lists what was left out for any graph.

    Examples
    --------
    >>> graphs = [nx.path_graph("ab"), nx.path_graph("xyz"), nx.path_graph(3)]
    >>> joint = nx_align.align_together(graphs, seeds=[("a", "x", 0)], seed=0)
    >>> joint.groups
    [('a', 'x', 0), ('b', 'y', 1), (None, 'z', 2)]
    >>> joint[2, 0]
    Alignment({0: 'a', 1: 'b'})
    >>> list(joint.consensus().edges(data="count"))
    [(0, 1, 3), (1, 2, 2)]
    """

    __iter__ = None  # or Python would try joint[0], joint[1] and so on

    def __init__(
        self,
        nodes: Sequence[Sequence[Node]],
        tables: Tables,
        directed: bool,
        library: str,
        info: dict[str, Any],
        edge_type: Hashable = None,
        node_types: Columns | None = None,
    ) -> None:
        self._node_types = node_types or {}  # each group's
        self._nodes, self._tables, self.info = nodes, tables, info
        self._directed, self._library, self._edge_type = directed, library, edge_type
        self._starts = np.cumsum([0, *map(len, nodes)])
        self._sizes = np.bincount(tables.groups)

    @cached_property
    def groups(self) -> list[tuple[Any, ...]]:
        """A tuple for each thing, with its node in each graph, or None.

        They are in the order of the first graph's nodes, then of the second's others,
        and so on.
        """
        return list(zip(*map(self._column, range(len(self._nodes))), strict=True))

    def __getitem__(self, graphs: tuple[int, int]) -> Alignment:
        if not (isinstance(graphs, tuple) and len(graphs) == 2):
            raise TypeError(f"name two graphs, as in joint[0, 1], not {graphs!r}")
        i, j = (graph_position(index, len(self._nodes)) for index in graphs)
        groups = self._tables.groups[self._starts[i] : self._starts[i + 1]]
        partners = self._members(j)[groups]
        us = np.flatnonzero(partners >= 0)
        ours, theirs = (
            Labels("", self._nodes[graph]).named(places)
            for graph, places in ((i, us), (j, partners[us]))
        )
        confidence = self._confidence(i, us, j, partners[us]).tolist()
        found = Alignment(
            zip(ours, theirs, strict=True),
            confidence=dict(zip(ours, confidence, strict=True)),
            info={
                "timed_out": self.info.get("timed_out", False),
                "ignored": list(self.info["ignored"]),
            },
        )
        found._nodes = self._nodes[i], self._nodes[j]
        if self._edge_type is not None:
            found._edge_types = EdgeTypes.of(self._edge_type, {}, (i > 0, j > 0))
        return found

    def confident(self, threshold: float = 0.9) -> "JointAlignment":
        """Split the groups, so that any two members have at least this confidence.

        A doubtful node is then alone in its group, and its edges count for no other
        in the `consensus`. `info` stays that of the whole.

        Warns
        -----
        UserWarning
            If this result was stored without each graph's own edges. The consensus
            then has no edges at the groups that are split.
        """
        check_number("threshold", threshold, 0, 1)
        old, k = self._tables, len(self._nodes)
        groups = numbered(old.groups.astype(np.int64) * k + self._leaders(threshold))
        origins = np.zeros(groups.max(initial=-1) + 1, np.intp)
        origins[groups] = old.groups
        if old.node_edges is not None:
            edges = counted_edges(groups, old.node_edges, self._directed)[0]
        else:
            whole, renamed = np.bincount(origins) == 1, np.empty_like(self._sizes)
            renamed[old.groups] = groups
            edges = old.edges[whole[old.edges[:, :2]].all(axis=1)]
            edges[:, :2] = renamed[edges[:, :2]]
            if lost := len(old.edges) - len(edges):
                warn(
                    f"this result was stored by an earlier nx-align, so its consensus "
                    f"lacks {lost} edges at split groups; align the graphs again"
                )
        sizes = self._sizes if old.sizes is None else old.sizes
        tables = old._replace(
            groups=groups,
            limits=old.limits[:, origins],
            edges=edges,
            sizes=sizes[origins],
        )
        return JointAlignment(
            self._nodes,
            tables,
            self._directed,
            self._library,
            dict(self.info),
            self._edge_type,
            {k: [x[i] for i in origins.tolist()] for k, x in self._node_types.items()},
        )

    def consensus(self, min_count: int = 2) -> Any:
        """Return the graph of the edges that at least `min_count` graphs have.

        Node ``i`` stands for ``groups[i]``. Each node and edge has the attribute
        "count", the number of graphs that have it, and nodes keep their ``node_type``.
        The graph is of the first graph's library, or of NetworkX if that was an array.
        """
        check_count("min_count", min_count)
        edges = self._tables.edges
        sources, targets, counts = edges[edges[:, 2] >= min_count].T.astype(np.int32)
        table = GraphTable(
            list(range(len(self._sizes))),
            sources,
            targets,
            self._directed,
            False,
            "networkx" if self._library == "matrix" else self._library,
            self._node_types | {"count": self._sizes.tolist()},
            {"count": counts.tolist()},
        )
        return write(table, table.library)

    def to_pandas(self) -> Any:
        """Return a DataFrame with a row for each group.

        It has a column for each graph, named by its position, and "confidence": that
        of the group's least sure pair, or NaN for a node that is alone. It can be
        passed back as `seeds` or `init`.

        Raises
        ------
        ImportError
            If pandas is not installed.
        """
        members = list(map(self._members, range(len(self._nodes))))
        least = np.full(len(self._sizes), np.nan)
        for j, theirs in enumerate(members):
            for i, ours in enumerate(members[:j]):
                both = (ours >= 0) & (theirs >= 0)
                confidence = self._confidence(i, ours[both], j, theirs[both])
                least[both] = np.fmin(least[both], confidence)
        columns = {i: self._column(i) for i in range(len(members))}
        return frame_of(columns).assign(confidence=least)

    def _leaders(self, threshold: float) -> Ints:
        """Return for each node the first graph of its part, by complete linkage."""
        members = list(map(self._members, range(len(self._nodes))))
        leaders = np.zeros((len(members), len(self._sizes)), np.intp)
        for j, theirs in enumerate(members):
            joinable = np.zeros((j + 1, len(theirs)), np.bool_)
            joinable[j] = True
            for i, ours in enumerate(members[:j]):
                both = np.flatnonzero((ours >= 0) & (theirs >= 0))
                sure = self._confidence(i, ours[both], j, theirs[both]) >= threshold
                parts = leaders[i, both]
                joinable[parts, both] = sure & (joinable[parts, both] | (parts == i))
            leaders[j] = joinable.argmax(axis=0)
        owners = np.repeat(np.arange(len(members)), np.diff(self._starts))
        return leaders[owners, self._tables.groups]

    def _members(self, graph: int) -> Ints:
        """Return the position of each group's node in a graph, or -1."""
        groups = self._tables.groups[self._starts[graph] : self._starts[graph + 1]]
        return inverse_matching(groups, len(self._sizes))

    def _column(self, graph: int) -> list[Any]:
        nodes = [*self._nodes[graph], None]
        return [nodes[place] for place in self._members(graph).tolist()]

    def _confidence(self, i: int, us: Ints, j: int, vs: Ints) -> Floats:
        """Return the probability of pairs of graphs `i` and `j` that share groups."""
        groups, own, seeds, sides, limits, *_, before = self._tables
        us, vs = us + self._starts[i], vs + self._starts[j]
        across = limits[sides[:, i] != sides[:, j]][:, groups[us]]
        sizes = (self._sizes if before is None else before)[groups[us]]
        confidence = pair_probability(own[us], own[vs], sizes, across)
        known = (us == vs) | ((seeds[us] == seeds[vs]) & (seeds[us] >= 0))
        return np.where(known, 1.0, confidence)

    def __repr__(self) -> str:
        return (
            f"<JointAlignment: {len(self._nodes)} graphs, {len(self._sizes):,} groups>"
        )

    def __getstate__(self) -> dict[str, Any]:
        # Built-in types and NumPy arrays only, so that a pickle outlives our insides.
        return {
            "format": PICKLE_FORMAT,
            "nodes": self._nodes,
            "tables": self._tables._asdict(),
            "directed": self._directed,
            "library": self._library,
            "info": self.info,
            "edge_type": self._edge_type,
            "node_types": self._node_types,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > PICKLE_FORMAT:
            raise ValueError(
                "this JointAlignment was stored by a newer nx-align; upgrade"
            )
        parts = [state[key] for key in ("directed", "library", "info")]
        parts += state.get("edge_type"), state.get("node_types")
        JointAlignment.__init__(self, state["nodes"], Tables(**state["tables"]), *parts)
