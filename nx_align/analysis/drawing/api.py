"""The public function."""

from collections.abc import Hashable, Mapping
from typing import Any, Literal

import numpy as np

from ...core.inputs.names import aliases_of, one_name, refuse_values, renamed
from ...core.runtime.limits import check_choice
from ...core.runtime.randomness import as_generator
from ...core.typing import GraphLike, Pairs, Seed
from ..aligned import Aligned, read_both
from . import scene
from .graph_view import draw_graphs, draw_labels, draw_links, edge_stride
from .layout import places, second_places
from .matrix_view import MOST_NAMED, draw_matrices
from .style import add_legend, add_remark, add_scale, wrapped

# A drawing is readable up to this many nodes.
MOST_DRAWN = 300
# It may have this many edges for each node, or `FEW_EDGES` in all.
SPARSE = 5
FEW_EDGES = 120
# Up to this many nodes are named unasked.
MOST_LABELLED = 35


def draw_alignment(
    G1: GraphLike,
    G2: GraphLike,
    alignment: Mapping[Any, Any],
    *,
    view: Literal["auto", "graph", "links", "matrix"] = "auto",
    truth: Pairs | None = None,
    around: Any = None,
    labels: Any = None,
    ax: Any = None,
    pos: Any = None,
    with_labels: bool | None = None,
    weight: Hashable | Mapping[Any, Any] = "weight",
    seed: Seed = 0,
) -> Any:
    """Show which edges an alignment keeps, and how sure it is of each node.

    An edge is *kept* if both graphs have it, *lost* if only `G1` does, and *gained* if
    only `G2` does. Nodes are shaded by confidence, or are grey if the method has none.
    Unmatched nodes are hollow.

    Parameters
    ----------
    G1, G2 : graph or array
        The graphs, or subgraphs of them. Pairs that lie outside are left out.
    alignment : mapping
        From nodes of `G1` to nodes of `G2`.
    view : {"auto", "graph", "links", "matrix"}
        "graph" has the two graphs side by side, with partners in the same place.
        "links" draws a line between partners instead. "matrix" has their adjacency
        matrices, with partners in the same row and unmatched nodes last. "auto" is
        "graph" for up to 300 nodes with about ten neighbours each, and else "matrix".
    truth : dict or iterable of pairs, optional
        The true pairs, or some. Right pairs are marked green, and wrong ones with a
        purple cross. In the "links" view, `G2` is laid out by it, so that right links
        are level.
    around : node or list of nodes, optional
        Draw only these and their neighbours, in either graph. A label that `G1` lacks
        is looked up in `G2`.
    labels : hashable, dict or list, optional
        The node attribute to name the nodes by, a text for some nodes, or one for each
        node of `G1` in order.
    ax : Axes or pair of Axes, optional
        Where to draw both graphs, or each; by default in a new figure.
    pos : dict, array or layout, optional
        Places for some nodes of `G1`, or for all in order, as in an igraph ``Layout``.
        Others are laid out near them. Those of `G1` never depend on `alignment`, so
        pictures of several results can be compared.
    with_labels : bool, optional
        Whether to name the nodes; by default if there are few, or with `labels` or
        `around`. Names that would overlap are left out, and the picture says how many.
    weight : hashable or None
        The edge attribute whose rank shades the "matrix" view.
    seed : int, random state or None
        The source of randomness for the layout.

    Returns
    -------
    Axes or pair of Axes
        What was drawn on.

    Raises
    ------
    ImportError
        If Matplotlib is not installed.
    networkx.NodeNotFound
        If `alignment` has no pair in these graphs, or `around` is in neither.
    """
    check_choice("view", view, ("auto", "graph", "links", "matrix"))
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError(
            "draw_alignment needs Matplotlib; install it with: pip install matplotlib"
        ) from error
    if ax is not None and np.size(ax) not in (1, 2):
        raise ValueError(f"ax must be one Axes or two, not {np.size(ax)}")
    refuse_values(G1, weight=weight)
    keys, aliases = scene.label_keys(labels, alignment), aliases_of(weight)
    weight = one_name("weight", weight)
    tables = read_both(G1, G2, keys, [weight, *aliases.values()])
    tables[1], pos = renamed(tables[1], {}, aliases), scene.coordinates(pos, tables[0])
    if listed := scene.is_listed(labels):
        labels = scene.by_node(labels, tables[0], "labels")
    scene.require_labels(tables, labels, keys)
    (both, outside), centres = scene.within(tables, alignment), list[int]()
    both.warn_if_foreign()
    if around is not None:
        both, centres = scene.neighbourhood(both, around)
    if view == "auto":
        view = "graph" if _is_drawable(both, bool(pos)) else "matrix"
    if with_labels is None:
        asked = labels is not None or around is not None
        with_labels = asked or both.size <= MOST_LABELLED
    texts = scene.texts(both, labels, listed) if with_labels else None
    true, verdicts = (None, {}) if truth is None else scene.true_partners(both, truth)
    rng = as_generator(seed)

    if ax is None:
        ax = plt.subplots(figsize=(11, 5.5), layout="constrained")[1]
    axes, remarks = list(np.ravel(ax)), list[str]()
    remarks += [f"{outside:,} pairs lie outside."] * bool(outside)
    if not np.isnan(both.confidence).all():
        add_scale(axes)
    legend = add_legend(axes, both.edges, verdicts, dashed=view != "matrix")
    remark = add_remark(axes[0], legend)
    if view == "matrix":
        named = texts if both.size <= MOST_NAMED else None
        draw_matrices(both, axes, weight, named, verdicts)
        unnamed = both.size if texts and not named else 0
    else:
        spots = [places(both, pos, rng)] * 2
        if view == "links":
            spots[1] = second_places(both, spots[0], true, rng)
            draw_links(both, axes, spots, verdicts)
        draw_graphs(both, axes, spots, centres, verdicts, view == "links")
        unnamed = draw_labels(both, axes, spots, texts) if texts else 0
        if (stride := edge_stride(both)) > 1:
            remarks.append(f"One edge in {stride} is drawn.")
    if unnamed:
        remarks.append(f"{unnamed:,} labels do not fit.")
    if around is None and (unnamed or both.size > MOST_DRAWN):
        remarks.append("Pass around=node for one neighbourhood.")
    remark.set_text(wrapped(axes[0], remarks))
    return ax


def _is_drawable(both: Aligned, placed: bool) -> bool:
    edges = len(both.edges.kept) + max(map(len, both.edges[1:]))
    sparse = edges <= max(SPARSE * both.size, FEW_EDGES)
    return both.size <= MOST_DRAWN and (sparse or placed)
