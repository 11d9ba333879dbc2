"""Choose the adapter for a graph."""

from types import ModuleType
from typing import Any

from . import graph_tool, igraph, matrix, networkx
from .table import GraphTable, Keys

__all__ = ["entry_count", "library", "order", "read", "write"]

_ADAPTERS = (networkx, igraph, graph_tool, matrix)


def _adapter(graph: Any) -> ModuleType:
    for adapter in _ADAPTERS:
        if adapter.accepts(graph):
            return adapter
    raise TypeError(
        "expected a NetworkX, igraph or graph-tool graph, or a square NumPy or "
        f"SciPy array, not {type(graph).__name__}"
    )


def library(graph: Any) -> str:
    """Return the `GraphTable.library` of any accepted graph, without reading it."""
    if isinstance(graph, GraphTable):
        return graph.library
    return _adapter(graph).__name__.rpartition(".")[2]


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


def write(table: GraphTable, library: str) -> Any:
    """Build a graph of "networkx", "igraph" or "graph_tool" from a `GraphTable`."""
    return {"networkx": networkx, "igraph": igraph, "graph_tool": graph_tool}[
        library
    ].write(table)
