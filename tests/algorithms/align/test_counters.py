"""Attributes that number the nodes count only if something bears them out."""

import networkx as nx
import numpy as np
import pytest

from nx_align import align

from ...helpers import conserved, disguised, made_up_names, two_views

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
