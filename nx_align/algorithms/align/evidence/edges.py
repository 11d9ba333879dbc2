"""What an edge says about the pairs at its ends, learned from believed pairs.

A true pair's edges survive into the other graph at some rate, and other edges
coincide by chance. Let p and q be the chances of an edge between two nodes of the
first graph and between their partners, and s1 and s2 the survival rates. The
likelihood ratio, true pairs against unrelated ones, is then::

    an edge in both graphs    sqrt(s1 * s2 / (p * q))
    in the first only         1 - s1
    in the second only        1 - s2

Taking p and q in proportion to the degrees at both ends gives each of the four
nodes a factor of ``degree ** -0.5``. Rates are learned for each class of edge, and
for each two classes that meet, so a channel that tells nothing counts for nothing.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import rel_entr

from ....core.jit import helper, int64, kernel
from ....core.threads import Threads
from ....core.typing import Floats, Ints, Singles
from .edge_classes import Classes, Edges

# Before any learning, this share of the edges survives beyond chance. Its square is the
# share of those that keep their level.
FIRST_GUESS = 0.52
# How many observed edges those first guesses are worth.
GUESS_WEIGHT = 10.0
# No rate reaches 1, so that one lost edge never rules a pair out.
MOST_SURVIVAL = 0.985
# Two levels need this many expected meetings to depart from "the same level or any".
SMOOTHING = 3.0
# The non-edges of a true pair also count a little for it, in proportion to its
# degree: one half in theory. Without this, lost edges would drive hubs apart.
NON_EDGE_CREDIT = 0.6
# A conserved edge is worth at least this many nats, even between two hubs.
LEAST_REWARD = 0.5
# Rates are learned from about this many edges; more would only cost time.
SAMPLED_EDGES = 100_000
# Rows are audited in this many parts, whatever the number of threads.
AUDIT_PARTS = 16


class Rates(NamedTuple):
    """For each class, its survival beyond chance; for each two, their worth.

    ``gain[c1, c2]`` is the likelihood ratio of an edge of class c1 opposite one of
    class c2, between nodes of mean degree. `reward` is the log ratio between that
    and the loss of both edges.
    """

    survival1: Singles
    survival2: Singles
    gain: Singles
    reward: Singles


class Rewards(NamedTuple):
    """All that `reward` needs; a discount is the log of a node's degree factor."""

    first: Edges
    second: Edges
    table: Singles
    discount1: Singles
    discount2: Singles


class Audit(NamedTuple):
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


class Worth(NamedTuple):
    """A clue's log likelihood ratio, less overfitting, and over how many cases."""

    nats: float
    cases: float


class EdgeModel:
    """The edges of both graphs, where ``levels[c]`` describes class c.

    Attributes
    ----------
    rates : Rates
        What has been learned so far.
    survival : float
        The geometric mean of the two graphs' overall survival rates.
    """

    def __init__(self, classes: Classes, guess: float = FIRST_GUESS) -> None:
        self._guess = guess
        first, second, levels, self.clues = classes
        self.first, self.second, self.levels = first, second, levels
        self.degrees = np.diff(first.indptr), np.diff(second.indptr)
        self.factors = [_degree_factors(degrees) for degrees in self.degrees]
        self._discounts = [np.log(factors) for factors in self.factors]
        self._shares = [_class_shares(edges, len(levels)) for edges in (first, second)]
        self._densities = [_density(first), _density(second)]
        size = len(levels)
        self.rates = self._estimate(np.zeros((size, size)), np.zeros((2, size)))

    @property
    def rewards(self) -> Rewards:
        """The current worth of every conserved edge."""
        return Rewards(self.first, self.second, self.rates.reward, *self._discounts)

    @property
    def losses(self) -> Singles:
        """For each graph and class, the worth of an edge that the other lacks."""
        return loss(np.array([self.rates.survival1, self.rates.survival2]))

    def learn(self, matching: Ints, belief: Singles) -> None:
        """Estimate the rates from `matching`, weighting its pairs by `belief`."""
        joint, seen, _ = self._tally(self._sample(), *self._pairs(matching, belief))
        self.rates = self._estimate(joint, seen)

    def worth(self, matching: Ints, belief: Singles) -> list[Worth]:
        """Return what each channel says of the edges between believed pairs."""
        joint, seen, _ = self._tally(self._sample(), *self._pairs(matching, belief))
        result = []
        for level in self.levels.T:
            members = np.eye(level.max() + 1)[level][:, 1:]
            kept = members.T @ joint @ members
            fates = np.c_[kept.sum(axis=1), (seen[0] - joint.sum(axis=1)) @ members]
            kept, fates = kept / 2, fates / 2  # each edge was met from both ends
            nats = max(
                _dependence(kept), _agreement(kept), _trend(kept), _dependence(fates)
            )
            result.append(Worth(nats, kept.sum()))
        return result

    def evidence(self, rows: Ints, matching: Ints, belief: Singles) -> Singles:
        """Return the `Audit.evidence` of a few rows."""
        return Audit(*self._tally(rows, *self._pairs(matching, belief))[2]).evidence

    def audit(self, matching: Ints, belief: Singles, threads: Threads) -> Audit:
        """Count and weigh each node's conserved edges."""
        n = len(matching)
        parts = AUDIT_PARTS if len(self.first.indices) > SAMPLED_EDGES else 1
        pairs = self._pairs(matching, belief)
        rows = (np.arange(part, n, parts, dtype=np.int32) for part in range(parts))
        audits = threads.map(lambda some: self._tally(some, *pairs)[2], rows)
        whole = np.empty((2, n), np.float32)
        for part, audit in enumerate(audits):
            whole[:, part::parts] = audit
        return Audit(*whole)

    def _sample(self) -> Ints:
        stride = len(self.first.indices) // SAMPLED_EDGES + 1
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
        audit = np.zeros((2, len(rows)), np.float32)
        pairs = rows, matching, belief, column_mass
        _tally(self.rewards, self.losses, *pairs, entry_at, joint, seen, audit)
        return joint, seen, audit

    def _estimate(self, joint: Floats, seen: Floats) -> Rates:
        density1, density2 = self._densities
        survival1 = self._survival(joint.sum(axis=1), seen[0], density2)
        survival2 = self._survival(joint.sum(axis=0), seen[1], density1)
        kept1, kept2 = survival1 * self._shares[0], survival2 * self._shares[1]
        self.survivals = float(kept1.sum()), float(kept2.sum())
        self.survival = float(np.sqrt(kept1.sum() * kept2.sum()))
        gain = np.outer(survival1, survival2) / (kept2.sum() * density2)
        for level in self.levels.T:
            ratios = _level_ratios(joint, level, kept1, kept2, self._guess**2)
            gain *= ratios[np.ix_(level, level)]
        # Only survival beyond chance makes a lost edge count against a pair.
        beyond1 = np.maximum(survival1 - density2, 0) / (1 - density2)
        beyond2 = np.maximum(survival2 - density1, 0) / (1 - density1)
        reward = np.log(gain / np.outer(1 - beyond1, 1 - beyond2))
        return Rates(*(a.astype(np.float32) for a in (beyond1, beyond2, gain, reward)))

    def _survival(self, kept: Floats, seen: Floats, chance: float) -> Floats:
        """Return each class's rate, from the overall odds and a factor a channel."""

        def odds(kept: np.ndarray, seen: np.ndarray, guess: float) -> Floats:
            rate = (kept + GUESS_WEIGHT * guess) / (seen + GUESS_WEIGHT)
            rate = np.minimum(rate, MOST_SURVIVAL)
            return rate / (1 - rate)

        first = chance + (1 - chance) * self._guess
        overall = float(odds(kept.sum(), seen.sum(), first))
        total = np.full(len(kept), overall)
        for level in self.levels.T:
            by_level = np.bincount(level, kept), np.bincount(level, seen)
            total *= odds(*by_level, overall / (1 + overall))[level] / overall
        return np.minimum(total / (1 + total), MOST_SURVIVAL)


def loss(expected: Singles) -> Singles:
    """Return the log likelihood ratio of losing an edge that was so `expected`."""
    return np.log1p(-expected) + np.float32(NON_EDGE_CREDIT) * expected


@helper
def reward(rewards: Rewards, e: int, f: int, discount: float) -> float:
    """Return the worth of entry `e` opposite entry `f`, given their rows' discount."""
    first, second = rewards.first, rewards.second
    plain = rewards.table[first.classes[e], second.classes[f]]
    discount += rewards.discount1[first.indices[e]]
    discount += rewards.discount2[second.indices[f]]
    return max(plain + discount, min(plain, LEAST_REWARD))


def _degree_factors(degrees: Ints) -> Singles:
    degrees = np.maximum(degrees, 1)
    return np.sqrt(degrees.mean() / degrees).astype(np.float32)


def _class_shares(edges: Edges, size: int) -> Floats:
    counts = np.bincount(edges.classes, minlength=size) if size > 1 else np.ones(1)
    return (counts + 1 / size) / (counts.sum() + 1)


def _density(edges: Edges) -> float:
    n = len(edges.indptr) - 1
    return (len(edges.indices) + 1) / (n * (n - 1) + 2)


def _dependence(counts: Floats) -> float:
    """Return a table's log likelihood ratio against independence, less its freedom."""
    counts = np.maximum(counts, 0)
    rows, columns = counts.sum(axis=1), counts.sum(axis=0)
    freedom = len(rows[rows > 0][1:]) * len(columns[columns > 0][1:])
    expected = np.outer(rows, columns) / (counts.sum() or 1)
    return float(rel_entr(counts, expected).sum() - freedom)


def _agreement(counts: Floats) -> float:
    """Return the same for the diagonal alone, which needs far fewer counts."""
    total, same = counts.sum(), np.trace(counts)
    expected = min(counts.sum(axis=1) @ counts.sum(axis=0) / (total or 1), total)
    return float(rel_entr([same, total - same], [expected, total - expected]).sum() - 1)


def _trend(counts: Floats) -> float:
    """Return the same for a correlation of the levels, which needs fewer still."""
    total, levels = counts.sum() or 1, np.arange(len(counts))
    rows, columns = counts.sum(axis=1), counts.sum(axis=0)
    x, y = (levels - levels @ margin / total for margin in (rows, columns))
    explained = (x @ counts @ y) ** 2 / ((rows @ x**2) * (columns @ y**2) + 1)
    return float(-total / 2 * np.log1p(-min(explained, MOST_SURVIVAL)) - 1)


def _level_ratios(
    joint: Floats, level: Ints, kept1: Floats, kept2: Floats, guess: float
) -> Floats:
    """Return how much likelier each two levels meet on a true edge than by chance."""
    members = np.eye(level.max() + 1)[level][:, 1:]
    counts = members.T @ joint @ members
    total = counts.sum()

    def shares(seen: Floats, kept: Floats) -> Floats:
        usual = kept @ members + np.finfo(np.float32).eps
        return (seen + GUESS_WEIGHT * usual / usual.sum()) / (total + GUESS_WEIGHT)

    share1, share2 = shares(counts.sum(1), kept1), shares(counts.sum(0), kept2)
    chance = np.outer(share1, share2)
    by_chance = np.trace(chance)
    agreement = np.trace(counts) - total * by_chance + GUESS_WEIGHT * guess
    agreement /= total * (1 - by_chance) + GUESS_WEIGHT
    agreement = np.clip(agreement, 0, MOST_SURVIVAL)
    plain = 1 - agreement + agreement * np.diag(2 / (share1 + share2))
    ratios = np.ones((len(chance) + 1,) * 2)
    ratios[1:, 1:] = plain * (counts + SMOOTHING) / (total * chance * plain + SMOOTHING)
    return ratios


@kernel
def _tally(
    rewards: Rewards,
    losses: Singles,
    rows: Ints,
    matching: Ints,
    belief: Singles,
    column_mass: Singles,
    entry_at: Ints,
    joint: Floats,
    seen: Floats,
    audit: Singles,
) -> None:
    """Compare each row's edges with its partner's, without building either subgraph."""
    first, second = rewards.first, rewards.second
    for i in range(len(rows)):
        u = rows[i]
        v = matching[u]
        if v < 0:
            continue
        evidence = 0.0
        for f in range(second.indptr[v], second.indptr[v + 1]):
            y = second.indices[f]
            entry_at[y] = f
            seen[1, second.classes[f]] += belief[u] * column_mass[y]
            evidence += column_mass[y] * losses[1, second.classes[f]]
        discount = rewards.discount1[u] + rewards.discount2[v]
        for e in range(first.indptr[u], first.indptr[u + 1]):
            x = first.indices[e]
            if matching[x] < 0:
                continue
            seen[0, first.classes[e]] += belief[u] * belief[x]
            evidence += belief[x] * losses[0, first.classes[e]]
            f = entry_at[matching[x]]
            if second.indptr[v] <= f < second.indptr[v + 1]:
                joint[first.classes[e], second.classes[f]] += belief[u] * belief[x]
                evidence += belief[x] * reward(rewards, int64(e), int64(f), discount)
                audit[0, i] += 1
        audit[1, i] = evidence
