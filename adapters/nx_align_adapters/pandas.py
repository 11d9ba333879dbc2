"""Tables of nodes and of edges. A blank cell is an attribute that is unset."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np

from .sheet import Sheet
from .table import GraphTable, filled_columns

__all__ = ["read_frames"]


def read_frames(
    nodes: Any,
    edges: Any,
    node_id: Hashable,
    ends: tuple[Hashable, Hashable],
    directed: bool,
) -> GraphTable:
    """Read two tables, either of which may be None."""
    if nodes is None and edges is None:
        raise TypeError("pass a table of nodes, a table of edges, or both")
    for keyword, name in zip(
        ("node_id", "source", "target"), (node_id, *ends), strict=True
    ):
        if not isinstance(name, Hashable):
            raise TypeError(f"{keyword} must name one column, not {name!r}")
    if nodes is not None:
        nodes = Sheet(nodes, "nodes", ["id" if node_id is None else node_id])
    named: list[list[Any]] = [[], []]
    if edges is not None:
        edges = Sheet(edges, "edges", ends)
        named = [edges.pop_ids(ends[0], "source"), edges.pop_ids(ends[1], "target")]
    elif all(nodes.find(end) is not None for end in ends):
        raise ValueError(
            f"nodes has the columns {ends}, as edges do; pass it as edges="
        )
    mentioned = dict.fromkeys(u for both in zip(*named, strict=True) for u in both)
    if nodes is None:
        labels, origin = list(mentioned), ""
        _refuse_look_alikes(labels)
    else:
        labels, origin = _labels(nodes, node_id, set(mentioned))

    position = {label: i for i, label in enumerate(labels)}
    for column, ids in zip(ends, named, strict=True):
        if unknown := [k for k, u in enumerate(ids) if u not in position]:
            node = ids[unknown[0]]
            alike = [
                f"; did you mean {u!r}?" for u in labels if _text(u) == _text(node)
            ]
            raise ValueError(
                f"row {edges.index[unknown[0]]!r} of edges has the {column} "
                f"{node!r}, which is not in {origin} of nodes; in all, {len(unknown)} "
                f"of its {len(ids)} rows have such a {column}{''.join(alike[:1])}"
            )
    sources, targets = np.array([[position[u] for u in ids] for ids in named], np.int32)
    pairs = np.array([sources, targets], np.int64)
    pairs = pairs if directed else np.sort(pairs, axis=0)
    return GraphTable(
        labels,
        sources,
        targets,
        directed,
        len(np.unique(pairs[0] * len(labels) + pairs[1])) < len(sources),
        "networkx",
        {} if nodes is None else filled_columns(nodes.columns.items()),
        {} if edges is None else filled_columns(edges.columns.items()),
    )


def _text(label: Any) -> str:
    """Return what ids share that differ only by how a file was typed or read."""
    return str(label).casefold().removesuffix(".0").lstrip("0")


def _refuse_look_alikes(labels: list[Any]) -> None:
    """Raise if one column of ends was read as numbers, and the other as text."""
    texts = {_text(u): u for u in labels if isinstance(u, str)}
    for u in labels if texts else ():
        if not isinstance(u, str) and _text(u) in texts:
            raise ValueError(
                f"edges names both {u!r} and {texts[_text(u)]!r}; give both columns "
                "one type, as with pd.read_csv(..., dtype=str)"
            )


def _labels(nodes: Sheet, column: Hashable, ends: set[Any]) -> tuple[list[Any], str]:
    """Return the ids of the nodes, and where they are from."""
    if column is None and nodes.is_numbered:
        spelt = (key for key in ("id", "Id", "ID") if key in nodes.columns)
        column = next(spelt, None) or nodes.find("id")
    if column is None or (column == nodes.index_name and column not in nodes.columns):
        labels, origin = nodes.index_ids(), "the index"
        if nodes.is_numbered:
            _refuse_other_ids(nodes, ends)
            origin = "the index (name a column of ids as node_id=)"
    else:
        labels, origin = nodes.pop_ids(column, "node_id"), f"the column {column!r}"
    for label, count in Counter(labels).most_common(1):
        if count > 1:
            raise ValueError(
                f"the id {label!r} is repeated {count} times in {origin} of nodes"
            )
    return labels, origin


def _refuse_other_ids(nodes: Sheet, ends: set[Any]) -> None:
    """Raise if the `ends` of the edges could mean a column rather than the index.

    Such a column is mostly distinct, and has most of the ends, in other rows.
    """
    wanted, rows = set(map(_text, ends)), list(map(_text, nodes.index))
    for key, cells in nodes.columns.items() if ends else ():
        if not all(isinstance(x, str | int | float | None) for x in cells):
            continue
        texts = list(map(_text, cells))
        distinct = set(texts)
        has_ends = 2 * len(wanted & distinct) >= len(wanted)
        if has_ends and 2 * len(distinct) > len(texts) and texts != rows:
            raise ValueError(
                f"the edges seem to name the values in the column {key!r} of nodes, "
                f"and not its row numbers; pass node_id={key!r} or, if they do mean "
                'the index, nodes.rename_axis("id")'
            )
