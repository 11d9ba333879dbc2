"""Choose the adapter for a graph."""

from collections.abc import Hashable
from types import ModuleType
from typing import Any

import numpy as np

from . import graph_tool, igraph, matrix, networkx, rustworkx
from .sheet import is_frame
from .table import GraphTable, Keys, Star

__all__ = ["entry_count", "library", "order", "read", "star", "write"]

_ADAPTERS = (networkx, igraph, graph_tool, rustworkx, matrix)


def _adapter(graph: Any) -> ModuleType:
    for adapter in _ADAPTERS:
        if adapter.accepts(graph):
            return adapter
    hint = is_frame(graph) * (
        "; an adjacency table needs the same labels on its rows and columns (read it "
        "with index_col=0). For a biadjacency matrix, pass table.to_numpy(), and for a "
        "table of nodes or edges, use nx_align.adapters.from_pandas"
    )
    raise TypeError(
        "expected a NetworkX, igraph, graph-tool or rustworkx graph, or a square NumPy "
        f"or SciPy array, not {type(graph).__name__}{hint}"
    )


def library(graph: Any) -> str:
    """Return the `GraphTable.library` of any accepted graph, without reading it."""
    if isinstance(graph, GraphTable):
        return graph.library
    return _name(_adapter(graph))


def order(graph: Any) -> int:
    """Return the number of nodes of any accepted graph, without reading it."""
    if isinstance(graph, GraphTable):
        return len(graph)
    return _adapter(graph).order(graph)


def entry_count(graph: Any) -> int:
    """Return about how many entries the adjacency matrix has, without reading it.

    An undirected edge has two.
    """
    if isinstance(graph, GraphTable):
        return len(graph.sources) * (1 if graph.directed else 2)
    return _adapter(graph).entry_count(graph)


def read(graph: Any, node_keys: Keys = None, edge_keys: Keys = None) -> GraphTable:
    """Read any accepted graph into a `GraphTable`.

    Parameters
    ----------
    graph : graph or array
        It is not changed. A `GraphTable` is returned as it is.
    node_keys, edge_keys : collection, optional
        The attributes to read; by default all. One that is set nowhere is left out.
    """
    if isinstance(graph, GraphTable):
        return graph
    return _adapter(graph).read(graph, node_keys, edge_keys)


def star(graph: Any, node: Hashable) -> Star | None:
    """Read one node of any accepted graph; None if it is absent."""
    if networkx.accepts(graph):  # the others are quick to read whole
        return networkx.star(graph, node)
    if node not in (table := read(graph, None, ())).nodes:
        return None
    i = table.nodes.index(node)
    ends = [table.targets[table.sources == i], table.sources[table.targets == i]]
    if not table.directed:
        ends = [np.concatenate(ends)] * 2
    outgoing, incoming = ([table.nodes[k] for k in np.unique(each)] for each in ends)
    data = {key: values[i] for key, values in table.node_data.items()}
    return Star(data, outgoing, incoming)


def write(table: GraphTable, library: str) -> Any:
    """Build a graph of any `GraphTable.library` but "matrix"."""
    return {_name(adapter): adapter for adapter in _ADAPTERS}[library].write(table)


def _name(adapter: ModuleType) -> str:
    return adapter.__name__.rpartition(".")[2]
