"""Names for the types that recur in signatures."""

import random
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Node: TypeAlias = Hashable
GraphLike: TypeAlias = Any
"""A NetworkX, igraph or graph-tool graph, a square array or a ``GraphTable``."""
Pairs: TypeAlias = Mapping[Any, Any] | Iterable[tuple[Any, Any]]
"""Pairs of nodes, the first of G1 and the second of G2."""
Prior: TypeAlias = Any
"""``{(u, v): score}``, or a dense or sparse array in node order."""
Names: TypeAlias = str | Iterable[Hashable]
"""One attribute name or several."""
Seed: TypeAlias = (
    int | random.Random | np.random.RandomState | np.random.Generator | None
)

Ints: TypeAlias = NDArray[np.int32]
Floats: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[np.float32]
Mask: TypeAlias = NDArray[np.bool_]
