from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from nx_align import adapters, align, diff

from ..helpers import disguised

KINDS = nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph
VALUES = st.sampled_from([1, 2.5, "a", float("nan"), (1, 2), np.array([1, np.nan])])
DATA = st.dictionaries(st.sampled_from("xy"), VALUES)


@st.composite
def attributed(draw, kind, labels):
    G, nodes = kind(), draw(st.permutations(labels))[: draw(st.integers(1, 5))]
    G.add_nodes_from((u, draw(DATA)) for u in nodes)
    named = G.is_multigraph() and draw(st.booleans())
    for u, v in draw(st.lists(st.tuples(*[st.sampled_from(nodes)] * 2), max_size=12)):
        G.add_edge(u, v, *[draw(st.sampled_from("pq"))] * named, **draw(DATA))
    return G


def applied(G, change):
    G = G.copy()
    for items, changes in (
        (G.nodes, change.nodes_changed),
        (G.edges, change.edges_changed),
    ):
        for item, values in changes.items():
            for name, (old, new) in values.items():
                assert items[item].pop(name, None) is old
                assert repr(old) != repr(new)
                items[item].update({} if new is None else {name: new})
    for edge in change.edges_removed:
        G.remove_edge(*edge)
    assert all(G.degree[u] == 0 for u in change.nodes_removed)
    G.remove_nodes_from(change.nodes_removed)
    G = nx.relabel_nodes(G, change.pairs)
    G.add_nodes_from(change.nodes_added.items())
    G.add_edges_from((*edge[:2], data) for edge, data in change.edges_added.items())
    return G


def content(G):
    def text(data):
        return repr(sorted(item for item in data.items() if repr(item[1]) != "nan"))

    ends = tuple if G.is_directed() else frozenset
    edges = Counter((ends((u, v)), text(data)) for u, v, data in G.edges(data=True))
    return {u: text(data) for u, data in G.nodes.items()}, edges


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_applying_it_to_the_first_graph_gives_the_second(kind, data):
    G1, G2 = data.draw(attributed(kind, range(5))), data.draw(attributed(kind, "abcde"))
    mapping = dict(zip(list(G1)[data.draw(st.integers(0, 2)) :], G2, strict=False))
    assert content(applied(G1, diff(G1, G2, mapping))) == content(G2)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_a_shuffled_copy_has_no_changes(kind, data):
    G = data.draw(attributed(kind, range(5)))
    H, truth = disguised(G)
    change = diff(G, H, truth)
    assert not change
    assert change.to_pandas().shape == (0, 6)


@pytest.mark.parametrize(
    ("make", "other"),
    [
        (lambda: float("nan"), 0.0),
        (lambda: np.array([[1, np.nan]]), np.array([1, np.nan])),
        (lambda: {"k": [np.arange(2), float("nan")]}, {"k": [np.arange(3), 0]}),
        (lambda: pd.Series([1, None]), pd.Series([1, 2])),
        (lambda: sp.csr_array(np.eye(2)), sp.csr_array(np.ones((2, 2)))),
        (lambda: np.array(["a", "b"]), "a"),
        (lambda: np.datetime64("NaT"), np.datetime64("2020")),
        (lambda: pd.NA, 1),
        (lambda: np.zeros(1), 0),
    ],
)
def test_values_are_compared_by_content(make, other):
    def graph(value):
        G = nx.Graph()
        G.add_node(0, x=value)
        return G

    assert not diff(graph(make()), graph(make()), {0: 0})
    assert list(diff(graph(make()), graph(other), {0: 0}).nodes_changed) == [0]


def test_strangers_are_parted_and_twins_are_not():
    old = nx.gnm_random_graph(150, 700, seed=0)
    old.add_edges_from((twin, k) for twin in "abc" for k in range(5))
    new, truth = disguised(old.subgraph(set(old) - {148, 149}))
    new.add_edges_from(
        (u, truth[20 * i + k]) for i, u in enumerate("xy") for k in range(9, 15)
    )
    found = align(old, new, seed=0)
    assert len(found) == len(old)
    assert found.confidence["a"] < 0.5
    change = diff(old, new, found)
    assert (set(change.nodes_removed), set(change.nodes_added)) == (
        {148, 149},
        {"x", "y"},
    )
    assert not diff(old, new, dict(found)).nodes_removed


def test_attributes_can_be_chosen_and_renamed():
    G1, G2 = nx.Graph([(0, 1, {"w": 1})]), nx.Graph([("a", "b", {"w": 2})])
    G1.add_node(0, title="Dune", row=1)
    G2.add_node("a", label="Dune II", row=2)
    change = diff(
        G1, G2, {0: "a", 1: "b"}, node_attrs={"title": "label"}, edge_attrs=[]
    )
    assert change.to_pandas().values.tolist() == [
        ["node", "changed", 0, "title", "Dune", "Dune II"]
    ]


@pytest.mark.parametrize("library", ["igraph", "graph_tool", "rustworkx"])
def test_parallel_edges_without_keys_are_numbered(library):
    pytest.importorskip(library, reason=f"{library} is not installed")
    G1 = nx.MultiDiGraph([(0, 1, {"by": by}) for by in ("bus", "tram")])
    change = diff(
        getattr(adapters, f"to_{library}")(G1),
        nx.DiGraph([("a", "b", {"by": "bus"})]),
        {0: "a", 1: "b"},
    )
    assert change.edges_removed == {(0, 1, 1): {"by": "tram"}}
    assert len(change.to_pandas()) == 1


def test_one_newcomer_with_few_edges_is_no_changed_leaver():
    old = nx.les_miserables_graph()
    nx.set_node_attributes(old, {u: u for u in old}, "name")
    new = nx.Graph(old.subgraph(set(old) - {"Fantine", "Gavroche"}))
    new.add_edges_from([("heir", "Cosette"), ("heir", "Marius")])
    change = diff(old, new, align(old, new, node_attrs="name", seed=0))
    assert set(change.nodes_removed) == {"Fantine", "Gavroche"}
    assert set(change.nodes_added) == {"heir"}


def test_hubs_that_came_are_not_leaves_that_left():
    G = nx.powerlaw_cluster_graph(60, 3, 0.3, seed=0)
    old, new = G.subgraph(range(4, 60)), G.subgraph(range(56))
    change = diff(old, new, align(old, new, seed=0))
    assert (set(change.nodes_removed), set(change.nodes_added)) == (
        {56, 57, 58, 59},
        {0, 1, 2, 3},
    )


def test_names_that_align_was_told_are_remembered():
    G1, G2 = nx.path_graph(3), nx.path_graph(3)
    nx.set_node_attributes(G1, dict(enumerate("abc")), "title")
    nx.set_node_attributes(G2, dict(enumerate("abd")), "label")
    found = align(G1, G2, node_attrs={"title": "label"}, seed=0)
    assert diff(G1, G2, found).nodes_changed == {2: {"title": ("c", "d")}}
    assert diff(G1, G2, {0: 0, 1: 1, 2: None}).nodes_removed == {2: {"title": "c"}}


@pytest.mark.parametrize("make", [nx.complete_graph, nx.path_graph, nx.star_graph])
@pytest.mark.parametrize("n", [4, 5, 12, 20])
def test_one_of_several_equals_has_gone_and_nothing_else(make, n):
    G, H = make(n), disguised(make(n - 1))[0]
    change = diff(G, H, align(G, H, seed=0))
    assert (len(change.nodes_removed), len(change.nodes_added)) == (1, 0)
    assert len(change.edges_removed) == G.size() - H.size()
