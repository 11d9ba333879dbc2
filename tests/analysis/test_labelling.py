from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from nx_align import Alignment, align, seeded_faq, transfer_labels

from ..helpers import disguised, two_views


@pytest.fixture(scope="module")
def pair():
    G1, G2, truth = two_views(nx.powerlaw_cluster_graph(300, 2, 0.5, seed=0), 0.12)
    return align(G1, G2, seed=0), truth, {v: "abc"[v % 3] for v in G2 if v % 10}


def test_a_label_has_the_sum_of_its_candidates(pair):
    found, _, labels = pair
    given = transfer_labels(found, pd.Series(labels))
    for u in found:
        sums = Counter()
        for v, p in found.candidates(u, 999):
            sums[labels.get(v)] += p
        del sums[None]
        assert (u in given) == bool(sums)
        if sums:
            assert given[u][1] == pytest.approx(sums[given[u][0]])
            assert given[u][1] == pytest.approx(max(sums.values()))


def test_sure_labels_are_right(pair):
    found, truth, labels = pair
    given = transfer_labels(found, labels).items()
    right = [label == labels.get(truth[u]) for u, (label, p) in given if p >= 0.9]
    assert len(right) > 100
    assert np.mean(right) > 0.9


def test_more_twins_than_a_node_lists_are_still_sure_of_their_label():
    G = nx.Graph([("small", "large")])
    for hub, count in ("small", 40), ("large", 100):
        G.add_edges_from((hub, (hub, k)) for k in range(count))
    H, truth = disguised(G)
    labels = {
        truth[u]: u[0] if u[0] == "small" or u[1] < 90 else "odd"
        for u in G
        if len(u) == 2
    }
    given = transfer_labels(align(G, H, seed=0), labels)
    assert given["small", 0] == ("small", pytest.approx(1))
    assert given["large", 0] == ("large", pytest.approx(0.9, abs=0.05))


def test_pairs_without_candidates_and_edited_ones():
    own = Alignment({"a": 1, "b": 2}, confidence={"a": 0.7, "b": 1})
    assert transfer_labels(own, [(1, "x"), (2, np.nan)]) == {"a": ("x", 0.7)}
    found = align(nx.path_graph(3), nx.path_graph("abc"), seed=0)
    found[1] = "a"
    label, probability = transfer_labels(found, {"a": "end", "b": "middle"})[1]
    assert (label, np.isnan(probability)) == ("end", True)


def test_bad_input():
    G, H = nx.path_graph(3), nx.path_graph("abc")
    found = align(G, H, seed=0)
    with pytest.raises(nx.NodeNotFound, match=r"pass alignment.inverse\(\)"):
        transfer_labels(found, {0: "x"})
    with pytest.warns(UserWarning, match="such as 'z'"):
        transfer_labels(found, {"a": "x", "z": "y"})
    with pytest.raises(TypeError, match="hashable"):
        transfer_labels(found, {"a": ["x"]})
    with pytest.raises(ValueError, match="needs probabilities"):
        transfer_labels(seeded_faq(G, H), {"a": "x"})


def test_two_labels_for_one_node():
    G = nx.path_graph(3)
    found = align(G, G, seed=0)
    assert transfer_labels(found, [(1, "a"), (1, None), (1, "a")])[1] == ("a", 1)
    with pytest.raises(ValueError, match="node 1 both 'a' and 'b'"):
        transfer_labels(found, [(1, "a"), (1, "b")])
