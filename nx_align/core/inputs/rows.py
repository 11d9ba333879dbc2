"""Arguments that speak of several graphs: rows of nodes, and entries for pairs."""

import numbers
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from nx_align_adapters import order
from nx_align_adapters.notices import collected_warnings, warn

from ..numerics.groups import group_sizes
from ..sparse import one_hot
from ..typing import GraphLike, Ints, Rows
from ..values.plain import is_missing
from .labels import Labels
from .tables import is_pandas

__all__ = ["graph_position", "named_graphs", "read_by_pair", "read_rows"]


def named_graphs(graphs: Iterable[GraphLike]) -> dict[str, GraphLike]:
    """Return each of `graphs` under the name that messages give it."""
    if isinstance(graphs, Mapping):
        raise TypeError("graphs must be a list, not a dict; pass its values()")
    if not isinstance(graphs, Iterable) or _is_graph(graphs):
        raise TypeError(f"graphs must be a list of graphs, not {type(graphs).__name__}")
    if not (named := {f"graphs[{i}]": G for i, G in enumerate(graphs)}):
        raise ValueError("graphs is empty; pass at least one graph")
    return named


def graph_position(index: Any, count: int) -> int:
    """Return the position that `index` means among `count` graphs."""
    if not isinstance(index, numbers.Integral):
        raise TypeError(f"a graph is named by its position, not by {index!r}")
    if not -count <= int(index) < count:
        raise IndexError(f"there is no graphs[{index}], since there are {count}")
    return int(index) % count


def read_rows(rows: Rows, argument: str, labels: Sequence[Labels]) -> Ints:
    """Return for the nodes of each graph in turn the number of their thing, or -1.

    Rows that share a node name the same thing.
    """
    listed = _listed(rows, argument, len(labels))
    blocks = []
    for i, graph in enumerate(labels):
        filled = [r for r, row in enumerate(listed) if not _is_gap(row[i], graph)]
        nodes = np.full(len(listed), -1)
        nodes[filled] = graph.positions((listed[r][i] for r in filled), argument)
        blocks.append(one_hot(nodes, len(graph)))
    members = sp.hstack(blocks, "csr")
    things = connected_components(members.T @ members, directed=False)[1]
    things[group_sizes(things) < 2] = -1
    starts = np.cumsum([0, *map(len, labels)])
    for graph, own in zip(labels, np.split(things, starts[1:-1]), strict=True):
        for thing in np.flatnonzero(np.bincount(own[own >= 0]) > 1)[:1]:
            u, v = graph.named(np.flatnonzero(own == thing)[:2])
            raise ValueError(
                f"{argument} puts both {u!r} and {v!r} of {graph.graph} in one group, "
                "by rows that share a node"
            )
    return things


def read_by_pair(
    entries: Mapping[tuple[int, int], Any],
    argument: str,
    labels: Sequence[Labels],
    read: Callable[[Any, Labels, Labels], sp.csr_array],
) -> Iterator[tuple[int, int, sp.csr_array]]:
    """Yield the graphs of each entry, and what a reader for G1 and G2 makes of it."""
    form = f"{argument} must be a dict whose keys are pairs (i, j) of different graphs"
    if not isinstance(entries, Mapping):
        raise TypeError(f"{form}, not {type(entries).__name__}")
    for key, entry in entries.items():
        positions = range(-len(labels), len(labels))
        if not (isinstance(key, tuple) and len(key) == 2 and {*key} <= {*positions}):
            raise ValueError(f"{form}, by position, but has the key {key!r}")
        i, j = (graph_position(index, len(labels)) for index in key)
        if i == j:
            raise ValueError(f"{form}, but has the key {key!r}")
        try:
            with collected_warnings() as messages:
                matrix = read(entry, labels[i], labels[j])
        except (TypeError, ValueError, nx.NodeNotFound) as error:
            raise type(error)(_reworded(str(error), argument, i, j)) from None
        for message in messages:
            warn(_reworded(str(message), argument, i, j))
        yield i, j, matrix


def _reworded(message: str, argument: str, i: int, j: int) -> str:
    """Put the caller's names in a message about G1 and G2."""
    names = {"G1": f"graphs[{i}]", "G2": f"graphs[{j}]"}
    names[argument] = f"{argument}[{i}, {j}]"
    pattern = rf"(?<!['\"])\b({'|'.join(names)})\b"
    return re.sub(pattern, lambda match: names[match[1]], message)


def _is_graph(value: Any) -> bool:
    try:
        order(value)
    except (TypeError, ValueError):
        return False
    return not isinstance(value, np.ndarray) or value.ndim == 2


def _is_gap(value: Any, graph: Labels) -> bool:
    return value is None or (is_missing(value) and value not in graph.position)


def _listed(rows: Any, argument: str, count: int) -> list[Any]:
    form = f"{argument} must be rows with a node or None for each of the {count} graphs"
    if is_pandas(rows) and rows.ndim == 2:
        table = rows.drop(columns="confidence", errors="ignore")
        # A CSV file turns the positions into strings.
        names, positions = list(map(str, table.columns)), list(map(str, range(count)))
        if len(set(names) & set(positions)) == len(names):
            table = table.set_axis(names, axis=1).reindex(columns=positions)
        elif len(names) != count:
            raise ValueError(f"{form}, but has the columns {list(table.columns)}")
        rows = table.itertuples(index=False, name=None)
    if isinstance(rows, Mapping | str) or not isinstance(rows, Iterable):
        raise TypeError(f"{form}, not {type(rows).__name__}")
    listed = list(rows)
    for row in listed:
        if not isinstance(row, tuple | list | np.ndarray) or len(row) != count:
            raise ValueError(f"{form}, but holds {row!r}")
    return listed
