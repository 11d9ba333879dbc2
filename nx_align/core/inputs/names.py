"""The keywords that name attributes, for all graphs or for the first and the others."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from nx_align_adapters import GraphTable, entry_count, order, read

from ..typing import Aliases, GraphLike, Names
from ..values.plain import is_missing

__all__ = [
    "SIDE_KEYS",
    "aliases_of",
    "is_property_map",
    "one_name",
    "read_names",
    "refuse_values",
    "renamed",
    "side_keys",
    "type_names",
]

# The attribute that marks a side: NetworkX's, and igraph's.
SIDE_KEYS = "bipartite", "type"


def read_names(names: Names | None) -> Aliases:
    """Return the first graph's attributes, each with its name in the others or None."""
    if isinstance(names, Mapping):
        return {key: alias if _is_name(alias) else None for key, alias in names.items()}
    if isinstance(names, set | frozenset):
        names = sorted(names, key=repr)  # hash order would differ between runs
    if isinstance(names, str):
        names = [names]
    return {} if names is None else dict.fromkeys(names)


def type_names(given: Any) -> list[Hashable]:
    """Return the first graph's attributes that make up a type."""
    names = given if isinstance(given, list | Mapping) else [given]
    return [name for name in dict.fromkeys(names) if name is not None]


def one_name(keyword: str, given: Any) -> Hashable:
    """Return the first graph's name for a `keyword` that takes one attribute."""
    if isinstance(given, Mapping) and len(given) == 1:
        return next(iter(given))
    if callable(given) or not isinstance(given, Hashable):
        raise TypeError(
            f"{keyword} must be an attribute's name, {{its name in G1: its name in G2}}"
            f" or None, not {given!r:.60}"
        )
    return given


def aliases_of(*given: Any) -> dict[Hashable, Hashable]:
    """Return the other names that some arguments give to the first graph's."""
    named = (read_names(each) for each in given if isinstance(each, Mapping))
    return {a: b for each in named for a, b in each.items() if b is not None}


def renamed(
    table: GraphTable, nodes: Mapping[Any, Any], edges: Mapping[Any, Any]
) -> GraphTable:
    """Return a later graph with its attributes under the first graph's names too."""
    if not (nodes or edges):
        return table
    node_data, edge_data = (
        data | {name: data[alias] for name, alias in aliases.items() if alias in data}
        for data, aliases in ((table.node_data, nodes), (table.edge_data, edges))
    )
    return replace(table, node_data=node_data, edge_data=edge_data)


def side_keys(table: GraphTable) -> tuple[str, ...]:
    """Return the attributes that may mark the sides of a bipartite graph."""
    return SIDE_KEYS[:1] if table.library == "networkx" else SIDE_KEYS


def refuse_values(graph: GraphLike, **keywords: Any) -> None:
    """Raise if a keyword holds a value for each node or edge, as igraph's would."""
    for keyword, given in keywords.items():
        holds_values = is_property_map(given)
        item = "node" if "node" in keyword else "edge"
        if isinstance(given, list | np.ndarray) and _may_cover(graph, item, len(given)):
            table = read(graph)
            count = len(table.nodes if item == "node" else table.sources)
            known = getattr(table, f"{item}_data")
            holds_values = len(given) == count and not any(
                _is_name(value) and value in known for value in given
            )
        if holds_values:
            raise TypeError(
                f"{keyword} takes the name of an attribute, not its values: pass "
                f'{keyword}="x" in place of g.vs["x"], g.es["x"] or a property map'
            )


def is_property_map(value: Any) -> bool:
    """Return whether `value` is graph-tool's way to hold an attribute."""
    return type(value).__name__.endswith("PropertyMap")


def _may_cover(graph: GraphLike, item: str, count: int) -> bool:
    """Return whether there can be so many nodes or edges, without reading them."""
    if item == "node":
        return 1 < count == order(graph)
    return 1 < count >= entry_count(graph) // 2


def _is_name(value: Any) -> bool:
    try:
        hash(value)  # a tuple is `Hashable` whatever it holds
    except TypeError:
        return False
    return not is_missing(value)
