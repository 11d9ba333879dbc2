"""The similarity of two nodes, equations 2 to 7, as data for the kernels.

Most parts are weighted Jaccard ratios of sparse rows, which lie side by side in one
matrix. The parts on numbers count close pairs between two *bags* of points.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from ...core.attributes import Attribute, Tokens, Vectors, one_hot
from ...core.features import degrees
from ...core.graph import Graph, entry_rows, with_values
from ...core.notices import warn
from ...core.problem import Problem
from ...core.similarity import non_negative_rows
from ...core.typing import Floats, Ints
from ._compare import Nodes, Parts

# By default numbers are close within this share of their standard deviation.
DEFAULT_TOLERANCE = 0.1

_Pair = list[sp.csr_array]


class Similarity:
    """Everything about both graphs' nodes that the anchors do not change."""

    def __init__(
        self,
        problem: Problem,
        typed: bool,
        token_weights: Mapping[Any, float],
        tolerance: float | None,
    ) -> None:
        self.graphs = graphs = problem.g1, problem.g2
        self._tolerance = tolerance
        # Each part, with its share of its term of equation 2.
        self._jaccards: list[tuple[_Pair, float]] = []
        self._bags: list[tuple[list[Ints], list[Floats], float]] = []
        if typed:
            kinds = 1 + max(g.types.max(initial=0) for g in graphs)
            self._jaccards.append(
                ([g.skeleton @ one_hot(g.types, kinds) for g in graphs], 1)
            )
        if problem.directed or problem.g1.edge_types is not None:
            self._jaccards.append(([_edge_type_counts(g) for g in graphs], 1))

        pairs = list(zip(problem.g1.node_attrs, problem.g2.node_attrs, strict=True))
        for first, second in pairs:
            if (
                isinstance(first, Vectors)
                and isinstance(second, Vectors)
                and first.values.shape[1] == 1
            ):
                owners: list[Ints] = [np.arange(g.n, dtype=np.int32) for g in graphs]
                self._add_bags(owners, [first.values, second.values], 1 / len(pairs))
            else:
                rows = _weighted(non_negative_rows(first, second), first, token_weights)
                self._jaccards.append((rows, 1 / len(pairs)))
        self._add_edge_attributes(token_weights)
        self._warn_of_idle(token_weights)
        self._fixed_bags = [self._packed_bags(side) for side in (0, 1)]

    def _warn_of_idle(self, token_weights: Mapping[Any, float]) -> None:
        attributes = *self.graphs[0].node_attrs, *self.graphs[0].edge_attrs
        known = (a.vocabulary for a in attributes if isinstance(a, Tokens))
        if absent := token_weights.keys() - set().union(*known):
            warn(
                f"token_weights has {len(absent)} keys, such as "
                f"{min(absent, key=repr)!r}, that are no token of G1 or G2; correct "
                "them, or name their attribute in node_attrs or edge_attrs"
            )
        if self._tolerance is not None and not self._bags:
            warn(
                "tolerance is not used, since no attribute of G1 and G2 holds single "
                "numbers; name one in node_attrs or edge_attrs, or leave it out"
            )

    def with_anchors(self, anchors: Ints, partners: Ints) -> tuple[Parts, list[Nodes]]:
        """Return the kernels' view, with the adjacent anchors as the first part."""
        adjacent = [
            g.skeleton[a].T.tocsr()
            for g, a in zip(self.graphs, (anchors, partners), strict=True)
        ]
        jaccards = [(adjacent, 1.0), *self._jaccards]
        widths = [pair[0].shape[1] for pair, _ in jaccards]
        parts = Parts(
            np.repeat(np.arange(len(widths), dtype=np.int32), widths),
            np.array([share for _, share in jaccards], np.float64),
            np.array([share for _, _, share in self._bags], np.float64),
        )
        nodes = []
        for side, graph in enumerate(self.graphs):
            rows = sp.csr_array(sp.hstack([pair[side] for pair, _ in jaccards], "csr"))
            rows = with_values(rows, rows.data.astype(np.float64))
            totals = np.column_stack([pair[side].sum(axis=1) for pair, _ in jaccards])
            csr = rows.indptr, rows.indices, rows.data
            nodes.append(
                Nodes(
                    graph.types,
                    degrees(graph.skeleton),
                    *csr,
                    totals.astype(np.float64),
                    *self._fixed_bags[side],
                )
            )
        return parts, nodes

    def _add_edge_attributes(self, token_weights: Mapping[Any, float]) -> None:
        """Pool the tokens of a node's edges; all numbers of an edge make one point."""
        pairs = list(zip(*(g.edge_attrs for g in self.graphs), strict=True))
        tokens = [pair for pair in pairs if isinstance(pair[0], Tokens)]
        count = len(tokens) + (len(tokens) < len(pairs))
        ends = [_edge_ends(g) for g in self.graphs]
        for pair in tokens:
            pooled = [
                (one_hot(owners, g.n).T.tocsr() @ attribute.meant[entries]).sign()
                for g, (owners, entries), attribute in zip(
                    self.graphs, ends, pair, strict=True
                )
            ]
            self._jaccards.append(
                (_weighted(pooled, pair[0], token_weights), 1 / count)
            )
        if len(tokens) < len(pairs):
            points = [
                np.hstack([a.values for a in g.edge_attrs if isinstance(a, Vectors)])[
                    entries
                ]
                for g, (_, entries) in zip(self.graphs, ends, strict=True)
            ]
            self._add_bags([owners for owners, _ in ends], points, 1 / count)

    def _add_bags(self, owners: list[Ints], points: list[Floats], share: float) -> None:
        """Keep the known points, in units of the tolerance."""
        known = [~np.isnan(p).any(axis=1) for p in points]
        owners = [nodes[k] for nodes, k in zip(owners, known, strict=True)]
        points = [values[k] for values, k in zip(points, known, strict=True)]
        unit = np.full(points[0].shape[1], self._tolerance or 1.0)
        if self._tolerance is None and len(whole := np.vstack(points)):
            unit = DEFAULT_TOLERANCE * whole.std(axis=0)
        self._bags.append(
            (owners, [p / np.where(unit, unit, 1) for p in points], share)
        )

    def _packed_bags(self, side: int) -> tuple[Ints, Floats]:
        """Return all bags as rows of points, sorted by their first coordinate."""
        width = max((points[side].shape[1] for _, points, _ in self._bags), default=1)
        rows, values = [np.zeros(0, np.int64)], [np.zeros((0, width))]
        for k, (owners, points, _) in enumerate(self._bags):
            rows.append(owners[side].astype(np.int64) * len(self._bags) + k)
            values.append(
                np.pad(points[side], ((0, 0), (0, width - points[side].shape[1])))
            )
        row, value = np.concatenate(rows), np.vstack(values)
        order = np.lexsort((value[:, 0], row))
        bounds = np.arange(self.graphs[side].n * len(self._bags) + 1)
        return np.searchsorted(row[order], bounds).astype(np.int32), value[order]


def _edge_ends(graph: Graph) -> tuple[Ints, Ints]:
    """List each node with each adjacency entry at it, in or out."""
    A = graph.adjacency
    entries = np.arange(A.nnz, dtype=np.int32)
    if graph.directed:
        return np.r_[entry_rows(A), A.indices], np.r_[entries, entries]
    return entry_rows(A), entries


def _edge_type_counts(graph: Graph) -> sp.csr_array:
    """Count each node's edges by type, with in and out as different types."""
    A, types = graph.adjacency, graph.edge_types
    members = one_hot(np.zeros(A.nnz, np.int32), 1) if types is None else types.members
    ends = [entry_rows(A), A.indices] if graph.directed else [entry_rows(A)]
    return sp.hstack([one_hot(end, graph.n).T.tocsr() @ members for end in ends], "csr")


def _weighted(rows: _Pair, attribute: Attribute, weights: Mapping[Any, float]) -> _Pair:
    if not isinstance(attribute, Tokens) or not weights:
        return rows
    vocabulary, meanings = attribute.vocabulary, attribute.meanings
    scale = np.ones(len(vocabulary))
    for i, token in enumerate(vocabulary):
        if token in weights:  # it holds for the token's other spellings too
            scale[i if meanings is None else meanings[i]] = weights[token]
    return [with_values(side, side.data * scale[side.indices]) for side in rows]
