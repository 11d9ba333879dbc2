"""Colour refinement of two graphs at once, after Paige and Tarjan (1987).

Both graphs' nodes are kept in one ordered partition, whose cells hold as many nodes of
each. A cell is split by its nodes' sums of weights into another cell. Each split costs
only the edges that cause it, so a path or a star takes about linear time.

Different labels may add up alike, which leaves a cell unsplit and does no harm. But a
sum into a cell of one node is one weight. So the pairs of such cells keep their edges
exactly.

No step depends on how the nodes are numbered. So the place of a cell means the same in
isomorphic graphs, and the first disagreement puts two graphs in an order.
"""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import Int, Ints, Longs, MutableInts, MutableLongs, MutableMask
    from ..common.ordering import sort_numbers
    from ..common.records import Record
    from .fitting import FOUND, NONE_LEFT, SEARCHING

FOR_EVER = cython.declare(cython.const[Int], 4611686018427387904)


@cython.cclass
@dataclass(eq=False, repr=False)
class Union(Record):
    """Both graphs as one, with node v of the second as ``n + v``."""

    indptr: Ints
    indices: Ints
    weights: Longs  # positive, and distinct for distinct labels


@cython.cclass
@dataclass(eq=False, repr=False)
class Partition(Record):
    """The cells. Cell c holds ``nodes[c : ends[c]]``, and the same places plus n."""

    nodes: MutableInts
    places: MutableInts  # of each node in `nodes`
    cells: MutableInts  # of each node
    ends: MutableInts
    queue: MutableInts  # a ring of the cells that have yet to split others
    queued: MutableMask
    splits: MutableInts  # the cells in order of creation, for undoing
    keys: MutableLongs  # the rest is work space, zero between uses
    touched: MutableInts
    touched_cells: MutableInts
    splitter: MutableInts
    work: Int = 0
    head: Int = 0
    tail: Int = 0
    split_count: Int = 0
    lead: Int = 0  # the first graph's number less the second's, where they disagreed


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _move(p: Partition, node: Int, place: Int) -> cython.void:
    other, old = p.nodes[place], p.places[node]
    p.nodes[place], p.nodes[old] = node, other
    p.places[node], p.places[other] = place, old


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _enqueue(p: Partition, cell: Int) -> cython.void:
    if not p.queued[cell]:
        p.queued[cell] = True
        p.queue[p.tail % len(p.queue)] = cell
        p.tail += 1


def make_cells(p: Partition, keys: Longs) -> None:
    """Start a cell at each place where the sorted `keys` change."""
    n, cell = len(keys), 0
    with cython.nogil:
        for place in range(n):
            cell = cell if keys[place] == keys[cell] else place
            p.ends[cell] = place + 1
            p.cells[p.nodes[place]] = p.cells[p.nodes[n + place]] = cell
            p.places[p.nodes[place]], p.places[p.nodes[n + place]] = place, n + place


def enqueue_all(p: Partition) -> None:
    """Have every cell split the others."""
    with cython.nogil:
        for place in range(len(p.ends)):
            _enqueue(p, p.cells[p.nodes[place]])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _cut(p: Partition, cell: Int, start: Int) -> cython.void:
    """Make the places from `start` to the end of `cell` a cell of their own."""
    n = len(p.ends)
    p.ends[start], p.ends[cell] = p.ends[cell], start
    for place in range(start, p.ends[start]):
        p.cells[p.nodes[place]] = p.cells[p.nodes[n + place]] = start
    p.splits[p.split_count] = start
    p.split_count += 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _sort(p: Partition, start: Int, stop: Int) -> cython.void:
    """Sort places by key, with Shellsort, which needs no memory."""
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


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _touch(graph: Union, p: Partition, source: Int) -> Int:
    """Sum each node's edges into a cell, and return how many cells that touches.

    The touched nodes go to the end of theirs.
    """
    n, size, count = len(p.ends), p.ends[source] - source, 0
    for i in range(size):
        p.splitter[i] = p.nodes[source + i]
        p.splitter[size + i] = p.nodes[n + source + i]
    for k in range(2 * size):
        node = p.splitter[k]
        side: Int = n if node >= n else 0
        p.work += 1 + graph.indptr[node + 1] - graph.indptr[node]
        for e in range(graph.indptr[node], graph.indptr[node + 1]):
            other = graph.indices[e]
            if p.keys[other] == 0:
                cell = p.cells[other]
                if p.touched[cell] == 0 and p.touched[n + cell] == 0:
                    p.touched_cells[count] = cell
                    count += 1
                p.touched[side + cell] += 1
                _move(p, other, side + p.ends[cell] - p.touched[side + cell])
            p.keys[other] += graph.weights[e]
    return count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _untouch(p: Partition, cell: Int, end: Int) -> cython.void:
    for half in range(2):
        side = half * len(p.ends)
        for place in range(side + end - p.touched[side + cell], side + end):
            p.keys[p.nodes[place]] = 0
        p.touched[side + cell] = 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _compare_touched(p: Partition, count: Int) -> Int:
    """Set `lead` by the first cell that is touched unequally in the two graphs.

    Keep only the touched cells that can split, and return their number.
    """
    n, first, kept = len(p.ends), len(p.ends), 0
    for i in range(count):
        cell = p.touched_cells[i]
        lead: Int = p.touched[cell] - p.touched[n + cell]
        if p.ends[cell] == cell + 1:
            lead = p.keys[p.nodes[cell]] - p.keys[p.nodes[n + cell]]
            _untouch(p, cell, cell + 1)
        else:
            p.touched_cells[kept] = cell
            kept += 1
        if lead and cell < first:
            first, p.lead = cell, lead
    return kept


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _split(p: Partition, cell: Int) -> cython.void:
    """Split a touched cell by its keys, or set `lead` if the graphs' differ."""
    n, end = len(p.ends), p.ends[cell]
    start = end - p.touched[cell]
    _sort(p, start, end)
    _sort(p, n + start, n + end)
    for place in range(start, end):
        p.lead = p.keys[p.nodes[place]] - p.keys[p.nodes[n + place]]
        if p.lead:
            return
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


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _refine(graph: Union, p: Partition, until: Int) -> Int:
    """Split cells until none can be; NONE_LEFT if the graphs split differently."""
    p.lead = 0
    while p.head < p.tail:
        if not p.lead and p.work >= until:
            return SEARCHING
        source = p.queue[p.head % len(p.queue)]
        p.head += 1
        p.queued[source] = False
        if p.lead:
            continue
        count = _compare_touched(p, _touch(graph, p, source))
        sort_numbers(p.touched_cells, 0, 0 if p.lead else count)
        for i in range(count):
            cell = p.touched_cells[i]
            end = p.ends[cell]
            if not p.lead:
                _split(p, cell)
            _untouch(p, cell, end)
    return NONE_LEFT if p.lead else FOUND


@cython.ccall
def refine(graph: Union, p: Partition, until: Int) -> Int:
    """Call `_refine`, as other kernels do."""
    with cython.nogil:
        return _refine(graph, p, until)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def individualise(graph: Union, p: Partition, u: Int, v: Int) -> bool:
    """Give two nodes of one cell their own, and return whether the graphs agree."""
    cell = p.cells[u]
    last = p.ends[cell] - 1
    _move(p, u, last)
    _move(p, v, len(p.ends) + last)
    _cut(p, cell, last)
    _enqueue(p, last)
    return _refine(graph, p, FOR_EVER) == FOUND


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def undo(p: Partition, splits: Int) -> cython.void:
    """Join cells again, until only so many `splits` are left."""
    n = len(p.ends)
    while p.split_count > splits:
        p.split_count -= 1
        part = p.splits[p.split_count]
        parent = p.cells[p.nodes[part - 1]]
        for place in range(part, p.ends[part]):
            p.cells[p.nodes[place]] = p.cells[p.nodes[n + place]] = parent
        p.ends[parent] = p.ends[part]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def cell_size(p: Partition, node: Int) -> Int:
    """Return the number of nodes of one graph in a node's cell."""
    return p.ends[p.cells[node]] - p.cells[node]
