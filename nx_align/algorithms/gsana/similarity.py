"""The similarity of two nodes, equations 2 to 7, as data for the kernels.

Most parts are weighted Jaccard ratios of sparse rows, which lie side by side in one
matrix. The parts on numbers count close pairs between two *bags* of points.
"""

from collections.abc import Collection, Mapping
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from nx_align_adapters.notices import warn

from ...core.attributes import Attribute, Tokens, Vectors
from ...core.graph import Graph
from ...core.inputs.prior import above_the_rest
from ...core.matchings import inverse_matching
from ...core.numerics.features import degrees
from ...core.numerics.units import unit_scaled
from ...core.problem import Problem
from ...core.similarity import non_negative_rows
from ...core.sparse import entry_rows, kept_entries, one_hot, stacked, with_values
from ...core.typing import Floats, Ints
from ...core.values.plain import number, plain
from ...kernels.methods import Nodes, Parts

# By default numbers are close within this share of their standard deviation.
DEFAULT_TOLERANCE = 0.1
# Whole numbers are categories if each is held by this many items on average.
CATEGORY_SIZE = 4

# The parts of equation 2.
PARTS = "anchors", "degree", "node_types", "edge_types", "node_attrs", "edge_attrs"
# These all count a node's edges, so a lost edge lowers each of them.
COUNTS = "degree", "node_types", "edge_types"

_Pair = list[sp.csr_array]


class _Share(NamedTuple):
    """Several attributes share their `part` equally."""

    part: str
    size: float = 1.0


class Similarity:
    """Everything about both graphs' nodes that the anchors do not change."""

    def __init__(
        self,
        problem: Problem,
        typed: bool,
        token_weights: Mapping[Any, float],
        tolerance: float | None,
        part_weights: Mapping[str, float],
    ) -> None:
        self.weights = dict.fromkeys(PARTS, 1.0) | dict(part_weights)
        self.graphs = graphs = problem.g1, problem.g2
        self._tolerance = tolerance
        self._jaccards: list[tuple[_Pair, _Share]] = []
        self._bags: list[tuple[list[Ints], list[Floats], _Share]] = []
        if typed:
            kinds = 1 + max(g.types.max(initial=0) for g in graphs)
            self._jaccards.append(
                (
                    [g.skeleton @ one_hot(g.types, kinds) for g in graphs],
                    _Share("node_types"),
                )
            )
        if problem.directed or problem.g1.edge_types is not None:
            self._jaccards.append(
                ([_edge_type_counts(g) for g in graphs], _Share("edge_types"))
            )

        # A category such as "7" has been read as a number, so its weight is that one's.
        numbers = {number(plain(key)): w for key, w in token_weights.items()}
        given, token_weights = token_weights, {**numbers, **token_weights}

        def read(kind: str) -> list[list[Attribute]]:
            pairs = zip(*(getattr(g, kind) for g in graphs), strict=True)
            guessing = tolerance is None and kind == "node_attrs"
            return [_categories(a, b, token_weights, guessing) for a, b in pairs]

        of_nodes, of_edges = read("node_attrs"), read("edge_attrs")
        count = max(len(of_nodes) + (problem.prior is not None), 1)
        share = _Share("node_attrs", 1 / count)
        for first, second in of_nodes:
            if (
                isinstance(first, Vectors)
                and isinstance(second, Vectors)
                and first.values.shape[1] == 1
            ):
                owners: list[Ints] = [np.arange(g.n, dtype=np.int32) for g in graphs]
                self._add_bags(owners, [first.values, second.values], share)
            else:
                rows = _weighted(non_negative_rows(first, second), first, token_weights)
                self._jaccards.append((rows, share))
        self.prior = sp.csr_array(problem.shape)
        if problem.prior is not None:
            self.prior = unit_scaled(above_the_rest(problem.prior))
        by_column = self.prior.T.tocsr()
        by_column = with_values(by_column, by_column.data)
        self._prior_arrays = by_column.indptr, by_column.indices, by_column.data
        self._prior_share = share._replace(size=share.size * (self.prior.nnz > 0))
        self._add_edge_attributes(of_edges, token_weights)
        self._warn_of_idle([first for first, _ in of_nodes + of_edges], given)
        if idle := [k for k in part_weights if part_weights[k] and k not in self.parts]:
            warn(
                f"part_weights names {idle[0]!r}, for which the call has no data; pass "
                f"{idle[0].replace('types', 'type')}, or leave it out"
            )
        if not any(self.weights[part] for part in self.parts):
            raise ValueError("part_weights gives no weight to any part that has data")
        blocks = [
            [g.skeleton, *(pair[side] for pair, _ in self._jaccards)]
            for side, g in enumerate(graphs)
        ]
        self._rows = [stacked(sp.hstack, each) for each in blocks]
        self._totals = [
            np.column_stack([degrees(g.skeleton), *(M.sum(axis=1) for M in each[1:])])
            for g, each in zip(graphs, blocks, strict=True)
        ]
        self._fixed_bags = [self._packed_bags(side) for side in (0, 1)]

    @property
    def parts(self) -> list[str]:
        """The names of those for which there is data."""
        shares = [s for _, s in self._jaccards] + [s for _, _, s in self._bags]
        found = {share.part for share in (*shares, self._prior_share) if share.size}
        return [part for part in PARTS if part in {"anchors", "degree", *found}]

    def with_counts_as_one(self) -> Self:
        """Return the similarity in which the parts that count edges share one vote.

        Otherwise a stranger with equal counts beats a partner that has lost an edge.
        """
        twin, counts = copy(self), [k for k in self.parts if k in COUNTS]
        votes = max(sum(self.weights[part] > 0 for part in counts), 1)
        twin.weights = self.weights | {k: self.weights[k] / votes for k in counts}
        return twin

    def _warn_of_idle(
        self, attributes: list[Attribute], token_weights: Mapping[Any, float]
    ) -> None:
        known = set().union(
            *(a.vocabulary for a in attributes if isinstance(a, Tokens))
        )
        if absent := [k for k in token_weights if not known & {k, number(plain(k))}]:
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

    def with_anchors(
        self, anchors: Ints, partners: Ints, alone: str | None = None
    ) -> tuple[Parts, list[Nodes]]:
        """Return the kernels' view: of all parts, or of one `alone` for any types."""
        weights = self.weights if alone is None else {alone: 1.0}

        def weighed(share: _Share) -> float:
            return weights.get(share.part, 0.0) * share.size

        shares = [_Share("anchors"), *(share for _, share in self._jaccards)]
        widths = [len(anchors), *(pair[0].shape[1] for pair, _ in self._jaccards)]
        parts = Parts(
            weighed(_Share("degree")),
            np.repeat(np.arange(len(widths), dtype=np.int32), widths),
            np.array(list(map(weighed, shares)), np.float64),
            np.array([weighed(share) for _, _, share in self._bags], np.float64),
            weighed(self._prior_share),
            *self._prior_arrays,
        )
        nodes = []
        for side, graph in enumerate(self.graphs):
            # Of the columns for the neighbours, only those of the anchors stay.
            slots = inverse_matching((anchors, partners)[side], graph.n)
            others = np.arange(len(anchors), sum(widths), dtype=np.int32)
            columns = np.append(slots, others)[self._rows[side].indices]
            rows = kept_entries(self._rows[side], columns >= 0)
            totals = self._totals[side].copy()
            totals[:, 0] = graph.skeleton @ (slots >= 0)
            csr = rows.indptr, columns[columns >= 0], rows.data
            nodes.append(
                Nodes(
                    graph.types * np.int32(alone is None),
                    degrees(graph.skeleton),
                    *csr,
                    totals,
                    *self._fixed_bags[side],
                )
            )
        return parts, nodes

    def _add_edge_attributes(
        self, pairs: list[list[Attribute]], token_weights: Mapping[Any, float]
    ) -> None:
        """Pool the tokens of a node's edges; all numbers of an edge make one point."""
        tokens = [pair for pair in pairs if isinstance(pair[0], Tokens)]
        share = _Share(
            "edge_attrs", 1 / max(len(tokens) + (len(tokens) < len(pairs)), 1)
        )
        ends = [_edge_ends(g) for g in self.graphs]
        for pair in tokens:
            pooled = [
                (one_hot(owners, g.n).T.tocsr() @ attribute.meant[entries]).sign()
                for g, (owners, entries), attribute in zip(
                    self.graphs, ends, pair, strict=True
                )
                if isinstance(attribute, Tokens)
            ]
            self._jaccards.append((_weighted(pooled, pair[0], token_weights), share))
        if len(tokens) < len(pairs):
            points = [
                np.hstack([a.values for a in side if isinstance(a, Vectors)])[entries]
                for side, (_, entries) in zip(
                    zip(*pairs, strict=True), ends, strict=True
                )
            ]
            self._add_bags([owners for owners, _ in ends], points, share)

    def _add_bags(
        self, owners: list[Ints], points: list[Floats], share: _Share
    ) -> None:
        """Keep the known points, in units of the tolerance."""
        known = [~np.isnan(p).any(axis=1) for p in points]
        owners = [nodes[k] for nodes, k in zip(owners, known, strict=True)]
        points = [values[k] for values, k in zip(points, known, strict=True)]
        unit = np.full(points[0].shape[1], self._tolerance or 1.0)
        if self._tolerance is None and len(whole := np.vstack(points)):
            sizes = np.abs(whole).max(axis=0)  # whose squares may leave the floats
            spread = (whole / np.where(sizes, sizes, 1)).std(axis=0)
            unit = DEFAULT_TOLERANCE * spread * sizes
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


def _categories(
    first: Attribute, second: Attribute, named: Collection[Any], guessing: bool
) -> list[Attribute]:
    """Turn whole numbers into tokens if some are `named` or, if `guessing`, recur."""
    if isinstance(first, Tokens) or isinstance(second, Tokens):
        return [first, second]
    known = np.vstack([side.values[side.measured] for side in (first, second)])
    if known.shape[1] > 1 or (known % 1).any():
        return [first, second]
    recur = CATEGORY_SIZE * len(distinct := np.unique(known)) <= len(known)
    if not ((guessing and recur) or any(x in named for x in distinct.tolist())):
        return [first, second]
    vocabulary, tokens = distinct.tolist(), []
    for side in first, second:
        codes = np.where(side.measured, distinct.searchsorted(side.values[:, 0]), -1)
        tokens.append(one_hot(codes, len(distinct)))
    if first.words and second.words:
        words = first.words.members, second.words.members
        tokens = [sp.hstack(each, "csr") for each in zip(tokens, words, strict=True)]
        vocabulary += first.words.vocabulary
    return [Tokens(first.name, each, vocabulary) for each in tokens]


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
