"""The two adjacency matrices side by side, with partners in the same row."""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.stats import rankdata

from ...core.typing import Floats, Ints, Mask
from ..aligned import Aligned
from .layout import matrix_order
from .style import COLOURS, CONFIDENCE, LITERAL, OWN, VERDICTS, panels

# Larger matrices share a pixel among several cells.
MOST_PIXELS = 350
# There an edge that only one graph has counts this many times, or it would drown.
EMPHASIS = 4
# The faintest cell that has an edge has this share of the full colour.
FAINTEST = 0.2
# Kept edges are darker than in a drawing, so that their weights can be told apart.
KEPT = "#505050"
# Up to this many rows can be named.
MOST_NAMED = 60


def draw_matrices(
    both: Aligned,
    axes: list[Any],
    weight: Hashable,
    texts: list[list[str | None]] | None,
    verdicts: Mapping[str, Mask],
) -> None:
    """Draw each matrix and `texts`, and above it the confidence and verdicts."""
    n, strengths = both.size, [_strengths(both, side, weight) for side in (0, 1)]
    order = matrix_order(
        both,
        _matrix(*both.ends(0), strengths[0], n)
        + _matrix(*both.ends(1), strengths[1], n),
    )
    pixels = max(min(n, MOST_PIXELS), 1)
    pixel = np.argsort(order) * pixels // max(n, 1)
    known = ~np.isnan(both.confidence)
    sums, counts = (
        np.bincount(pixel[known], w, pixels) for w in (both.confidence[known], None)
    )
    strip = np.ma.masked_where(counts == 0, sums / np.maximum(counts, 1))[None]

    for side, (ax, shift) in enumerate(panels(axes)):
        shift *= 1 + 0.15 * bool(texts)  # room for the second matrix's names
        span = shift, shift + 1
        image = _image(both, side, strengths[side], pixel, pixels)
        ax.imshow(
            image,
            extent=(*span, 0, 1),
            interpolation="nearest" if pixels < 120 else None,
        )
        ax.plot(np.array([0, 1, 1, 0, 0]) + shift, [0, 0, 1, 1, 0], "k", linewidth=0.5)
        if known.any():
            ax.pcolormesh(
                np.linspace(*span, pixels + 1), [1.015, 1.045], strip, **CONFIDENCE
            )
        for kind, slots in verdicts.items():  # wrong comes last, so it always shows
            left = shift + np.unique(pixel[slots]) / pixels
            bars = np.c_[left, np.full(len(left), 1 / pixels)]
            ax.broken_barh(bars, (1.055, 0.02), facecolors=VERDICTS[kind])
        for row, slot in enumerate(order if texts else ()):
            if text := texts and texts[side][slot]:
                style = {"ha": "right", "va": "center", "size": min(8, 250 / n)}
                ax.text(shift - 0.01, 1 - (row + 0.5) / n, text, **style, **LITERAL)
        ax.text(shift + 0.5, 1.1, both.labels[side].graph, ha="center", size="large")
        ax.set(xlim=(-0.02, shift + 1.02), ylim=(-0.02, 1.2))
        ax.set_axis_off()


def _strengths(both: Aligned, side: int, weight: Hashable) -> Floats:
    """Return the rank of each edge's weight, up to 1; all are 1 without numbers."""
    table = both.tables[side]
    with suppress(KeyError, TypeError, ValueError):
        weights = np.nan_to_num(np.array(table.edge_data[weight], np.float64), nan=1)
        if weights.ndim == 1 and len(weights):
            return rankdata(weights, "max") / len(weights)
    return np.ones(len(table.sources))


def _matrix(rows: Ints, columns: Ints, values: Floats, n: int) -> sp.csr_array:
    return sp.csr_array((values, (rows, columns)), (n, n))


def _image(
    both: Aligned, side: int, strengths: Floats, pixel: Ints, pixels: int
) -> Floats:
    """Colour each pixel by the kinds of its edges, and darker the more they weigh."""
    from matplotlib.colors import to_rgb

    kept = np.isin(both.codes(side), both.codes(1 - side))
    rows, columns = (pixel[ends] for ends in both.ends(side))
    ink = np.array(
        [
            _matrix(rows[m], columns[m], strengths[m], pixels).toarray()
            for m in (kept, ~kept)
        ]
    )
    if not both.directed:
        ink += ink.transpose(0, 2, 1) * (1 - np.eye(pixels))
    ink[1] *= EMPHASIS if pixels < both.size else 1
    total = ink.sum(axis=0)
    if not total.any():
        return np.ones((pixels, pixels, 3))
    depth = np.minimum(total / np.quantile(total[total > 0], 0.9), 1)
    depth = (FAINTEST + (1 - FAINTEST) * depth) / np.where(total > 0, total, np.inf)
    tints = 1 - np.array([to_rgb(KEPT), to_rgb(COLOURS[OWN[side]])])
    return np.clip(1 - np.einsum("kij,kc->ijc", ink * depth, tints), 0, 1)
