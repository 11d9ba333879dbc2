"""Evidence from numbers and vectors: true pairs lie close."""

from collections.abc import Iterator

import numpy as np

from ....core.attributes import Vectors
from ....core.problem import Problem
from .metric import Space, sampled, standardised
from .source import Clue

# The share of the true pairs that are first taken to lie close.
FIRST_TRUST = 0.5
# Longer vectors are cut to their principal components, to bound the cost of a pair.
MOST_DIMENSIONS = 32


def sources(problem: Problem, doubt: float) -> Iterator[tuple[Clue, Space]]:
    """Yield a source for each node attribute that holds numbers."""
    for first, second in zip(problem.g1.node_attrs, problem.g2.node_attrs, strict=True):
        if isinstance(first, Vectors) and isinstance(second, Vectors):
            yield Clue("node_attrs", first.name), _space(first, second, doubt)


def _space(first: Vectors, second: Vectors, doubt: float) -> Space:
    """Put an attribute on a scale without heavy tails or too many dimensions."""
    whole = np.vstack([first.values, second.values])
    present = ~np.isnan(whole[:, 0])
    whole[~present] = 0
    if present.any():
        whole /= np.maximum(np.abs(whole).max(axis=0), np.finfo(float).tiny)
        whole -= np.median(sampled(whole[present]), axis=0)
        spread = np.abs(whole[present]).mean(axis=0)
        whole = np.arcsinh(whole / np.where(spread, spread, 1))
        whole = standardised(whole, sampled(whole[present]))
    if present.any() and whole.shape[1] > MOST_DIMENSIONS:
        known = sampled(whole[present])
        variances, axes = np.linalg.eigh(known.T @ known / len(known))
        scale = np.sqrt(variances[-MOST_DIMENSIONS:].mean()) or 1
        whole = whole @ axes[:, -MOST_DIMENSIONS:] / scale
    split = [len(first.values)]
    values = np.split(whole.astype(np.float32), split)
    return Space(values, np.split(present, split), FIRST_TRUST * doubt, False)
