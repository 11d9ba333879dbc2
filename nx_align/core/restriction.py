"""What the caller has ruled out, put in terms of node types as far as it can be.

Every solver keeps types apart. So a node that can have no partner gets a type that the
other graph lacks, and nodes that list their partners share no type with free ones.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from .graph import Graph
from .sparse import entry_rows, with_values
from .typing import Ints, Mask

__all__ = ["listed_nodes", "only", "set_apart", "split_by_lists", "without_kin"]


def listed_nodes(pairs: sp.csr_array) -> tuple[Mask, Mask]:
    """Return which rows, and which columns, are in one of `pairs`."""
    in_columns = np.bincount(pairs.indices, minlength=pairs.shape[1])
    return np.diff(pairs.indptr) > 0, in_columns > 0


def only(pairs: sp.csr_array, kept: Mask) -> sp.csr_array:
    """Return a 0/1 matrix of the `kept` entries of `pairs`."""
    result = with_values(pairs, kept.astype(np.float64)).copy()
    result.eliminate_zeros()
    return with_values(result, result.data)


def set_apart(g1: Graph, g2: Graph, rows: Mask, columns: Mask) -> tuple[Graph, Graph]:
    """Give `rows` a type that `g2` lacks, and `columns` one that `g1` lacks."""
    unused = _unused_type(g1, g2)
    return _retyped(g1, rows, unused), _retyped(g2, columns, unused + 1)


def split_by_lists(g1: Graph, g2: Graph, pairs: sp.csr_array) -> tuple[Graph, Graph]:
    """Give a new type to each group of nodes that is connected by `pairs`."""
    ends = entry_rows(pairs), pairs.indices + g1.n
    links = sp.csr_array((pairs.data, ends), shape=(g1.n + g2.n,) * 2)
    types = _unused_type(g1, g2) + connected_components(links, directed=False)[1]
    rows, columns = listed_nodes(pairs)
    return _retyped(g1, rows, types[: g1.n]), _retyped(g2, columns, types[g1.n :])


def without_kin(g1: Graph, g2: Graph) -> tuple[Mask, Mask]:
    """Return the nodes of each graph whose type the other lacks."""
    size = _unused_type(g1, g2)
    ours, theirs = (np.bincount(graph.types, minlength=size) for graph in (g1, g2))
    return theirs[g1.types] == 0, ours[g2.types] == 0


def _unused_type(g1: Graph, g2: Graph) -> int:
    return 1 + int(max(graph.types.max(initial=0) for graph in (g1, g2)))


def _retyped(graph: Graph, nodes: Mask, types: Ints | int) -> Graph:
    if not nodes.any():
        return graph
    return replace(graph, types=np.where(nodes, types, graph.types).astype(np.int32))
