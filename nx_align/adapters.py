"""Conversions between graph libraries.

No aligner needs these: each takes any accepted graph as it is.
"""

from typing import Any

import networkx as nx

from nx_align_adapters import GraphTable, read, write

__all__ = ["GraphTable", "convert", "to_graph_tool", "to_igraph", "to_networkx"]


def convert(G: Any) -> GraphTable:
    """Read a graph once, to align it many times.

    Parameters
    ----------
    G : graph or array
        Any accepted graph.

    Returns
    -------
    GraphTable
        A snapshot with all attributes. Later changes to `G` do not reach it.

    Examples
    --------
    >>> nx_align.adapters.convert(nx.karate_club_graph())
    <GraphTable, undirected: 34 nodes, 78 edges>
    """
    return read(G)


def to_networkx(G: Any) -> nx.Graph:
    """Return any accepted graph as a new NetworkX graph.

    Direction, parallel edges and attributes are kept. The ``name`` of an igraph or
    graph-tool vertex becomes its label, and an unset attribute is left out.

    Examples
    --------
    >>> list(nx_align.adapters.to_networkx(np.array([[0, 2], [0, 0]])).edges(data=True))
    [(0, 1, {'weight': 2.0})]
    """
    return write(read(G), "networkx")


def to_igraph(G: Any) -> Any:
    """Return any accepted graph as a new igraph graph.

    Direction, parallel edges and attributes are kept, but not a multigraph's edge
    keys. Labels become the ``name`` attribute, unless they are ``0..n-1`` in order.

    Raises
    ------
    ImportError
        If igraph is not installed.
    ValueError
        If the nodes have a ``name`` attribute that is not their label.
    """
    return write(read(G), "igraph")


def to_graph_tool(G: Any) -> Any:
    """Return any accepted graph as a new graph-tool graph, as `to_igraph` does.

    An attribute becomes a property of a native type if all its values have that type,
    and otherwise one of Python objects, with None where it is unset.

    Raises
    ------
    ImportError
        If graph-tool is not installed.
    """
    return write(read(G), "graph_tool")
