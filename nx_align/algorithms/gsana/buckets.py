"""A quadtree over the nodes of both graphs, and which of its buckets touch.

Points are sorted along a Z-order curve, on which each bucket is one run.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ...core.sparse import with_values
from ...core.typing import Floats, Ints

# Bits of a coordinate. The last few are not position: they tell apart the nodes that
# share a point, such as the leaves of a hub, so that no bucket stays overfull.
DEPTH = 31
TIE_BITS = 12

_Codes = NDArray[np.int64]


class Buckets(NamedTuple):
    """For each graph, its nodes in bucket order and where each bucket starts."""

    orders: list[Ints]
    starts: list[Ints]
    touching: sp.csr_array  # includes each bucket itself
    squares: Floats  # each bucket's lower left corner and side

    @property
    def comparisons(self) -> Floats:
        """For each bucket, the pairs of its second graph's nodes with nearby ones."""
        return self.touching @ np.diff(self.starts[0]) * np.diff(self.starts[1])


def bucketed(points: list[Floats], ties: list[Floats], size: int) -> Buckets:
    """Split the plane until no bucket holds more than `size` nodes.

    `ties` are further coordinates in [0, 1), which count only among equal `points`.
    """
    whole = np.vstack(points)
    extent = np.abs(whole).max(initial=1)
    coarse = ((whole / extent + 1) / 2 * (2 ** (DEPTH - TIE_BITS) - 1)).astype(np.int64)
    x, y = (coarse << TIE_BITS | (np.vstack(ties) * 2**TIE_BITS).astype(np.int64)).T
    codes = np.split(_interleave(x, y), [len(points[0])])
    x, y, side = _leaves(np.sort(np.concatenate(codes)), size)
    firsts = _interleave(x, y)

    # A bucket finds the neighbours of its size or more; smaller ones find it.
    dx, dy = np.indices((3, 3)).reshape(2, -1, 1) - 1
    px, py = x + dx * side, y + dy * side
    inside = (np.minimum(px, py) >= 0) & (np.maximum(px, py) < 2**DEPTH)
    a = inside.nonzero()[1]
    b = np.searchsorted(firsts, _interleave(px[inside], py[inside]), "right") - 1
    a, b = np.array([a, b])[:, side[b] >= side[a]]
    touching = sp.csr_array(
        (np.ones(2 * len(a)), (np.r_[a, b], np.r_[b, a])), (len(x),) * 2
    )

    orders: list[Ints] = [np.argsort(c, kind="stable").astype(np.int32) for c in codes]
    starts = [
        np.r_[np.searchsorted(c[order], firsts), len(c)].astype(np.int32)
        for c, order in zip(codes, orders, strict=True)
    ]
    unit = 2 * extent / (2**DEPTH - 2**TIE_BITS)
    squares = unit * np.c_[x, y, side] - [extent, extent, 0]
    touching = with_values(touching, np.ones(touching.nnz))
    return Buckets(orders, starts, touching, squares)


def _leaves(codes: _Codes, size: int) -> tuple[_Codes, _Codes, _Codes]:
    """Return the corner and the side of every leaf, along the curve."""
    x = y = np.zeros(1, np.int64)
    leaves, side = [], 2**DEPTH
    while len(x):
        first = _interleave(x, y)
        full = (
            np.searchsorted(codes, first + side**2) - np.searchsorted(codes, first)
            > size
        )
        full &= side > 1
        leaves.append(np.c_[x, y, np.full(len(x), side)][~full])
        side //= 2
        x = (x[full, None] + side * np.array([0, 1, 0, 1])).ravel()
        y = (y[full, None] + side * np.array([0, 0, 1, 1])).ravel()
    x, y, sides = np.vstack(leaves).T
    order = np.argsort(_interleave(x, y))
    return x[order], y[order], sides[order]


def _interleave(x: _Codes, y: _Codes) -> _Codes:
    def spread(bits: _Codes) -> _Codes:
        for width in (16, 8, 4, 2, 1):
            bits = (bits | bits << width) & (2**64 - 1) // (2**width + 1)
        return bits

    return spread(x) | spread(y) << 1
