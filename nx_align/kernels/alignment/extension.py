"""The loops of an extension, in which each pair depends on all before it.

A row on the frontier votes for each free column next to a neighbour's partner. The
row whose best column leads by most is paired next, so doubtful rows wait until their
surroundings have decided for them.
"""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        Floats,
        Int,
        Ints,
        Ints2D,
        MutableFloats,
        MutableInts,
        MutableMask,
        MutableSingles,
        Singles,
        Singles2D,
        exp,
        log,
        sqrt,
    )
    from ..common.ordering import IMPOSSIBLE, Queue, first_at_least, post
    from ..common.randomness import noise
    from ..common.records import Record
    from .edges import Edges, Rewards, reward
    from .evidence import NodeEvidence, node_evidence

# The entries of a start: its pair, a number that fixes its noise, and for how many
# steps it follows the reference matching, or -1 to avoid that throughout.
ROW = cython.declare(cython.const[Int], 0)
COLUMN = cython.declare(cython.const[Int], 1)
LUCK = cython.declare(cython.const[Int], 2)
FOLLOWED = cython.declare(cython.const[Int], 3)
# Nats of noise, by which extensions from one pair differ.
NOISE = cython.declare(cython.const[cython.double], 0.7)
# Nats in favour of a pair that is being followed.
FOLLOWING = cython.declare(cython.const[cython.double], 5.0)
# A row is weighed again when its paired neighbours have grown by this factor.
REVISIT = cython.declare(cython.const[cython.double], 1.6)
# Nor is it weighed again when its turn comes, if it leads by this many nats.
CLEAR = cython.declare(cython.const[cython.double], 15.0)
# Where the frontier ends, the next row chooses among this many free columns.
RESTART_COLUMNS = cython.declare(cython.const[Int], 128)
# Pairing a hub would cost its squared degree. So it brings only this many rows to the
# frontier, and offers each only this many columns, of like degree.
HUB_REACH = cython.declare(cython.const[Int], 1024)
# The work of scoring a column and of weighing a row, in units of one vote.
COLUMN_WORK = cython.declare(cython.const[Int], 8)
ROW_WORK = cython.declare(cython.const[Int], 30)


@cython.cclass
@dataclass(eq=False, repr=False)
class Scoring(Record):
    """What an extension knows of the problem."""

    rewards: Rewards  # the first graph's classes are as seen from the far end
    losses: Singles2D  # graphs by classes
    evidence: NodeEvidence
    ceiling: Singles  # of each row's node evidence
    survival: Floats  # of each graph's edges
    surplus: Floats  # the worth of an edge of each graph that can have no counterpart
    embeddedness1: Singles  # of each entry, or empty
    embeddedness2: Singles
    seeds: Ints2D  # rows by (row, column)
    reference: Ints  # a matching, without the seeds


@cython.cclass
@dataclass(eq=False, repr=False)
class Side(Record):
    """The state of one graph's nodes."""

    partners: MutableInts
    closed: MutableInts  # the number of paired neighbours
    losses: MutableSingles  # the worth of losing the edges to them all


@cython.cclass
@dataclass(eq=False, repr=False)
class Frontier(Record):
    """A partial matching, and its frontier."""

    first: Side
    second: Side
    order: MutableInts  # the rows, as they were paired
    choices: MutableInts  # each frontier row's best column
    gains: MutableFloats  # what that pair would add to the score
    queue: Queue  # of its log odds, or IMPOSSIBLE
    weighed: MutableInts  # `first.closed` when the row was last weighed
    votes: MutableSingles  # this and the next are zero between uses
    voted: MutableMask
    met: MutableInts
    size: Int = 0
    work: Int = 0
    next_seed: Int = 0
    next_row: Int = 0
    next_column: Int = 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _lookahead(scoring: Scoring, state: Frontier, u: Int, v: Int) -> float:
    """Foresee the loss of the open edges of which one node has too many."""
    open1 = (
        scoring.rewards.first.indptr[u + 1]
        - scoring.rewards.first.indptr[u]
        - state.first.closed[u]
    )
    open2 = (
        scoring.rewards.second.indptr[v + 1]
        - scoring.rewards.second.indptr[v]
        - state.second.closed[v]
    )
    kept1, kept2 = open1 * scoring.survival[0], open2 * scoring.survival[1]
    spread = sqrt(1 + min(open1 - kept1, open2 - kept2))
    return abs(kept1 - kept2) / spread * scoring.surplus[(kept2 > kept1)]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _close(
    edges: Edges, losses: Singles2D, graph: Int, side: Side, node: Int
) -> cython.void:
    """Tell the neighbours that `node` is now paired."""
    for e in range(edges.indptr[node], edges.indptr[node + 1]):
        other = edges.indices[e]
        side.closed[other] += 1
        side.losses[other] += losses[graph, edges.classes[e]]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _last_open(edges: Edges, side: Side, node: Int) -> Int:
    """Return the one neighbour of `node` that has no partner; -1 if it is not one."""
    low, high = edges.indptr[node], edges.indptr[node + 1]
    if high - low == side.closed[node] + 1:
        for e in range(low, high):
            if side.partners[edges.indices[e]] < 0:
                return edges.indices[e]
    return -1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _weigh(
    scoring: Scoring, state: Frontier, start: Ints, u: Int, count: Int
) -> cython.void:
    """Post the best column for row `u`: of the first `count` met, or else of any."""
    work = (
        ROW_WORK + scoring.rewards.first.indptr[u + 1] - scoring.rewards.first.indptr[u]
    )
    for k in range(count):
        state.voted[state.met[k]] = True
    offered = count
    for e in range(
        scoring.rewards.first.indptr[u], scoring.rewards.first.indptr[u + 1]
    ):
        y = state.first.partners[scoring.rewards.first.indices[e]]
        if y < 0:
            continue
        low, high = (
            scoring.rewards.second.indptr[y],
            scoring.rewards.second.indptr[y + 1],
        )
        if high - low > HUB_REACH:
            like = u * len(state.votes) // len(state.choices)
            at = first_at_least(scoring.rewards.second.indices, low, high, like)
            low = max(min(at - HUB_REACH // 2, high - HUB_REACH), low)
            high = low + HUB_REACH
        work += high - low
        discount = float(scoring.rewards.discount1[u]) + scoring.rewards.discount2[y]
        for f in range(low, high):
            v = scoring.rewards.second.indices[f]
            if state.second.partners[v] < 0:
                if not offered:
                    state.met[count] = v
                    count += not state.voted[v]
                    state.voted[v] = True
                if state.voted[v]:
                    state.votes[v] += reward(scoring.rewards, e, f, discount)
                    if len(scoring.embeddedness1):
                        gap = abs(
                            float(scoring.embeddedness2[f]) - scoring.embeddedness1[e]
                        )
                        state.votes[v] -= gap / state.first.closed[u]

    steps = state.size - len(scoring.seeds)
    bias = FOLLOWING if steps < start[FOLLOWED] else 0.0
    bias = IMPOSSIBLE if start[FOLLOWED] < 0 else bias
    # A pair that is worth less than a random one is not made, unless it was offered.
    best = runner_up = IMPOSSIBLE / 2 if offered else scoring.evidence.log_odds[u]
    state.choices[u] = -1
    for k in range(count):
        v = state.met[k]
        gain = float(state.votes[v]) + state.first.losses[u] + state.second.losses[v]
        state.votes[v], state.voted[v] = 0, False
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
    state.work += work
    state.weighed[u] = state.first.closed[u]
    # Any column that got no vote would lose all of the row's edges.
    lead = best - log(exp(state.first.losses[u]) + exp(min(runner_up, 500.0)))
    post(state.queue, u, lead if state.choices[u] >= 0 else IMPOSSIBLE)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _extend(
    scoring: Scoring, state: Frontier, start: Ints, size: Int, until: Int
) -> float:
    """Add pairs up to `size` or until the work counter passes `until`.

    Return what they add to the score. Call again to go on.
    """
    total: float = 0.0
    while state.size < size and state.work < until:
        u, offered = state.queue.tree[1], 0
        if state.next_seed <= len(scoring.seeds):
            at = state.next_seed
            if at < len(scoring.seeds):
                u, state.met[0] = scoring.seeds[at, ROW], scoring.seeds[at, COLUMN]
            else:
                u, state.met[0] = start[ROW], start[COLUMN]
            offered = 1
            state.next_seed += 1
        elif state.queue.keys[u] <= IMPOSSIBLE:  # start again, at the next free row
            u = state.next_row
            if u == len(state.first.partners):
                break
            state.next_row = u + 1
            if state.first.partners[u] >= 0:
                continue
            for v in range(state.next_column, len(state.second.partners)):
                state.work += 1
                if state.second.partners[v] < 0:
                    state.met[offered] = v
                    offered += 1
                    if offered == RESTART_COLUMNS:
                        break
                elif offered == 0:
                    state.next_column = v + 1
        if (
            offered
            or (
                state.weighed[u] < state.first.closed[u] and state.queue.keys[u] < CLEAR
            )
            or state.second.partners[state.choices[u]] >= 0
        ):
            _weigh(scoring, state, start, u, offered)
            if not offered:
                continue
        v = state.choices[u]
        if v < 0 or state.queue.keys[u] <= IMPOSSIBLE:
            continue

        total += state.gains[u]
        state.first.partners[u], state.second.partners[v] = v, u
        state.order[state.size] = u
        state.size += 1
        post(state.queue, u, IMPOSSIBLE)
        _close(scoring.rewards.first, scoring.losses, 0, state.first, u)
        _close(scoring.rewards.second, scoring.losses, 1, state.second, v)
        begin = scoring.rewards.first.indptr[u]
        for e in range(
            begin, min(scoring.rewards.first.indptr[u + 1], begin + HUB_REACH)
        ):
            x = scoring.rewards.first.indices[e]
            if state.first.partners[x] >= 0:
                # Its last open neighbour may now have no choice left.
                x = _last_open(scoring.rewards.first, state.first, x)
            elif state.first.closed[x] < REVISIT * state.weighed[x]:
                x = -1
            if x >= 0:
                _weigh(scoring, state, start, x, 0)
    return total


def extend(
    scoring: Scoring,
    state: Frontier,
    starts: Ints2D,
    size: Int,
    work: Int,
    out: MutableFloats,
) -> None:
    """Extend each start to `size`, note its score with a lookahead, and undo it.

    If there is no room for a score in `out`, the extension stays, and can go on.
    """
    first, second = scoring.rewards.first, scoring.rewards.second
    rows, columns = state.first, state.second
    with cython.nogil:
        for i in range(len(starts)):
            score = _extend(scoring, state, starts[i], size, state.work + work)
            if i == len(out):
                break
            out[i] = score
            for k in range(state.size):
                u = state.order[k]
                out[i] += _lookahead(scoring, state, u, rows.partners[u])
            for k in range(state.size):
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
            state.size = state.next_seed = 0
            state.next_row = state.next_column = 0
