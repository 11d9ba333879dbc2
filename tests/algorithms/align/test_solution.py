"""Forbidden pairs, rivals, and what counts as isomorphic."""

import itertools
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_align import align, seeded_faq
from nx_align.algorithms.align.pipeline import ROUTES
from nx_align.algorithms.align.routes.full_search import full_search
from nx_align.generators import noisy_copy

from ...helpers import (
    accuracy,
    always_fixing,
    clustered,
    conserved,
    disguised,
    graphs,
    two_sided,
    versions,
)


@given(graphs(6), graphs(6), st.data())
def test_forbidden_pairs_are_avoided_and_as_many_others_made(G1, G2, data):
    for G in G1, G2:
        nx.set_node_attributes(G, {u: u % 3 == 0 for u in G}, "type")
    pairs = list(itertools.product(G1, G2))
    forbid = {pair for pair in pairs if data.draw(st.booleans())}
    found = align(G1, G2, node_type="type", forbid=forbid, seed=0)
    for answer in found, *found.rivals:
        assert not forbid & answer.items()
    assert not forbid & {(u, v) for u in G1 for v, _ in found.candidates(u, 10)}
    allowed = nx.Graph(
        (u, f"{v}") for u, v in set(pairs) - forbid if G1.nodes[u] == G2.nodes[v]
    )
    assert len(found) == len(set(found.values()))
    assert len(found) == len(nx.max_weight_matching(allowed))


def test_one_forbidden_pair_leaves_the_rest_alone():
    G = clustered(200)
    H, truth = disguised(G)
    found = align(G, H, forbid={0: truth[0]}, init=truth, seed=0)
    assert found[0] != truth[0]
    assert found.confidence[0] < 0.9
    assert accuracy(found, truth) > 0.97


def test_forbidding_chooses_among_isomorphisms():
    G = nx.path_graph(40)
    found = align(G, G, forbid=iter([(0, 0)]), seed=0)
    assert found == {u: 39 - u for u in G}
    assert found.info["isomorphic"]


def test_bad_forbidden_pairs():
    G = nx.path_graph(3)
    with pytest.raises(ValueError, match=r"\(0, 1\) is in both seeds and forbid"):
        align(G, G, seeds={0: 1}, forbid=[(0, 1)])
    with pytest.raises(TypeError, match="forbid must consist of"):
        align(G, G, forbid=(0, 1))


def test_rivals_are_whole_answers_that_survive_every_trip():
    G, H = nx.path_graph(9), nx.path_graph("abcdefghi")
    found = align(G, H, seed=0)
    (rival,) = found.rivals
    assert rival == {u: found[8 - u] for u in G}
    assert rival.confident(0.9) == {4: "e"}
    assert rival.info["isomorphic"]
    assert found.inverse().rivals == (rival.inverse(),)
    assert found.copy().rivals == pickle.loads(pickle.dumps(found)).rivals == (rival,)


def test_another_place_for_a_part_is_a_rival():
    part = clustered(25)
    whole = nx.disjoint_union_all([part, clustered(100, 1), part])
    whole.add_edges_from([(24, 25), (124, 149)])
    found = align(part, whole, seed=0)
    places = {answer[0] for answer in (found, *found.rivals)}
    assert places == {0, 125}
    assert conserved(part, whole, found.rivals[0]) == part.number_of_edges()
    assert max(found.confidence.values()) <= 0.5 + 1e-6


@pytest.mark.parametrize("G", [nx.star_graph(9), nx.complete_graph(5), clustered(300)])
def test_twins_make_no_rival(G):
    assert align(G, disguised(G)[0], seed=0).rivals == ()


def test_a_noisy_irregular_graph_has_no_rival():
    G = clustered(300)
    assert align(G, noisy_copy(G, drop_edges=0.2, seed=0)[0], seed=0).rivals == ()


def path(*data, kind=nx.MultiGraph):
    """Return a path of two steps, whose first has an edge for each of `data`."""
    return kind([*((0, 1, dict(each)) for each in data), (1, 2, {"x": 9})])


UNEQUAL = {
    "multiplicity": (path({}, {}), path({})),
    "two edges for a heavy one": (path({}, {}), path({"weight": 2})),
    "equal sums": (path({"weight": 1}, {"weight": 3}), path(*[{"weight": 2}] * 2)),
    "equal means": (path({"x": 1}, {"x": 3}), path({"x": 2}, {"x": 2})),
    "weights of equal rank": tuple(path({"weight": w}, kind=nx.Graph) for w in (2, 3)),
    "an attribute": tuple(path({"x": x}, kind=nx.Graph) for x in (2, 3)),
    "direction": (path({}, kind=nx.DiGraph), nx.DiGraph([(1, 0), (1, 2, {"x": 9})])),
}


@pytest.mark.parametrize("name", UNEQUAL)
def test_isomorphic_needs_everything_to_be_kept(name):
    G1, G2 = UNEQUAL[name]
    assert not align(G1, G2, edge_attrs="x", seed=0).info["isomorphic"]
    assert align(G1, disguised(G1)[0], edge_attrs="x", seed=0).info["isomorphic"]


@given(graphs(5), st.data())
def test_isomorphic_agrees_with_networkx(G, data):
    G1, G2 = G.copy(), disguised(G)[0]
    for items in G1.nodes, G2.nodes:
        for values in items.values():
            values["x"] = data.draw(st.sampled_from("aaab"))
    expected = nx.is_isomorphic(G1, G2, node_match=dict.__eq__)
    assert align(G1, G2, node_attrs="x", seed=0).info["isomorphic"] == expected


def test_an_init_that_was_fitted_to_unrelated_graphs_is_not_sure():
    G1, G2 = (nx.gnm_random_graph(30, 60, seed=seed) for seed in (0, 1))
    start = seeded_faq(G1, G2, seed=0)
    assert max(align(G1, G2, init=start, seed=0).confidence.values()) < 0.1


def test_a_wrong_init_yields_to_a_sure_answer():
    G = nx.gnm_random_graph(400, 1600, seed=0)
    H, truth = noisy_copy(G, drop_edges=0.15, add_edges=0.15, seed=1)
    start = seeded_faq(G, H, seed=0)
    assert accuracy(start, truth) < 0.1
    with pytest.warns(UserWarning, match="init does not agree"):
        assert accuracy(align(G, H, init=start, seed=0).confident(0.9), truth) > 0.9


@pytest.mark.parametrize("turned", [0, 1])
@pytest.mark.parametrize("large", [False, True])
def test_an_init_chooses_a_mirror_image_but_leaves_it_in_doubt(turned, large):
    G = two_sided(clustered(60))
    (G1, G2), (ours, theirs) = versions(G, 2, drop_edges=0.05)
    start = {ours[u, side]: theirs[u, side ^ turned] for u, side in G}
    with ROUTES.using(*[always_fixing] * large, full_search):
        found = align(G1, G2, init=start, seed=0)
    assert accuracy(found, start) > 0.95
    assert 0.2 < np.median(list(found.confidence.values())) < 0.8


def test_an_arbitrary_init_does_not_break_symmetry():
    G = nx.cycle_graph(30)
    start = align(G, G, seed=0)
    found = align(G, G, init=start, seed=0)
    assert found == start
    assert max(found.confidence.values()) == pytest.approx(1 / 30)


@pytest.mark.parametrize(
    "hint", [{"forbid": [(0, 5)]}, {"prior": {(0, 0): 1}}, {"init": {0: 0}}]
)
def test_a_true_hint_leaves_an_exact_copy_sure(hint):
    G = nx.frucht_graph()
    assert align(G, G, **hint, seed=0).confident(0.99) == {u: u for u in G}


def test_a_regular_graph_without_symmetry_is_sure_for_any_seed():
    G = nx.frucht_graph()
    assert all(len(align(G, G, seed=seed).confident(0.99)) == 12 for seed in range(30))


def test_equivalent_candidates_are_about_as_likely_as_the_partner():
    found = align(nx.complete_graph(4), nx.empty_graph(4), seed=0)
    for u in found:
        assert found.candidates(u)[0][1] < 1.5 * found.confidence[u]


@pytest.mark.parametrize(
    "G", [*map(nx.complete_graph, (3, 12, 20)), nx.cycle_graph(6), nx.cycle_graph(120)]
)
def test_no_one_of_equivalent_nodes_is_said_to_be_the_new_one(G):
    found = align(G, G.subgraph(range(1, len(G))), seed=0)
    doubts = [found.no_partner[u] for u in G]
    assert max(doubts) <= np.mean(doubts) + 1 / len(G) < 0.99


@pytest.mark.parametrize("sizes", [[200], [100, 60, 30]])
def test_a_hub_is_not_said_to_be_gone_while_its_leaves_stay(sizes):
    G = nx.path_graph(len(sizes))
    G.add_edges_from((hub, (hub, k)) for hub, n in enumerate(sizes) for k in range(n))
    found = align(G, noisy_copy(G, drop_edges=0.05, seed=0)[0], seed=0)
    assert max(found.no_partner[hub] for hub in range(len(sizes))) < 0.2
