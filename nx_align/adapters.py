"""Conversions between graph libraries.

Every function takes any accepted graph as it is. Only tables need `from_pandas` first.
"""

from collections.abc import Hashable
from typing import Any

import networkx as nx

from nx_align_adapters import GraphTable, read, write
from nx_align_adapters.pandas import read_frames

__all__ = [
    "GraphTable",
    "convert",
    "from_pandas",
    "to_graph_tool",
    "to_igraph",
    "to_networkx",
    "to_rustworkx",
]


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


def from_pandas(
    nodes: Any = None,
    edges: Any = None,
    *,
    node_id: Hashable = None,
    source: Hashable = "source",
    target: Hashable = "target",
    directed: bool = False,
) -> nx.Graph:
    """Build a NetworkX graph from a table of nodes, a table of edges, or both.

    Parameters
    ----------
    nodes : DataFrame, optional
        A row for each node. Alone, it makes a graph without edges.
    edges : DataFrame, optional
        A row for each edge. Alone, its ends are the nodes.
    node_id : hashable, optional
        The column of `nodes` that holds the labels. By default that is the index, or
        the column "id" if the index is unnamed integers, as after ``pd.read_csv``.
    source, target : hashable
        The columns of `edges` that hold the ends. Letter case does not matter, here
        or in `node_id`.
    directed : bool
        Whether edges go from `source` to `target` only.

    Returns
    -------
    networkx.Graph
        All other columns are attributes, which blank cells leave unset. It is a
        multigraph if two rows join the same nodes. Empty rows, and the spaces around
        names and text, are dropped.

    Raises
    ------
    ValueError
        If a column is missing, an id is blank or repeated, or an edge names a node that
        is not in `nodes`. If the edges could mean the row numbers or a column. If the
        file was evidently misread: with its title as the header, with another
        separator, or with long ids as floats.

    Examples
    --------
    >>> import pandas as pd
    >>> nodes = pd.DataFrame({"id": ["a", "b", "c"], "size": [3, 1, 2]})
    >>> edges = pd.DataFrame({"source": ["a"], "target": ["b"], "weight": [0.5]})
    >>> G = nx_align.adapters.from_pandas(nodes, edges)
    >>> G.nodes["c"], list(G.edges(data=True))
    ({'size': 2}, [('a', 'b', {'weight': 0.5})])
    """
    return write(
        read_frames(nodes, edges, node_id, (source, target), directed), "networkx"
    )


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


def to_rustworkx(G: Any) -> Any:
    """Return any accepted graph as a new rustworkx graph, as `to_igraph` does.

    Each payload is a dict of attributes. The nodes are labelled by their indices.

    Raises
    ------
    ImportError
        If rustworkx is not installed.
    """
    return write(read(G), "rustworkx")
