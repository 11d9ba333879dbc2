"""What the baselines do with a dense similarity matrix."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...assignment.dense import typed_dense_matching
from ...core.alignment import Alignment
from ...core.numerics.features import degree_similarity, degrees
from ...core.problem import Problem
from ...core.sparse import entry_rows
from ...core.typing import Floats


def restart_matrix(problem: Problem) -> Floats:
    """Return the prior, or else the similarity of degrees, scaled to a sum of 1."""
    if problem.prior is None:
        first, second = (degrees(g.skeleton) for g in (problem.g1, problem.g2))
        H = degree_similarity(first[:, None], second)
    else:
        require_non_negative_prior(problem)
        H = problem.prior.toarray()
    return H / (H.sum() or 1)


def require_non_negative_prior(problem: Problem) -> None:
    """Raise if a score is negative, which a random walk cannot restart from."""
    if (prior := problem.prior) is not None:
        for i in np.flatnonzero(prior.data < 0)[:1]:
            u = problem.labels1.nodes[problem.order1[entry_rows(prior)[i]]]
            v = problem.labels2.nodes[problem.order2[prior.indices[i]]]
            raise ValueError(
                f"prior of {(u, v)!r} is {prior.data[i]}, but must be non-negative "
                "for this method"
            )


def fixed_point(
    spread: Callable[[Floats], Floats],
    H: Floats,
    alpha: float,
    max_iter: int,
    tol: float,
) -> tuple[Floats, dict[str, Any]]:
    """Iterate ``X = alpha * spread(X) + (1 - alpha) * H`` from H."""
    X = H
    for iteration in range(1, max_iter + 1):
        previous, X = X, alpha * spread(X) + (1 - alpha) * H
        if np.abs(X - previous).sum() <= tol * X.sum():
            return X, {"iterations": iteration, "converged": True}
    return X, {"iterations": max_iter, "converged": False}


def rounded(problem: Problem, X: Floats, **info: Any) -> Alignment:
    """Return the matching with the largest total of `X`, which it keeps in ``info``."""
    matching = typed_dense_matching(X, problem.g1.types, problem.g2.types)
    rows = np.flatnonzero(matching >= 0)
    return problem.alignment(
        matching,
        scores=X,
        objective=float(X[rows, matching[rows]].sum()),
        **info,
        soft=problem.in_input_order(X),
    )
