"""The outline of `align`: propose matchings, keep the best, and say how sure it is."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ...assignment.greedy import greedy_matching
from ...core.clues import without
from ...core.graph import entries_at
from ...core.problem import Problem
from ...core.typing import Ints
from .confidence import candidate_scores, read_rivalry, read_signs, rival_odds
from .contest import DIFFERENT, Contest
from .copies import exact_copy, unsearched
from .evidence.identity import coloured, is_isomorphism, lists_pairs, told_apart
from .evidence.relevance import report, useless_clues, without_idle
from .evidence.score import Fit
from .evidence.text import compared
from .opening import opened
from .preparation import complemented
from .rounds import Rounds
from .run import Run
from .search.assignment import by_prior_alone
from .search.embedding import Embeddings
from .search.leftovers import with_leftovers
from .search.swaps import visit_frequencies
from .search.symmetry import orbits, sizes, twins
from .solution import Solution, distinct
from .trial import likeliest_pairs

# The weight of the beliefs beside the chains' frequencies, in choosing pairs.
BELIEF_WEIGHT = 0.1
# The likeliest pairs replace those of the best matching in regions where that costs
# less than so many nats, as among twins. A blend of two answers costs more.
BLEND_NATS = 0.5
# A runner-up is listed as a rival from these odds against the answer.
RIVAL_ODDS = 0.15


def solve(problem: Problem, run: Run) -> Solution:
    """Align a problem that has been `prepared`."""
    if problem.g1.n == 0:
        scores = sp.csr_array(problem.shape)
        return Solution(problem.seeds, np.zeros(0), scores, [], unsearched(problem))
    problem = without_idle(compared(problem, run.threads))
    copy = exact_copy(problem, run.fork())
    return copy or _infer(problem, complemented(problem), run)


def _infer(problem: Problem, visible: Problem, run: Run) -> Solution:
    """Search for the answer; the evidence is read from the graphs of `visible`."""
    exactly, search = coloured(problem), run.fork()
    graphs = told_apart(problem, exactly)
    contest = opened(visible, list(map(twins, graphs)), search)
    embeddings = Embeddings(problem, exactly, search)
    diffuse = _search(contest, embeddings)
    best = contest.best
    if useless := useless_clues(visible, contest.model, best.fit, best.belief):
        # Even distrusted they add noise, so answer as if they had not been given.
        del exactly, graphs, contest, embeddings, best
        report(problem, useless)
        return solve(without(problem, useless), run)

    believed = best.beliefs.matrix()
    visited = (
        believed if diffuse else visit_frequencies(best.beliefs, best.fit.matching)
    )
    likeliest = (1 - BELIEF_WEIGHT) * visited + BELIEF_WEIGHT * believed
    matching = best.fit.matching if diffuse else _coherent(contest, likeliest)
    for overruling in by_prior_alone(visible, best), embeddings.decisive(matching):
        matching = matching if overruling is None else overruling
    fit = contest.assess(matching)

    visits = entries_at(visited, np.arange(problem.g1.n), fit.matching)
    orbit1, orbit2 = (sizes(orbits(graph, search)) for graph in graphs)
    orbit = np.maximum(orbit1, orbit2[fit.matching])
    rivalry = read_rivalry(contest, fit)
    signs = read_signs(contest, fit, rivalry, visits, orbit)
    confidence = np.where(problem.seeds >= 0, 1, signs.probability())
    if lists_pairs(problem) and is_isomorphism(problem, fit.matching):
        # It is an exact copy after all, and no less sure for what else was passed.
        confidence = np.maximum(confidence, 1 / sizes(orbits(exactly[0], search)))
    scores = candidate_scores(
        (visited + believed) / 2, fit.matching, confidence, rivalry
    )
    info: dict[str, Any] = contest.propagation.info | {"ignored": list(problem.ignored)}
    return Solution(
        fit.matching, confidence, scores, _rivals(contest, fit), info, signs
    )


def _search(contest: Contest, embeddings: Embeddings) -> bool:
    """Try the ways of searching by cost; return whether beliefs stand as they are."""
    for matching in embeddings.proposals(contest.best.fit.matching):
        contest.offer(matching)
    if (believed := likeliest_pairs(contest)) is not None:
        contest.best = believed
    else:
        Rounds(contest).play()
    return believed is not None


def _coherent(contest: Contest, likeliest: sp.csr_array) -> Ints:
    """Take the likeliest pairs, but only where they fit together about as well."""
    best, blend = contest.best.fit, contest.assess(greedy_matching(likeliest))
    rows, lead, *_ = contest.compare(best, blend)
    taken = rows[lead < BLEND_NATS]
    matching = best.matching.copy()
    matching[taken] = blend.matching[taken]
    return with_leftovers(contest.model, contest.assess(matching))


def _rivals(contest: Contest, answer: Fit) -> list[Ints]:
    """Return the other answers that are about as likely."""

    def is_rival(fit: Fit) -> bool:
        differs = fit.matching != answer.matching
        gaps = answer.shares - fit.shares
        margins = gaps.sum(), np.sqrt(gaps @ gaps), answer.earnings[differs].sum()
        close = rival_odds(*margins) >= RIVAL_ODDS
        return bool(close) and contest.novelty(fit, answer) >= DIFFERENT

    fits = filter(is_rival, contest.proposals)
    return distinct(answer.matching, (fit.matching for fit in fits), contest.twins)
