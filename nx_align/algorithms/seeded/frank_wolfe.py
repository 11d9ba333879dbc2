"""Frank-Wolfe on doubly stochastic matrices.

With the seeds' part of the adjacency matrices folded into a linear term L, and A and B
the parts among free nodes, the function to maximise and its gradient are::

    f(P) = <L, P> + trace(A' P B P')
    grad f(P) = L + H(P),  where  H(P) = A P B' + A' P B

H is linear, so a step towards a permutation Q needs only the sparse H(Q).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from ...core.sparse import entry_rows, fastest, with_values
from ...core.typing import Floats, Ints
from ...kernels import methods as kernels
from .square import Square


@dataclass(frozen=True, eq=False)
class Objective:
    """The linear term, and the pairs (X, Y) for which H(P) is the sum of X P Y."""

    linear: Floats
    factors: list[tuple[Any, Any]]

    @classmethod
    def of(cls, square: Square, layers: list[tuple[Any, Any]], sign: int) -> Self:
        """Sum the overlap of the `layers`, times `sign`, and add the prior."""
        problem, n = square.problem, len(square)
        linear = (
            np.zeros((n, n)) if problem.prior is None else square.gather(problem.prior)
        )
        factors = []
        for layer in layers:
            A, B = square.cut(sign * fastest(layer[0]), fastest(layer[1]))
            _add(linear, A.to_seeds @ B.to_seeds.T + A.from_seeds.T @ B.from_seeds, 1)
            if problem.directed:
                factors += [(A.free, B.free.T), (A.free.T, B.free)]
            else:
                factors.append((2 * A.free, B.free))
        return cls(linear, [(fastest(X), fastest(Y)) for X, Y in factors])

    def bend(self, P: Floats) -> Floats:
        """Return H(P)."""
        return sum((X @ P @ Y for X, Y in self.factors), np.zeros(P.shape))

    def bend_at(self, permutation: Ints) -> list[Any]:
        """Return the terms of H(Q), where Q's row i has its 1 at ``permutation[i]``."""
        return [X @ Y[permutation] for X, Y in self.factors]

    def gradient_at(self, permutation: Ints) -> Floats:
        """Return L + H(Q)."""
        gradient = self.linear.copy()
        for term in self.bend_at(permutation):
            _add(gradient, term, 1)
        return gradient


class Descent(NamedTuple):
    """The last iterate, and how it was reached."""

    P: Floats
    iterations: int
    converged: bool


def frank_wolfe(
    objective: Objective,
    square: Square,
    P: Floats,
    max_iter: int,
    tol: float,
    tick: Callable[[], object],
) -> Descent:
    """Climb from `P`, which is overwritten, calling `tick` after each step."""
    n, L = len(P), objective.linear
    rows, prices = np.arange(n), np.zeros(n)
    gradient = L + objective.bend(P)
    # The inner products <L, P>, <H(P), P> and <P, P> are carried along with P.
    linear_P, PP = inner(L, P), inner(P, P)
    HPP = inner(gradient, P) - linear_P
    for iteration in range(1, max_iter + 1):
        Q = square.assign(gradient, prices)

        # Along D = Q - P, f gains slope * step + curvature * step ** 2.
        bent = objective.bend_at(Q)
        at_Q, linear_Q = gradient[rows, Q].sum(), L[rows, Q].sum()
        HPQ, HQQ = at_Q - linear_Q, sum(_along(term, Q) for term in bent)
        step = line_search(at_Q - linear_P - HPP, (HQQ - 2 * HPQ + HPP) / 2)
        PQ, stay = P[rows, Q].sum(), 1 - step
        moved = step**2 * (n - 2 * PQ + PP)

        linear_P = stay * linear_P + step * linear_Q
        HPP = stay**2 * HPP + 2 * stay * step * HPQ + step**2 * HQQ
        PP = stay**2 * PP + 2 * stay * step * PQ + step**2 * n
        P *= stay
        P[rows, Q] += step
        kernels.blend(gradient, L, step)
        for term in bent:
            _add(gradient, term, step)
        tick()
        if moved <= n * tol**2:
            return Descent(P, iteration, True)
    return Descent(P, max_iter, False)


def line_search(slope: float, curvature: float) -> float:
    """Return the step in [0, 1] that maximises ``slope * t + curvature * t ** 2``."""
    if curvature < 0:
        return min(max(-slope / (2 * curvature), 0.0), 1.0)
    return 1.0 if slope + curvature > 0 else 0.0


def _along(term: Any, Q: Ints) -> float:
    """Return <term, Q>, without sorting a sparse product's entries."""
    if sp.issparse(term):
        return term.data[term.indices == Q[entry_rows(term)]].sum()
    return term[np.arange(len(Q)), Q].sum()


def inner(first: Floats, second: Floats) -> float:
    """Return the sum of the entries' products."""
    return float(np.einsum("ij,ij->", first, second))


def _add(total: Floats, term: Any, factor: float) -> None:
    if sp.issparse(term):
        rows = term.tocsr()
        rows = with_values(rows, rows.data)
        kernels.add_entries(total, rows.indptr, rows.indices, rows.data, factor)
    else:
        total += factor * term
