"""Find the smaller graph in the other: whole, or without one edge, or two, and so on.

Each round that finds nothing lowers the bound by one. Against a much larger graph that
is the quickest proof, since a search for a pattern looks only at its surroundings.
"""

import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..core.matchings import inverse_matching
from ..core.runtime.deadline import deadline
from ..core.sparse import components
from ..core.typing import Ints, Mask
from .canonical import canonical_order, certificate
from .effort import AMPLE, Effort, OutOfWorkError
from .embedding import all_embeddings
from .labelled import Bundles
from .pair import Pair, most_equal

# The work for finding one graph whole within the other, and more for each of its items.
QUICK_SEARCH_STEPS = 200_000
QUICK_STEPS_PER_ITEM = 20
# Edges are taken off only if the other graph has this many times the nodes.
MUCH_LARGER = 4
# The work that it takes to set up a part, and more for each item of the other graph.
STEPS_PER_PART = 100_000
PART_STEPS_PER_ITEM = 10
# The share of the time left that this may take.
TIME_SHARE = 0.5


def quick_effort(pair: Pair) -> Effort:
    """Return the effort for a search that is only worth a try."""
    size = len(pair.tables[1]) + 2 * len(pair.tables[1].sources)
    return Effort(QUICK_SEARCH_STEPS + QUICK_STEPS_PER_ITEM * size)


def peeled(
    pair: Pair, seeds: Ints, connected: bool, end: float
) -> tuple[Ints | None, int]:
    """Return a matching that shares the most edges, if one is found; and a bound."""
    (n1, n2), (m1, m2) = map(len, pair.tables), map(len, pair.edges.codes)
    if m1 > m2:
        turned = pair.turned(), inverse_matching(seeds, n2)
        found, most = peeled(*turned, connected, end)
        return None if found is None else inverse_matching(found, n1), most
    most = most_equal(pair.edge_kinds())
    is_small, now = MUCH_LARGER * n1 <= n2, time.monotonic()
    peeling, parts = _Peeling(pair, seeds >= 0, connected), list[Mask]()
    effort = Effort(2 * AMPLE) if is_small else quick_effort(pair)
    pieces: Ints = np.zeros(m1, np.intp)  # a part lies within one
    if connected:
        pieces = _node_pieces(pair)[pair.tables[0].sources]
    sizes, until = np.bincount(pieces, minlength=1), now + TIME_SHARE * (end - now)
    with suppress(OutOfWorkError, TimeoutError), deadline(until):
        for size in range(sizes.max(), 0, -1):
            parts += [pieces == k for k in np.flatnonzero(sizes == size)]
            most = min(most, size)
            for kept in parts if size == most else ():
                if (found := peeling.embedded(kept, effort)) is not None:
                    return found, size
            most = min(most, size - 1)
            if not is_small:
                break
            parts = peeling.smaller(parts, effort)
    return None, most


class _Peeling:
    """Parts of the first graph, each given by the edges that it keeps."""

    def __init__(self, pair: Pair, seeded: Mask, connected: bool) -> None:
        self._pair, self._seeded, self._connected = pair, seeded, connected
        self._bundles = Bundles(1 + int(pair.edges.codes[0].max(initial=0)))

    def embedded(self, kept: Mask, effort: Effort) -> Ints | None:
        """Return a matching that shares just these edges, if there is one."""
        (pair, nodes), table = self._part(kept), self._pair.tables[0]
        if self._connected and np.ptp(_node_pieces(pair)[nodes]):
            return None
        pattern, target, rules = pair.as_pattern_and_target(induced=False)
        for found, *_ in all_embeddings(pattern.take(nodes), target, rules, effort):
            matching = np.full(len(table), -1, np.int32)
            matching[nodes] = found
            return matching
        effort.spent += PART_STEPS_PER_ITEM * target.size
        return None

    def smaller(self, parts: list[Mask], effort: Effort) -> list[Mask]:
        """Return the parts with one edge less, and one of each that are isomorphic."""
        distinct = {}
        for kept in {each.tobytes(): each for each in _one_less(parts)}.values():
            effort.spent += STEPS_PER_PART
            pair, nodes = self._part(kept)
            codes = pair.nodes.codes[0], pair.edges.codes[0]
            graph = self._bundles.labelled(pair.tables[0], *codes).take(nodes)
            distinct[certificate(graph, canonical_order(graph, effort))] = kept
        return list(distinct.values())

    def _part(self, kept: Mask) -> tuple[Pair, Ints]:
        """Return the graphs without the other edges, and the nodes that count."""
        pair, counts = self._pair.keeping(kept, slice(None)), self._seeded.copy()
        counts[pair.tables[0].sources] = counts[pair.tables[0].targets] = True
        return pair, np.flatnonzero(counts)


def _node_pieces(pair: Pair) -> Ints:
    table = pair.tables[0]
    return components((table.sources, table.targets), len(table))


def _one_less(parts: list[Mask]) -> Iterator[Mask]:
    for kept in parts:
        for edge in np.flatnonzero(kept).tolist():
            yield kept & (np.arange(len(kept)) != edge)
