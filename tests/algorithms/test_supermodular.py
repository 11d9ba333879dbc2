import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_align import supermodular_align, uni_align
from nx_align.algorithms.supermodular import Climb
from nx_align.core.numerics.features import egonet_features
from nx_align.core.problem import Problem
from nx_align.core.runtime.threads import Threads
from nx_align.generators import noisy_copy

from ..helpers import clustered, conserved, graphs, weighted


def test_egonet_features_equal_networkx():
    G = nx.Graph(nx.karate_club_graph().edges)
    clustering = nx.clustering(G)
    for u, row in zip(G, egonet_features(Problem.build(G, G).g1.skeleton), strict=True):
        ego = nx.ego_graph(G, u)
        around = [
            np.mean([values[x] for x in G[u]]) for values in (G.degree, clustering)
        ]
        expected = G.degree[u], clustering[u], *around, ego.size(), nx.cut_size(G, ego)
        assert row == pytest.approx(expected)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("gradient", ["full", "degree", "overlap"])
def test_scores_equal_the_set_function_differences(gradient, directed):
    """Equation 18, with the Kronecker product written out."""
    G1, G2 = (weighted(nx.gnp_random_graph(6, 0.6, s, directed), s) for s in (1, 2))
    H = np.kron(nx.to_numpy_array(G1), nx.to_numpy_array(G2))
    matching = np.array([2, 0, 5, 1, 4, 3], np.int32)
    current = np.eye(6)[matching].ravel()

    def marginal(j, chosen):
        with_j, without = (np.where(np.arange(36) == j, x, chosen) for x in (1, 0))
        return with_j @ H @ with_j - without @ H @ without

    inside = np.ones(36) if gradient == "degree" else current
    outside = np.zeros(36) if gradient == "overlap" else current
    expected = [marginal(j, inside if current[j] else outside) for j in range(36)]
    with Threads(1) as threads:
        scores = Climb(Problem.build(G1, G2, weight="weight"), threads).scores(
            matching, gradient
        )
    assert scores.toarray().ravel() == pytest.approx(expected, abs=0.01)


@given(
    graphs(10),
    graphs(10),
    st.sampled_from(["full", "degree", "overlap"]),
    st.sampled_from(["exact", "greedy", "sinkhorn"]),
)
def test_the_objective_never_falls(G1, G2, gradient, solver):
    init = dict(zip(weighted(G1), weighted(G2), strict=False))
    found = supermodular_align(G1, G2, init=init, gradient=gradient, solver=solver)

    def value(mapping):
        A, B = (
            nx.to_numpy_array(G1, list(mapping)),
            nx.to_numpy_array(G2, list(mapping.values())),
        )
        return (A * B).sum()

    history = found.info["history"]
    assert history == sorted(history)
    assert (history[0], history[-1]) == pytest.approx((value(init), value(found)))


@pytest.mark.parametrize("solver", ["exact", "greedy", "sinkhorn"])
def test_it_improves_another_methods_result(solver):
    G = clustered(400)
    H, _ = noisy_copy(G, add_edges=0.05, seed=0)
    start = uni_align(G, H)
    found = supermodular_align(G, H, init=start, solver=solver)
    assert conserved(G, H, start) < 0.6 * G.size()
    assert conserved(G, H, found) == G.size()


def test_the_prior_counts():
    G = nx.cycle_graph(4)
    prior = {(u, (u + 1) % 4): 5 for u in G}
    found = supermodular_align(G, G, prior=prior, init={u: u for u in G})
    assert (set(found.items()), found.info["objective"]) == (set(prior), 8 + 20)


@pytest.mark.parametrize("seed", range(3))
def test_lone_nodes_do_not_make_long_augmenting_paths(seed, monkeypatch):
    monkeypatch.setattr("nx_align.assignment.sparse.PATIENCE", 10)
    monkeypatch.delattr("nx_align.assignment.sparse.auction")
    G = nx.compose(nx.empty_graph(48_000), clustered(2400))
    H, _ = noisy_copy(G, drop_edges=0.01, seed=seed)
    assert conserved(G, H, supermodular_align(G, H, seed=seed)) == H.size()


@pytest.mark.slow
def test_a_star_whose_gradient_has_ten_billion_entries():
    G = nx.star_graph(100_000)
    assert supermodular_align(G, G).info["objective"] == 2 * G.size()
