"""Take weights out of their units, so that no sum or product leaves the floats.

The factors are powers of two, which change no digit.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from ..graph import Graph, with_values
from ..problem import Problem
from ..typing import Floats

__all__ = ["exponent", "mean_magnitude", "scaled", "without_units"]


def exponent(values: Floats) -> int:
    """Return the power of two that the largest magnitude just reaches; 0 for none."""
    return int(np.frexp(np.abs(values).max(initial=0) or 1)[1]) - 1


def scaled(values: Any, power: int) -> Any:
    """Return numbers, or a sparse matrix, times ``2 ** power``: perhaps infinite."""
    if sp.issparse(values):
        return with_values(values, scaled(values.data, power))
    with np.errstate(over="ignore", under="ignore"):
        return np.ldexp(values, power)


def mean_magnitude(values: Floats) -> float:
    """Return the mean of the absolute values, or 1 if none is above 0."""
    power = exponent(values)
    total = np.abs(scaled(values, -power)).sum()
    return float(scaled(total / len(values), power)) if total else 1.0


def without_units(problem: Problem) -> tuple[Problem, int]:
    """Return a problem whose overlap and prior are in units of ``2 ** power``."""
    first, second = (exponent(g.adjacency.data) for g in (problem.g1, problem.g2))
    power, prior = first + second, problem.prior
    if prior is not None:
        power = max(power, exponent(prior.data))
        prior = scaled(prior, -power)
    g1, g2 = _scaled(problem.g1, second - power), _scaled(problem.g2, -second)
    return replace(problem, g1=g1, g2=g2, prior=prior), power


def _scaled(graph: Graph, power: int) -> Graph:
    typed = None if graph.typed_weights is None else scaled(graph.typed_weights, power)
    return replace(graph, adjacency=scaled(graph.adjacency, power), typed_weights=typed)
