"""Breadth-first distances from many anchors.

SciPy searches from one source at a time and returns float64 for all nodes. Here 64
searches share each pass over the edges, one bit each, and a distance takes two bytes.
"""

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ...core.runtime.jit import kernel
from ...core.runtime.primitives import lowest_bit, uint64, view
from ...core.typing import Ints

BATCH = 64
UNREACHABLE = np.iinfo(np.uint16).max
# Once a front has one in so many of the edges, a pass in order beats scattered writes.
WIDE_FRONT = 10

Distances = NDArray[np.uint16]
_Bits = NDArray[np.uint64]


def distances_from(
    skeleton: sp.csr_array, sources: Ints, targets: Ints | None = None
) -> Distances:
    """Return each target's distance, by default each node's, from `BATCH` sources."""
    n = skeleton.shape[0]
    slots = np.arange(n, dtype=np.int32)
    if targets is not None:
        slots = np.full(n, -1, np.int32)
        slots[targets] = np.arange(len(targets))
    shape = n if targets is None else len(targets), len(sources)
    out = np.full(shape, UNREACHABLE, np.uint16)
    bits, lists = np.zeros((3, n), np.uint64), np.empty((2, n + 1), np.int32)
    _search(
        skeleton.indptr,
        skeleton.indices,
        sources.astype(np.int32),
        slots,
        bits,
        lists,
        out,
    )
    return out


@kernel
def _search(
    indptr: Ints,
    indices: Ints,
    sources: Ints,
    slots: Ints,
    bits: _Bits,
    lists: Ints,
    out: Distances,
) -> None:
    seen, front, incoming = view(bits, 0), view(bits, 1), view(bits, 2)
    nodes, touched = view(lists, 0), view(lists, 1)
    count, level, everyone = len(sources), 0, uint64(0)
    for i in range(count):
        touched[i] = sources[i]
        everyone |= uint64(1) << uint64(i)
        incoming[sources[i]] |= uint64(1) << uint64(i)
    while count:
        size = edges = 0
        for v in touched[:count]:
            new = incoming[v] & ~seen[v]
            incoming[v] = 0
            if new:
                seen[v] |= new
                front[v], nodes[size] = new, v
                size, edges = size + 1, edges + indptr[v + 1] - indptr[v]
            while new and slots[v] >= 0:
                out[slots[v], lowest_bit(new)] = min(level, UNREACHABLE - 1)
                new &= new - uint64(1)
        count, level = 0, level + 1
        if WIDE_FRONT * edges > len(indices):  # then each node asks its neighbours
            for v in range(len(seen)):
                heard = uint64(0)
                for e in range(indptr[v], indptr[v + (seen[v] != everyone)]):
                    heard |= front[indices[e]]
                incoming[v], touched[count] = heard, v
                count += heard != 0
            continue
        for u in nodes[:size]:
            for v in indices[indptr[u] : indptr[u + 1]]:
                touched[count] = v
                count += incoming[v] == 0
                incoming[v] |= front[u]
