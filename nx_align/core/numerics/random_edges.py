"""Random edges for the generators, in time linear in their number.

If each node has one of two `sides`, the edges run between those.
"""

import numpy as np
from numpy.typing import NDArray

from ..typing import Mask

__all__ = ["Edges", "absent_edges", "attaching_edges"]

Edges = NDArray[np.int64]


def attaching_edges(
    degrees: Edges,
    old: int,
    directed: bool,
    rng: np.random.Generator,
    sides: Mask | None,
) -> Edges:
    """Join new nodes ``old, old + 1, ...`` to as many of the `old` as their degree."""
    pools = [np.arange(old)] * len(degrees)
    if sides is not None:
        across = np.flatnonzero(sides[:old]), np.flatnonzero(~sides[:old])
        pools = [across[side] for side in sides[old:].tolist()]
    degrees = np.minimum(degrees, np.array(list(map(len, pools)), np.int64))
    new = np.repeat(old + np.arange(len(degrees)), degrees)
    others = [
        rng.choice(pool, degree, replace=False)
        for pool, degree in zip(pools, degrees, strict=True)
        if degree
    ]
    ends = np.column_stack([new, np.concatenate([new[:0], *others])])
    return rng.permuted(ends, axis=1) if directed else ends


def absent_edges(
    n: int,
    count: int,
    present: Edges,
    directed: bool,
    rng: np.random.Generator,
    sides: Mask | None = None,
) -> Edges:
    """Draw `count` distinct edges that are neither loops nor `present`."""

    def codes(ends: Edges) -> Edges:
        ends = ends[ends[:, 0] != ends[:, 1]]
        return (ends if directed else np.sort(ends, axis=1)) @ np.array([n, 1])

    def drawn(size: int) -> Edges:
        if sides is None:
            return rng.integers(n, size=(size, 2))
        ends = np.column_stack([rng.choice(pool, size) for pool in pools])
        return rng.permuted(ends, axis=1)

    taken, pools, slots = np.unique(codes(present)), [np.arange(n)] * 2, n * (n - 1)
    if sides is not None:
        pools = [np.flatnonzero(sides), np.flatnonzero(~sides)]
        slots = 2 * len(pools[0]) * len(pools[1])
    slots //= 1 if directed else 2
    if count > slots - len(taken):
        raise ValueError(
            f"cannot add {count} edges: only {slots - len(taken)} are absent"
        )
    if 2 * (count + len(taken)) > slots:  # dense, so drawing would mostly collide
        every = np.dstack(np.meshgrid(*pools)).reshape(-1, 2)
        found = np.setdiff1d(codes(np.vstack([every, every[:, ::-1]])), taken)
    else:
        found = taken[:0]
        while len(found) < count:
            new = codes(drawn(2 * (count - len(found))))
            found = np.union1d(found, np.setdiff1d(new, taken))
    return np.column_stack(np.divmod(rng.permutation(found)[:count], max(n, 1)))
