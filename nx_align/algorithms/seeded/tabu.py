"""Robust tabu search, after É. Taillard, Parallel Computing 17, 1991.

Each step makes the best swap of two rows' columns, even at a loss, unless it takes both
back to where they were a short while ago. With G the gradient at the permutation,
swapping the columns p and q of the rows r and s gains::

    G[r, q] + G[s, p] - G[r, p] - G[s, q] + sum of (a' X a) (b' Y b) / 2

over the factors X and Y of the `Objective`, where a = e_r - e_s and b = e_q - e_p. It
adds the sum of (X a)(b' Y) to G, so each gain is updated in constant time.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ...core.runtime.randomness import new_state
from ...core.typing import Floats, Ints
from ...kernels import methods as kernels
from .frank_wolfe import Objective
from .square import Square

# A search of n rows takes this many times n² steps.
STEPS = 100
# It weighs at most about this many swaps in all, unless that leaves fewer than n steps.
WORK = 30_000_000
# Swaps weighed in one call of the kernel, so that Ctrl-C is prompt.
WORK_PER_CALL = 10_000_000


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
        self._landscape = kernels.Landscape(Xt, Y, starts, stops, *twins)
        self._work = max(n * n * (1 + len(Y)) // 4, 1)  # of a step
        self._steps = min(STEPS * n * n, max(WORK // self._work, n))

    def __call__(
        self, start: Ints, rng: np.random.Generator, check: Callable[[], object]
    ) -> Ints:
        """Return the best permutation that it meets. No single swap improves that."""
        n, land = len(start), self._landscape
        walk = kernels.Walk(
            start.copy(),
            start.copy(),
            np.take(self._objective.gradient_at(start), start, axis=1),
            np.zeros((n, n)),
            -rng.integers(1, n * n + 2, size=(n, n)),
            np.zeros((2, n)),
            0.0,
            new_state(rng),
        )
        step, length = 0, WORK_PER_CALL // self._work + 1
        while step < self._steps:
            check()
            step = kernels.tabu_steps(land, walk, step, step + length, self._steps)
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
