"""Make a graph fit for GraphML, GML, GEXF and igraph, or say why it is not."""

import datetime as dt
import numbers
import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from nx_align_adapters import GraphTable
from nx_align_adapters.notices import warn
from nx_align_adapters.table import Columns, filled_columns

from ..core.inputs.values import is_missing

# Some writer takes each of these attributes for a part of its format, or leaves it out.
_GEXF_WORDS = "start", "end", "spells", "viz"
NODE_WORDS = "id", "label", "pid", "parents", *_GEXF_WORDS
EDGE_WORDS = "id", "key", "source", "target", "type", *_GEXF_WORDS
# XML cannot hold these characters, so they are written as Python would escape them.
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
# NetworkX keeps a GraphML file's default values in these attributes of the graph.
DEFAULTS = "node_default", "edge_default"


def savable(table: GraphTable) -> GraphTable:
    """Return the graph with labels from 0 up, and one plain type for each attribute."""
    alone = {k: [v] for k, v in table.graph_data.items() if k not in DEFAULTS}
    return replace(
        table,
        nodes=list(range(len(table))),
        node_data=_plain_columns(table.node_data),
        edge_data=_plain_columns(table.edge_data),
        graph_data={k: v for k, v in table.graph_data.items() if k in DEFAULTS}
        | {k: v for k, (v,) in _plain_columns(alone).items()},
        edge_keys=table.edge_keys and _plain_column(table.edge_keys),
    )


def warn_of_collisions(table: GraphTable) -> None:
    """Warn if a file would make one node of two."""
    remedy = "so a file may make them one node; to save it, merge with relabel=True"
    if len(set(map(type, table.nodes))) > 1 and (both := _alike(table.nodes)):
        warn(f"the merged graph has the labels {both[0]!r} and {both[1]!r}, {remedy}")
    elif ids := table.node_data.get("id"):
        written = [
            u if own is None else own for u, own in zip(table.nodes, ids, strict=True)
        ]
        if table.library == "networkx" and (both := _alike(written)):
            warn(f"two nodes of the merged graph have the 'id' {both[0]!r}, {remedy}")


def _alike(values: list[Any]) -> list[Any]:
    """Return some values that are written as the same text, if any are."""
    for text, count in Counter(map(str, values)).most_common(1):
        if count > 1:
            return [value for value in values if str(value) == text]
    return []


def _plain_columns(columns: Columns) -> Columns:
    plain: Columns = {}
    for key, values in columns.items():
        name = str(key)
        while name != key and (name in columns or name in plain):
            name += "_"
        plain[name] = _plain_column(values)
    return filled_columns(plain.items())


def _plain_column(values: list[Any]) -> list[Any]:
    """Return booleans, integers, floats or text: the first that holds all `values`."""
    values = [x if isinstance(x, str) or not is_missing(x) else None for x in values]
    kinds = set(map(type, values)) - {type(None)}
    for wanted, plain in _SCALARS:
        if all(issubclass(k, wanted) and k is not np.timedelta64 for k in kinds):
            converted = [None if x is None else plain(x) for x in values]
            if converted == values:  # a float would round a long integer
                return converted
    texts = {x for x in values if isinstance(x, str)}
    written = [x if x is None else _text(x) for x in values]
    # Quotes tell the text "3" from the number.
    if any(
        text in texts
        for text, x in zip(written, values, strict=True)
        if not isinstance(x, str)
    ):
        return [
            repr(str(x)) if isinstance(x, str) else text
            for text, x in zip(written, values, strict=True)
        ]
    return written


_SCALARS: tuple[tuple[Any, Any], ...] = (
    (bool | np.bool_, bool),
    (numbers.Integral, int),
    (numbers.Real, float),
)


def _text(value: Hashable) -> str:
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    if isinstance(value, set | frozenset):
        return str(sorted(value, key=str))
    text = str(value.tolist() if isinstance(value, np.ndarray) else value)
    return _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text)
