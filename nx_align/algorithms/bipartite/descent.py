"""Alternating projected gradient descent on the cost of BIG-ALIGN.

The cost is ``|P A Q - B|^2 + lambda * sum(P) + mu * sum(Q)``, with P and Q between 0
and 1. With Q fixed it reads ``|X M - T|^2 + penalty * sum(X)`` for X = P, M = A Q and
T = B, and transposed it reads the same for Q. So one step serves both. Lambda may
differ between the columns of P.

The penalty soon holds most entries at 0. So a step is taken on the others alone, and
the gradient is its only dense product.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ...core.sparse import fastest, from_rows, is_faster_dense
from ...core.typing import Floats

# The paper's settings: "constant" takes this step, and "skip" searches in each of the
# first iterations and then now and again.
CONSTANT_STEP = 1e-4
SKIP_AFTER = 100
SKIP_PERIOD = 500
# The line search "points" tries this many step lengths.
POINTS = 8
# They are drawn between these powers of ten.
POINT_EXPONENTS = (-8, 0)
# A step that would raise the cost is halved at most so often.
HALVINGS = 20


@dataclass(frozen=True, eq=False)
class Half:
    """The cost as a function of one matrix: ``|X M - T|^2 + penalty * sum(X)``."""

    M: Floats
    T: Floats
    penalty: float | Floats

    def residual(self, X: Any) -> Floats:
        """Return ``X M - T`` for a dense or sparse `X`."""
        return X @ self.M - self.T

    def gradient(self, residual: Floats) -> Floats:
        """Return the gradient where there is this `residual` (theorem 2)."""
        gradient = 2 * residual @ self.M.T
        gradient += self.penalty
        return gradient

    def exact_step(self, gradient: Any) -> float:
        """Return the best step before projection (theorems 3 and 4)."""
        curvature = 2 * _squares(gradient @ self.M)
        slope = _squares(gradient.data if sp.issparse(gradient) else gradient)
        return slope / curvature if curvature else 0.0


class _Point(NamedTuple):
    """One matrix in the form for products, with the two terms of its cost."""

    X: Any
    residual: Floats
    penalties: float

    @property
    def cost(self) -> float:
        return _squares(self.residual) + self.penalties


class Descent(NamedTuple):
    """The last iterates, and the cost at the start and after each iteration."""

    P: Floats
    Q: Floats
    history: list[float]
    converged: bool


def descend(
    A: Floats,
    B: Floats,
    start: tuple[Floats, Floats],
    penalty: float | Floats,
    rule: str,
    max_iter: int,
    tol: float,
    rng: np.random.Generator,
    tick: Callable[[], object],
) -> Descent:
    """Minimise the cost from `start`, calling `tick` after each iteration."""
    P, Qt = start[0].copy(), start[1].T.copy()
    mu = float(np.sum(penalty)) / max(np.size(penalty), 1) * Qt.size / max(P.size, 1)
    steps, edges = [CONSTANT_STEP, CONSTANT_STEP], fastest(sp.csr_array(A))
    residual = P @ (edges @ Qt.T) - B
    of_P = _Point(P, residual, float(np.sum(penalty * P.sum(axis=0))))
    of_Q = _Point(Qt, residual.T, mu * float(Qt.sum()))
    history = [of_P.cost + of_Q.penalties]
    for k in range(max_iter):
        search = rule
        if rule == "skip":
            search = "exact" if k < SKIP_AFTER or k % SKIP_PERIOD == 0 else "constant"
        half = Half(_dense(edges @ of_Q.X.T), B, penalty)
        at = of_P._replace(residual=of_Q.residual.T)
        of_P, steps[0] = _move(half, P, at, steps[0], search, rng)
        half = Half(_dense(edges.T @ of_P.X.T), B.T, mu)
        at = of_Q._replace(residual=of_P.residual.T)
        of_Q, steps[1] = _move(half, Qt, at, steps[1], search, rng)
        history.append(of_Q.cost + of_P.penalties)
        tick()
        if history[-2] - history[-1] <= tol * history[-2]:
            return Descent(P, Qt.T, history, True)
    return Descent(P, Qt.T, history, False)


def _move(
    half: Half,
    X: Floats,
    at: _Point,
    step: float,
    search: str,
    rng: np.random.Generator,
) -> tuple[_Point, float]:
    """Take one step, which overwrites `X`; return the new point and the step."""
    gradient = half.gradient(at.residual)
    cells = np.flatnonzero((gradient < 0) | (X > 0))
    values, slopes = X.take(cells), gradient.take(cells)
    # Entries that the projection holds in place would make the exact step too short.
    slopes *= (slopes > 0) | (values < 1)
    columns = cells % max(X.shape[1], 1)
    prices = np.broadcast_to(half.penalty, X.shape[1])[columns]

    def matrix(entries: Floats) -> Any:
        if is_faster_dense(len(cells), X.shape):
            whole = np.zeros(X.shape)
            whole.put(cells, entries)
            return whole
        indptr = cells.searchsorted(X.shape[1] * np.arange(len(X) + 1))
        return from_rows(entries, columns, indptr, X.shape[1])

    def projected(step: float) -> Floats:
        return (values - step * slopes).clip(0, 1)

    def point(entries: Floats) -> _Point:
        moved = matrix(entries)
        return _Point(moved, half.residual(moved), float((prices * entries).sum()))

    if search == "exact":
        step = half.exact_step(matrix(slopes))
    elif search == "points":
        lengths = 10 ** rng.uniform(*POINT_EXPONENTS, POINTS)
        step = min(lengths, key=lambda length: point(projected(length)).cost)
    for _ in range(HALVINGS):  # a step that is best before projection may not be after
        if (reached := point(entries := projected(step))).cost <= at.cost:
            X.put(cells, entries)
            return reached, step
        step /= 2
    return at, step


def _squares(values: Floats) -> float:
    return float(np.square(values).sum())


def _dense(matrix: Any) -> Floats:
    return np.ascontiguousarray(matrix.toarray() if sp.issparse(matrix) else matrix)
