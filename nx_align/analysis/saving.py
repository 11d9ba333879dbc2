"""Make a graph fit for GraphML, GML, GEXF and igraph, or say why it is not."""

import datetime as dt
import math
import numbers
import re
import unicodedata
from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from nx_align_adapters import GraphTable
from nx_align_adapters.notices import warn
from nx_align_adapters.table import Columns, filled_columns

from ..core.inputs.weights import as_weight
from ..core.values.plain import is_missing

# Some writer takes each of these attributes for a part of its format, or leaves it out.
_GEXF_WORDS = "start", "end", "spells", "viz", "key", "networkx_key"
NODE_WORDS = "id", "label", "pid", "parents", *_GEXF_WORDS
EDGE_WORDS = "id", "source", "target", "type", *_GEXF_WORDS
# NetworkX keeps a GraphML file's default values in these attributes of the graph.
DEFAULTS = "node_default", "edge_default"
GRAPH_WORDS = "id", "directed", "multigraph", "node", "edge", "mode", *DEFAULTS
_WORDS = {*NODE_WORDS, *EDGE_WORDS, *GRAPH_WORDS, "name", "weight"}
# XML cannot hold these characters, or reads them back as others. So they are written as
# Python would escape them.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
# igraph holds all numbers as floats, and writes fifteen digits of them.
LARGEST_INTEGER = 10**15 - 1
# NetworkX reads these texts in a GML file as collections.
_GML_WORDS = "()", "[]", "_networkx_list_start"


def with_defaults(table: GraphTable) -> GraphTable:
    """Give nodes and edges the default values that the graph's GraphML file had."""
    graph_data = dict(table.graph_data)
    parts = dict(table.node_data), dict(table.edge_data)
    counts = len(table), len(table.sources)
    for name, columns, count in zip(DEFAULTS, parts, counts, strict=True):
        if isinstance(graph_data.get(name), dict):
            for key, default in graph_data.pop(name).items():
                values = columns.get(key, [None] * count)
                columns[key] = [default if x is None else x for x in values]
    return replace(table, node_data=parts[0], edge_data=parts[1], graph_data=graph_data)


def savable(table: GraphTable) -> GraphTable:
    """Return the graph with labels from 0 up, and one plain type for each attribute."""
    alone = {key: [value] for key, value in table.graph_data.items()}
    if "name" in alone:  # GEXF has a place for it, which takes only text
        alone["name"] = [_text(table.graph_data["name"])]
    node_data = _plain_columns(table.node_data)
    edge_data = _plain_columns(_with_numeric_weights(table.edge_data))
    if labels := edge_data.get("label"):  # GML and GEXF read these as text
        edge_data["label"] = [x if x is None else str(x) for x in labels]
    if table.library in ("igraph", "graph_tool"):
        node_data, edge_data = _without_gaps(node_data), _without_gaps(edge_data)
    return replace(
        table,
        nodes=list(range(len(table))),
        node_data=node_data,
        edge_data=edge_data,
        graph_data={key: value for key, (value,) in _plain_columns(alone).items()},
        edge_keys=table.edge_keys and _plain_keys(table.edge_keys),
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


def _with_numeric_weights(columns: Columns) -> Columns:
    """Make the weights numbers, as GEXF needs; if they are none, rename them."""
    weights = [
        None if is_missing(x) else as_weight(x) for x in columns.get("weight", ())
    ]
    if {*map(type, _plain_column(weights))} <= {int, float, type(None)}:
        return columns | {"weight": weights}
    name = "weight_"
    while name in columns:
        name += "_"
    return {name if key == "weight" else key: x for key, x in columns.items()}


def _without_gaps(columns: Columns) -> Columns:
    """Fill gaps as igraph's readers do, since its writer would invent None or False."""

    def filled(values: list[Any]) -> list[Any]:
        if None not in values:
            return values
        if {*map(type, values)} & {str, bool}:
            return ["" if x is None else str(x) for x in values]
        return [math.nan if x is None else x for x in values]

    return {key: filled(values) for key, values in columns.items()}


def _plain_keys(keys: list[Hashable]) -> list[Any]:
    """Return edge keys that stay apart, although GraphML reads numerals as integers."""
    if all(type(key) is int and abs(key) < 2**31 for key in keys):
        return keys
    texts = {key: _text(key) for key in keys}
    is_numeral = re.compile(r"[\s\d_+-]*").fullmatch
    if len(set(texts.values())) < len(texts) or any(
        is_numeral(text) and not isinstance(key, int) for key, text in texts.items()
    ):
        texts = {key: _text(repr(key)) for key in keys}
    return [texts[key] for key in keys]


def _plain_columns(columns: Columns) -> Columns:
    plain: Columns = {}
    for key, values in columns.items():
        name = _plain_name(str(key))
        while name != key and (name in columns or name in plain or name in _WORDS):
            name += "_"
        plain[name] = _plain_column(values)
    return filled_columns(plain.items())


def _plain_name(name: str) -> str:
    """Return a name of ASCII letters, digits and underscores, as GML needs."""
    parts = [
        c if c.isascii() and c.isalnum() else f"u{ord(c):04x}" if c.isalnum() else "_"
        for c in unicodedata.normalize("NFKD", name)
        if not unicodedata.combining(c)
    ]
    name = "".join(parts)
    return name if name[:1].isalpha() else f"x{name}"


def _plain_column(values: list[Any]) -> list[Any]:
    """Return booleans, integers, floats or text: the first that holds all `values`."""
    values = [x if isinstance(x, str) or not is_missing(x) else None for x in values]
    kinds = set(map(type, values)) - {type(None)}
    is_long = any(
        isinstance(x, numbers.Integral) and abs(int(x)) > LARGEST_INTEGER
        for x in values
        if not isinstance(x, np.timedelta64)
    )
    for wanted, plain in () if is_long else _SCALARS:
        if all(issubclass(k, wanted) and k is not np.timedelta64 for k in kinds):
            converted = [None if x is None else plain(x) for x in values]
            if converted == values:  # a float would round a fraction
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
            _text(repr(str(x))) if isinstance(x, str) else text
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
    text = repr(text) if text in _GML_WORDS else text
    return _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text)
