"""Graphs with labels, and whether a node or an entry of a pattern fits a target's."""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import Int, Ints, Longs
    from ..common.ordering import first_at_least
    from ..common.records import Record, export

# What a resumable kernel returns.
SEARCHING = cython.declare(cython.const[Int], 0)
FOUND = cython.declare(cython.const[Int], 1)
NONE_LEFT = cython.declare(cython.const[Int], 2)
# A pair of numbers is the one key ``first * KEY + second``.
KEY = cython.declare(cython.const[Int], 2147483648)
export(SEARCHING=SEARCHING, FOUND=FOUND, NONE_LEFT=NONE_LEFT, KEY=KEY)


@cython.cclass
@dataclass(eq=False, repr=False)
class Labelled(Record):
    """Sorted rows of a symmetric matrix without a diagonal, all in int32.

    `out` and `back` are the bundles along an entry and against it, and `loops` those
    from each node to itself.
    """

    indptr: Ints
    indices: Ints
    colours: Ints
    loops: Ints
    out: Ints
    back: Ints


@cython.cclass
@dataclass(eq=False, repr=False)
class Rules(Record):
    """What fits besides equal labels. All arrays are sorted keys of pairs.

    Attributes
    ----------
    induced : bool
        Whether the target may have no edges beyond the pattern's among its images.
    colours, bundles
        Labels of the pattern with other labels of the target that they fit.
    forbidden, allowed
        Pairs of nodes. A node that has allowed pairs has no others.
    """

    induced: bool
    colours: Longs
    bundles: Longs
    forbidden: Longs
    allowed: Longs


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def entry(graph: Labelled, row: Int, column: Int) -> Int:
    """Return the entry that joins two nodes, or -1."""
    end = graph.indptr[row + 1]
    at = first_at_least(graph.indices, graph.indptr[row], end, column)
    return at if at < end and graph.indices[at] == column else -1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _has_key(keys: Longs, low: Int, high: Int) -> bool:
    at = first_at_least(keys, 0, len(keys), low)
    return at < len(keys) and keys[at] <= high


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _has_pair(keys: Longs, first: Int, second: Int) -> bool:
    return _has_key(keys, first * KEY + second, first * KEY + second)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def colours_fit(keys: Longs, ours: Int, theirs: Int) -> bool:
    """Return whether two colours are equal, or among the `keys`."""
    return ours == theirs or _has_pair(keys, ours, theirs)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _bundle_fits(rules: Rules, ours: Int, theirs: Int) -> bool:
    if ours == theirs or (ours == 0 and not rules.induced):
        return True
    return _has_pair(rules.bundles, ours, theirs)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def entry_fits(
    pattern: Labelled, target: Labelled, rules: Rules, e: Int, f: Int
) -> bool:
    """Return whether the target's entry `f` has the edges of `e`, both ways."""
    return _bundle_fits(rules, pattern.out[e], target.out[f]) and (
        _bundle_fits(rules, pattern.back[e], target.back[f])
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def node_fits(
    pattern: Labelled, target: Labelled, rules: Rules, u: Int, v: Int
) -> bool:
    """Return whether `v` has the colour and loops of `u`, and may be its partner."""
    if not colours_fit(rules.colours, pattern.colours[u], target.colours[v]):
        return False
    if not _bundle_fits(rules, pattern.loops[u], target.loops[v]):
        return False
    if _has_key(rules.allowed, u * KEY, u * KEY + KEY - 1) and not _has_pair(
        rules.allowed, u, v
    ):
        return False
    return not _has_pair(rules.forbidden, u, v)
