"""Square NumPy and SciPy arrays. Labels are row numbers; a zero is no edge.

Nor is a masked cell.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp

from .table import GraphTable, Keys

__all__ = ["accepts", "order", "read"]

# Mirrored entries that differ by no more than so many roundings are one weight.
ROUNDINGS = 16


def accepts(graph: Any) -> bool:
    """Return whether `graph` is a dense or sparse array."""
    return isinstance(graph, np.ndarray) or sp.issparse(graph)


def order(graph: Any) -> int:
    """Return the number of nodes."""
    if graph.ndim != 2 or graph.shape[0] != graph.shape[1]:
        raise ValueError(
            f"an adjacency array must be square, but this one has shape {graph.shape}"
        )
    return graph.shape[0]


def read(graph: Any, node_keys: Keys, edge_keys: Keys) -> GraphTable:
    """Read the entries as the edge attribute "weight"; symmetric means undirected."""
    n = order(graph)
    if graph.dtype.kind not in "biuf":
        raise ValueError(
            f"an adjacency array must hold real numbers, not dtype {graph.dtype}"
        )
    cells = graph if sp.issparse(graph) else np.ma.filled(graph, 0)
    matrix = sp.csr_array(cells.astype(np.float64))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    directed = (matrix != matrix.T).nnz > 0
    if (
        directed
        and graph.dtype.kind == "f"
        and _differs_by_rounding(matrix, graph.dtype)
    ):
        matrix, directed = matrix / 2 + matrix.T / 2, False
    entries = matrix.tocoo() if directed else sp.triu(matrix, format="coo")
    wanted = entries.nnz > 0 and (edge_keys is None or "weight" in edge_keys)
    return GraphTable(
        list(range(n)),
        entries.row.astype(np.int32),
        entries.col.astype(np.int32),
        directed=directed,
        multigraph=False,
        library="matrix",
        edge_data={"weight": entries.data.tolist()} if wanted else {},
    )


def _differs_by_rounding(matrix: sp.csr_array, dtype: np.dtype[Any]) -> bool:
    """Return whether the matrix is symmetric, but for the precision of `dtype`."""
    if not np.isfinite(matrix.data).all():
        return False
    allowed = ROUNDINGS * float(np.finfo("d" if dtype.itemsize >= 8 else "f").eps)
    excess = abs(matrix - matrix.T) - allowed * abs(matrix)
    # An entry near zero may be the difference of two of the usual size.
    return bool(excess.max() <= allowed * np.median(np.abs(matrix.data)))
