"""`align_together`: what it finds. Its input and result are in test_joint.py."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nx_align import align, align_together
from nx_align.algorithms.together.stages import STAGES, joint_annealing

from ...helpers import (
    accuracy,
    clustered,
    faint_pair,
    graphs,
    made_up_names,
    sure_and_wrong,
    triangulated,
    truth_between,
    versions,
    weighted,
)


def mean_accuracy(found, truths):
    """Average over all pairs of graphs; `found(i, j)` returns a mapping."""
    pairs = itertools.combinations(range(len(truths)), 2)
    return np.mean([accuracy(found(*p), truth_between(truths, *p)) for p in pairs])


def joint_accuracy(copies, truths, seed=0, **options):
    joint = align_together(copies, seed=seed, **options)
    return mean_accuracy(lambda i, j: joint[i, j], truths)


def pairwise_accuracy(copies, truths, **options):
    return mean_accuracy(
        lambda i, j: align(copies[i], copies[j], seed=0, **options), truths
    )


@settings(max_examples=20)
@given(st.booleans().flatmap(lambda d: st.lists(graphs(5, d), min_size=1, max_size=4)))
def test_every_node_is_in_one_group_and_all_ways_agree(given):
    joint, k = align_together(given, seed=0), len(given)
    for G, column in zip(given, zip(*joint.groups, strict=True), strict=False):
        assert sorted(u for u in column if u is not None) == sorted(G)
    for a, b, c in itertools.product(range(k), repeat=3):
        ab, bc, ac = joint[a, b], joint[b, c], joint[a, c]
        assert all(ac[u] == bc[v] for u, v in ab.items() if v in bc)
        assert all(0 <= p <= 1 for p in ab.confidence.values())


@pytest.mark.slow
def test_graphs_fill_each_others_gaps():
    copies, truths = versions(clustered(), 5, drop_edges=0.35)
    together = joint_accuracy(copies, truths)
    assert together > pairwise_accuracy(copies[:3], truths[:3]) + 0.08


@pytest.mark.slow
def test_a_thing_that_the_first_graphs_lack_gets_a_group_of_its_own():
    copies, truths = versions(clustered(150), 4, drop_nodes=0.15, drop_edges=0.05)
    joint = align_together(copies, seed=0)
    assert mean_accuracy(lambda i, j: joint[i, j], truths) > 0.95
    assert abs(len(joint.groups) - 150) <= 5


@pytest.mark.slow
def test_false_edges_do_not_split_a_thing_into_two_groups():
    copies, truths = versions(clustered(150), 4, add_edges=0.25, drop_edges=0.2)
    together = joint_accuracy(copies, truths)
    assert together > pairwise_accuracy(copies[:3], truths[:3])


@pytest.mark.slow
def test_nodes_are_not_moved_to_forbidden_groups():
    copies, truths = versions(clustered(60), 3, add_edges=0.1, drop_edges=0.1)
    truth = truth_between(truths, 0, 2)
    avoided = {u: truth[u] for u in list(truth)[::4]}
    found = align_together(copies, forbid={(0, 2): avoided}, seed=0)[0, 2]
    assert not found.items() & avoided.items()
    assert accuracy(found, truth) > 0.6


@pytest.mark.slow
def test_small_noisy_graphs_are_annealed():
    gains = []
    for seed in 2, 3, 4:  # the search fails now and then
        G = nx.gnm_random_graph(15, 35, seed=seed)
        copies, truths = versions(G, 5, drop_edges=0.1, add_edges=0.1)
        gains.append(
            joint_accuracy(copies, truths, 0) - pairwise_accuracy(copies, truths)
        )
    assert np.median(gains) > 0.2


@pytest.mark.slow
def test_an_unrelated_graph_does_no_harm_and_is_sure_of_nothing():
    copies, truths = versions(clustered(30), 3, drop_edges=0.05)
    joint = align_together([clustered(30, seed=5), *copies], seed=0)
    assert mean_accuracy(lambda i, j: joint[i + 1, j + 1], truths) > 0.95
    assert len(joint[1, 3].confident(0.9)) > 20
    assert not any(joint[0, j].confident(0.5) for j in (1, 2, 3))


@pytest.mark.slow
def test_unrelated_families_are_sure_only_within():
    copies = [
        G for s in (0, 1) for G in versions(clustered(25, s), 2, drop_edges=0.05)[0]
    ]
    joint = align_together(copies, seed=0)
    assert len(joint[0, 1].confident(0.9)) > 18 < len(joint[2, 3].confident(0.9))
    assert not joint[1, 2].confident(0.5)


@pytest.mark.slow
def test_a_part_that_fits_anywhere_is_not_made_sure_by_the_others():
    """It is merged in the wrong place, and the whole graph then fits it there."""
    G, copies, truths = nx.gnm_random_graph(60, 240, seed=1), [], []
    for seed, lost in enumerate([0.6, 0, 0.4]):
        rng = random.Random(seed)
        nodes = [u for u in G if rng.random() >= lost]
        rng.shuffle(nodes)
        truth, H = {u: i for i, u in enumerate(nodes)}, nx.empty_graph(len(nodes))
        inner = (edge for edge in G.edges if {*edge} <= truth.keys())
        H.add_edges_from((truth[u], truth[v]) for u, v in inner if rng.random() >= 0.05)
        copies.append(H), truths.append(truth)
    found = align_together(copies, seed=0)[0, 1]
    assert not sure_and_wrong(found, truth_between(truths, 0, 1))


def test_symmetry_leaves_one_coherent_answer_without_confidence():
    copies, _ = versions(nx.cycle_graph(6), 4)
    joint = align_together(copies, seed=0)
    assert nx.is_isomorphic(joint.consensus(min_count=4), nx.cycle_graph(6))
    assert list(joint[1, 3].confidence.values()) == pytest.approx([1 / 6] * 6, 0.03)


def test_many_graphs_need_about_one_link_each():
    copies, truths = versions(clustered(60), 24, drop_edges=0.1)
    joint = align_together(copies, seed=0)
    assert joint.info["iterations"] < 2 * 24
    assert joint[3, 22] == truth_between(truths, 3, 22)


@pytest.mark.slow
def test_snapshots_are_aligned_by_way_of_those_between():
    """The profile of the first six is no use for the seventh, but the sixth is."""
    G, rng, copies, truths = clustered(100), np.random.default_rng(0), [], []
    for step in range(8):
        (H,), (truth,) = versions(G, 1, seed=step)
        copies.append(H), truths.append(truth)
        G = nx.double_edge_swap(G.copy(), G.number_of_edges() // 12, 10_000, rng)
    truth = truth_between(truths, 0, 7)
    assert accuracy(align(copies[0], copies[7], seed=0), truth) < 0.5
    found = align_together(copies, seed=0)[0, 7]
    assert accuracy(found, truth) > 0.7
    assert not sure_and_wrong(found, truth)


def test_weights_in_other_units_and_directions_count():
    G = weighted(nx.gnp_random_graph(30, 0.95, seed=0, directed=True))
    copies, truths = versions(G, 3, weight_noise=0.1, drop_edges=0.3)
    for unit, H in zip((1, 1e-3, 1e4), copies, strict=True):
        for *_, data in H.edges(data=True):
            data["weight"] *= unit
    assert joint_accuracy(copies, truths) == 1
    assert joint_accuracy(copies, truths, weight=None) < 0.5


def turning_views(count, seed):
    """Return views of a turning cloud of points, each without a sixth of them."""
    rng = np.random.default_rng(seed)
    x, y, z = rng.normal(size=(3, 36)) * [[100], [100], [35]]
    copies, truths = [], []
    for step, angle in enumerate(0.17 * np.arange(count)):
        seen = rng.permutation(36)[:30]
        points = np.c_[x * np.cos(angle) + z * np.sin(angle), y][seen]
        copies.append(triangulated((points + rng.normal(size=(30, 2))) * (1 + step)))
        truths.append({thing: u for u, thing in enumerate(seen)})
    return copies, truths


def test_positions_in_other_frames_count():
    copies, truths = turning_views(4, seed=0)
    assert joint_accuracy(copies, truths, node_attrs="x") > 0.9


def test_names_count():
    names = made_up_names()
    G1, G2, truth = faint_pair(names, [name.upper() for name in names])
    G3 = nx.relabel_nodes(nx.gnm_random_graph(200, 10, seed=1), str)
    nx.set_node_attributes(G3, {str(u): x[:-1] for u, x in enumerate(names)}, "x")
    joint = align_together([G1, G2, G3], node_attrs="x", seed=0)
    assert accuracy(joint[2, 1], {str(u): v for u, v in truth.items()}) > 0.95


def identified(G):
    nx.set_node_attributes(G, {u: f"ID{u:04}" for u in G}, "x")
    return G


def things_by_group(copies, truths):
    """Align by the attribute x, and return the different things of each group."""
    things = [{v: u for u, v in truth.items()} for truth in truths]
    groups = align_together(copies, node_attrs="x", seed=0).groups
    return [
        {of[v] for of, v in zip(things, group, strict=True) if v is not None}
        for group in groups
    ]


@pytest.mark.slow
def test_an_identifier_has_one_group_whatever_the_edges():
    given = versions(
        identified(nx.powerlaw_cluster_graph(60, 2, 0.3, 0)), 5, drop_nodes=0.5
    )
    things = sorted(set().union(*given[1]))
    with STAGES.without(joint_annealing):
        assert sorted(map(sorted, things_by_group(*given))) == [[u] for u in things]


def test_unequal_identifiers_do_not_share_a_group():
    G = identified(nx.watts_strogatz_graph(70, 8, 0.15, seed=0))
    windows = [versions(G.subgraph(range(i, i + 40)), 1, seed=i) for i in (0, 15, 30)]
    given = [copies[0] for copies, _ in windows], [truths[0] for _, truths in windows]
    assert sorted(map(sorted, things_by_group(*given))) == [[u] for u in G]


def test_relations_may_be_named_differently_in_each_graph():
    G = nx.random_regular_graph(4, 60, seed=0)
    kinds = np.random.default_rng(0).choice(4, 120, p=[0.5, 0.25, 0.15, 0.1])
    nx.set_edge_attributes(G, dict(zip(G.edges, kinds.tolist(), strict=True)), "is")
    copies, truths = versions(G, 4, drop_edges=0.1)
    for prefix, H in zip(("has_", "prop", "rel:", "kind"), copies, strict=True):
        for *_, data in H.edges(data=True):
            data["is"] = f"{prefix}{data['is']}"
    assert joint_accuracy(copies, truths, edge_type="is") > 0.95


def test_a_useless_attribute_is_reported_with_its_graph():
    G = clustered(120)
    nx.set_node_attributes(G, {u: u % 7 for u in G}, "x")
    copies, truths = versions(G, 4, drop_edges=0.05)
    values = np.random.default_rng(0).integers(7, size=120).tolist()
    nx.set_node_attributes(copies[2], dict(zip(copies[2], values, strict=True)), "x")
    with pytest.warns(UserWarning, match=r"'x' of graphs\[2\] does not agree"):
        joint = align_together(copies, node_attrs="x", seed=0)
    assert joint.info["ignored"] == ["x"]
    assert mean_accuracy(lambda i, j: joint[i, j], truths) > 0.95


@pytest.mark.parametrize("keyword", ["node_attrs", "edge_attrs", "edge_type"])
@pytest.mark.parametrize("bare", [0, 3])
def test_one_graph_may_lack_an_attribute(keyword, bare):
    G = clustered(40)
    nx.set_node_attributes(G, {u: u % 7 for u in G}, "x")
    nx.set_edge_attributes(G, {edge: sum(edge) % 3 for edge in G.edges}, "x")
    copies, truths = versions(G, 4, drop_edges=0.05)
    copies[bare] = nx.Graph(copies[bare].edges)
    with pytest.warns(UserWarning, match=rf"of graphs\[{bare}\]"):
        joint = align_together(copies, seed=0, **{keyword: "x"})
    assert "x" in joint.info["ignored"]
    assert mean_accuracy(lambda i, j: joint[i, j], truths) > 0.95


@pytest.mark.slow
def test_threads_do_not_change_the_result():
    copies, _ = versions(clustered(500), 3, drop_edges=0.2)
    one, two = (align_together(copies, seed=1, n_jobs=n) for n in (1, 2))
    assert one.groups == two.groups
    assert one[0, 2].confidence == two[0, 2].confidence


def test_weights_near_the_ends_of_the_floats():
    G = nx.karate_club_graph()
    graphs = [
        nx.Graph((u, v, {"weight": w * unit}) for u, v, w in G.edges(data="weight"))
        for unit in (1e300, 1, 1e-300)
    ]
    found = align_together(graphs, seed=0)[0, 2]
    assert all(G.edges[found[u], found[v]] == G.edges[u, v] for u, v in G.edges)
