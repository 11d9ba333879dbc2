"""One graph of a problem, as arrays."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from .attributes import Attribute, Tokens
from .numerics.hashing import row_sums
from .runtime.caching import cached_property
from .runtime.limits import ENTRIES, require_indices
from .sparse import entries_at, entry_rows, reverse_entries, with_values
from .typing import Floats, Hashes, Ints, Mask

__all__ = [
    "Graph",
    "assemble",
    "conserved",
    "skeleton_entries",
]


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes ``0..n-1``, their edges and their encoded attributes.

    Attributes
    ----------
    adjacency : csr_array
        Float64 weights with sorted int32 indices; symmetric if undirected.
        Parallel edges are added up, a self-loop stands once on the diagonal, and
        an edge of weight zero is an explicit zero.
    directed : bool
        Whether edges have a direction.
    types : ndarray of int32
        Each node's type; all 0 without ``node_type``.
    node_attrs : tuple
        In the same order in both graphs.
    edge_attrs : tuple
        Likewise, with one item for each entry of ``adjacency.data``. The values
        of parallel edges are pooled.
    typed_weights : csr_array or None
        With ``edge_type``: entries of `adjacency` by edge types, holding the
        weight that each type contributes.
    edge_type_names : list
        The type of each of those columns.
    bundles : ndarray or None
        If either graph is a multigraph: for each entry of `adjacency`, a hash of
        its edges with all their data, which sums and pooling would blur.
    support : ndarray or None
        If the graph stands for several: how many of them surely have each entry.
    """

    adjacency: sp.csr_array
    directed: bool
    types: Ints
    node_attrs: tuple[Attribute, ...] = ()
    edge_attrs: tuple[Attribute, ...] = ()
    typed_weights: sp.csr_array | None = None
    edge_type_names: list[Hashable] = field(default_factory=list)
    bundles: Hashes | None = None
    support: Floats | None = None

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.types)

    @cached_property
    def loops(self) -> Mask:
        """Which nodes have a self-loop."""
        A = self.adjacency
        return with_values(A, np.ones(A.nnz, np.bool_)).diagonal()

    @cached_property
    def skeleton(self) -> sp.csr_array:
        """The simple undirected graph beneath: symmetric, 0/1, without loops."""
        A = self.adjacency
        if not self.directed and not self.loops.any():
            return A if (A.data == 1).all() else with_values(A, np.ones(A.nnz))
        edges = with_values(A, (entry_rows(A) != A.indices).astype(np.float64))
        both = (edges + edges.T).tocsr()  # the sum drops the zeros, here the loops
        require_indices("a graph", both.nnz, ENTRIES)
        both.sort_indices()
        return with_values(both, np.ones(both.nnz))

    @property
    def edge_types(self) -> Tokens | None:
        """The set of types of each entry of `adjacency`, if edges have types."""
        if (typed := self.typed_weights) is None:
            return None
        members = with_values(typed, np.ones(typed.nnz))
        return Tokens("edge_type", members, self.edge_type_names)

    def layers(self) -> list[sp.csr_array]:
        """Return one adjacency matrix for each edge type; they sum to `adjacency`."""
        A = self.adjacency
        if self.typed_weights is None:
            return [A]
        rows, typed = entry_rows(A), self.typed_weights.tocsc()
        spans = map(slice, typed.indptr[:-1], typed.indptr[1:])
        return [
            sp.csr_array(
                (typed.data[s], (rows[typed.indices[s]], A.indices[typed.indices[s]])),
                shape=A.shape,
            )
            for s in spans
        ]

    def take(self, nodes: Ints) -> Self:
        """Return the subgraph on `nodes`, numbered in that order."""
        A = self.adjacency
        extras = self.typed_weights, self.bundles, self.support
        plain = not self.edge_attrs and all(extra is None for extra in extras)
        numbered = A if plain else with_values(A, np.arange(A.nnz, dtype=np.int32))
        moved = numbered[nodes]
        if len(nodes) == self.n:  # renaming the columns is faster than selecting them
            places = np.empty(self.n, np.int32)
            places[nodes] = np.arange(self.n, dtype=np.int32)
            moved.indices, moved.has_sorted_indices = places.take(moved.indices), False
        else:
            moved = moved[:, nodes]
        moved.sort_indices()
        entries = moved.data
        return type(self)(
            with_values(moved, entries if plain else A.data[entries]),
            self.directed,
            self.types[nodes],
            tuple(attribute.take(nodes) for attribute in self.node_attrs),
            tuple(attribute.take(entries) for attribute in self.edge_attrs),
            None if self.typed_weights is None else self.typed_weights[entries],
            self.edge_type_names,
            None if self.bundles is None else self.bundles[entries],
            None if self.support is None else self.support[entries],
        )


def assemble(
    ends: tuple[Ints, Ints],
    both_ways: bool,
    directed: bool,
    weights: Floats,
    types: Ints,
    node_attrs: tuple[Attribute, ...],
    edge_attrs: tuple[Attribute, ...],
    layers: tuple[Ints, list[Hashable]] | None = None,
    hashes: Hashes | None = None,
) -> Graph:
    """Turn an edge list into sorted rows, carrying the edges' data along.

    With `both_ways`, each edge also stands for its reverse. `layers` has each edge's
    type and the types' names, and `hashes` tell parallel edges apart.
    """
    n, (rows, columns) = len(types), ends
    edges = np.arange(len(rows), dtype=np.int32)
    if both_ways:
        back = np.flatnonzero(rows != columns).astype(np.int32)
        rows, columns = np.append(rows, columns[back]), np.append(columns, rows[back])
        edges = np.append(edges, back)
    adjacency = sp.csr_array((weights[edges], (rows, columns)), shape=(n, n))
    adjacency.sum_duplicates()
    adjacency = with_values(adjacency, adjacency.data)
    if not edge_attrs and layers is None and hashes is None:
        return Graph(adjacency, directed, types, node_attrs)

    _, entries = np.unique(rows.astype(np.int64) * n + columns, return_inverse=True)
    groups = sp.csr_array(
        (np.ones(len(edges)), (entries, edges)), shape=(adjacency.nnz, len(weights))
    )
    typed = None
    names: list[Hashable] = [None]
    if layers is not None:
        codes, names = layers[0], layers[1] or names
        typed = sp.csr_array(
            (weights[edges], (entries, codes[edges])),
            shape=(adjacency.nnz, len(names)),
        )
        typed = with_values(typed, typed.data)
    pooled = tuple(attribute.pooled(groups) for attribute in edge_attrs)
    bundles = None if hashes is None else row_sums(groups, hashes[groups.indices])
    return Graph(adjacency, directed, types, node_attrs, pooled, typed, names, bundles)


def conserved(
    g1: Graph, g2: Graph, matching: Ints, rows: Ints | slice = slice(None)
) -> sp.csr_array:
    """Return `rows` of the first skeleton, with 1 for a conserved edge and else 0."""
    ours = g1.skeleton[rows]
    ends = matching[rows][entry_rows(ours)], matching[ours.indices]
    return with_values(ours, entries_at(g2.skeleton, *ends))


def skeleton_entries(graph: Graph, offset: int = 0) -> NDArray[np.int64]:
    """Return, for each skeleton entry, the adjacency's entry out and back, or -1."""
    A, skeleton = graph.adjacency, graph.skeleton
    if not skeleton.nnz:
        return np.zeros((2, 0), np.int64)
    if skeleton.nnz == A.nnz and not graph.loops.any():  # every edge goes both ways
        return np.array([np.arange(A.nnz), reverse_entries(A)]) + offset
    # One sum merges both ways, each in its half of a word. It drops the loops' zeros.
    numbered = with_values(A, np.arange(1, A.nnz + 1) * (entry_rows(A) != A.indices))
    both = (numbered + with_values(numbered, numbered.data << 32).T).data
    found = np.array([both & 0xFFFFFFFF, both >> 32])
    return np.where(found > 0, found + (offset - 1), -1)
