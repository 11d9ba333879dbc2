"""The steps of robust tabu search; see ``seeded.tabu`` for the gain of a swap."""

import cython

if not cython.compiled:
    from dataclasses import dataclass

    from ..common.kinds import (
        INFINITY,
        Floats3D,
        Int,
        Ints,
        MutableFloats2D,
        MutableInts,
        MutableLongs2D,
        MutableWords,
    )
    from ..common.randomness import draw
    from ..common.records import Record

# A row may not go back for a random number of steps, up to this many times n.
TENURE = cython.declare(cython.const[cython.double], 1.0)
# A pair that has not been made for this many steps times n² is forced, to move on.
ASPIRATION = cython.declare(cython.const[Int], 2)
# A smaller gain is rounding error; the largest weights are near 1.
ROUNDING = cython.declare(cython.const[cython.double], 1e-12)


@cython.cclass
@dataclass(eq=False, repr=False)
class Landscape(Record):
    """What all searches share."""

    Xt: Floats3D  # the transposed first factors, stacked
    Y: Floats3D
    starts: Ints  # of each row's block
    stops: Ints
    row_twins: Ints  # swapping two with the same label changes nothing
    column_twins: Ints


@cython.cclass
@dataclass(eq=False, repr=False)
class Walk(Record):
    """The state of one search. Columns of its matrices go by the row that has them."""

    permutation: MutableInts
    best: MutableInts
    gradient: MutableFloats2D
    curvature: MutableFloats2D  # the last term of each gain
    free_from: MutableLongs2D  # the step from which a row may take a column again
    scratch: MutableFloats2D
    lag: float  # one number: how far the best is ahead
    random_state: MutableWords


def tabu_steps(land: Landscape, walk: Walk, first: Int, pause: Int, last: Int) -> Int:
    """Take the steps from `first` to `pause`, and return the number of the next.

    It ends at step `last`, or as soon after as a step finds no new best.
    """
    n = len(walk.permutation)
    with cython.nogil:
        for r in range(n if first == 0 else 0):
            _bend(land, walk, r)
        step, has_risen = first, False
        while step < min(pause, last) or has_risen:
            r, s = _best_swap(land, walk, step)
            if r < 0 or _gain(walk, r, s) <= walk.lag:
                r, s = _overdue(land, walk, step, r, s)
            step, has_risen = step + 1, False
            if r < 0:
                continue
            walk.lag -= _gain(walk, r, s)
            _swap(land, walk, r, s, step)
            if walk.lag < -ROUNDING:
                walk.lag, has_risen = 0.0, True
                for u in range(n):
                    walk.best[u] = walk.permutation[u]
    return step


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _gain(walk: Walk, r: Int, s: Int) -> float:
    return (
        walk.gradient[r, s]
        + walk.gradient[s, r]
        - walk.gradient[r, r]
        - walk.gradient[s, s]
        + walk.curvature[r, s]
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _best_swap(land: Landscape, walk: Walk, step: Int) -> tuple[Int, Int]:
    """Return the best two rows that are not tabu, or that reach a new best; or -1."""
    for r in range(walk.scratch.shape[1]):
        walk.scratch[0, r] = walk.gradient[r, r]
    best_r, best_s, best = -1, -1, -INFINITY
    for r in range(walk.scratch.shape[1]):
        for s in range(r + 1, land.stops[r]):
            gain = (
                walk.gradient[r, s]
                + walk.gradient[s, r]
                - walk.scratch[0, r]
                - walk.scratch[0, s]
                + walk.curvature[r, s]
            )
            if gain <= best or land.row_twins[r] == land.row_twins[s]:
                continue
            if (
                land.column_twins[walk.permutation[r]]
                == land.column_twins[walk.permutation[s]]
            ):
                continue
            is_free: bool = min(walk.free_from[r, s], walk.free_from[s, r]) <= step
            if is_free or gain > walk.lag + ROUNDING:
                best_r, best_s, best = r, s, gain
    return best_r, best_s


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _overdue(land: Landscape, walk: Walk, step: Int, r: Int, s: Int) -> tuple[Int, Int]:
    """Look at one row, for a swap that is long overdue; else return `r` and `s`."""
    n = len(walk.permutation)
    u = step % n
    for v in range(land.starts[u], land.stops[u]):
        if v != u and walk.free_from[u, v] < step - ASPIRATION * n * n:
            return u, v
    return r, s


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _swap(land: Landscape, walk: Walk, r: Int, s: Int, step: Int) -> cython.void:
    n, p, q = len(walk.permutation), walk.permutation[r], walk.permutation[s]
    for k in range(len(land.Y)):
        for v in range(n):
            walk.scratch[1, v] = (
                land.Y[k, q, walk.permutation[v]] - land.Y[k, p, walk.permutation[v]]
            )
        for u in range(n):
            factor = land.Xt[k, r, u] - land.Xt[k, s, u]
            for v in range(n if factor else 0):
                walk.gradient[u, v] += factor * walk.scratch[1, v]
    for u in range(n):
        walk.gradient[u, r], walk.gradient[u, s] = (
            walk.gradient[u, s],
            walk.gradient[u, r],
        )
        walk.free_from[u, r], walk.free_from[u, s] = (
            walk.free_from[u, s],
            walk.free_from[u, r],
        )
    walk.permutation[r], walk.permutation[s] = q, p
    walk.free_from[r, s] = step + cython.cast(Int, TENURE * n * draw(walk.random_state))
    walk.free_from[s, r] = step + cython.cast(Int, TENURE * n * draw(walk.random_state))
    _bend(land, walk, r)
    _bend(land, walk, s)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _bend(land: Landscape, walk: Walk, r: Int) -> cython.void:
    """Work out the `curvature` of the swaps of one row."""
    total: float
    p = walk.permutation[r]
    for s in range(land.starts[r], land.stops[r]):
        q, total = walk.permutation[s], 0.0
        for k in range(len(land.Y)):
            ours = (
                land.Xt[k, r, r]
                + land.Xt[k, s, s]
                - land.Xt[k, r, s]
                - land.Xt[k, s, r]
            )
            total += ours * (
                land.Y[k, p, p] + land.Y[k, q, q] - land.Y[k, p, q] - land.Y[k, q, p]
            )
        walk.curvature[r, s] = walk.curvature[s, r] = total / 2
