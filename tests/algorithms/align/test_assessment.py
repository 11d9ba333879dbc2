"""Confidence for a mapping that was found elsewhere."""

import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_align
from nx_align import align, assess, seeded_faq
from nx_align.algorithms.align.pipeline import ROUTES

from ...helpers import (
    always_fixing,
    clustered,
    disguised,
    graphs,
    made_up_names,
    some,
    two_sided,
    two_views,
    versions,
)


def mixed_up(truth, nodes):
    return truth | dict(
        zip(nodes, map(truth.get, np.roll(nodes, 1).tolist()), strict=True)
    )


@pytest.mark.parametrize(("n", "drop"), [(80, 0), (80, 0.03), (600, 0.1)])
@pytest.mark.parametrize("turned", [False, True])
def test_planted_mistakes_are_the_doubtful_pairs(n, drop, turned):
    G1, G2, truth = two_views(nx.powerlaw_cluster_graph(n, 6, 0.2, seed=0), drop)
    (G1 if turned else G2).add_nodes_from(["spare"] * bool(drop))
    mapping = mixed_up(truth, wrong := list(truth)[10:16])
    found = assess(G1, G2, mapping, seed=0)
    assert found == mapping
    assert {u for u, p in found.confidence.items() if p < 0.1} == set(wrong)
    assert len(found.confident()) > 0.9 * n - 6
    assert [found.candidates(u)[0][0] for u in wrong] == [truth[u] for u in wrong]
    assert max(found.no_partner[u] for u in wrong) < 0.1


def test_in_a_large_graph_too():
    G1, G2, truth = two_views(nx.powerlaw_cluster_graph(900, 6, 0.2, seed=0), 0.05)
    with ROUTES.using(always_fixing):
        found = assess(G1, G2, mixed_up(truth, wrong := list(truth)[::100]), seed=0)
    assert {u for u, p in found.confidence.items() if p < 0.1} == set(wrong)


def test_in_two_tables_too():
    G = nx.empty_graph(100)
    nx.set_node_attributes(G, dict(enumerate(made_up_names(100))), "name")
    H, truth = disguised(G.subgraph(range(20, 100)))
    H.add_node("other", name="Nobody Else")
    mapping = mixed_up(truth, [30, 31]) | {0: "other"}
    found = assess(G, H, mapping, node_attrs="name", seed=0)
    assert found.keys() - found.confident().keys() == {0, 30, 31}
    assert found.no_partner[0] > 0.9 > 0.1 > found.no_partner[30]


def test_the_answer_of_align_is_judged_as_align_does():
    G1, G2, _ = two_views(nx.powerlaw_cluster_graph(400, 2, 0.3, seed=0), 0.15)
    own = align(G1, G2, seed=0)
    again = assess(G1, G2, own, seed=1)
    assert (
        np.mean([abs(p - again.confidence[u]) for u, p in own.confidence.items()])
        < 0.06
    )


def test_a_true_mapping_is_sure_where_the_search_alone_would_fail():
    G1, G2, truth = two_views(nx.random_regular_graph(12, 300, seed=0), 0.25)
    assert len(assess(G1, G2, truth, seed=0).confident()) > 280


def test_a_mapping_that_was_fitted_to_unrelated_graphs_earns_nothing():
    G, H = (nx.powerlaw_cluster_graph(80, 3, 0.7, seed=seed) for seed in (2, 3))
    assert (
        len(assess(G, H, seeded_faq(G, H, polish=True, seed=0), seed=0).confident(0.5))
        < 3
    )


def test_a_wrong_mapping_has_the_right_one_as_its_rival():
    G1, G2, truth = two_views(clustered(100), 0.03)
    found = assess(G1, G2, mixed_up(truth, list(truth)), seed=0)
    assert max(found.confidence.values()) < 0.5
    assert len(found.rivals[0].items() & truth.items()) > 95


@pytest.mark.parametrize("turned", [0, 1])
def test_either_mirror_image_is_as_likely_as_not(turned):
    G = two_sided(clustered(60))
    (G1, G2), (ours, theirs) = versions(G, 2, drop_edges=0.05)
    mapping = {ours[u, side]: theirs[u, side ^ turned] for u, side in G}
    assert (
        0.2 < np.median(list(assess(G1, G2, mapping, seed=0).confidence.values())) < 0.8
    )


def test_any_order_of_many_twins_is_as_likely_as_another():
    G = nx.star_graph(40)
    found = assess(G, G, {u: u and 41 - u for u in G}, seed=0)
    assert found.confidence == pytest.approx({u: 1 / 40 if u else 1 for u in G})
    part = assess(G, G, {u: 41 - u for u in range(1, 9)}, seed=0)
    assert list(part.confidence.values()) == pytest.approx([1 / 40] * 8, rel=0.4)


def test_pairs_that_are_ruled_out_stay_with_no_confidence():
    G = nx.path_graph(6)
    nx.set_node_attributes(G, {u: u < 3 for u in G}, "low")
    said = {"node_type": "low", "seeds": {0: 0}, "forbid": [(4, 4)]}
    mapping = {0: 1, 2: 3, 4: 4, 1: 0}
    found = assess(G, G, mapping, **said, seed=0)
    assert (found, set(found.confidence.values())) == (mapping, {0})


@given(graphs(5), graphs(5), st.data())
def test_any_mapping_comes_back_with_probabilities_that_add_up(G1, G2, data):
    ours, theirs = (data.draw(st.permutations(list(G))) for G in (G1, G2))
    mapping = dict(zip(ours[data.draw(st.integers(0, 2)) :], theirs, strict=False))
    found = assess(G1, G2, mapping, seed=0)
    assert (found, found.confidence.keys()) == (mapping, mapping.keys())
    for side, G in (found, G1), (found.inverse(), G2):
        for u in G:
            listed = sum(p for _, p in side.candidates(u, 9))
            assert 0 <= side.no_partner[u] <= 1 - listed + 1e-6


def test_the_functions_that_use_a_result_take_this_one():
    G1, G2, truth = two_views(clustered(80), 0.03)
    found = pickle.loads(pickle.dumps(assess(G1, G2, some(truth, 70), seed=0)))
    u = next(iter(truth))
    assert nx_align.explain(G1, G2, found, u).terms["edges"] > 5
    assert len(nx_align.review(G1, G2, found)) == 90
    assert len(nx_align.diff(G1, G2, found).nodes_removed) == 10
    assert nx_align.transfer_labels(found, {v: v for v in G2})[u][0] == truth[u]


def test_a_search_that_ran_out_of_time_is_sure_of_nothing():
    G1, G2, truth = two_views(clustered(80), 0.03)
    found = assess(G1, G2, truth, timeout=0)
    assert (found, found.info["timed_out"], found.confident(0.51)) == (truth, True, {})


def test_a_bad_mapping():
    G = nx.path_graph(3)
    with pytest.raises(nx.NodeNotFound, match="7 in mapping is not in G2"):
        assess(G, G, {0: 7})
    with pytest.raises(ValueError, match="mapping"):
        assess(G, G, {0: 1, 2: 1})
    with pytest.raises(TypeError, match="mapping"):
        assess(G, G, None)
