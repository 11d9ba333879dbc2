"""Names for the types that recur in signatures."""

import random
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Node: TypeAlias = Hashable
GraphLike: TypeAlias = Any
"""A NetworkX, igraph, graph-tool or rustworkx graph, an array or a ``GraphTable``."""
Pairs: TypeAlias = Mapping[Any, Any] | Iterable[tuple[Any, Any]]
"""Pairs of nodes, the first of G1 and the second of G2."""
Rows: TypeAlias = Iterable[Sequence[Any]]
"""Rows with a node of each of several graphs, or None."""
Prior: TypeAlias = Any
"""``{(u, v): score}``, or a dense or sparse array in node order."""
Names: TypeAlias = str | Iterable[Hashable] | Mapping[Any, Any]
"""One attribute name or several; a dict maps those of G1 to those of G2."""
Aliases: TypeAlias = dict[Hashable, Hashable]
"""Attributes of G1, each with its name in G2, or None for the same."""
Seed: TypeAlias = (
    int | random.Random | np.random.RandomState | np.random.Generator | None
)

# NumPy's stubs lose track of precision, so the names state it instead.
Ints: TypeAlias = NDArray[np.integer[Any]]
"""int32 wherever a kernel reads it."""
Floats: TypeAlias = NDArray[np.floating[Any]]
"""float64."""
Singles: TypeAlias = NDArray[np.floating[Any]]
"""float32."""
Mask: TypeAlias = NDArray[np.bool_]
Hashes: TypeAlias = NDArray[np.uint64]
"""Equal for equal things, and otherwise as good as random. Sums wrap around."""
