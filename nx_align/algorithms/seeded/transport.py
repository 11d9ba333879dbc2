"""Frank-Wolfe towards an entropic transport plan instead of a permutation (GOAT).

Where many permutations suit the gradient about equally, an assignment picks one
arbitrarily. The plan is a blend of them all, so the climb commits itself later.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ...core.numerics.sinkhorn import sinkhorn
from ...core.numerics.units import magnitude
from ...core.typing import Floats
from .frank_wolfe import Descent, Objective, inner, line_search
from .square import Square

# The centred gradient's largest magnitude, in nats of the plan.
SHARPNESS = 100.0
# Scaling stops when the root mean square error of a column's sum is this small.
TOLERANCE = 2e-3
MOST_SCALINGS = 1000


def without_offset(matrix: Any) -> Any:
    """Subtract the mean weight of a complete graph's edges, and that of its loops.

    If all nodes of the other graph are matched, every permutation's objective falls
    alike. Between permutations, an offset rewards committing early, and so would undo
    the point of a plan.
    """
    n = matrix.shape[0]
    if n < 2 or not sp.issparse(matrix) or matrix.nnz < n * (n - 1):
        return matrix
    cells, loops = matrix.toarray(), np.eye(n, dtype=np.bool_)
    for part in loops, ~loops:
        cells[part] -= cells[part].mean()
    return sp.csr_array(cells)


def transported(
    objective: Objective,
    square: Square,
    P: Floats,
    max_iter: int,
    tol: float,
    tick: Callable[[], object],
) -> Descent:
    """Climb from `P`, which is overwritten, calling `tick` after each step."""
    gradient = objective.linear + objective.bend(P)
    factors = np.ones(len(P))
    for iteration in range(1, max_iter + 1):
        D = -P
        for b in square.blocks:
            D[b, b] += plan(gradient[b, b], factors[b])
        bent = objective.bend(D)
        step = line_search(inner(gradient, D), inner(bent, D) / 2)
        P += step * D
        gradient += step * bent
        tick()
        if step**2 * inner(D, D) <= len(P) * tol**2:
            return Descent(P, iteration, True)
    return Descent(P, max_iter, False)


def plan(scores: Floats, rows: Floats) -> Floats:
    """Scale the exponential of `scores` to be doubly stochastic, by Sinkhorn steps.

    The factors of the `rows` are where to start, and are updated in place.
    """
    # A constant in a row or a column changes no plan, so it must not set the scale.
    scores = scores - scores.mean(axis=0)
    scores -= scores.mean(axis=1, keepdims=True)
    kernel = np.exp(scores / magnitude(scores) * SHARPNESS)
    columns, rows[:] = sinkhorn(kernel.T, rows, MOST_SCALINGS, tolerance=TOLERANCE)
    kernel *= rows[:, None]
    kernel *= columns
    rows /= np.exp(np.log(rows).mean())  # so that they cannot drift out of range
    return kernel
