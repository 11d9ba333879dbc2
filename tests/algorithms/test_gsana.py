from functools import partial

import networkx as nx
import numpy as np
import pytest

from nx_align import ConvergenceWarning, gsana, gsana_similarity
from nx_align.algorithms.gsana import anchors
from nx_align.algorithms.gsana.buckets import bucketed
from nx_align.algorithms.gsana.distances import distances_from
from nx_align.core.problem import Problem
from nx_align.generators import noisy_copy
from nx_align.kernels.methods import UNREACHABLE

from ..helpers import accuracy, clustered, disguised, some, weighted

# Centres 0, of degrees 3 and 4. Anchors 1 and 2 adjoin both; anchor 4 adjoins one.
ANCHOR, DEGREE = 2 / 3, 1 / (1 + 2 * 1 / 7)


def centre_similarity(nodes=None, edges=None, weights=None, tolerance=None, **keywords):
    graphs = nx.star_graph(3), nx.star_graph(4)
    graphs[0].add_node(4)
    for side, G in enumerate(graphs):
        for u, value in enumerate(nodes[side] if nodes else []):
            G.nodes[u]["x"] = value
        for u, value in enumerate(edges[side] if edges else [], 1):
            G[0][u]["x"] = value
    keywords |= {"token_weights": weights, "tolerance": tolerance}
    found = gsana_similarity(*graphs, [(0, 0)], seeds={1: 1, 2: 2, 4: 4}, **keywords)
    return found[0, 0]["total"]


def test_anchors_and_degrees():
    assert centre_similarity() == pytest.approx((ANCHOR + DEGREE) / 2)


@pytest.mark.parametrize(
    ("options", "part"),
    [
        ({"nodes": ("aabbc", "aabac"), "node_type": "x"}, (1 + 1) / (2 + 2 + 1)),
        ({"edges": ("ppq", "pqqq"), "edge_type": "x"}, (1 + 1) / (2 + 3)),
        ({"nodes": ([{"a", "b"}], [{"b", "c"}]), "node_attrs": "x"}, 1 / 3),
        (
            {
                "nodes": ([{"a", "b"}], [{"b", "c"}]),
                "node_attrs": "x",
                "weights": {"b": 3},
            },
            3 / 5,
        ),
        ({"nodes": ([[1, -2]], [[3, -1]]), "node_attrs": "x"}, (1 + 1) / (3 + 2)),
        ({"nodes": ([1.0, 3], [1.4, 3]), "node_attrs": "x", "tolerance": 0.5}, 1),
        ({"nodes": ([1.0, 3], [1.6, 3]), "node_attrs": "x", "tolerance": 0.5}, 0),
        ({"edges": ("ppq", "qrrs"), "edge_attrs": "x"}, 1 / 4),
        (
            {"edges": ([1, 5, 9], [2, 4, 6, 7]), "edge_attrs": "x", "tolerance": 2},
            3 / 12,
        ),
        (
            {
                "edges": ([(1, 1)] * 3, [(1, 1), (1, 9), (9, 1), (2, 0)]),
                "edge_attrs": "x",
                "tolerance": 2,
            },
            6 / 12,
        ),
    ],
)
def test_each_further_part(options, part):
    assert centre_similarity(**options) == pytest.approx((ANCHOR + DEGREE + part) / 3)


def test_other_types_score_nothing_and_missing_values_do_not_count():
    assert centre_similarity(nodes=("aaaaa", "baaaa"), node_type="x") == 0
    missing = centre_similarity(nodes=([None, "a"], ["a"]), node_attrs="x")
    assert missing == pytest.approx((ANCHOR + DEGREE) / 2)


@pytest.mark.parametrize("size", [(150, 170), (3000, 3100)])  # wide fronts, and narrow
def test_distances_equal_networkx(size):
    G = nx.gnm_random_graph(*size, seed=0)
    sources = np.arange(149, 85, -1)
    found = distances_from(Problem.build(G, G).g1.skeleton, sources)
    for column, source in zip(found.T, sources, strict=True):
        lengths = nx.single_source_shortest_path_length(G, source)
        assert column.tolist() == [lengths.get(u, UNREACHABLE) for u in G]


def test_positions_complete_the_triangle():
    G = nx.cycle_graph(6)
    G.add_node("alone")
    skeleton = Problem.build(G, G).g1.skeleton
    one = anchors.positions(skeleton, np.array([[0, 2]]))
    assert np.allclose(
        one[[0, 1, 2, 4, 6]], [[1, 0], [0, 0], [-1, 0], [0, 3**0.5], [0, 0]]
    )
    two = anchors.positions(skeleton, np.array([[0, 2], [0, 2]]))
    assert np.allclose(two[0], [0.5, 0.5])  # the second pair is turned by a right angle


def test_anchor_selection_on_a_line():
    places = np.array([10, 11, 30, 0, 8, 40, 33, 31])
    between = np.abs(places[:, None] - places).astype(np.uint16)
    central = anchors.central_anchors(np.array([9.0, 8, 7, 1, 1, 1, 1, 1]), between)
    assert central.tolist() == [0, 2, 3]
    assert anchors.vantage_anchors(central, between).tolist() == [4, 1, 5, 6]
    pairs = anchors.pair_and_order(np.array([4, 1, 5, 6]), between)
    assert pairs.tolist() == [[4, 5], [1, 6]]


def test_buckets_stay_small_and_touch_their_neighbours():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(3000, 2)) ** 3 * (rng.random((3000, 1)) < 0.6)
    ties = rng.random((3000, 2))
    buckets = bucketed([points, points], [ties, ties], 50)
    sizes = np.diff(buckets.starts[0])
    assert sizes.max() <= 25
    assert buckets.comparisons.sum() < 0.1 * 3000**2

    grid = (np.array(list(np.ndindex(8, 8))) + 0.5) / 4 - 1
    buckets = bucketed([grid, grid], [0 * grid] * 2, 2)
    cells = grid[buckets.orders[0]]
    adjacent = np.abs(cells[:, None] - cells).max(axis=2) < 0.3
    assert (buckets.touching.toarray() == adjacent).all()


@pytest.mark.parametrize("seeds", [0, 1, 30])
def test_attributed_graphs(seeds):
    rng, G = np.random.default_rng(0), clustered(2000)
    for data in G.nodes.values():
        data.update(kind="ab"[rng.integers(2)], tags=set(rng.integers(60, size=3)))
    H, truth = noisy_copy(G, drop_edges=0.1, seed=0)
    options = {"seeds": some(truth, seeds), "node_type": "kind", "node_attrs": ["tags"]}
    found = gsana(G, H, **options, n_jobs=2)
    assert accuracy(found, truth) > 0.8
    assert found.info["never_compared"] > 0.4
    assert [places.shape for places in found.info["positions"]] == [(2000, 2)] * 2
    assert gsana(G, H, **options, n_jobs=1) == found


@pytest.mark.parametrize("kind", [nx.star_graph, nx.empty_graph])
@pytest.mark.slow
def test_nodes_on_one_point_are_not_all_compared(kind):
    G = kind(20_000)
    found = gsana(G, G)
    assert found.info["never_compared"] > 0.85
    assert len(found) > 10_000


def test_it_stops_when_the_pairs_settle_and_not_before():
    H, truth = noisy_copy(G := clustered(800), drop_edges=0.1, seed=0)
    run = partial(gsana, G, H, seeds=some(truth, 20), neighbours=0)
    found = run()
    assert found.info["converged"]
    rounds = found.info["iterations"]
    last, earlier = (run(max_iter=rounds - k) for k in (1, 2))
    assert accuracy(last, found) > 0.98 >= accuracy(earlier, last)
    assert not last.info["converged"]
    assert run(tol=0, max_iter=rounds + 2).info["iterations"] == rounds + 2


@pytest.mark.slow
def test_mapped_pairs_carry_the_alignment_without_attributes():
    H, truth = noisy_copy(G := clustered(5000), drop_edges=0.1, seed=0)
    run = partial(gsana, G, H, seeds=some(truth, 40), max_iter=12, neighbours=0)
    assert accuracy(run(), truth) > 0.8
    assert accuracy(run(few_anchors=True), truth) < 0.5
    assert accuracy(run(max_iter=1), truth) < 0.2


@pytest.mark.parametrize("weights", [{}, {3: 0, 4: 0}])
def test_integers_that_recur_are_categories(weights):
    G = clustered(300)
    for u, data in G.nodes.items():
        data.update(number=u % 30, text=f"kind{u % 30:02}")
    H, _ = noisy_copy(G, drop_edges=0.2, seed=0)
    named = {f"kind{k:02}": weight for k, weight in weights.items()}
    run = partial(gsana, G, H, max_iter=2, neighbours=0)
    found = run(node_attrs="number", token_weights=weights)
    assert found == run(node_attrs="text", token_weights=named)
    as_text = {str(k): weight for k, weight in weights.items()}
    assert found == run(node_attrs="number", token_weights=as_text)
    assert found != run(node_attrs="number", tolerance=3)


def test_a_prior_is_the_similarity_of_the_nodes():
    prior = {(0, 0): 1, (1, 1): 4}
    assert centre_similarity(prior=prior) == pytest.approx(
        (ANCHOR + DEGREE + 1 / 4) / 3
    )
    G = nx.cycle_graph(3000)  # whose nodes are mostly never compared
    H, truth = disguised(G)
    run = partial(gsana, G, H, prior=dict.fromkeys(truth.items(), 1), bucket_size=20)
    assert run(neighbours=0) == truth
    assert accuracy(run(), truth) > 0.99


@pytest.mark.slow
def test_neighbours_find_the_partners_that_the_buckets_lose():
    H, truth = noisy_copy(G := clustered(5000), drop_edges=0.1, seed=0)
    run = partial(gsana, G, H, seeds=dict(list(truth.items())[-64:]), bucket_size=10)
    found = run(n_jobs=2)
    assert accuracy(found, truth) > 0.97
    assert found.info["iterations"] <= 4
    assert run(n_jobs=1) == found
    with pytest.warns(ConvergenceWarning, match="gsana has not settled"):
        assert accuracy(run(neighbours=0), truth) < 0.85


def test_wrong_pairs_do_not_spread_where_position_tells():
    G = nx.newman_watts_strogatz_graph(4000, 7, 0.1, seed=0)
    H, truth = noisy_copy(G, drop_edges=0.05, seed=0)
    found = gsana(G, H, seeds=dict(list(truth.items())[::133]), max_iter=10)
    assert accuracy(found, truth) > 0.7


@pytest.mark.parametrize("unit", [1e-300, 1e300])
def test_numbers_near_the_ends_of_the_floats(unit):
    H, truth = disguised(G := weighted(nx.cycle_graph(30)))
    expected = gsana(G, H, edge_attrs="weight")
    assert accuracy(expected, truth) > 0.8
    for data in (*G.edges.values(), *H.edges.values()):
        data["weight"] *= unit
    assert gsana(G, H, edge_attrs="weight") == expected


def test_the_parts_are_given_and_can_be_weighed():
    G, H, seeds = nx.star_graph(3), nx.star_graph(4), {1: 1, 2: 2, 4: 4}
    G.add_node(4)
    weights = {"anchors": 3}
    found = gsana_similarity(G, H, [(0, 0)], seeds=seeds, part_weights=weights)
    expected = {"anchors": ANCHOR, "degree": DEGREE, "total": (3 * ANCHOR + DEGREE) / 4}
    assert found[0, 0] == pytest.approx(expected)
    with pytest.raises(ValueError, match="anchors"):
        gsana(G, H, part_weights={"anchor": 1})


def test_the_weights_of_the_parts_decide_between_edges_and_attributes():
    G, H = (nx.Graph(["ax", "by"]) for _ in range(2))
    nx.set_node_attributes(G, {"x": "red", "y": "blue"}, "colour")
    nx.set_node_attributes(H, {"x": "blue", "y": "red"}, "colour")
    run = partial(
        gsana, G, H, seeds={"a": "a", "b": "b"}, node_attrs=["colour"], seed=0
    )
    assert run(part_weights={"anchors": 5})["x"] == "x"
    assert run(part_weights={"node_attrs": 5})["x"] == "y"


def test_true_types_do_not_hurt():
    G = nx.barabasi_albert_graph(5000, 3, seed=0)
    nx.set_node_attributes(G, {u: u % 3 for u in G}, "kind")
    H, truth = noisy_copy(G, drop_edges=0.1, seed=0)
    run = partial(gsana, G, H, seeds=some(truth, 64), seed=0)
    assert accuracy(run(node_type="kind"), truth) >= accuracy(run(), truth)


def test_the_buckets_tile_the_plane_and_none_is_overfull():
    H, truth = noisy_copy(G := nx.random_geometric_graph(300, 0.12, seed=0), seed=0)
    info = gsana(G, H, seeds=some(truth, 20), bucket_size=40).info
    points, (corners, sides) = (
        np.vstack(info["positions"]),
        np.hsplit(info["buckets"], [2]),
    )
    offsets = points[:, None] + 1e-7 - corners
    inside = ((offsets >= 0) & (offsets < sides)).all(axis=2)
    assert (inside.sum(axis=1) == 1).all()
    assert 10 < inside.sum(axis=0).max() <= 40


def test_it_stops_unsettled_when_the_pairs_only_swing_back_and_forth():
    G = nx.powerlaw_cluster_graph(30, 4, 0.3, seed=2)
    H, _ = noisy_copy(G, drop_edges=0.2, seed=0)
    with pytest.warns(ConvergenceWarning, match="poor; pass more seeds"):
        found = gsana(G, H)
    count = found.info["iterations"]
    with pytest.warns(ConvergenceWarning):
        later = [gsana(G, H, tol=0, max_iter=count + k) for k in (1, 2)]
    assert later[0] != found == later[1]
