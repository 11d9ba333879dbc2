"""The two solvers. Each rounds as it goes, and `Squares` keeps the best matching."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ...assignment.sparse import sparse_matching
from ...core.sparse import entry_rows, with_values
from ...core.typing import Floats, Ints
from .squares import Squares

# Iteration k of belief propagation keeps this, to the power k, of its new messages.
DAMPING = 0.99
# The first step length of Klau's method, in conserved edges.
FIRST_STEP = 0.4
# It halves after this many iterations in which the upper bound has not fallen.
PATIENCE = 5
# With more candidates than this, Klau's relaxation is mostly solved greedily.
FEW_CANDIDATES = 10_000
# It is then solved exactly, for the bound, once in this many iterations.
EXACT_PERIOD = 50
# The weights of the latest in the running means of relaxed and of rounded matchings.
RELAXED_RATE = 0.1
ROUNDED_RATE = 0.3
# Changes and gaps below this share of the scores' size count as none.
TOLERANCE = 1e-9


def belief_propagation(squares: Squares, iterations: Iterable[int]) -> dict[str, Any]:
    """Pass max-product messages between candidates, their nodes and their squares."""
    prior, weights = squares.pairs.data, squares.weights
    to_rows, to_columns = np.zeros(len(prior)), np.zeros(len(prior))
    to_squares, k, converged = np.zeros(len(weights)), 0, False
    for k in iterations:
        from_squares = np.clip(weights + to_squares[squares.mirror], 0, weights)
        own = prior + squares.row_sums(from_squares)
        y = own - _best_other(to_columns, squares.columns)
        z = own - _best_other(to_rows, squares.rows)
        s = (y + z - own)[squares.first] - from_squares
        change = np.abs(np.r_[y - to_rows, z - to_columns]).max(initial=0)
        for old, new in ((to_rows, y), (to_columns, z), (to_squares, s)):
            old += DAMPING**k * (new - old)
        squares.round(to_rows.copy())
        squares.round(to_columns.copy())
        if converged := bool(change <= TOLERANCE * np.abs(own).max(initial=0)):
            break
    squares.solve(squares.best_scores)
    return {"iterations": k, "converged": converged}


def lagrangian_relaxation(
    squares: Squares, iterations: Iterable[int]
) -> dict[str, Any]:
    """Let each candidate pick its own squares, and price their disagreements.

    A square's worth is split between its two candidates, and multipliers shift the
    split. Whatever they are, the relaxed optimum bounds the true one.
    """
    choices, size = _choices(squares), squares.pairs.nnz
    order = np.argsort(choices.data)
    places, options = entry_rows(choices)[order], choices.indices[order]
    half, shifts = squares.weights / 2, np.zeros(len(squares.weights))
    bound, lowest, step, stalled, k = np.inf, np.inf, FIRST_STEP, 0, 0
    period = 1 if size <= FEW_CANDIDATES else EXACT_PERIOD
    relaxed_mean, rounded_mean = np.zeros(size), np.zeros(size)
    for k in iterations:
        worth = half + shifts
        offered = with_values(choices, worth[choices.data])
        picked = sparse_matching(offered)[places] == options
        scores = squares.pairs.data + squares.row_sums(worth * picked)
        exact = k == 1 or k % period == 0
        chosen, gap = (
            squares.solve(scores) if exact else (squares.round(scores), np.inf)
        )
        relaxed = float(scores[chosen].sum())
        bound = min(bound, relaxed + gap)

        # Where the bound is loose, single relaxed solutions are poor, but their mean is
        # near the optimum of the linear program.
        relaxed_mean += max(RELAXED_RATE, 1 / k) * (chosen - relaxed_mean)
        rounded = squares.round(squares.gains((relaxed_mean + rounded_mean) / 2))
        rounded_mean += ROUNDED_RATE * (rounded - rounded_mean)
        if bound - squares.best_value <= TOLERANCE * bound:
            return {"iterations": k, "converged": True, "bound": bound}

        stalled, lowest = 0 if relaxed < lowest else stalled + 1, min(lowest, relaxed)
        if stalled == PATIENCE:
            step, stalled = step / 2, 0
        claimed = (picked & chosen[squares.first]).view(np.int8)
        shifts -= step * squares.weights * (claimed - claimed[squares.mirror])
        np.clip(shifts, -half, half, out=shifts)
    return {"iterations": k, "converged": False, "bound": bound}


def _choices(squares: Squares) -> sp.csr_array:
    """Return every candidate's small matching problem, as the blocks of one matrix.

    Its entries are the numbers of the squares.
    """

    def numbered(nodes: Ints) -> Ints:
        keys = squares.first.astype(np.int64) * max(squares.pairs.shape)
        return np.unique(keys + nodes[squares.second], return_inverse=True)[1]

    rows, columns = numbered(squares.rows), numbered(squares.columns)
    shape = rows.max(initial=-1) + 1, columns.max(initial=-1) + 1
    return sp.csr_array((np.arange(len(rows)), (rows, columns)), shape)


def _best_other(values: Floats, groups: Ints) -> Floats:
    """Return, for each value, the largest of the others in its group, or else 0."""
    size = groups.max(initial=-1) + 1
    best, second, holder = np.zeros(size), np.zeros(size), np.full(size, -1)
    np.maximum.at(best, groups, values)
    tops = np.flatnonzero(values == best[groups])
    holder[groups[tops]] = tops
    is_top = holder[groups] == np.arange(len(values))
    np.maximum.at(second, groups[~is_top], values[~is_top])
    return np.where(is_top, second[groups], best[groups])
