"""Square NumPy and SciPy arrays. Labels are row numbers; a zero is no edge.

Nor is a masked cell. A DataFrame whose rows and columns have the same labels is such an
array, with those labels.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp

from .sheet import is_frame
from .table import GraphTable, Keys

__all__ = ["accepts", "as_floats", "canonical", "entry_count", "order", "read"]

# Mirrored entries that differ by no more than so many roundings are one weight.
ROUNDINGS = 16
# The entries of a larger dense array are estimated from so many cells.
SAMPLED_CELLS = 10**7


def accepts(graph: Any) -> bool:
    """Return whether `graph` is a dense or sparse array, or an adjacency table."""
    if is_frame(graph):
        return _column_order(graph) is not None
    return isinstance(graph, np.ndarray) or sp.issparse(graph)


def _column_order(frame: Any) -> list[int] | None:
    """Return the column of each row's label. A CSV file makes its header text."""
    if not frame.shape[0] == frame.shape[1] > 0:
        return None
    rows, columns = ([str(label).strip() for label in axis] for axis in frame.axes)
    places = {label: k for k, label in enumerate(columns)}
    if len(places) < len(rows) or places.keys() != set(rows):
        return None
    return [places[label] for label in rows]


def _cells(graph: Any) -> Any:
    """Return an array as it is, and the cells of a table as one."""
    if not is_frame(graph):
        return graph
    try:
        return graph.iloc[:, _column_order(graph)].to_numpy(np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"an adjacency table must hold numbers: {error}") from None


def order(graph: Any) -> int:
    """Return the number of nodes."""
    if graph.ndim != 2 or graph.shape[0] != graph.shape[1]:
        raise ValueError(
            f"an adjacency array must be square, but this one has shape {graph.shape}; "
            "for a biadjacency matrix, pass nx.bipartite.from_biadjacency_matrix of it"
        )
    return graph.shape[0]


def entry_count(graph: Any) -> int:
    """Return the number of entries of the adjacency matrix, or nearly so."""
    if sp.issparse(graph := _cells(graph)):
        return graph.nnz
    stride = min(graph.size // SAMPLED_CELLS, len(graph) - 1) + 1 or 1
    return stride * int(np.count_nonzero(np.ma.filled(graph[stride // 2 :: stride], 0)))


def as_floats(array: Any) -> sp.csr_array:
    """Return a float64 copy with sorted, distinct entries.

    As in SciPy, a cell that is listed twice holds the sum or, if boolean, the "or".
    """
    matrix = sp.csr_array(array.astype(np.float64))
    matrix.sum_duplicates()
    if array.dtype.kind == "b":
        np.minimum(matrix.data, 1, out=matrix.data)
    return matrix


def canonical(graph: Any) -> tuple[sp.csr_array, bool]:
    """Return a float64 copy with sorted, distinct entries, and if it is directed."""
    order(graph := _cells(graph))
    if graph.dtype.kind not in "biuf":
        raise ValueError(
            f"an adjacency array must hold real numbers, not dtype {graph.dtype}"
        )
    cells = graph if sp.issparse(graph) else np.ma.filled(graph, 0)
    matrix = as_floats(cells)
    matrix.eliminate_zeros()
    mirror = matrix.T.tocsr()
    parts = "indptr", "indices", "data"
    if all(np.array_equal(getattr(matrix, p), getattr(mirror, p)) for p in parts):
        return matrix, False
    if graph.dtype.kind == "f" and _differs_by_rounding(matrix, mirror, graph.dtype):
        return matrix / 2 + mirror / 2, False
    return matrix, True


def read(graph: Any, node_keys: Keys, edge_keys: Keys) -> GraphTable:
    """Read the entries as the edge attribute "weight"; symmetric means undirected."""
    matrix, directed = canonical(graph)
    entries = matrix.tocoo() if directed else sp.triu(matrix, format="coo")
    wanted = entries.nnz > 0 and (edge_keys is None or "weight" in edge_keys)
    return GraphTable(
        graph.index.tolist() if is_frame(graph) else list(range(matrix.shape[0])),
        entries.row.astype(np.int32),
        entries.col.astype(np.int32),
        directed=directed,
        multigraph=False,
        library="matrix",
        edge_data={"weight": entries.data.tolist()} if wanted else {},
    )


def _differs_by_rounding(
    matrix: sp.csr_array, mirror: sp.csr_array, dtype: np.dtype[Any]
) -> bool:
    """Return whether a matrix is its `mirror`, but for the precision of `dtype`."""
    if not (
        np.array_equal(matrix.indptr, mirror.indptr)
        and np.array_equal(matrix.indices, mirror.indices)
        and np.isfinite(matrix.data).all()
    ):
        return False  # an edge that goes one way only is no rounding
    eps = float(np.finfo("d" if dtype.itemsize >= 8 else "f").eps)
    sizes, gaps = np.abs(matrix.data), np.abs(matrix.data / 2 - mirror.data / 2) * 2
    if sizes.max() * eps < 2 and (matrix.data == np.round(matrix.data)).all():
        return False  # counts are exact
    # An entry near zero may be the difference of two of the usual size. It is then off
    # by as much as those are, which is not at all unless the matrix was computed.
    usual = np.median(sizes)
    noise = min(gaps[sizes >= usual].max(), eps * usual)
    return bool((gaps <= ROUNDINGS * (eps * sizes + noise)).all())
