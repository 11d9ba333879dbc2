"""`seeded_faq` with ``polish=True``."""

from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nx_align import seeded_faq


def value(A, B, columns):
    return (A * B[np.ix_(columns, columns)]).sum()


@settings(max_examples=40)
@given(
    st.integers(1, 7),
    st.integers(0, 2),
    st.booleans(),
    st.sampled_from([1, -1]),
    st.booleans(),
    st.integers(0, 999),
)
def test_small_problems_equal_brute_force(n, fewer, symmetric, sign, informed, seed):
    rng = np.random.default_rng(seed)
    A, B = rng.normal(size=(max(n - fewer, 1),) * 2), rng.normal(size=(n, n))
    A, B = (A + A.T, B + B.T) if symmetric else (A, B)
    prior, rows = informed * 3 * rng.random((len(A), n)), np.arange(len(A))
    known = {"seeds": {0: n - 1}, "prior": prior} if informed else {}
    best = max(
        sign * value(A, B, p) + prior[rows, p].sum()
        for p in permutations(range(n), len(A))
        if p[0] == n - 1 or not informed
    )
    found = seeded_faq(A, B, **known, maximize=sign > 0, polish=True, seed=seed)
    columns = [found[u] for u in rows]
    assert sign * value(A, B, columns) + prior[rows, columns].sum() == pytest.approx(
        best
    )
    assert sign * found.info["objective"] == pytest.approx(best)
    assert all(found.candidates(u)[0][0] == v for u, v in found.items())


def test_types_and_layers():
    rng, layers, graphs = np.random.default_rng(0), [], []
    for _ in range(2):
        layers.append(rng.random((2, 7, 7)))
        graphs.append(G := nx.MultiDiGraph())
        G.add_nodes_from((u, {"side": u % 2}) for u in range(7))
        for (k, u, v), weight in np.ndenumerate(layers[-1]):
            G.add_edge(u, v, layer=k, weight=weight)
    best = max(
        (p for p in permutations(range(7)) if all((p - np.arange(7)) % 2 == 0)),
        key=lambda p: sum(value(A, B, p) for A, B in zip(*layers, strict=True)),
    )
    found = seeded_faq(
        *graphs, node_type="side", edge_type="layer", polish=True, seed=0
    )
    assert found == dict(enumerate(best))


def test_it_leaves_local_optima():
    rng = np.random.default_rng(0)
    A = nx.to_numpy_array(nx.random_regular_graph(3, 26, seed=1))
    order = rng.permutation(26)
    B = A[np.ix_(order, order)]
    assert seeded_faq(A, B, seed=0).info["objective"] < A.sum()
    assert seeded_faq(A, B, polish=True, seed=0).info["objective"] == A.sum()


def test_no_swap_improves_a_large_result_for_any_number_of_threads():
    A, B = np.random.default_rng(0).integers(9, size=(2, 60, 60))
    found, again = (
        seeded_faq(A, B, maximize=False, polish=True, n_init=2, seed=0, n_jobs=k)
        for k in (1, 2)
    )
    assert found == again
    for u, v in combinations(range(60), 2):
        columns = [found[{u: v, v: u}.get(x, x)] for x in range(60)]
        assert value(A, B, columns) >= found.info["objective"]
