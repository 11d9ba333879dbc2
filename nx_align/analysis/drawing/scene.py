"""The part of two aligned graphs that is drawn."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np

from nx_align_adapters import GraphTable

from ...core.inputs.hints import spelling_hint
from ...core.inputs.labels import Labels, listed_pairs
from ...core.inputs.names import is_property_map
from ...core.typing import Ints, Mask, Pairs
from ...core.values.plain import is_missing
from ..aligned import Aligned, require_attributes, scores_of, taken, used_attributes

# A label is cut to this many characters.
LONGEST = 28


def within(tables: list[GraphTable], alignment: Pairs) -> tuple[Aligned, int]:
    """Lay two graphs, or subgraphs, over each other; count the pairs that lie outside.

    A node whose partner is outside is left out, or it would look unmatched. So are the
    unmatched nodes far from the rest, if only the other graph was cut down.
    """
    labels = [
        Labels(name, t.nodes) for name, t in zip(("G1", "G2"), tables, strict=True)
    ]
    _refuse_renumbered(tables, alignment)
    pairs = listed_pairs(alignment, "alignment", labels[1])
    inside = [
        np.array([pair[side] in labels[side].position for pair in pairs], np.bool_)
        for side in (0, 1)
    ]
    whole = inside[0] & inside[1]
    if whole.all() or not whole.any() or _are_foreign(labels, alignment):
        return Aligned.of_tables(tables, pairs, alignment), 0  # which raises if need be
    kept = list(compress(pairs, whole))
    for side, table in enumerate(tables):
        shown, paired = np.ones(len(table), np.bool_), np.zeros(len(table), np.bool_)
        paired[labels[side].positions((p[side] for p in kept), "alignment")] = True
        if inside[side].all():
            shown = _with_neighbours(table, paired)
        lone = (pair[side] for pair in compress(pairs, inside[side] & ~whole))
        shown[labels[side].positions(lone, "alignment")] = False
        tables[side] = _subgraph(table, shown)
    return Aligned.of_tables(tables, kept, alignment), len(pairs) - len(kept)


def neighbourhood(both: Aligned, around: Any) -> tuple[Aligned, list[int]]:
    """Keep some nodes, and their neighbours in either graph."""
    slots = [
        _slot(both, node)
        for node in (around if isinstance(around, list | set) else [around])
    ]
    centre = np.isin(np.arange(both.size), slots)
    edges, shown = np.vstack(both.edges), centre.copy()
    shown[edges[centre[edges].any(axis=1)]] = True
    tables = [_subgraph(both.tables[side], shown[both.slots[side]]) for side in (0, 1)]
    rows = np.flatnonzero(shown[: len(both.matching)] & (both.matching >= 0))
    ends = both.labels[0].named(rows), both.labels[1].named(both.matching[rows])
    part = Aligned.of_tables(tables, list(zip(*ends, strict=True)), both.alignment)
    return part, np.flatnonzero(centre[shown]).tolist()


def true_partners(both: Aligned, truth: Pairs) -> tuple[Ints, dict[str, Mask]]:
    """Return the `truth` as a matching, and the slots of the right and wrong pairs.

    A pair is judged if the truth names one of its nodes.
    """
    first, second = both.labels
    pairs = [
        (first.label(u), second.label(v))
        for u, v in listed_pairs(truth, "truth", second)
    ]
    known = {u: v for u, v in pairs if u in first.position}
    if pairs and not known:
        first.positions([pairs[0][0]], "truth")  # which raises
    named = {v for _, v in pairs if v in second.position}
    if partners := [v for v in known.values() if v is not None and not named]:
        second.positions(partners, "truth")
    true = np.array([second.position.get(known.get(u), -1) for u in first.nodes], int)
    is_named = np.array([v in named for v in second.nodes] + [False])
    judged = np.array([u in known for u in first.nodes], bool) | is_named[both.matching]
    judged &= both.matching >= 0
    verdicts = {"right": true == both.matching, "wrong": true != both.matching}
    rest = 0, both.size - len(true)
    return true, {kind: np.pad(x & judged, rest) for kind, x in verdicts.items()}


def by_node(given: Any, table: GraphTable, keyword: str) -> Mapping[Any, Any]:
    """Return a dict as it is, and a value for each node of G1 in order as a dict."""
    if hasattr(given, "items"):
        return dict(given.items())
    if len(values := list(given)) != len(table):
        raise ValueError(
            f"{keyword} lists {len(values)} values, but G1 has {len(table)} nodes; for "
            "some of them, pass a dict"
        )
    return dict(zip(table.nodes, values, strict=True))


def coordinates(pos: Any, table: GraphTable) -> dict[Any, list[float]]:
    """Return the places that are given for nodes of G1."""
    if isinstance(pos, str):
        raise TypeError(f"pos must hold places, as g.layout({pos!r}) does, not a name")
    found = {} if pos is None else by_node(pos, table, "pos")
    for node, place in found.items():
        if np.shape(place) != (2,):
            raise ValueError(
                f"pos must have two coordinates for each node, but {node!r} has "
                f"{place!r}"
            )
    return {node: list(map(float, place)) for node, place in found.items()}


def texts(both: Aligned, labels: Any, listed: bool) -> list[list[str | None]]:
    """Return for each graph the text of each slot, if it has one.

    Texts that were `listed` in order are for G1 alone.
    """
    columns = [taken(both.tables[side].nodes, both.nodes[side]) for side in (0, 1)]
    if listed:
        columns[0] = list(map(labels.get, columns[0]))
    elif isinstance(labels, Mapping):
        columns = [list(map(labels.get, nodes)) for nodes in columns]
    elif labels is not None:
        alias = (used_attributes(both.alignment) or {}).get(labels)
        columns = [
            [
                u if is_missing(x) else x
                for u, x in zip(nodes, both.column(side, labels, alias), strict=True)
            ]
            for side, nodes in enumerate(columns)
        ]
    return [[None if x is None else _short(str(x)) for x in each] for each in columns]


def is_listed(labels: Any) -> bool:
    """Return whether `labels` holds a text for each node of G1 in order."""
    return isinstance(labels, list | np.ndarray) or is_property_map(labels)


def label_keys(labels: Any, alignment: Any) -> list[Hashable]:
    """Return the node attributes that `texts` needs."""
    if labels is None or isinstance(labels, Mapping) or is_listed(labels):
        return []
    if not isinstance(labels, Hashable):
        raise TypeError(
            f"labels must be an attribute's name, a dict or a list, not {labels!r:.40}"
        )
    return [labels, (used_attributes(alignment) or {}).get(labels, labels)]


def require_labels(tables: list[GraphTable], labels: Any, keys: list[Hashable]) -> None:
    """Raise if `labels`, with their `label_keys`, name nothing in either graph."""
    if (
        isinstance(labels, Mapping)
        and labels
        and not any(u in labels for t in tables for u in t.nodes)
    ):
        raise ValueError("labels has no node as a key; for an attribute, pass its name")
    if keys:
        require_attributes({keys[0]: keys[1]}, [t.node_data for t in tables], "node")


def _short(text: str) -> str:
    return text if len(text) <= LONGEST else f"{text[: LONGEST - 1]}…"


def _are_foreign(labels: list[Labels], alignment: Any) -> bool:
    """Return whether a graph has a node that the result has never seen."""
    if (scores := scores_of(alignment)) is None:
        return False
    known = zip(labels, (scores.rows, scores.columns), strict=True)
    return any(not set(nodes).issuperset(ours.nodes) for ours, nodes in known)


def _refuse_renumbered(tables: list[GraphTable], alignment: Pairs) -> None:
    """Raise for a subgraph whose library has given its nodes new indices."""
    if (scores := scores_of(alignment)) is None:
        return
    for k, (table, nodes) in enumerate(
        zip(tables, (scores.rows, scores.columns), strict=True), 1
    ):
        renumbers = table.library in ("igraph", "rustworkx", "matrix")
        if (
            renumbers
            and len(table) < len(nodes)
            and table.nodes == [*range(len(table))]
        ):
            raise ValueError(
                f"G{k} has {len(table)} nodes, but {len(nodes)} were aligned, and a "
                "subgraph without names is numbered anew; pass the whole graph with "
                "around=[...], or name the vertices before aligning"
            )


def _slot(both: Aligned, node: Hashable) -> int:
    for labels, slots in zip(both.labels, both.slots, strict=True):
        if (label := labels.label(node)) in labels.position:
            return int(slots[labels.position[label]])
    hint = spelling_hint(node, (u for labels in both.labels for u in labels.nodes))
    raise nx.NodeNotFound(f"node {node!r} in around is in neither G1 nor G2{hint}")


def _with_neighbours(table: GraphTable, nodes: Mask) -> Mask:
    near, touching = nodes.copy(), nodes[table.sources] | nodes[table.targets]
    near[table.sources[touching]] = near[table.targets[touching]] = True
    return near


def _subgraph(table: GraphTable, nodes: Mask) -> GraphTable:
    edges = nodes[table.sources] & nodes[table.targets]
    places = np.cumsum(nodes, dtype=np.int32) - 1
    return replace(
        table,
        nodes=list(compress(table.nodes, nodes)),
        sources=places[table.sources[edges]],
        targets=places[table.targets[edges]],
        node_data={k: list(compress(x, nodes)) for k, x in table.node_data.items()},
        edge_data={k: list(compress(x, edges)) for k, x in table.edge_data.items()},
        edge_keys=None,
    )
