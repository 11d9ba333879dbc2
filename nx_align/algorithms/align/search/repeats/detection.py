"""Find the modules that a noisy graph repeats, however often and however small.

The search tries a few rivals, and a graph may hold hundreds of copies. So they are
looked up instead, in two ways.

- A row's colour is a hash of its values and of its neighbours' degrees, among the edges
  that both graphs have, or those that either has. Edges whose two colours recur make up
  the copies, and each copy is tried in the place of the next.
- More noise spoils the colours. But percolation stops short of a module with a copy,
  and leaves pieces of about one size that hang from the same rows.
"""

from copy import copy
from functools import partial

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from .....assignment.greedy import greedy_matching
from .....core.attributes import attribute_hashes
from .....core.graph import conserved
from .....core.matchings import inverse_matching, overruled
from .....core.numerics.features import degrees
from .....core.numerics.hashing import hashed
from .....core.problem import Problem
from .....core.runtime.run import Run
from .....core.runtime.threads import Threads
from .....core.sparse import entry_rows, with_values
from .....core.typing import Hashes, Ints, Mask, Singles
from .....exact.colouring import lists_pairs
from ...model.edges.model import EdgeModel
from ..percolation import Percolation
from .look_alikes import LEAST_KEPT
from .regions import contested_regions, supported

# Two copies have at least this many colours in common.
LEAST_SHARED = 3
# Copies that noise has kept from their turn get up to this many tries.
TRIES = 4
# With fewer rows, the search itself tries enough rivals.
LEAST_ROWS = 500
# Percolation starts from this share of the rows, those of highest degree.
HUB_SHARE = 0.01
# A piece has at least this many rows.
LEAST_PIECE = 6
# Two pieces are of like size if the logs of their sizes differ by less than this.
LIKE_SIZE = 0.25


def repeated_rows(
    problem: Problem,
    edges: EdgeModel,
    matching: Ints,
    kept: Singles,
    run: Run,
    reached: Mask | None = None,
) -> Mask:
    """Return the rows of modules that would fit in the place of a copy too.

    `kept` is the number of each row's conserved edges. Pass the rows that percolation
    has `reached`, if that is known; they are not looked at again.
    """
    repeated = np.zeros(len(matching), np.bool_)
    among = (kept >= LEAST_KEPT) & (problem.seeds < 0)
    if reached is not None:
        among &= ~reached
    if lists_pairs(problem) or len(matching) < LEAST_ROWS or not among.any():
        return repeated
    views = _colours(problem, matching, kept, among, run.threads)
    partners = np.append(matching, np.int32(-1))
    for _ in range(TRIES):
        hints: Ints = np.full(len(matching), -1, np.int32)
        cycled = partial(_cycled, problem.g1.skeleton, among & ~repeated, repeated)
        for images in run.threads.map(cycled, views):
            hints = overruled(hints, supported(edges, partners[images]))
        if not (hints >= 0).any():
            break
        found = contested_regions(problem, edges, matching, hints, run).interchangeable
        if not (found & ~repeated).any():
            break
        repeated |= found
    if problem.g1.node_attrs:
        return repeated
    if reached is None:
        hubs = np.arange(len(matching)) < HUB_SHARE * len(matching)
        start = np.where(hubs | (problem.seeds >= 0), matching, np.int32(-1))
        percolation = Percolation(problem, copy(edges), start, run.nested())
        percolation.percolate()
        reached = percolation.matching >= 0
    return repeated | _like_pieces(problem, matching, kept, reached)


def _like_pieces(
    problem: Problem, matching: Ints, kept: Singles, reached: Mask
) -> Mask:
    """Return the unreached pieces that share most of their border with like ones."""
    rows, alike = np.flatnonzero(~reached), np.zeros(len(kept), np.bool_)
    around = conserved(problem.g1, problem.g2, matching, rows)
    around.eliminate_zeros()
    count, pieces = connected_components(around[:, rows], directed=False)
    sizes, ends = np.bincount(pieces), np.bincount(pieces, kept[rows])
    dense = (sizes >= LEAST_PIECE) & (ends >= LEAST_KEPT * sizes)
    owners = pieces[entry_rows(around)]
    out = dense[owners] & reached[around.indices]
    borders, owners = np.unique([around.indices[out], owners[out]], axis=1)
    order = np.lexsort((ends[owners], borders))
    borders, owners = borders[order], owners[order]
    steps = np.abs(np.diff(np.log([sizes[owners], ends[owners]]))).max(axis=0)
    like = (np.diff(borders) == 0) & (steps < LIKE_SIZE)
    shared = (np.r_[like, False] | np.r_[False, like])[: len(owners)]
    some, every = (np.bincount(owners, each, count) for each in (shared, None))
    alike[rows] = (2 * some >= np.maximum(every, 1))[pieces]
    return alike


def _colours(
    problem: Problem, matching: Ints, kept: Singles, among: Mask, threads: Threads
) -> list[Hashes]:
    """Return the rows' colours in both views; only those `among` some are meant."""
    rows, views = np.flatnonzero(among), np.zeros((2, len(matching)))
    A, B = problem.g1.skeleton, problem.g2.skeleton
    either = degrees(A) + np.append(degrees(B), 0)[matching] - kept
    # Floats add numbers of 32 bits exactly, in any order.
    of_both, of_either = (1.0 * (hashed(d) >> np.uint64(32)) for d in (kept, either))
    of_columns = np.append(of_either, 0)[inverse_matching(matching, problem.g2.n)]

    def sums(start: int, stop: int) -> np.ndarray:
        both = conserved(problem.g1, problem.g2, matching, some := rows[start:stop])
        ours = with_values(both, 1 - both.data) @ of_either
        return np.array([both @ of_both, ours + B[matching[some]] @ of_columns])

    views[:, rows] = np.hstack(threads.rows(sums, len(rows), chunk=2**14))
    values = [(attribute,) * 2 for attribute in problem.g1.node_attrs]
    return attribute_hashes(values, [hashed(v, problem.g1.types) for v in views])


def _cycled(skeleton: sp.csr_array, among: Mask, known: Mask, colours: Hashes) -> Ints:
    """Lead each copy `among` some rows to another; return each row's image, or -1.

    The `known` copies are only led to.
    """
    images = np.full(len(colours), -1, np.int32)
    rows = np.flatnonzero(among | known)
    rows = rows[_recurs(colours[rows])]
    inner, colours = skeleton[rows][:, rows], colours[rows]
    ends = colours[entry_rows(inner)], colours[inner.indices]
    inner.data[~_recurs(hashed(*ends))] = 0
    inner.eliminate_zeros()
    if not inner.nnz:
        return images
    count, copies = connected_components(inner, directed=False)
    order = np.lexsort((copies, colours))
    order = order[degrees(inner)[order] > 0]
    rows, colours, copies = rows[order], colours[order], copies[order]

    lasts = np.flatnonzero(np.append(colours[1:] != colours[:-1], True))
    following = np.arange(1, len(rows) + 1)
    following[lasts] = np.r_[0, lasts[:-1] + 1]
    steps = copies, copies[following]
    votes = (steps[0] != steps[1]) & among[rows]
    shared = sp.csr_array((1.0 * votes, steps), (count, count))
    shared.data[shared.data < LEAST_SHARED] = 0
    shared.eliminate_zeros()
    agreed = greedy_matching(shared)[steps[0]] == steps[1]
    images[rows[agreed]] = rows[following[agreed]]
    return images


def _recurs(values: np.ndarray) -> Mask:
    _, kinds, counts = np.unique(values, return_inverse=True, return_counts=True)
    return counts[kinds] > 1
