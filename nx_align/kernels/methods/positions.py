"""GSANA's distances from the anchors, and the positions that those give."""

import cython

if not cython.compiled:
    from ..common.bits import bit, lowest_bit
    from ..common.kinds import (
        Floats,
        Int,
        Ints,
        MutableFloats2D,
        MutableInts2D,
        MutableShorts2D,
        MutableWords2D,
        Shorts,
        Shorts2D,
        Word,
        sqrt,
    )
    from ..common.records import export

UNREACHABLE = cython.declare(cython.const[Int], 65535)
# Once a front has one in this many of the edges, a pass in order beats scattered
# writes.
WIDE_FRONT = cython.declare(cython.const[Int], 10)
export(UNREACHABLE=UNREACHABLE)


def breadth_first(
    indptr: Ints,
    indices: Ints,
    sources: Ints,
    slots: Ints,
    bits: MutableWords2D,
    lists: MutableInts2D,
    out: MutableShorts2D,
) -> None:
    """Search from all `sources` at once, with a bit for each, and note the levels."""
    seen, front, incoming = bits[0], bits[1], bits[2]
    nodes, touched = lists[0], lists[1]
    count: Int
    edges: Int
    count, level, everyone = len(sources), 0, cython.cast(Word, 0)
    with cython.nogil:
        for i in range(count):
            touched[i] = sources[i]
            everyone |= bit(i)
            incoming[sources[i]] |= bit(i)
        while count:
            size = edges = 0
            for k in range(count):
                v: Int = touched[k]
                new = incoming[v] & ~seen[v]
                incoming[v] = 0
                if new:
                    seen[v] |= new
                    front[v], nodes[size] = new, v
                    size, edges = size + 1, edges + indptr[v + 1] - indptr[v]
                while new and slots[v] >= 0:
                    out[slots[v], lowest_bit(new)] = min(level, UNREACHABLE - 1)
                    new &= new - 1
            count, level = 0, level + 1
            if WIDE_FRONT * edges > len(indices):  # then each node asks its neighbours
                for v in range(len(seen)):
                    heard: Word = 0
                    stop = indptr[v + 1] if seen[v] != everyone else indptr[v]
                    for e in range(indptr[v], stop):
                        heard |= front[indices[e]]
                    incoming[v], touched[count] = heard, v
                    count += heard != 0
                continue
            for j in range(size):
                u = nodes[j]
                for f in range(indptr[u], indptr[u + 1]):
                    v = indices[f]
                    touched[count] = v
                    count += incoming[v] == 0
                    incoming[v] |= front[u]


def add_places(
    distances: Shorts2D,
    spans: Shorts,
    cosines: Floats,
    sines: Floats,
    totals: MutableFloats2D,
) -> None:
    """Add each node's place for each pair, without an array of all those places.

    The pair lies at (1, 0) and (-1, 0), and the node completes the triangle above.
    """
    with cython.nogil:
        for u in range(len(distances)):
            for k in range(len(spans)):
                to_first, to_second = distances[u, 2 * k], distances[u, 2 * k + 1]
                if max(to_first, to_second) == UNREACHABLE:
                    continue
                a, b = float(2 * to_first) / spans[k], float(2 * to_second) / spans[k]
                along = min(max((a * a + 4 - b * b) / 4, -a), a)  # a cos(alpha)
                x, y = 1 - along, sqrt(a * a - along * along)
                totals[u, 0] += cosines[k] * x - sines[k] * y
                totals[u, 1] += sines[k] * x + cosines[k] * y
                totals[u, 2] += 1
