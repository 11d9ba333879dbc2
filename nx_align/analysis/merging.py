"""One graph from two aligned ones."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from nx_align_adapters import GraphTable, write
from nx_align_adapters.table import Columns, filled_columns

from ..core.typing import GraphLike, Ints
from ..core.union import has_named_keys
from ..core.values.equality import differing
from ..core.values.plain import is_missing
from .aligned import Aligned, taken
from .saving import (
    EDGE_WORDS,
    GRAPH_WORDS,
    NODE_WORDS,
    savable,
    warn_of_collisions,
    with_defaults,
)

__all__ = ["merge"]

ORIGIN, LABEL1, LABEL2 = "origin", "label_G1", "label_G2"
CONFIDENCE = "confidence"


def merge(
    G1: GraphLike, G2: GraphLike, alignment: Mapping[Any, Any], *, relabel: bool = False
) -> Any:
    """Return the union of two graphs, with each matched pair as one node.

    Parameters
    ----------
    G1, G2 : graph or array
        Both directed, or neither. They are not changed.
    alignment : mapping
        From nodes of `G1` to nodes of `G2`, one-to-one. Nodes that `align` finds
        unlikely to have a counterpart stay apart. To merge only the sure pairs, pass
        ``found.confident(0.9)``; to merge all, ``dict(found)``.
    relabel : bool
        Whether to make the graph fit for a file; see the Notes.

    Returns
    -------
    graph
        A new graph of `G1`'s library, or of NetworkX if `G1` is an array.

    Warns
    -----
    UserWarning
        If a file would not tell two nodes apart, as with the labels 3 and "3", or if
        `alignment` seems to have been made for other graphs, or reached its timeout.

    Notes
    -----
    *Labels.* Nodes of `G1` keep theirs. An unmatched node of `G2` does too, unless `G1`
    has that label; then it gets the text ``f"{label}_G2"``. If `G1` has no labels but
    its indices, as in igraph without names, the new nodes get the next indices.
    Beside igraph's or graph-tool's names that are text, new labels become text too.

    *Origin.* Each node and edge has the attribute ``origin``: "G1", "G2" or "both".
    Nodes also have ``label_G1`` and ``label_G2``, their labels in the graphs that had
    them. If the inputs use one of these three names, that attribute is kept with the
    suffix ``_G1`` or ``_G2``.

    *Confidence.* A pair that has one carries it as ``confidence``, or as
    ``alignment_confidence`` if the inputs use that name.

    *Attributes.* Where both sides have a value and `diff` would report it, `G1`'s stays
    under the name, and `G2`'s goes under the name with ``_G2`` added. A suffix is
    repeated until the name is free. The same holds for the graphs' own attributes.

    *Parallel edges* are paired only within the ``edge_type`` that `alignment` was made
    with. They keep their keys, and are paired by them. Where a graph's keys only
    count, as NetworkX's default ones do, edges with equal attributes are paired first,
    then the rest in order, and the surplus is kept. A library without keys gets those
    of `G2` as the attribute ``key_G2``.

    *Saving.* With `relabel`, the nodes are numbered from 0, and each attribute gets one
    type that GraphML, GML, GEXF and igraph all hold. Anything but booleans and numbers
    becomes text, such as a tuple in ``label_G1``, and so do integers of over fifteen
    digits. NaN is left out, and GraphML's default values are filled in. Names that the
    formats use themselves, such as id and label, get the suffixes, and all names are
    cut down to what GML takes: "unit price" becomes ``unit_price``. Weights that are no
    numbers go under ``weight_``. In igraph, a gap is a blank or NaN.

    Examples
    --------
    >>> G1 = nx.Graph([("a", "b", {"weight": 1})])
    >>> G2 = nx.Graph([(0, 1, {"weight": 5}), (1, 2)])
    >>> for edge in nx_align.merge(G1, G2, {"a": 0, "b": 1}).edges(data=True):
    ...     print(edge)
    ('a', 'b', {'weight': 1, 'weight_G2': 5, 'origin': 'both'})
    ('b', 2, {'origin': 'G2'})
    """
    both = Aligned.read(G1, G2, alignment)
    both.warn_if_foreign()
    both = both.without_strangers()
    if relabel:
        first, second = map(with_defaults, both.tables)
        both = replace(both, tables=(first, second))
    (first, second), (nodes1, nodes2), ends = both.tables, both.nodes, both.ends(1)
    edges1, edges2, keys = both.joined_edges()
    new = edges2[len(first.sources) :]

    keyless = first.library not in ("networkx", "matrix")
    named = first.library in ("igraph", "graph_tool")
    ours, theirs = (table.own_node_data for table in both.tables)
    words = ORIGIN, LABEL1, LABEL2, *["name"] * named, *NODE_WORDS * relabel
    node_data = _combined(ours, nodes1, theirs, nodes2, words) | {
        ORIGIN: _origins(nodes1, nodes2),
        LABEL1: taken(first.nodes, nodes1),
        LABEL2: taken(second.nodes, nodes2),
    }
    if not np.isnan(both.confidence).all():
        name = "alignment_" * (CONFIDENCE in node_data) + CONFIDENCE
        values = np.where(np.isnan(both.confidence), None, both.confidence).tolist()  # type: ignore[call-overload]
        node_data[_free(name, "_", set(node_data))] = values
    words = ORIGIN, *EDGE_WORDS * relabel
    edge_data = _combined(first.edge_data, edges1, second.edge_data, edges2, words)
    if keyless and has_named_keys(second):
        edge_data[_free("key_G2", "_G2", set(edge_data))] = keys or []
    only = np.zeros(1, np.int32)
    of_graphs = [
        {key: [value] for key, value in t.graph_data.items()} for t in (first, second)
    ]
    added = both.labels[1].named(nodes2[len(first) :])
    if named and all(isinstance(u, str) for u in first.nodes):  # names are of one type
        added = list(map(str, added))
    merged = GraphTable(
        _labels(first.nodes, added),
        np.r_[first.sources, ends[0][new]],
        np.r_[first.targets, ends[1][new]],
        both.directed,
        first.multigraph or second.multigraph,
        "networkx" if first.library == "matrix" else first.library,
        node_data,
        edge_data | {ORIGIN: _origins(edges1, edges2)},
        {
            key: values[0]
            for key, values in _combined(
                of_graphs[0], only, of_graphs[1], only, GRAPH_WORDS * relabel
            ).items()
        },
        keys,
    )
    if relabel:
        merged = savable(merged)
    elif keyless and not (named and "name" not in ours and "name" in first.node_data):
        # Its labels are indices.
        merged = replace(merged, nodes=list(range(len(merged))))
    else:
        warn_of_collisions(merged)
    return write(merged, merged.library)


def _origins(first: Ints, second: Ints) -> list[str]:
    return np.where(second < 0, "G1", np.where(first < 0, "G2", "both")).tolist()


def _free(name: Hashable, suffix: str, used: set[Hashable]) -> Hashable:
    """Return `name` with as many suffixes as make it unused, and use it."""
    while name in used:
        name = f"{name}{suffix}"
    used.add(name)
    return name


def _labels(kept: list[Hashable], added: list[Hashable]) -> list[Hashable]:
    labels, used = dict.fromkeys(kept), {*kept, *added}
    for v in added:
        labels[_free(v, "_G2", used) if v in labels else v] = None
    return list(labels)


def _combined(
    first: Columns,
    items1: Ints,
    second: Columns,
    items2: Ints,
    reserved: tuple[Hashable, ...],
) -> Columns:
    """Merge columns, moving a value aside if its name is `reserved` or it disagrees."""
    used, columns = {*first, *second, *reserved}, {}
    for key in first | second:
        ours, theirs = (
            taken(side[key], items) if key in side else [None] * len(items)
            for side, items in ((first, items1), (second, items2))
        )
        if key in reserved:
            columns[_free(key, "_G1", used)] = ours
        else:
            columns[key] = [
                b if b is not None and is_missing(a) else a
                for a, b in zip(ours, theirs, strict=True)
            ]
            given, theirs = theirs, [None] * len(theirs)
            for k in differing(key, ours, given):
                if not (is_missing(ours[k]) or is_missing(given[k])):
                    theirs[k] = given[k]
        columns[_free(key, "_G2", used)] = theirs
    return filled_columns(columns.items())
