"""A merged graph comes back whole from each format."""

import copy
import datetime as dt
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nx_align import Alignment, adapters, align, merge
from nx_align.generators import noisy_copy


def through_igraph(M, path):
    igraph = pytest.importorskip("igraph", reason="igraph is not installed")
    adapters.to_igraph(M).write_graphml(str(path))
    back = adapters.to_networkx(igraph.Graph.Read_GraphML(str(path)))
    for data in (*back.nodes.values(), *(data for *_, data in back.edges(data=True))):
        for key in [key for key in data if data[key] == ""]:  # its filler for a gap
            del data[key]
    return back


def through(name):
    def trip(M, path):
        getattr(nx, f"write_{name}")(M, path)
        return getattr(nx, f"read_{name}")(path)

    return trip


def numbers_and_text():
    return nx.path_graph(4), nx.path_graph("0123")


def pajek():
    text = '*vertices 4\n1 "{}" 0.1 0.2 box\n2 "{}"\n3 "{}"\n4 "{}"\n'
    text += "*edges\n1 2\n2 3\n3 4 2"
    return nx.parse_pajek(text.format(*"abcd")), nx.parse_pajek(text.format(*"wxyz"))


def tuples():
    return nx.grid_2d_graph(1, 4), nx.grid_2d_graph(4, 1)


def nameless_igraphs():
    igraph = pytest.importorskip("igraph", reason="igraph is not installed")
    return igraph.Graph.Lattice([4], circular=False), igraph.Graph.Lattice(
        [4], circular=False
    )


def odd_values():
    G, H = (nx.MultiDiGraph([(u, u + 1, (k, u), {}) for u in range(3)]) for k in "ab")
    G.add_node(
        0, size=1, when=dt.date(2020, 1, 2), label="own", xy=np.ones(2), gap=np.nan
    )
    H.add_node(3, size=np.float32(2.5), when="never", tags={"a"}, pid=0)
    G.add_edge(0, 3, type="road", id=7, source="map")
    H.add_edge(0, 3, type="rail", id=7)
    G.add_node(1, parents="Ann", viz="x", spells="y", note="a\x0bb")
    G.graph["crs"] = {"epsg": 4326}
    return G, H


@pytest.mark.parametrize(
    "trip", [*map(through, ["graphml", "gml", "gexf"]), through_igraph]
)
@pytest.mark.parametrize(
    "make", [numbers_and_text, pajek, tuples, nameless_igraphs, odd_values]
)
def test_a_round_trip(make, trip, tmp_path):
    G1, G2 = make()
    (a, b, *_), (x, y, *_) = (adapters.convert(G).nodes for G in (G1, G2))
    pairs = Alignment({a: x, b: y}, confidence={a: 0.9, b: 0.8})
    M = adapters.to_networkx(merge(G1, G2, pairs, relabel=True))
    back = trip(M, tmp_path / "merged")
    back = nx.relabel_nodes(back, int)
    assert (list(M), list(back)) == (list(range(6)),) * 2
    assert nx.get_node_attributes(back, "confidence") == {0: 0.9, 1: 0.8}
    for u, data in M.nodes.items():
        assert data.items() <= back.nodes[u].items()
    ours, theirs = (
        sorted(G.edges(data=True), key=lambda e: (*e[:2], e[2]["origin"]))
        for G in (M, back)
    )
    for (*ends, data), (*same, saved) in zip(ours, theirs, strict=True):
        assert ends == same
        assert data.items() <= saved.items()


def test_relabelling_keeps_every_value_apart():
    G, H = odd_values()
    G.add_nodes_from([3.5, "3.5"])
    M = merge(G, H, {}, relabel=True)
    assert M.nodes[0] == {
        "size": 1.0,
        "when": "2020-01-02",
        "label_G1_G1": "own",
        "xy": "[1.0, 1.0]",
        "origin": "G1",
        "label_G1": "0",
    }
    assert [M.nodes[u]["label_G1"] for u in (4, 5)] == ["3.5", "'3.5'"]


@pytest.mark.parametrize(
    ("make", "words"), [(numbers_and_text, "0 and '0'"), (pajek, "'id'")]
)
def test_a_warning_where_a_file_would_join_two_nodes(make, words):
    with pytest.warns(UserWarning, match=f"{words}.*relabel=True"):
        merge(*make(), {})


def test_an_own_confidence_stays_where_it_was():
    G = nx.Graph()
    G.add_node(0, confidence="high")
    data = merge(G, G, Alignment({0: 0}, confidence={0: 0.5})).nodes[0]
    assert (data["confidence"], data["alignment_confidence"]) == ("high", 0.5)


def test_graphs_in_the_wrong_order_get_a_warning():
    G = nx.karate_club_graph()
    H, _ = noisy_copy(G, seed=0)
    with pytest.warns(UserWarning, match="G1 is not the graph"):
        merge(H, G, align(G, H, seed=0))


TEXT = st.one_of(
    st.text(st.characters(), max_size=4),
    st.sampled_from(
        ["", " ", "a\rb", "a\ufffeb", "\ud800", '<&">', "()", "[]", "1", "01", "None"]
    ),
)
VALUES = st.one_of(
    TEXT,
    st.booleans(),
    st.integers(-3, 3),
    st.sampled_from([0.5, -1.25, np.inf, -np.inf, np.nan]),  # igraph writes 15 digits
    st.sampled_from(
        [
            *(2**31, 10**15, 2**53 + 1, -(2**70), 1e300, 1e-7, None, b"x", 1j, (1, 2)),
            *(dt.date(2020, 1, 2), np.float32(0.5), np.int8(3), np.timedelta64(1, "D")),
            *(Fraction(1, 3), Decimal("0.1"), [], {"x": 1.5}, {"a"}, np.ones(2)),
        ]
    ),
)
WORDS = """id label name weight key type source target start end mode viz pid parents
node edge directed multigraph graph node_default edge_default networkx_key x x_ origin
spells graphics value title defaultedgetype timeformat"""
NAMES = st.one_of(st.sampled_from([*WORDS.split(), 1, (1, 2), "größe", "a b"]), TEXT)
DATA = st.dictionaries(NAMES, VALUES, max_size=3)
LABELS = st.sampled_from([0, 1, "1", "a b", (0, 1), 2**53 + 1, 2.5, "\x00"])


@st.composite
def awkward(draw):
    G = draw(st.sampled_from([nx.Graph, nx.MultiGraph]))()
    G.graph.update(draw(DATA))
    nodes = draw(st.lists(LABELS, min_size=2, max_size=3, unique=True))
    G.add_nodes_from((u, draw(DATA)) for u in nodes)
    for _ in range(draw(st.integers(1, 3))):
        ends = [draw(st.sampled_from(nodes)) for _ in "uv"]
        key = [draw(st.one_of(LABELS, TEXT))] * G.is_multigraph()
        G.add_edges_from([(*ends, *key, draw(DATA))])
    return G


def contents(G):
    """List what nodes and edges hold, without gaps, and the ids that readers add."""

    def held(data, *added):
        return {k: x for k, x in data.items() if k not in added and x == x and x != ""}

    edges = G.edges(data=True)
    return (
        [held(data, "id", "label") for data in G.nodes.values()],
        [(sorted(map(int, ends)), held(data, "id")) for *ends, data in edges],
    )


@pytest.mark.parametrize("name", ["graphml", "gml", "gexf", "igraph"])
@settings(max_examples=3 * settings.default.max_examples)
@given(G1=awkward(), G2=awkward())
def test_awkward_values_and_names_come_back(name, G1, G2, tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "merged"
    pairs = dict(zip(G1, list(G2)[:2], strict=False))
    if name == "igraph":
        igraph = pytest.importorskip("igraph", reason="igraph is not installed")
        G1 = replace(adapters.convert(G1), library="igraph", edge_keys=None)
        merged = merge(G1, G2, pairs, relabel=True)
        merged.write_graphml(str(path))
        M, back = map(adapters.to_networkx, (merged, igraph.read(path, "graphml")))
    else:
        M = merge(G1, G2, pairs, relabel=True)
        back = through(name)(copy.deepcopy(M), path)
    (nodes, edges), (read_nodes, read_edges) = contents(M), contents(back)
    if name == "gml":  # NetworkX writes integers beyond 32 bits as text
        for data in (*nodes, *(data for _, data in edges)):
            data |= {
                k: str(x)
                for k, x in data.items()
                if type(x) is int and not -(2**31) <= x < 2**31
            }
    for ours, theirs in zip(nodes, read_nodes, strict=True):
        assert ours == theirs
    for edge in edges:
        assert edge in read_edges
        read_edges.remove(edge)
    assert not read_edges


def test_igraph_gets_no_invented_values(tmp_path):
    igraph = pytest.importorskip("igraph", reason="igraph is not installed")
    G1 = igraph.Graph(1, vertex_attrs={"name": ["a"], "seen": [True], "age": [3]})
    G2 = nx.empty_graph([10**15 + 1, 10**15 + 2])
    merge(G1, G2, {"a": 10**15 + 1}, relabel=True).write_graphml(str(tmp_path / "m"))
    saved = igraph.read(tmp_path / "m", "graphml").vs
    assert saved["label_G2"] == ["1000000000000001", "1000000000000002"]
    assert (saved["label_G1"], saved["seen"]) == (["a", ""], ["True", ""])
    np.testing.assert_equal(saved["age"], [3, np.nan])


def test_defaults_stay_with_their_own_graph_and_names_become_plain():
    G1 = nx.Graph(
        [(0, 1, {"Größe (m)": 2, "weight": "heavy"})], edge_default={"x": 1.5}
    )
    M = merge(G1, nx.Graph([("a", "b")]), {}, relabel=True)
    assert [data for *_, data in M.edges(data=True)] == [
        {"Grou00dfe__m_": 2, "weight_": "heavy", "x": 1.5, "origin": "G1"},
        {"origin": "G2"},
    ]
