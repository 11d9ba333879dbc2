"""Dense matrices whose entries follow from a few factors."""

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from nx_align import align
from nx_align.algorithms.align.routes.low_rank import low_rank

from ....helpers import accuracy, by_route, sure_and_wrong

N = 100
ORDER = np.random.default_rng(0).permutation(N)
TRUTH = dict(zip(ORDER.tolist(), range(N), strict=True))


@pytest.mark.parametrize(("jitter", "least"), [(0.002, 90), (0.03, 0), (0.08, 0)])
def test_distances_are_sure_only_if_the_points_are_far_apart(jitter, least):
    wrong = sure = 0
    for rng in map(np.random.default_rng, range(4)):
        X = rng.random((N, 2))
        Y = rng.normal(X, jitter)[ORDER]
        found = align(cdist(X, X), cdist(Y, Y), seed=0)
        wrong += len(sure_and_wrong(found, TRUTH))
        sure += len(found.confident(0.9))
    assert wrong <= sure / 10
    assert sure >= 4 * least


def test_local_structure_is_found_beneath_common_causes_that_differ():
    rng = np.random.default_rng(2)
    local = np.eye(N) + nx.to_numpy_array(nx.gnm_random_graph(N, 300, seed=0)) / 5

    def correlations():
        causes = np.c_[local, rng.normal(size=(N, 3)) / 3]
        return np.corrcoef(causes @ rng.normal(size=(N + 3, 3000))) - np.eye(N)

    found = align(correlations(), correlations()[np.ix_(ORDER, ORDER)], seed=0)
    assert accuracy(found, TRUTH) > 0.95
    assert accuracy(found.confident(0.9), TRUTH) > 0.6


def test_common_causes_are_kept_if_they_are_all_that_is_shared():
    rng = np.random.default_rng(3)
    causes = np.c_[np.eye(N), rng.normal(size=(N, 4))]
    A, B = (np.corrcoef(causes @ rng.normal(size=(N + 4, 1000))) for _ in range(2))
    assert accuracy(align(A, B[np.ix_(ORDER, ORDER)], seed=0), TRUTH) > 0.9


def test_independent_weights_take_another_route():
    A = np.random.default_rng(4).random((N, N))
    with pytest.raises(RuntimeError, match="none of the chosen routes"):
        by_route(low_rank, A + A.T, A + A.T)


@pytest.mark.parametrize("rows", [50, 60])
def test_matrices_with_nothing_in_common_get_no_confidence(rows):
    rng = np.random.default_rng(0)
    A, B = (
        np.corrcoef(rng.normal(size=(n, 5)) @ rng.normal(size=(5, 200)) + noise)
        for n in (rows, 60)
        for noise in [rng.normal(size=(n, 200))]
    )
    found = align(A, B, seed=0)
    assert len(found) == rows
    assert max(found.confidence.values()) < 0.9
