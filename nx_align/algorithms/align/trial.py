"""Let held-back seeds say whether the best matching is worth looking for.

Where the evidence is thin, as between graphs of very different density, the likeliest
matching mostly fits noise. It keeps more edges than the truth, and has fewer pairs
right than the likeliest pairs do. No score of a matching can show that, but seeds can.
"""

from dataclasses import replace

import numpy as np

from .contest import Contest
from .rounds import Rounds
from .search import relaxation
from .search.propagation import Propagation, Proposal

# Even sound beliefs are put on trial if one graph is this many times as dense.
UNLIKE_DENSITY = 2.0
# One seed in so many is held back, and a trial needs at least so many.
HELD_BACK = 4
LEAST_HELD_BACK = 5
# Beliefs must recall this many more of them than the best matching does.
LEAST_LEAD = 2


def likeliest_pairs(contest: Contest) -> Proposal | None:
    """Return beliefs that should stand as they are, or None if search should go on."""
    problem, run = contest.problem, contest.run
    sparser, denser = sorted(g.skeleton.nnz / g.n for g in (problem.g1, problem.g2))
    if contest.best.sound and denser <= UNLIKE_DENSITY * sparser:
        return None
    held = run.rng.permutation(np.flatnonzero(problem.seeds >= 0))[::HELD_BACK]
    if len(held) < LEAST_HELD_BACK or not relaxation.affordable(contest.model):
        return None

    def recalled(found: Proposal) -> int:
        return int((found.fit.matching[held] == problem.seeds[held]).sum())

    seeds = problem.seeds.copy()
    seeds[held] = -1
    trial = Propagation(
        replace(problem, seeds=seeds), run, contest.propagation.features
    )
    rehearsal = Contest(trial, trial.from_scratch(), contest.twins)
    sparse = recalled(rehearsal.best)
    Rounds(rehearsal).play()
    bar = recalled(rehearsal.best) + LEAST_LEAD
    if bar > len(held):
        return None
    if recalled(relaxation.relaxed(trial)) >= max(bar, sparse):
        return relaxation.relaxed(contest.propagation)
    return contest.best if sparse >= bar else None
