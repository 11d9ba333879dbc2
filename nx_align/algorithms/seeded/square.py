"""The free nodes of a problem as a square, padded with dummy nodes."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from nx_align_adapters import matrix as arrays

from ...assignment.dense import dense_matching
from ...core.inputs.weights import OneSided
from ...core.matchings import inverse_matching
from ...core.problem import Problem
from ...core.sparse import one_hot
from ...core.typing import Floats, GraphLike, Ints


def one_sided(G1: GraphLike, G2: GraphLike) -> OneSided:
    """Take two arrays as they are, since they state the objective, as in SciPy."""
    return "warn" if arrays.accepts(G1) and arrays.accepts(G2) else "ignore"


class Blocks(NamedTuple):
    """A dense or sparse adjacency matrix, cut between free nodes and seeds."""

    free: Any
    to_seeds: Any
    from_seeds: Any


@dataclass(frozen=True, eq=False)
class Square:
    """The rows and columns of the matrix that is solved for.

    `rows` and `columns` list the free nodes by type, with -1 for a dummy, so that each
    type has one square block on the diagonal; `blocks` are those.
    """

    problem: Problem
    rows: Ints
    columns: Ints
    blocks: list[slice]

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """Pad each type to the same number of free nodes in both graphs."""
        seeds = problem.seeds, inverse_matching(problem.seeds, problem.g2.n)
        free = [np.flatnonzero(partners < 0) for partners in seeds]
        types = problem.g1.types[free[0]], problem.g2.types[free[1]]
        kinds = 1 + max(t.max(initial=0) for t in types)
        sizes = np.maximum(*(np.bincount(t, minlength=kinds) for t in types))
        starts = np.r_[0, np.cumsum(sizes)]
        padded = np.full((2, starts[-1]), -1, np.int32)
        for places, nodes, kind in zip(padded, free, types, strict=True):
            order = np.argsort(kind, kind="stable")
            rank = np.arange(len(order)) - np.searchsorted(kind[order], kind[order])
            places[starts[kind[order]] + rank] = nodes[order]
        blocks = [slice(a, b) for a, b in pairwise(starts.tolist()) if a < b]
        return cls(problem, padded[0], padded[1], blocks)

    def __len__(self) -> int:
        return len(self.rows)

    def cut(self, A: Any, B: Any) -> tuple[Blocks, Blocks]:
        """Cut a matrix of each graph; a dummy has no edges."""
        seeded = np.flatnonzero(self.problem.seeds >= 0)
        partners = self.problem.seeds[seeded]
        return _cut(A, self.rows, seeded), _cut(B, self.columns, partners)

    def gather(self, pairs: sp.csr_array) -> Floats:
        """Return the square's part of a sparse `g1` by `g2` matrix."""
        n1, n2 = self.problem.shape
        return (one_hot(self.rows, n1) @ pairs @ one_hot(self.columns, n2).T).toarray()

    def scatter(self, matrix: Floats) -> Floats:
        """Return the `g1` by `g2` matrix that holds the square's, and the seeds."""
        whole = np.zeros(self.problem.shape)
        us, vs = np.flatnonzero(self.rows >= 0), np.flatnonzero(self.columns >= 0)
        whole[self.rows[us, None], self.columns[vs]] = matrix[us[:, None], vs]
        seeded = np.flatnonzero(self.problem.seeds >= 0)
        whole[seeded, self.problem.seeds[seeded]] = 1
        return whole

    def assign(self, scores: Floats, prices: Floats | None = None) -> Ints:
        """Return the best permutation that stays within the blocks."""
        permutation = np.empty(len(self), np.int32)
        for b in self.blocks:
            warm = None if prices is None else prices[b]
            permutation[b] = b.start + dense_matching(scores[b, b], warm)
        return permutation

    def matching(self, permutation: Ints) -> Ints:
        """Return the problem's matching, with the seeds and without dummies."""
        matching, real = self.problem.seeds.copy(), self.rows >= 0
        matching[self.rows[real]] = self.columns[permutation[real]]
        return matching


def _cut(matrix: Any, free: Ints, seeds: Ints) -> Blocks:
    if not sp.issparse(matrix):
        padded = np.zeros((len(matrix) + 1,) * 2)  # the last is for -1
        padded[:-1, :-1], ends = matrix, [(free, free), (free, seeds), (seeds, free)]
        return Blocks(*(padded[us[:, None], vs] for us, vs in ends))
    F, S = (one_hot(nodes, matrix.shape[0]) for nodes in (free, seeds))
    return Blocks(F @ matrix @ F.T, F @ matrix @ S.T, S @ matrix @ F.T)
