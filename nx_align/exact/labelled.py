"""Graphs whose labels are small integers, and the rules by which those fit.

All edges from one node to another are one *bundle*, and 0 is the empty one. So the
searches see a simple undirected graph, and know nothing of parallel edges.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from nx_align_adapters import GraphTable

from ..core.typing import Ints, Mask
from ..kernels import exact as kernels
from ..kernels.exact import KEY

NO_KEYS: Ints = np.zeros(0, np.int64)
NO_NODES: Ints = np.zeros(0, np.int32)


class Labelled(kernels.Labelled):
    """A graph as the searches take it."""

    @property
    def size(self) -> int:
        """The number of nodes and entries."""
        return len(self.colours) + len(self.indices)

    @property
    def degrees(self) -> Ints:
        """The number of each node's neighbours."""
        return self.indptr[1:] - self.indptr[:-1]

    @property
    def rows(self) -> Ints:
        """The node at which each entry starts."""
        return np.arange(len(self.colours), dtype=np.int32).repeat(self.degrees)

    def keeping(self, kept: Mask) -> "Labelled":
        """Return the graph with only some entries, and those against them."""
        before = np.concatenate([[0], np.cumsum(kept)], dtype=np.int32)
        entries = self.indices[kept], self.colours, self.loops
        return Labelled(before[self.indptr], *entries, self.out[kept], self.back[kept])

    def take(self, nodes: Ints) -> "Labelled":
        """Return the subgraph on some `nodes`, which are in rising order."""
        if len(nodes) == len(self.colours):
            return self
        inside = np.zeros(len(self.colours), np.bool_)
        inside[nodes] = True
        part = self.keeping(np.repeat(inside, self.degrees) & inside[self.indices])
        return Labelled(
            np.append(part.indptr[nodes], part.indptr[-1:]),
            (np.cumsum(inside, dtype=np.int32) - 1)[part.indices],
            self.colours[nodes],
            self.loops[nodes],
            part.out,
            part.back,
        )


class Rules(kernels.Rules):
    """What fits besides equal labels; by default, nothing."""

    def __init__(
        self,
        induced: bool,
        colours: Ints = NO_KEYS,
        bundles: Ints = NO_KEYS,
        forbidden: Ints = NO_KEYS,
        allowed: Ints = NO_KEYS,
    ) -> None:
        super().__init__(induced, colours, bundles, forbidden, allowed)

    @property
    def is_plain(self) -> bool:
        """Whether just the equal labels fit, for any two nodes."""
        keys = self.colours, self.bundles, self.forbidden, self.allowed
        return not any(map(len, keys))


def keys_of(first: Ints, second: Ints) -> Ints:
    """Return the key of each pair of numbers."""
    return first.astype(np.int64) * KEY + second


def as_keys(pairs: Iterable[tuple[int, int]]) -> Ints:
    """Return the sorted keys of some pairs."""
    return np.array(sorted(a * KEY + b for a, b in pairs), np.int64)


def from_bundles(
    colours: Ints, rows: Ints, columns: Ints, bundles: Ints, directed: bool
) -> Labelled:
    """Return the graph with these `bundles`, each from a row to a column."""
    n = len(colours)
    loops = np.zeros(n, np.int32)
    if np.count_nonzero(looped := rows == columns):
        loops[rows[looped]] = bundles[looped]
        rows, columns, bundles = rows[~looped], columns[~looped], bundles[~looped]
    keys = keys_of(np.concatenate([rows, columns]), np.concatenate([columns, rows]))
    if directed:
        keys, places = np.unique(keys, return_inverse=True)
        out, back = np.zeros((2, len(keys)), np.int32)
        out[places[: len(rows)]] = back[places[len(rows) :]] = bundles
    else:
        order = keys.argsort()
        keys = keys[order]
        out = back = np.concatenate([bundles, bundles], dtype=np.int32)[order]
    indptr = keys.searchsorted(np.arange(0, (n + 1) * KEY, KEY)).astype(np.int32)
    indices = (keys & (KEY - 1)).astype(np.int32)
    return Labelled(indptr, indices, colours.astype(np.int32), loops, out, back)


class Bundles:
    """Numbers for multisets of the edge classes ``0..count-1``, shared by two graphs.

    A single edge of class c is the bundle c + 1. The others of one graph are numbered
    in the order of their contents.
    """

    def __init__(self, count: int) -> None:
        self._count, self._several = count, dict[tuple[int, ...], int]()

    @property
    def several(self) -> tuple[tuple[int, ...], ...]:
        """The classes in each bundle of more than one edge, by its number."""
        return tuple(self._several)

    def labelled(self, table: GraphTable, colours: Ints, classes: Ints) -> Labelled:
        """Return a graph with these classes of nodes and edges."""
        return from_bundles(colours, *self._joined(table, classes), table.directed)

    def contents(self, graph: Labelled) -> dict[int, tuple[int, ...]]:
        """Return the classes of the edges in each bundle that a graph has."""
        several = {number: classes for classes, number in self._several.items()}
        numbers = np.unique(np.concatenate([graph.out, graph.loops])).tolist()
        return {k: several.get(k, (k - 1,)) for k in numbers if k}

    def containments(self, pattern: Labelled) -> Ints:
        """Return the keys of the `pattern`'s bundles with those that hold more."""
        if not self._several:
            return NO_KEYS
        holders = defaultdict(list)
        for classes, number in self._several.items():
            for each in (counts := Counter(classes)):
                holders[each].append((counts, number))
        pairs = []
        for ours, classes in self.contents(pattern).items():
            needed = Counter(classes)
            rarest = min((holders[each] for each in needed), key=len)
            pairs += [(ours, theirs) for counts, theirs in rarest if needed < counts]
        return as_keys(pairs)

    def _joined(self, table: GraphTable, classes: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the ends and the number of each bundle."""
        rows: Ints = table.sources
        columns: Ints = table.targets
        if not table.multigraph:
            return rows, columns, np.add(classes, 1, dtype=np.int32)
        if not table.directed:
            rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
        order = np.lexsort((classes, keys := keys_of(rows, columns)))
        _, starts, sizes = np.unique(keys[order], return_index=True, return_counts=True)
        classes, known = classes[order], self._several
        bundles: Ints = classes[starts].astype(np.int32) + np.int32(1)
        contents = {
            k: tuple(classes[starts[k] : starts[k] + sizes[k]].tolist())
            for k in np.flatnonzero(sizes > 1).tolist()
        }
        for content in sorted(set(contents.values())):
            known.setdefault(content, self._count + 1 + len(known))
        bundles[list(contents)] = [known[content] for content in contents.values()]
        return rows[order[starts]], columns[order[starts]], bundles
