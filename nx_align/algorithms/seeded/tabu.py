"""Robust tabu search, after É. Taillard, Parallel Computing 17, 1991.

Each step makes the best swap of two rows' columns, even at a loss, unless it takes both
back to where they were a short while ago. With G the gradient at the permutation,
swapping the columns p and q of the rows r and s gains::

    G[r, q] + G[s, p] - G[r, p] - G[s, q] + sum of (a' X a) (b' Y b) / 2

over the factors X and Y of the `Objective`, where a = e_r - e_s and b = e_q - e_p. It
adds the sum of (X a)(b' Y) to G, so each gain is updated in constant time.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ...core.runtime._random import draw, new_state
from ...core.runtime.jit import helper, kernel
from ...core.runtime.primitives import view
from ...core.runtime.warm_up import warm_up
from ...core.typing import Floats, Hashes, Ints
from .frank_wolfe import Objective
from .square import Square

# A search of n rows takes so many steps times n², but weighs at most about so many
# swaps in all, unless that leaves fewer than n steps.
STEPS = 100
WORK = 30_000_000
# A row may not go back for a random number of steps, up to this many times n.
TENURE = 1.0
# A pair that has not been made for so many steps times n² is forced, to move on.
ASPIRATION = 2
# A smaller gain is rounding error; the largest weights are near 1.
ROUNDING = 1e-12
# Swaps weighed in one call of the kernel, so that Ctrl-C is prompt.
WORK_PER_CALL = 10_000_000
# A search that weighs more is not worth trying as plain Python.
MOST_INTERPRETED = 100_000


class _Landscape(NamedTuple):
    """What all searches share."""

    Xt: Floats  # the transposed first factors, stacked
    Y: Floats
    starts: Ints  # of each row's block
    stops: Ints
    row_twins: Ints  # swapping two with the same label changes nothing
    column_twins: Ints


class _Walk(NamedTuple):
    """The state of one search. Columns of its matrices go by the row that has them."""

    permutation: Ints
    best: Ints
    gradient: Floats
    curvature: Floats  # the last term of each gain
    free_from: Ints  # the step from which a row may take a column again
    scratch: Floats
    lag: Floats  # one number: how far the best is ahead
    random_state: Hashes


class TabuSearch:
    """Improves permutations of a `square` for an `objective`."""

    def __init__(self, objective: Objective, square: Square) -> None:
        self._objective, n = objective, len(square)
        Xt, Y = np.zeros((2, len(objective.factors), n, n))
        for k, (first, second) in enumerate(objective.factors):
            Xt[k], Y[k] = _dense(first).T, _dense(second)
        starts, stops = np.zeros((2, n), np.int32)
        for block in square.blocks:
            starts[block], stops[block] = block.start, block.stop
        twins = _twins(Xt, objective.linear), _twins(Y, objective.linear.T)
        self._landscape = _Landscape(Xt, Y, starts, stops, *twins)
        self._work = max(n * n * (1 + len(Y)) // 4, 1)  # of a step
        self._steps = min(STEPS * n * n, max(WORK // self._work, n))
        warm_up.is_large |= self._steps * self._work > MOST_INTERPRETED

    def __call__(
        self, start: Ints, rng: np.random.Generator, check: Callable[[], object]
    ) -> Ints:
        """Return the best permutation that it meets. No single swap improves that."""
        n, land = len(start), self._landscape
        walk = _Walk(
            start.copy(),
            start.copy(),
            np.take(self._objective.gradient_at(start), start, axis=1),
            np.zeros((n, n)),
            -rng.integers(1, n * n + 2, size=(n, n)),
            np.zeros((2, n)),
            np.zeros(1),
            new_state(rng),
        )
        step, length = 0, WORK_PER_CALL // self._work + 1
        while step < self._steps:
            check()
            step = _search(land, walk, step, step + length, self._steps)
        return walk.best


def _dense(matrix: Any) -> Floats:
    return matrix.toarray() if sp.issparse(matrix) else matrix


def _twins(factors: Floats, linear: Floats) -> Ints:
    """Label nodes alike if they have the same entries everywhere, as dummies do."""
    probe = np.random.default_rng(0).random((len(factors) + 1, len(linear)))
    sums = [np.einsum(f"{axes},kj->i", factors, probe[1:]) for axes in ("kij", "kji")]
    sums.append(np.einsum("ij,j->i", linear, probe[0]))
    labels = np.unique(np.transpose(sums), axis=0, return_inverse=True)[1]
    return labels.ravel().astype(np.int32)


@kernel
def _search(land: _Landscape, walk: _Walk, first: int, pause: int, last: int) -> int:
    """Take the steps from `first` to `pause`, and return the number of the next.

    It ends at step `last`, or as soon after as a step finds no new best.
    """
    n = len(walk.permutation)
    for r in range(n if first == 0 else 0):
        _bend(land, walk, r)
    step, has_risen = first, False
    while step < min(pause, last) or has_risen:
        r, s = _best_swap(land, walk, step)
        if r < 0 or _gain(walk, r, s) <= walk.lag[0]:
            r, s = _overdue(land, walk, step, r, s)
        step, has_risen = step + 1, False
        if r < 0:
            continue
        walk.lag[0] -= _gain(walk, r, s)
        _swap(land, walk, r, s, step)
        if walk.lag[0] < -ROUNDING:
            walk.lag[0], has_risen = 0.0, True
            for u in range(n):
                walk.best[u] = walk.permutation[u]
    return step


@helper
def _gain(walk: _Walk, r: int, s: int) -> float:
    G = walk.gradient
    return G[r, s] + G[s, r] - G[r, r] - G[s, s] + walk.curvature[r, s]


@helper
def _best_swap(land: _Landscape, walk: _Walk, step: int) -> tuple[int, int]:
    """Return the best two rows that are not tabu, or that reach a new best; or -1."""
    G, own, columns = walk.gradient, view(walk.scratch, 0), walk.permutation
    for r in range(len(own)):
        own[r] = G[r, r]
    best_r, best_s, best = -1, -1, -math.inf
    for r in range(len(own)):
        row, curvature = view(G, r), view(walk.curvature, r)
        for s in range(r + 1, land.stops[r]):
            gain = row[s] + G[s, r] - own[r] - own[s] + curvature[s]
            if gain <= best or land.row_twins[r] == land.row_twins[s]:
                continue
            if land.column_twins[columns[r]] == land.column_twins[columns[s]]:
                continue
            is_free = min(walk.free_from[r, s], walk.free_from[s, r]) <= step
            if is_free or gain > walk.lag[0] + ROUNDING:
                best_r, best_s, best = r, s, gain
    return best_r, best_s


@helper
def _overdue(
    land: _Landscape, walk: _Walk, step: int, r: int, s: int
) -> tuple[int, int]:
    """Look at one row, for a swap that is long overdue; else return `r` and `s`."""
    n = len(walk.permutation)
    u = step % n
    for v in range(land.starts[u], land.stops[u]):
        if v != u and walk.free_from[u, v] < step - ASPIRATION * n * n:
            return u, v
    return r, s


@helper
def _swap(land: _Landscape, walk: _Walk, r: int, s: int, step: int) -> None:
    G, columns, free_from = walk.gradient, walk.permutation, walk.free_from
    n, p, q, change = len(columns), columns[r], columns[s], view(walk.scratch, 1)
    for k in range(len(land.Y)):
        for v in range(n):
            change[v] = land.Y[k, q, columns[v]] - land.Y[k, p, columns[v]]
        for u in range(n):
            factor, row = land.Xt[k, r, u] - land.Xt[k, s, u], view(G, u)
            for v in range(n if factor else 0):
                row[v] += factor * change[v]
    for u in range(n):
        G[u, r], G[u, s] = G[u, s], G[u, r]
        free_from[u, r], free_from[u, s] = free_from[u, s], free_from[u, r]
    columns[r], columns[s] = q, p
    free_from[r, s] = step + int(TENURE * n * draw(walk.random_state))
    free_from[s, r] = step + int(TENURE * n * draw(walk.random_state))
    _bend(land, walk, r)
    _bend(land, walk, s)


@helper
def _bend(land: _Landscape, walk: _Walk, r: int) -> None:
    """Work out the `curvature` of the swaps of one row."""
    X, Y, p = land.Xt, land.Y, walk.permutation[r]
    for s in range(land.starts[r], land.stops[r]):
        q, total = walk.permutation[s], 0.0
        for k in range(len(Y)):
            ours = X[k, r, r] + X[k, s, s] - X[k, r, s] - X[k, s, r]
            total += ours * (Y[k, p, p] + Y[k, q, q] - Y[k, p, q] - Y[k, q, p])
        walk.curvature[r, s] = walk.curvature[s, r] = total / 2
