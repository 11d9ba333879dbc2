"""The strategies of the search, in the order of their cost."""

from collections.abc import Callable

from ....core.runtime.steps import Steps, title
from .pool import SolutionPool
from .strategies.exact_embedding import exact_embedding, longer_exact_embedding
from .strategies.exchange_copies import exchange_copies
from .strategies.featureless import cavity_messages, convex_start
from .strategies.hold_out import hold_out_validation
from .strategies.penalised_rerun import penalised_rerun
from .strategies.release_seeds import release_seeds
from .strategies.seed_and_extend import seed_and_extend

# A strategy offers matchings to the pool, and returns at once if it does not apply. It
# may return a few words for the log, on why it stopped.
STRATEGIES = Steps[Callable[[SolutionPool], str | None]](
    exact_embedding,
    hold_out_validation,
    convex_start,
    seed_and_extend,
    cavity_messages,
    penalised_rerun,
    release_seeds,
    exchange_copies,
    longer_exact_embedding,
)


def search(pool: SolutionPool) -> SolutionPool:
    """Run each strategy on the pool, and return it."""
    log = pool.run.log
    for strategy in STRATEGIES:
        before = pool.incumbent.fit.score
        remark = f"; {why}" if (why := strategy(pool)) else ""
        gain = pool.incumbent.fit.score - before
        log("%s: %+.1f nats%s", title(strategy), gain, remark)
        if pool.incumbent.diffuse:
            log("stopping, since a higher score would only fit noise")
            break
    if log.enabled:
        log("learned: %s", pool.model.summary(pool.incumbent.fit))
    return pool
