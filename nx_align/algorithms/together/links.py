"""The alignment of one profile with another."""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ...assignment.greedy import greedy_matching
from ...core.inputs.labels import Labels
from ...core.matchings import overruled
from ...core.problem import Problem
from ...core.runtime.run import Run
from ...core.sparse import entries_at, one_hot, with_values
from ...core.typing import Floats, Ints
from ...core.uncertainty import SURE, conditioned
from ..align import align_problem
from .profiles import Profile
from .stack import Stack

# A link is convincing from this mean confidence, which chance does not reach. Symmetry
# keeps the confidence low, so this share of inliers is convincing too.
CONVINCING_CONFIDENCE = 0.12
CONVINCING_SHARE = 0.85


class Link(NamedTuple):
    """A matching from the left profile to the right, with `align`'s view of it.

    Attributes
    ----------
    inlier : ndarray
        The probability that a pair is no accident, although it may have equals.
    candidates : csr_array
        The probability of each pair that was considered.
    """

    left: Profile
    right: Profile
    problem: Problem
    matching: Ints
    inlier: Floats
    candidates: sp.csr_array
    ignored: list[Hashable]

    @property
    def confidence(self) -> Floats:
        """The probability of each pair of the matching."""
        return entries_at(self.candidates, np.arange(len(self.matching)), self.matching)

    @property
    def share(self) -> float:
        """The share of the smaller profile's pairs that are inliers."""
        return float(self.inlier.sum()) / min(self.problem.shape)

    @property
    def mean_confidence(self) -> float:
        """The mean confidence of those pairs."""
        return float(self.confidence.sum()) / min(self.problem.shape)

    @property
    def convincing(self) -> bool:
        """Whether the profiles clearly have something in common."""
        return (
            self.mean_confidence >= CONVINCING_CONFIDENCE
            or self.share >= CONVINCING_SHARE
        )


def linked(
    stack: Stack, left: Profile, right: Profile, run: Run, guide: Link | None = None
) -> Link:
    """Align two profiles, keeping the sure pairs of a `guide` between parts of them."""
    given = _problem(stack, left, right)
    anchors, premises = _anchors(given, left, right, guide)
    matching, inlier, candidates, ignored = align_problem(
        replace(given, seeds=anchors), run
    )
    candidates = conditioned(candidates, premises)
    return Link(left, right, given, matching, inlier, candidates, ignored)


def _anchors(
    problem: Problem, left: Profile, right: Profile, guide: Link | None
) -> tuple[Ints, Floats]:
    """Return the seeds with the guide's sure pairs, and how sure each row may be."""
    anchors, premises = np.full(left.graph.n, -1, np.int32), np.ones(left.graph.n)
    if guide is not None:
        sure = np.flatnonzero(guide.confidence >= SURE)
        rows = left.places_of(guide.left.heads[sure])
        columns = right.places_of(guide.right.heads[guide.matching[sure]])
        allowed = problem.allows(rows, columns) & (problem.seeds[rows] < 0)
        anchors[rows[allowed]] = columns[allowed]
        premises[rows[allowed]] = guide.confidence[sure[allowed]]
    return overruled(anchors, problem.seeds), premises


def _problem(stack: Stack, left: Profile, right: Profile) -> Problem:
    """Say of two profiles what the caller has said of their members."""
    n, sizes = stack.graph.n, (left.graph.n, right.graph.n)
    ours, theirs = left.members(n), right.members(n)

    def between(pairs: sp.csr_array | None) -> sp.csr_array | None:
        if pairs is None or not (summed := ours @ pairs @ theirs.T).nnz:
            return None
        summed.sort_indices()
        return with_values(summed, summed.data)

    def voted(things: Ints) -> Ints:
        rows = one_hot(things, n)
        matching = greedy_matching(ours @ rows @ (theirs @ rows).T)
        if forbidden is not None:
            matching[entries_at(forbidden, np.arange(sizes[0]), matching) > 0] = -1
        return matching

    forbidden = between(stack.forbidden)
    seeds, init = voted(stack.seeds), voted(stack.init)
    orders = [np.arange(size, dtype=np.int32) for size in sizes]
    return Problem(
        left.graph,
        right.graph,
        seeds,
        overruled(init, seeds) if (init >= 0).any() else None,
        between(stack.prior),
        None if forbidden is None else forbidden.sign(),
        Labels("G1", range(sizes[0])),
        Labels("G2", range(sizes[1])),
        orders[0],
        orders[1],
    )
