"""The entries of a Kronecker product that join two candidate pairs."""

import cython

if not cython.compiled:
    from ..common.kinds import Int, Ints, MutableFloats, MutableInts, MutableLongs
    from .bounded import Rows


def list_squares(
    start: Int,
    stop: Int,
    A: Rows,
    B: Rows,
    pairs: Rows,
    rows: Ints,
    entry_at: MutableInts,
    ends: MutableLongs,
    indices: MutableInts,
    weights: MutableFloats,
) -> None:
    """Write the squares of some candidates, or only count them if `indices` is empty.

    They are a few entries of the Kronecker product of A and B, which is far too large.
    """
    with cython.nogil:
        for i in range(start, stop):
            u, v, count = rows[i], pairs.indices[i], 0
            for f in range(B.indptr[v], B.indptr[v + 1]):
                entry_at[B.indices[f]] = f
            for e in range(A.indptr[u], A.indptr[u + 1]):
                x = A.indices[e]
                for j in range(pairs.indptr[x], pairs.indptr[x + 1]):
                    y = pairs.indices[j]
                    if (
                        B.indptr[v] <= entry_at[y] < B.indptr[v + 1]
                        and x != u
                        and y != v
                    ):
                        if len(indices):
                            indices[ends[i] + count] = j
                            weights[ends[i] + count] = A.data[e] * B.data[entry_at[y]]
                        count += 1
            if not len(indices):
                ends[i + 1] = count
