"""Nodes that resemble each other are not sure, and those that plainly agree are."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import ortho_group

from nx_align import align, diff

from ...helpers import accuracy, disguised, made_up_names, sure_and_wrong


def table(rows):
    G = nx.Graph()
    G.add_nodes_from(rows.items())
    return G


def hidden(G, H):
    H, labels = disguised(H)
    return G, H, {u: labels[u] for u in G if u in labels}


def test_relatives_are_not_taken_for_each_other():
    rng, lists = np.random.default_rng(0), ({}, {})
    names = [name.split() for name in made_up_names(300)]
    for home in range(120):
        common = {"street": f"{home % 50} {names[120 + home][1]} Lane"}
        given, born = rng.choice(80, 4, replace=False), rng.integers(1950, 2020, 4)
        for rows in lists:
            for k in rng.choice(4, 1 + (rng.random() < 0.2), replace=False).tolist():
                name = f"{names[given[k]][0]} {names[home][1]}"
                rows[home, k] = common | {"name": name, "born": int(born[k])}
    G, H, truth = hidden(*map(table, lists))
    found = align(G, H, node_attrs=["name", "street", "born"], seed=0)
    assert len(sure_and_wrong(found, truth)) <= 3
    assert accuracy(found.confident(), truth) > 0.8


def test_a_few_equal_rows_of_short_lists_are_sure():
    rows = [
        {"name": n, "age": 20 + 7 * k % 50} for k, n in enumerate(made_up_names(20))
    ]
    G, H, truth = hidden(
        *(table({k: rows[k] for k in range(a, a + 13)}) for a in (0, 7))
    )
    assert align(G, H, node_attrs=["name", "age"], seed=0).confident() == truth


def test_counts_that_follow_from_the_sizes_of_unrelated_nodes_make_nothing_sure():
    rng, graphs = np.random.default_rng(0), []
    for sizes in rng.lognormal(0.5, 0.9, (8, 50)):
        counts = np.triu(rng.poisson(np.outer(sizes, sizes)), 1)
        graphs.append(counts + counts.T)
    results = [align(*graphs[k : k + 2], seed=0) for k in range(0, 8, 2)]
    assert not any(found.confident() for found in results)


def test_nodes_that_are_wired_by_their_type_are_not_told_apart():
    rng, types = np.random.default_rng(0), np.arange(75) // 3
    wiring = (rng.random((25, 25)) < 0.25)[types][:, types]
    G, H = (
        wiring & (rng.random((75, 75)) < 0.8) & ~np.eye(75, dtype=bool) for _ in "ab"
    )
    found = align(G, H, seed=0)
    assert np.mean([types[u] == types[v] for u, v in found.items()]) > 0.9
    assert len(found.confident()) <= 3


def test_hubs_are_told_apart_by_the_numbers_of_their_leaves():
    def network(lost):
        G = nx.path_graph(5)
        for hub, count in enumerate([60, 12, 120, 30, 200]):
            G.add_edges_from((hub, (hub, k)) for k in range(count - lost[hub]))
        return G

    G, H, truth = hidden(network([1, 0, 3, 0, 2]), network([0, 1, 1, 1, 5]))
    assert align(G, H, seed=0).confident() == {hub: truth[hub] for hub in range(5)}


def test_one_node_that_leaves_a_clique_is_the_only_change():
    G, H = nx.complete_graph(45), nx.complete_graph(44)
    change = diff(G, H, align(G, H, seed=0))
    assert (len(change.nodes_removed), len(change.nodes_added)) == (1, 0)


@pytest.mark.parametrize("seed", range(4))
def test_a_turned_cube_is_matched_rigidly_and_is_not_sure(seed):
    rng, corners = (
        np.random.default_rng(seed),
        [*itertools.product((0.0, 1.0), repeat=3)],
    )
    turned = rng.normal(corners, 0.02) @ ortho_group.rvs(3, random_state=seed)
    G, H = (table({k: {"x": x} for k, x in enumerate(X)}) for X in (corners, turned))
    found = align(G, H, node_attrs="x", seed=0)
    assert pdist(turned[[found[u] for u in G]]) == pytest.approx(
        pdist(corners), abs=0.15
    )
    assert max(found.confidence.values()) < 0.6


@pytest.mark.parametrize(
    "G", [nx.frucht_graph(), nx.barabasi_albert_graph(18, 3, seed=1)]
)
@pytest.mark.parametrize("grown", [False, True])
def test_advice_that_tells_nothing_new_changes_no_probability(G, grown):
    G, H, truth = hidden(G, nx.Graph([*G.edges, *[(0, "leaf")] * grown]))
    plain = align(G, H, seed=0)
    found = align(G, H, forbid=[(0, truth[7])], seed=0)
    assert found.confidence == pytest.approx(plain.confidence, abs=0.05)
    with pytest.warns(UserWarning, match="same score"):
        found = align(G, H, prior=np.ones((len(G), len(H))), seed=0)
    assert (found.confidence, found.info["ignored"]) == (plain.confidence, ["prior"])
