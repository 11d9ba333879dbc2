"""Bisection, sorting, and a priority queue whose keys can rise and fall."""

import cython
import numpy as np

if not cython.compiled:
    from dataclasses import dataclass

    from .kinds import Int, MutableFloats, MutableInts, Sorted
    from .records import Record, export

# The log of zero. It is finite, so that no difference is NaN.
IMPOSSIBLE = cython.declare(cython.const[cython.double], -1e30)
export(IMPOSSIBLE=IMPOSSIBLE)


@cython.cclass
@dataclass(eq=False, repr=False)
class Queue(Record):
    """Each item's key, IMPOSSIBLE if it is absent, and a tournament tree on them.

    ``tree[1]`` is the item with the largest.
    """

    keys: MutableFloats
    tree: MutableInts


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def first_at_least(values: Sorted, low: Int, high: Int, wanted: Int) -> Int:
    """Bisect the sorted ``values[low:high]``, with no branch to mispredict."""
    size = high - low
    while size > 1:
        half = size >> 1
        low += half * (values[low + half - 1] < wanted)
        size -= half
    return low + (size > 0 and values[low] < wanted)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def sort_numbers(values: MutableInts, start: Int, stop: Int) -> cython.void:
    """Sort ``values[start:stop]`` with Shellsort, which needs no memory."""
    gap = 1
    while gap < (stop - start) // 3:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(start + gap, stop):
            value, j = values[i], i
            while j - gap >= start and values[j - gap] > value:
                values[j] = values[j - gap]
                j -= gap
            values[j] = value
        gap //= 3


def empty_queue(n: int) -> Queue:
    """Return a queue with room for the items ``0..n-1``."""
    height = n.bit_length()
    leaves = 2**height
    levels = [np.arange(0, leaves, leaves >> level) for level in range(height + 1)]
    tree = np.concatenate([[0], *levels], dtype=np.int32)
    return Queue(np.full(leaves, IMPOSSIBLE), tree)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def post(queue: Queue, item: Int, key: float) -> cython.void:
    """Set an item's key, and replay its games."""
    queue.keys[item] = key
    at = (len(queue.keys) + item) >> 1
    while at > 0:
        left, right, before = queue.tree[2 * at], queue.tree[2 * at + 1], queue.tree[at]
        queue.tree[at] = left if queue.keys[left] >= queue.keys[right] else right
        if queue.tree[at] == before and before != item:
            break
        at >>= 1
