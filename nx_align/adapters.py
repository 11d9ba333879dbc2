"""Conversions between graph libraries.

No aligner needs these: each takes any accepted graph as it is.
"""

from typing import Any

from nx_align_adapters import GraphTable, read

__all__ = ["GraphTable", "convert"]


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
