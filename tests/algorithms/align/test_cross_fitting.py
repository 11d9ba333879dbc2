"""A field is judged by the pairs that are found without it."""

import networkx as nx
import numpy as np
import pytest

from nx_align import align

from ...helpers import (
    accuracy,
    clustered,
    conserved,
    disguised,
    made_up_names,
    two_views,
)

SPELLINGS = [int, float, str, "n{}".format, "row {:04} of a table".format]


def counted(G, spell, start=0):
    nx.set_node_attributes(G, {u: spell(i) for i, u in enumerate(G, start)}, "x")
    return G


@pytest.mark.parametrize("spell", SPELLINGS)
@pytest.mark.parametrize("start", [0, 1])
def test_row_numbers_do_not_overrule_the_edges(spell, start):
    G = nx.from_prufer_sequence(np.random.default_rng(0).integers(200, size=198))
    H = counted(disguised(G)[0], spell, start)
    with pytest.warns(UserWarning, match="'x' in node_attrs does not agree"):
        found = align(counted(G, spell), H, node_attrs="x", seed=0)
    assert conserved(G, H, found) == 199
    assert found.info["ignored"] == ["x"]


def test_identifiers_that_the_edges_bear_out_tell_twins_apart():
    G = counted(nx.complete_bipartite_graph(3, 40), "id {}".format)
    G = nx.union(G, nx.relabel_nodes(nx.path_graph(60), lambda u: u + 43))
    G1, G2, truth = two_views(counted(G, "id {}".format), 0.2)
    found = align(G1, G2, node_attrs="x", seed=0)
    assert found == truth
    assert len(found.confident(0.9)) > 90


@pytest.mark.slow
def test_counters_that_nothing_bears_out_are_followed_with_doubt():
    G, H = (counted(nx.gnm_random_graph(100, 300, seed), int) for seed in (0, 1))
    found = align(G, H, node_attrs="x", seed=0)
    assert found == {u: u for u in G}
    assert max(found.confidence.values()) < 0.5


def test_row_numbers_do_not_overrule_the_names_of_a_table():
    names, G = made_up_names(300), nx.empty_graph(300)
    nx.set_node_attributes(G, dict(enumerate(names)), "name")
    H, truth = disguised(G.subgraph(range(100, 300)))
    G1, G2 = counted(G.subgraph(range(200)).copy(), int), counted(H, int)
    with pytest.warns(UserWarning, match="'x'"):
        found = align(G1, G2, node_attrs=["name", "x"], seed=0)
    assert found.confident(0.9) == {u: truth[u] for u in range(100, 200)}


@pytest.mark.parametrize(("n", "room"), [(12, 14), (40, 80), (300, 320)])
@pytest.mark.parametrize("spell", [int, "id-{}".format])
def test_row_numbers_with_gaps_or_in_short_tables_are_left_out(n, room, spell):
    rng, names = np.random.default_rng(0), made_up_names(n * 3 // 2)
    G1, G2 = graphs = (
        nx.empty_graph(range(n)),
        nx.empty_graph(range(n // 2, len(names))),
    )
    for G in graphs:
        for (u, data), number in zip(
            G.nodes.items(), rng.permutation(room), strict=False
        ):
            data.update(name=names[u], row=spell(number))
    with pytest.warns(UserWarning, match="'row' in node_attrs does not agree"):
        found = align(G1, G2, node_attrs=["row", "name"], seed=0)
    assert found.confidence == align(G1, G2, node_attrs="name", seed=0).confidence
    assert found.confident() == {u: u for u in range(n // 2, n)}


def test_numbers_that_the_names_bear_out_are_kept_and_tell_namesakes_apart():
    names, G = made_up_names(60), counted(nx.empty_graph(80), int)
    nx.set_node_attributes(G, {u: names[u % 60] for u in G}, "name")
    H, truth = disguised(G.subgraph(range(2, 80)))
    found = align(G, H, node_attrs=["name", "x"], seed=0)
    assert (found, found.info["ignored"]) == (truth, [])
    assert len(found.confident()) > 70


def test_a_prior_that_misleads_the_search_is_left_out():
    G1, G2, truth = two_views(clustered(300), 0.2)
    others = np.random.default_rng(0).permutation(list(G2)).tolist()
    prior = {
        (u, others[(k + i) % 300]): 3 - i for k, u in enumerate(G1) for i in range(2)
    }
    with pytest.warns(UserWarning, match="prior does not agree"):
        found = align(G1, G2, prior=prior, seed=0)
    assert accuracy(found, truth) > 0.9


@pytest.mark.parametrize("inserted", [20, 70])
def test_the_row_numbers_of_sorted_tables_fail_after_an_inserted_row(inserted):
    given, family = zip(*map(str.split, made_up_names(10)), strict=True)
    names, graphs = sorted(f"{a} {b}" for a in given[:9] for b in family[:9]), []
    for rows in names[:inserted] + names[inserted + 1 :], names[:-1]:
        graphs.append(G := nx.Graph())
        G.add_nodes_from((name, {"id": k, "name": name}) for k, name in enumerate(rows))
    with pytest.warns(UserWarning, match="'id' in node_attrs"):
        found = align(*graphs, node_attrs=["id", "name"], seed=0)
    assert found.confident() == {name: name for name in graphs[0] if name in graphs[1]}


def test_a_poor_result_as_the_prior_yields_to_a_sure_answer():
    G1, G2, truth = two_views(clustered(100), 0.1)
    poor = truth | dict(
        zip(list(truth)[15:], list(truth.values())[:14:-1], strict=True)
    )
    found = align(G1, G2, prior=dict.fromkeys(poor.items(), 1), seed=0)
    assert accuracy(found, truth) > 0.9
