"""Try the incumbent with two copies of a module in each other's place."""

from ..pool import SolutionPool
from ..repeats import look_alikes, percolated_rival
from ..swaps import polished

# Fewer look-alikes are no sign of a module with a copy.
LEAST_HINTS = 6


def exchange_copies(pool: SolutionPool) -> str:
    """Offer the matching that percolates from the look-alikes of the hubs."""
    problem, edges, fit = pool.problem, pool.model.edges, pool.incumbent.fit
    hints = look_alikes(problem, edges, fit.matching, fit.kept, pool.run.threads)
    hints[~pool.instance.twins.difference(hints, fit.matching)] = -1
    if (hints >= 0).sum() >= LEAST_HINTS:
        rival = percolated_rival(problem, edges, fit.matching, hints, pool.run)
        exchanged = pool.exchanged(rival)
        moved = exchanged != fit.matching
        near = moved | (problem.g1.skeleton @ moved > fit.kept / 2)
        pool.offer(*polished(pool.model, [exchanged], pool.run, near))
    return f"{(hints >= 0).sum()} nodes have a look-alike"
