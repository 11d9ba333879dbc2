"""Check a search's answers against the graphs, with nothing of the search's state."""

import numpy as np

from ..core.runtime.jit import lazy_kernel
from ..core.runtime.primitives import view
from ..core.typing import Ints
from ._fitting import entry, entry_fits, node_fits
from .labelled import Labelled, Rules


def are_embeddings(
    pattern: Labelled, target: Labelled, rules: Rules, matchings: Ints
) -> bool:
    """Return whether each row of `matchings` embeds the whole `pattern`."""
    stamps = np.zeros(len(target.colours), np.int32)
    return _all_hold(pattern, target, rules, np.ascontiguousarray(matchings), stamps)


def require_embeddings(
    pattern: Labelled, target: Labelled, rules: Rules, matchings: Ints
) -> None:
    """Raise unless they are, so that a fault in a search is never an answer."""
    if not are_embeddings(pattern, target, rules, matchings):
        raise RuntimeError("an exact search gave a wrong mapping; please report this")


@lazy_kernel
def _all_hold(
    pattern: Labelled, target: Labelled, rules: Rules, matchings: Ints, stamps: Ints
) -> bool:
    for k in range(len(matchings)):
        matching = view(matchings, k)
        for v in matching:
            if v < 0 or stamps[v] == k + 1:
                return False
            stamps[v] = k + 1
        for u in range(len(matching)):
            v, spare = matching[u], pattern.indptr[u] - pattern.indptr[u + 1]
            if not node_fits(pattern, target, rules, u, v):
                return False
            for e in range(pattern.indptr[u], pattern.indptr[u + 1]):
                f = entry(target, v, matching[pattern.indices[e]])
                if f < 0 or not entry_fits(pattern, target, rules, e, f):
                    return False
            if rules.induced:
                for y in target.indices[target.indptr[v] : target.indptr[v + 1]]:
                    spare += int(stamps[y] == k + 1)
                if spare:
                    return False
    return True
