"""A prior that was computed from the edges adds no confidence."""

import networkx as nx
import numpy as np
import pytest

from nx_align import align, seeded_faq

from ....helpers import accuracy, disguised, faint_pair


@pytest.fixture(scope="module")
def unrelated():
    G, H = (nx.gnm_random_graph(150, 750, seed) for seed in (0, 1))
    return G, H, seeded_faq(G, H, seed=0)


def test_another_methods_result(unrelated):
    G, H, fitted = unrelated
    found = align(G, H, prior=dict.fromkeys(fitted.items(), 1), seed=0)
    assert accuracy(found, fitted) > 0.5
    assert not found.confident(0.5)


@pytest.mark.slow
def test_another_methods_scores(unrelated):
    G, H, fitted = unrelated
    A, B = nx.to_numpy_array(G), nx.to_numpy_array(H)
    assert not align(G, H, prior=A @ B[[fitted[u] for u in G]], seed=0).confident(0.5)


def test_a_result_does_not_tell_twins_apart():
    G = nx.powerlaw_cluster_graph(100, 3, 0.3, seed=0)
    G.add_edges_from((twin, u) for twin in "ab" for u in (0, 1, 2))
    H, truth = disguised(G)
    H.remove_edge(truth[99], truth[next(iter(G[99]))])
    found = align(G, H, prior=dict.fromkeys(truth.items(), 1), seed=0)
    assert found == truth
    assert found.confidence["a"] < 0.7 < 0.9 < found.confidence[0]


def test_an_independent_prior_still_counts():
    G, H, truth = faint_pair()
    scores = np.random.default_rng(0).normal(size=(200, 200))
    scores[list(truth), [list(H).index(v) for v in truth.values()]] += 5
    assert accuracy(align(G, H, prior=scores, seed=0).confident(0.9), truth) > 0.8
