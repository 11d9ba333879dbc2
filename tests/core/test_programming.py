import threading
import time

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

from nx_align.core.numerics.programming import minimise
from nx_align.core.runtime.deadline import deadline


@pytest.mark.parametrize("integral", [False, True])
def test_an_assignment_has_its_known_optimum(integral):
    costs, ones = np.random.default_rng(0).random((6, 6)), np.ones(12)
    sums = np.vstack([np.kron(np.eye(6), ones[:6]), np.kron(ones[:6], np.eye(6))])
    bounds = np.zeros(36), np.ones(36)
    found = minimise(costs.ravel(), sp.csr_array(sums), (ones, ones), bounds, integral)
    assert found.objective == pytest.approx(costs[linear_sum_assignment(costs)].sum())
    assert found.is_complete


def test_the_solver_has_stopped_when_the_deadline_is_raised():
    # A market split problem, which takes hours.
    A = np.random.default_rng(0).integers(100, size=(6, 50)) * 1.0
    halves, bounds = A.sum(axis=1) // 2, (np.zeros(50), np.ones(50))
    before = threading.active_count()
    with pytest.raises(TimeoutError), deadline(time.monotonic() + 0.2):
        minimise(np.zeros(50), sp.csr_array(A), (halves, halves), bounds, integral=True)
    assert threading.active_count() == before
