"""Frank-Wolfe towards an entropic transport plan instead of a permutation (GOAT).

Where many permutations suit the gradient about equally, an assignment picks one
arbitrarily. The plan is a blend of them all, so the climb commits itself later.
"""

from collections.abc import Callable

import numpy as np

from ...core.typing import Floats
from .frank_wolfe import Descent, Objective, inner, line_search
from .square import Square

# The gradient's largest magnitude, in nats of the plan; the value of GOAT's authors.
SHARPNESS = 100.0
# Scaling stops when the root mean square error of a column's sum is this small.
TOLERANCE = 2e-3
MOST_SCALINGS = 1000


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
    kernel = np.exp(scores / (np.abs(scores).max() or 1) * SHARPNESS)
    sums = rows @ kernel
    for _ in range(MOST_SCALINGS):
        columns = 1 / sums
        rows[:] = 1 / (kernel @ columns)
        sums = rows @ kernel
        if np.square(sums * columns - 1).mean() <= TOLERANCE**2:
            break
    kernel *= rows[:, None]
    kernel *= columns
    rows /= np.exp(np.log(rows).mean())  # so that they cannot drift out of range
    return kernel
