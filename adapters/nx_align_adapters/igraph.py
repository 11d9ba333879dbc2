"""igraph graphs. Labels are the ``name`` attribute if there is one, else indices."""

import sys
from collections import Counter
from collections.abc import Hashable
from itertools import chain
from typing import Any

import numpy as np

from .table import Columns, GraphTable, Keys, filled_columns

__all__ = ["accepts", "order", "read"]


def accepts(graph: Any) -> bool:
    """Return whether `graph` is an igraph graph, without importing igraph."""
    igraph = sys.modules.get("igraph")
    return igraph is not None and isinstance(graph, igraph.Graph)


def order(graph: Any) -> int:
    """Return the number of nodes."""
    return graph.vcount()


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


def _labels(graph: Any) -> list[Hashable]:
    if "name" not in graph.vs.attribute_names():
        return list(range(graph.vcount()))
    names = graph.vs["name"]
    if None in names:
        raise ValueError(
            f"igraph vertex {names.index(None)} has no name, but others do; "
            "name every vertex, or delete the 'name' attribute to use indices"
        )
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise ValueError(
                f"{count} igraph vertices are named {name!r}; make the names "
                "unique, or delete the 'name' attribute to use indices"
            )
    return names


def _columns(sequence: Any, keys: Keys) -> Columns:
    return filled_columns(
        (key, sequence[key])
        for key in sequence.attribute_names()
        if keys is None or key in keys
    )
