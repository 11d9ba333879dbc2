"""The loops for a pair's node evidence: all that is known of it, edges aside.

The sweeps and the sampler meet far more pairs than could be stored, so each is
scored where it is met.
"""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        Int,
        Ints,
        Ints2D,
        MutableInts2D,
        MutableSingles,
        MutableSingles2D,
        Singles,
        Singles2D,
        log,
    )
    from ..common.ordering import IMPOSSIBLE, first_at_least
    from ..common.records import Record


@cython.cclass
@dataclass(eq=False, repr=False)
class Profiles(Record):
    """What is known of each node of one graph."""

    types: Ints
    points: Singles2D  # the blocks of all spaces, side by side
    rarity: Singles2D  # nodes by blocks; 0 for a missing value
    point_keys: Ints2D  # nodes by blocks after the first; equal values count as tokens
    list_keys: Ints2D  # nodes by lists; -1 for a missing value
    token_indptr: Ints
    tokens: Ints
    token_counts: Singles2D  # nodes by token attributes


@cython.cclass
@dataclass(eq=False, repr=False)
class NodeEvidence(Record):
    """Every source of evidence, as arrays."""

    first: Profiles
    second: Profiles
    structure_weight: float  # of the first block, which restates the edges
    log_odds: Singles  # of a pair in each row, knowing nothing else
    block_ends: Ints
    block_floors: Singles  # the likelihood ratio of distant points
    token_gains: Singles  # for each token, if shared
    token_losses: Singles  # for each attribute, a token that either node holds
    list_silences: Singles  # for each list, a pair on which it has no say
    list_indptr: Ints  # of all lists, one below the other
    list_indices: Ints
    list_gains: Singles
    allowed_indptr: Ints  # as in `Problem.allowed`; empty if there is none
    allowed_indices: Ints


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def closeness(squared_distance: float) -> float:
    """Return a heavy-tailed likelihood, so that one odd feature is not fatal."""
    root = 1 / (1 + squared_distance)
    return (root * root) * (root * root)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def node_evidence(evidence: NodeEvidence, u: Int, v: Int) -> float:
    """Return the log odds of the pair before any edge is looked at."""
    return unlisted_evidence(evidence, u, v) + listed_evidence(evidence, u, v)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def unlisted_evidence(evidence: NodeEvidence, u: Int, v: Int) -> float:
    """Return the part of that which does not come from lists of pairs."""
    j: Int
    i: Int
    total: float
    if evidence.first.types[u] != evidence.second.types[v]:
        return IMPOSSIBLE
    if len(evidence.allowed_indptr):
        low, high = evidence.allowed_indptr[u], evidence.allowed_indptr[u + 1]
        at = first_at_least(evidence.allowed_indices, low, high, v)
        if low < high and (at == high or evidence.allowed_indices[at] != v):
            return IMPOSSIBLE
    total = evidence.log_odds[u]
    skipped: Int = evidence.structure_weight == 0
    start: Int = skipped * evidence.block_ends[0]
    for block in range(skipped, len(evidence.block_ends)):
        distance: float = 0.0
        for k in range(start, evidence.block_ends[block]):
            difference = (
                float(evidence.first.points[u, k]) - evidence.second.points[v, k]
            )
            distance += difference * difference
        start = evidence.block_ends[block]
        rarity = (
            float(evidence.first.rarity[u, block]) * evidence.second.rarity[v, block]
        )
        if (
            block
            and evidence.first.point_keys[u, block - 1]
            == evidence.second.point_keys[v, block - 1]
        ):
            continue
        if rarity > 0:
            ratio = evidence.block_floors[block] + rarity * closeness(distance)
            total += log(ratio) * (1.0 if block else evidence.structure_weight)

    if len(evidence.token_losses):
        for k in range(len(evidence.token_losses)):
            count1, count2 = (
                float(evidence.first.token_counts[u, k]),
                float(evidence.second.token_counts[v, k]),
            )
            if count1 > 0 and count2 > 0:
                total += evidence.token_losses[k] * (count1 + count2)
        i, j = evidence.first.token_indptr[u], evidence.second.token_indptr[v]
        while (
            i < evidence.first.token_indptr[u + 1]
            and j < evidence.second.token_indptr[v + 1]
        ):
            a, b = evidence.first.tokens[i], evidence.second.tokens[j]
            if a == b:
                total += evidence.token_gains[a]
            i += a <= b
            j += b <= a
    return total


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def listed_evidence(evidence: NodeEvidence, u: Int, v: Int) -> float:
    """Return the other part."""
    total = 0.0
    for k in range(len(evidence.list_silences)):
        row, column = evidence.first.list_keys[u, k], evidence.second.list_keys[v, k]
        if row < 0 or column < 0:
            total += evidence.list_silences[k]
            continue
        low, high = evidence.list_indptr[row], evidence.list_indptr[row + 1]
        at = first_at_least(evidence.list_indices, low, high, column)
        if at < high and evidence.list_indices[at] == column:
            total += evidence.list_gains[at]
    return total


def score_pairs(
    start: Int,
    stop: Int,
    evidence: NodeEvidence,
    rows: Ints,
    columns: Ints,
    out: MutableSingles,
) -> None:
    """Fill `out` with the node evidence of the listed pairs."""
    with cython.nogil:
        for i in range(start, stop):
            out[i] = node_evidence(evidence, rows[i], columns[i])


def keep_best(
    rows: Ints,
    columns: Ints,
    scores: Singles,
    best: MutableInts2D,
    tops: MutableSingles2D,
) -> None:
    """Insert each pair into its row's sorted list, sparing a sort of all pairs."""
    width = best.shape[1]
    with cython.nogil:
        for i in range(len(rows)):
            u, v, score = rows[i], columns[i], float(scores[i])
            if score <= tops[u, width - 1]:
                continue
            listed: bool = False
            for j in range(width):
                if best[u, j] < 0:
                    break
                listed |= best[u, j] == v
            if listed:
                continue
            j = width - 1
            while j > 0 and tops[u, j - 1] < score:
                best[u, j], tops[u, j] = best[u, j - 1], tops[u, j - 1]
                j -= 1
            best[u, j], tops[u, j] = v, score


def mean_closeness(
    points: Singles2D,
    sample: Singles2D,
    spared: float,
    work: MutableSingles,
    out: MutableSingles,
) -> None:
    """Average each point's closeness to the columns of `sample`, in no extra memory.

    The share `spared` of the closest is left out.
    """
    size = sample.shape[1]
    coordinate: cython.float  # single precision lets a vector hold twice as many
    with cython.nogil:
        for u in range(len(points)):
            for j in range(size):
                work[j] = 0
            for k in range(points.shape[1]):
                coordinate = points[u, k]
                for j in range(size):
                    work[j] += (coordinate - sample[k, j]) * (coordinate - sample[k, j])
            for j in range(size):
                work[j] = closeness(work[j])
            total, closest = 0.0, 0.0
            for j in range(size):
                total, closest = total + work[j], max(closest, work[j])
            out[u] = max(total - spared * closest, 0) / size
