"""NetworkX graphs, multigraphs and views.

The adjacency is read with iterators that run in C. On large graphs that is
many times faster than ``nx.to_scipy_sparse_array``, which loops in Python.
"""

from collections.abc import Hashable, Iterator
from itertools import chain, compress, islice
from operator import methodcaller
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from .table import GraphTable, Keys, Star, as_columns, as_records

__all__ = ["accepts", "entry_count", "order", "read", "star", "write"]

# The entries of a larger graph are estimated from so many rows.
SAMPLED_ROWS = 100_000
# So few labels are looked up sooner than a shortcut is prepared.
FEW_ENTRIES = 500


def accepts(graph: Any) -> bool:
    """Return whether `graph` is a NetworkX graph."""
    return isinstance(graph, nx.Graph)


def order(graph: nx.Graph) -> int:
    """Return the number of nodes."""
    return len(graph)


def entry_count(graph: nx.Graph) -> int:
    """Return the number of entries of the adjacency matrix, or nearly so."""
    stride = len(graph) // SAMPLED_ROWS + 1
    rows = islice(graph.adjacency(), stride // 2, None, stride)
    return stride * sum(len(row) for _, row in rows)


def read(graph: nx.Graph, node_keys: Keys, edge_keys: Keys) -> GraphTable:
    """Read the nodes, the edges and the given attributes."""
    nodes = list(graph)
    rows = list(map(dict(graph.adjacency()).__getitem__, nodes))
    if not set(map(type, rows)) <= {dict}:  # a view's length may count what it hides
        rows = [dict(iter(row.items())) for row in rows]
    sources = np.arange(len(nodes), dtype=np.int32).repeat(_lengths(rows))
    targets = _positions(chain.from_iterable(rows), len(sources), nodes)
    once = np.full(len(sources), True) if graph.is_directed() else sources <= targets
    sources, targets = sources[once], targets[once]

    records: Iterator[Any] = compress(_values(rows), once.tobytes())
    parallel_keys = None
    if graph.is_multigraph():
        bundles = list(records)
        counts = _lengths(bundles)
        sources, targets = np.repeat(sources, counts), np.repeat(targets, counts)
        parallel_keys = list(chain.from_iterable(bundles))
        records = _values(bundles)

    return GraphTable(
        nodes,
        sources,
        targets,
        directed=graph.is_directed(),
        multigraph=graph.is_multigraph(),
        library="networkx",
        node_data=as_columns(map(graph.nodes.__getitem__, nodes), node_keys),
        edge_data=as_columns(records, edge_keys),
        graph_data=dict(graph.graph),
        edge_keys=parallel_keys,
    )


def star(graph: nx.Graph, node: Hashable) -> Star | None:
    """Read one node alone."""
    if node not in graph:
        return None
    incoming = graph.pred if graph.is_directed() else graph.adj
    return Star(graph.nodes[node], list(graph.adj[node]), list(incoming[node]))


def write(table: GraphTable) -> nx.Graph:
    """Build the NetworkX graph that `table` describes."""
    if table.multigraph:
        graph = nx.MultiDiGraph() if table.directed else nx.MultiGraph()
    else:
        graph = nx.DiGraph() if table.directed else nx.Graph()
    graph.graph.update(table.graph_data)
    nodes = table.nodes
    graph.add_nodes_from(
        zip(nodes, as_records(table.node_data, len(nodes)), strict=True)
    )
    fields: list[Any] = [
        map(nodes.__getitem__, table.sources.tolist()),
        map(nodes.__getitem__, table.targets.tolist()),
        as_records(table.edge_data, len(table.sources)),
    ]
    if table.edge_keys is not None:
        fields.insert(2, table.edge_keys)
    graph.add_edges_from(zip(*fields, strict=True))
    return graph


def _lengths(mappings: list[Any]) -> NDArray[np.intp]:
    return np.fromiter(map(len, mappings), np.intp, len(mappings))


def _values(mappings: list[Any]) -> Iterator[Any]:
    return chain.from_iterable(map(methodcaller("values"), mappings))


def _positions(
    labels: Iterator[Any], count: int, nodes: list[Hashable]
) -> NDArray[np.int32]:
    """Return where each of `count` labels stands in `nodes`."""
    n = len(nodes)
    if (
        count > FEW_ENTRIES
        and set(map(type, nodes)) == {int}
        and set(nodes) == set(range(n))
    ):
        # The commonest labels need no hash table.
        position = np.empty(n, np.int32)
        position[np.array(nodes)] = np.arange(n)
        return position[np.fromiter(labels, np.int32, count)]
    index = dict(zip(nodes, range(n), strict=True))
    return np.fromiter(map(index.__getitem__, labels), np.int32, count)
