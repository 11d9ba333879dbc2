"""Which pairs of graphs NetworkX answers before we have read them.

These only choose who answers, so they need not be right. They import nothing of ours.
"""

from collections import defaultdict
from collections.abc import Callable
from operator import itemgetter
from typing import Any

import networkx as nx

# Up to this many nodes, NetworkX is quicker.
FEW_NODES = 10
# Up to this many, it is still quicker to refuse graphs whose nodes differ.
SMALL = 24

_ROW = itemgetter(1)


def has_directed_loops(G: Any) -> bool:
    """Return whether the graph is directed, and has an edge from a node to itself."""
    if not isinstance(G, nx.DiGraph):
        return False
    return any(u in row for u, row in G.adjacency())


def differ_in_degrees(G1: Any, G2: Any) -> bool:
    """Return whether the nodes' numbers of neighbours differ."""
    if not (isinstance(G1, nx.Graph) and isinstance(G2, nx.Graph)):
        return False
    ours, theirs = map(_ROW, G1.adjacency()), map(_ROW, G2.adjacency())
    return sorted(map(len, ours)) != sorted(map(len, theirs))


def differ_in_nodes(G1: Any, G2: Any, match: Callable[[Any, Any], Any] | None) -> bool:
    """Return whether nodes of equal degree cannot be paired greedily by `match`."""
    if match is None or not (isinstance(G1, nx.Graph) and isinstance(G2, nx.Graph)):
        return False
    spare, ours, theirs = defaultdict(list), G1.nodes, G2.nodes
    for v, row in G2.adjacency():
        spare[len(row)].append(theirs[v])
    for u, row in G1.adjacency():
        data, others = ours[u], spare[len(row)]
        for k, other in enumerate(others):
            if match(data, other):
                del others[k]
                break
        else:
            return True
    return False
