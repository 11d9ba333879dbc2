"""The general route: every strategy of the search, on all nodes."""

from dataclasses import replace
from functools import partial

import numpy as np

from ....core.runtime.run import Run
from ....core.sparse import entries_at
from ....core.typing import Ints
from ....core.uncertainty import Findings, rival_odds
from ....exact.colouring import is_isomorphism, lists_pairs
from ....exact.symmetry import orbits, sizes
from ..instance import Instance
from ..model.circularity import may_be_circular
from ..model.comparison import DIFFERENT, distinct, rivalry
from ..model.keeping import as_evaluated
from ..model.likelihood import Fit
from ..model.relevance import require_informative
from ..search.decoding import decoded
from ..search.opening import opened
from ..search.pool import SolutionPool
from ..search.repeats import repeated_rows
from ..search.schedule import search
from .observation import observed

# A runner-up is listed as a rival from these odds against the answer.
RIVAL_ODDS = 0.15


def full_search(
    instance: Instance, run: Run, whole: Instance | None = None
) -> Findings:
    """Search an instance, which may be what variable fixing left of a `whole`."""
    pool = search(opened(instance, instance.complemented, run))
    best = pool.incumbent
    require_informative((whole or instance).problem, pool.model, best.fit, best.belief)
    matching = decoded(pool)
    circular = may_be_circular(instance.complemented, matching)
    if circular or instance.problem.init is not None:
        pool, matching = _judged_afresh(instance, matching, circular, run)
    findings = _findings(pool, fit := pool.fit(matching))
    if whole is not None:
        return findings  # repeats are looked for among all rows
    repeated = repeated_rows(
        instance.complemented, pool.model.edges, fit.matching, fit.kept, run
    )
    run.log("looked for symmetry and repeats: %d nodes are in copies", repeated.sum())
    return replace(findings, ties=np.maximum(findings.ties, 1 + repeated))


def _judged_afresh(
    instance: Instance, matching: Ints, circular: bool, run: Run
) -> tuple[SolutionPool, Ints]:
    """Search again without `init` or a `circular` prior, which may fit these edges."""
    run.log("judging the answer without %s", "the prior" if circular else "init")
    prior = None if circular else instance.complemented.prior
    pool = opened(instance, replace(instance.complemented, init=None, prior=prior), run)
    pool.offer(matching)
    search(pool)
    stands = pool.incumbent.diffuse or pool.defend(matching) or circular
    return pool, matching if stands else decoded(pool)


def _findings(pool: SolutionPool, fit: Fit) -> Findings:
    """Report an answer, with all that the search has seen for and against it."""
    instance, best, run = pool.instance, pool.incumbent, pool.run
    problem, frequencies, matching = instance.problem, best.frequencies, fit.matching
    orbits1, orbits2 = map(orbits, instance.coloured_by_pairs)
    # An exact copy is no less sure for a prior, an init or forbidden pairs.
    is_copy = lists_pairs(problem) and is_isomorphism(problem, matching)
    frequency = entries_at(frequencies, np.arange(len(matching)), matching)
    belief = best.beliefs.of(matching)
    return Findings(
        matching,
        problem.seeds >= 0,
        (frequencies + best.beliefs.matrix()) / 2,
        ties=np.maximum(sizes(orbits1), sizes(orbits2)[matching]),
        log_odds=fit.score,
        searched=observed(instance, pool.model, fit, belief, frequency, run),
        orbits=sizes(orbits(instance.coloured[0])) if is_copy else None,
        alike=orbits2,
        rivalry=rivalry(pool.problem, fit, pool.solutions),
        rivals=tuple(_rivals(pool, fit)),
        iterations=sum(pool.propagation.sweeps),
        converged=pool.propagation.converged,
        likelihood=partial(as_evaluated, problem, pool.model, fit),
    )


def _rivals(pool: SolutionPool, answer: Fit) -> list[Ints]:
    """Return the other answers that are about as likely."""

    def is_rival(fit: Fit) -> bool:
        lags, differs = answer.terms - fit.terms, fit.matching != answer.matching
        odds = rival_odds(
            lags.sum(), np.sqrt(lags @ lags), answer.stakes[differs].sum()
        )
        return bool(odds >= RIVAL_ODDS) and pool.distance(fit, answer) >= DIFFERENT

    others = (fit.matching for fit in pool.solutions if is_rival(fit))
    return distinct(answer.matching, others, pool.instance.twins)
