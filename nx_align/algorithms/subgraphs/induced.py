"""The most nodes among which two graphs have the same edges."""

import math
from contextlib import suppress

import numpy as np

from ...core.matchings import inverse_matching
from ...core.runtime.deadline import deadline
from ...core.sparse import components
from ...core.typing import Ints
from ...exact.effort import Effort, OutOfWorkError
from ...exact.embedding import all_embeddings
from ...exact.induced import CommonParts
from ...exact.pair import Pair
from ...exact.peeling import peeled, quick_effort
from .trimming import only_choice, trimmed

# The work after which the search is given a start, in case the graphs are near copies.
FIRST_TRY = 20_000_000


def largest_induced(
    pair: Pair, seeds: Ints, connected: bool, end: float
) -> tuple[Ints, int, int]:
    """Return the best matching by the time `end`, its size, and a bound on that.

    It has all `seeds`, or is empty.
    """
    n1, n2 = map(len, pair.tables)
    if n1 > n2:  # the search branches on the first graph, so that should be the smaller
        turned = pair.turned(), inverse_matching(seeds, n2)
        matching, size, bound = largest_induced(*turned, connected, end)
        return inverse_matching(matching, n1), size, bound
    (table, _), question = pair.tables, pair.as_pattern_and_target(induced=True)
    if not (connected and components((table.sources, table.targets), n1).any()):
        with suppress(OutOfWorkError, TimeoutError), deadline(end):
            for found, *_ in all_embeddings(*question, quick_effort(pair)):
                return found, n1, n1
    required = seeds >= 0
    if not connected and (forced := only_choice(pair)) is not None:
        best, is_proven = trimmed(pair, forced, required, end)
        return best, _size(best), _size(best if is_proven else forced)
    search, is_proven = CommonParts(pair, 1, required, connected), False
    start = search.best
    with suppress(TimeoutError), deadline(end):
        try:
            search.finish(Effort(math.inf if connected else FIRST_TRY))
        except OutOfWorkError:
            if (near := peeled(pair, seeds, False, end)[0]) is not None:
                start, _ = trimmed(pair, near, required, end)
            if _size(start) > _size(search.best):
                search = CommonParts(pair, _size(start) + 1, required)
            search.finish(Effort())
        is_proven = True
    best = max(search.best, start, key=_size)
    return best, _size(best), _size(best) if is_proven else search.bound


def _size(matching: Ints) -> int:
    return int(np.count_nonzero(matching >= 0))
