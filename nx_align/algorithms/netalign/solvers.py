"""The two solvers. Each rounds as it goes, and `Squares` keeps the best matching."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...assignment.sparse import settle
from ...core.typing import Ints
from ...kernels import methods as kernels
from ...kernels.assignment import Side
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
    sizes = (squares.pairs.nnz,) * 2 + (len(squares.candidates.weights),) * 2
    tops = (np.empty((n, 2)) for n in squares.pairs.shape)
    messages, k, converged = kernels.MaxProduct(*map(np.zeros, sizes), *tops), 0, False
    for k in iterations:
        change, size = kernels.max_product(squares.candidates, messages, DAMPING**k)
        squares.round(messages.to_rows)
        squares.round(messages.to_columns)
        if converged := change <= TOLERANCE * size:
            break
    squares.solve(squares.best_scores)
    return {"iterations": k, "converged": converged}


def lagrangian_relaxation(
    squares: Squares, iterations: Iterable[int]
) -> dict[str, Any]:
    """Let each candidate pick its own squares, and price their disagreements.

    A square's worth is split between its two candidates, and multipliers shift the
    split. Whatever they are, the relaxed optimum bounds the true one. A step changes
    few splits, so only the candidates that those touch pick again.
    """
    candidates, size = squares.candidates, squares.pairs.nnz
    (blocks, rows), scores = _blocks(squares), np.empty(size)
    bound, lowest, step, stalled, k = np.inf, np.inf, FIRST_STEP, 0, 0
    period = 1 if size <= FEW_CANDIDATES else EXACT_PERIOD
    relaxed_mean, rounded_mean = np.zeros(size), np.zeros(size)
    for k in iterations:
        kernels.reopen_blocks(candidates, blocks)
        settle(rows, blocks.prices, blocks.owners)
        kernels.read_blocks(candidates, blocks, scores)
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
        kernels.subgradient_step(candidates, blocks, chosen, step)
    return {"iterations": k, "converged": False, "bound": bound}


def _blocks(squares: Squares) -> tuple[kernels.Blocks, Side]:
    """Return every candidate's small matching problem, and all as one matrix."""
    candidates, size = squares.candidates, squares.pairs.nnz
    firsts = np.repeat(np.arange(size), np.diff(candidates.indptr))

    def numbered(nodes: Ints) -> Ints:
        keys = firsts * max(squares.pairs.shape) + nodes[candidates.others]
        return np.unique(keys, return_inverse=True)[1].astype(np.int32)

    # A candidate's squares are in the order of their rows already.
    places, options = numbered(squares.rows), numbered(squares.columns)
    n1, n2 = places.max(initial=-1) + 1, options.max(initial=-1) + 1
    worth, indptr = candidates.weights / 2, places.searchsorted(np.arange(n1 + 1))
    rows = np.zeros(n1), np.full(n1, -1, np.int32)
    columns = np.zeros(n2), np.full(n2, -1, np.int32)
    stale = np.ones(size, np.bool_)
    return (
        kernels.Blocks(places, options, worth, *rows, *columns, stale),
        Side(indptr.astype(np.int32), options, worth, *rows, 0.0),
    )
