"""Colour refinement of two graphs at once, after Paige and Tarjan (1987).

Both graphs' nodes are kept in one ordered partition, whose cells hold as many nodes of
each. A cell is split by its nodes' sums of weights into another cell. Each split costs
only the edges that cause it, so a path or a star takes about linear time.

Different labels may add up alike, which leaves a cell unsplit and does no harm. But a
sum into a cell of one node is one weight. So the pairs of such cells keep their edges
exactly.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.runtime.jit import helper, lazy_kernel, subroutine
from ..core.runtime.primitives import uint64
from ..core.typing import Ints, Mask
from .effort import FOUND, NONE_LEFT, SEARCHING, WORK

# The other entries of `Partition.counters`.
HEAD, TAIL, SPLITS, COUNTERS = range(1, 5)
FOR_EVER = 2**62


class Union(NamedTuple):
    """Both graphs as one, with node v of the second as ``n + v``."""

    indptr: Ints
    indices: Ints
    weights: NDArray[np.int64]  # positive, and distinct for distinct labels


class Partition(NamedTuple):
    """The cells. Cell c holds ``nodes[c : ends[c]]``, and the same places plus n."""

    nodes: Ints
    places: Ints  # of each node in `nodes`
    cells: Ints  # of each node
    ends: Ints
    queue: Ints  # a ring of the cells that have yet to split others
    queued: Mask
    splits: Ints  # the cells in order of creation, for undoing
    counters: NDArray[np.int64]
    keys: NDArray[np.int64]  # the rest is work space, zero between uses
    touched: Ints
    touched_cells: Ints
    splitter: Ints


@helper
def _move(p: Partition, node: int, place: int) -> None:
    other, old = p.nodes[place], p.places[node]
    p.nodes[place], p.nodes[old] = node, other
    p.places[node], p.places[other] = place, old


@helper
def _enqueue(p: Partition, cell: int) -> None:
    if not p.queued[cell]:
        p.queued[cell] = True
        p.queue[p.counters[TAIL] % len(p.queue)] = cell
        p.counters[TAIL] += 1


@helper
def _cut(p: Partition, cell: int, start: int) -> None:
    """Make the places from `start` to the end of `cell` a cell of their own."""
    n = len(p.ends)
    p.ends[start], p.ends[cell] = p.ends[cell], start
    for place in range(start, p.ends[start]):
        p.cells[p.nodes[place]] = p.cells[p.nodes[n + place]] = start
    p.splits[p.counters[SPLITS]] = start
    p.counters[SPLITS] += 1


@helper
def _sort(p: Partition, start: int, stop: int) -> None:
    """Shellsort places by key. Numba's own sorts allocate, and compile slowly."""
    gap = 1
    while gap < (stop - start) // 3:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(start + gap, stop):
            node, j = p.nodes[i], i
            while j - gap >= start and p.keys[p.nodes[j - gap]] > p.keys[node]:
                p.nodes[j] = p.nodes[j - gap]
                j -= gap
            p.nodes[j] = node
        gap //= 3
    for i in range(start, stop):
        p.places[p.nodes[i]] = i


@lazy_kernel
def refine(graph: Union, p: Partition, until: int) -> int:
    """Split cells until none can be; NONE_LEFT if the graphs split differently."""
    n, agreed = len(p.ends), True
    while p.counters[HEAD] < p.counters[TAIL]:
        if agreed and p.counters[WORK] >= until:
            return SEARCHING
        source = p.queue[p.counters[HEAD] % len(p.queue)]
        p.counters[HEAD] += 1
        p.queued[source] = False
        if not agreed:
            continue

        # Sum each node's edges into the source; touched nodes go to their cell's end.
        size, touched_cells = p.ends[source] - source, 0
        for i in range(size):
            p.splitter[i], p.splitter[size + i] = (
                p.nodes[source + i],
                p.nodes[n + source + i],
            )
        for node in p.splitter[: 2 * size]:
            side = n if node >= n else 0
            p.counters[WORK] += 1 + graph.indptr[node + 1] - graph.indptr[node]
            for e in range(graph.indptr[node], graph.indptr[node + 1]):
                other = graph.indices[e]
                if p.keys[other] == 0:
                    cell = p.cells[other]
                    if p.touched[cell] == 0 and p.touched[n + cell] == 0:
                        p.touched_cells[touched_cells] = cell
                        touched_cells += 1
                    p.touched[side + cell] += 1
                    _move(p, other, side + p.ends[cell] - p.touched[side + cell])
                p.keys[other] = uint64(p.keys[other] + graph.weights[e])

        for i in range(touched_cells):
            cell = p.touched_cells[i]
            agreed = agreed and p.touched[cell] == p.touched[n + cell]
        for i in range(touched_cells):
            cell = p.touched_cells[i]
            end = p.ends[cell]
            start = end - p.touched[cell]
            if agreed:
                for side in (0, n):
                    _sort(p, side + start, side + end)
                for place in range(start, end):
                    agreed &= p.keys[p.nodes[place]] == p.keys[p.nodes[n + place]]
            if agreed:
                for place in range(end - 1, max(start, cell + 1) - 1, -1):
                    if p.keys[p.nodes[place]] != p.keys[p.nodes[place - 1]]:
                        _cut(p, cell, place)
                # Hopcroft's rule: the largest part tells nothing that the rest don't.
                largest = part = cell
                while part < end and not p.queued[cell]:
                    if p.ends[part] - part > p.ends[largest] - largest:
                        largest = part
                    part = p.ends[part]
                part = cell
                while part < end:
                    if part != largest:
                        _enqueue(p, part)
                    part = p.ends[part]
            for side in (0, n):
                for place in range(side + end - p.touched[side + cell], side + end):
                    p.keys[p.nodes[place]] = 0
                p.touched[side + cell] = 0
    return FOUND if agreed else NONE_LEFT


@subroutine
def individualise(graph: Union, p: Partition, u: int, v: int) -> bool:
    """Give two nodes of one cell their own, and return whether the graphs agree."""
    cell = p.cells[u]
    last = p.ends[cell] - 1
    _move(p, u, last)
    _move(p, v, len(p.ends) + last)
    _cut(p, cell, last)
    _enqueue(p, last)
    return refine(graph, p, FOR_EVER) == FOUND


@subroutine
def undo(p: Partition, splits: int) -> None:
    """Join cells again, until only so many `splits` are left."""
    n = len(p.ends)
    while p.counters[SPLITS] > splits:
        p.counters[SPLITS] -= 1
        part = p.splits[p.counters[SPLITS]]
        parent = p.cells[p.nodes[part - 1]]
        for place in range(part, p.ends[part]):
            p.cells[p.nodes[place]] = p.cells[p.nodes[n + place]] = parent
        p.ends[parent] = p.ends[part]


@helper
def cell_size(p: Partition, node: int) -> int:
    """Return the number of nodes of one graph in a node's cell."""
    return p.ends[p.cells[node]] - p.cells[node]
