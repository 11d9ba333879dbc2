"""Settle the details with Markov chains over whole matchings.

Beliefs treat nodes as independent, so among near-twins they settle on something
that is nearly right. Swaps respect the exact edges and one-to-one constraint.
"""

from copy import deepcopy
from functools import partial

import numpy as np
import scipy.sparse as sp

from ....core.problem import inverse_matching
from ....core.typing import Ints
from . import _swaps as loops
from .beliefs import Beliefs

# Independent chains, whatever the number of threads.
CHAINS = 2
# Rounds of a chain: it cools during the first half, and is counted in the second.
ROUNDS = 80
FIRST_BETA = 0.2
LAST_BETA = 0.55
# Structural features restate the edges, which a chain counts exactly.
STRUCTURE_WEIGHT = 0.3
# Small problems get up to this many times the rounds, within so many edge visits.
MOST_EXTRA = 5
CHEAP_WORK = 1_500_000
# At most so many rows move, the least believed; the sure rows of larger graphs stay.
MOST_ROWS = 30_000
SURE = 0.99
# Edges of the rows in one call of the kernel, so that Ctrl-C is prompt.
EDGES_PER_CALL = 200_000


def visit_frequencies(beliefs: Beliefs, matching: Ints) -> sp.csr_array:
    """Return the share of the time that chains from `matching` spend on each pair."""
    run, table, nodes = beliefs.run, beliefs.table, beliefs.nodes
    n1, n2 = len(matching), len(beliefs.column_mass)
    rows = np.flatnonzero(beliefs.free).astype(np.int32)
    if len(rows) > MOST_ROWS:
        rows = rows[table.belief[rows] < SURE]
        # Rows with nothing to go on would only shuffle, so they come last.
        doubt = table.belief[rows] * (1 - table.belief[rows])
        rows = np.sort(rows[np.argsort(-doubt, kind="stable")[:MOST_ROWS]])
    movable = np.zeros(n1, np.bool_)
    movable[rows] = True
    likeliest = np.argsort(-table.beliefs[rows], axis=1, kind="stable")
    candidates = np.take_along_axis(table.columns[rows], likeliest, axis=1)

    rewards = beliefs.edges.rewards
    evidence = nodes.evidence._replace(structure_weight=STRUCTURE_WEIGHT)
    fixed = np.where(movable, -1, matching).astype(np.int32)
    start = loops.Chain(
        fixed.copy(),
        inverse_matching(fixed, n2),
        np.zeros(n1),
        np.zeros(n1),
        np.ones(n1, np.float32),
        np.full(n1 + 1, -1, np.int32),
        np.full(n2 + 1, -1, np.int32),
        np.zeros(1, np.uint64),
    )
    paired = rows[matching[rows] >= 0]
    loops.place(paired, matching[paired], rewards, start)
    start.node_energy[paired] = nodes.score(paired, matching[paired], STRUCTURE_WEIGHT)
    chains = [deepcopy(start) for _ in range(CHAINS)]
    for chain in chains:
        chain.random_state[0] = run.rng.integers(2**63)

    work = int(beliefs.edges.degrees[0][rows].sum()) + len(rows) + 1
    half = int(np.clip(CHEAP_WORK // work, ROUNDS, MOST_EXTRA * ROUNDS)) // 2
    betas = np.r_[np.linspace(FIRST_BETA, LAST_BETA, half), np.full(half, LAST_BETA)]
    batches = np.array_split(
        betas, min(work * len(betas) // EDGES_PER_CALL + 1, len(betas))
    )

    def advance(batch: list[float], chain: loops.Chain) -> list[Ints]:
        states = []
        for beta in batch:
            loops.walk(
                rows,
                candidates,
                movable,
                rewards,
                evidence,
                beta,
                beta / LAST_BETA,
                chain,
            )
            if beta == LAST_BETA:
                states.append(chain.matching[rows])
        return states

    samples: list[Ints] = []
    for step in run.steps("sampling", len(batches)):
        for states in run.threads.map(partial(advance, batches[step].tolist()), chains):
            samples += states
    return _frequencies(np.stack(samples, axis=1), rows, fixed, n2)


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
