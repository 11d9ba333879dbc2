"""Answer a small problem by dense belief propagation, if it has one clear answer.

On a few hundred nodes, beliefs over all pairs cost less than setting up the search.
Their answer stands only if they find it again with a penalty on each of its pairs,
which sends them to any rival. Marginals then come from the gains of all single swaps.
Any doubt that those do not explain is left to the full search.
"""

from dataclasses import replace
from functools import partial, reduce

import numpy as np
from scipy.special import bdtr

from ....core.attributes import Vectors
from ....core.problem import Problem
from ....core.runtime.run import Run
from ....core.sparse import entries_above
from ....core.uncertainty import SURE
from ....exact.colouring import favours_pairs
from ..answer import Answer, observed
from ..instance import Instance
from ..model.comparison import fused, rivalry
from ..model.edges.model import EdgeModel
from ..model.likelihood import Fit, Model
from ..preparation import may_be_part
from ..search.embeddings import Embeddings
from ..search.pool import ROUGH, is_competitive
from ..search.propagation import LEAST_BELIEF, BeliefPropagation
from ..search.propagation.dense import MOST_PAIRS, DenseBeliefs, DenseSchedule, is_cheap
from ..search.two_opt import LocalOptimum, two_opt

# The share of the edges that a clear answer is expected to keep.
SURVIVAL = 0.9
# Few steps will do, since beliefs that are slow to come to rest are not used anyway.
SCHEDULE = DenseSchedule(sweeps=16, beta=1.0, damping=0.2, balancing_steps=3)
# The penalties in nats, which are tried until the answer comes back.
PENALTIES = 1.5, 0.75, 0.4
# It is back if a smaller share of its sure pairs differs.
BACK = 0.05
# At most this share of the rows may be in doubt, shuffles of twins aside.
MOST_DOUBTS = 0.25
# With a lower score, the model's own faults can decide between answers.
LEAST_SCORE = 60.0
# A row's neighbours may be holding it in a wrong place, if any row would lose as many
# edges only with this chance.
BAD_LUCK = 0.2


def small_and_dense(instance: Instance, run: Run) -> Answer | None:
    """Return the answer of a small problem, or None if it is not clear."""
    if not _is_small(instance.problem):
        return None
    if not is_cheap(instance.complemented, instance.classes):
        return None
    problem, complemented, run = instance.problem, instance.complemented, run.alone()
    model = BeliefPropagation(instance, complemented, run).first_model(SURVIVAL)
    beliefs = DenseBeliefs(model, problem.seeds, SCHEDULE, run)
    matching = beliefs.matching()
    if not problem.allows(np.arange(len(matching)), matching).all():
        return None
    model = replace(model, edges=EdgeModel(instance.classes))  # forgets `SURVIVAL`
    model.learn(matching, np.ones(len(matching), np.float32))
    answer = two_opt(complemented, model, matching)
    if not _is_clear(instance, answer):
        return None
    if (others := _runners_up(complemented, beliefs, model, answer)) is None:
        return None
    against = rivalry(complemented, answer.fit, others)
    if (against.odds >= 1).any():  # some region of another is no worse
        best = reduce(partial(fused, complemented, model), others, answer.fit)
        others.append(answer.fit)
        answer = two_opt(complemented, model, best.matching)
        against = rivalry(complemented, answer.fit, others)
        if not _is_clear(instance, answer):
            return None

    fit, marginals, own = answer
    exact = Embeddings(problem, instance.coloured, run).decisive(fit.matching)
    if exact is not None and (exact != fit.matching).any():
        return None
    if run.log.enabled:
        run.log("dense belief propagation: %s", model.summary(fit))
    if own.min() > SURE and problem.g1.n == problem.g2.n:  # so there is no symmetry
        instance.orbits = np.arange(len(own)), np.arange(len(own))
    listed = entries_above(marginals, LEAST_BELIEF)
    more = {"rivalry": against, "iterations": beliefs.sweeps}
    return observed(instance, model, fit, listed, (own, own), run, **more)


def _is_small(problem: Problem) -> bool:
    """Return whether all pairs are few, and this route can weigh all that is given."""
    (n1, n2), attributes = problem.shape, problem.g1.node_attrs
    placed = any(isinstance(attribute, Vectors) for attribute in attributes)
    alike = not may_be_part(problem) and problem.g1.skeleton.nnz > 0
    return n1 * n2 <= MOST_PAIRS and alike and not (placed or favours_pairs(problem))


def _is_clear(instance: Instance, answer: LocalOptimum) -> bool:
    """Return whether the evidence is ample, and no pair looks stuck."""
    fit, problem = answer.fit, instance.complemented
    A, B = problem.g1.skeleton, problem.g2.skeleton
    if fit.score < LEAST_SCORE:
        return False
    if np.mean(~answer.sure) > MOST_DOUBTS and _doubts(instance, answer) > MOST_DOUBTS:
        return False
    # Two outliers that are neighbours may hold each other in place.
    outliers = fit.inlier < 1 / 2
    possible = np.minimum(np.diff(A.indptr), np.diff(B.indptr)[fit.matching])
    usual = fit.kept.sum(dtype=float) / max(possible.sum(), 1)
    luck = len(possible) * bdtr(fit.kept, possible, usual).min()
    return luck > BAD_LUCK and not (A @ outliers)[outliers].any()


def _doubts(instance: Instance, answer: LocalOptimum) -> float:
    """Return the share of the rows that are in doubt even up to twins."""
    rows, columns = instance.twins.rows, instance.twins.columns
    matching = answer.fit.matching
    alike = columns[matching, None] == columns
    alike[:, matching] |= rows[:, None] == rows
    own = answer.marginals.sum(axis=1, where=alike)
    return float(np.mean(own * answer.fit.inlier <= SURE))


def _runners_up(
    problem: Problem, beliefs: DenseBeliefs, model: Model, answer: LocalOptimum
) -> list[Fit] | None:
    """Return what penalties lead to; None if to a rival, or never to the answer."""
    fit, sure = answer.fit, answer.sure

    def distance(other: Fit) -> float:
        return float(np.mean(sure & (other.matching != fit.matching)))

    def is_rival(other: Fit) -> bool:
        far = distance(other)
        return far >= BACK and is_competitive(other, fit, ROUGH * far)

    others: list[Fit] = []
    for penalty in PENALTIES:
        matching = beliefs.matching(fit.matching, penalty)
        if np.array_equal(matching, fit.matching):
            return others
        others.append(other := model.evaluate(matching))
        if distance(other) < BACK:
            return others
        if is_rival(other):  # unless mere swaps lead from there to the answer
            others[-1] = two_opt(problem, model, matching).fit
            if is_rival(others[-1]):
                break
    return None
