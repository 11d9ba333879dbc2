"""The largest common part that is in one piece."""

import time
from contextlib import suppress

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ...core.runtime.deadline import deadline
from ...core.typing import Ints
from ...exact.effort import Effort
from ...kernels import exact as kernels
from .editing import largest_in_pieces
from .reading import Typed
from .sharing import edge_kinds, shared_ends

# After this much work, and again whenever that has grown by the factor, the problem
# without connectedness gets as much time as has passed. Its answer is a bound, and its
# largest piece one to beat.
FIRST_PAUSE = 20_000_000
PAUSE_GROWTH = 4
LEAST_SECONDS = 0.3


def largest_connected(
    typed: Typed, start: Ints | None, most: int, end: float
) -> tuple[Ints, int]:
    """Return the best matching by the time `end`, and a bound on the shared edges.

    It is no worse than the largest piece of `start`, and none can exceed `most`.
    """
    kinds = edge_kinds(typed)
    first, second = (_side(typed, k, kinds[k]) for k in (0, 1))
    n, count = len(first.types), 1 + max(each.max(initial=0) for each in kinds)
    nodes, entries, cursors, scores = np.zeros((4, n + len(first.ends) + 1), np.int32)
    tree = kernels.Tree(
        np.argsort(-np.diff(first.indptr), kind="stable").astype(np.int32),
        np.full(n, -1, np.int32),
        nodes,
        entries,
        cursors,
        scores,
        np.zeros((2, count), np.int32),
    )
    if start is not None:
        _offer(typed, tree, start)
    effort, pause = Effort(), float(FIRST_PAUSE)
    began = time.monotonic()
    with suppress(TimeoutError), deadline(end):
        while tree.best_score < most:
            if (
                effort.step(kernels.grow_connected, tree, first, second, tree)
                != kernels.SEARCHING
            ):
                most = tree.best_score
            elif effort.spent > pause:
                until = time.monotonic() + max(time.monotonic() - began, LEAST_SECONDS)
                matching, bound = largest_in_pieces(typed, min(until, end))
                _offer(typed, tree, matching)
                solved = len(shared_ends(typed, matching)) >= bound
                most, pause = (
                    min(most, bound),
                    np.inf if solved else PAUSE_GROWTH * pause,
                )
    return tree.best, most


def _offer(typed: Typed, tree: kernels.Tree, matching: Ints) -> None:
    """Keep the largest piece of a matching, if it beats the best so far."""
    ends, n = shared_ends(typed, matching), len(matching)
    if len(ends):
        links = sp.csr_array((np.ones(len(ends)), tuple(ends.T)), (n, n))
        pieces = connected_components(links, directed=False)[1]
        sizes = np.bincount(pieces[ends[:, 0]])
        if sizes.max() > tree.best_score:
            tree.best_score = sizes.max()
            tree.best[:] = np.where(pieces == sizes.argmax(), matching, -1)


def _side(typed: Typed, k: int, kinds: Ints) -> kernels.Side:
    """List each edge at both of its ends, sorted by the far end and the label."""
    table, n = typed.tables[k], len(typed.nodes[k])
    directed = typed.tables[0].directed
    back = np.flatnonzero(table.sources != table.targets)
    rows, ends = (
        np.r_[table.sources, table.targets[back]],
        np.r_[table.targets, table.sources[back]],
    )
    labels = np.r_[2 * kinds, 2 * kinds[back] + directed].astype(np.int32)
    order = np.lexsort((labels, ends, rows))
    return kernels.Side(
        np.searchsorted(rows[order], np.arange(n + 1)).astype(np.int32),
        ends[order],
        labels[order],
        typed.nodes[k],
        np.full(n, -1, np.int32),
        np.zeros(len(order), np.bool_),
        np.zeros(n, np.int64),
        np.zeros(n, np.int32),
    )
