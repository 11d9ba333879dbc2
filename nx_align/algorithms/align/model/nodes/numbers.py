"""Evidence from numbers and vectors: true pairs lie close, under some affine map."""

from collections.abc import Iterator

import numpy as np

from .....core.attributes import Vectors, vector_keys
from .....core.fields import Field
from .....core.numerics.components import principal_components
from .....core.numerics.registration import apply, refitted
from .....core.numerics.units import magnitude
from .....core.problem import Problem
from .....core.typing import Floats, Singles
from . import frames
from .metric import Space, moments, sampled
from .source import BelievedPairs

# The share of the true pairs that are first taken to lie close.
FIRST_TRUST = 0.5
# Longer vectors are cut to their principal components, to bound the cost of a pair.
MOST_DIMENSIONS = 32


def close_numbers(problem: Problem) -> Iterator[tuple[Field, Space]]:
    """Yield a source for each node attribute that holds numbers."""
    for first, second in zip(problem.g1.node_attrs, problem.g2.node_attrs, strict=True):
        if not (isinstance(first, Vectors) and isinstance(second, Vectors)):
            continue
        if first.measured.any() and second.measured.any():
            yield Field("node_attrs", first.name), Numbers(first, second)


class Numbers(Space):
    """An attribute on a scale without heavy tails or too many dimensions.

    The first graph's values are taken as they are, until the believed pairs show a map
    that brings them clearly closer to the second's.
    """

    def __init__(self, first: Vectors, second: Vectors) -> None:
        whole = np.vstack([first.values, second.values])
        present = ~np.isnan(whole[:, 0])
        unit = magnitude(whole[present])
        origin = np.median(sampled(whole[present]) / unit, axis=0)
        whole = whole / unit - origin
        whole[~present] = 0
        self._plain = np.split(whole, [len(first.values)])
        d = whole.shape[1]
        self._map: Floats | None = (
            np.eye(d + 1, d) if d <= frames.MOST_DIMENSIONS else None
        )
        self._scale = _Scale(sampled(whole[present]))
        values = list(map(self._scale, self._plain))
        super().__init__(values, FIRST_TRUST, vector_keys(first, second))
        none: Floats = np.zeros((0, self.dimensions))
        self._examples = none
        if isinstance(first, frames.Overlaid):
            ours, theirs = (self._scale(x / unit - origin) for x in first.examples)
            self._examples = ours - theirs
            self.fit(none, np.zeros(0))

    def fit(self, errors: Floats, weights: Floats) -> None:
        """Count in the pairs that the points alone have shown."""
        ones = np.ones(len(self._examples))
        super().fit(np.vstack([errors, self._examples]), np.r_[weights, ones])

    def learn(self, pairs: BelievedPairs) -> None:
        """Fit the map, and then the metric."""
        known = self.present[0][pairs.rows] & self.present[1][pairs.columns]
        rows, columns, weights = pairs = BelievedPairs._make(x[known] for x in pairs)
        ours, theirs = self._plain
        if self._map is not None:
            better = refitted(self._map, ours[rows], theirs[columns], weights)
            if better is not self._map:
                self._map, self._examples = better, self._examples[:0]
                self.values = [self._scale(apply(better, ours)), self.values[1]]
        super().learn(pairs)


class _Scale:
    """A scale for values like those of a centred sample."""

    def __init__(self, sample: Floats) -> None:
        spreads = np.abs(sample).mean(axis=0)
        self._spreads = np.where(spreads, spreads, 1)
        sample = np.arcsinh(sample / self._spreads)
        self._mean, self._deviation = moments(sample)
        self._axes = None
        if sample.shape[1] > MOST_DIMENSIONS:
            sample = (sample - self._mean) / self._deviation
            variances, axes = principal_components(sample, MOST_DIMENSIONS)
            self._axes = axes / (np.sqrt(variances.mean()) or 1)

    def __call__(self, values: Floats) -> Singles:
        values = (np.arcsinh(values / self._spreads) - self._mean) / self._deviation
        return (values if self._axes is None else values @ self._axes).astype(
            np.float32
        )
