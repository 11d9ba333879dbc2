import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from nx_align.algorithms.align.twins import Twins

LABELS = st.lists(st.integers(0, 5), min_size=6, max_size=6).map(np.array)
MATCHINGS = st.permutations(range(6)).map(np.array)


@given(LABELS, LABELS, MATCHINGS, MATCHINGS)
def test_a_pair_differs_if_no_shuffle_of_twins_gives_it(rows, columns, first, second):
    moved = np.flatnonzero(first != second)
    theirs = {(rows[u], columns[second[u]]) for u in moved}
    expected = [u for u in moved if (rows[u], columns[first[u]]) not in theirs]
    found = Twins(rows, columns).difference(first, second)
    assert np.flatnonzero(found).tolist() == expected


def test_rivals_that_only_shuffle_twins_are_left_out():
    twins = Twins(np.array([0, 0, 2, 3]), np.arange(4))
    answer, *others = np.array([[0, 1, 2, 3], [1, 0, 2, 3], [0, 1, 3, 2], [1, 0, 3, 2]])
    assert np.array_equal(twins.distinct(answer, others), [[0, 1, 3, 2]])
