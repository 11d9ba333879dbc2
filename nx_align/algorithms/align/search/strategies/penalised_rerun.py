"""Propagate beliefs once more, with a penalty on each of the incumbent's pairs.

Where edges are noisy, an extension from one pair seldom reaches the mirror image of a
two-sided graph. Beliefs, which start everywhere at once, mostly do.
"""

from ...twins import DIFFERENT
from ..pool import ROUGH, SolutionPool
from ..propagation.dense import DenseBeliefs, DenseSchedule, is_cheap

# In nats. A pair that has no rival wins that back.
PENALTY = 3.0
SCHEDULE = DenseSchedule(sweeps=30, beta=0.7, damping=0.2, balancing_steps=5)
# Only the structural features can lead to a mirror image, so they count for more.
STRUCTURE_WEIGHT = 4.0


def penalised_rerun(pool: SolutionPool) -> str | None:
    """Offer what the penalty leads to, if that is another answer."""
    best, problem = pool.incumbent, pool.problem
    if not is_cheap(problem, pool.instance.classes):
        return "skipped, since the pairs are too many"
    if not (best.convincing and best.fit.rests_on_edges) or pool.challengers():
        return "skipped, since there is doubt already, or the edges do not decide"
    run = pool.run.alone()
    beliefs = DenseBeliefs(pool.model, problem.seeds, SCHEDULE, run, STRUCTURE_WEIGHT)
    fit = pool.fit(problem.allowed_part(beliefs.matching(best.fit.matching, PENALTY)))
    if pool.distance(fit) < DIFFERENT or not pool.is_competitive(fit, ROUGH):
        return "no other answer came up"
    pool.offer(fit.matching)
    return None
