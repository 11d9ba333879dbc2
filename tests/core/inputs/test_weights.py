"""Weights that only one graph has, or has under another name."""

import networkx as nx
import pytest

import nx_align

G = nx.les_miserables_graph()
BARE = nx.Graph(list(G.edges))


@pytest.mark.parametrize(
    "name", ["seeded_faq", "low_rank_eigenalign", "isorank", "umeyama", "klau"]
)
@pytest.mark.parametrize("H", [BARE, nx.to_numpy_array(BARE)], ids=["graph", "array"])
def test_they_are_left_out_aloud(name, H):
    method = getattr(nx_align, name)
    with pytest.warns(UserWarning, match="weights of G1 are ignored"):
        found = method(G, H, seed=0)
    assert found == method(G, H, weight=None, seed=0)
    assert found.info["ignored"] == ["weight"]


def test_align_keeps_them_and_two_arrays_state_an_objective():
    with pytest.warns(UserWarning, match="no edge of G2 has the attribute 'weight'"):
        assert nx_align.align(G, BARE, seed=0)["Valjean"] == "Valjean"
    A, B = nx.to_numpy_array(G), nx.to_numpy_array(G, weight=None)
    same = {u: u for u in range(len(G))}
    with pytest.warns(UserWarning, match="each counts 1"):
        assert nx_align.seeded_faq(A, B, seeds=same).info["objective"] == A.sum()
    least = nx_align.seeded_faq(A, B, seeds=same, maximize=False)
    assert least.info["objective"] == A.sum()


def test_weights_with_a_capital_and_commas():
    H = nx.Graph([("a", "b", {"Weight": "1,000.5"}), ("b", "c", {"Weight": "2"})])
    plain = nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": 1000.5})])
    assert min(nx_align.align(H, H, seed=0).confidence.values()) == 1
    with pytest.warns(UserWarning, match="called 'Weight' and 'weight'"):
        found = nx_align.align(H, plain, seed=0)
    assert (found, found.info["isomorphic"]) == ({"a": 2, "b": 1, "c": 0}, True)
