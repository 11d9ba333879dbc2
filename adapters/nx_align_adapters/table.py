"""The library-neutral form of a graph."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from operator import methodcaller
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "Columns",
    "GraphTable",
    "Keys",
    "Star",
    "as_columns",
    "as_records",
    "filled_columns",
]

Columns = dict[Hashable, list[Any]]
"""Attribute name to one value for each node or edge; ``None`` where it is unset."""

Keys = Collection[Hashable] | None
"""The attribute names to read; ``None`` reads all."""


@dataclass(frozen=True, eq=False, repr=False)
class GraphTable:
    """A snapshot of a graph as a node list, an edge list and attribute columns.

    This is the graph class of the ``align`` NetworkX backend. Every function of
    nx-align accepts it in place of a graph.

    Attributes
    ----------
    nodes : list
        The node labels, in the graph's own order.
    sources, targets : ndarray of int32
        The ends of each edge, as positions in `nodes`. An undirected edge is
        listed once, and parallel edges separately.
    directed, multigraph : bool
        The kind of graph.
    library : str
        Where it came from: "networkx", "igraph", "graph_tool", "rustworkx" or
        "matrix".
    node_data, edge_data : dict
        For each attribute, a list of its values, with ``None`` where unset.
    graph_data : dict
        The attributes of the graph itself.
    edge_keys : list or None
        The keys of a NetworkX multigraph's edges.
    """

    __networkx_backend__: ClassVar[str] = "align"

    nodes: list[Hashable]
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    directed: bool
    multigraph: bool
    library: str
    node_data: Columns = field(default_factory=dict)
    edge_data: Columns = field(default_factory=dict)
    graph_data: dict[Hashable, Any] = field(default_factory=dict)
    edge_keys: list[Hashable] | None = None

    def is_directed(self) -> bool:
        """Return whether edges have a direction."""
        return self.directed

    def is_multigraph(self) -> bool:
        """Return whether parallel edges are allowed."""
        return self.multigraph

    @property
    def own_node_data(self) -> Columns:
        """The `node_data`, without a ``name`` that only repeats the labels."""
        if self.library == "networkx" or self.node_data.get("name") != self.nodes:
            return self.node_data
        return {key: data for key, data in self.node_data.items() if key != "name"}

    def both_ways(self) -> "GraphTable":
        """Return a directed graph, in which an undirected edge goes both ways."""
        if self.directed:
            return self
        back = np.flatnonzero(self.sources != self.targets).tolist()
        return replace(
            self,
            sources=np.r_[self.sources, self.targets[back]],
            targets=np.r_[self.targets, self.sources[back]],
            directed=True,
            edge_data={
                key: x + [x[i] for i in back] for key, x in self.edge_data.items()
            },
        )

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<GraphTable, {kind}: {len(self)} nodes, {len(self.sources)} edges>"


class Star(NamedTuple):
    """A node's attributes, and the nodes to and from which it has an edge."""

    data: Mapping[Hashable, Any]
    outgoing: list[Hashable]
    incoming: list[Hashable]

    @property
    def neighbours(self) -> list[Hashable]:
        """The nodes in either list."""
        return list(dict.fromkeys(self.outgoing + self.incoming))


def filled_columns(columns: Iterable[tuple[Hashable, list[Any]]]) -> Columns:
    """Keep the columns that hold at least one value."""
    return {
        key: values
        for key, values in columns
        if any(value is not None for value in values)
    }


def as_columns(records: Iterable[Mapping[Hashable, Any]], keys: Keys) -> Columns:
    """Turn a dict for each item into a column for each of `keys`."""
    if keys is not None and not keys:
        return {}
    rows = list(records)
    if not any(rows):
        return {}
    if keys is None:
        keys = dict.fromkeys(chain.from_iterable(rows))
    elif len(keys) > 1:  # one quick pass spares a slow one for each that is absent
        present = set().union(*rows)
        keys = [key for key in keys if key in present]
    return filled_columns(
        (key, list(map(methodcaller("get", key), rows))) for key in keys
    )


def as_records(columns: Columns, count: int) -> Iterator[dict[Hashable, Any]]:
    """Turn columns into a dict for each of `count` items."""
    for i in range(count):
        yield {key: col[i] for key, col in columns.items() if col[i] is not None}
