"""The compiled loops of percolation, which read only as many edges as decide a row.

Each paired neighbour of a row votes for the columns next to its partner. Neighbours of
low degree vote first, since they are the cheapest and say the most.
"""

import math
from typing import NamedTuple

from ....core.runtime.jit import helper, kernel
from ....core.typing import Ints, Singles
from ..model.edges.model import Rewards, floored, reward

# The stake of a column that has no partner.
FREE = -1e30
# One kept edge may be an accident, whatever it is worth.
LEAST_EDGES = 2
# Votes are counted after so many neighbours, and whenever those have grown by half.
FIRST_COUNT = 3
# Voting ends at a lead of so many nats.
DECISIVE = 22.0
# A row hears so many votes, and so many more for each of its edges, up to a limit.
# That leaves out the hubs.
VOTES = 512
VOTES_PER_EDGE = 64
MOST_VOTES = 2**16
# The hash table has at least so many slots for each vote, and this multiplier.
ROOM = 2
GOLDEN = 0x9E3779B1


class Poll(NamedTuple):
    """What rows are weighed against, from the side of either graph."""

    rewards: Rewards  # the rows' classes are as seen from the far end
    losses: Singles  # of each class of the rows' edges
    partners: Ints
    stakes: Singles  # the edge evidence of each column's pair, or FREE
    price: float  # the nats that a pair's edges must earn


class Ballot(NamedTuple):
    """The columns that one row has met, in a hash table that stays in the cache."""

    slots: Ints  # each holds a place in the other arrays, or -1
    columns: Ints
    edges: Ints
    nats: Singles


class Outcome(NamedTuple):
    """Each row's choice, and by how many nats that leads."""

    choices: Ints
    leads: Singles  # if a rival's own row would have to move
    margins: Singles  # if any column were to be had


@kernel
def weigh(rows: Ints, poll: Poll, ballot: Ballot, outcome: Outcome) -> None:
    """Find each row's partner, or else its best free column, and the lead of that.

    The lead is 0 if the pair does not earn its price.
    """
    first, second = poll.rewards.first, poll.rewards.second
    for i in range(len(rows)):
        u = rows[i]
        low, high = first.indptr[u], first.indptr[u + 1]
        allowance = min(VOTES + VOTES_PER_EDGE * (high - low), MOST_VOTES)
        bits = 1
        while 1 << bits < ROOM * allowance:
            bits += 1
        for slot in range(1 << bits):
            ballot.slots[slot] = -1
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


@helper
def _vote(
    rewards: Rewards, ballot: Ballot, bits: int, count: int, u: int, e: int, y: int
) -> int:
    """Let row `u`'s entry `e` vote for the columns next to `y`; return their new count.

    Most columns get one vote only. Until its second, a column is taken to have the
    row's degree, which spares looking that up.
    """
    first, second = rewards.first, rewards.second
    slots, columns = ballot.slots, ballot.columns
    edges, nats = ballot.edges, ballot.nats
    own, mask = rewards.discount1[u], (1 << bits) - 1
    discount = own + rewards.discount2[y]
    guess = discount + rewards.discount1[first.indices[e]] + own
    kind = first.classes[e]
    for f in range(second.indptr[y], second.indptr[y + 1]):
        v = second.indices[f]
        slot = (v * GOLDEN & 0xFFFF_FFFF) >> (32 - bits)
        while slots[slot] >= 0 and columns[slots[slot]] != v:
            slot = (slot + 1) & mask
        k = slots[slot]
        if k < 0:
            slots[slot], columns[count], edges[count] = count, v, 1
            nats[count] = floored(rewards.table[kind, second.classes[f]], guess)
            count += 1
        else:
            nats[k] += (edges[k] == 1) * (rewards.discount2[v] - own)
            nats[k] += reward(rewards, e, f, discount)
            edges[k] += 1
    return count


@helper
def _leader(
    poll: Poll, ballot: Ballot, u: int, count: int, lost: float
) -> tuple[int, float, float]:
    """Return the `Outcome` so far, among the first `count` columns that were met."""
    columns, edges, nats = ballot.columns, ballot.edges, ballot.nats
    stakes, partner = poll.stakes, poll.partners[u]
    leader, votes = partner, -math.inf
    for k in range(count):
        if edges[k] < LEAST_EDGES or nats[k] <= votes:
            continue
        if columns[k] == partner or (partner < 0 and stakes[columns[k]] <= FREE):
            leader, votes = columns[k], nats[k]
    if votes < (0.0 if partner >= 0 else poll.price - lost):
        return leader, 0.0, 0.0
    lead = margin = votes
    for k in range(count):
        gap = votes - nats[k]
        if gap < lead and columns[k] != leader:
            # The column's own row would have to move, and lose about as much again.
            stake = stakes[columns[k]]
            moving = max(gap + stake - stakes[leader], 0.0) if stake > FREE else 0.0
            lead, margin = min(lead, gap + moving), min(margin, gap)
    return leader, lead, margin


@kernel
def close(rows: Ints, indptr: Ints, indices: Ints, closed: Ints, needed: Ints) -> None:
    """Count newly paired `rows` as `closed` at their neighbours, and retire them."""
    for u in rows:
        needed[u] = len(needed)
        for e in range(indptr[u], indptr[u + 1]):
            closed[indices[e]] += 1
