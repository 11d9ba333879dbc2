import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_align
from nx_align import align, metrics

from .helpers import conserved, disguised, graphs


@given(st.data(), st.booleans())
def test_structural_scores_against_edge_counts(data, directed):
    G1, G2 = (data.draw(graphs(7, directed)) for _ in range(2))
    ends = (data.draw(st.permutations(list(G)))[:5] for G in (G1, G2))
    mapping = dict(zip(*ends, strict=False))
    kept = conserved(G1, G2, mapping)
    induced1, induced2 = (
        G1.subgraph(mapping).size(),
        G2.subgraph(mapping.values()).size(),
    )
    s3 = kept / max(induced1 + induced2 - kept, 1)
    expected = {
        metrics.edge_correctness: kept / max(min(G1.size(), G2.size()), 1),
        metrics.induced_conserved_structure: kept / max(induced2, 1),
        metrics.s3: s3,
        metrics.ncv_gs3: math.sqrt(s3 * 2 * len(mapping) / max(len(G1) + len(G2), 1)),
        metrics.edge_disagreements: G1.size() + G2.size() - 2 * kept,
    }
    for score, value in expected.items():
        assert score(G1, G2, mapping) == pytest.approx(value)


def test_relative_degree_difference():
    found = metrics.relative_degree_difference(
        nx.star_graph(3), nx.path_graph(2), {0: 0, 1: 1}
    )
    assert found == pytest.approx((1 / 2 + 1) / 2)


def test_scores_against_the_truth():
    truth, found = {0: "a", 1: "b", 2: "c", 3: "d"}, {0: "a", 1: "b", 2: "d"}
    assert metrics.node_accuracy(found, truth) == 1 / 2
    assert metrics.node_accuracy(found, truth, exclude={0: "a"}) == 1 / 3
    assert metrics.f_nc(found, truth) == pytest.approx(2 / (3 / 2 + 4 / 2))


def test_hits_count_the_other_leaves():
    star = nx.star_graph(3)
    found = align(star, star, seed=0)
    rotated = {0: 0, 1: found[2], 2: found[3], 3: found[1]}
    assert [metrics.hits_at_k(found, rotated, k) for k in (1, 3)] == [1 / 4, 1]


def test_a_bad_mapping_is_refused():
    with pytest.raises(ValueError, match="mapping pairs both"):
        metrics.s3(nx.path_graph(3), nx.path_graph(3), {0: 1, 2: 1})


@pytest.mark.parametrize(
    "truth",
    [
        [("a", 1), ("a", 4), ("b", (2, 2)), ("d", 5), ("a", 1), ("c", None)],
        {"a": {1, 4}, "b": (2, 2), "c": None, "d": [5]},
        pd.DataFrame({"ours": [*"aabdc"], "theirs": [1, 4, (2, 2), 5, np.nan]}),
        pd.Series([1, 4, (2, 2), 5], index=[*"aabd"]),
    ],
)
def test_precision_and_recall_with_several_partners_or_none(truth):
    scores = metrics.precision_recall({"a": 1, "b": (2, 2), "c": 3}, truth)
    assert scores == pytest.approx((2 / 3, 1 / 2, 4 / 7))
    assert metrics.precision_recall({}, truth) == (0, 0, 0)


@pytest.mark.parametrize(
    "score", [metrics.node_accuracy, metrics.f_nc, metrics.precision_recall]
)
def test_a_truth_whose_labels_became_text(score):
    with pytest.warns(UserWarning, match=r"truth has \('17', '3.0'\) where \(17, 3\)"):
        assert not np.any(score({17: 3}, {"17": "3.0"}))
    assert not np.any(score({17: 3}, {"17": "4"}))


def test_excluded_labels_that_became_text():
    with pytest.warns(UserWarning, match="did you mean 1, of type int"):
        assert metrics.node_accuracy({1: 1}, {1: 1, 2: 2}, exclude=["1"]) == 0.5


@pytest.mark.parametrize("seed", range(5))
def test_orbit_accuracy_against_all_symmetries(seed):
    G = nx.random_labeled_tree(9, seed=seed)
    H, truth = disguised(G, seed)
    mapping = dict(zip(G, H, strict=True))
    symmetries = list(nx.isomorphism.GraphMatcher(G, G).isomorphisms_iter())
    right = sum(any(truth[each[u]] == mapping[u] for each in symmetries) for u in G)
    assert metrics.orbit_accuracy(G, H, mapping, truth) == pytest.approx(right / 9)


def test_the_summary_has_each_metric_under_its_name():
    G, H = nx.gnm_random_graph(9, 14, seed=0), nx.gnm_random_graph(10, 18, seed=1)
    mapping, truth = {u: u for u in range(8)}, {u: u ^ (u > 3) for u in range(8)}
    row = metrics.summary(G, H, mapping, truth)
    assert row["node_accuracy"] == 0.5
    for name, value in metrics.summary(G, H, mapping).items():
        assert row[name] == value == getattr(metrics, name)(G, H, mapping)


def test_hits_at_1_is_the_accuracy_even_if_the_scores_prefer_other_pairs():
    H, truth = disguised(G := nx.barabasi_albert_graph(100, 3, seed=0))
    found = nx_align.low_rank_eigenalign(G, H)
    assert (
        metrics.hits_at_k(found, truth, 1) == metrics.node_accuracy(found, truth) > 0.9
    )


def test_a_truth_that_can_be_read_only_once():
    G, same = nx.path_graph(4), {u: u for u in range(4)}
    assert metrics.orbit_accuracy(G, G, same, iter(same.items())) == 1
    assert metrics.summary(G, G, same, iter(same.items()))["node_accuracy"] == 1
