"""Every way in which a pattern lies within a target, by the search that suits them."""

from collections.abc import Iterator

import numpy as np

from ..core.typing import Ints
from ..kernels import exact as kernels
from .automorphisms import Symmetries
from .checking import require_embeddings
from .domains import Domains, fits_in_memory
from .effort import Effort
from .isomorphism import Isomorphisms
from .labelled import Labelled, Rules
from .symmetry import labelled_twins, ranks_among

# Embeddings are handed over in batches of about this many nodes.
BATCH = 4096
# Backtracking has stalled after this much work without an embedding.
STALL = 2_000_000
# It gets this much more for each pair of nodes, about what setting up the domains
# costs.
STALL_PER_PAIR = 10
# The domains take over only while this few embeddings are known, which they must skip.
MOST_SKIPPED = 10_000
# The work of their first run.
FIRST_RUN = 1_000_000
# Each restart gets this many times the work of the last.
RUN_GROWTH = 1.2


def all_embeddings(
    pattern: Labelled,
    target: Labelled,
    rules: Rules,
    effort: Effort,
    unique: bool = False,
    near: Ints | None = None,
) -> Iterator[Ints]:
    """Yield each embedding once, as the rows of batches.

    If `unique`, one stands for all that the pattern's symmetries permute. If not, each
    node first tries its partner in `near`.
    """
    n1, n2 = len(pattern.colours), len(target.colours)
    if not n1:
        yield np.zeros((1, 0), np.int32)
    elif n1 > n2 or len(pattern.indices) > len(target.indices):
        return
    elif (nodes := _copied_nodes(pattern, target, rules)) is not None:
        copies = Isomorphisms(pattern, target.take(nodes), effort)
        for matching in copies.all(near if len(nodes) == n2 else None):
            yield nodes[matching][None]
            if unique:
                return
    else:
        for batch in _searched(pattern, target, rules, effort, unique, near):
            require_embeddings(pattern, target, rules, batch)
            yield batch


def _copied_nodes(pattern: Labelled, target: Labelled, rules: Rules) -> Ints | None:
    """Return the target's nodes that every embedding is an isomorphism onto, if any."""
    if len(pattern.indices) < len(target.indices) or not rules.is_plain:
        return None
    n1, n2 = len(pattern.colours), len(target.colours)
    nodes = np.arange(n2, dtype=np.int32)
    if n1 < n2 and pattern.degrees.all():
        nodes = nodes[target.degrees > 0]
    if len(nodes) != n1:
        return None
    if rules.induced:
        return nodes
    ours, theirs = (
        np.count_nonzero(g.out) + np.count_nonzero(g.loops) for g in (pattern, target)
    )
    return nodes if ours == theirs else None


def _searched(
    pattern: Labelled,
    target: Labelled,
    rules: Rules,
    effort: Effort,
    unique: bool,
    near: Ints | None,
) -> Iterator[Ints]:
    """Backtrack, and go over to dearer means if that stalls."""
    n1, n2 = len(pattern.colours), len(target.colours)
    order, none = _order(pattern, target), np.full(n1, -1, np.int32)
    after: Ints = none
    followers: Ints = np.zeros(n1, np.int32)
    if unique:
        symmetries = Symmetries(pattern, effort, order=order)
        after, followers = symmetries.after(), symmetries.followers()
    preferred = none if near is None or unique else near
    anchors, tried, reserved, highest, room = np.zeros((5, n1), np.int32)
    state = kernels.Backtracking(
        order,
        after,
        followers,
        preferred,
        none.copy(),
        pattern.degrees,
        anchors,
        tried,
        reserved,
        highest,
        room,
        np.full(n2, -1, np.int32),
        spare=len(target.indices) - len(pattern.indices),
    )
    found = np.empty((BATCH // n1 + 1, n1), np.int32)
    known, count, stall = list[Ints](), 0, STALL + STALL_PER_PAIR * n1 * n2
    may_switch, limit = fits_in_memory(pattern, target), stall
    may_simplify = near is None and not len(rules.forbidden) + len(rules.allowed)
    while not (may_switch and state.work > limit):
        if may_simplify and not count and state.work > limit // 2:
            if _is_refuted(pattern, target, rules, effort, unique):
                return
            may_simplify = False
        status = effort.step(
            kernels.backtrack, state, pattern, target, rules, state, found
        )
        if len(batch := _taken(found, state)):
            yield batch
            count, limit = count + len(batch), state.work + stall
            may_switch = may_switch and count <= MOST_SKIPPED
            known += [batch] * may_switch
        if status == kernels.NONE_LEFT:
            return
    skipped = {row.tobytes() for batch in known for row in batch}
    for batch in _with_restarts(
        Domains(pattern, target, rules, after, preferred, effort), found
    ):
        if len(new := batch[[row.tobytes() not in skipped for row in batch]]):
            yield new


def _is_refuted(
    pattern: Labelled, target: Labelled, rules: Rules, effort: Effort, unique: bool
) -> bool:
    """Return whether a search that repeats no dead end by symmetry finds nothing.

    The pattern's symmetries are broken, and the target loses the twins that it cannot
    need. If neither changes anything, there is no such search.
    """
    needed = np.flatnonzero(ranks_among(labelled_twins(target)) < len(pattern.colours))
    if len(needed) == len(target.colours):
        orbits = Symmetries(pattern, effort).orbits()
        if unique or np.bincount(orbits).max() == 1:
            return False
    found = all_embeddings(pattern, target.take(needed), rules, effort, unique=True)
    return next(found, None) is None


def _with_restarts(domains: Domains, found: Ints) -> Iterator[Ints]:
    """Start again after ever longer runs, until one finds an embedding or ends."""
    state, run, status = domains.board, float(FIRST_RUN), None
    limit = state.work + run
    while status != kernels.NONE_LEFT:
        if state.work > limit:
            domains.restart()
            run *= RUN_GROWTH
            limit = state.work + run
        status = domains.step(found)
        if len(batch := _taken(found, state)):
            limit = np.inf
            yield batch


def _taken(found: Ints, state: kernels.Backtracking | kernels.Board) -> Ints:
    batch, state.filled = found[: state.filled].copy(), 0
    return batch


def _order(pattern: Labelled, target: Labelled) -> Ints:
    """Put rare colours and high degrees first, and leaves, which fit anywhere, last."""
    n, degrees = len(pattern.colours), pattern.degrees
    choices = np.bincount(target.colours, minlength=pattern.colours.max() + 1)
    ranks = np.lexsort((-degrees, choices[pattern.colours])).argsort()
    ties, order = -ranks / n - 2.0 * (degrees < 2), np.empty(n, np.int32)
    kernels.arrange(
        pattern.indptr, pattern.indices, ties, kernels.empty_queue(n), order
    )
    return order
