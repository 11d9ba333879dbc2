import networkx as nx
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

from nx_align import align
from nx_align.algorithms.align.search.propagation import cycles
from nx_align.algorithms.align.search.schedule import STRATEGIES
from nx_align.algorithms.align.search.strategies import featureless
from nx_align.core.numerics import relaxation
from nx_align.generators import correlated_erdos_renyi_pair, noisy_copy
from nx_align.kernels import alignment as kernels

from ....helpers import accuracy

CASES = [
    (featureless.convex_start, (300, 0.2, 0.75)),
    (featureless.cavity_messages, (300, 4 / 300, 0.7)),
]


@pytest.mark.parametrize(("strategy", "model"), CASES)
def test_each_start_finds_what_belief_propagation_misses(strategy, model):
    G1, G2, truth = correlated_erdos_renyi_pair(*model, seed=0)
    with STRATEGIES.using():
        assert accuracy(align(G1, G2, seed=0), truth) < 0.3
    with STRATEGIES.using(strategy):
        found = align(G1, G2, seed=0)
        assert align(G1, G2, seed=0, n_jobs=1) == found
    assert accuracy(found, truth) > 0.75
    assert accuracy(truth, found.confident()) > 0.95


@pytest.mark.parametrize(("strategy", "model"), CASES)
def test_seeds_forbidden_pairs_and_unequal_sizes_are_kept(strategy, model):
    G1, G2, truth = correlated_erdos_renyi_pair(*model, seed=0)
    G1.remove_nodes_from(range(295, 300))
    with STRATEGIES.using(strategy):
        found = align(G1, G2, seeds={0: truth[1]}, forbid=[(2, truth[2])], seed=0)
    assert (len(found), found[0]) == (295, truth[1])
    assert found[2] != truth[2]


def test_the_relaxation_reaches_the_minimum_of_a_general_solver(monkeypatch):
    monkeypatch.setattr(relaxation, "STEPS", 500)
    graphs = (nx.gnp_random_graph(6, 0.5, seed=k) for k in (1, 2))
    A, B = (relaxation.standardised(nx.adjacency_matrix(G), 6) for G in graphs)

    def cost(x):
        return np.square(A @ x.reshape(6, 6) - x.reshape(6, 6) @ B).sum()

    sums = np.vstack([np.kron(np.eye(6), np.ones(6)), np.tile(np.eye(6), 6)])[1:]
    limits = {"bounds": [(0, 1)] * 36, "constraints": LinearConstraint(sums, 1, 1)}
    best = minimize(cost, np.full(36, 1 / 6), **limits)
    found = relaxation.convex_relaxation(A, B, np.ones((6, 6), bool))
    assert np.allclose(sums @ found.ravel(), 1, atol=1e-3)
    assert cost(found) == pytest.approx(best.fun, abs=1e-3)


def test_the_messages_to_a_leaf_are_summed_exactly():
    ours, theirs = np.array([0, 1], np.int32), np.array([0, 3], np.int32)
    messages = np.array([[2, 3, 4]], np.float32)
    evidence, shares = np.zeros((1, 1), np.float32), np.zeros((1, 3), np.float32)
    sums = np.empty(1), np.empty(3)
    kernels.hear_messages(0, ours, theirs, messages, *sums, evidence, shares)
    assert np.exp(evidence[0, 0]) == pytest.approx(1 + 2 + 3 + 4)
    assert shares == pytest.approx(1 / 10)


def test_short_cycles_tell_the_nodes_of_a_regular_graph_apart():
    G = nx.random_regular_graph(8, 200, seed=0)
    H, truth = noisy_copy(nx.double_edge_swap(G.copy(), 110, 9999, seed=0), seed=0)
    with STRATEGIES.using():
        assert accuracy(align(G, H, seed=0), truth) < 0.1
    with STRATEGIES.using(featureless.cavity_messages):
        assert accuracy(align(G, H, seed=0), truth) > 0.8


def test_edges_are_graded_by_their_cycles_and_chance_favours_none():
    G, H = (nx.random_regular_graph(6, 40, seed=k) for k in (0, 1))
    A, B = (nx.adjacency_matrix(each, range(40)) for each in (G, H))
    for length, levels in zip((3, 4), cycles._levels(A), strict=False):
        counts = np.array(
            [
                sum(len(path) == length for path in nx.all_simple_paths(G, u, x, 3))
                for u, x in zip(*A.nonzero(), strict=True)
            ]
        )
        ranked = levels[counts.argsort()]
        assert (np.diff(ranked) >= 0).all()
        assert ranked[0] < ranked[-1]
    first, second, ratios = cycles.cycle_factors(A, B, 0.75)
    assert ratios[np.ix_(first, second)].mean() == pytest.approx(1, abs=0.15)
    assert ratios[first, first].mean() > 1.3
