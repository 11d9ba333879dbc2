"""Large pairs as SciPy arrays, which NetworkX could not hold.

Each function returns two arrays and the column of every row's partner.
"""

import random

import igraph
import numpy as np
import scipy.sparse as sp

Pair = tuple[sp.csr_array, sp.csr_array, np.ndarray]


def attachment(n: int) -> Pair:
    """Two 90% samples of a preferential-attachment graph with five edges a node."""
    random.seed(1)  # igraph draws from it
    rng = np.random.default_rng(1)
    ends = np.array(igraph.Graph.Barabasi(n, 5).get_edgelist(), np.int32).T
    draws = [(rng.random(ends.shape[1]) < 0.9).astype(np.float32) for _ in range(2)]
    A, B, truth = _shuffled(n, ends, draws, rng)
    return A + A.T, B + B.T, truth


def wiring(n: int, degree: int = 200) -> Pair:
    """Two noisy counts of the synapses of one directed wiring, mostly local."""
    rng = np.random.default_rng(1)
    activity = rng.gamma(2, size=n)
    sources = rng.choice(n, n * degree, p=activity / activity.sum())
    reach = n * rng.choice([0.03, 0.5], len(sources), p=[0.7, 0.3])
    targets = (sources + rng.normal(0, reach).astype(np.int64)) % n
    strength = rng.lognormal(0, 1, len(sources))
    draws = [rng.poisson(rng.gamma(6, strength / 6)).astype(float) for _ in range(2)]
    return _shuffled(n, np.array([sources, targets]), draws, rng)


def _shuffled(
    n: int, ends: np.ndarray, draws: list[np.ndarray], rng: np.random.Generator
) -> Pair:
    """Build a matrix from each draw of weights, in a node order of its own."""
    orders = [rng.permutation(n).astype(np.int32) for _ in draws]
    A, B = (
        sp.csr_array((weights[weights > 0], order[ends[:, weights > 0]]), (n, n))
        for weights, order in zip(draws, orders, strict=True)
    )
    return A, B, orders[1][np.argsort(orders[0])]
