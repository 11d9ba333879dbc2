"""Check a search's answers against the graphs, with nothing of the search's state."""

import cython

if not cython.compiled:
    from ..common.kinds import Int, Ints2D, MutableInts
    from .fitting import Labelled, Rules, entry, entry_fits, node_fits


@cython.ccall
def all_embed(
    pattern: Labelled,
    target: Labelled,
    rules: Rules,
    matchings: Ints2D,
    stamps: MutableInts,
) -> bool:
    """Return whether each row of `matchings` embeds the whole `pattern`."""
    spare: Int
    with cython.nogil:
        for k in range(len(matchings)):
            for i in range(matchings.shape[1]):
                v = matchings[k, i]
                if v < 0 or stamps[v] == k + 1:
                    return False
                stamps[v] = k + 1
            for u in range(matchings.shape[1]):
                v, spare = matchings[k, u], pattern.indptr[u] - pattern.indptr[u + 1]
                if not node_fits(pattern, target, rules, u, v):
                    return False
                for e in range(pattern.indptr[u], pattern.indptr[u + 1]):
                    f = entry(target, v, matchings[k, pattern.indices[e]])
                    if f < 0 or not entry_fits(pattern, target, rules, e, f):
                        return False
                if rules.induced:
                    for g in range(target.indptr[v], target.indptr[v + 1]):
                        y = target.indices[g]
                        spare += stamps[y] == k + 1
                    if spare:
                        return False
    return True
