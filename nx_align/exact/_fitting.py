"""Whether one node, or one entry, of a pattern fits one of a target."""

from ..core.numerics._bisect import first_at_least
from ..core.runtime.jit import helper
from ..core.typing import Ints
from .labelled import KEY, Labelled, Rules


@helper
def entry(graph: Labelled, row: int, column: int) -> int:
    """Return the entry that joins two nodes, or -1."""
    end = graph.indptr[row + 1]
    at = first_at_least(graph.indices, graph.indptr[row], end, column)
    return at if at < end and graph.indices[at] == column else -1


@helper
def _has_key(keys: Ints, low: int, high: int) -> bool:
    at = first_at_least(keys, 0, len(keys), low)
    return at < len(keys) and keys[at] <= high


@helper
def _has_pair(keys: Ints, first: int, second: int) -> bool:
    return _has_key(keys, first * KEY + second, first * KEY + second)


@helper
def _bundle_fits(rules: Rules, ours: int, theirs: int) -> bool:
    if ours == theirs or (ours == 0 and not rules.induced):
        return True
    return _has_pair(rules.bundles, ours, theirs)


@helper
def entry_fits(
    pattern: Labelled, target: Labelled, rules: Rules, e: int, f: int
) -> bool:
    """Return whether the target's entry `f` has the edges of `e`, both ways."""
    return _bundle_fits(rules, pattern.out[e], target.out[f]) and (
        _bundle_fits(rules, pattern.back[e], target.back[f])
    )


@helper
def node_fits(
    pattern: Labelled, target: Labelled, rules: Rules, u: int, v: int
) -> bool:
    """Return whether `v` has the colour and loops of `u`, and may be its partner."""
    ours, theirs = pattern.colours[u], target.colours[v]
    if ours != theirs and not _has_pair(rules.colours, ours, theirs):
        return False
    if not _bundle_fits(rules, pattern.loops[u], target.loops[v]):
        return False
    if _has_key(rules.allowed, u * KEY, u * KEY + KEY - 1) and not _has_pair(
        rules.allowed, u, v
    ):
        return False
    return not _has_pair(rules.forbidden, u, v)
