import networkx as nx
import numpy as np
import pytest

from nx_align.generators import bernoulli_pair, correlated_erdos_renyi_pair, noisy_copy

from .helpers import conserved, weighted


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_clean_copy_keeps_everything_but_the_order(kind):
    G = kind(nx.karate_club_graph())
    G.add_edges_from([(0, 1), (4, 4)])
    H, truth = noisy_copy(G, seed=0)
    assert nx.utils.graphs_equal(H, nx.relabel_nodes(G, truth))
    assert (type(H), list(H)) == (kind, list(range(34)))
    assert list(H.edges()) == sorted(H.edges())
    assert sum(u == v for u, v in truth.items()) < 5


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("n", [25, 500])
def test_edge_noise_is_exact(directed, n):
    G = nx.gnm_random_graph(n, 200, seed=0, directed=directed)
    H, truth = noisy_copy(G, add_edges=0.3, drop_edges=0.1, seed=0)
    assert (conserved(G, H, truth), H.size(), nx.number_of_selfloops(H)) == (
        180,
        240,
        0,
    )
    assert noisy_copy(G, add_edges=0.3, drop_edges=0.1, seed=0)[0].edges == H.edges


def test_node_and_weight_noise():
    G = weighted(nx.random_regular_graph(4, 100, seed=0))
    H, truth = noisy_copy(G, add_nodes=0.2, drop_nodes=0.1, weight_noise=0.1, seed=0)
    assert (len(H), len(truth)) == (110, 90)
    assert {H.degree[v] for v in set(H) - set(truth.values())} == {4}
    factors = [
        H[truth[u]][truth[v]]["weight"] / w
        for u, v, w in G.subgraph(truth).edges(data="weight")
    ]
    assert 0.9 <= min(factors) < 0.92 < 1.08 < max(factors) <= 1.1


def test_impossible_noise():
    with pytest.raises(ValueError, match="only 0 are absent"):
        noisy_copy(nx.complete_graph(5), add_edges=0.5)
    with pytest.raises(ValueError, match="drop_edges"):
        noisy_copy(nx.path_graph(5), drop_edges=10)


@pytest.mark.parametrize("p", [0.05, 0.7])
@pytest.mark.parametrize("directed", [False, True])
def test_correlated_pairs(p, directed):
    G1, G2, truth = correlated_erdos_renyi_pair(300, p, 0.6, directed=directed, seed=0)
    off = ~np.eye(300, dtype=bool)
    A, B = nx.to_numpy_array(G1)[off], nx.to_numpy_array(G2, list(truth.values()))[off]
    assert (A.mean(), B.mean()) == pytest.approx((p, p), rel=0.06)
    assert np.corrcoef(A, B)[0, 1] == pytest.approx(0.6, abs=0.03)


def test_bernoulli_pairs():
    chance = np.kron([[0.8, 0], [0, 0.2]], np.ones((60, 60)))
    G1, G2, truth = bernoulli_pair(chance, seed=0)
    assert nx.density(G2.subgraph(truth[u] for u in range(60))) == pytest.approx(
        0.8, abs=0.04
    )
    assert conserved(G1, G2, truth) == pytest.approx(1770 * (0.64 + 0.04), rel=0.06)
    with pytest.raises(ValueError, match="symmetric"):
        bernoulli_pair(np.triu(chance))


def test_noise_on_weights_that_are_text():
    H, _ = noisy_copy(nx.Graph([(0, 1, {"weight": "2.5"})]), weight_noise=0.1)
    assert H.size("weight") == pytest.approx(2.5, rel=0.1)


def test_a_bipartite_graph_keeps_its_sides_and_the_lists_of_them():
    G = nx.davis_southern_women_graph()
    H, truth = noisy_copy(G, add_edges=0.5, add_nodes=0.2, seed=0)
    sides = dict(H.nodes(data="bipartite"))
    assert all(sides[u] != sides[v] for u, v in H.edges)
    assert set(H.graph["top"]) == {u for u in H if sides[u] == 0}
    assert {truth[u] for u in G.graph["top"]} <= set(H.graph["top"])
