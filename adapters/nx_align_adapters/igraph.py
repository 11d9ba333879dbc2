"""igraph graphs. Labels are the ``name`` attribute if it can be, else indices."""

import math
import sys
from collections.abc import Hashable
from itertools import chain
from typing import Any

import numpy as np

from .names import labels_by_name, text_key, with_names
from .optional import require
from .table import Columns, GraphTable, Keys, filled_columns

__all__ = ["accepts", "entry_count", "order", "read", "write"]


def accepts(graph: Any) -> bool:
    """Return whether `graph` is an igraph graph, without importing igraph."""
    igraph = sys.modules.get("igraph")
    return igraph is not None and isinstance(graph, igraph.Graph)


def order(graph: Any) -> int:
    """Return the number of nodes."""
    return graph.vcount()


def entry_count(graph: Any) -> int:
    """Return the number of entries of the adjacency matrix, or nearly so."""
    return graph.ecount() * (1 if graph.is_directed() else 2)


def read(graph: Any, node_keys: Keys, edge_keys: Keys) -> GraphTable:
    """Read the nodes, the edges and the given attributes."""
    ends = np.fromiter(
        chain.from_iterable(graph.get_edgelist()), np.int32, 2 * graph.ecount()
    )
    return GraphTable(
        _labels(graph),
        ends[0::2].copy(),
        ends[1::2].copy(),
        directed=graph.is_directed(),
        multigraph=graph.has_multiple(),
        library="igraph",
        node_data=_columns(graph.vs, node_keys),
        edge_data=_columns(graph.es, edge_keys),
        graph_data={key: graph[key] for key in graph.attributes()},
    )


def write(table: GraphTable) -> Any:
    """Build the igraph graph that `table` describes."""
    ends = list(zip(table.sources.tolist(), table.targets.tolist(), strict=True))
    graph = require("igraph").Graph(len(table), ends, directed=table.directed)
    for target, columns in (
        (graph.vs, with_names(table)),
        (graph.es, table.edge_data),
        (graph, table.graph_data),
    ):
        for key, values in columns.items():
            target[text_key(key, "igraph")] = values
    return graph


def _labels(graph: Any) -> list[Hashable]:
    named = "name" in graph.vs.attribute_names()
    return labels_by_name(
        graph.vs["name"] if named else None, range(graph.vcount()), "igraph"
    )


def _without_gaps(values: list[Any]) -> list[Any]:
    """Unset the NaN with which igraph's readers fill a gap among numbers."""
    return [None if type(x) is float and math.isnan(x) else x for x in values]


def _columns(sequence: Any, keys: Keys) -> Columns:
    return filled_columns(
        (key, _without_gaps(sequence[key]))
        for key in sequence.attribute_names()
        if keys is None or key in keys
    )
