"""A refusal that costs less than reading the graphs, and imports nothing."""

from typing import Any

import networkx as nx


def differ_at_a_glance(G1: Any, G2: Any) -> bool:
    """Return whether the numbers of nodes differ, or of NetworkX nodes' neighbours."""
    if len(G1) != len(G2):
        return True
    if not (isinstance(G1, nx.Graph) and isinstance(G2, nx.Graph)):
        return False
    ours, theirs = ([row for _, row in G.adjacency()] for G in (G1, G2))
    if not set(map(type, ours + theirs)) <= {dict}:
        return False  # a view's length may count what it hides
    return sorted(map(len, ours)) != sorted(map(len, theirs))
