"""The main loop: place the nodes, compare them, and map the most similar."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ...assignment.greedy import greedy_matching
from ...assignment.pruning import best_of_rows
from ...core.matchings import inverse_matching
from ...core.numerics.features import degrees
from ...core.problem import Problem
from ...core.runtime.caching import cached_property
from ...core.runtime.threads import Threads
from ...core.sparse import entries_at
from ...core.typing import Floats, Ints, Mask
from .anchors import positions, registered, vantage_pairs
from .buckets import Buckets, bucketed
from .mapping import Scorer
from .similarity import Similarity

# The paper's settings: anchors to start with for each doubling of the size, and the
# number beyond which they go back to the first ones.
ANCHORS_PER_DOUBLING = 4
MOST_ANCHORS = 1000
# With fewer seeds than this the plane collapses, so more anchors are guessed.
FEWEST_ANCHORS = 4
# A step of percolation trusts twice as many pairs as the last or, if that is more, as
# many as share this number of anchors.
WITNESSES = 2
# A pair that was kept is settled if this share of its edges go to shared anchors.
SETTLED = 0.7
# A pair counts half if it lies this many times further apart than a typical anchor's.
FAR = 2.0


class Settings(NamedTuple):
    """The options of `gsana` that shape an iteration."""

    bucket_size: int
    top_k: int
    neighbours: int
    few_anchors: bool


@dataclass(frozen=True)
class Plane:
    """The places that some `anchors` give the nodes, which small graphs seldom need."""

    problem: Problem
    anchors: Ints
    ties: list[Floats]
    bucket_size: int
    threads: Threads

    @cached_property
    def places(self) -> list[Floats]:
        """Each graph's coordinates."""
        A, B = self.problem.g1.skeleton, self.problem.g2.skeleton
        anchors, nodes = self.anchors, np.flatnonzero(self.anchors >= 0)
        pairs = vantage_pairs(A, nodes, self.threads)
        sides = (A, pairs), (B, anchors[pairs])
        ours, theirs = self.threads.map(lambda side: positions(*side), sides)
        return [ours, registered(ours, theirs, nodes, anchors[nodes])]

    @cached_property
    def buckets(self) -> Buckets:
        """The leaves of the quadtree."""
        return bucketed(self.places, self.ties, self.bucket_size)


class Round(NamedTuple):
    """The outcome of one iteration."""

    matching: Ints
    scores: sp.csr_array
    plane: Plane
    compared: float


class Search:
    """The state between iterations. The similarity sees the `trusted` pairs."""

    def __init__(
        self,
        problem: Problem,
        similarity: Similarity,
        settings: Settings,
        threads: Threads,
    ) -> None:
        self.problem, self.similarity = problem, similarity
        self.settings, self.threads = settings, threads
        seeds = problem.seeds
        self.free = free = [seeds < 0, inverse_matching(seeds, problem.g2.n) < 0]
        self.first = self.matching = self.trusted = _first_anchors(problem, similarity)
        self.scores = sp.csr_array(problem.shape)
        rows, columns = best_of_rows(similarity.prior, settings.top_k).tocoo().coords
        self._listed = np.array([rows, columns])[:, free[0][rows] & free[1][columns]]
        self._open = free  # without the columns that are settled
        self._shared: Floats = np.zeros(len(seeds))
        self._compared = 0

    def rounds(self, rng: np.random.Generator) -> Iterator[Round]:
        """Place, compare and map, with twice the anchors each time (algorithm 1)."""
        problem, settings, anchors = self.problem, self.settings, self.first
        ties = [
            _tie_coordinates(degrees(g.skeleton), rng) for g in (problem.g1, problem.g2)
        ]
        percolates = settings.neighbours and not settings.few_anchors
        buckets, is_split = None, sum(problem.shape) > settings.bucket_size
        while True:
            plane = Plane(problem, anchors, ties, settings.bucket_size, self.threads)
            if is_split or buckets is None:  # else one bucket holds all, wherever
                buckets = plane.buckets
            scorer, self._compared = Scorer(self.similarity, self.trusted), 0
            self._map(
                scorer, scorer.top(buckets, self._open, settings.top_k, self.threads)
            )
            if percolates and self.trusted is self.first:
                self._percolate(plane.places)
            compared = buckets.comparisons.sum() + self._compared
            yield Round(self.matching, self.scores, plane, compared)

            scores = _own(self.scores, self.matching)
            anchors = self.first if _count(anchors) > MOST_ANCHORS else anchors
            anchors = _extended(anchors, self.matching, scores, _count(anchors))
            if settings.few_anchors:
                self.trusted = anchors
            elif settings.neighbours:
                self.trusted = self.matching
            else:
                more = 2 * _count(self.trusted)
                self.trusted = _extended(self.first, self.matching, scores, more)

    def _map(self, scorer: Scorer, *found: sp.csr_array) -> None:
        """Match among the `found`, the last, the prior's and the anchors' pairs."""
        old = np.flatnonzero((self.matching >= 0) & self.free[0])
        scored = [*found, scorer.pairs(old, self.matching[old])]
        if self._listed.size:
            scored.append(scorer.pairs(*self._listed))
        if count := self.settings.neighbours:
            scored.append(scorer.around_anchors(self._open, count, self.threads))
            self._compared += scored[-1].nnz
        scores = reduce(sp.csr_array.maximum, scored)
        # With one score for both sides, suitors end at the greedy matching.
        before, self.scores = self.matching, scores
        self.matching = np.maximum(greedy_matching(scores), self.problem.seeds)
        if count:
            self._shared = scorer.shared(self.matching)
            self._settle(self.matching == before)

    def _settle(self, kept: Mask) -> None:
        """Let the columns of well-supported `kept` pairs stop looking for others."""
        A, B = self.problem.g1.skeleton, self.problem.g2.skeleton
        edges = np.maximum(degrees(A), np.append(degrees(B), np.inf)[self.matching])
        settled = kept & (self._shared >= np.maximum(SETTLED * edges, WITNESSES))
        self._open = [self.free[0], self.free[1].copy()]
        self._open[1][self.matching[settled]] = False

    def _percolate(self, places: list[Floats]) -> None:
        """Trust ever more pairs, and map their neighbours, until half are trusted.

        Pairs that share many anchors and lie close come first. Otherwise the neighbours
        of a wrong pair, which share that one, would bear each other out.
        """
        first, count = self.first >= 0, _count(self.first)

        def gaps(matching: Ints) -> Floats:
            return np.linalg.norm(places[0] - places[1][matching], axis=1)

        if not first.any():
            return
        far = FAR * np.median(gaps(self.first)[first]) or np.inf
        while 2 * count < _count(self.matching):
            evidence = _own(self.scores, self.matching) * (1 + self._shared)
            evidence /= 1 + (gaps(self.matching) / far) ** 2
            count = max(2 * count, int(np.count_nonzero(self._shared >= WITNESSES)))
            self.trusted = _extended(self.problem.seeds, self.matching, evidence, count)
            self._map(Scorer(self.similarity, self.trusted))


def _first_anchors(problem: Problem, similarity: Similarity) -> Ints:
    """Return the seeds, with the likeliest pairs of hubs if they are too few."""
    seeds = problem.seeds
    seeded = np.flatnonzero(seeds >= 0)
    if len(seeded) >= FEWEST_ANCHORS:
        return seeds
    count = math.ceil(ANCHORS_PER_DOUBLING * math.log2(max(*problem.shape, 2)))
    hubs = [  # an isolated node would place no other
        np.argsort(-degree, kind="stable")[: min(2 * count, np.count_nonzero(degree))]
        for degree in (degrees(problem.g1.skeleton), degrees(problem.g2.skeleton))
    ]
    rows, columns = np.meshgrid(
        np.setdiff1d(hubs[0], seeded), np.setdiff1d(hubs[1], seeds)
    )
    scores = Scorer(similarity, seeds).pairs(rows.ravel(), columns.ravel())
    matching = greedy_matching(scores)
    return _extended(seeds, matching, _own(scores, matching), count)


def _own(scores: sp.csr_array, matching: Ints) -> Floats:
    """Return the score of each row's pair."""
    return entries_at(scores, np.arange(len(matching)), matching)


def _count(matching: Ints) -> int:
    """Return the number of pairs, or 1 if there is none to double."""
    return max(int(np.count_nonzero(matching >= 0)), 1)


def _extended(anchors: Ints, matching: Ints, scores: Floats, count: int) -> Ints:
    """Add the `count` best pairs of `matching` whose nodes are not anchors."""
    rows = np.flatnonzero((anchors < 0) & (matching >= 0) & ~np.isin(matching, anchors))
    best = rows[np.argsort(-scores[rows], kind="stable")[:count]]
    extended = anchors.copy()
    extended[best] = matching[best]
    return extended


def _tie_coordinates(degree: Floats, rng: np.random.Generator) -> Floats:
    """Spread nodes over the unit square: by degree on one axis, else at random."""
    noise = rng.random((len(degree), 2))
    return np.c_[1 - 1 / np.sqrt(1 + degree + noise[:, 0] / 2), noise[:, 1]]
