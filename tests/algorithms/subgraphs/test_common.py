import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nx_align import common_subgraph, edit_distance
from nx_align.algorithms.subgraphs import induced

from ...exact.cases import KINDS, edges, partial_injections, typed
from ...helpers import clustered, conserved, disguised, two_views


def shared(G1, G2, mapping, connected):
    """Return the number of shared edges, or 0 if the mapping breaks a rule."""
    both = edges(G1, mapping) & edges(G2)
    piece = nx.Graph((min(ends), max(ends)) for ends, _ in both)
    if any(G1.nodes[u] != G2.nodes[v] for u, v in mapping.items()):
        return 0
    return 0 if connected and both and not nx.is_connected(piece) else both.total()


@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(data=st.data())
def test_the_optimum_is_that_of_brute_force(kind, connected, data):
    G1, G2 = (data.draw(typed(kind, 5, least=3)) for _ in "12")
    found = common_subgraph(G1, G2, connected=connected, node_type="t", edge_type="t")
    best = max(shared(G1, G2, m, connected) for m in partial_injections(G1, G2))
    assert found.info == {
        "objective": best,
        "bound": best,
        "optimal": True,
        "ignored": [],
    }
    assert shared(G1, G2, found, connected) == best


@pytest.mark.parametrize("connected", [False, True])
def test_a_timeout_leaves_a_gap(connected):
    G1, G2 = (nx.gnm_random_graph(60, 240, seed=k) for k in (0, 1))
    found = common_subgraph(G1, G2, connected=connected, timeout=0.2)
    assert (
        conserved(G1, G2, found) == found.info["objective"] < found.info["bound"] <= 240
    )
    assert not found.info["optimal"]


@pytest.mark.parametrize("connected", [False, True])
def test_a_large_graph_that_lies_in_another_is_proven_to(connected):
    G = clustered(300)
    part = two_views(G, 0.05)[0]
    info = common_subgraph(part, G, connected=connected).info
    assert (info["objective"], info["optimal"]) == (part.size(), True)


@pytest.mark.parametrize("connected", [False, True])
def test_graphs_without_edges_share_nothing(connected):
    for G in nx.Graph(), nx.empty_graph(2):
        for both in (G, nx.path_graph(3)), (nx.path_graph(3), G):
            found = common_subgraph(*both, connected=connected)
            assert (found, found.info["bound"], found.info["optimal"]) == ({}, 0, True)


def test_twins_do_not_keep_a_connected_answer_from_being_proven():
    found = common_subgraph(nx.star_graph(15), nx.wheel_graph(13), connected=True)
    assert (found.info["objective"], found.info["optimal"]) == (12, True)


@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize(
    ("small", "count"), [(nx.complete_graph(4), 3), (nx.wheel_graph(7), 6)]
)
def test_a_small_graph_against_a_large_tree_is_proven(small, count, connected):
    tree = nx.barabasi_albert_graph(2000, 1, seed=0)
    for both in (small, tree), (tree, small):
        info = common_subgraph(*both, connected=connected, timeout=20).info
        assert (info["objective"], info["optimal"]) == (count, True)
    info, spare = edit_distance(small, tree, timeout=20).info, len(tree) - len(small)
    distance = spare + small.size() + tree.size() - 2 * count
    assert (info["objective"], info["optimal"]) == (distance, True)


def test_hydrogens_do_not_keep_a_connected_answer_from_being_proven():
    def alkane(skeleton):
        G = nx.Graph(skeleton.edges)
        G.add_edges_from((u, (u, k)) for u, d in skeleton.degree for k in range(4 - d))
        nx.set_node_attributes(G, {u: u in skeleton for u in G}, "is_carbon")
        return G

    chain, fork = nx.path_graph(20), nx.path_graph(19)
    fork.add_edge(9, 19)
    info = common_subgraph(
        alkane(chain), alkane(fork), connected=True, node_type="is_carbon", timeout=20
    ).info
    # All of the fork's chain, but for its side bond and the last hydrogen at one end.
    assert (info["objective"], info["optimal"]) == (18 + 2 * 19 + 2 - 2, True)


def test_an_induced_search_that_runs_out_of_time_leaves_a_gap():
    G1, G2 = (nx.gnp_random_graph(70, 0.5, seed=k) for k in (0, 1))
    found = common_subgraph(G1, G2, induced=True, timeout=0.2)
    assert 5 < len(found) == found.info["objective"] < found.info["bound"]
    assert nx.utils.edges_equal(
        nx.relabel_nodes(G1.subgraph(found), found).edges,
        G2.subgraph(found.values()).edges,
    )


def test_types_that_leave_no_choice_prove_an_induced_answer():
    G = nx.barabasi_albert_graph(300, 2, seed=0)
    nx.set_node_attributes(G, {u: u for u in G}, "id")
    H = G.copy()
    H.remove_edges_from(list(G.edges)[::40])
    H.add_edges_from((u, u + 150) for u in range(15))
    changed = nx.Graph(nx.symmetric_difference(G, H).edges)
    pieces = (changed.subgraph(each) for each in nx.connected_components(changed))
    kept = sum(nx.max_weight_clique(nx.complement(p), None)[1] for p in pieces)
    info = common_subgraph(G, H, induced=True, node_type="id", timeout=60).info
    assert info["objective"] == info["bound"] == len(G) - len(changed) + kept


def test_an_induced_search_starts_from_a_near_copy(monkeypatch):
    monkeypatch.setattr(induced, "FIRST_TRY", 0)
    G = nx.barabasi_albert_graph(1000, 2, seed=0)
    H, _ = disguised(nx.restricted_view(G, [], [*G.edges][700::700]).copy())
    found = common_subgraph(G, H, induced=True, timeout=1)
    kept = nx.relabel_nodes(G.subgraph(found), found)
    assert len(found) >= 998
    assert nx.utils.edges_equal(kept.edges, H.subgraph(found.values()).edges)
