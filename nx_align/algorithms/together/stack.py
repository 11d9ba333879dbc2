"""All graphs as one, with everything that the caller has said of their nodes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from ...core.attributes import Tokens, Vectors
from ...core.graph import Graph
from ...core.inputs.labels import Labels, read_pair_set
from ...core.inputs.prior import read_prior
from ...core.inputs.rows import read_by_pair, read_rows
from ...core.runtime.caching import cached_property
from ...core.runtime.limits import ENTRIES, require_indices
from ...core.sparse import entry_rows, one_hot, with_values
from ...core.typing import Ints, Pairs, Prior, Rows
from ..align import prior_ranks


@dataclass(frozen=True, eq=False)
class Stack:
    """The disjoint union of the graphs.

    Attributes
    ----------
    graph : Graph
        Its arrays are copies, since numbers are brought into one unit in place. The
        weights of a graph in which they do not vary are NaN.
    owners : ndarray
        The position of each node's graph.
    seeds, init : ndarray
        For each node, a number that those of its row share, or -1.
    prior, forbidden : csr_array or None
        Symmetric, with a row and a column for every node.
    """

    graph: Graph
    labels: Sequence[Labels]
    owners: Ints
    seeds: Ints
    init: Ints
    prior: sp.csr_array | None
    forbidden: sp.csr_array | None

    @classmethod
    def build(
        cls,
        graphs: Sequence[Graph],
        labels: Sequence[Labels],
        seeds: Rows | None,
        init: Rows | None,
        prior: Mapping[tuple[int, int], Prior] | None,
        forbid: Mapping[tuple[int, int], Pairs] | None,
    ) -> Self:
        """Check and encode the arguments of `align_together`."""

        def scores(entry: Prior, first: Labels, second: Labels) -> sp.csr_array:
            return prior_ranks(read_prior(entry, first, second))

        def pairs(entry: Pairs, first: Labels, second: Labels) -> sp.csr_array:
            return read_pair_set(entry, "forbid", first, second)[0]

        def between(entries: Any, argument: str, read: Any) -> sp.csr_array | None:
            blocks = read_by_pair(entries, argument, labels, read)
            return None if entries is None else _symmetric(blocks, sizes)

        sizes = [graph.n for graph in graphs]
        stack = cls(
            _side_by_side(graphs),
            labels,
            np.repeat(np.arange(len(sizes)), sizes),
            read_rows(() if seeds is None else seeds, "seeds", labels),
            read_rows(() if init is None else init, "init", labels),
            between(prior, "prior", scores),
            between(forbid, "forbid", pairs),
        )
        stack._check_rows()
        return stack

    @cached_property
    def rows(self) -> Ints:
        """The row of each entry of the adjacency matrix."""
        return entry_rows(self.graph.adjacency)

    @cached_property
    def _incidence(self) -> sp.csr_array:
        n, columns = self.graph.n, self.graph.adjacency.indices
        return (one_hot(self.rows, n) + one_hot(columns, n)).T.tocsr().astype(np.bool_)

    def entries_of(self, nodes: Ints) -> Ints:
        """Return in order the entries in the rows and columns of the `nodes`."""
        touched = np.zeros(len(self.rows), np.bool_)
        touched[self._incidence[nodes].indices] = True
        return np.flatnonzero(touched)

    def nodes_of(self, graphs: Ints) -> Ints:
        """Return the nodes of each of the `graphs` in turn."""
        starts, stops = np.searchsorted(self.owners, [graphs, graphs + 1])
        return np.concatenate(list(map(np.arange, starts, stops)))

    def places(self, nodes: Ints) -> Ints:
        """Return the positions of nodes in their own graphs."""
        return nodes - np.searchsorted(self.owners, self.owners[nodes])

    def _name(self, node: int) -> str:
        graph = self.labels[self.owners[node]]
        return f"{graph.named(self.places(np.array([node])))[0]!r} of {graph.graph}"

    def _check_rows(self) -> None:
        types = self.graph.types
        for argument, things in ("seeds", self.seeds), ("init", self.init):
            nodes = np.flatnonzero(things >= 0)
            heads = np.zeros(len(things), np.intp)
            heads[things[nodes]] = nodes
            for u in nodes[types[nodes] != types[heads[things[nodes]]]][:1]:
                raise ValueError(
                    f"{argument} groups {self._name(u)} with "
                    f"{self._name(heads[things[u]])}, but their node_type differs"
                )
        if self.forbidden is not None:
            us, vs = entry_rows(self.forbidden), self.forbidden.indices
            both = (self.seeds[us] == self.seeds[vs]) & (self.seeds[us] >= 0)
            for e in np.flatnonzero(both)[:1]:
                raise ValueError(
                    f"{self._name(us[e])} and {self._name(vs[e])} are in both seeds "
                    "and forbid"
                )


def _side_by_side(graphs: Sequence[Graph]) -> Graph:
    matrices, first = [graph.adjacency for graph in graphs], graphs[0]
    require_indices("the union of the graphs", sum(A.nnz for A in matrices), ENTRIES)
    weights = np.concatenate(
        [A.data * (1 if A.nnz and np.ptp(A.data) else np.nan) for A in matrices]
    )
    pattern = sp.block_diag([with_values(A, np.ones(A.nnz)) for A in matrices], "csr")
    typed = [g.typed_weights for g in graphs if g.typed_weights is not None]
    return Graph(
        with_values(sp.csr_array(pattern), weights),
        first.directed,
        np.concatenate([graph.types for graph in graphs]),
        tuple(map(_joined, *(graph.node_attrs for graph in graphs))),
        tuple(map(_joined, *(graph.edge_attrs for graph in graphs))),
        sp.csr_array(sp.vstack(typed, "csr")) if typed else None,
        first.edge_type_names,
    )


def _joined(*parts: Any) -> Any:
    """Return one attribute from its `parts`, which are all of one kind."""
    if isinstance(first := parts[0], Tokens):
        members = sp.vstack([part.members for part in parts], "csr")
        return replace(first, members=sp.csr_array(members))
    words = first.words and _joined(*(part.words for part in parts))
    return Vectors(first.name, np.vstack([part.values for part in parts]), words)


def _symmetric(
    blocks: Iterable[tuple[int, int, sp.csr_array]], sizes: list[int]
) -> sp.csr_array | None:
    """Put each block in the rows and columns of its graphs, and the other way round."""
    starts = np.cumsum([0, *sizes])
    entries = [
        (block.data, entry_rows(block) + starts[i], block.indices + starts[j])
        for i, j, block in blocks
    ]
    if not entries:
        return None
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    matrix = sp.csr_array((values, (rows, columns)), shape=(starts[-1],) * 2)
    return matrix.maximum(matrix.T).tocsr()
