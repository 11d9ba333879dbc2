"""The sparse product with bounded rows."""

import numpy as np
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from nx_align.core.numerics.product import bounded_product
from nx_align.core.runtime.threads import Threads
from nx_align.kernels.products import SAMPLE


@given(st.integers(0, 2000), st.integers(0, 999))
def test_rows_are_bounded_and_each_entry_is_exact(width, seed):
    rng = np.random.default_rng(seed)
    X = rng.random((12, 20)) * (rng.random((12, 20)) < 0.3)
    Y = rng.random((20, 900)) * (rng.random((20, 900)) < rng.random((20, 1)) ** 4)
    wanted, width = rng.random((12, 900)) < 0.005, width**2 // 2000
    factors = sp.csr_array(X), sp.csr_array(Y)
    found = bounded_product(
        *factors, width, lambda block, _: block, Threads(1), sp.csr_array(wanted)
    ).toarray()
    whole = X @ Y
    assert np.allclose(found, whole * ((found != 0) | wanted))
    assert (np.count_nonzero(found * ~wanted, axis=1) <= width + SAMPLE).all()
    fits = (X > 0) @ np.count_nonzero(Y, axis=1) <= width
    assert np.allclose(found[fits], whole[fits])
    for row, weights in zip(found, X, strict=True):  # the shortest rows come first
        shortest = min(Y[weights > 0], key=np.count_nonzero, default=np.zeros(900))
        assert row[shortest > 0].all() or np.count_nonzero(shortest) > width
