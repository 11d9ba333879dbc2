"""Small operations on the entries of CSR matrices."""

import copy
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from .typing import Floats, Ints, Mask

__all__ = [
    "components",
    "entries_above",
    "entries_at",
    "entry_images",
    "entry_rows",
    "fastest",
    "from_rows",
    "is_faster_dense",
    "kept_entries",
    "one_hot",
    "overlap",
    "reverse_entries",
    "stacked",
    "with_values",
]

# Up to this many cells, filling a dense array is faster than SciPy's checks of an
# index.
FEW_CELLS = 2**14
# Above this share of non-zeros, dense products are faster than sparse ones.
DENSE_ABOVE = 0.08
# A sparse product takes about as long to set up as to read this many non-zeros.
SPARSE_OVERHEAD = 1_000


def entry_rows(matrix: sp.csr_array) -> Ints:
    """Return the row of each stored entry."""
    rows = np.arange(matrix.shape[0], dtype=np.int32)
    return rows.repeat(matrix.indptr[1:] - matrix.indptr[:-1])


def entries_at(matrix: sp.csr_array, rows: Ints, columns: Ints) -> Floats:
    """Return ``matrix[rows, columns]``, with 0 where either is -1."""
    values = np.zeros(len(rows))
    if (known := (rows >= 0) & (columns >= 0)).any():
        cells = matrix.toarray() if math.prod(matrix.shape) <= FEW_CELLS else matrix
        values[known] = cells[rows[known], columns[known]]
    return values


def entry_images(A: sp.csr_array, B: sp.csr_array, matching: Ints) -> Ints:
    """Return the entry of `B` to which `matching` takes each entry of `A`, or -1."""
    numbered = with_values(B, np.arange(1.0, B.nnz + 1))
    ends = matching[entry_rows(A)], matching[A.indices]
    return entries_at(numbered, *ends).astype(np.intp) - 1


def reverse_entries(matrix: sp.csr_array) -> Ints:
    """Return the entry at (j, i) for each at (i, j), of a sorted, symmetric pattern."""
    return with_values(matrix, np.arange(matrix.nnz, dtype=np.int32)).T.tocsr().data


def overlap(A: sp.csr_array, B: sp.csr_array, matching: Ints) -> float:
    """Return the sum of ``A[u, x] * B[matching[u], matching[x]]`` over all u, x."""
    return float(A.data @ entries_at(B, matching[entry_rows(A)], matching[A.indices]))


def with_values(matrix: sp.csr_array, values: np.ndarray) -> sp.csr_array:
    """Return a matrix with the entries of `matrix`, int32 indices and new values."""
    twin = copy.copy(matrix)  # shallow; the constructor's checks would slow small calls
    twin.data = values
    twin.indices = matrix.indices.astype(np.int32, copy=False)
    twin.indptr = matrix.indptr.astype(np.int32, copy=False)
    return twin


def from_rows(
    values: np.ndarray, indices: Ints, indptr: Ints, width: int
) -> sp.csr_array:
    """Return the matrix of these arrays, with the int32 indices that kernels take."""
    indices, indptr = (each.astype(np.int32, copy=False) for each in (indices, indptr))
    return sp.csr_array((values, indices, indptr), shape=(len(indptr) - 1, width))


def kept_entries(matrix: sp.csr_array, keep: Mask) -> sp.csr_array:
    """Return the matrix with only some of its stored entries."""
    kept, at = with_values(matrix, matrix.data[keep]), np.flatnonzero(keep)
    kept.indices = kept.indices[at]
    kept.indptr = at.searchsorted(matrix.indptr).astype(np.int32)
    return kept


def entries_above(table: np.ndarray, floor: float) -> sp.csr_array:
    """Return the cells of a dense `table` that exceed the `floor`."""
    rows, columns = np.nonzero(table > floor)
    indptr = np.searchsorted(rows, np.arange(len(table) + 1))
    return from_rows(table[rows, columns], columns, indptr, table.shape[1])


def is_faster_dense(nonzeros: int, shape: tuple[int, ...]) -> bool:
    """Return whether products with such a matrix take less time if it is dense."""
    return nonzeros > DENSE_ABOVE * math.prod(shape) - SPARSE_OVERHEAD


def fastest(matrix: Any) -> Any:
    """Return a matrix in the form for its products. A dense one stays so."""
    if not sp.issparse(matrix):
        return np.ascontiguousarray(matrix)
    dense = is_faster_dense(matrix.nnz, matrix.shape)
    return matrix.toarray() if dense else matrix.tocsr()


def stacked(stack: Callable, blocks: list[sp.csr_array]) -> sp.csr_array:
    """Join blocks by SciPy's ``hstack`` or ``vstack``, which are slow even for one."""
    whole = stack(blocks, "csr") if len(blocks) > 1 else blocks[0]
    return with_values(whole, whole.data)


def one_hot(codes: Ints, size: int) -> sp.csr_array:
    """Return the 0/1 matrix with a row for each code; that of -1 is empty."""
    known = codes >= 0
    indptr = np.append(0, known.cumsum())
    return from_rows(np.ones(indptr[-1]), codes[known], indptr, size)


def components(ends: Iterable[Ints], n: int) -> Ints:
    """Label `n` nodes alike if they are connected by links with these two `ends`."""
    starts, stops = ends
    links = sp.csr_array((np.ones(len(starts), np.bool_), (starts, stops)), (n, n))
    return connected_components(links, directed=False)[1]
