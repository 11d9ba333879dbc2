"""Checked input as arrays, and the way back from arrays to an `Alignment`."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import networkx as nx
import numpy as np
import scipy.sparse as sp

from .alignment import Alignment, EdgeTypes, ScoreTable
from .fitted import FittedModel
from .graph import Graph
from .inputs.labels import Labels, read_pair_set, read_pairs, read_seeds
from .inputs.prior import read_prior
from .inputs.reading import read_graphs
from .inputs.weights import OneSided
from .matchings import inverse_matching, overruled, restricted
from .restriction import listed_nodes, only, set_apart, split_by_lists
from .runtime.caching import cached_property
from .runtime.threads import Threads
from .sparse import entries_at, entry_rows, with_values
from .typing import Floats, GraphLike, Ints, Mask, Names, Pairs, Prior

__all__ = ["Problem"]

# Candidates kept for each node from a dense score matrix, so that results stay small.
KEPT_CANDIDATES = 16
# Dense scores are searched for those in blocks of this many cells.
BLOCK_CELLS = 2**16


@dataclass(frozen=True, eq=False)
class Problem:
    """Everything that a solver is given.

    A *matching* is an int32 array with each node of `g1`'s partner in `g2`, or -1.

    Attributes
    ----------
    g1, g2 : Graph
        The two graphs.
    seeds : ndarray
        The matching of the known pairs.
    init : ndarray or None
        The matching to start from, perhaps partial. It includes the seeds.
    prior : csr_array or None
        Scores of pairs, larger for likelier; an absent pair scores 0.
    forbidden : csr_array or None
        1 for each pair that must not be made.
    labels1, labels2 : Labels
        The caller's nodes, in the caller's order. Solvers do not need them.
    order1, order2 : ndarray
        For each node here, its position in the caller's order.
    ignored : tuple
        The keywords and attributes that were passed, but are not used.
    allowed : csr_array or None
        1 for each pair of the nodes that list their partners. Those nodes have types
        of their own, as do nodes that can have no partner; see `restriction`.
    edge_type : hashable or dict
        The argument that names the edges' types, if they have any.
    """

    g1: Graph
    g2: Graph
    seeds: Ints
    init: Ints | None
    prior: sp.csr_array | None
    forbidden: sp.csr_array | None
    labels1: Labels
    labels2: Labels
    order1: Ints
    order2: Ints
    ignored: tuple[Hashable, ...] = ()
    allowed: sp.csr_array | None = None
    edge_type: Hashable = None

    @classmethod
    def build(
        cls,
        G1: GraphLike,
        G2: GraphLike,
        *,
        seeds: Pairs | None = None,
        weight: Hashable | None = None,
        signed: bool = False,
        one_sided: OneSided = "ignore",
        node_type: Hashable | list[Hashable] | None = None,
        edge_type: Hashable | None = None,
        node_attrs: Names | None = None,
        edge_attrs: Names | None = None,
        compare_labels: bool = False,
        prior: Prior | None = None,
        init: Pairs | None = None,
        forbid: Pairs | None = None,
        allow: Pairs | None = None,
        threads: Threads | None = None,
    ) -> Self:
        """Check and encode an aligner's arguments; `signed` allows negative weights."""
        (g1, g2), (labels1, labels2), ignored = read_graphs(
            {"G1": G1, "G2": G2},
            weight=weight,
            signed=signed,
            one_sided=one_sided,
            node_type=node_type,
            edge_type=edge_type,
            node_attrs=node_attrs,
            edge_attrs=edge_attrs,
            compare_labels=compare_labels,
            threads=threads,
        )

        def checked(partners: Ints, argument: str) -> Ints:
            paired = np.flatnonzero(partners >= 0)
            for u in paired[g1.types[paired] != g2.types[partners[paired]]][:1]:
                raise ValueError(
                    f"{argument} pairs {labels1.nodes[u]!r} of G1 with "
                    f"{labels2.nodes[partners[u]]!r} of G2, but their "
                    f"{node_type!r} differs"
                )
            return partners

        known, lone = read_seeds(() if seeds is None else seeds, labels1, labels2)
        known, start, forbidden = checked(known, "seeds"), None, None
        if init is not None:
            start = checked(read_pairs(init, "init", labels1, labels2), "init")
        if forbid is not None:
            forbidden, _ = read_pair_set(forbid, "forbid", labels1, labels2)
        g1, g2 = set_apart(g1, g2, *lone)
        problem = cls(
            g1,
            g2,
            known,
            None,
            None if prior is None else read_prior(prior, labels1, labels2),
            forbidden if forbidden is not None and forbidden.nnz else None,
            labels1,
            labels2,
            np.arange(g1.n, dtype=np.int32),
            np.arange(g2.n, dtype=np.int32),
            tuple(ignored),
            edge_type=edge_type,
        )
        problem._require_seeds("is in both seeds and forbid")
        if allow is not None:
            problem = problem._limited(*read_pair_set(allow, "allow", labels1, labels2))
            problem._require_seeds(
                "is in seeds, but allow lists only other partners for one of its nodes"
            )
        if start is None:
            return problem
        start = overruled(start, known)
        return replace(problem, init=problem.allowed_part(start))

    @classmethod
    def between(cls, g1: Graph, g2: Graph, seeds: Ints) -> Self:
        """Return the problem of two graphs whose nodes are just their numbers."""
        labels = Labels("G1", range(g1.n)), Labels("G2", range(g2.n))
        order1, order2 = (np.arange(g.n, dtype=np.int32) for g in (g1, g2))
        return cls(g1, g2, seeds, None, None, None, *labels, order1, order2)

    def _require_seeds(self, fault: str) -> None:
        """Raise if a seed is not allowed, saying that it has this `fault`."""
        for u in np.flatnonzero(self.allowed_part(self.seeds) != self.seeds)[:1]:
            pair = self.labels1.nodes[u], self.labels2.nodes[self.seeds[u]]
            raise ValueError(f"the pair {pair!r} {fault}")

    def _limited(self, pairs: sp.csr_array, also: Mask) -> Self:
        """Leave the nodes of `pairs`, and `also` some rows, no other partners."""
        if not (pairs.nnz or also.any()):
            return self
        rows, columns = listed_nodes(pairs)
        usable = only(pairs, self.allows(entry_rows(pairs), pairs.indices))
        g1, g2 = split_by_lists(self.g1, self.g2, usable)
        return replace(self, g1=g1, g2=g2)._listing(usable, rows | also, columns)

    def _listing(self, pairs: sp.csr_array, rows: Mask, columns: Mask) -> Self:
        """Return the problem in which `rows` and `columns` have only `pairs` left."""
        ours, theirs = listed_nodes(pairs)
        g1, g2 = set_apart(self.g1, self.g2, rows & ~ours, columns & ~theirs)
        return replace(self, g1=g1, g2=g2, allowed=pairs if pairs.nnz else None)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of nodes of the two graphs."""
        return self.g1.n, self.g2.n

    @property
    def directed(self) -> bool:
        """Whether the graphs are directed; they always agree."""
        return self.g1.directed

    @property
    def is_linked(self) -> bool:
        """Whether both graphs have an edge between two nodes."""
        return all(g.adjacency.nnz > g.loops.sum() for g in (self.g1, self.g2))

    def require_undirected(self, method: str) -> None:
        """Raise if the graphs are directed, which `method` is not defined for."""
        if self.directed:
            raise nx.NetworkXNotImplemented(
                f"{method} is for undirected graphs; pass G.to_undirected(), or use "
                "nx_align.align, which takes direction into account"
            )

    @cached_property
    def listed(self) -> Mask:
        """Which nodes of `g1` must take their partner from `allowed`."""
        if self.allowed is None:
            return np.zeros(self.g1.n, np.bool_)
        return np.diff(self.allowed.indptr) > 0

    def allows(self, rows: Ints, columns: Ints) -> Mask:
        """Return which pairs are of one type, not forbidden, and listed if need be."""
        allowed = self.g1.types[rows] == self.g2.types[columns]
        if self.forbidden is not None:
            allowed &= entries_at(self.forbidden, rows, columns) == 0
        if self.allowed is not None:
            allowed &= ~self.listed[rows] | (
                entries_at(self.allowed, rows, columns) > 0
            )
        return allowed

    def open_pairs(self) -> Mask:
        """Return for all pairs whether they are allowed and agree with the seeds."""
        rows, columns = np.indices(self.shape, np.int32).reshape(2, -1)
        is_free = ~np.isin(np.arange(self.g2.n), self.seeds)[columns]
        partners = self.seeds[rows]
        agrees = np.where(partners < 0, is_free, partners == columns)
        return (agrees & self.allows(rows, columns)).reshape(self.shape)

    def allowed_part(self, matching: Ints) -> Ints:
        """Return `matching` without the pairs that are not allowed."""
        rows, kept = np.flatnonzero(matching >= 0), matching.copy()
        kept[rows[~self.allows(rows, matching[rows])]] = -1
        return kept

    def swapped(self) -> Self:
        """Return the problem with the graphs exchanged."""

        def turned(pairs: sp.csr_array | None) -> sp.csr_array | None:
            return None if pairs is None else _canonical(pairs.T.tocsr())

        return type(self)(
            self.g2,
            self.g1,
            inverse_matching(self.seeds, self.g2.n),
            None if self.init is None else inverse_matching(self.init, self.g2.n),
            turned(self.prior),
            turned(self.forbidden),
            self.labels2,
            self.labels1,
            self.order2,
            self.order1,
            self.ignored,
            turned(self.allowed),
            self.edge_type,
        )

    def take(self, nodes1: Ints, nodes2: Ints, threads: Threads | None = None) -> Self:
        """Return the problem on the given nodes, numbered in the given order."""
        g1, g2 = (threads.map if threads else map)(
            lambda side: side[0].take(side[1]), [(self.g1, nodes1), (self.g2, nodes2)]
        )
        nodes = nodes1, nodes2, self.g2.n

        def taken(pairs: sp.csr_array | None) -> sp.csr_array | None:
            return None if pairs is None else _canonical(pairs[nodes1][:, nodes2])

        part = replace(
            self,
            g1=g1,
            g2=g2,
            seeds=restricted(self.seeds, *nodes),
            init=None if self.init is None else restricted(self.init, *nodes),
            prior=taken(self.prior),
            forbidden=taken(self.forbidden),
            order1=self.order1[nodes1],
            order2=self.order2[nodes2],
        )
        if self.allowed is None:
            return part
        rows, columns = listed_nodes(self.allowed)
        return part._listing(taken(self.allowed), rows[nodes1], columns[nodes2])

    def shuffled(self, rng: np.random.Generator) -> Self:
        """Renumber the nodes at random, so that no tie is broken by input order."""
        first, second = (rng.permutation(n).astype(np.int32) for n in self.shape)
        return self.take(first, second)

    def in_input_order(self, matrix: Floats) -> Floats:
        """Return a dense `g1` by `g2` matrix in the caller's node order."""
        return matrix[np.ix_(np.argsort(self.order1), np.argsort(self.order2))]

    def factors_in_input_order(self, U: Floats, V: Floats) -> tuple[Floats, Floats]:
        """Return rows for the nodes of `g1` and of `g2`, in the caller's node order."""
        return U[np.argsort(self.order1)], V[np.argsort(self.order2)]

    def alignment(
        self,
        matching: Ints,
        *,
        scores: Floats | sp.csr_array | None = None,
        confidence: Floats | None = None,
        no_partner: tuple[Floats, Floats] | None = None,
        rivals: Iterable[Alignment] = (),
        model: FittedModel | None = None,
        **info: Any,
    ) -> Alignment:
        """Put a solver's result into the caller's labels.

        Parameters
        ----------
        matching : ndarray
            Each node's partner, or -1.
        scores : array, optional
            Dense or sparse scores of pairs, which rank the candidates. A seed's only
            candidate is its partner, and pairs that are not allowed are left out.
        confidence : ndarray, optional
            For each node of `g1`, the probability that its partner is right.
        no_partner : tuple of two ndarray, optional
            For the nodes of each graph, the probability of having no counterpart.
        rivals : iterable of Alignment
            Other answers, which are given the same candidates.
        model : FittedModel, optional
            What explains the pairs.
        **info
            The result's `info`.
        """
        paired = inverse_matching(self.order1, len(self.labels1))
        paired = paired[np.append(matching, -1)[paired] >= 0]
        nodes = self.labels1.named(self.order1[paired])
        partners = self.labels2.named(self.order2[matching[paired]])
        info.setdefault("ignored", list(self.ignored))
        result = Alignment(zip(nodes, partners, strict=True), info=info)
        if self.edge_type is not None and "edge_type" not in info["ignored"]:
            result._edge_types = EdgeTypes.of(
                self.edge_type, info.get("edge_types", {})
            )
        if confidence is not None:
            sureness = confidence[paired].tolist()
            result.confidence = dict(zip(nodes, sureness, strict=True))
        if scores is None:
            ones = np.ones(len(paired))
            scores = sp.csr_array((ones, (paired, matching[paired])), shape=self.shape)
        absent = no_partner and self.factors_in_input_order(*no_partner)
        result._scores = ScoreTable(
            self.labels1.nodes,
            self.labels2.nodes,
            self._candidates(scores),
            absent,
            model,
        )
        result.rivals = tuple(rivals)
        for rival in result.rivals:
            rival._scores = result._scores
        return result

    def _candidates(self, scores: Floats | sp.csr_array) -> sp.csr_array:
        """Return the scores of the pairs that are allowed, in the caller's order."""
        if not isinstance(scores, sp.csr_array):
            dense = not sp.issparse(scores)
            scores = self._best_of_rows(scores) if dense else sp.csr_array(scores)
        rows, columns = entry_rows(scores), scores.indices
        seeded = np.flatnonzero(self.seeds >= 0)
        taken = inverse_matching(self.seeds, self.g2.n) >= 0
        keep = (self.seeds[rows] < 0) & ~taken[columns]
        keep &= self.allows(rows, columns)
        values = np.append(scores.data[keep], np.ones(len(seeded), scores.dtype))
        rows = self.order1[np.append(rows[keep], seeded)]
        columns = self.order2[np.append(columns[keep], self.seeds[seeded])]
        shape = len(self.labels1), len(self.labels2)
        return sp.csr_array((values, (rows, columns)), shape=shape)

    def _best_of_rows(self, scores: Floats) -> sp.csr_array:
        n1, n2 = self.shape
        k = min(KEPT_CANDIDATES, n2)
        best = np.empty((n1, k), np.int32)
        taken = inverse_matching(self.seeds, n2) >= 0
        step = BLOCK_CELLS // max(n2, 1) + 1
        for start in range(0, n1 if k else 0, step):  # to need no second dense array
            us = slice(start, start + step)
            barred = taken | (self.g2.types != self.g1.types[us, None])
            costs = np.where(barred, np.inf, -scores[us])
            best[us] = costs.argpartition(k - 1)[:, :k]
        values = np.take_along_axis(scores, best, axis=1)
        indptr = np.arange(n1 + 1) * k
        return sp.csr_array((values.ravel(), best.ravel(), indptr), shape=(n1, n2))


def _canonical(matrix: sp.csr_array) -> sp.csr_array:
    """Return the matrix with sorted int32 indices."""
    matrix.sort_indices()
    return with_values(matrix, matrix.data)
