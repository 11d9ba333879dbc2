"""What an edge says about the pairs at its ends, learned from believed pairs.

A true pair's edges survive into the other graph at some rate, and other edges coincide
by chance. Let p1 and p2 be the graphs' densities, s1 and s2 the shares of their edges
among inliers that survive, and b1 = (s1 - p2) / (1 - p2) the survival beyond chance,
likewise b2. For two pairs (u, v) and (x, y)::

    edge(u, x, v, y) = [u ~ x] * loss(b1) + [v ~ y] * loss(b2)
                     + [u ~ x and v ~ y] * reward(u, x, v, y)

    loss(b) = log(1 - b) + NON_EDGE_CREDIT * b
    reward  = log(s1 / p2 / ((1 - b1) * (1 - b2))) + sum over u, x, v, y of discount
    discount = log(mean degree / degree) / 2

The discounts make chance proportional to the degrees, as in the configuration model,
but take no reward below `LEAST_REWARD`. Where edges have classes, each class has its
own survival, and ``confusion`` gives a factor for each two classes that meet. So a
channel that tells nothing counts for nothing.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from .....core.fitted import EdgeTerm
from .....core.matchings import inverse_matching
from .....core.runtime.threads import Threads
from .....core.typing import Floats, Ints, Mask, Singles
from .....kernels.alignment import (
    LEAST_REWARD,
    Edges,
    Rates,
    Rewards,
    add_votes,
    tally_edges,
)
from .classes import DIRECTION, Classes, flipped
from .confusion import Confusion, Worth

# Before any learning, this share of the edges survives beyond chance.
FIRST_GUESS = 0.52
# How many observed edges those first guesses are worth.
GUESS_WEIGHT = 10.0
# No rate reaches 1, so that one lost edge never rules a pair out.
MOST_SURVIVAL = 0.985
# The non-edges of a true pair also count a little for it, in proportion to its
# degree: one half in theory. Without this, lost edges would drive hubs apart.
NON_EDGE_CREDIT = 0.6
# Rates are learned from about this many entries for each class, and this many at most.
SAMPLED_ENTRIES = 20_000
MOST_SAMPLED_ENTRIES = 100_000
# Rows are tallied in parts of this many entries, whatever the number of threads.
TALLY_ENTRIES = 16_000
MOST_TALLY_PARTS = 16


class Tally(NamedTuple):
    """How each node's edges fare under a matching.

    Attributes
    ----------
    kept : ndarray
        The number of conserved edges.
    evidence : ndarray
        The log likelihood ratio of the node's edges to believed pairs.
    """

    kept: Singles
    evidence: Singles


class EdgeModel:
    """The edges of both graphs, where ``levels[c]`` describes class c.

    Edges coincide by chance `lift` times as often as the graphs' density suggests.

    Attributes
    ----------
    rates : Rates
        What has been learned so far.
    losses : ndarray
        For each graph and class, the worth of an edge that the other lacks.
    survival : float
        The geometric mean of the two graphs' overall survival rates.
    """

    def __init__(
        self, classes: Classes, guess: float = FIRST_GUESS, lift: float = 1.0
    ) -> None:
        self._guess = guess
        first, second, levels, self.channels = classes
        self.first, self.second, self.levels = first, second, levels
        self.degrees = np.diff(first.indptr), np.diff(second.indptr)
        self.factors = [_degree_factors(degrees) for degrees in self.degrees]
        self._discounts = [np.log(factors) for factors in self.factors]
        self._shares = np.array(
            [_class_shares(e, len(levels)) for e in (first, second)]
        )
        self._chances = _density(second, lift), _density(first, lift)
        self._confusion = Confusion(levels, self.channels, guess)
        self._incoming: dict[int, Edges] = {}
        size = len(levels)
        self._estimate(np.zeros((size, size)), np.zeros((2, size)))

    @property
    def rewards(self) -> Rewards:
        """The current worth of every conserved edge."""
        return Rewards(self.first, self.second, self.rates.reward, *self._discounts)

    def votes(self, side: int = 0) -> Rewards:
        """Return the `rewards` for one graph's rows, with classes from the far end."""
        table = np.ascontiguousarray(self.rates.reward.T if side else self.rates.reward)
        discounts = self._discounts[side], self._discounts[1 - side]
        if side not in self._incoming:
            edges = (self.first, self.second)[side]
            directed = any(channel.field == DIRECTION for channel in self.channels)
            classes = flipped(edges, edges.classes) if directed else edges.classes
            self._incoming[side] = replace(edges, classes=classes)
        return Rewards(
            self._incoming[side], (self.second, self.first)[side], table, *discounts
        )

    def learn(self, matching: Ints, belief: Singles, among: Mask | None = None) -> None:
        """Estimate the rates from `matching`, weighting its pairs by `belief`.

        If only a few rows are paired, pass them as `among`.
        """
        joint, seen, _ = self._tally(
            self._sample(among), *self._pairs(matching, belief)
        )
        self._estimate(joint, seen)

    def learn_a_copy(self) -> None:
        """Estimate the rates from an isomorphism, which needs no tally."""
        counts = 1.0 * np.bincount(self.first.classes, minlength=len(self.levels))
        self._estimate(np.diag(counts), np.array([counts, counts]))

    def term(self) -> EdgeTerm:
        """Return what has been learned, for a result to keep."""
        indptr, indices, classes = map(list, zip(self.first, self.second, strict=True))
        worths = self.rates.reward, self.losses, self._discounts, LEAST_REWARD
        return EdgeTerm(indptr, indices, classes if self.channels else None, *worths)

    def worth(self, matching: Ints, belief: Singles) -> list[Worth]:
        """Return what each channel says of the edges between believed pairs."""
        joint, seen, _ = self._tally(self._sample(), *self._pairs(matching, belief))
        return self._confusion.worths(joint, seen[0])

    def evidence(
        self, rows: Ints, matching: Ints, belief: Singles | Mask | None = None
    ) -> Singles:
        """Return the `Tally.evidence` of a few rows; by default all pairs count."""
        weights = (matching >= 0 if belief is None else belief).astype(np.float32)
        return Tally(*self._tally(rows, *self._pairs(matching, weights))[2]).evidence

    def kept(self, rows: Ints, matching: Ints) -> Singles:
        """Return the `Tally.kept` of a few rows."""
        weights = (matching >= 0).astype(np.float32)
        return Tally(*self._tally(rows, *self._pairs(matching, weights))[2]).kept

    def table(self, rows: Ints, columns: Ints, matching: Ints) -> Singles:
        """Return what the edges to `matching` say of each of some rows and columns."""
        slots = inverse_matching(columns, len(self.degrees[1]))
        worths = np.zeros((len(rows), len(columns)), np.float32)
        add_votes(self.votes(), rows, slots, matching, worths)
        taken = inverse_matching(matching, len(slots))[self.second.indices] >= 0
        lost = self.losses[1][self.second.classes] * taken
        owners = np.repeat(np.arange(len(slots)), self.degrees[1])
        return worths + np.bincount(owners, lost, len(slots))[columns]

    def rewards_at(
        self, ours: Ints, theirs: Ints, rows: Ints, columns: Ints
    ) -> Singles:
        """Return the `reward` of many entries, which are of these rows and columns."""
        first, second, table, discount1, discount2 = self.rewards
        discounts = discount1[rows] + discount1[first.indices[ours]]
        discounts += discount2[columns] + discount2[second.indices[theirs]]
        plain = table[first.classes[ours], second.classes[theirs]]
        return np.maximum(plain + discounts, np.minimum(plain, LEAST_REWARD))

    def tally(self, matching: Ints, belief: Singles, threads: Threads) -> Tally:
        """Count and weigh each node's conserved edges."""
        n = len(matching)
        parts = min(len(self.first.indices) // TALLY_ENTRIES or 1, MOST_TALLY_PARTS)
        pairs = self._pairs(matching, belief)
        rows = (np.arange(part, n, parts, dtype=np.int32) for part in range(parts))
        tallies = threads.map(lambda some: self._tally(some, *pairs)[2], rows)
        whole = np.empty((2, n), np.float32)
        for part, tally in enumerate(tallies):
            whole[:, part::parts] = tally
        return Tally(*whole)

    def _sample(self, among: Mask | None = None) -> Ints:
        size = min(SAMPLED_ENTRIES * len(self.levels), MOST_SAMPLED_ENTRIES)
        if among is not None:
            stride = self.degrees[0].sum(where=among) // size + 1
            return np.flatnonzero(among)[stride - 1 :: stride].astype(np.int32)
        stride = len(self.first.indices) // size + 1
        # The largest hubs come first, and would dominate a sample.
        return np.arange(stride - 1, len(self.degrees[0]), stride, dtype=np.int32)

    def _pairs(self, matching: Ints, belief: Singles) -> tuple[Ints, Singles, Singles]:
        """Add each column's strongest claim; two rows may claim one."""
        claims = np.zeros(len(self.degrees[1]) + 1, np.float32)  # the last is for -1
        np.maximum.at(claims, matching, belief)
        return matching, belief, claims

    def _tally(
        self, rows: Ints, matching: Ints, belief: Singles, column_mass: Singles
    ) -> tuple[Floats, Floats, Singles]:
        size = len(self.levels)
        joint, seen = np.zeros((size, size)), np.zeros((2, size))
        entry_at = np.full(len(self.degrees[1]), -1, np.int32)
        tally = np.zeros((2, len(rows)), np.float32)
        pairs = rows, matching, belief, column_mass
        tally_edges(self.rewards, self.losses, *pairs, entry_at, joint, seen, tally)
        return joint, seen, tally

    def _estimate(self, joint: Floats, seen: Floats) -> None:
        """Set the rates. Arrays of two rows have one for each graph."""
        survival = np.array(
            [
                self._survival(
                    joint.sum(axis=1 - side), seen[side], self._chances[side]
                )
                for side in (0, 1)
            ]
        )
        kept, chances = survival * self._shares, np.array(self._chances)[:, None]
        ours, theirs = kept.sum(axis=1).tolist()
        self.survivals, self.survival = (ours, theirs), math.sqrt(ours * theirs)
        gain = survival[0, :, None] * (survival[1] / (theirs * self._chances[0]))
        if self.channels:
            gain *= self._confusion.ratios(joint, *kept)
        # Only survival beyond chance makes a lost edge count against a pair.
        beyond = np.maximum(survival - chances, 0) / (1 - chances)
        lost = 1 - beyond
        reward = np.log(gain / (lost[0, :, None] * lost[1])).astype(np.float32)
        beyond = beyond.astype(np.float32)
        self.rates = Rates(beyond[0], beyond[1], gain.astype(np.float32), reward)
        self.losses = loss(beyond)

    def _survival(self, kept: Floats, seen: Floats, chance: float) -> Floats:
        """Return each class's rate, from the overall odds and a factor a channel."""
        first = chance + (1 - chance) * self._guess
        overall = min(_rate(math.fsum(kept), math.fsum(seen), first), MOST_SURVIVAL)
        if not self.channels:
            return np.array([overall])
        odds = usual = overall / (1 - overall)
        for level in self.levels.T:
            rate = _rate(np.bincount(level, kept), np.bincount(level, seen), overall)
            rate = np.minimum(rate, MOST_SURVIVAL)
            odds = odds * (rate / (1 - rate))[level] / usual
        return np.minimum(odds / (1 + odds), MOST_SURVIVAL)


def _rate(kept: Any, seen: Any, guess: float) -> Any:
    return (kept + GUESS_WEIGHT * guess) / (seen + GUESS_WEIGHT)


def evidence_of_a_copy(skeleton: sp.csr_array) -> float:
    """Return the sum of edge() over an isomorphism, with no floor under a reward."""
    degrees, entries = np.diff(skeleton.indptr), skeleton.nnz
    chance = (entries + 1) / (len(degrees) * (len(degrees) - 1) + 2)
    guess = GUESS_WEIGHT * (chance + (1 - chance) * FIRST_GUESS)
    survival = min((entries + guess) / (entries + GUESS_WEIGHT), MOST_SURVIVAL)
    beyond = max(survival - chance, 0) / (1 - chance)
    each = np.log(survival / chance) + 2 * NON_EDGE_CREDIT * beyond
    discounts = np.sum(degrees * np.log(_degree_factors(degrees)), dtype=float)
    return float(entries / 2 * each + 2 * discounts)


def loss(expected: Singles) -> Singles:
    """Return the log likelihood ratio of losing an edge that was so `expected`."""
    return np.log1p(-expected) + np.float32(NON_EDGE_CREDIT) * expected


def _degree_factors(degrees: Ints) -> Singles:
    degrees = np.maximum(degrees, 1)
    return np.sqrt(degrees.mean() / degrees).astype(np.float32)


def _class_shares(edges: Edges, size: int) -> Floats:
    counts = np.bincount(edges.classes, minlength=size) if size > 1 else np.ones(1)
    return (counts + 1 / size) / (counts.sum() + 1)


def _density(edges: Edges, lift: float) -> float:
    n = len(edges.indptr) - 1
    plain = (len(edges.indices) + 1) / (n * (n - 1) + 2)
    return min(lift * plain, (1 + plain) / 2)
