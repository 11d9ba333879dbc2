"""Node labels, and the arguments that are written in them as pairs."""

import numbers
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from ..runtime.caching import cached_property
from ..sparse import with_values
from ..typing import Ints, Mask, Node, Pairs
from ..values.plain import is_missing
from .hints import index_hint, spelling_hint
from .tables import is_pandas, table_pairs

__all__ = [
    "Labels",
    "listed_pairs",
    "named_pairs",
    "pair_ends",
    "pair_set",
    "read_pair_set",
    "read_pairs",
    "read_seeds",
]


@dataclass(frozen=True, eq=False)
class Labels:
    """The nodes of the graph called `graph`, in the caller's order."""

    graph: str
    nodes: Sequence[Node]

    def __len__(self) -> int:
        return len(self.nodes)

    @cached_property
    def position(self) -> dict[Node, int]:
        """Each node's place in the order."""
        return dict(zip(self.nodes, range(len(self.nodes)), strict=True))

    def positions(self, nodes: Iterable[Any], argument: str) -> Ints:
        """Return the position of each node that `argument` names."""
        try:
            nodes = list(nodes)  # the index is built only if there is one to look up
            found = map(self.position.__getitem__, nodes) if nodes else ()
            return np.fromiter(found, np.int32, len(nodes))
        except KeyError as error:
            node = error.args[0]
        except TypeError as error:
            raise TypeError(
                f"{argument} must name one node at each end of a pair: {error}"
            ) from None
        if self.label(node) is not node:
            return self.positions(map(self.label, nodes), argument)
        hint = spelling_hint(node, self.nodes) or index_hint(node, self.nodes)
        raise nx.NodeNotFound(
            f"node {node!r} in {argument} is not in {self.graph}{hint}"
        )

    def label(self, node: Any) -> Node:
        """Return the label of an igraph ``Vertex``, and anything else as it is."""
        if type(node).__module__ != "igraph" or not hasattr(node, "index"):
            return node
        name = node.attributes().get("name", node.index)
        return (
            name if isinstance(name, Hashable) and name in self.position else node.index
        )

    def named(self, positions: Ints) -> list[Node]:
        """Return the label at each position."""
        if self.nodes == range(len(self.nodes)):
            return positions.tolist()
        return list(map(self.nodes.__getitem__, positions.tolist()))


def named_pairs(matching: Ints, first: Labels, second: Labels) -> dict[Node, Node]:
    """Return a matching as a dict of labels."""
    rows = np.flatnonzero(matching >= 0)
    return dict(zip(first.named(rows), second.named(matching[rows]), strict=True))


def read_pairs(pairs: Pairs, argument: str, first: Labels, second: Labels) -> Ints:
    """Return one-to-one `pairs` as each position's partner, or -1."""
    return _matching(_whole(pairs, argument, first, second), argument, first, second)


def read_seeds(
    seeds: Pairs, first: Labels, second: Labels
) -> tuple[Ints, tuple[Mask, Mask]]:
    """Return the known pairs as a matching, and the nodes known to have no partner.

    Those are paired with None, unless that is a node. A gap in a table may as well mean
    that nothing is known, so its row is skipped.
    """

    def is_gap(node: Any, labels: Labels) -> bool:
        return node is None and node not in labels.position

    pairs, ours, theirs = [], [], []
    for u, v in _checked(_whole(seeds, "seeds", first, second), "seeds"):
        match is_gap(u, first), is_gap(v, second):
            case False, False:
                pairs.append((u, v))
            case False, True:
                ours.append(u)
            case True, False:
                theirs.append(v)
    matching = _matching(pairs, "seeds", first, second)
    rows, columns = np.zeros(len(first), np.bool_), np.zeros(len(second), np.bool_)
    rows[first.positions(ours, "seeds")] = True
    columns[second.positions(theirs, "seeds")] = True
    paired = np.flatnonzero(matching >= 0)
    for u in paired[rows[paired] | columns[matching[paired]]][:1]:
        pair = first.nodes[u], second.nodes[matching[u]]
        node, graph = (pair[0], first.graph) if rows[u] else (pair[1], second.graph)
        raise ValueError(
            f"seeds holds the pair {pair!r}, but also says that {node!r} of {graph} "
            "has no counterpart"
        )
    return matching, (rows, columns)


def _matching(pairs: list[Any], argument: str, first: Labels, second: Labels) -> Ints:
    rows, columns = pair_ends(pairs, argument, first, second)
    matching = np.full(len(first), -1, np.int32)
    matching[rows] = columns
    inverse = np.full(len(second), -1, np.int32)
    inverse[columns] = rows
    for own, other, kept, here, there in (
        (rows, columns, matching, first, second),
        (columns, rows, inverse, second, first),
    ):
        for i in np.flatnonzero(kept[own] != other)[:1]:
            raise ValueError(
                f"{argument} pairs both {there.nodes[other[i]]!r} and "
                f"{there.nodes[kept[own[i]]]!r} of {there.graph} with "
                f"{here.nodes[own[i]]!r} of {here.graph}"
            )
    return matching


def read_pair_set(
    pairs: Pairs, argument: str, first: Labels, second: Labels
) -> tuple[sp.csr_array, Mask]:
    """Return `pairs`, in which nodes may repeat, as a 0/1 matrix.

    In place of a partner there may be a list of them. The mask has the nodes of the
    first graph that come with an empty one.
    """
    listed, unwanted = [], []
    for u, vs in _checked(_listed(pairs, argument, second, several=True), argument):
        partners = list(vs) if _is_several(vs, second) else [vs]
        listed += [(u, v) for v in partners]
        unwanted += [u] * (not partners)
    if is_pandas(pairs):
        listed = _without_gaps(listed, first, second)
    ends = pair_ends(listed, argument, first, second)
    matrix = sp.csr_array((np.ones(len(ends[0])), ends), (len(first), len(second)))
    matrix.sum_duplicates()
    empty = np.zeros(len(first), np.bool_)
    empty[first.positions(unwanted, argument)] = True
    return with_values(matrix, np.ones(matrix.nnz)), empty


def pair_set(pairs: Pairs, argument: str) -> set[tuple[Node, Node]]:
    """Return pairs of any labels. A list or set names several, and a gap none."""
    if is_pandas(pairs) and pairs.ndim == 1:  # type: ignore[union-attr]
        pairs = list(pairs.items())  # type: ignore[union-attr]
    return {
        (u, v)
        for u, partners in listed_pairs(pairs, argument, Labels("", ()))
        for v in (partners if _is_several(partners, None) else [partners])
        if all(isinstance(node, str) or not is_missing(node) for node in (u, v))
    }


def _is_several(value: Any, labels: Labels | None) -> bool:
    """Return whether `value` is a collection of nodes, and not itself a node."""
    if isinstance(value, str | bytes) or not isinstance(value, Collection):
        return False
    try:
        hash(value)
    except TypeError:
        return True
    return labels is not None and value not in labels.position


def listed_pairs(pairs: Pairs, argument: str, second: Labels) -> list[Any]:
    """Return any kind of `pairs` as a list, having checked that each has two ends."""
    return _checked(_listed(pairs, argument, second), argument)


def _whole(pairs: Pairs, argument: str, first: Labels, second: Labels) -> list[Any]:
    """List the pairs; a row of a table that has a gap names none."""
    listed = _listed(pairs, argument, second)
    if not is_pandas(pairs):
        return listed
    return _without_gaps(_checked(listed, argument), first, second)


def _without_gaps(pairs: list[Any], first: Labels, second: Labels) -> list[Any]:
    return [
        (u, v)
        for u, v in pairs
        if not is_missing(v) or v in second.position
        if not is_missing(u) or isinstance(u, str) or u in first.position
    ]


def _listed(
    pairs: Pairs, argument: str, second: Labels, several: bool = False
) -> list[Any]:
    """List the pairs, whose second ends may each name `several` nodes."""
    if is_pandas(pairs):
        return table_pairs(pairs, argument, second.position, several)
    if isinstance(pairs, numbers.Number | str) or not isinstance(pairs, Iterable):
        hint = "; a random state goes in seed=" if argument == "seeds" else ""
        raise TypeError(
            f"{argument} must be pairs of nodes, as a dict or an iterable, not "
            f"{pairs!r}{hint}"
        )
    return list(pairs.items() if isinstance(pairs, Mapping) else pairs)


def _checked(pairs: list[Any], argument: str) -> list[Any]:
    """Return `pairs`, having checked that each has two ends."""
    if set(map(type, pairs)) == {tuple} and set(map(len, pairs)) == {2}:
        return pairs  # the usual case, without a loop in Python
    for pair in pairs:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise TypeError(
                f"{argument} must consist of (node of G1, node of G2) pairs, but "
                f"holds {pair!r}"
            )
    return pairs


def pair_ends(
    pairs: list[Any], argument: str, first: Labels, second: Labels
) -> tuple[Ints, Ints]:
    """Return the positions of the first and of the second nodes of `pairs`."""
    _checked(pairs, argument)
    return (
        first.positions(map(itemgetter(0), pairs), argument),
        second.positions(map(itemgetter(1), pairs), argument),
    )
