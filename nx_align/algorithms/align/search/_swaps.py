"""The compiled loops of the Markov chain, in which each swap depends on the last.

The energy of a matching is the reward of its conserved edges and the node evidence of
its pairs. Each row's share of both is kept up to date, and the neighbours of the row
in hand are marked, so a proposal costs one pass over two rows of edges.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.runtime._random import draw
from ....core.runtime.jit import helper, kernel, subroutine
from ....core.runtime.primitives import exp
from ....core.typing import Floats, Ints, Mask, Singles
from ..model.edges.classes import Edges
from ..model.edges.model import Rewards, reward
from ..model.nodes._evidence import NodeEvidence, node_evidence

# Swaps proposed at each visit to a row, unless the columns are few.
PROPOSALS = 8
# A row whose proposals all lose more than this many nats is visited this much less
# often, down to a floor.
HOPELESS = 6.0
FADING = 0.8
LEAST_ATTENTION = 0.05
# A row is not offered a place with more than this many times its edges, and then
# some. Such a swap never wins, and costs the degree of a hub.
DEGREE_FACTOR = 8
DEGREE_ALLOWANCE = 32


class Moves(NamedTuple):
    """What may move where, and what that is worth."""

    rows: Ints
    candidates: Ints  # for each of `rows`, likeliest first; without any, all columns
    movable: Mask
    rewards: Rewards
    losses: Singles  # of each class of the second graph's edges
    evidence: NodeEvidence
    full_beta: float  # the weight of the edges at which node evidence counts in full


class Chain(NamedTuple):
    """The state of one chain."""

    matching: Ints
    inverse: Ints
    edge_energy: Floats
    node_energy: Floats
    attention: Singles  # the chance that a round visits each row
    marks1: Ints  # -1 between uses
    marks2: Ints
    random_state: NDArray[np.uint64]


@helper
def _mark(edges: Edges, node: int, image: Ints, marks: Ints, on: bool) -> None:
    """Note, at the image of each neighbour of `node`, the entry that leads there."""
    for e in range(edges.indptr[node], edges.indptr[node + 1]):
        at = image[edges.indices[e]]
        if at >= 0:
            marks[at] = e if on else -1


@helper
def _random_neighbour(edges: Edges, node: int, state: NDArray[np.uint64]) -> int:
    if node < 0 or edges.indptr[node] == edges.indptr[node + 1]:
        return -1
    degree = edges.indptr[node + 1] - edges.indptr[node]
    return edges.indices[edges.indptr[node] + int(draw(state) * degree)]


@subroutine
def _account(rewards: Rewards, chain: Chain, u: int, v: int, sign: float) -> None:
    """Make the pair (`sign` 1) or undo it (-1), with the energy of its edges."""
    if u < 0 or v < 0:
        return
    first, second = rewards.first, rewards.second
    _mark(first, u, chain.matching, chain.marks2, True)
    discount = rewards.discount1[u] + rewards.discount2[v]
    for f in range(second.indptr[v], second.indptr[v + 1]):
        e = chain.marks2[second.indices[f]]
        if e >= 0:
            amount = sign * reward(rewards, e, f, discount)
            chain.edge_energy[u] += amount
            chain.edge_energy[first.indices[e]] += amount
    _mark(first, u, chain.matching, chain.marks2, False)
    chain.matching[u] = v if sign > 0 else -1
    chain.inverse[v] = u if sign > 0 else -1


@kernel
def place(rows: Ints, columns: Ints, rewards: Rewards, chain: Chain) -> None:
    """Add the given pairs to the chain."""
    for i in range(len(rows)):
        _account(rewards, chain, rows[i], columns[i], 1.0)


@helper
def _crowding(edges: Edges, losses: Singles, inverse: Ints, v: int, u: int) -> float:
    """Return the worth of losing `v`'s edges to the partners of all rows but `u`."""
    total = 0.0
    for f in range(edges.indptr[v], edges.indptr[v + 1]):
        row = inverse[edges.indices[f]]
        if row >= 0 and row != u:
            total += losses[edges.classes[f]]
    return total


@kernel
def walk(moves: Moves, betas: Floats, chain: Chain, states: Ints) -> None:
    """Take a round at each of `betas`, and write the rows' partners after each."""
    for k in range(len(betas)):
        _round(moves, betas[k], chain)
        for i in range(len(moves.rows)):
            states[k, i] = chain.matching[moves.rows[i]]


@helper
def _round(moves: Moves, beta: float, chain: Chain) -> None:
    """Visit each row u, and offer it the place v of another row w, who gets u's, a."""
    rows, candidates, movable = moves.rows, moves.candidates, moves.movable
    rewards, losses, evidence = moves.rewards, moves.losses, moves.evidence
    first, second, state = rewards.first, rewards.second, chain.random_state
    matching, inverse = chain.matching, chain.inverse
    marks1, marks2 = chain.marks1, chain.marks2
    node_beta, proposals = beta / moves.full_beta, min(PROPOSALS, len(inverse) // 2 + 1)
    for i in range(len(rows)):
        u = rows[i]
        if draw(state) > chain.attention[u]:
            continue
        a = matching[u]
        _mark(first, u, matching, marks2, True)
        if a >= 0:
            _mark(second, a, inverse, marks1, True)
        most = (
            DEGREE_FACTOR * (first.indptr[u + 1] - first.indptr[u]) + DEGREE_ALLOWANCE
        )
        listed = 0
        while listed < candidates.shape[1] and candidates[i, listed] >= 0:
            listed += 1

        accepted, closest = False, -math.inf
        v, w, node_u, node_w = a, u, 0.0, 0.0
        for proposal in range(proposals):
            if proposal & 1:
                x = _random_neighbour(first, u, state)
                v = -1
                if x >= 0:
                    v = _random_neighbour(second, matching[x], state)
            elif listed == 0:
                v = int(draw(state) * len(inverse))
            else:  # the list is sorted, so the likelier candidates come up more often
                luck = draw(state)
                v = candidates[i, int(luck * luck * listed)]
            if v < 0 or v == a or second.indptr[v + 1] - second.indptr[v] > most:
                continue
            w = inverse[v]
            if w >= 0 and (
                not movable[w] or first.indptr[w + 1] - first.indptr[w] > most
            ):
                continue

            change, across = -chain.edge_energy[u], -1
            discount = rewards.discount1[u] + rewards.discount2[v]
            for f in range(second.indptr[v], second.indptr[v + 1]):
                y = second.indices[f]
                if marks2[y] >= 0:
                    change += reward(rewards, marks2[y], f, discount)
                elif y == a:
                    across = f
            node_u = node_evidence(evidence, u, v)
            node_before = chain.node_energy[u]
            alone = beta * change + node_beta * (node_u - node_before)
            if across < 0 and alone < -2 * HOPELESS:
                continue  # if w gains that much, w will ask for the swap
            if w >= 0:
                change -= chain.edge_energy[w]
                node_before += chain.node_energy[w]
            elif a >= 0:  # other columns are in use now, with other edges to lose
                change += _crowding(second, losses, inverse, v, u)
                change -= _crowding(second, losses, inverse, a, u)
            if w >= 0 and a >= 0:
                if across >= 0 and marks2[v] >= 0:
                    # The edge between u and w stays, and was taken off twice.
                    between, before = marks2[v], marks1[w]
                    change += reward(rewards, between, across, discount)
                    discount = rewards.discount1[u] + rewards.discount2[a]
                    change += reward(rewards, between, before, discount)
                discount = rewards.discount1[w] + rewards.discount2[a]
                for e in range(first.indptr[w], first.indptr[w + 1]):
                    back = marks1[first.indices[e]]
                    if back >= 0:
                        change += reward(rewards, e, back, discount)
            node_w = 0.0
            if w >= 0 and a >= 0:
                node_w = node_evidence(evidence, w, a)
            change = beta * change + node_beta * (node_u + node_w - node_before)
            closest = max(closest, change)
            if change > -3 * HOPELESS and draw(state) < exp(min(change, 0.0)):
                accepted = True
                break

        _mark(first, u, matching, marks2, False)
        if a >= 0:
            _mark(second, a, inverse, marks1, False)
        faded = max(chain.attention[u] * FADING, LEAST_ATTENTION)
        chain.attention[u] = 1 if closest > -HOPELESS else faded
        if accepted:
            _account(rewards, chain, u, a, -1.0)
            _account(rewards, chain, w, v, -1.0)
            _account(rewards, chain, u, v, 1.0)
            _account(rewards, chain, w, a, 1.0)
            chain.node_energy[u] = node_u
            if w >= 0:
                chain.node_energy[w], chain.attention[w] = node_w, 1
