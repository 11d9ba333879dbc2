"""Alternating projected gradient descent on the cost of BIG-ALIGN.

The cost is ``|P A Q - B|^2 + lambda * sum(P) + mu * sum(Q)``, with P and Q between 0
and 1. With Q fixed it reads ``|X M - T|^2 + penalty * sum(X)`` for X = P, M = A Q and
T = B, and transposed it reads the same for Q. So one step serves both. Lambda may
differ between the columns of P.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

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

    def cost(self, X: Floats) -> float:
        """Return the cost at `X`."""
        return float(np.square(X @ self.M - self.T).sum()) + self.penalties(X)

    def penalties(self, X: Floats) -> float:
        """Return the second term of the cost."""
        return float((self.penalty * X.sum(axis=0)).sum())

    def gradient(self, X: Floats) -> Floats:
        """Return the gradient at `X` (theorem 2)."""
        gradient = 2 * (X @ self.M - self.T) @ self.M.T
        gradient += self.penalty
        return gradient

    def exact_step(self, gradient: Floats) -> float:
        """Return the best step before projection (theorems 3 and 4)."""
        curvature = 2 * np.square(gradient @ self.M).sum()
        slope = np.einsum("ij,ij->", gradient, gradient)
        return float(slope / curvature) if curvature else 0.0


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
    P, Q = start
    mu = float(np.sum(penalty)) / max(np.size(penalty), 1) * Q.size / max(P.size, 1)
    steps = [CONSTANT_STEP, CONSTANT_STEP]
    history = [Half(A @ Q, B, penalty).cost(P) + mu * float(Q.sum())]
    for k in range(max_iter):
        search = rule
        if rule == "skip":
            search = "exact" if k < SKIP_AFTER or k % SKIP_PERIOD == 0 else "constant"
        cost = history[-1] - mu * Q.sum()
        half = Half(A @ Q, B, penalty)
        P, cost, steps[0] = _move(half, P, cost, steps[0], search, rng)
        on_P = half.penalties(P)
        cost += mu * Q.sum() - on_P
        Qt, cost, steps[1] = _move(
            Half((P @ A).T, B.T, mu), Q.T, cost, steps[1], search, rng
        )
        Q = Qt.T
        history.append(float(cost + on_P))
        tick()
        if history[-2] - history[-1] <= tol * history[-2]:
            return Descent(P, Q, history, True)
    return Descent(P, Q, history, False)


def _move(
    half: Half,
    X: Floats,
    cost: float,
    step: float,
    search: str,
    rng: np.random.Generator,
) -> tuple[Floats, float, float]:
    """Take one step from `X`, and return the new matrix, its cost and the step."""
    gradient = half.gradient(X)
    # Entries that the projection holds in place would make the exact step too short.
    gradient *= np.where(gradient > 0, X > 0, X < 1)

    def projected(step: float) -> Floats:
        moved = gradient * -step
        moved += X
        return np.clip(moved, 0, 1, out=moved)

    if search == "exact":
        step = half.exact_step(gradient)
    elif search == "points":
        points = 10 ** rng.uniform(*POINT_EXPONENTS, POINTS)
        step = min(points, key=lambda point: half.cost(projected(point)))
    for _ in range(HALVINGS):  # a step that is best before projection may not be after
        moved = projected(step)
        if (lower := half.cost(moved)) <= cost:
            return moved, lower, step
        step /= 2
    return X, cost, step
