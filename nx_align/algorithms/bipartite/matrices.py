"""Biadjacency matrices: the rows are the first nodes, and the columns follow."""

import numpy as np
import scipy.sparse as sp

from nx_align_adapters import GraphTable, matrix
from nx_align_adapters.sheet import is_frame

from ...core.runtime.limits import naming
from ...core.typing import GraphLike


def bipartite_graphs(G1: GraphLike, G2: GraphLike) -> list[GraphLike] | None:
    """Return the graphs of biadjacency matrices, or None if there is no such matrix.

    One that is not square is one, and makes the other array one too.
    """
    given = {"G1": G1, "G2": G2}
    arrays = {k: G for k, G in given.items() if matrix.accepts(G) and not is_frame(G)}
    if not any(G.ndim == 2 and G.shape[0] != G.shape[1] for G in arrays.values()):
        return None
    for name, array in arrays.items():
        with naming(name):
            given[name] = _table(array)
    return list(given.values())


def _table(array: GraphLike) -> GraphTable:
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise ValueError("a biadjacency matrix must have two axes, and real numbers")
    cells = matrix.as_floats(array if sp.issparse(array) else np.ma.filled(array, 0))
    cells.eliminate_zeros()
    (rows, columns), entries = cells.shape, cells.tocoo()
    return GraphTable(
        list(range(rows + columns)),
        entries.row.astype(np.int32),
        (rows + entries.col).astype(np.int32),
        directed=False,
        multigraph=False,
        library="matrix",
        node_data={"bipartite": [0] * rows + [1] * columns},
        edge_data={"weight": entries.data.tolist()} if entries.nnz else {},
    )


def biadjacency(table: GraphTable) -> np.ndarray:
    """Return the dense matrix of a graph that was made from one."""
    rows = table.node_data["bipartite"].count(0)
    cells = np.zeros((rows, len(table) - rows))
    cells[table.sources, table.targets - rows] = table.edge_data.get("weight", [])
    return cells
