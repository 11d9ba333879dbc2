"""The compiled loops of an extension, in which each pair depends on all before it.

A row on the frontier votes for each free column next to a neighbour's partner. The
row whose best column leads by most is paired next, so doubtful rows wait until their
surroundings have decided for them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.numerics._bisect import first_at_least
from ....core.numerics._queue import Queue, post
from ....core.runtime._random import noise
from ....core.runtime.jit import helper, kernel, subroutine
from ....core.runtime.primitives import IMPOSSIBLE, exp, log, view
from ....core.typing import Floats, Ints, Mask, Singles
from ..model.edges.classes import Edges
from ..model.edges.model import Rewards, reward
from ..model.nodes._evidence import NodeEvidence, node_evidence

# The entries of `State.counters`.
SIZE, WORK, NEXT_SEED, NEXT_ROW, NEXT_COLUMN, COUNTERS = range(6)
# The entries of a start: its pair, a number that fixes its noise, and for how many
# steps it follows the reference matching, or -1 to avoid that throughout.
ROW, COLUMN, LUCK, FOLLOWED = range(4)
# Nats of noise, by which extensions from one pair differ.
NOISE = 0.7
# Nats in favour of a pair that is being followed.
FOLLOWING = 5.0
# A row is weighed again when its paired neighbours have grown by this factor.
REVISIT = 1.6
# Nor is it weighed again when its turn comes, if it leads by so many nats.
CLEAR = 15.0
# Where the frontier ends, the next row chooses among so many free columns.
RESTART_COLUMNS = 128
# Pairing a hub would cost its squared degree. So it brings only so many rows to the
# frontier, and offers each only so many columns, of like degree.
HUB_WINDOW = 1024
# The work of scoring a column and of weighing a row, in units of one vote.
COLUMN_WORK = 8
ROW_WORK = 30


class Scoring(NamedTuple):
    """What an extension knows of the problem."""

    rewards: Rewards  # the first graph's classes are as seen from the far end
    losses: Singles  # graphs by classes
    evidence: NodeEvidence
    ceiling: Singles  # of each row's node evidence
    survival: Floats  # of each graph's edges
    surplus: Floats  # the worth of an edge of each graph that can have no counterpart
    embeddedness1: Singles  # of each entry, or empty
    embeddedness2: Singles
    seeds: Ints  # rows by (row, column)
    reference: Ints  # a matching, without the seeds


class Side(NamedTuple):
    """The state of one graph's nodes."""

    partners: Ints
    closed: Ints  # the number of paired neighbours
    losses: Singles  # the worth of losing the edges to them all


class State(NamedTuple):
    """A partial matching, and its frontier."""

    first: Side
    second: Side
    order: Ints  # the rows, as they were paired
    choices: Ints  # each frontier row's best column
    gains: Floats  # what that pair would add to the score
    queue: Queue  # of its log odds, or IMPOSSIBLE
    weighed: Ints  # `first.closed` when the row was last weighed
    votes: Singles  # this and the next are zero between uses
    voted: Mask
    met: Ints
    counters: NDArray[np.int64]


@helper
def _lookahead(scoring: Scoring, state: State, u: int, v: int) -> float:
    """Foresee the loss of the open edges of which one node has too many."""
    first, second = scoring.rewards.first, scoring.rewards.second
    open1 = first.indptr[u + 1] - first.indptr[u] - state.first.closed[u]
    open2 = second.indptr[v + 1] - second.indptr[v] - state.second.closed[v]
    kept1, kept2 = open1 * scoring.survival[0], open2 * scoring.survival[1]
    spread = math.sqrt(1 + min(open1 - kept1, open2 - kept2))
    return abs(kept1 - kept2) / spread * scoring.surplus[int(kept2 > kept1)]


@helper
def _close(edges: Edges, losses: Singles, side: Side, node: int) -> None:
    """Tell the neighbours that `node` is now paired."""
    for e in range(edges.indptr[node], edges.indptr[node + 1]):
        other = edges.indices[e]
        side.closed[other] += 1
        side.losses[other] += losses[edges.classes[e]]


@subroutine
def _weigh(scoring: Scoring, state: State, start: Ints, u: int, count: int) -> None:
    """Post the best column for row `u`: of the first `count` met, or else of any."""
    rewards, votes, met = scoring.rewards, state.votes, state.met
    first, second = rewards.first, rewards.second
    work = ROW_WORK + first.indptr[u + 1] - first.indptr[u]
    for k in range(count):
        state.voted[met[k]] = True
    offered = count
    for e in range(first.indptr[u], first.indptr[u + 1]):
        y = state.first.partners[first.indices[e]]
        if y < 0:
            continue
        low, high = second.indptr[y], second.indptr[y + 1]
        if high - low > HUB_WINDOW:
            like = u * len(votes) // len(state.choices)
            at = first_at_least(second.indices, low, high, like)
            low = max(min(at - HUB_WINDOW // 2, high - HUB_WINDOW), low)
            high = low + HUB_WINDOW
        work += high - low
        discount = rewards.discount1[u] + rewards.discount2[y]
        for f in range(low, high):
            v = second.indices[f]
            if state.second.partners[v] < 0:
                if not offered:
                    met[count] = v
                    count += not state.voted[v]
                    state.voted[v] = True
                if state.voted[v]:
                    votes[v] += reward(rewards, e, f, discount)
                    if len(scoring.embeddedness1):
                        gap = abs(scoring.embeddedness2[f] - scoring.embeddedness1[e])
                        votes[v] -= gap / state.first.closed[u]

    steps = state.counters[SIZE] - len(scoring.seeds)
    bias = FOLLOWING if steps < start[FOLLOWED] else 0.0
    bias = IMPOSSIBLE if start[FOLLOWED] < 0 else bias
    # A pair that is worth less than a random one is not made, unless it was offered.
    best = runner_up = IMPOSSIBLE / 2 if offered else scoring.evidence.log_odds[u]
    state.choices[u] = -1
    for k in range(count):
        v = met[k]
        gain = votes[v] + state.first.losses[u] + state.second.losses[v]
        votes[v], state.voted[v] = 0, False
        key = gain + (bias if v == scoring.reference[u] else 0.0)
        if key + scoring.ceiling[u] < runner_up:
            continue
        work += COLUMN_WORK
        of_nodes = node_evidence(scoring.evidence, u, v)
        key += of_nodes + _lookahead(scoring, state, u, v)
        key += NOISE * noise(u + start[LUCK], v)
        runner_up = max(runner_up, min(key, best))
        if key > best:
            best, state.choices[u], state.gains[u] = key, v, gain + of_nodes
    state.counters[WORK] += work
    state.weighed[u] = state.first.closed[u]
    lead = best - log(1 + exp(min(runner_up, 500.0)))
    post(state.queue, u, lead if state.choices[u] >= 0 else IMPOSSIBLE)


@helper
def _extend(
    scoring: Scoring, state: State, start: Ints, size: int, until: int
) -> float:
    """Add pairs up to `size` or until the work counter passes `until`.

    Return what they add to the score. Call again to go on.
    """
    first, second = scoring.rewards.first, scoring.rewards.second
    rows, columns, counters = state.first, state.second, state.counters
    total = 0.0
    while counters[SIZE] < size and counters[WORK] < until:
        u, offered = state.queue.tree[1], 0
        if counters[NEXT_SEED] <= len(scoring.seeds):
            at = counters[NEXT_SEED]
            pair = view(scoring.seeds, at) if at < len(scoring.seeds) else start
            u, state.met[0], offered = pair[ROW], pair[COLUMN], 1
            counters[NEXT_SEED] += 1
        elif state.queue.keys[u] <= IMPOSSIBLE:  # start again, at the next free row
            u = counters[NEXT_ROW]
            if u == len(rows.partners):
                break
            counters[NEXT_ROW] = u + 1
            if rows.partners[u] >= 0:
                continue
            for v in range(counters[NEXT_COLUMN], len(columns.partners)):
                counters[WORK] += 1
                if columns.partners[v] < 0:
                    state.met[offered] = v
                    offered += 1
                    if offered == RESTART_COLUMNS:
                        break
                elif offered == 0:
                    counters[NEXT_COLUMN] = v + 1
        if (
            offered
            or (state.weighed[u] < rows.closed[u] and state.queue.keys[u] < CLEAR)
            or columns.partners[state.choices[u]] >= 0
        ):
            _weigh(scoring, state, start, u, offered)
            if not offered:
                continue
        v = state.choices[u]
        if v < 0 or state.queue.keys[u] <= IMPOSSIBLE:
            continue

        total += state.gains[u]
        rows.partners[u], columns.partners[v] = v, u
        state.order[counters[SIZE]] = u
        counters[SIZE] += 1
        post(state.queue, u, IMPOSSIBLE)
        _close(first, view(scoring.losses, 0), rows, u)
        _close(second, view(scoring.losses, 1), columns, v)
        begin = first.indptr[u]
        for e in range(begin, min(first.indptr[u + 1], begin + HUB_WINDOW)):
            x = first.indices[e]
            if rows.partners[x] < 0 and rows.closed[x] >= REVISIT * state.weighed[x]:
                _weigh(scoring, state, start, x, 0)
    return total


@kernel
def extend(
    scoring: Scoring, state: State, starts: Ints, size: int, work: int, out: Floats
) -> None:
    """Extend each start to `size`, note its score with a lookahead, and undo it.

    If there is no room for a score in `out`, the extension stays, and can go on.
    """
    first, second = scoring.rewards.first, scoring.rewards.second
    rows, columns, counters = state.first, state.second, state.counters
    for i in range(len(starts)):
        score = _extend(scoring, state, view(starts, i), size, counters[WORK] + work)
        if i == len(out):
            return
        out[i] = score
        for k in range(counters[SIZE]):
            u = state.order[k]
            out[i] += _lookahead(scoring, state, u, rows.partners[u])
        for k in range(counters[SIZE]):
            u = state.order[k]
            v = rows.partners[u]
            rows.partners[u] = columns.partners[v] = -1
            for f in range(second.indptr[v], second.indptr[v + 1]):
                y = second.indices[f]
                columns.closed[y], columns.losses[y] = 0, 0
            for e in range(first.indptr[u], first.indptr[u + 1]):
                x = first.indices[e]
                rows.closed[x], rows.losses[x], state.weighed[x] = 0, 0, 0
                post(state.queue, x, IMPOSSIBLE)
        counters[SIZE] = counters[NEXT_SEED] = 0
        counters[NEXT_ROW] = counters[NEXT_COLUMN] = 0
