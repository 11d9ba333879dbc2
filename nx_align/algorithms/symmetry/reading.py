"""One graph, with labels that follow from the values of its types alone."""

import numbers
from collections.abc import Hashable
from decimal import Decimal
from typing import Any

import numpy as np

from nx_align_adapters import GraphTable

from ...core.typing import GraphLike, Ints
from ...exact.labelled import Bundles, Labelled
from ...exact.pair import joined
from ...exact.reading import Types, read_tables, type_columns


def read_labelled(
    G: GraphLike, node_type: Types, edge_type: Types
) -> tuple[GraphTable, Labelled, Hashable]:
    """Return a graph, the same with labels, and what each label stands for."""
    tables = read_tables({"G": G}, node_type, edge_type)
    nodes, node_values = _ranked(tables, "node", node_type)
    edges, edge_values = _ranked(tables, "edge", edge_type)
    bundles = Bundles(len(edge_values))
    graph = bundles.labelled(tables["G"], nodes, edges)
    return tables["G"], graph, (node_values, edge_values, bundles.several)


def _ranked(
    tables: dict[str, GraphTable], item: str, names: Types
) -> tuple[Ints, tuple[Hashable, ...]]:
    """Return the rank of each item's values among the distinct ones, and those."""
    columns, vocabularies = [], []
    for (codes,), values in type_columns(tables, item, names):
        order = sorted(range(len(values)), key=lambda k: _sort_key(values[k]))
        columns.append(np.argsort(order)[codes] if len(order) > 1 else codes)
        vocabularies.append([values[k] for k in order])
    if len(columns) == 1:
        return columns[0], tuple(vocabularies[0])
    (ranks,) = joined(*([each] for each in columns))
    examples = np.unique(ranks, return_index=True)[1]
    return ranks, tuple(
        tuple(values[k[i]] for k, values in zip(columns, vocabularies, strict=True))
        for i in examples.tolist()
    )


def _sort_key(value: Any) -> tuple[int, Any]:
    """Order values of any types, so that equal ones such as 1 and 1.0 come alike."""
    if value is None:
        return 0, 0
    if isinstance(value, str):
        return 1, str.__str__(value)
    if isinstance(value, numbers.Real | Decimal | np.bool_):
        return 2, value
    if isinstance(value, tuple):
        return 3, list(map(_sort_key, value))
    if isinstance(value, frozenset):
        return 4, sorted(map(_sort_key, value))
    return 5, (hash(value), repr(value))
