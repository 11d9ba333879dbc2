"""Nearest neighbours among points of which many are equal."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from nx_align.algorithms.align.model.nodes.neighbours import (
    SEARCH_SLACK,
    nearest_points,
)
from nx_align.core.runtime.threads import Threads


def nearest(queries, points, k, types=None):
    types = types or (np.zeros(len(queries), int), np.zeros(len(points), int))
    return nearest_points(queries, points, types, k, Threads(1))


@given(st.integers(0, 10**6), st.integers(1, 60), st.integers(1, 9))
def test_neighbours_are_distinct_and_about_as_near_as_any(seed, n, k):
    rng = np.random.default_rng(seed)
    queries, points = rng.integers(0, 4, (20, 2)) / 2, rng.integers(0, 4, (n, 2)) / 2
    found, distances = nearest(queries, points, k), cdist(queries, points)
    assert {len(set(row)) for row in found} == {min(k, n)}
    least = np.sort(distances, axis=1)[:, :k]
    ours = np.take_along_axis(distances, found, axis=1)
    assert (ours <= (1 + SEARCH_SLACK) * least).all()


def test_equal_queries_share_out_equal_points_of_their_type():
    points, types = np.ones((40, 3)), np.arange(40) // 20
    found = nearest(points, points, 2, (types, types))
    assert (types[found] == types[:, None]).all()
    assert np.bincount(found.ravel()).tolist() == [2] * 40
