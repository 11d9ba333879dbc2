"""The general route: every strategy of the search, on all nodes."""

from dataclasses import replace

import numpy as np

from ....core.numerics.groups import group_sizes
from ....core.runtime.run import Run
from ....core.sparse import entries_at
from ....core.typing import Ints
from ....core.uncertainty import rival_odds
from ....exact.colouring import is_isomorphism
from ....exact.symmetry import orbits
from ..answer import Answer, observed
from ..instance import Instance
from ..model.comparison import rivalry
from ..model.likelihood import Fit
from ..search.decoding import decoded
from ..search.opening import opened
from ..search.pool import SolutionPool
from ..search.repeats import repeated_rows
from ..search.schedule import search
from ..twins import DIFFERENT

# A runner-up is listed as a rival from these odds against the answer.
RIVAL_ODDS = 0.15


def full_search(instance: Instance, run: Run) -> Answer:
    """Search an instance, and look up the modules that it repeats."""
    answer = searched(instance, run)
    assert answer.edges is not None
    assert answer.scored is not None
    state = instance.complemented, answer.edges, answer.matching, answer.scored.kept
    repeated = repeated_rows(*state, run)
    run.log("looked for symmetry and repeats: %d nodes are in copies", repeated.sum())
    return replace(answer, repeated=repeated)


def searched(instance: Instance, run: Run) -> Answer:
    """Run every strategy, and report all that speaks for and against the answer."""
    pool, offered = opened(instance, run), instance.offered
    if offered is not None:
        pool.offer(offered := pool.exchanged(offered))
    search(pool)
    if offered is not None and not pool.incumbent.diffuse:
        pool.defend(offered)
    fit, best, problem = pool.fit(decoded(pool)), pool.incumbent, instance.problem
    matching, frequencies = fit.matching, best.frequencies
    frequency = entries_at(frequencies, np.arange(len(matching)), matching)
    is_copy = is_isomorphism(problem, matching)
    reframed = np.full(len(matching), pool.may_hide_rivals())
    for other in pool.other_frames:
        reframed |= instance.twins.difference(matching, other.matching)
    return observed(
        instance,
        pool.model,
        fit,
        (frequencies + best.beliefs.matrix()) / 2,
        (best.beliefs.of(matching), frequency),
        run,
        copies=group_sizes(orbits(instance.coloured[0])) if is_copy else None,
        reframed=reframed,
        frame_price=pool.frame_price,
        rivalry=rivalry(pool.problem, fit, pool.solutions),
        rivals=tuple(_rivals(pool, fit)),
        iterations=sum(pool.propagation.sweeps),
        converged=pool.propagation.converged,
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
    return pool.instance.twins.distinct(answer.matching, others)
