"""The loops of the Markov chain, in which each swap depends on the last.

The energy of a matching is the reward of its conserved edges and the node evidence of
its pairs. Each row's share of both is kept up to date, and the neighbours of the row
in hand are marked, so a proposal costs one pass over two rows of edges.
"""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        INFINITY,
        Floats,
        Int,
        Ints,
        Ints2D,
        Mask,
        MutableFloats,
        MutableInts,
        MutableInts2D,
        MutableSingles,
        MutableWords,
        Singles,
        exp,
    )
    from ..common.randomness import draw
    from ..common.records import Record, export
    from .edges import Edges, Rewards, reward
    from .evidence import NodeEvidence, node_evidence

# Swaps proposed at each visit to a row, unless the columns are few.
PROPOSALS = cython.declare(cython.const[Int], 8)
# A row whose proposals all lose more than this many nats is visited less often, by the
# factor `FADING` each time, down to a floor.
HOPELESS = cython.declare(cython.const[cython.double], 6.0)
FADING = cython.declare(cython.const[cython.double], 0.8)
LEAST_ATTENTION = cython.declare(cython.const[cython.double], 0.05)
# A row is not offered a place with more than this many times its edges, and then
# some. Such a swap never wins, and costs the degree of a hub.
DEGREE_FACTOR = cython.declare(cython.const[Int], 8)
DEGREE_ALLOWANCE = cython.declare(cython.const[Int], 32)
export(LEAST_ATTENTION=LEAST_ATTENTION)


@cython.cclass
@dataclass(eq=False, repr=False)
class Moves(Record):
    """What may move where, and what that is worth."""

    rows: Ints
    candidates: Ints2D  # for each of `rows`, likeliest first; without any, all columns
    movable: Mask
    rewards: Rewards
    losses: Singles  # of each class of the second graph's edges
    evidence: NodeEvidence
    full_beta: float  # the weight of the edges at which node evidence counts in full


@cython.cclass
@dataclass(eq=False, repr=False)
class Chain(Record):
    """The state of one chain."""

    matching: MutableInts
    inverse: MutableInts
    edge_energy: MutableFloats
    node_energy: MutableFloats
    attention: MutableSingles  # the chance that a round visits each row
    marks1: MutableInts  # -1 between uses
    marks2: MutableInts
    hits: MutableInts  # room for the entries of any row
    random_state: MutableWords


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mark(
    edges: Edges, node: Int, image: Ints, marks: MutableInts, on: bool
) -> cython.void:
    """Note, at the image of each neighbour of `node`, the entry that leads there."""
    for e in range(edges.indptr[node], edges.indptr[node + 1]):
        at = image[edges.indices[e]]
        if at >= 0:
            marks[at] = e if on else -1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _marked(edges: Edges, node: Int, marks: Ints, hits: MutableInts) -> Int:
    """List the entries of `node` that lead to a mark, with no branch to mispredict."""
    count: Int = 0
    for e in range(edges.indptr[node], edges.indptr[node + 1]):
        hits[count] = e
        count += marks[edges.indices[e]] >= 0
    return count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _random_neighbour(edges: Edges, node: Int, state: MutableWords) -> Int:
    if node < 0 or edges.indptr[node] == edges.indptr[node + 1]:
        return -1
    degree = edges.indptr[node + 1] - edges.indptr[node]
    return edges.indices[edges.indptr[node] + cython.cast(Int, draw(state) * degree)]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _account(
    rewards: Rewards, chain: Chain, u: Int, v: Int, sign: float
) -> cython.void:
    """Make the pair (`sign` 1) or undo it (-1), with the energy of its edges."""
    if u < 0 or v < 0:
        return
    _mark(rewards.first, u, chain.matching, chain.marks2, True)
    discount = float(rewards.discount1[u]) + rewards.discount2[v]
    total: float = 0.0
    for k in range(_marked(rewards.second, v, chain.marks2, chain.hits)):
        f = chain.hits[k]
        e = chain.marks2[rewards.second.indices[f]]
        amount = sign * reward(rewards, e, f, discount)
        total += amount
        chain.edge_energy[rewards.first.indices[e]] += amount
    chain.edge_energy[u] += total
    _mark(rewards.first, u, chain.matching, chain.marks2, False)
    chain.matching[u] = v if sign > 0 else -1
    chain.inverse[v] = u if sign > 0 else -1


def place_pairs(rows: Ints, columns: Ints, rewards: Rewards, chain: Chain) -> None:
    """Add the given pairs to the chain."""
    with cython.nogil:
        for i in range(len(rows)):
            _account(rewards, chain, rows[i], columns[i], 1.0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _crowding(edges: Edges, losses: Singles, inverse: Ints, v: Int, u: Int) -> float:
    """Return the worth of losing `v`'s edges to the partners of all rows but `u`."""
    total = 0.0
    for f in range(edges.indptr[v], edges.indptr[v + 1]):
        row = inverse[edges.indices[f]]
        if row >= 0 and row != u:
            total += losses[edges.classes[f]]
    return total


def walk_chain(
    moves: Moves, betas: Floats, chain: Chain, states: MutableInts2D
) -> None:
    """Take a round at each of `betas`, and write the rows' partners after each."""
    with cython.nogil:
        for k in range(len(betas)):
            _swap_round(moves, betas[k], chain)
            for i in range(len(moves.rows)):
                states[k, i] = chain.matching[moves.rows[i]]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _swap_round(moves: Moves, beta: float, chain: Chain) -> cython.void:
    """Visit each row u, and offer it the place v of another row w, who gets u's, a."""
    change: float
    closest: float
    node_beta, proposals = (
        beta / moves.full_beta,
        min(PROPOSALS, len(chain.inverse) // 2 + 1),
    )
    for i in range(len(moves.rows)):
        u = moves.rows[i]
        if draw(chain.random_state) > chain.attention[u]:
            continue
        a = chain.matching[u]
        _mark(moves.rewards.first, u, chain.matching, chain.marks2, True)
        if a >= 0:
            _mark(moves.rewards.second, a, chain.inverse, chain.marks1, True)
            chain.marks2[a] = 0  # so that an edge to its own place is met too
        most = (
            DEGREE_FACTOR
            * (moves.rewards.first.indptr[u + 1] - moves.rewards.first.indptr[u])
            + DEGREE_ALLOWANCE
        )
        listed = 0
        while listed < moves.candidates.shape[1] and moves.candidates[i, listed] >= 0:
            listed += 1

        accepted, closest = False, -INFINITY
        v, w, node_u, node_w = a, u, 0.0, 0.0
        for proposal in range(proposals):
            if proposal & 1:
                x = _random_neighbour(moves.rewards.first, u, chain.random_state)
                v = -1
                if x >= 0:
                    v = _random_neighbour(
                        moves.rewards.second, chain.matching[x], chain.random_state
                    )
            elif listed == 0:
                v = cython.cast(Int, draw(chain.random_state) * len(chain.inverse))
            else:  # the list is sorted, so the likelier candidates come up more often
                luck = draw(chain.random_state)
                v = moves.candidates[i, cython.cast(Int, luck * luck * listed)]
            if (
                v < 0
                or v == a
                or moves.rewards.second.indptr[v + 1] - moves.rewards.second.indptr[v]
                > most
            ):
                continue
            w = chain.inverse[v]
            if w >= 0 and (
                not moves.movable[w]
                or moves.rewards.first.indptr[w + 1] - moves.rewards.first.indptr[w]
                > most
            ):
                continue

            change, across = -chain.edge_energy[u], -1
            discount = float(moves.rewards.discount1[u]) + moves.rewards.discount2[v]
            for k in range(_marked(moves.rewards.second, v, chain.marks2, chain.hits)):
                f = chain.hits[k]
                y = moves.rewards.second.indices[f]
                if y == a:
                    across = f
                else:
                    change += reward(moves.rewards, chain.marks2[y], f, discount)
            node_u = node_evidence(moves.evidence, u, v)
            node_before = chain.node_energy[u]
            alone = beta * change + node_beta * (node_u - node_before)
            if across < 0 and alone < -2 * HOPELESS:
                continue  # if w gains that much, w will ask for the swap
            if w >= 0:
                change -= chain.edge_energy[w]
                node_before += chain.node_energy[w]
            elif a >= 0:  # other columns are in use now, with other edges to lose
                change += _crowding(
                    moves.rewards.second, moves.losses, chain.inverse, v, u
                )
                change -= _crowding(
                    moves.rewards.second, moves.losses, chain.inverse, a, u
                )
            if w >= 0 and a >= 0:
                if across >= 0 and chain.marks2[v] >= 0:
                    # The edge between u and w stays, and was taken off twice.
                    between, before = chain.marks2[v], chain.marks1[w]
                    change += reward(moves.rewards, between, across, discount)
                    discount = (
                        float(moves.rewards.discount1[u]) + moves.rewards.discount2[a]
                    )
                    change += reward(moves.rewards, between, before, discount)
                discount = (
                    float(moves.rewards.discount1[w]) + moves.rewards.discount2[a]
                )
                kept = _marked(moves.rewards.first, w, chain.marks1, chain.hits)
                for k in range(kept):
                    e = chain.hits[k]
                    back = chain.marks1[moves.rewards.first.indices[e]]
                    change += reward(moves.rewards, e, back, discount)
            node_w = 0.0
            if w >= 0 and a >= 0:
                node_w = node_evidence(moves.evidence, w, a)
            change = beta * change + node_beta * (node_u + node_w - node_before)
            closest = max(closest, change)
            if change > -3 * HOPELESS and draw(chain.random_state) < exp(
                min(change, 0.0)
            ):
                accepted = True
                break

        _mark(moves.rewards.first, u, chain.matching, chain.marks2, False)
        if a >= 0:
            _mark(moves.rewards.second, a, chain.inverse, chain.marks1, False)
            chain.marks2[a] = -1
        faded = max(chain.attention[u] * FADING, LEAST_ATTENTION)
        chain.attention[u] = 1 if closest > -HOPELESS else faded
        if accepted:
            _account(moves.rewards, chain, u, a, -1.0)
            _account(moves.rewards, chain, w, v, -1.0)
            _account(moves.rewards, chain, u, v, 1.0)
            _account(moves.rewards, chain, w, a, 1.0)
            chain.node_energy[u] = node_u
            if w >= 0:
                chain.node_energy[w], chain.attention[w] = node_w, 1
