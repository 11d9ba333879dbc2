"""The two graphs side by side, with partners in the same place."""

from typing import Any

import numpy as np

from ...core.typing import Floats
from ..aligned import Aligned
from .style import COLOURS, CONFIDENCE, DASHES, LITERAL, OWN, panels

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
# The line from a node to a distant label is green, like no edge.
LEADER = "#009E73"
# A label goes this many points beyond its node's rim, in the first direction that is
# free.
GAPS = 1.5, 9.0, 18.0, 30.0
DIRECTIONS = np.array(
    [(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)]
)


def draw_graphs(
    both: Aligned, axes: list[Any], places: Floats, centres: list[int]
) -> None:
    """Draw the edges and the nodes, with boxes around the `centres`."""
    area = _area(both)
    for side, (ax, shift) in enumerate(panels(axes)):
        here, slots = places + np.array([shift, 0]), both.slots[side]
        for kind, width in ("kept", 0.8), (OWN[side], 1.6):
            _draw_edges(ax, both, here, kind, width)
        style = {"edgecolors": "black", "linewidths": min(0.6, area / 25), "zorder": 3}
        if boxed := np.intersect1d(centres, slots).astype(int).tolist():
            ax.scatter(
                *here[boxed].T, 2.4 * area, marker="s", facecolors="none", **style
            )
        paired = both.nodes[1 - side][slots] >= 0
        ax.scatter(*here[slots[~paired]].T, area, facecolors="white", **style)
        shades = np.nan_to_num(both.confidence[slots[paired]], nan=1)
        ax.scatter(*here[slots[paired]].T, area, shades, **CONFIDENCE, **style)
        ax.text(shift + 0.5, 1.1, both.labels[side].graph, ha="center", size="large")
        ax.set(xlim=(-0.1, shift + 1.1), ylim=(-0.08, 1.16))
        ax.set_axis_off()


def draw_labels(
    both: Aligned, axes: list[Any], places: Floats, texts: list[list[str | None]]
) -> int:
    """Put each label where it covers no node and no other; count those that cannot be.

    Call it last, since it measures the figure as it is laid out.
    """
    figure, left_out = axes[0].figure, 0
    figure.draw_without_rendering()
    pixels, radius = figure.dpi / 72, np.sqrt(_area(both)) / 2
    degrees = np.bincount(np.vstack(both.edges).ravel(), minlength=both.size)
    views = [(ax, places + np.array([shift, 0])) for ax, shift in panels(axes)]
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
                    *np.c_[here[slot], end], color=LEADER, linewidth=0.7, zorder=2.5
                )
    return left_out


def edge_stride(both: Aligned) -> int:
    """Return the number of edges for which one is drawn."""
    return sum(map(len, both.edges)) // MOST_EDGES + 1


def _area(both: Aligned) -> float:
    return float(np.clip(4000 / max(both.size, 1), 2, 150))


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
    ax.scatter(*places[edges[loop, 0]].T, s=4 * _area(both), facecolors="none", **style)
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
