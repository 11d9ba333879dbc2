"""Beliefs over all pairs at once, where a dense matrix is affordable.

If one graph is many times denser than the other, an edge says little, and a node has
hundreds of plausible partners until its neighbours have narrowed theirs down. A few
candidates a node cannot hold that. This is the same update as in `_beliefs`, on the
whole matrix, where it is a pair of sparse products.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from ....assignment.completion import complete_allowed
from ....assignment.dense import typed_dense_matching
from ....core.problem import unpaired
from ....core.typing import Ints, Singles
from ..evidence.edges import EdgeModel
from ..evidence.score import Model
from ..run import Run
from .beliefs import Beliefs, hearing, senders
from .propagation import Propagation, Proposal
from .swaps import STRUCTURE_WEIGHT

# The dense arrays have at most so many cells, and a sweep so many multiplications.
MOST_CELLS = 4_000_000
MOST_WORK = 400_000_000
SWEEPS = 14
DAMPING = 0.5
# The weight of the edges. Beliefs so thinly spread hardly echo, and need no tempering.
BETA = 1.25
BALANCING_STEPS = 20
SENDERS_PER_TASK = 256


def relaxed(propagation: Propagation) -> Proposal:
    """Return the matching that is expected to have the most pairs right."""
    problem, run = propagation.problem, propagation.run
    model = propagation.first_model()
    marginals = _marginals(model, problem.seeds, run)
    beliefs = Beliefs(model, problem.seeds, run)
    beliefs.adopt(marginals)
    types = problem.g1.types, problem.g2.types
    matching = typed_dense_matching(marginals.astype(np.float64), *types)
    matching[~problem.allows(np.arange(len(matching)), matching)] = -1
    return Proposal(model.assess(complete_allowed(problem, matching)), beliefs)


def affordable(model: Model) -> bool:
    """Return whether `relaxed` fits its fixed allowance of time and memory."""
    edges = model.edges
    if math.prod(map(len, edges.degrees)) > MOST_CELLS or model.seeded.all():
        return False
    sparser, denser = sorted((edges.first, edges.second), key=lambda e: len(e.indices))
    count = len(senders(sparser, len(edges.levels)).nodes)
    cells, work = count * len(denser.indptr), count * len(denser.indices)
    return cells <= MOST_CELLS and work <= MOST_WORK


def _marginals(model: Model, seeds: Ints, run: Run) -> Singles:
    """Return the probability of every pair. The `model` learns from the seeds."""
    n1, n2 = map(len, model.edges.degrees)
    model.edges.learn(seeds, model.seeded.astype(np.float32))
    rows, columns = unpaired(seeds, n2)
    us, vs = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
    of_nodes = model.nodes.score(us, vs, STRUCTURE_WEIGHT).reshape(len(rows), -1)
    marginals = np.zeros((n1, n2), np.float32)
    marginals[model.seeded, seeds[model.seeded]] = 1

    # From here on the rows are the sparser graph's nodes.
    turned = len(model.edges.first.indices) > len(model.edges.second.indices)
    beliefs, of_edges = marginals, _edge_evidence(model.edges, turned, run)
    if turned:
        beliefs, of_nodes, rows, columns = marginals.T, of_nodes.T, columns, rows
    free, prices = np.ix_(rows, columns), np.ones(len(columns), np.float32)
    beliefs[free] = current = _balanced(of_nodes, prices)
    for _ in run.steps("relaxing", SWEEPS):
        update = _balanced(BETA * of_edges(beliefs)[free] + of_nodes, prices)
        beliefs[free] = current = DAMPING * current + (1 - DAMPING) * update
    return marginals


def _edge_evidence(
    edges: EdgeModel, turned: bool, run: Run
) -> Callable[[Singles], Singles]:
    """Return the function from beliefs to what the sparser graph's edges then say."""
    sparser, denser = (edges.first, edges.second)[:: -1 if turned else 1]
    gain = edges.rates.gain.T if turned else edges.rates.gain
    gain = gain / (1 - edges.rates[turned][:, None])
    speakers, n = senders(sparser, len(gain)), len(denser.indptr) - 1
    heard = hearing(speakers)
    messages = np.empty((len(speakers.nodes), n), np.float32)
    kinds = (np.flatnonzero(speakers.classes == c) for c in np.unique(speakers.classes))
    tasks = [
        kind[start : start + SENDERS_PER_TASK]
        for kind in kinds
        for start in range(0, len(kind), SENDERS_PER_TASK)
    ]

    def weighted(values: Singles) -> sp.csr_array:
        entries = values[denser.classes], denser.indices, denser.indptr
        return sp.csr_array(entries, shape=(n, n))

    losses = weighted(edges.losses[1 - turned])

    def evidence(beliefs: Singles) -> Singles:
        def send(task: Ints) -> None:
            odds = beliefs[speakers.nodes[task]] @ weighted(
                gain[speakers.classes[task[0]]]
            )
            messages[task] = np.log1p(odds)

        run.threads.map(send, tasks)
        return heard @ messages + losses @ beliefs.sum(axis=0)

    return evidence


def _balanced(scores: Singles, prices: Singles) -> Singles:
    """Scale ``exp(scores)`` so that columns add up to at most 1, and rows as far."""
    weights = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -40))
    room = min(len(prices) / len(scores), 1)
    for _ in range(BALANCING_STEPS):  # einsum keeps BLAS and its threads out
        shares = room / np.einsum("uv,v->u", weights, prices)
        prices[:] = np.clip(1 / np.einsum("uv,u->v", weights, shares), 1e-15, 1)
    weights *= prices
    return room * weights / weights.sum(axis=1, keepdims=True)
