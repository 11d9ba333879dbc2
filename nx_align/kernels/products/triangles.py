"""The entries of an adjacency matrix's square that lie on its edges."""

import cython

if not cython.compiled:
    from ..common.kinds import Int, Ints, MutableBytes, MutableSingles


def count_shared(
    indptr: Ints,
    indices: Ints,
    adjacent: MutableBytes,
    shared: MutableSingles,
    start: Int,
    stop: Int,
) -> None:
    """Count each edge's common neighbours, from its end of higher degree.

    ``A @ A`` would need memory quadratic in the degree of a hub.
    """
    with cython.nogil:
        for u in range(start, stop):
            degree = indptr[u + 1] - indptr[u]
            for e in range(indptr[u], indptr[u + 1]):
                adjacent[indices[e]] = 1
            for e in range(indptr[u], indptr[u + 1]):
                v = indices[e]
                other = indptr[v + 1] - indptr[v]
                if other < degree or (other == degree and v < u):
                    count = 0
                    for f in range(indptr[v], indptr[v + 1]):
                        count += adjacent[indices[f]]
                    shared[e] = count
            for e in range(indptr[u], indptr[u + 1]):
                adjacent[indices[e]] = 0
