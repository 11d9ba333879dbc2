"""Which nodes and edges of two aligned graphs are one."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import count
from typing import Any

import numpy as np

from nx_align_adapters import GraphTable

from .alignment import EdgeTypes
from .matchings import inverse_matching
from .typing import Ints
from .values.equality import likeness
from .values.plain import plain_column

__all__ = ["edge_codes", "has_named_keys", "joined_edges", "union"]

# Counters stay below this many times the most parallel edges, even after removals.
COUNTER_SLACK = 4
_UNMATCHED = object()


def union(matching: Ints, size: int) -> tuple[Ints, Ints, Ints]:
    """List the first side's items, and then those of the second's `size` unmatched.

    Return each merged item's source on both sides, or -1, and where the second's went.
    """
    place = inverse_matching(matching, size)
    single = np.flatnonzero(place < 0)
    place[single] = len(matching) + np.arange(len(single))
    return (
        np.r_[np.arange(len(matching)), np.full(len(single), -1)],
        np.r_[matching, single],
        place,
    )


def has_named_keys(table: GraphTable) -> bool:
    """Return whether the edges have keys that do more than count parallel edges."""
    if not (keys := table.edge_keys):
        return False
    sizes = Counter(edge_codes(table.sources, table.targets, table.directed).tolist())
    counters = set(range(COUNTER_SLACK * max(sizes.values())))
    mostly_from_zero = 2 * sum(key == 0 for key in keys) >= len(sizes)
    return not (mostly_from_zero and all(key in counters for key in keys))


def joined_edges(
    first: GraphTable,
    second: GraphTable,
    moved: tuple[Ints, Ints],
    directed: bool,
    types: EdgeTypes | None,
) -> tuple[Ints, Ints, list[Hashable] | None]:
    """Return each merged edge's source on both sides, or -1, and its key.

    `moved` holds the ends of the second graph's edges among the merged nodes. Parallel
    edges are paired only within their `types`.
    """
    codes = (
        edge_codes(first.sources, first.targets, directed),
        edge_codes(*moved, directed),
    )
    if not (first.multigraph or second.multigraph):
        matching = np.full(len(codes[0]), -1, np.int32)
        _, ours, theirs = np.intersect1d(
            *codes, assume_unique=True, return_indices=True
        )
        matching[ours] = theirs
        return *union(matching, len(codes[1]))[:2], None
    ends = codes[0].tolist(), codes[1].tolist()
    named = has_named_keys(first), has_named_keys(second)
    keys = [table.edge_keys or [None] * len(table.sources) for table in (first, second)]
    partners, taken = [-1] * len(ends[0]), [False] * len(ends[1])
    kinds = _type_codes((first, second), types)

    def pair_by(sign: Callable[[int, int], Hashable]) -> None:
        waiting = defaultdict(list)
        for j in reversed(range(len(taken))):
            if not taken[j]:
                waiting[ends[1][j], kinds[1][j], sign(1, j)].append(j)
        for i in range(len(partners)):
            if partners[i] < 0 and (
                others := waiting.get((ends[0][i], kinds[0][i], sign(0, i)))
            ):
                partners[i] = j = others.pop()
                taken[j] = True

    if all(named):
        pair_by(lambda side, i: keys[side][i])
    else:
        shared = first.edge_data.keys() & second.edge_data.keys()
        shared -= set(types.keys if types else ())
        data = [[t.edge_data[key] for key in shared] for t in (first, second)]
        pair_by(lambda side, i: tuple(likeness(column[i]) for column in data[side]))
        pair_by(lambda side, i: None)
    edges1, edges2, _ = union(np.array(partners, np.int32), len(taken))
    if first.edge_keys is None and second.edge_keys is None:
        return edges1, edges2, None

    def wanted(i: int, j: int) -> tuple[int, Hashable]:
        key = keys[1][j] if j >= 0 and (i < 0 or named[1]) else keys[0][i]
        return ends[0][i] if i >= 0 else ends[1][j], key

    return (
        edges1,
        edges2,
        _distinct(list(map(wanted, edges1.tolist(), edges2.tolist()))),
    )


def edge_codes(sources: Ints, targets: Ints, directed: bool) -> Ints:
    """Return one number for each edge, which parallel edges share."""
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    return sources.astype(np.int64) * 2**31 + targets


def _type_codes(
    tables: Sequence[GraphTable], types: EdgeTypes | None
) -> list[list[Any]]:
    """Return each edge's type, under the name that the second graph has for it."""
    result = []
    for side, table in enumerate(tables):
        none = [None] * len(table.sources)
        keys, renamed = (types.keys_of(side), types.renamed) if types else ([], {})
        columns = [plain_column(table.edge_data.get(key, none)) for key in keys]
        if not side and renamed:
            # A type that has no counterpart must not pass for the one with its name.
            names = {b: (_UNMATCHED, b) for b in renamed.values()} | renamed
            columns = [[names.get(_hashable(x), x) for x in each] for each in columns]
        result.append(
            [tuple(map(_hashable, row)) for row in zip(*columns, none, strict=True)]
        )
    if set(result[0]).isdisjoint(result[1]) and len({*result[0]}) > 1:
        return _type_codes(tables, None)  # two vocabularies, and no way between them
    return result


def _hashable(value: Any) -> Hashable:
    return frozenset(value) if isinstance(value, set) else value


def _distinct(wanted: list[tuple[int, Hashable]]) -> list[Hashable]:
    """Give each edge the key that it wants or, if that is taken, a free counter."""
    used, granted, keys = set(wanted), set(), []
    counters: defaultdict[int, count[int]] = defaultdict(count)
    for ends, key in wanted:
        if key is None or (ends, key) in granted:
            key = next(k for k in counters[ends] if (ends, k) not in used)
        granted.add((ends, key))
        keys.append(key)
    return keys
