from contextlib import nullcontext

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

from nx_align import big_align, uni_align
from nx_align.algorithms.bipartite.descent import Half, descend
from nx_align.algorithms.bipartite.start import knee, merged, net_init, twins
from nx_align.algorithms.bipartite.uni_align import factors
from nx_align.generators import noisy_copy

from ..helpers import clustered, conserved, disguised, weighted


def movies(n, seed):
    rng, skew = np.random.default_rng(seed), 1 / np.arange(1, 21)
    G = nx.Graph()
    G.add_nodes_from(range(n), bipartite=0)
    G.add_nodes_from(range(-20, 0), bipartite=1)
    for movie in range(n):
        genres = rng.choice(20, rng.integers(1, 5), replace=False, p=skew / skew.sum())
        G.add_edges_from((movie, int(genre) - 20) for genre in genres)
    return G


def up_to_twins(H, found, truth):
    return np.mean(
        [u in found and set(H[found[u]]) == set(H[v]) for u, v in truth.items()]
    )


def test_gradient_and_exact_step():
    rng = np.random.default_rng(0)
    half, X = Half(rng.random((4, 3)), rng.random((5, 3)), 0.3), rng.random((5, 4))

    def cost(X):
        return np.square(X @ half.M - half.T).sum() + 0.3 * X.sum()

    steps = 1e-5 * np.eye(20).reshape(20, 5, 4)
    differences = [(cost(X + step) - cost(X - step)) / 2e-5 for step in steps]
    gradient = half.gradient(half.residual(X))
    assert gradient.ravel() == pytest.approx(differences)
    grid = np.linspace(0, 1, 10001)
    best = grid[np.argmin([cost(X - step * gradient) for step in grid])]
    assert half.exact_step(gradient) == pytest.approx(best, abs=1e-4)


def test_sparse_steps_are_those_of_the_dense_descent(monkeypatch):
    rng = np.random.default_rng(0)
    A, start = (
        1.0 * (rng.random((30, 12)) < 0.2),
        [rng.random((n, n)) for n in (30, 12)],
    )
    runs = []
    for overhead in np.inf, -np.inf:
        monkeypatch.setattr("nx_align.core.sparse.SPARSE_OVERHEAD", overhead)
        runs.append(descend(A, A[::-1], start, 0.1, "exact", 20, 0, rng, lambda: None))
    assert runs[0].history[-1] < runs[0].history[0] / 10
    assert runs[1].history == pytest.approx(runs[0].history)
    assert pytest.approx(runs[0].P, abs=1e-6) == runs[1].P


@pytest.mark.parametrize("rule", ["exact", "skip", "points", "constant"])
def test_descent_lowers_the_papers_cost(rule):
    rng = np.random.default_rng(0)
    A, B, P, Q = (rng.random(shape) for shape in [(7, 3), (6, 4), (6, 7), (3, 4)])
    P, Q, history, _ = descend(A, B, (P, Q), 0.1, rule, 150, 0, rng, lambda: None)
    cost = np.square(P @ A @ Q - B).sum() + 0.1 * P.sum() + 0.1 * 12 / 42 * Q.sum()
    assert history[-1] == pytest.approx(cost)
    assert history[-1] < history[0] / 2
    assert (np.diff(history) <= 1e-12).all()
    assert 0 <= min(P.min(), Q.min()) <= max(P.max(), Q.max()) <= 1


def test_twins_have_the_same_neighbours_and_like_weights():
    M = sp.csr_array([[1, 0], [1.1, 0], [0, 1], [0, 2], [0, 1], [1, 1], [0, 0]])
    assert twins(M).tolist() == [0, 0, 1, 2, 1, 3, 4]
    assert merged(M, twins(M), np.arange(2)).toarray()[:2].tolist() == [
        [2.1, 0],
        [0, 2],
    ]


def test_net_init_matches_the_groups_above_the_knee():
    assert knee(np.array([200.0, 100, 40, 39, 30, 20])) == 2
    sizes = np.array([39, 200, 40, 100])
    A = sp.csr_array(np.arange(200)[:, None] < sizes, dtype=float)
    P, Q = net_init(A, A[:, [1, 3, 0, 2]])
    assert Q[[1, 3]].tolist() == [[1, 0, 0, 0], [0, 1, 0, 0]]
    assert P[0, 0] / P[0, 199] == pytest.approx(1 + 3 / 2.5)  # degrees 4 and 1


@pytest.mark.parametrize("n", [100, 400, pytest.param(1000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("seed", range(2))
def test_movie_genre_graphs(n, seed):
    G = movies(n, seed)
    H, truth = noisy_copy(G, weight_noise=0.1, seed=seed)
    assert up_to_twins(H, big_align(G, H), truth) >= 0.95


@pytest.mark.parametrize("step", ["exact", "skip", "points"])
def test_the_descent_itself_finds_the_published_answer(step):
    G = movies(150, 0)
    H, truth = noisy_copy(G, weight_noise=0.1, seed=0)
    info, start = (big_align(G, H, step=step, max_iter=k).info for k in (None, 0))
    assert info["converged"]
    assert up_to_twins(H, info["best_matches"], truth) > 0.96
    assert up_to_twins(H, start["best_matches"], truth) < 0.5


def test_a_full_table_of_ratings_without_the_refined_rounding():
    G = weighted(nx.complete_bipartite_graph(40, 6))
    H, truth = disguised(G)
    assert big_align(G, H, rounding="soft").info["best_matches"] == truth


@pytest.mark.parametrize("users", [12, 25])
def test_marked_sides_hold_although_the_larger_differs(users):
    G = nx.bipartite.random_graph(40, 25, 0.25, seed=1)
    H, _ = disguised(G.subgraph([*range(users), *range(40, 65)]))
    assert all(G.nodes[u] == H.nodes[v] for u, v in big_align(G, H).items())


@pytest.mark.parametrize("marks", ["kept", "flipped", "dropped", "given"])
@pytest.mark.parametrize("seed", range(4))
def test_davis_whichever_side_comes_first(marks, seed):
    G = nx.davis_southern_women_graph()
    H, truth = disguised(G, seed)
    options = {}
    for data in H.nodes.values():
        data["bipartite"] ^= marks == "flipped"
        if marks in ("dropped", "given"):
            data.clear()
    if marks == "given":
        options["top_nodes"] = G.graph["bottom"], [truth[u] for u in G.graph["bottom"]]
    turned = pytest.warns(UserWarning, match="were turned")
    with turned if marks == "flipped" else nullcontext():
        assert up_to_twins(H, big_align(G, H, **options), truth) == 1


def test_info_is_in_node_order_and_sizes_may_differ():
    G = movies(120, 0)
    H, _ = disguised(G.subgraph([*range(100), *range(-20, -1)]))
    found = big_align(G, H)
    P, Q, (top1, top2) = found.info["P"], found.info["Q"], found.info["top_nodes"]
    assert (len(found), P.shape, Q.shape) == (119, (100, 120), (20, 19))
    assert top2 == [v for v, side in H.nodes(data="bipartite") if side == 0]
    assert P[top2.index(found.info["best_matches"][7]), top1.index(7)] == P[:, 7].max()
    lost = G.size() + H.size() - 2 * conserved(G, H, found)
    assert found.info["objective"] == pytest.approx(lost)


def test_unclear_sides_say_what_to_pass():
    path = nx.path_graph(4)
    with pytest.raises(nx.NetworkXError, match=r"G2 is not bipartite.*nx_align\.align"):
        big_align(path, nx.cycle_graph(5))
    with pytest.raises(nx.AmbiguousSolution, match=r"G1 are ambiguous.*top_nodes="):
        big_align(nx.disjoint_union(path, path), path)
    with pytest.raises(nx.NetworkXError, match=r"by top_nodes: edge \(0, 1\)"):
        big_align(path, path, top_nodes=([0, 1], [0, 2]))
    with pytest.raises(TypeError, match="top_nodes must be a pair"):
        big_align(path, path, top_nodes=[0, 2])


def test_uni_align_factors_equal_the_closed_form():
    rng = np.random.default_rng(0)
    A, B = rng.random((9, 3))[:, [0, 1, 2, 2]], rng.random((7, 4))
    U, V = factors(A, B, 0.1)
    assert np.allclose(V @ U.T, (B @ A.T - 0.05) @ np.linalg.pinv(A @ A.T, 1e-10))


def test_uni_align_on_an_exact_copy():
    H, truth = disguised(G := clustered(500))
    assert uni_align(G, H) == truth
