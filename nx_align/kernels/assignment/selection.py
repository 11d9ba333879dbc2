"""Choose entries of a sparse matrix, where each choice depends on the last."""

import cython

if not cython.compiled:
    from ..common.kinds import Floats, Ints, MutableInts, MutableMask


def take_in_order(
    rows: Ints, columns: Ints, matching: MutableInts, taken: MutableMask
) -> None:
    """Take each pair whose ends are still free; each choice depends on the last."""
    with cython.nogil:
        for i in range(len(rows)):
            if matching[rows[i]] < 0 and not taken[columns[i]]:
                matching[rows[i]] = columns[i]
                taken[columns[i]] = True


def mark_best(
    indptr: Ints, values: Floats, best: MutableInts, keep: MutableMask
) -> None:
    """Select by insertion, which spares a sort of all entries."""
    with cython.nogil:
        for row in range(len(indptr) - 1):
            size = 0
            for e in range(indptr[row], indptr[row + 1]):
                if size == len(best):
                    if values[e] <= values[best[size - 1]]:
                        continue
                    size -= 1
                j = size
                while j > 0 and values[best[j - 1]] < values[e]:
                    best[j] = best[j - 1]
                    j -= 1
                best[j] = e
                size += 1
            for j in range(size):
                keep[best[j]] = True
