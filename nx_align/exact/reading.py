"""The keywords that all exact functions share: types, functions and seeds."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from nx_align_adapters import GraphTable, networkx, read
from nx_align_adapters.notices import warn
from nx_align_adapters.table import as_records

from ..core.attributes import encode_types
from ..core.inputs.labels import Labels, read_seeds
from ..core.inputs.names import aliases_of, refuse_values, renamed, type_names
from ..core.inputs.reading import common_direction
from ..core.runtime.limits import naming
from ..core.typing import GraphLike, Ints, Pairs
from .classes import Arguments, Data, Match
from .pair import Question, joined

Types = Hashable | list[Hashable] | None


class Typed(NamedTuple):
    """Graphs, the types of their nodes and of their edges, and a matching of seeds.

    A pair of seeds has a type of its own, and so has a node that is to have no partner.
    """

    tables: list[GraphTable]
    labels: list[Labels]
    nodes: list[Ints]
    edges: list[Ints]
    seeds: Ints

    def require_seeds(self, groups: list[Ints]) -> None:
        """Raise unless each pair of seeds is of one of these `groups`."""
        rows = np.flatnonzero(self.seeds >= 0)
        for u in rows[groups[0][rows] != groups[1][self.seeds[rows]]][:1]:
            pair = self.labels[0].nodes[u], self.labels[1].nodes[self.seeds[u]]
            raise ValueError(f"seeds holds the pair {pair!r}, whose nodes do not match")


def read_tables(
    given: Mapping[str, GraphLike],
    node_type: Types,
    edge_type: Types,
    whole: bool = False,
) -> dict[str, GraphTable]:
    """Read the named graphs with their types or, if `whole`, with all attributes."""
    aliases, tables = (
        (aliases_of(node_type), aliases_of(edge_type)),
        dict[str, GraphTable](),
    )
    for name, graph in given.items():
        refuse_values(graph, node_type=node_type, edge_type=edge_type)
        keys = (
            [*type_names(node_type), *aliases[0].values()],
            [*type_names(edge_type), *aliases[1].values()],
        )
        with naming(name):
            is_whole = whole and not networkx.accepts(graph)  # which has its own dicts
            table = read(graph) if is_whole else read(graph, *keys)
        tables[name] = renamed(table, *aliases) if tables else table
    if common_direction(tables):
        tables = {name: table.both_ways() for name, table in tables.items()}
    return tables


def read_typed(
    tables: dict[str, GraphTable],
    node_type: Types,
    edge_type: Types,
    seeds: Pairs | None,
) -> Typed:
    """Read the types of two graphs, each one attribute, a list of them, or None."""
    nodes, edges = (
        joined(*(codes for codes, _ in type_columns(tables, item, names)))
        for item, names in (("node", node_type), ("edge", edge_type))
    )
    labels = [Labels(name, table.nodes) for name, table in tables.items()]
    matching: Ints = np.full(len(labels[0]), -1, np.int32)
    if seeds is not None:
        matching, alone = read_seeds(seeds, *labels)
        marks: list[Ints] = [1 * alone[0], 2 * alone[1]]
        rows = np.flatnonzero(matching >= 0)
        marks[0][rows] = marks[1][matching[rows]] = 3 + rows
        nodes = joined(nodes, marks)
    return Typed(list(tables.values()), labels, nodes, edges, matching)


def read_question(
    given: Mapping[str, GraphLike], keywords: Mapping[str, Any]
) -> tuple[Typed, Question]:
    """Read two graphs by the five `keywords`."""
    node_match, edge_match = (
        read_function(name, keywords[name]) for name in ("node_match", "edge_match")
    )
    types = keywords["node_type"], keywords["edge_type"]
    tables = read_tables(given, *types, whole=bool(node_match or edge_match))
    typed = read_typed(tables, *types, keywords["seeds"])
    both = given.values(), typed.tables
    return typed, Question(
        typed.tables,
        Arguments.of(typed.nodes, node_match, map(node_records, *both)),
        Arguments.of(typed.edges, edge_match, map(edge_records, *both)),
    )


def read_function(name: str, function: Any) -> Match:
    """Return an argument that must be a function or None."""
    if function is not None and not callable(function):
        other = name.replace("match", "type")
        hint = f"; the name of an attribute goes in {other}" * (other != name)
        raise TypeError(f"{name} must be a function or None, not {function!r}{hint}")
    return function


def node_records(graph: GraphLike, table: GraphTable) -> Iterator[Data]:
    """Return each node's attributes, in the order of the `table` of a graph."""
    if networkx.accepts(graph):
        return map(itemgetter(1), graph.nodes(data=True))
    return as_records(table.node_data, len(table))


def edge_records(graph: GraphLike, table: GraphTable) -> Iterator[Data]:
    """Return each edge's attributes, in the order of the `table` of a graph."""
    if not networkx.accepts(graph):
        return as_records(table.edge_data, len(table.sources))
    rows, nodes = dict(graph.adjacency()), table.nodes
    ends = zip(table.sources.tolist(), table.targets.tolist(), strict=True)
    found = (rows[nodes[u]][nodes[v]] for u, v in ends)
    if table.edge_keys is None:
        return found
    return (bundle[key] for bundle, key in zip(found, table.edge_keys, strict=True))


def type_columns(
    tables: dict[str, GraphTable], item: str, names: Types
) -> Iterator[tuple[list[Ints], Sequence[Hashable]]]:
    """Yield for each attribute the codes of each graph's items, and their values."""
    counts = [len(t.nodes if item == "node" else t.sources) for t in tables.values()]
    if names is None or not (keys := type_names(names)):
        yield [np.zeros(count, np.int32) for count in counts], [None]
        return
    for key in keys:
        given = [getattr(t, f"{item}_data").get(key) for t in tables.values()]
        both = list(zip(given, counts, strict=True))
        if lacking := [
            name for name, (x, n) in zip(tables, both, strict=True) if n and not x
        ]:
            fault = f"no {item} of {' or '.join(lacking)} has the attribute {key!r}"
            if not any(given):
                raise ValueError(fault)
            warn(f"{fault}, so none fits one that has it; check the name")
        yield encode_types(key, *(column or [None] * count for column, count in both))
