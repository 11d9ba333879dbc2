"""Two graphs and a mapping between them, checked against each other."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any, NamedTuple, Self

import networkx as nx
import numpy as np

from nx_align_adapters import GraphTable, read
from nx_align_adapters.notices import warn
from nx_align_adapters.table import Keys

from ..core.alignment import Alignment, EdgeTypes, ScoreTable
from ..core.inputs.labels import Labels, read_pairs
from ..core.inputs.reading import common_direction
from ..core.runtime.caching import cached_property
from ..core.runtime.limits import naming
from ..core.sparse import entry_rows
from ..core.typing import Aliases, Floats, GraphLike, Ints, Pairs
from ..core.union import edge_codes, joined_edges, union
from .strangers import strangers

ORDER_HINT = "pass the graphs that were aligned, in the same order"
PAIRS_HINT = "or dict(alignment) to use its pairs alone"


class Edges(NamedTuple):
    """Rows of two slots: in both graphs, only in G1, and only in G2.

    Parallel edges are listed once, and so are undirected ones.
    """

    kept: Ints
    lost: Ints
    gained: Ints


@dataclass(frozen=True, eq=False)
class Aligned:
    """Two graphs on shared *slots*: G1's nodes in order, then G2's unmatched ones."""

    tables: tuple[GraphTable, GraphTable]
    labels: tuple[Labels, Labels]
    directed: bool
    matching: Ints
    alignment: Any

    @classmethod
    def read(
        cls,
        G1: GraphLike,
        G2: GraphLike,
        alignment: Pairs,
        node_keys: Keys = None,
        edge_keys: Keys = None,
    ) -> Self:
        """Read the given attributes, by default all, and the pairs."""
        tables = read_both(G1, G2, node_keys, edge_keys)
        return cls.of_tables(tables, alignment, alignment)

    @classmethod
    def of_tables(
        cls, tables: Sequence[GraphTable], pairs: Pairs, alignment: Any
    ) -> Self:
        """Lay two tables over each other by `pairs`, which are of an `alignment`."""
        directed = common_direction({"G1": tables[0], "G2": tables[1]})
        first, second = (t.both_ways() if directed else t for t in tables)
        labels = Labels("G1", first.nodes), Labels("G2", second.nodes)
        matching = read_matching(pairs, labels)
        return cls((first, second), labels, directed, matching, alignment)

    def checked(self) -> Self:
        """Raise if the result knows of a node or an edge that a graph cannot hold.

        Equal labels prove little, since any two graphs may be numbered from 0.
        """
        for side in (0, 1) if scores_of(self.alignment) else ():
            if fault := self._shrunk(side, self.positions(side)):
                raise ValueError(f"{fault}, {PAIRS_HINT}")
        return self

    def warn_if_foreign(self) -> None:
        """Warn if a graph has the result's nodes, but some lost edges and some won."""
        for side in (0, 1) if scores_of(self.alignment) else ():
            with suppress(nx.NodeNotFound):
                if fault := self._shrunk(side, self.positions(side), and_grown=True):
                    return warn(f"{fault}, {PAIRS_HINT}")
        return None

    def without_strangers(self) -> Self:
        """Part the pairs that were made only because nothing better was left."""
        matching = self.matching.copy()
        matching[self.labels[0].positions(strangers(self.alignment), "alignment")] = -1
        return replace(self, matching=matching)

    def joined_edges(self) -> tuple[Ints, Ints, list[Hashable] | None]:
        """Return each edge of the union as one of G1 and of G2, or -1, and its key."""
        types = used_edge_types(self.alignment)
        return joined_edges(*self.tables, self.ends(1), self.directed, types)

    def _shrunk(self, side: int, places: Ints, and_grown: bool = False) -> str:
        """Name a node that has fewer neighbours than when it was aligned, if any."""
        if (model := self.alignment._scores.model) is None:
            return ""
        table, before = self.tables[side], model.given_degrees(side)
        ends = np.r_[table.sources, table.targets]
        now = np.bincount(ends, minlength=len(table))[places]
        if not (now < before).any() or (and_grown and (now <= before).all()):
            return ""
        i = np.argmax(now < before)
        return other_graph(
            self.labels[side].graph, table.nodes[places[i]], before[i], now[i]
        )

    def positions(self, side: int) -> Ints:
        """Return the position of each node that the result knows of one graph."""
        scores, labels = self.alignment._scores, self.labels[side]
        nodes = (scores.rows, scores.columns)[side]
        if list(nodes) == labels.nodes:
            return np.arange(len(nodes))
        try:
            return labels.positions(nodes, "the result")
        except nx.NodeNotFound as error:
            raise nx.NodeNotFound(f"{error}; {ORDER_HINT}, {PAIRS_HINT}") from None

    @cached_property
    def _union(self) -> tuple[Ints, Ints, Ints]:
        return union(self.matching, len(self.tables[1]))

    @property
    def nodes(self) -> tuple[Ints, Ints]:
        """For each graph, the node in each slot, or -1."""
        return self._union[:2]

    @property
    def slots(self) -> tuple[Ints, Ints]:
        """For each graph, the slot of each node."""
        return np.arange(len(self.matching)), self._union[2]

    @property
    def size(self) -> int:
        """The number of slots."""
        return len(self.nodes[0])

    def ends(self, side: int) -> tuple[Ints, Ints]:
        """Return the slots at the ends of one graph's edges."""
        table, slots = self.tables[side], self.slots[side]
        return slots[table.sources], slots[table.targets]

    def codes(self, side: int) -> Ints:
        """Return a number for each of one graph's edges, from the slots at its ends."""
        return edge_codes(*self.ends(side), self.directed)

    @cached_property
    def edges(self) -> Edges:
        """The edges, by which graphs have them."""
        codes = np.sort(np.r_[2 * self.codes(0), 2 * self.codes(1) + 1])
        firsts = np.flatnonzero(np.diff(codes // 2, prepend=-1))
        lasts = np.flatnonzero(np.diff(codes // 2, append=-1))
        ours, theirs = codes[firsts] % 2 == 0, codes[lasts] % 2 == 1
        ends = np.column_stack(np.divmod(codes[firsts] // 2, 2**31))
        return Edges(ends[ours & theirs], ends[~theirs], ends[~ours])

    @cached_property
    def confidence(self) -> Floats:
        """That of each slot's pair, or NaN if it has none."""
        confidence = np.full(self.size, np.nan)
        if isinstance(self.alignment, Alignment) and self.alignment.confidence:
            known, nodes = self.alignment.confidence, self.tables[0].nodes
            confidence[: len(nodes)] = list(map(known.get, nodes, repeat(np.nan)))
        return np.where(self.nodes[1] >= 0, confidence, np.nan)

    def no_partner(self, side: int) -> Floats:
        """Return for each slot the `no_partner` of one graph's node, or NaN."""
        scores = scores_of(self.alignment)
        if scores is None or scores.no_partner is None:
            return np.full(self.size, np.nan)
        values = np.full(len(self.tables[side]) + 1, np.nan)
        values[self.positions(side)] = scores.no_partner[side]
        return values[self.nodes[side]]

    def candidates(self) -> tuple[Ints, Ints, Floats]:
        """Return the slots of the two nodes of each scored pair, and its score."""
        matrix = self.alignment._scores.matrix
        rows, columns = (
            self.slots[side][self.positions(side)[ends]]
            for side, ends in enumerate((entry_rows(matrix), matrix.indices))
        )
        return rows, columns, matrix.data

    def column(self, side: int, name: Hashable, alias: Hashable = None) -> list[Any]:
        """Return each slot's value of an attribute, which G2 may call `alias`."""
        data = self.tables[side].node_data
        values = data.get(alias if side and alias in data else name)
        return [None] * self.size if values is None else taken(values, self.nodes[side])


def read_both(
    G1: GraphLike, G2: GraphLike, node_keys: Keys, edge_keys: Keys
) -> list[GraphTable]:
    """Read two graphs, naming the one that is at fault."""
    tables = []
    for name, graph in ("G1", G1), ("G2", G2):
        with naming(name):
            tables.append(read(graph, node_keys, edge_keys))
    return tables


def read_matching(pairs: Pairs, labels: Sequence[Labels]) -> Ints:
    """Return an alignment as each position's partner, or -1."""
    if isinstance(pairs, Mapping) and None in pairs.values():  # as in seeds
        pairs = {
            u: v for u, v in pairs.items() if v is not None or v in labels[1].position
        }
    try:
        return read_pairs(pairs, "alignment", *labels)
    except nx.NodeNotFound as error:
        hint = "" if str(error).endswith("?") else f"; {ORDER_HINT}"
        raise nx.NodeNotFound(f"{error}{hint}") from None


def scores_of(alignment: Any) -> ScoreTable | None:
    """Return all that an aligner has stored beside the pairs, if anything."""
    return alignment._scores if isinstance(alignment, Alignment) else None


def used_attributes(alignment: Any) -> Aliases | None:
    """Return the node attributes that `align` used; None for any other mapping."""
    scores = scores_of(alignment)
    return dict(scores.model.attributes) if scores and scores.model else None


def used_edge_types(alignment: Any) -> EdgeTypes | None:
    """Return the edge types that a result was made with, if any."""
    return alignment._edge_types if isinstance(alignment, Alignment) else None


def require_attributes(names: Aliases, columns: Sequence[Any], item: str) -> None:
    """Raise unless either graph's `columns` have each of the `names`."""
    for name, alias in names.items():
        if not any(key in each for each in columns for key in (name, alias)):
            raise ValueError(f"no {item} of G1 or G2 has the attribute {name!r}")


def other_graph(graph: str, node: Hashable, before: int, now: int) -> str:
    """Say that a node's degree shows `graph` not to be the one that was aligned."""
    return (
        f"{graph} is not the graph that this result was made for: node {node!r} had "
        f"{before} neighbours, and has {now}; {ORDER_HINT}"
    )


def taken(values: Sequence[Any], items: Ints) -> list[Any]:
    """Return the values of `items`, with None for -1."""
    return list(map([*values, None].__getitem__, items.tolist()))
