import itertools
from functools import partial

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment, quadratic_assignment

from nx_align import seeded_faq, seeded_lp
from nx_align.algorithms.seeded.frank_wolfe import (
    Objective,
    _along,
    frank_wolfe,
    line_search,
)
from nx_align.algorithms.seeded.lp import residuals
from nx_align.algorithms.seeded.square import Square
from nx_align.algorithms.seeded.transport import plan
from nx_align.core.problem import Problem
from nx_align.generators import correlated_erdos_renyi_pair, noisy_copy

from ..helpers import accuracy, disguised, some

N, SEEDS = 8, {5: 1, 2: 6}


def matrices(directed, density=0.6, n=N, seed=0):
    rng = np.random.default_rng(seed)
    pair = rng.normal(size=(2, n, n)) * (rng.random((2, n, n)) < density)
    return pair if directed else pair + pair.transpose(0, 2, 1)


def value(A, B, mapping):
    order = [mapping[u] for u in range(len(A))]
    return (A * B[np.ix_(order, order)]).sum()


def relaxed(directed, density):
    """Return the square, the objective, and the latter straight from its definition."""
    A, B = matrices(directed, density)
    prior = np.random.default_rng(1).random((N, N))
    problem = Problem.build(
        A, B, seeds=SEEDS, weight="weight", signed=True, prior=prior
    )
    square = Square.of(problem)

    def f(P):
        whole = square.scatter(P)
        return np.trace(A.T @ whole @ B @ whole.T) + (prior * whole).sum()

    return square, Objective.of(square, [(sp.csr_array(A), sp.csr_array(B))], 1), f


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("overhead", [-np.inf, np.inf], ids=["sparse", "dense"])
def test_gradient_equals_finite_differences(directed, overhead, monkeypatch):
    monkeypatch.setattr("nx_align.core.sparse.SPARSE_OVERHEAD", overhead)
    _, objective, f = relaxed(directed, 0.6)
    P = np.random.default_rng(2).random((6, 6))
    steps = 1e-5 * np.eye(36).reshape(36, 6, 6)
    differences = [(f(P + step) - f(P - step)) / 2e-5 for step in steps]
    assert (objective.linear + objective.bend(P)).ravel() == pytest.approx(differences)
    Q = np.array([3, 0, 5, 1, 2, 4])
    bent = objective.bend(np.eye(6)[Q])
    assert np.allclose(objective.gradient_at(Q), objective.linear + bent)
    along = sum(_along(term, Q) for term in objective.bend_at(Q))
    assert along == pytest.approx(bent[np.arange(6), Q].sum())


@given(st.floats(-5, 5), st.floats(-5, 5))
def test_line_search_equals_a_grid(slope, curvature):
    grid, step = np.linspace(0, 1, 1001), line_search(slope, curvature)
    assert 0 <= step <= 1
    best = (slope * grid + curvature * grid**2).max()
    assert slope * step + curvature * step**2 >= best - 1e-12


@pytest.mark.parametrize("directed", [False, True])
def test_each_step_is_the_best_on_its_segment(directed):
    square, objective, f = relaxed(directed, 0.6)
    iterates = [np.full((6, 6), 1 / 6)]
    P = iterates[0].copy()
    frank_wolfe(objective, square, P, 6, 0, lambda: iterates.append(P.copy()))
    assert len(iterates) > 2
    for before, after in itertools.pairwise(iterates):
        Q = np.eye(6)[square.assign(objective.linear + objective.bend(before))]
        grid = [f(before + t * (Q - before)) for t in np.linspace(0, 1, 201)]
        assert f(after) == pytest.approx(max(grid), abs=1e-3)


@pytest.mark.parametrize("maximize", [True, False])
def test_restarts_solve_a_small_quadratic_assignment(maximize):
    A, B = np.abs(matrices(True, 1, n=6))
    found = seeded_faq(A, B, maximize=maximize, n_init=100, seed=0)
    values = [value(A, B, order) for order in itertools.permutations(range(6))]
    assert found.info["objective"] == pytest.approx(value(A, B, found))
    assert found.info["objective"] == pytest.approx((max if maximize else min)(values))


def test_restarts_beat_one_run_of_scipy_on_any_number_of_threads():
    A, B = np.abs(matrices(True, 1, n=25))
    found = seeded_faq(A, B, maximize=False, n_init=50, seed=0, n_jobs=1)
    assert found.info["objective"] <= quadratic_assignment(A, B).fun
    assert seeded_faq(A, B, maximize=False, n_init=50, seed=0, n_jobs=3) == found


@pytest.mark.parametrize("directed", [False, True])
def test_seeds_or_a_start_lead_to_the_truth(directed):
    G1, G2, truth = correlated_erdos_renyi_pair(
        200, 0.1, 0.55 if directed else 0.7, directed=directed, seed=0
    )
    assert accuracy(seeded_faq(G1, G2, seed=0), truth) < 0.2
    found = seeded_faq(G1, G2, seeds=some(truth, 20), seed=0)
    assert found == truth
    assert found.info["soft"].argmax(axis=1).tolist() == list(truth.values())
    assert seeded_faq(G1, G2, init=some(truth, 60), seed=0) == truth


@pytest.mark.parametrize("margin", [1e-6, 0.05])
def test_only_real_ties_go_to_the_lower_degree(margin):
    G, H = nx.complete_graph(30), nx.complete_graph(30)
    G.add_edge("leaf", 0)
    H.add_edges_from([("quiet", 0), *(("busy", k) for k in range(20))])
    seeds = {u: u for u in range(30)}
    assert all(
        seeded_faq(G, H, seeds=seeds, seed=s)["leaf"] == "quiet" for s in range(4)
    )
    H["busy"][0]["weight"] = 1 + margin
    assert seeded_faq(G, H, seeds=seeds, seed=0)["leaf"] == "busy"


@pytest.mark.parametrize("transport", [False, True])
def test_weights_whose_products_would_vanish(transport):
    A, B = np.abs(matrices(True, 1, n=12))
    run = partial(seeded_faq, transport=transport, seed=0)
    assert run(2.0**-600 * A, 2.0**-600 * B) == run(A, B)


def test_the_plan_is_a_doubly_stochastic_scaling_near_the_best_assignment():
    scores = np.random.default_rng(0).normal(size=(40, 40))
    Q = plan(scores, np.ones(40))
    assert np.allclose([Q.sum(axis=0), Q.sum(axis=1)], 1, atol=0.02)
    centring = np.eye(40) - 1 / 40
    factors = np.log(Q) - 100 * scores / np.abs(centring @ scores @ centring).max()
    assert np.allclose(np.diff(np.diff(factors, axis=0), axis=1), 0)
    best = scores[linear_sum_assignment(scores, maximize=True)].sum()
    assert (Q * scores).sum() == pytest.approx(best, rel=0.01)


def test_transport_needs_no_seeds_where_plain_steps_do():
    G = nx.powerlaw_cluster_graph(300, 6, 0.6, seed=0)
    H, truth = noisy_copy(G, drop_edges=0.25, seed=0)
    assert accuracy(seeded_faq(G, H, transport=True, seed=0), truth) > 0.9
    assert accuracy(seeded_faq(G, H, transport=True, max_iter=1, seed=0), truth) < 0.2
    assert accuracy(seeded_faq(G, H, seed=0), truth) < 0.5


@pytest.mark.parametrize("maximize", [True, False])
def test_transport_keeps_to_seeds_types_and_either_direction(maximize):
    G1, G2 = (nx.DiGraph(M) for M in matrices(True, 1, n=7))
    G2.remove_node(6)
    for G in G1, G2:
        nx.set_node_attributes(G, {u: u % 2 for u in G}, "parity")
    options = {"seeds": {0: 2}, "node_type": "parity", "maximize": maximize, "seed": 0}
    found = seeded_faq(G1, G2, transport=True, n_init=30, **options)
    assert found == seeded_faq(G1, G2, n_init=30, **options)


def test_a_prior_is_rewarded_in_either_direction():
    G = nx.cycle_graph(6)
    for maximize in True, False:
        found = seeded_faq(
            G, G, seeds={0: 0}, prior={(1, 5): 9, (2, 4): 9}, maximize=maximize, seed=0
        )
        assert (found[1], found[2]) == (5, 4)


def test_adopted_padding_finds_the_induced_subgraph():
    small, large = (
        nx.path_graph(5),
        nx.disjoint_union(nx.complete_graph(6), nx.path_graph(5)),
    )
    assert max(seeded_faq(small, large, seed=0).values()) < 6
    found = seeded_faq(small, large, padding="adopted", n_init=30, seed=0)
    assert sorted(found.values()) == [6, 7, 8, 9, 10]
    assert found.info["objective"] == 8


def test_layers_tell_apart_what_their_sum_cannot():
    G = nx.complete_graph(30)
    rng = np.random.default_rng(0)
    nx.set_edge_attributes(G, {e: "abc"[rng.integers(3)] for e in G.edges}, "kind")
    H, truth = disguised(G)
    assert seeded_faq(G, H, edge_type="kind", seeds=some(truth, 3), seed=0) == truth


@pytest.mark.parametrize("directed", [False, True])
def test_kronecker_blocks_equal_the_commutator(directed):
    A, B = matrices(directed)
    square = Square.of(Problem.build(A, B, seeds=SEEDS, weight="weight", signed=True))
    M, target = residuals(*square.cut(sp.csr_array(A), sp.csr_array(B)))
    P = np.random.default_rng(0).random((6, 6))
    whole = square.scatter(P)
    difference = np.abs(A @ whole - whole @ B)
    difference[np.ix_(list(SEEDS), list(SEEDS.values()))] = 0
    assert np.abs(M @ P.ravel() - target).sum() == pytest.approx(difference.sum())


def test_the_linear_program_bounds_every_mapping():
    A, B = matrices(True, n=5)
    found = seeded_lp(A, B, seeds={0: 3})

    def cost(order):
        return np.abs(A - B[np.ix_(order, order)]).sum()

    assert found.info["objective"] == pytest.approx(cost([found[u] for u in range(5)]))
    orders = [(3, *rest) for rest in itertools.permutations([0, 1, 2, 4])]
    assert 0 < found.info["bound"] <= min(map(cost, orders)) + 1e-9


def test_the_linear_program_finds_the_truth_or_refuses():
    G1, G2, truth = correlated_erdos_renyi_pair(40, 0.4, 0.8, seed=0)
    assert seeded_lp(G1, G2, seeds=some(truth, 25)) == truth
    with pytest.raises(ValueError, match=r"500 free nodes.*nx_align\.align"):
        seeded_lp(nx.path_graph(500), nx.path_graph(500))


@pytest.mark.parametrize(
    "option",
    [{"padding": "x"}, {"n_init": 0}, {"tol": -1}, {"n_jobs": 0}, {"maximize": "no"}],
)
def test_bad_options_are_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        seeded_faq(nx.path_graph(3), nx.path_graph(3), **option)


@pytest.mark.parametrize("offset", [30, 1e6, -50])
def test_transport_ignores_what_all_weights_or_all_scores_share(offset):
    rng = np.random.default_rng(0)
    A, order = np.triu(rng.normal(offset, 1, (40, 40)), 1), rng.permutation(40)
    A, truth = A + A.T, dict(enumerate(order.tolist()))
    options = {"seeds": list(truth.items())[:4], "transport": True, "seed": 0}
    assert seeded_faq(A[order][:, order], A, **options) == truth
    prior = np.eye(40)[order] + rng.random((40, 40)) / 2 + offset
    found = seeded_faq(0 * A, 0 * A, prior=prior, **options)
    assert found.info["soft"][list(truth), order].min() > 0.9


@pytest.mark.parametrize("ends", [(0, 1), (0, 7), (6, 7)])
def test_the_linear_program_sees_light_edges_beside_a_heavy_one(ends):
    G = nx.gnp_random_graph(10, 0.4, seed=1)
    G.add_edge(*ends, weight=1e10)
    H, seeds = G.copy(), {u: u for u in range(4)}
    H.remove_edge(*max(H.edges))
    info = seeded_lp(G, H, seeds=seeds).info
    assert (info["objective"], info["bound"]) == pytest.approx((2, 2), abs=1e-3)
    G.add_edge(8, 9, weight=1e30)
    with pytest.raises(ValueError, match="weights range from 1 to 1e"):
        seeded_lp(G, H, seeds=seeds)


def test_a_convex_start_finds_a_dense_graph_without_seeds():
    G1, G2, truth = correlated_erdos_renyi_pair(200, 0.2, 0.82, seed=0)
    assert accuracy(seeded_faq(G1, G2, seed=0), truth) < 0.2
    assert seeded_faq(G1, G2, start="convex", seed=0) == truth


@pytest.mark.parametrize("sizes", [(0, 3), (1, 1), (9, 12), (12, 9)])
def test_a_convex_start_keeps_seeds_and_types(sizes):
    G1, G2 = (nx.gnp_random_graph(n, 0.4, seed=n, directed=True) for n in sizes)
    for G in G1, G2:
        nx.set_node_attributes(G, {u: u % 2 for u in G}, "kind")
    seeds, init = ({0: 2}, {1: 3}) if min(sizes) > 3 else (None, None)
    given = {"node_type": "kind" if min(sizes) else None, "seeds": seeds, "init": init}
    found = seeded_faq(G1, G2, start="convex", seed=0, **given)
    assert len(found) == min(sizes)
    assert all(u % 2 == v % 2 for u, v in found.items())
    assert (seeds or {}).items() <= found.items()
