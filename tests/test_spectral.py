"""EigenAlign, the methods on candidates, and the baselines."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_align
from nx_align import (
    final,
    isorank,
    klau,
    low_rank_eigenalign,
    netalign_bp,
    nsd,
    umeyama,
)
from nx_align.generators import noisy_copy

from .helpers import clustered, conserved, disguised, graphs, weighted

G1, G2 = nx.gnp_random_graph(7, 0.5, seed=1), nx.gnp_random_graph(9, 0.5, seed=2)
A, B = nx.to_numpy_array(G1), nx.to_numpy_array(G2)
PRIOR = np.random.default_rng(0).random((7, 9))


@pytest.mark.parametrize("iterations", [1, 3, 8])
def test_factors_equal_the_dense_power_iteration(iterations):
    overlaps, conflicts = np.kron(A, B), np.kron(A, 1 - B) + np.kron(1 - A, B)
    M = (
        (1 + overlaps.sum() / conflicts.sum()) * overlaps
        + np.kron(1 - A, 1 - B)
        + 0.001
    )
    x = np.linalg.matrix_power(M, iterations) @ np.ones(63)
    U, V = low_rank_eigenalign(G1, G2, max_iter=iterations).info["factors"]
    Y = (U @ V.T).ravel()
    assert Y / Y.max() == pytest.approx(x / x.max(), abs=1e-12)


@pytest.mark.parametrize("n", [200, 8000])  # in the larger, scores differ by rounding
def test_eigenalign_is_exact_on_a_clean_copy(n):
    H, truth = disguised(G := clustered(n))
    found = low_rank_eigenalign(G, H)
    assert found == truth
    assert found.info["bound"] < 1.1


@pytest.mark.parametrize("refine", ["bp", "klau"])
def test_refinement_improves_on_noise(refine):
    H, _ = noisy_copy(G := clustered(150), add_edges=0.05, seed=0)
    plain, refined = (low_rank_eigenalign(G, H, refine=r) for r in (None, refine))
    assert conserved(G, H, refined) > 1.3 * conserved(G, H, plain)


@given(graphs(5, loops=False), graphs(5, loops=False), st.integers(0, 999))
def test_objectives_and_klaus_bound_against_brute_force(first, second, seed):
    prior = np.random.default_rng(seed).random((len(first), len(second)))

    def value(mapping):
        return sum(prior[pair] for pair in mapping.items()) + conserved(
            first, second, mapping
        )

    images = itertools.permutations(
        [*second, *[None] * (len(first) - len(second))], len(first)
    )
    best = max(value({u: v for u, v in enumerate(i) if v is not None}) for i in images)
    for method in netalign_bp, klau:
        found = method(first, second, prior=prior)
        assert found.info["objective"] <= value(found) + 1e-9 <= best + 2e-9
    assert found.info["bound"] >= best - 1e-9
    if found.info["converged"]:
        assert found.info["objective"] == pytest.approx(best)


@pytest.mark.parametrize("method", [netalign_bp, klau])
def test_edges_pick_the_truth_among_equal_candidates(method):
    H, truth = noisy_copy(G := clustered(200), drop_edges=0.1, seed=0)
    rng = np.random.default_rng(0)
    prior = {
        (u, int(v)): 0.1 for u in G for v in [truth[u], *rng.integers(200, size=9)]
    }
    found = method(G, H, prior=prior)
    assert found == truth
    assert found.info["objective"] == pytest.approx(20 + H.size())


@pytest.mark.parametrize("directed", [False, True])
def test_umeyama_on_an_exact_copy(directed):
    H, truth = disguised(G := weighted(nx.gnp_random_graph(30, 0.3, 0, directed)))
    assert umeyama(G, H) == truth


def test_isorank_is_pagerank_on_the_product_graph():
    restart = dict(np.ndenumerate(PRIOR))
    ranks = nx.pagerank(
        nx.tensor_product(G1, G2), 0.8, restart, tol=1e-13, max_iter=999
    )
    soft = isorank(G1, G2, prior=PRIOR, tol=1e-12, max_iter=999).info["soft"]
    assert dict(np.ndenumerate(soft)) == pytest.approx(ranks)


@pytest.mark.parametrize("rank", [2, 7])
def test_nsd_factors_equal_isoranks_matrix(rank):
    prior = PRIOR if rank == 7 else PRIOR[:, :2] @ PRIOR[:2]
    U, V = nsd(G1, G2, prior=prior, max_iter=5, rank=rank).info["factors"]
    assert np.allclose(
        U @ V.T, isorank(G1, G2, prior=prior, max_iter=5, tol=0).info["soft"]
    )


@pytest.mark.parametrize("name", ["isorank", "nsd", "final"])
def test_walks_refuse_a_negative_prior(name):
    with pytest.raises(ValueError, match=r"prior of \(1, 2\) is -1"):
        getattr(nx_align, name)(G1, G2, prior={(0, 0): 1, (1, 2): -1})


def test_final_solves_the_linear_system_of_the_pair_graph():
    rng, first, second = np.random.default_rng(0), G1.copy(), G2.copy()
    for G in first, second:
        for data in (*G.nodes.values(), *G.edges.values()):
            data["x"] = rng.random(2)

    def cosine(a, b):
        return a["x"] @ b["x"] / np.linalg.norm(a["x"]) / np.linalg.norm(b["x"])

    pairs, W = list(itertools.product(first, second)), np.zeros((63, 63))
    for (i, (u, v)), (j, (x, y)) in itertools.product(enumerate(pairs), repeat=2):
        if first.has_edge(u, x) and second.has_edge(v, y):
            ends = [
                cosine(first.nodes[a], second.nodes[b]) for a, b in [(u, v), (x, y)]
            ]
            W[i, j] = np.prod(ends) * cosine(first[u][x], second[v][y])
    W /= np.sqrt(np.outer(W.sum(axis=0), W.sum(axis=0)))
    expected = np.linalg.solve(np.eye(63) - 0.8 * W, 0.2 * PRIOR.ravel() / PRIOR.sum())
    options = {"node_attrs": "x", "edge_attrs": "x", "tol": 1e-12, "max_iter": 999}
    soft = final(first, second, prior=PRIOR, **options).info["soft"]
    assert soft.ravel() == pytest.approx(expected)
