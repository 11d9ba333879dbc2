"""The most nodes among which two graphs have the same edges."""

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
from ...exact.peeling import quick_effort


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
    search, is_proven = CommonParts(pair, 1, seeds >= 0, connected), False
    with suppress(TimeoutError), deadline(end):
        search.finish(Effort())
        is_proven = True
    size = int(np.count_nonzero((matching := search.best) >= 0))
    return matching, size, size if is_proven else search.bound
