"""Search from the incumbent for a matching that keeps every edge of the rows."""

from ...preparation import may_be_part
from ..embeddings import SMALL
from ..pool import SolutionPool

# The last resort gets this many times the work, which is about a second.
PERSISTENCE = 12
# A part that keeps this share of its edges has found its place.
NEARLY_ALL = 0.9


def exact_embedding(pool: SolutionPool, persistence: int = 1) -> str:
    """Offer an embedding, if the degrees allow one and a short search finds it."""
    for matching in pool.embeddings.proposals(pool.incumbent.fit.matching, persistence):
        pool.offer(matching)
        return "one was found"
    return "none was found"


def longer_exact_embedding(pool: SolutionPool) -> str:
    """Search for longer, if a small part has still not found its place."""
    problem, best = pool.problem, pool.incumbent
    if not (may_be_part(problem) and problem.g1.n <= SMALL):
        return "skipped, since this is no small part"
    if best.fit.kept.sum() >= NEARLY_ALL * problem.g1.skeleton.nnz:
        return "skipped, since the incumbent keeps nearly all edges"
    return exact_embedding(pool, PERSISTENCE)
