"""Find the two sides of each graph."""

from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from nx_align_adapters import GraphTable

from ...core.graph import Graph
from ...core.inputs.labels import Labels
from ...core.inputs.names import side_keys
from ...core.sparse import entry_rows
from ...core.typing import Mask
from ...core.values.plain import is_missing

ADVICE = "pass top_nodes=(nodes1, nodes2), with one side of each graph"


def top_side(
    graph: Graph, table: GraphTable, labels: Labels, given: Iterable[Any] | None
) -> Mask:
    """Return which nodes are on top: those `given`, marked 0, or of one colour."""
    marked = [key for key in side_keys(table) if key in table.node_data]
    if given is not None:
        top, source = np.zeros(graph.n, np.bool_), "top_nodes"
        top[labels.positions(given, "top_nodes")] = True
    elif marked:
        source = f"the attribute {marked[0]!r}"
        top = _marked(table.node_data[marked[0]], labels, source)
    else:
        return _two_colouring(graph, labels)
    rows, columns = entry_rows(graph.adjacency), graph.adjacency.indices
    for e in np.flatnonzero(top[rows] == top[columns])[:1]:
        edge = labels.nodes[rows[e]], labels.nodes[columns[e]]
        raise nx.NetworkXError(
            f"{labels.graph} is not bipartite by {source}: edge {edge!r} lies within "
            f"one side; {ADVICE}, or use nx_align.align or nx_align.uni_align"
        )
    return top


def _marked(values: list[Any], labels: Labels, source: str) -> Mask:
    for node, value in zip(labels.nodes, values, strict=True):
        if is_missing(value):
            raise nx.AmbiguousSolution(
                f"node {node!r} of {labels.graph} lacks {source}; set it, or {ADVICE}"
            )
    distinct = sorted(set(values), key=repr)
    if len(distinct) > 2:
        raise nx.AmbiguousSolution(
            f"{source} of {labels.graph} has {len(distinct)} values, not two; {ADVICE}"
        )
    first = 0 if set(distinct) <= {0, 1} else distinct[0]
    return np.array([value == first for value in values])


def _two_colouring(graph: Graph, labels: Labels) -> Mask:
    n, A = graph.n, graph.skeleton
    if not graph.adjacency.nnz:
        return np.ones(n, np.bool_)
    # In the double cover, an odd cycle joins a node to its own copy.
    count, parts = connected_components(sp.block_array([[None, A], [A, None]]))
    for u in np.flatnonzero((parts[:n] == parts[n:]) | graph.loops)[:1]:
        raise nx.NetworkXError(
            f"{labels.graph} is not bipartite: the component of {labels.nodes[u]!r} "
            "has an odd cycle; use nx_align.align or nx_align.uni_align"
        )
    if count > 2:
        raise nx.AmbiguousSolution(
            f"the sides of {labels.graph} are ambiguous, since it has {count // 2} "
            f"components; set the 'bipartite' attribute of its nodes, or {ADVICE}"
        )
    return parts[:n] == parts[0]
