"""The two graphs side by side, with partners in the same place or joined by lines."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.typing import Floats, Mask
from ..aligned import Aligned
from .style import (
    COLOURS,
    CONFIDENCE,
    DASHES,
    LITERAL,
    MARKERS,
    OWN,
    UNRATED,
    VERDICTS,
    panels,
)

# Above this many edges, lines are thinner, solid and without arrowheads.
MANY_EDGES = 3_000
# Above this many an even sample is drawn, since more would only cover each other.
MOST_EDGES = 20_000
# An arrowhead's place along its edge.
ARROW_AT = 0.7
# At most this many labels are tried in a panel, those of the highest degrees first.
MOST_LABELS = 150
# They stay within these corners, around the unit square of their graph.
FRAME = (-0.1, -0.08), (1.07, 1.09)
FONT_SIZE = 8
# Nodes have their full size in an Axes of this many inches.
FULL_HEIGHT = 4
# The line from a node to a distant label is black, and one to its partner amber.
LEADER, LINK = "black", "#E69F00"
# A label goes this many points beyond its node's rim, in the first direction that is
# free.
GAPS = 1.5, 9.0, 18.0, 30.0
DIRECTIONS = np.array(
    [(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)]
)


def draw_graphs(
    both: Aligned,
    axes: list[Any],
    places: list[Floats],
    centres: list[int],
    verdicts: Mapping[str, Mask],
    thin: bool,
) -> None:
    """Draw each graph at its `places`, with boxes around the `centres`.

    Edges are `thin` where links between the graphs must stand out.
    """
    area, is_rated = _area(both, axes[0]), ~np.isnan(both.confidence)
    paired = (both.nodes[0] >= 0) & (both.nodes[1] >= 0)
    unjudged = paired & ~np.any([np.zeros_like(paired), *verdicts.values()], axis=0)
    for side, (ax, shift) in enumerate(panels(axes)):
        here, slots = places[side] + np.array([shift, 0]), both.slots[side]
        for kind, width in ("kept", 0.8), (OWN[side], 1.6):
            _draw_edges(ax, both, here, kind, 0.5 if thin else width)
        rim = min(0.6, area / 25)
        style = {"edgecolors": "black", "linewidths": rim, "zorder": 3}
        if boxed := np.intersect1d(centres, slots).astype(int).tolist():
            ax.scatter(
                *here[boxed].T, 2.4 * area, marker="s", facecolors="none", **style
            )
        ax.scatter(*here[slots[~paired[slots]]].T, area, facecolors="white", **style)
        # The inside shows the confidence, if there is one, and the rim the verdict.
        for kind, among in ("", unjudged), *verdicts.items():
            look = style | {"marker": MARKERS.get(kind), "label": f"_{kind}"}
            if kind:
                look |= {"edgecolors": VERDICTS[kind], "linewidths": 2.5 * rim}
            size, rated = area * (1.5 if kind == "wrong" else 1), among & is_rated
            fill = VERDICTS.get(kind, UNRATED)
            ax.scatter(*here[among & ~rated].T, size, facecolors=fill, **look)
            ax.scatter(
                *here[rated].T, size, both.confidence[rated], **CONFIDENCE, **look
            )
        ax.text(shift + 0.5, 1.1, both.labels[side].graph, ha="center", size="large")
        ax.set(xlim=(-0.1, shift + 1.1), ylim=(-0.08, 1.22))
        ax.set_axis_off()


def draw_links(
    both: Aligned, axes: list[Any], places: list[Floats], verdicts: Mapping[str, Mask]
) -> None:
    """Draw a line from each node to its partner."""
    from matplotlib.patches import ConnectionPatch

    (left, _), (right, shift) = panels(axes)
    for slot in np.flatnonzero(both.matching >= 0):
        kind = next((k for k, slots in verdicts.items() if slots[slot]), "")
        ends = places[0][slot], places[1][slot] + (shift, 0)
        link = ConnectionPatch(
            *ends,
            left.transData,
            right.transData,
            color=VERDICTS.get(kind, LINK),
            linewidth=1.3 if kind == "wrong" else 1.0,
            alpha=0.9 if kind == "wrong" else 0.6,
            zorder=2.5,
            label="_link",
        )
        link.set_in_layout(False)
        right.add_artist(link)


def draw_labels(
    both: Aligned, axes: list[Any], places: list[Floats], texts: list[list[str | None]]
) -> int:
    """Put each label where it covers no node and no other; count those that cannot be.

    Call it last, since it measures the figure as it is laid out.
    """
    figure, left_out = axes[0].figure, 0
    figure.draw_without_rendering()
    pixels, radius = figure.dpi / 72, np.sqrt(_area(both, axes[0])) / 2
    degrees = np.bincount(np.vstack(both.edges).ravel(), minlength=both.size)
    views = [
        (ax, own + np.array([shift, 0]))
        for (ax, shift), own in zip(panels(axes), places, strict=True)
    ]
    taken = np.vstack(
        [
            np.c_[
                (xy := ax.transData.transform(here[slots]) / pixels) - radius,
                xy + radius,
            ]
            for (ax, here), slots in zip(views, both.slots, strict=True)
        ]
    )
    for (ax, here), (_, shift), own in zip(views, panels(axes), texts, strict=True):
        frame = ax.transData.transform(np.add(FRAME, (shift, 0))).ravel() / pixels
        named = [k for k in np.argsort(-degrees, kind="stable") if own[k] is not None]
        left_out += len(named[MOST_LABELS:])
        for slot in named[:MOST_LABELS]:
            label = _label(ax, own[slot], here[slot])
            half = label.get_window_extent().size / pixels / 2 + 1
            spot = ax.transData.transform(here[slot]) / pixels
            free = _free_offset(spot, half, radius, taken, frame)
            if free is None:
                label.remove()
                left_out += 1
                continue
            offset, gap = free
            label.xyann = tuple(offset)
            taken = np.r_[taken, [np.r_[spot + offset - half, spot + offset + half]]]
            if gap > GAPS[0]:
                end = ax.transData.inverted().transform((spot + offset) * pixels)
                ax.plot(
                    *np.c_[here[slot], end], color=LEADER, linewidth=0.4, zorder=2.5
                )
    return left_out


def edge_stride(both: Aligned) -> int:
    """Return the number of edges for which one is drawn."""
    return sum(map(len, both.edges)) // MOST_EDGES + 1


def _area(both: Aligned, ax: Any) -> float:
    """Return that of a node, which is less in a crowded or a small picture."""
    inches = ax.get_window_extent().height / ax.figure.dpi
    return (
        float(np.clip(4000 / max(both.size, 1), 2, 150))
        * min(inches / FULL_HEIGHT, 1) ** 1.5
    )


def _draw_edges(
    ax: Any, both: Aligned, places: Floats, kind: str, width: float
) -> None:
    from matplotlib.collections import LineCollection

    edges, count = getattr(both.edges, kind), sum(map(len, both.edges))
    style: dict[str, Any] = {
        "color": COLOURS[kind],
        "linestyle": DASHES[kind],
        "linewidth": width,
    }
    if count > MANY_EDGES:  # one broken line is drawn faster than a collection
        edges = edges[:: edge_stride(both)]
        gaps = np.full((len(edges), 1, 2), np.nan)
        line = np.hstack([places[edges], gaps]).reshape(-1, 2)
        ax.plot(*line.T, color=COLOURS[kind], linewidth=0.25, alpha=0.6, zorder=1)
        return
    ax.add_collection(LineCollection(list(places[edges]), label=f"_{kind}", **style))
    loop = edges[:, 0] == edges[:, 1]
    ax.scatter(
        *places[edges[loop, 0]].T, s=4 * _area(both, ax), facecolors="none", **style
    )
    if both.directed and not loop.all():
        tails, heads = places[edges[~loop].T]
        steps = heads - tails
        ways = steps / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-9)
        head = {"headwidth": 5, "headlength": 7, "headaxislength": 7, "width": 0.014}
        size = {"units": "inches", "scale_units": "inches", "scale": 10, "angles": "xy"}
        ax.quiver(
            *(tails + ARROW_AT * steps).T,
            *ways.T,
            color=COLOURS[kind],
            pivot="mid",
            **head,
            **size,
        )


def _label(ax: Any, text: str | None, place: Floats) -> Any:
    paper = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5}
    label = ax.annotate(
        text,
        place,
        (0, 0),
        textcoords="offset points",
        ha="center",
        va="center",
        size=FONT_SIZE,
        bbox=paper,
        zorder=4,
        **LITERAL,
    )
    label.set_in_layout(False)  # or the figure would shift under the measured places
    return label


def _free_offset(
    spot: Floats, half: Floats, radius: float, taken: Floats, frame: Floats
) -> tuple[Floats, float] | None:
    """Return the nearest offset at which a box meets none `taken`, and its gap."""
    for gap in GAPS:
        reach = (radius + gap) / np.linalg.norm(DIRECTIONS, axis=1, keepdims=True)
        for offset in DIRECTIONS * (half + reach):
            low, high = spot + offset - half, spot + offset + half
            meets = (low < taken[:, 2:]) & (high > taken[:, :2])
            inside = (low >= frame[:2]).all() and (high <= frame[2:]).all()
            if inside and not meets.all(axis=1).any():
                return offset, gap
    return None
