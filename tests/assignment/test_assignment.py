import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from nx_align import low_rank_matching
from nx_align.assignment.auction import auction
from nx_align.assignment.completion import complete
from nx_align.assignment.dense import dense_matching
from nx_align.assignment.greedy import greedy_matching
from nx_align.assignment.nearest import nearest_matching
from nx_align.assignment.pruning import best_of_rows
from nx_align.assignment.sinkhorn import sinkhorn_matching, sinkhorn_scaling
from nx_align.assignment.sparse import bounded_matching, sparse_matching

KINDS = {
    "uniform": lambda rng, shape: rng.random(shape),
    "tied": lambda rng, shape: rng.integers(3, size=shape) * 1.0,
    "tied thirds": lambda rng, shape: rng.integers(1, 4, size=shape) / 3,
    "negative": lambda rng, shape: -rng.random(shape),
    "signed": lambda rng, shape: rng.normal(size=shape),
    "zero": lambda rng, shape: np.zeros(shape),
    "constant": lambda rng, shape: np.full(shape, 0.1),
    "rank one": lambda rng, shape: (
        np.outer(*(rng.integers(9, size=n) for n in shape)) * 1.0
    ),
    "tiny": lambda rng, shape: 1e-200 * rng.random(shape),
    "huge offset": lambda rng, shape: 1e15 + rng.integers(9, size=shape),
    "badly scaled": lambda rng, shape: 10.0 ** rng.uniform(-15, 15, shape),
}
SHAPES = [(0, 3), (1, 1), (7, 12), (200, 200), (160, 230), (230, 160)]


def total(scores, matching):
    rows = np.flatnonzero(matching >= 0)
    assert len(set(matching[rows])) == len(rows)
    return scores[rows, matching[rows]].sum()


def optimum(scores):
    return scores[linear_sum_assignment(scores, maximize=True)].sum()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", SHAPES)
def test_dense_equals_scipy(kind, shape):
    scores = KINDS[kind](np.random.default_rng(0), shape)
    matching = dense_matching(scores)
    assert (matching >= 0).sum() == min(shape)
    assert total(scores, matching) == pytest.approx(optimum(scores), rel=1e-12, abs=0)


def test_warm_prices_do_not_change_the_optimum():
    rng, prices = np.random.default_rng(0), np.zeros(200)
    for kind in [*KINDS, "uniform"]:
        scores = KINDS[kind](rng, (200, 200))
        found = total(scores, dense_matching(scores, prices))
        assert found == pytest.approx(optimum(scores), rel=1e-9, abs=0)


def thinned(kind, shape, density, rng):
    """Return a sparse matrix that stores its zeros too, and its dense positive part."""
    scores, stored = KINDS[kind](rng, shape), rng.random(shape) < density
    sparse = sp.csr_array((scores[stored], np.nonzero(stored)), shape)
    return sparse, np.where(stored, scores, -np.inf)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("density", [0.005, 0.05, 1])  # the first has no full matching
def test_sparse_equals_scipy(kind, shape, density):
    sparse, dense = thinned(kind, shape, density, np.random.default_rng(0))
    best = optimum(np.maximum(dense, 0))
    assert total(dense, sparse_matching(sparse)) == pytest.approx(
        best, rel=1e-12, abs=0
    )


@pytest.mark.parametrize("kind", ["uniform", "rank one", "signed", "tied", "tiny"])
@pytest.mark.parametrize("shape", [(60, 90), (90, 60)])
def test_an_auctions_prices_nearly_solve_the_dual(kind, shape):
    sparse, dense = thinned(kind, shape, 0.2, np.random.default_rng(0))
    prices = np.maximum(auction(sparse)[0], 0)
    profits = np.maximum(dense - prices, 0).max(axis=1)
    best = optimum(np.maximum(dense, 0))
    assert prices.sum() + profits.sum() == pytest.approx(best, rel=1e-7, abs=0)


@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"negative", "zero"}))
def test_sparse_is_exact_after_an_auction(kind, monkeypatch):
    monkeypatch.setattr("nx_align.assignment.sparse.PATIENCE", 0)
    sparse, dense = thinned(kind, (70, 80), 0.1, np.random.default_rng(0))
    best = optimum(np.maximum(dense, 0))
    assert total(dense, sparse_matching(sparse)) == pytest.approx(
        best, rel=1e-12, abs=0
    )


@given(st.sampled_from(["tied", "signed"]), st.integers(1, 12), st.integers(0, 999))
def test_sparse_with_any_prices(kind, n, seed):
    rng = np.random.default_rng(seed)
    sparse, dense = thinned(kind, (n, 8), 0.5, rng)
    matching = sparse_matching(sparse, 2 * rng.normal(size=8))
    assert total(dense, matching) == pytest.approx(optimum(np.maximum(dense, 0)))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("solver", [greedy_matching, sinkhorn_matching])
def test_approximations_reach_half(kind, solver):
    sparse, dense = thinned(kind, (60, 80), 0.1, np.random.default_rng(0))
    positive = np.maximum(dense, 0)
    if kind != "badly scaled" or solver is greedy_matching:
        assert total(positive, solver(sparse)) >= optimum(positive) / 2
    assert np.isfinite(total(dense, solver(sparse)))


def test_sinkhorn_sees_what_greedy_misses():
    scores = sp.csr_array([[1.0, 0.9], [0.9, 0]])
    assert greedy_matching(scores).tolist() == [0, -1]
    assert sinkhorn_matching(scores).tolist() == [1, 0]
    logs = sinkhorn_scaling(sp.csr_array(np.array([[9.0, 8], [8, 9]])), 1, 5000)
    assert np.exp(logs.data) == pytest.approx(
        np.array([np.e, 1, 1, np.e]) / (1 + np.e), abs=0.02
    )


def test_best_of_rows():
    scores = np.random.default_rng(0).random((20, 30)) - 0.9
    expected = scores * (scores >= np.sort(scores)[:, [-4]])
    assert (best_of_rows(sp.csr_array(scores), 4).toarray() == expected).all()


@pytest.mark.parametrize("dimensions", [2, 40])
def test_nearest_matching_with_duplicates_and_types(dimensions):
    rng = np.random.default_rng(0)
    points = rng.normal(size=(10, dimensions))[rng.integers(10, size=500)]
    types, order = rng.integers(2, size=500), rng.permutation(500)
    matching, _ = nearest_matching(points, points[order], types, types[order])
    assert sorted(matching) == list(range(500))
    assert (points == points[order][matching]).all()
    assert (types == types[order][matching]).all()


def test_completion_goes_by_rank_within_types():
    types1, types2 = np.array([0, 1, 0, 2, 0]), np.array([1, 0, 0, 0, 0])
    ranks = np.array([1.0, 0, 5, 0, 0]), np.array([0, 2.0, 9, 3, 1])
    start = np.array([-1, -1, -1, -1, 2])
    assert complete(start, types1, types2, *ranks).tolist() == [1, 0, 3, -1, 2]


@given(
    st.integers(1, 9),
    st.integers(1, 9),
    st.integers(1, 3),
    st.integers(0, 3),
    st.sampled_from(["uniform", "tied", "signed"]),
    st.integers(0, 999),
)
def test_the_optimum_never_exceeds_the_bound(n1, n2, rank, expansion, kind, seed):
    rng = np.random.default_rng(seed)
    U, V = (KINDS[kind](rng, (n, rank)) for n in (n1, n2))
    found, Y = low_rank_matching(U, V, expansion=expansion), U @ V.T
    weight, bound = sum(Y[pair] for pair in found.items()), found.info["bound"]
    assert len(set(found.values())) == min(n1, n2)
    assert found.info["objective"] == pytest.approx(weight)
    assert np.isfinite(bound) or kind != "uniform"
    if np.isfinite(bound):
        assert optimum(np.maximum(Y, 0)) <= bound * weight + 1e-9
    if rank == 1:
        assert weight == pytest.approx(optimum(Y))
        assert kind == "signed" or bound == pytest.approx(1)


def test_wider_expansions_reach_the_optimum():
    rng = np.random.default_rng(0)
    U, V = rng.random((40, 4)), rng.random((40, 4))
    weights = [
        low_rank_matching(U, V, expansion=c).info["objective"] for c in (0, 1, 3, 80)
    ]
    assert weights == sorted(set(weights))
    assert weights[-1] == pytest.approx(optimum(U @ V.T))


def test_bad_factors():
    with pytest.raises(ValueError, match=r"shapes \(2, 2\) and \(2, 3\)"):
        low_rank_matching(np.ones((2, 2)), np.ones((2, 3)))
    with pytest.raises(ValueError, match="finite"):
        low_rank_matching([[np.nan]], [[1]])


@pytest.mark.parametrize("shape", [(300, 300), (260, 340), (340, 260)])
@pytest.mark.parametrize("offset", [0, 4])
def test_blocks_come_close_to_one_exact_matching(shape, offset, monkeypatch):
    rng = np.random.default_rng(0)
    U, V = (rng.normal((offset, 0, 0), (1, 0.03, 0.03), (n, 3)) for n in shape)
    plain, exact = (
        low_rank_matching(U, V, expansion=c).info["objective"] for c in (0, 9)
    )
    monkeypatch.setattr("nx_align.assignment.low_rank.BLOCK_ROWS", 100)
    found = low_rank_matching(U, V, expansion=9)
    weight = sum(U[u] @ V[v] for u, v in found.items())
    assert len(set(found.values())) == min(shape)
    assert weight > plain + 0.8 * (exact - plain) > plain
    assert optimum(U @ V.T) <= found.info["bound"] * weight


def test_a_bounded_matching_says_how_much_it_may_lack(monkeypatch):
    sparse, dense = thinned("rank one", (300, 300), 0.05, np.random.default_rng(0))
    assert bounded_matching(sparse).shortfall == 0
    for name, count in ("PATIENCE", 0), ("SPARE_WORK", 0), ("MOST_PASSES", 4):
        monkeypatch.setattr(f"nx_align.assignment.sparse.{name}", count)
    matching, shortfall = bounded_matching(sparse)
    weight, best = total(dense, matching), optimum(dense)
    assert 0.7 * best < weight < best <= weight + shortfall
