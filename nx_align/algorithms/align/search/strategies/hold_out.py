"""Hold-out validation: let hidden seeds say whether the best matching is the goal.

Where the evidence is thin, as between graphs of very different density, the likeliest
matching mostly fits noise. It keeps more edges than the truth, and has fewer pairs
right than the assignment with the largest marginals. No score can show that, but seeds
can. A node then has hundreds of plausible partners, so dense beliefs are tried too.
"""

import math
from dataclasses import replace

import numpy as np

from .....assignment.completion import complete_allowed
from .....assignment.dense import typed_dense_matching
from ...model.likelihood import Model
from ..pool import SolutionPool
from ..propagation import BeliefPropagation, Proposal
from ..propagation.beliefs import Beliefs, senders
from ..propagation.dense import DenseBeliefs, DenseSchedule
from ..swaps import STRUCTURE_WEIGHT
from .seed_and_extend import seed_and_extend

# Even a convincing incumbent is validated if one graph is this many times as dense.
UNLIKE_DENSITY = 2.0
# One seed in this many is held out.
HELD_OUT = 4
# It takes this many held-out seeds to tell two answers apart.
LEAST_HELD_OUT = 5
# Marginals must recall this many more of them than the best matching does.
LEAST_LEAD = 2
# The most cells of a dense array.
MOST_CELLS = 4_000_000
# The most multiplications in a dense sweep.
MOST_WORK = 400_000_000
# Beliefs so thinly spread hardly echo, so the edges need no tempering.
SCHEDULE = DenseSchedule(sweeps=14, beta=1.25, damping=0.5, balancing_steps=20)


def hold_out_validation(pool: SolutionPool) -> str:
    """End the search with `diffuse` beliefs, if those recall more of the seeds."""
    problem, run = pool.problem, pool.run
    sparser, denser = sorted(g.skeleton.nnz / g.n for g in (problem.g1, problem.g2))
    if pool.incumbent.convincing and denser <= UNLIKE_DENSITY * sparser:
        return "skipped, since the incumbent is convincing"
    held = run.rng.permutation(np.flatnonzero(problem.seeds >= 0))[::HELD_OUT]
    if len(held) < LEAST_HELD_OUT or not _is_affordable(pool.model):
        return "skipped, since the seeds are too few or the graphs too large"

    def recalled(found: Proposal) -> int:
        return int((found.fit.matching[held] == problem.seeds[held]).sum())

    seeds = problem.seeds.copy()
    seeds[held] = -1
    blind = replace(problem, seeds=seeds)
    propagation = BeliefPropagation(pool.instance, blind, run.nested())
    validation = SolutionPool(propagation, propagation.from_scratch())
    by_sparse_beliefs = recalled(validation.incumbent)
    seed_and_extend(validation)
    bar = recalled(validation.incumbent) + LEAST_LEAD
    if bar > len(held):
        return "the best matching recalls the hidden seeds"
    if recalled(_by_dense_beliefs(propagation)) >= max(bar, by_sparse_beliefs):
        pool.incumbent = _by_dense_beliefs(pool.propagation)
    elif by_sparse_beliefs >= bar:
        pool.incumbent = replace(pool.incumbent, diffuse=True)
    return f"the best matching recalls {bar - LEAST_LEAD} of {len(held)} hidden seeds"


def _by_dense_beliefs(propagation: BeliefPropagation) -> Proposal:
    """Return the matching that is expected to have the most pairs right."""
    problem, run, model = (
        propagation.problem,
        propagation.run,
        propagation.first_model(),
    )
    model.edges.learn(problem.seeds, model.seeded.astype(np.float32))
    turned = problem.g1.skeleton.nnz > problem.g2.skeleton.nnz
    dense = DenseBeliefs(model, problem.seeds, SCHEDULE, run, STRUCTURE_WEIGHT, turned)
    marginals, beliefs = dense.marginals(), Beliefs(model, problem.seeds, run)
    beliefs.adopt(marginals)
    types = problem.g1.types, problem.g2.types
    matching = typed_dense_matching(marginals.astype(np.float64), *types)
    fit = model.evaluate(complete_allowed(problem, problem.allowed_part(matching)))
    return Proposal(fit, beliefs, diffuse=True)


def _is_affordable(model: Model) -> bool:
    """Return whether dense beliefs fit their fixed allowance of time and memory."""
    edges = model.edges
    if math.prod(map(len, edges.degrees)) > MOST_CELLS or model.seeded.all():
        return False
    sparser, denser = sorted((edges.first, edges.second), key=lambda e: len(e.indices))
    count = len(senders(sparser, len(edges.levels)).nodes)
    cells, work = count * len(denser.indptr), count * len(denser.indices)
    return cells <= MOST_CELLS and work <= MOST_WORK
