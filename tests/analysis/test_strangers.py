"""`diff` and `merge` agree on which nodes, edges and values are the same."""

import datetime as dt
import pickle

import networkx as nx
import numpy as np
import pytest

import nx_align
from nx_align import align, diff, merge

from ..helpers import clustered, disguised, made_up_names


def table(values):
    G = nx.Graph()
    G.add_nodes_from((i, {"x": value}) for i, value in enumerate(values))
    return G


def test_strangers_stay_apart_unless_a_plain_dict_pairs_them():
    names = made_up_names(80)
    G, H = table(names[:60]), table(names[20:])
    found = align(G, H, node_attrs="x", seed=0)
    both = {u: v for u, v in merge(G, H, found).nodes(data="label_G2") if u in G}
    assert {u: v for u, v in both.items() if v is not None} == diff(G, H, found).pairs
    assert diff(G, H, found).pairs == {u: u - 20 for u in range(20, 60)}
    assert len(merge(G, H, dict(found))) == 60


def synapses(names, first):
    """Join each two neighbours by one edge of either type, in the given order."""
    G = nx.MultiGraph()
    for k, (u, v) in enumerate(clustered(30).edges):
        for kind in (first, 1 - first) if k % 3 == 0 else [k % 2]:
            G.add_edge(u, v, t=names[kind], size=10 * kind + first)
    return G


@pytest.mark.parametrize(
    ("method", "names"),
    [
        (align, "ce"),
        (align, "xy"),
        (align, "ec"),
        (nx_align.seeded_faq, "ce"),
        (lambda *graphs, seeds, **k: nx_align.align_together(graphs, **k)[0, 1], "ce"),
    ],
)
def test_parallel_edges_are_paired_within_their_type(method, names):
    G, H = synapses("ce", 0), synapses(names, 1)
    found = method(G, H, edge_type="t", seeds={u: u for u in G}, seed=0)
    found = pickle.loads(pickle.dumps(found))
    for change in diff(G, H, found, edge_attrs="size"), diff(H, G, found.inverse()):
        assert change.edges_added == change.edges_removed == {}
        sizes = {frozenset(each["size"]) for each in change.edges_changed.values()}
        assert sizes == {frozenset([0, 1]), frozenset([10, 11])}
    merged = merge(G, H, found).edges(data=True)
    assert {data["size_G2"] - data["size"] for *_, data in merged} == {1}


def test_an_edge_of_another_type_is_another_edge():
    G, H = (nx.MultiGraph([(0, 1, {"t": "c"}), (0, 1, {"t": t})]) for t in "ep")
    change = diff(G, H, nx_align.seeded_faq(G, H, edge_type="t", seeds={0: 0}))
    assert (*change.edges_removed.values(), *change.edges_added.values()) == (
        {"t": "e"},
        {"t": "p"},
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (["1.5", "2,000", "#DIV/0!"], [1.5, 2000, 3.5]),
        ([str(2**60), "True", str(2**60)], [2**60, True, 2**60 + 1]),
        (
            [19410615, 19500102, 19500102],
            ["1941-06-15", dt.date(1950, 1, 2), dt.date.max],
        ),
        (
            [0.1, [0.1, 0.2], 0.1],
            [np.float32(0.1), np.float32([0.1, 0.2]), np.float32(0.2)],
        ),
        ([np.nan, "", "007"], [None, np.nan, "7"]),
        (
            ["15/06/1941", "1/2/1950", "1/2/1950"],
            [dt.date(1941, 6, 15), "1950-02-01", "1950-01-02"],
        ),
    ],
)
def test_only_the_last_value_differs(old, new):
    G, H, same = table(old), table(new), {0: 0, 1: 1, 2: 2}
    assert diff(G, H, same).nodes_changed == {2: {"x": (old[2], new[2])}}
    assert nx.get_node_attributes(merge(G, H, same), "x_G2") == {2: new[2]}


def test_not_having_looked_is_no_evidence_of_absence():
    G = clustered(40)
    H, _ = disguised(nx.disjoint_union(G, nx.path_graph(10)))
    found = align(G, H, seeds={0: None}, timeout=0)
    certain, *absent = *found.no_partner.values(), *found.inverse().no_partner.values()
    assert certain == 1 > 0.9 > max(absent)
    assert nx_align.review(G, H, found).query("G1 != 0").doubt.min() > 0.1
    with pytest.warns(UserWarning, match="timeout"):
        assert list(diff(G, H, found).nodes_removed) == [0]
    with pytest.warns(UserWarning, match="timeout"):
        assert len(merge(G, H, found)) == 51
