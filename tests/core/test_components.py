import numpy as np
import pytest

from nx_align.core.numerics.components import principal_components


@pytest.mark.parametrize("shape", [(40, 10), (10, 40), (3, 40), (1, 40)])
def test_they_are_those_of_the_singular_value_decomposition(shape):
    points = np.random.default_rng(0).normal(size=shape)
    points -= points.mean(axis=0)
    variances, axes = principal_components(points, 5)
    left, singular, _ = np.linalg.svd(points, full_matrices=False)
    expected = (left * singular)[:, :5][:, ::-1]
    np.testing.assert_allclose(np.abs(points @ axes), np.abs(expected), atol=1e-9)
    np.testing.assert_allclose(variances, expected.var(axis=0), atol=1e-9)
