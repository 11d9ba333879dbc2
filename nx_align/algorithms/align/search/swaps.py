"""Markov chains that swap partners: to polish a matching, or to sample around it.

Beliefs treat nodes as independent, and an extension never looks back, so both end on
something that is nearly right. Swaps respect the exact edges and the one-to-one
constraint.
"""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ....core.matchings import inverse_matching
from ....core.runtime.randomness import new_state
from ....core.runtime.run import Run
from ....core.typing import Floats, Ints, Mask, Singles
from ....kernels import alignment as kernels
from ..model.likelihood import Fit, Model

# Independent chains, whatever the number of threads.
CHAINS = 2
# Rounds of a chain: it cools during the first third, and is counted after that.
ROUNDS = 45
# Where more than this share of the edges is lost, more matchings are about as likely,
# so the number of rounds grows with the loss.
USUAL_LOSS = 0.125
# It grows by at most this factor.
MOST_BREADTH = 3
# If the edges are not what decides, it grows only within this many edge visits.
BROAD_WORK = 2_000_000
# The weight of the edges rises to about a half: the model is too sure of itself.
FIRST_BETA = 0.2
SAMPLING_BETA = 0.55
# Polishing cools from the sampler's temperature to one at which nothing worse is taken.
POLISHING_ROUNDS = 8
FROZEN_BETA = 4.0
# Structural features restate the edges, which chains and extensions count exactly.
STRUCTURE_WEIGHT = 0.3
# Small problems get up to this many times the rounds.
MOST_EXTRA = 5
# Those extra rounds take at most this many edge visits.
CHEAP_WORK = 800_000
# Polishing, which recurs, gets this share of those visits, and a brief search that.
POLISHING_SHARE = 1 / 16
BRIEF_SHARE = 1 / 32
# With fewer columns there is less to explore, so the rounds fall, to a floor.
FEW_COLUMNS = 16
LEAST_ROUNDS = 3
# At most this many rows move, the least believed.
MOST_ROWS = 30_000
# In a larger graph, the rows with this belief stay where they are.
SETTLED_BELIEF = 0.99
# Edges of the rows in one call of the kernel, so that Ctrl-C is prompt.
EDGES_PER_CALL = 200_000


def polished(
    model: Model,
    matchings: list[Ints],
    run: Run,
    among: Mask | None = None,
    ranked: bool = False,
) -> list[Ints]:
    """Return a local optimum near each of `matchings`, which leave no row out.

    If only some rows are to move, pass them as `among`. If `ranked`, those whose
    conserved edges and nodes are worth most come first.
    """
    free = ~model.seeded if among is None else among & ~model.seeded
    rows = np.flatnonzero(free).astype(np.int32)
    moves = _moves(model, rows, np.zeros((len(rows), 0), np.int32), 0.0, 1.0)
    chains = [_chain(model, moves, matching, run) for matching in matchings]
    cheap = POLISHING_SHARE * _cheap(run)
    if POLISHING_ROUNDS * _work(moves) > cheap and not model.nodes.sources:
        for chain in chains:  # a row that keeps all its edges has nothing to gain
            kept = model.edges.kept(rows, chain.matching)
            whole = rows[kept == model.edges.degrees[0][rows]]
            chain.attention[whole] = kernels.LEAST_ATTENTION
    most = MOST_EXTRA * POLISHING_ROUNDS * _room(moves) ** 2  # any two rows may swap
    rounds = _rounds(moves, POLISHING_ROUNDS, most, cheap)
    _advance(
        moves, np.geomspace(SAMPLING_BETA, FROZEN_BETA, rounds), chains, run, "swapping"
    )
    if ranked:
        chains.sort(key=lambda c: -c.edge_energy.sum() / 2 - c.node_energy.sum())
    return [chain.matching for chain in chains]


def visit_frequencies(
    model: Model, fit: Fit, columns: Ints, beliefs: Singles, run: Run
) -> sp.csr_array:
    """Return the share of the time that chains from a `fit` spend on each pair.

    Each row is offered its candidate `columns`, more often those with high `beliefs`.
    """
    matching, rows = fit.matching, np.flatnonzero(~model.seeded).astype(np.int32)
    if len(rows) > MOST_ROWS:
        belief = beliefs.max(axis=1)
        rows = rows[belief[rows] < SETTLED_BELIEF]
        # Rows with nothing to go on would only shuffle, so they come last.
        doubt = belief[rows] * (1 - belief[rows])
        rows = np.sort(rows[np.argsort(-doubt, kind="stable")[:MOST_ROWS]])
    likeliest = np.argsort(-beliefs[rows], axis=1, kind="stable")
    candidates = np.take_along_axis(columns[rows], likeliest, axis=1)
    moves = _moves(model, rows, candidates, STRUCTURE_WEIGHT, SAMPLING_BETA)
    chains = [_chain(model, moves, matching, run)]
    for _ in range(CHAINS - 1):
        chains.append(deepcopy(chains[0]))
        chains[-1].random_state[:] = new_state(run.rng)
    breadth = min((1 - model.edges.survival) / USUAL_LOSS, MOST_BREADTH)
    if not fit.rests_on_edges:
        breadth = min(breadth, BROAD_WORK / (ROUNDS * _work(moves)))
    breadth = max(breadth, 1)
    usual = int(breadth * ROUNDS)
    cooling = _rounds(moves, usual, MOST_EXTRA * usual * _room(moves), _cheap(run)) // 3
    betas = np.full(3 * cooling, SAMPLING_BETA)
    betas[:cooling] = np.linspace(FIRST_BETA, SAMPLING_BETA, cooling)
    states = _advance(moves, betas, chains, run, "sampling")
    samples = np.concatenate(states[:, cooling:]).T
    fixed = np.where(moves.movable, -1, matching)
    return _frequencies(samples, rows, fixed, len(model.edges.degrees[1]))


def _moves(
    model: Model, rows: Ints, candidates: Ints, structure: float, full_beta: float
) -> kernels.Moves:
    movable = np.zeros(len(model.seeded), np.bool_)
    movable[rows] = True
    evidence = replace(model.nodes.evidence, structure_weight=structure)
    rewards, losses = model.edges.rewards, model.edges.losses[1]
    return kernels.Moves(
        rows, candidates, movable, rewards, losses, evidence, full_beta
    )


def _chain(
    model: Model, moves: kernels.Moves, matching: Ints, run: Run
) -> kernels.Chain:
    n1, n2 = map(len, model.edges.degrees)
    fixed = np.where(moves.movable, -1, matching).astype(np.int32)
    chain = kernels.Chain(
        fixed,
        inverse_matching(fixed, n2),
        np.zeros(n1),
        np.zeros(n1),
        np.ones(n1, np.float32),
        np.full(n1, -1, np.int32),
        np.full(n2, -1, np.int32),
        np.empty(max(n1, n2), np.int32),
        new_state(run.rng),
    )
    paired = moves.rows[matching[moves.rows] >= 0]
    kernels.place_pairs(paired, matching[paired], moves.rewards, chain)
    structure = moves.evidence.structure_weight
    chain.node_energy[paired] = model.nodes.score(paired, matching[paired], structure)
    return chain


def _work(moves: kernels.Moves) -> int:
    """Return the cost of a round."""
    degrees = np.diff(moves.rewards.first.indptr)
    return int(degrees[moves.rows].sum()) + len(moves.rows) + 1


def _cheap(run: Run) -> float:
    return CHEAP_WORK * (BRIEF_SHARE if run.is_brief else 1)


def _room(moves: kernels.Moves) -> float:
    """Return how much there is to explore, from 0 to 1."""
    return min((len(moves.rewards.second.indptr) - 1) / FEW_COLUMNS, 1)


def _rounds(moves: kernels.Moves, usual: int, most: float, cheap: float) -> int:
    """Return the `usual` number, or as many as are `cheap`, up to the `most`."""
    return max(int(min(max(cheap // _work(moves), usual), most)), LEAST_ROUNDS)


def _advance(
    moves: kernels.Moves,
    betas: Floats,
    chains: list[kernels.Chain],
    run: Run,
    stage: str,
) -> Ints:
    """Take a round at each of `betas`; return the states, by chain, round and row."""
    states = np.empty((len(chains), len(betas), len(moves.rows)), np.int32)
    length = max(EDGES_PER_CALL // _work(moves), 1)

    def advance(task: tuple[int, slice]) -> None:
        i, rounds = task
        kernels.walk_chain(moves, betas[rounds], chains[i], states[i, rounds])

    for step in run.steps(stage, -(-len(betas) // length)):
        rounds = slice(step * length, (step + 1) * length)
        run.threads.map(advance, [(i, rounds) for i in range(len(chains))])
    return states


def _frequencies(samples: Ints, rows: Ints, fixed: Ints, n2: int) -> sp.csr_array:
    """Count the columns in each row of `samples`; `fixed` pairs have frequency 1."""
    samples = np.sort(samples, axis=1)
    new = np.ones(samples.shape, np.bool_)
    new[:, 1:] = samples[:, 1:] != samples[:, :-1]
    starts = np.flatnonzero(new)
    shares = np.diff(starts, append=new.size) / samples.shape[1]
    us = np.r_[rows[starts // samples.shape[1]], np.arange(len(fixed))]
    vs = np.r_[samples.ravel()[starts], fixed]
    shares = np.r_[shares, np.ones(len(fixed))].astype(np.float32)
    paired = vs >= 0
    return sp.csr_array((shares[paired], (us[paired], vs[paired])), (len(fixed), n2))
