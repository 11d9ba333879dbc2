"""The loops of percolation, which read only as many edges as decide a row.

Each paired neighbour of a row votes for the columns next to its partner. Neighbours of
low degree vote first, since they are the cheapest and say the most.
"""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import INFINITY, Int, Ints, MutableInts, MutableSingles, Singles
    from ..common.randomness import GOLDEN, LOW_WORD
    from ..common.records import Record, export
    from .edges import Rewards, floored, reward

# The stake of a column that has no partner.
FREE = cython.declare(cython.const[cython.double], -1e30)
# One kept edge may be an accident, whatever it is worth.
LEAST_EDGES = cython.declare(cython.const[Int], 2)
# Votes are counted after this many neighbours, and whenever those have grown by half.
FIRST_COUNT = cython.declare(cython.const[Int], 3)
# Voting ends at a lead of this many nats.
DECISIVE = cython.declare(cython.const[cython.double], 22.0)
# A row counts at most this many votes, which leaves out the hubs.
VOTES = cython.declare(cython.const[Int], 512)
# It counts this many more for each of its edges, up to `MOST_VOTES`.
VOTES_PER_EDGE = cython.declare(cython.const[Int], 64)
MOST_VOTES = cython.declare(cython.const[Int], 65536)
# The hash table has at least this many slots for each vote.
ROOM = cython.declare(cython.const[Int], 2)
export(FREE=FREE, LEAST_EDGES=LEAST_EDGES, MOST_VOTES=MOST_VOTES, ROOM=ROOM)


@cython.cclass
@dataclass(eq=False, repr=False)
class Poll(Record):
    """What rows are weighed against, from the side of either graph."""

    rewards: Rewards  # the rows' classes are as seen from the far end
    losses: Singles  # of each class of the rows' edges
    partners: Ints
    stakes: Singles  # the edge evidence of each column's pair, or FREE
    price: float  # the nats that a pair's edges must earn


@cython.cclass
@dataclass(eq=False, repr=False)
class Ballot(Record):
    """The columns that one row has met, in a hash table that stays in the cache."""

    slots: MutableInts  # each holds a place in the other arrays; -1 between rows
    places: MutableInts  # the slot of each
    columns: MutableInts
    edges: MutableInts
    nats: MutableSingles


@cython.cclass
@dataclass(eq=False, repr=False)
class Outcome(Record):
    """Each row's choice, and by how many nats that leads."""

    choices: MutableInts
    leads: MutableSingles  # if a rival's own row would have to move
    margins: MutableSingles  # if any column were to be had


def weigh_rows(rows: Ints, poll: Poll, ballot: Ballot, outcome: Outcome) -> None:
    """Find each row's partner, or else its best free column, and the lead of that.

    The lead is 0 if the pair does not earn its price.
    """
    first, second = poll.rewards.first, poll.rewards.second
    with cython.nogil:
        for i in range(len(rows)):
            u = rows[i]
            low, high = first.indptr[u], first.indptr[u + 1]
            allowance = min(VOTES + VOTES_PER_EDGE * (high - low), MOST_VOTES)
            bits = 1
            while 1 << bits < min(ROOM * allowance, len(poll.stakes)):
                bits += 1
            count, voters, due, lost = 0, 0, FIRST_COUNT, 0.0
            for e in range(high - 1, low - 2, -1):
                if e >= low:
                    y = poll.partners[first.indices[e]]
                    if y < 0 or second.indptr[y + 1] - second.indptr[y] > allowance:
                        continue
                    allowance -= second.indptr[y + 1] - second.indptr[y]
                    count = _vote(poll.rewards, ballot, bits, count, u, e, y)
                    voters, lost = voters + 1, lost + poll.losses[first.classes[e]]
                    if voters < due:
                        continue
                choice, lead, margin = _leader(poll, ballot, u, count, lost)
                outcome.choices[i] = choice
                outcome.leads[i], outcome.margins[i] = lead, margin
                if lead > DECISIVE:
                    break
                due += due // 2
            for k in range(count):
                ballot.slots[ballot.places[k]] = -1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _vote(
    rewards: Rewards, ballot: Ballot, bits: Int, count: Int, u: Int, e: Int, y: Int
) -> Int:
    """Let row `u`'s entry `e` vote for the columns next to `y`; return their new count.

    Most columns get one vote only. Until its second, a column is taken to have the
    row's degree, which spares looking that up.
    """
    own, mask = float(rewards.discount1[u]), (1 << bits) - 1
    discount = own + rewards.discount2[y]
    guess = discount + rewards.discount1[rewards.first.indices[e]] + own
    kind = rewards.first.classes[e]
    # With a slot for every column, a column is its own hash.
    scatter = 1 << (32 - bits) if mask + 1 >= len(rewards.discount2) else GOLDEN
    for f in range(rewards.second.indptr[y], rewards.second.indptr[y + 1]):
        v = rewards.second.indices[f]
        slot = (v * scatter & LOW_WORD) >> (32 - bits)
        while ballot.slots[slot] >= 0 and ballot.columns[ballot.slots[slot]] != v:
            slot = (slot + 1) & mask
        k = ballot.slots[slot]
        if k < 0:
            ballot.slots[slot], ballot.columns[count], ballot.edges[count] = count, v, 1
            ballot.places[count] = slot
            ballot.nats[count] = floored(
                rewards.table[kind, rewards.second.classes[f]], guess
            )
            count += 1
        else:
            ballot.nats[k] += (ballot.edges[k] == 1) * (rewards.discount2[v] - own)
            ballot.nats[k] += reward(rewards, e, f, discount)
            ballot.edges[k] += 1
    return count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _leader(
    poll: Poll, ballot: Ballot, u: Int, count: Int, lost: float
) -> tuple[Int, float, float]:
    """Return the `Outcome` so far, among the first `count` columns that were met."""
    partner = poll.partners[u]
    leader, votes = partner, -INFINITY
    for k in range(count):
        if ballot.edges[k] < LEAST_EDGES or ballot.nats[k] <= votes:
            continue
        if ballot.columns[k] == partner or (
            partner < 0 and poll.stakes[ballot.columns[k]] <= FREE
        ):
            leader, votes = ballot.columns[k], ballot.nats[k]
    if votes < (0.0 if partner >= 0 else poll.price - lost):
        return leader, 0.0, 0.0
    lead = margin = votes
    for k in range(count):
        gap = votes - ballot.nats[k]
        if gap < lead and ballot.columns[k] != leader:
            # The column's own row would have to move, and lose about as much again.
            stake = float(poll.stakes[ballot.columns[k]])
            moving = (
                max(gap + stake - poll.stakes[leader], 0.0) if stake > FREE else 0.0
            )
            lead, margin = min(lead, gap + moving), min(margin, gap)
    return leader, lead, margin


def close_rows(
    rows: Ints, indptr: Ints, indices: Ints, closed: MutableInts, needed: MutableInts
) -> None:
    """Count newly paired `rows` as `closed` at their neighbours, and retire them."""
    with cython.nogil:
        for u in rows:
            needed[u] = len(needed)
            for e in range(indptr[u], indptr[u + 1]):
                closed[indices[e]] += 1
