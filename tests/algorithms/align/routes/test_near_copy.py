"""Small graphs that differ by a few edges or nodes."""

from collections import Counter

import networkx as nx
import pytest

from nx_align import align
from nx_align.algorithms.align.routes.near_copy import near_copy

from ....helpers import by_route, conserved, disguised, injections, sure_and_wrong


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_candidates_follow_the_share_of_the_embeddings(seed, directed):
    G = nx.gnm_random_graph(7, 8, seed, directed)
    H, _ = disguised(G, seed)
    G.remove_edge(*next(iter(G.edges)))
    every = [m for m in injections(G, H) if conserved(G, H, m) == G.size()]
    counts = Counter(pair for mapping in every for pair in mapping.items())
    found = by_route(near_copy, G, H)
    assert dict(found) in every
    for u, v in found.items():
        share = counts[u, v] / len(every)
        assert 0.4 * share < found.confidence[u] <= share
        assert {y for x, y in counts if x == u} <= dict(found.candidates(u, 7)).keys()


def test_a_ring_with_a_leaf_has_rivals_and_no_favourite():
    ring = nx.cycle_graph(6)
    found = by_route(near_copy, ring, nx.Graph([*ring.edges, (0, 6)]))
    assert len(found.rivals) == 3
    assert all(conserved(ring, ring, m) == 6 for m in (found, *found.rivals))
    assert all(1 / 12 < found.confidence[u] <= 1 / 6 for u in ring)


def test_a_graph_without_symmetry_is_sure_in_either_order():
    G = nx.frucht_graph()
    H, truth = disguised(nx.Graph([*G.edges, (0, 12)]))
    assert by_route(near_copy, G, H).confident(0.9) == {u: truth[u] for u in G}
    assert by_route(near_copy, H, G).confident(0.9) == {truth[u]: u for u in G}


@pytest.mark.slow
def test_tiny_strangers_that_happen_to_fit_are_not_sure():
    fitting = 0
    for seed in range(60):
        G, H = nx.gnm_random_graph(7, 9, seed), nx.gnm_random_graph(7, 11, seed + 99)
        found = align(G, H, seed=seed)
        fitting += conserved(G, H, found) == 9
        assert not sure_and_wrong(found, {})
    assert fitting >= 5


@pytest.mark.parametrize(
    ("G", "share"),
    [
        (nx.star_graph(90), 1),
        (nx.complete_bipartite_graph(2, 30), 1 / 2),
        (nx.balanced_tree(5, 2), 1),
    ],
)
def test_many_twins_do_not_keep_the_list_from_being_made(G, share):
    H, _ = disguised(G.subgraph(range(len(G) - 1)))
    found = by_route(near_copy, G, H)
    assert conserved(G, H, found) == H.size()
    assert 0.95 * share < found.confidence[0] <= share


def test_attributes_keep_only_the_embeddings_that_respect_them():
    G = nx.cycle_graph(12)
    nx.set_node_attributes(G, {u: "abc"[u % 3] for u in G}, "colour")
    H, _ = disguised(nx.restricted_view(G, [], [(0, 1)]).copy())
    found = by_route(near_copy, G, H, node_attrs=["colour"])
    assert all(G.nodes[u] == H.nodes[v] for u, v in found.items())
    assert conserved(G, H, found) == 11
    assert all(0.2 < found.confidence[u] <= 1 / 4 for u in G)  # four turns, no mirror


def test_a_few_nodes_are_sure_by_their_names():
    G = nx.cycle_graph(["Lisbon", "Madrid", "Rome", "Vienna"])
    H = nx.path_graph(list(G))
    assert not by_route(near_copy, G, H).confident(0.9)
    found = by_route(near_copy, G, H, compare_labels=True)
    assert found.confident(0.9) == {u: u for u in G}
