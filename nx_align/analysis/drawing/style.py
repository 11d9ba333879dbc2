"""What both views share: colours, plain text, the legend and the scale."""

import textwrap
from collections.abc import Mapping
from typing import Any

from ...core.typing import Mask
from ..aligned import Edges

# Grey, and Okabe and Ito's vermilion and blue. Lines differ in dashes as well.
COLOURS = {"kept": "#9A9A9A", "lost": "#D55E00", "gained": "#0072B2"}
DASHES: dict[str, Any] = {"kept": "solid", "lost": (0, (4, 2)), "gained": (0, (1, 1))}
CONFIDENCE: dict[str, Any] = {"cmap": "cividis_r", "vmin": 0, "vmax": 1}
# A pair without a confidence, and Okabe and Ito's green and purple for the truth.
UNRATED = "#B8B8B8"
VERDICTS = {"right": "#009E73", "wrong": "#CC3399"}
MARKERS = {"right": "o", "wrong": "X"}
# The edges that only one graph has, by its side.
OWN = "lost", "gained"
# Matplotlib would read what stands between two dollar signs as mathematics.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
# On a shared Axes, the second panel starts here; the first is the unit square.
SECOND_PANEL = 1.15
# Small print has this size, and its letters about this share of it as their width.
SMALL_PRINT = 8
LETTER_WIDTH = 0.6


def panels(axes: list[Any]) -> list[tuple[Any, float]]:
    """Return for each graph its Axes, and how far to the right it is drawn."""
    return [(axes[0], 0.0), (axes[-1], SECOND_PANEL * (len(axes) == 1))]


def add_legend(
    axes: list[Any], edges: Edges, verdicts: Mapping[str, Mask], dashed: bool
) -> Any:
    """Count each kind of edge, and right and wrong pairs, below the picture."""
    from matplotlib.lines import Line2D

    handles = [
        Line2D(
            [],
            [],
            color=COLOURS[kind],
            linestyle=DASHES[kind] if dashed else "solid",
            linewidth=2.5,
            label=f"{len(each):,} {kind}",
        )
        for kind, each in edges._asdict().items()
    ]
    for kind, slots in verdicts.items():
        mark = Line2D([], [], marker=MARKERS[kind], color=VERDICTS[kind], linestyle="")
        mark.set_label(f"{slots.sum():,} {kind}")
        handles.append(mark)
    # A handle and the space around it are as wide as about six letters.
    letters = 6 + max(len(str(handle.get_label())) for handle in handles)
    return axes[0].legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=max(_letters_across(axes[0]) // letters, 1),
        frameon=False,
        fontsize=SMALL_PRINT,
        columnspacing=1,
    )


def add_scale(axes: list[Any]) -> None:
    """Show which colour is which confidence."""
    from matplotlib.cm import ScalarMappable

    scale = ScalarMappable(cmap=CONFIDENCE["cmap"])
    scale.set_clim(CONFIDENCE["vmin"], CONFIDENCE["vmax"])
    axes[-1].figure.colorbar(scale, ax=axes[-1], label="confidence", shrink=0.6)


def add_remark(ax: Any, legend: Any) -> Any:
    """Make room below the legend for small print, on what the picture leaves out."""
    return ax.annotate(
        " ",
        (0.5, 0),
        (0, -1),
        legend,
        "offset points",
        ha="center",
        va="top",
        size=SMALL_PRINT,
        color="dimgrey",
        **LITERAL,
    )


def wrapped(ax: Any, remarks: list[str]) -> str:
    """Return the text in lines that are no wider than the Axes."""
    return textwrap.fill(" ".join(remarks), max(_letters_across(ax), 1)) or " "


def _letters_across(ax: Any) -> int:
    points = ax.get_window_extent().width * 72 / ax.figure.dpi
    return int(points / (LETTER_WIDTH * SMALL_PRINT))
