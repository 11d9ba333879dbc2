"""How many edges a node has in common with the members of a group."""

import numpy as np
import scipy.sparse as sp

from ...core.numerics.groups import group_sizes
from ...core.sparse import entry_rows, one_hot
from ...core.typing import Floats, Ints, Mask
from .profiles import first_items
from .stack import Stack

# This many members of a group, the nearest in order, stand for all of them.
MOST_MEMBERS = 32


class SharedEdges:
    """The ends of all edges, each with a kind and a strength.

    A kind is a type and a direction. A strength is the root of the weight, so that no
    few edges decide, and is 1 on average in each graph.
    """

    def __init__(self, stack: Stack) -> None:
        whole, A = stack.graph, stack.graph.adjacency
        if whole.typed_weights is None:
            entries, kinds, weights = np.arange(A.nnz), np.zeros(A.nnz, int), A.data
        else:
            typed = whole.typed_weights
            entries, kinds, weights = entry_rows(typed), typed.indices, typed.data
        us, xs = stack.rows[entries], A.indices[entries]
        owners = stack.owners[us]
        roots = np.nan_to_num(np.sqrt(np.abs(weights)), nan=1)
        totals = np.bincount(owners, roots)[owners]
        roots *= group_sizes(owners) / np.where(totals, totals, 1)
        if whole.directed:
            us, xs = np.r_[us, xs], np.r_[xs, us]
            kinds, roots = np.r_[2 * kinds, 2 * kinds + 1], np.r_[roots, roots]
        self._xs, self._strengths = xs, roots
        self._kinds, self._owners = kinds.astype(np.int64), stack.owners
        self._ends = one_hot(us, whole.n).T.tocsr()

    def count(
        self,
        groups: Ints,
        nodes: Ints,
        options: sp.csr_array,
        others: Mask,
        weighted: Mask,
    ) -> Floats:
        """Return for each of the `options` what its node shares with `others` there.

        The `nodes` are of one graph. `weighted` says in which graphs weights count.
        """
        width = options.shape[1]
        members = np.flatnonzero(np.isin(groups, options.indices) & others)
        sizes = np.bincount(groups[members], minlength=width)[options.indices]
        members = members[
            np.abs(self._owners[members] - self._owners[nodes[0]]).argsort()
        ]
        heard = members[first_items(groups[members], MOST_MEMBERS)]
        every = np.r_[nodes, heard]
        ends = self._ends[every]
        rows, ends = entry_rows(ends), ends.indices
        keys = self._kinds[ends] * width + groups[self._xs[ends]]
        keys, columns = np.unique(keys, return_inverse=True)
        strengths = np.where(
            weighted[self._owners[every]][rows], self._strengths[ends], 1
        )
        profiles = sp.csr_array(
            (strengths, (rows, columns)), shape=(len(every), len(keys))
        )
        pooled = one_hot(groups[heard], width).T.tocsr() @ profiles[len(nodes) :]
        shared = (
            profiles[entry_rows(options)].multiply(pooled[options.indices]).sum(axis=1)
        )
        return shared * np.maximum(sizes / MOST_MEMBERS, 1)
