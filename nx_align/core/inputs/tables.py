"""Read pairs and priors from pandas, which is imported only to make a table."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from nx_align_adapters.notices import warn
from nx_align_adapters.optional import require

from ..typing import Ints, Node
from ..values.plain import is_missing
from .hints import spelling_hint

__all__ = ["frame_axes", "frame_of", "is_pandas", "listed_scores", "table_pairs"]

Positions = Mapping[Node, int]


def is_pandas(value: Any) -> bool:
    """Return whether `value` is a Series or a DataFrame."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def frame_of(columns: Mapping[Any, Sequence[Any]]) -> Any:
    """Return a DataFrame in which no label is converted to another's type."""
    pandas = require("pandas")

    def column(values: Sequence[Any]) -> Any:
        mixed = not isinstance(values, np.ndarray) and len(set(map(type, values))) > 1
        return pandas.Series(values, dtype=object if mixed else None)

    return pandas.DataFrame({name: column(values) for name, values in columns.items()})


def table_pairs(
    table: Any, argument: str, second: Positions, several: bool
) -> list[Any]:
    """Return the pairs of a Series or a DataFrame, which may have gaps.

    A Series whose index only numbers its rows may hold a pair in each. But where a node
    may have `several` partners, a list names those, as it does in a dict.
    """
    if table.ndim == 1:
        values, kinds = table.tolist(), tuple if several else tuple | list | np.ndarray
        if (
            table.index.name is None
            and table.index.dtype.kind == "i"
            and all(isinstance(v, kinds) and len(v) == 2 for v in values)
            and not all(isinstance(v, tuple) and v in second for v in values)
        ):
            return values
        ends = [table.index.tolist(), values]
    elif {"G1", "G2"} <= set(table.columns):
        ends = [table["G1"].tolist(), table["G2"].tolist()]
    elif table.shape[1] == 2:
        ends = _columns(table)
    else:
        raise ValueError(
            f"{argument} must have two columns, or the columns G1 and G2, but has "
            f"{list(table.columns)}"
        )
    return list(zip(*ends, strict=True))


def listed_scores(
    table: Any, first: Positions, second: Positions
) -> list[tuple[Any, Any]] | None:
    """Return the pair and the score of each row of a prior; None if it is a matrix."""
    if table.ndim == 1:
        return list(table.dropna().items())
    if table.shape[1] != 3:
        return None
    if (columns := list(table.columns)).count("G1") == columns.count("G2") == 1:
        table = table[["G1", "G2", *(c for c in columns if c not in ("G1", "G2"))]]
    elif table.shape == (len(first), len(second)) or (
        sum(c in first or c in second for c in columns) > 1  # one may be pandas' 0
        and not _is_default(table.columns)
    ):
        return None
    rows = zip(*_columns(table), strict=True)
    return [((u, v), score) for u, v, score in rows if not is_missing(score)]


def frame_axes(
    frame: Any, first: Positions, second: Positions
) -> tuple[Any, Ints, Ints]:
    """Return the frame as G1 by G2, and the node of each row and column, or -1."""
    if not (
        _has_nodes(frame.index, first) or _has_nodes(frame.columns, second)
    ) and all(map(_has_nodes, frame.axes, (second, first))):
        frame = frame if all(map(_is_default, frame.axes)) else frame.T
    axes = list(zip(frame.axes, (first, second), strict=True))
    by_position = all(_is_default(a) or not _has_nodes(a, nodes) for a, nodes in axes)
    if by_position and all(label in nodes for a, nodes in axes for label in a):
        by_position = frame.shape == (len(first), len(second))
        if by_position and any(nodes[k] != k for a, nodes in axes for k in a):
            warn(
                "the rows and columns of prior count from 0, as pandas' defaults do, "
                "and are read by position; but they are also the labels of nodes, in "
                "another order. Pass prior.to_numpy() if you mean positions, and "
                "prior.stack() if you mean labels"
            )
    rows = _axis(frame.index, first, by_position, "rows", "G1")
    return frame, rows, _axis(frame.columns, second, by_position, "columns", "G2")


def _axis(
    axis: Any, nodes: Positions, by_position: bool, kind: str, graph: str
) -> Ints:
    places = np.array([nodes.get(label, -1) for label in axis], np.int32)
    strangers = axis[places < 0].tolist()
    fits = len(axis) == len(nodes)
    is_named = strangers and not _is_default(axis)
    hint = spelling_hint(strangers[0], nodes) if is_named else ""
    if fits and by_position and not hint:
        return np.arange(len(axis), dtype=np.int32)
    counts = axis.dtype.kind in "iu" and (np.diff(axis) == 1).all()
    if fits and (
        axis.has_duplicates or len(strangers) == len(axis) or (strangers and counts)
    ):
        warn(
            f"the {kind} of prior are read by position, since their labels are not "
            f"those of {graph}, once each; label them with its nodes{hint}"
        )
        return np.arange(len(axis), dtype=np.int32)
    if by_position or axis.has_duplicates or len(strangers) == len(axis) > 0:
        raise ValueError(
            f"the {len(axis)} {kind} of prior must be labelled with distinct nodes of "
            f"{graph}, or be as many as its {len(nodes)} nodes; of a table of hits, "
            f"pass three columns: both nodes and the score{hint}"
        )
    if fits and _is_default(axis) and (np.diff(places) < 0).any():
        warn(
            f"the {kind} of prior have pandas' default labels, and are read as those "
            f"nodes of {graph}, not in its order; label them, or pass prior.to_numpy()"
        )
    if strangers:
        warn(
            f"{len(strangers)} {kind} of prior, such as {strangers[0]!r}, are no nodes "
            f"of {graph} and are left out; correct their labels, or drop them"
        )
    return places


def _columns(frame: Any) -> list[list[Any]]:
    """Read column by column, since a row has one type for all."""
    return [frame.iloc[:, k].tolist() for k in range(frame.shape[1])]


def _is_default(axis: Any) -> bool:
    is_range = type(axis).__name__ == "RangeIndex"
    return is_range and axis.name is None and (axis.start, axis.step) == (0, 1)


def _has_nodes(axis: Any, *graphs: Positions) -> bool:
    return any(label in nodes for nodes in graphs for label in axis)
