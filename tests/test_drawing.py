import sys

import networkx as nx
import numpy as np
import pytest

from nx_align import Alignment, align, draw_alignment

pytest.importorskip("matplotlib", reason="needs the plot extra").use("Agg")
plt = pytest.importorskip("matplotlib.pyplot")

G1, G2 = nx.path_graph("abcd"), nx.Graph([(0, 1), (1, 2), (0, 2), (2, 9)])
FOUND = Alignment({"a": 0, "b": 1, "c": 2}, confidence={"a": 0.2, "b": 0.5, "c": 1.0})


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def segments(ax, kind):
    [lines] = [c for c in ax.collections if c.get_label() == f"_{kind}"]
    return sorted(line.tolist() for line in lines.get_segments())


def test_partners_share_places_and_edges_are_told_apart():
    _, axes = plt.subplots(1, 2)
    assert draw_alignment(G1, G2, FOUND, ax=axes) is axes
    assert segments(axes[0], "kept") == segments(axes[1], "kept")
    counts = [
        len(segments(axes[i], k)) for i, k in [(0, "kept"), (0, "lost"), (1, "new")]
    ]
    assert counts == [2, 1, 2]
    assert axes[1].collections[-1].get_array().tolist() == [0.2, 0.5, 1.0]
    assert [t.get_text() for t in axes[0].get_legend().get_texts()] == [
        "2 kept",
        "1 lost",
        "2 new",
    ]


def test_given_places_are_used():
    pos = {"a": (0, 0), "b": (5, 0), "c": (10, 0), "d": (10, 3)}
    _, axes = plt.subplots(1, 2)
    draw_alignment(
        G1, nx.path_graph(4), dict(zip("abcd", range(4), strict=True)), pos=pos, ax=axes
    )
    assert np.allclose(
        axes[1].collections[-1].get_offsets(), [(0, 0), (0.5, 0), (1, 0), (1, 1)]
    )


def test_large_graphs_are_drawn_as_a_matrix():
    G = nx.cycle_graph(400)
    ax = draw_alignment(G, G, align(G, G, seed=0))
    assert len(ax.collections[0].get_offsets()) == 800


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
