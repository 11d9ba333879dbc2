"""Where a pattern occurs in a graph."""

import math
import time
from collections.abc import Hashable, Iterator
from typing import Any

from ...core.runtime.deadline import read_timeout, time_limit
from ...core.typing import GraphLike, Ints, Pairs
from ...exact.classes import Match
from ...exact.effort import Effort
from ...exact.reading import read_question

__all__ = ["embeddings"]


def embeddings(
    pattern: GraphLike,
    G: GraphLike,
    *,
    induced: bool = False,
    unique: bool = False,
    node_type: Hashable | list[Hashable] | None = None,
    edge_type: Hashable | list[Hashable] | None = None,
    node_match: Match = None,
    edge_match: Match = None,
    seeds: Pairs | None = None,
    timeout: float | None = None,
) -> Iterator[dict[Any, Any]]:
    """Yield every way in which `pattern` lies within `G`.

    The search is lazy and complete. If it ends without a result, there is none.

    Parameters
    ----------
    pattern, G : graph or array
        Both directed, or neither. They are read at once, and weights are ignored. Each
        loop and each parallel edge of the pattern needs one of its own.
    induced : bool
        Whether `G` must have no further edges among the nodes that are taken.
    unique : bool
        Whether to yield only one of the embeddings that differ by a symmetry of the
        pattern: one for each triangle, say, in place of six.
    node_type, edge_type : hashable or list, optional
        Attributes that must be equal. Those without a value, or with NaN or blank
        text, form a type of their own. It is an error if neither graph has one.
    node_match, edge_match : callable, optional
        Whether a node, or an edge, of `pattern` may stand for one of `G`, from their
        attribute dicts in that order. It may be any relation, such as one with
        wildcards or a tolerance, and is asked once for each two distinct dicts of one
        type. Parallel edges are passed one at a time. For `unique`, items are alike if
        it accepts the same partners for them.
    seeds : dict or iterable of pairs, optional
        Pairs of a node of `pattern` and a node of `G` that every embedding must have.
    timeout : float, optional
        The most seconds to search in all. The time between two results does not count.

    Yields
    ------
    dict
        From the nodes of `pattern` to nodes of `G`.

    Raises
    ------
    TimeoutError
        If time runs out. There may then be further embeddings.

    Examples
    --------
    >>> triangle, G = nx.complete_graph(3), nx.karate_club_graph()
    >>> sum(1 for _ in nx_align.embeddings(triangle, G, unique=True))
    45
    >>> next(nx_align.embeddings(nx.complete_graph(6), G), None) is None
    True
    """
    given, seconds, start = dict(locals()), read_timeout(timeout), time.monotonic()
    _, question = read_question({"pattern": pattern, "G": G}, given)
    batches = question.embeddings(bool(induced), Effort(), unique)
    if seconds < math.inf:
        batches = _within(batches, seconds, time.monotonic() - start)
    ours, label = question.tables[0].nodes, question.tables[1].nodes.__getitem__
    return (
        dict(zip(ours, map(label, row), strict=False))
        for batch in batches
        for row in batch.tolist()
    )


def _within(batches: Iterator[Ints], seconds: float, spent: float) -> Iterator[Ints]:
    """Yield the `batches`, as long as making them has taken no more than `seconds`."""
    while True:
        start = time.monotonic()
        with time_limit(start + seconds - spent, "embeddings", seconds):
            batch = next(batches, None)
        if batch is None:
            return
        spent += time.monotonic() - start
        yield batch
