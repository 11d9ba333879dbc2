import sys
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from nx_align import Alignment, align, draw_alignment

from ..helpers import conserved, disguised

pytest.importorskip("matplotlib", reason="needs the plot extra").use("Agg")
plt = pytest.importorskip("matplotlib.pyplot")

G1, G2 = nx.path_graph("abcd"), nx.Graph([(0, 1), (1, 2), (0, 2), (2, 9)])
FOUND = Alignment({"a": 0, "b": 1, "c": 2}, confidence={"a": 0.2, "b": 0.5, "c": 1.0})


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def segments(ax, kind):
    lines, *_ = [c for c in ax.collections if c.get_label() == f"_{kind}"]
    return sorted(line.tolist() for line in lines.get_segments())


def dots(ax):
    scattered = [each for each in ax.collections if hasattr(each, "get_sizes")]
    return sorted(p for each in scattered for p in each.get_offsets().tolist())


def test_partners_share_places_and_edges_are_told_apart():
    _, axes = plt.subplots(1, 2)
    assert draw_alignment(G1, G2, FOUND, ax=axes) is axes
    assert segments(axes[0], "kept") == segments(axes[1], "kept")
    counts = [
        len(segments(axes[i], k)) for i, k in [(0, "kept"), (0, "lost"), (1, "gained")]
    ]
    assert counts == [2, 1, 2]
    assert axes[1].collections[-1].get_array().tolist() == [0.2, 0.5, 1.0]
    assert [t.get_text() for t in axes[0].get_legend().get_texts()] == [
        "2 kept",
        "1 lost",
        "2 gained",
    ]


def test_given_places_are_used():
    pos = {"a": (0, 0), "b": (5, 0), "c": (10, 0), "d": (10, 3)}
    _, axes = plt.subplots(1, 2)
    draw_alignment(
        G1, nx.path_graph(4), dict(zip("abcd", range(4), strict=True)), pos=pos, ax=axes
    )
    assert dots(axes[1]) == [[0, 0], [0.5, 0], [1, 0], [1, 1]]


def texts(ax):
    return [
        text for text in ax.texts if text.get_text().strip() not in ("", "G1", "G2")
    ]


@pytest.mark.parametrize(
    "G", [nx.cycle_graph(340), nx.gnm_random_graph(40, 400, seed=0)]
)
def test_large_and_dense_graphs_are_two_matrices_in_matched_order(G):
    H, truth = disguised(G)
    H.remove_edges_from(list(H.edges)[:5])
    H.add_edges_from(list(nx.non_edges(H))[:3])
    ours, theirs = (image.get_array() for image in draw_alignment(G, H, truth).images)
    grey = [
        (np.ptp(image, axis=2) == 0) & (image[..., 0] < 1) for image in (ours, theirs)
    ]
    kept = conserved(G, H, truth)
    assert grey[0].sum() == 2 * kept
    assert (grey[0] == grey[1]).all()
    assert (ours[..., 0] > ours[..., 2]).sum() == 2 * (G.size() - kept)  # red
    assert (theirs[..., 0] < theirs[..., 2]).sum() == 2 * (H.size() - kept)  # blue


def test_labels_do_not_overlap_and_those_left_out_are_counted():
    G = nx.les_miserables_graph()
    ax = draw_alignment(G, G, {u: u for u in G}, with_labels=True)
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in texts(ax) if text.get_text() in G]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert len(boxes) > 100
    assert len(boxes) == 154 or f"{154 - len(boxes)} labels" in ax.texts[0].get_text()


@pytest.mark.parametrize("view", ["graph", "matrix"])
def test_one_neighbourhood_is_named_by_an_attribute_that_is_no_mathematics(view):
    G, H = nx.path_graph(9), nx.path_graph("abcdefghi")
    H.add_edge("e", "i")
    nx.set_node_attributes(G, {u: rf"$\bad{u}$" for u in G}, "name")
    ax = draw_alignment(
        G, H, dict(zip(G, H, strict=True)), around=4, labels="name", view=view
    )
    ax.figure.canvas.draw()
    shown = {text.get_text() for text in texts(ax)}
    assert shown == {*"defi", *(G.nodes[u]["name"] for u in (3, 4, 5, 8))}


def test_subgraphs_take_the_full_result():
    G, H = nx.path_graph(9), nx.path_graph("abcdefghi")
    found = align(G, H, seeds={0: "a"}, seed=0)
    for other in H, H.subgraph("abcde"):
        ax = draw_alignment(G.subgraph(range(3)), other, found)
        assert {t.get_text() for t in texts(ax)} == {*"012abc", "6 pairs lie outside."}
        assert ax.get_legend().get_texts()[2].get_text() == "0 gained"


def test_a_large_graph_is_placed_with_neighbours_close():
    G = nx.grid_2d_graph(30, 30)
    ax = draw_alignment(G, G, {u: u for u in G}, view="graph")
    assert np.linalg.norm(np.diff(segments(ax, "kept"), axis=1), axis=2).mean() < 0.1


def test_bad_input_leaves_no_figure():
    found = align(G1, G2, seed=0)
    with pytest.raises(nx.NodeNotFound, match="same order"):
        draw_alignment(G2, G1, found)
    with pytest.raises(nx.NodeNotFound, match="same order"):
        draw_alignment(nx.path_graph("axyz"), G2, found)
    with pytest.raises(nx.NodeNotFound, match="'z' in around"):
        draw_alignment(G1, G2, found, around="z")
    with pytest.raises(ValueError, match="attribute 'title'"):
        draw_alignment(G1, G2, found, labels="title")
    assert not plt.get_fignums()


@pytest.mark.parametrize("view", ["graph", "matrix"])
@pytest.mark.parametrize(
    "G", [nx.Graph(), nx.empty_graph(1), nx.DiGraph([(0, 0), (0, 1)])]
)
def test_odd_graphs_render(view, G):
    ax = draw_alignment(G, G, {u: u for u in G}, view=view)
    ax.figure.canvas.draw()
    assert ax.get_legend().get_texts()[0].get_text() == f"{G.size()} kept"


def test_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        draw_alignment(G1, G2, FOUND)


@pytest.mark.parametrize("view", ["graph", "links", "matrix"])
def test_the_truth_counts_right_and_wrong_pairs(view):
    _, ax = plt.subplots()
    draw_alignment(G1, G2, FOUND, truth={"a": 0, "b": 2, "c": 1}, view=view, ax=ax)
    assert {"1 right", "2 wrong"} <= {t.get_text() for t in ax.get_legend().get_texts()}


def test_pairs_without_confidence_get_no_colour_of_it():
    figure, ax = plt.subplots()
    draw_alignment(G1, G2, dict(FOUND), ax=ax)
    shades = [each.get_array() for each in ax.collections]
    assert not any(each is not None and len(each) for each in shades)
    assert figure.axes == [ax]


def test_the_first_graphs_layout_does_not_depend_on_the_result():
    G, (_, axes) = nx.karate_club_graph(), plt.subplots(2, 2)
    for mapping, row in zip([{u: u for u in G}, {0: 5, 1: 9}], axes, strict=True):
        draw_alignment(G, G, mapping, ax=row, seed=0)
    assert dots(axes[0, 0]) == dots(axes[1, 0])
