"""What changed between two aligned graphs."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from nx_align_adapters.table import Columns

from ..core.inputs.labels import named_pairs
from ..core.inputs.names import read_names
from ..core.inputs.tables import frame_of
from ..core.typing import Aliases, GraphLike, Ints, Names, Node, Pairs
from ..core.values.equality import differing
from .aligned import (
    Aligned,
    require_attributes,
    taken,
    used_attributes,
    used_edge_types,
)

__all__ = ["Diff", "diff"]

Attributes = dict[Hashable, Any]
Changes = dict[Hashable, tuple[Any, Any]]
Edge = tuple[Hashable, ...]

_KINDS = [
    (item, change)
    for item in ("node", "edge")
    for change in ("removed", "added", "changed")
]


@dataclass(frozen=True, eq=False, repr=False)
class Diff:
    """The changes that turn G1 into G2, as `diff` returns them. It is false if none.

    What was added is in the labels of G2, and all else in those of G1. An edge is
    ``(u, v)``, or ``(u, v, key)`` if either graph is a multigraph.

    Attributes
    ----------
    nodes_removed, nodes_added, edges_removed, edges_added : dict
        Each node or edge, with its attributes.
    nodes_changed, edges_changed : dict
        Each node or edge, with ``{attribute: (old, new)}``. None stands for no value.
    pairs : dict
        The pairs that count as one node.
    """

    nodes_removed: dict[Node, Attributes]
    nodes_added: dict[Node, Attributes]
    nodes_changed: dict[Node, Changes]
    edges_removed: dict[Edge, Attributes]
    edges_added: dict[Edge, Attributes]
    edges_changed: dict[Edge, Changes]
    pairs: dict[Node, Node]

    def to_pandas(self) -> Any:
        """Return a DataFrame with a row for each addition, removal and changed value.

        Its columns are kind ("node" or "edge"), change ("removed", "added" or
        "changed"), item, attribute, old and new. For a whole item, old or new is the
        dict of its attributes.

        Raises
        ------
        ImportError
            If pandas is not installed.
        """
        rows = list(self._rows())
        names = "kind", "change", "item", "attribute", "old", "new"
        return frame_of({name: [r[k] for r in rows] for k, name in enumerate(names)})

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        for kind, change in _KINDS:
            for item, data in getattr(self, f"{kind}s_{change}").items():
                if change == "changed":
                    yield from ((kind, change, item, k, *data[k]) for k in data)
                else:
                    values = (data, None) if change == "removed" else (None, data)
                    yield kind, change, item, None, *values

    def __bool__(self) -> bool:
        return any(getattr(self, f"{kind}s_{change}") for kind, change in _KINDS)

    def __repr__(self) -> str:
        counts = [f"{len(getattr(self, f'{k}s_{c}')):,} {c}" for k, c in _KINDS]
        return f"<Diff: nodes {', '.join(counts[:3])}; edges {', '.join(counts[3:])}>"


def diff(
    G1: GraphLike,
    G2: GraphLike,
    alignment: Pairs,
    *,
    node_attrs: Names | None = None,
    edge_attrs: Names | None = None,
) -> Diff:
    """Return the nodes and edges that were removed, added or changed from `G1` to `G2`.

    Parameters
    ----------
    G1, G2 : graph or array
        The old graph and the new one. Both directed, or neither.
    alignment : mapping
        From nodes of `G1` to nodes of `G2`: any method's result, or your own.
    node_attrs, edge_attrs : str, list or dict, optional
        The attributes to compare, as `align` takes them. By default all are, and one
        that `align` was told has another name in `G2` is compared with that.

    Returns
    -------
    Diff

    Warns
    -----
    UserWarning
        If the search for `alignment` reached its timeout. No pair is then parted.

    Raises
    ------
    networkx.NodeNotFound, ValueError
        If `alignment` was made for other graphs.

    Notes
    -----
    `align` also pairs nodes that have no counterpart. So a pair with a confidence below
    0.5 counts as a removal and an addition, if one of its nodes probably has no
    partner, or that is far likelier than the pair. It stays if the doubt is only which
    of several twins it is, so an attribute that `align` was not given may seem changed.

    NaN, blank and unset are one missing value. A number equals its text, a date equals
    its other spellings, and arrays are compared by value. Parallel edges are paired as
    in `merge`. In a graph without keys they are numbered from 0.

    Examples
    --------
    >>> old = nx.Graph([("a", "b", {"weight": 1}), ("b", "c")])
    >>> new = nx.Graph([(1, 2, {"weight": 5}), (1, 4)])
    >>> change = nx_align.diff(old, new, {"a": 1, "b": 2})
    >>> change
    <Diff: nodes 1 removed, 1 added, 0 changed; edges 1 removed, 1 added, 1 changed>
    >>> change.edges_changed
    {('a', 'b'): {'weight': (1, 5)}}
    """
    names = [None if n is None else read_names(n) for n in (node_attrs, edge_attrs)]
    keys = [None if each is None else {*each, *each.values()} for each in names]
    if keys[1] is not None and (types := used_edge_types(alignment)):
        keys[1].update(types.keys, types.keys_of(1))
    both = Aligned.read(G1, G2, alignment, *keys).checked().without_strangers()
    first, second = both.tables
    # A name that is only a label is no attribute, unless the other graph has it as one.
    named = any("name" in table.own_node_data for table in both.tables)
    of_nodes = [
        t.node_data if named or names[0] else t.own_node_data for t in both.tables
    ]
    if names[0] is None:
        of_nodes[1] = _renamed(of_nodes[1], used_attributes(alignment) or {})
    of_nodes = _chosen(of_nodes, names[0], "node")
    of_edges = _chosen([first.edge_data, second.edge_data], names[1], "edge")
    edges = both.joined_edges()[:2]

    def nodes_at(side: int, items: Ints) -> list[Any]:
        return both.labels[side].named(items)

    def edges_at(side: int, items: Ints) -> list[Any]:
        table = both.tables[side]
        parts = [nodes_at(side, ends[items]) for ends in (table.sources, table.targets)]
        if first.multigraph or second.multigraph:
            parts.append(taken(table.edge_keys or _counted(both, side), items))
        return list(zip(*parts, strict=True))

    changes: list[Any] = []
    for (ours, theirs), data, at in (
        (both.nodes, of_nodes, nodes_at),
        (edges, of_edges, edges_at),
    ):
        for side, items in enumerate((ours[theirs < 0], theirs[ours < 0])):
            records = _records(data[side], items)
            changes.append(dict(zip(at(side, items), records, strict=True)))
        shared = (ours >= 0) & (theirs >= 0)
        changed = _changed(data, ours[shared], theirs[shared])
        items = np.array(sorted(changed), np.intp)
        changes.append(
            dict(zip(at(0, items), map(changed.get, items.tolist()), strict=True))
        )
    pairs = named_pairs(both.matching, *both.labels)
    return Diff(*changes, pairs=pairs)  # type: ignore[misc]


def _renamed(columns: Columns, aliases: Aliases) -> Columns:
    """Give columns of the second graph their names in the first, if those are free."""
    names = {alias: name for name, alias in aliases.items() if name not in columns}
    return {names.get(key, key): values for key, values in columns.items()}


def _chosen(data: list[Columns], names: Aliases | None, item: str) -> list[Columns]:
    """Keep the columns that were asked for, under their names in the first graph."""
    if names is None:
        return data
    require_attributes(names, data, item)
    theirs = {k: alias if alias in data[1] else k for k, alias in names.items()}
    return [
        {name: data[0][name] for name in names if name in data[0]},
        {name: data[1][key] for name, key in theirs.items() if key in data[1]},
    ]


def _counted(both: Aligned, side: int) -> list[int]:
    """Return a key for each edge, which counts the earlier ones with its ends."""
    seen: Counter[int] = Counter()
    keys = []
    for code in both.codes(side).tolist():
        keys.append(seen[code])
        seen[code] += 1
    return keys


def _records(data: Columns, items: Ints) -> list[Attributes]:
    return [
        {name: values[i] for name, values in data.items() if values[i] is not None}
        for i in items.tolist()
    ]


def _changed(data: list[Columns], ours: Ints, theirs: Ints) -> dict[int, Changes]:
    """Return the changes of paired items, by the position of the first."""
    changed: dict[int, Changes] = {}
    for name in data[0] | data[1]:
        old, new = (
            taken(columns[name], items) if name in columns else [None] * len(items)
            for columns, items in zip(data, (ours, theirs), strict=True)
        )
        for k in differing(name, old, new):
            changed.setdefault(int(ours[k]), {})[name] = old[k], new[k]
    return changed
