"""graph-tool graphs and views. Labels are the ``name`` property, else indices.

``igraph.Graph.from_graph_tool`` fails on filtered views, and returns vector values
that point into graph-tool's memory and crash when they outlive it. So the values are
copied out here, and the result is what the igraph adapter would give for that graph.
"""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from .names import labels_by_name, text_key, with_names
from .optional import require
from .table import Columns, GraphTable, Keys, filled_columns

__all__ = ["accepts", "entry_count", "order", "read", "write"]


def accepts(graph: Any) -> bool:
    """Return whether `graph` is a graph-tool graph, without importing graph-tool."""
    graph_tool = sys.modules.get("graph_tool")
    return graph_tool is not None and isinstance(graph, graph_tool.Graph)


def order(graph: Any) -> int:
    """Return the number of nodes."""
    return graph.num_vertices()


def entry_count(graph: Any) -> int:
    """Return the number of entries of the adjacency matrix, or nearly so."""
    return graph.num_edges() * (1 if graph.is_directed() else 2)


def read(graph: Any, node_keys: Keys, edge_keys: Keys) -> GraphTable:
    """Read the visible nodes and edges; a view's nodes keep their indices as labels."""
    vertices = graph.get_vertices()
    edges = graph.get_edges([graph.edge_index]).reshape(-1, 3)
    by_index = np.argsort(edges[:, 2])
    sources, targets = np.searchsorted(vertices, edges[by_index, :2]).astype(np.int32).T
    ends = (
        np.c_[sources, targets]
        if graph.is_directed()
        else np.sort(np.c_[sources, targets])
    )

    def columns(
        properties: Any, keys: Keys, items: Iterable[Any], rows: Any
    ) -> Columns:
        wanted = [key for key in properties.keys() if keys is None or key in keys]  # noqa: SIM118
        descriptors = list(items) if wanted else []
        return filled_columns(
            (
                key,
                [
                    _copied(properties[key][descriptors[i]], properties[key])
                    for i in rows
                ],
            )
            for key in wanted
        )

    everyone = range(len(vertices))
    names = columns(graph.vp, ["name"], graph.vertices(), everyone).get("name")
    return GraphTable(
        labels_by_name(names, vertices.tolist(), "graph-tool"),
        sources.copy(),
        targets.copy(),
        directed=graph.is_directed(),
        multigraph=len(np.unique(ends, axis=0)) < len(ends),
        library="graph_tool",
        node_data=columns(graph.vp, node_keys, graph.vertices(), everyone),
        edge_data=columns(graph.ep, edge_keys, graph.edges(), by_index.tolist()),
        graph_data={
            key: _copied(value[graph], value)
            for key, value in dict(graph.gp.items()).items()
        },
    )


def write(table: GraphTable) -> Any:
    """Build the graph-tool graph that `table` describes."""
    graph = require("graph_tool").Graph(directed=table.directed)
    graph.add_vertex(len(table))
    graph.add_edge_list(np.c_[table.sources, table.targets].astype(np.int64))
    edges = sorted(graph.edges(), key=graph.edge_index.__getitem__)
    for kind, items, columns in (
        ("v", list(graph.vertices()), with_names(table)),
        ("e", edges, table.edge_data),
        ("g", [graph], {key: [value] for key, value in table.graph_data.items()}),
    ):
        for key, values in columns.items():
            stored = graph.new_property(kind, _value_type(values))
            for item, value in zip(items, values, strict=True):
                stored[item] = value
            graph.properties[kind, text_key(key, "graph-tool")] = stored
    return graph


def _copied(value: Any, stored: Any) -> Any:
    kind = stored.value_type()
    if kind.startswith("vector"):
        return list(value)
    return bool(value) if kind == "bool" else value


def _value_type(values: list[Any]) -> str:
    """Return the property type that holds all `values` as they are."""
    kinds = set(map(type, values))
    if kinds == {list}:
        inner = _value_type([item for value in values for item in value])
        return (
            f"vector<{inner}>" if inner in ("int64_t", "double", "string") else "object"
        )
    if kinds == {bool}:
        return "bool"
    if kinds == {int} and max(map(abs, values)) < 2**63:
        return "int64_t"
    if all(issubclass(kind, float) for kind in kinds):
        return "double"
    return "string" if kinds == {str} else "object"
