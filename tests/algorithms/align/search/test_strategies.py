"""Shapes on which belief propagation alone fails."""

import itertools
from dataclasses import replace
from zlib import crc32

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from nx_align import align
from nx_align.algorithms.align.pipeline import ROUTES
from nx_align.algorithms.align.routes.small_and_dense import small_and_dense
from nx_align.algorithms.align.search.extension import Extension, Heuristic
from nx_align.algorithms.align.search.schedule import STRATEGIES
from nx_align.algorithms.align.search.strategies.hold_out import hold_out_validation
from nx_align.algorithms.align.search.strategies.release_seeds import release_seeds
from nx_align.generators import noisy_copy
from simulator import FAMILIES, simulated

from ....helpers import (
    accuracy,
    clustered,
    conserved,
    disguised,
    graphs,
    injections,
    some,
    two_sided,
    two_views,
)

any_graph = st.booleans().flatmap(lambda directed: graphs(8, directed))


@pytest.fixture(autouse=True)
def _no_shortcut_for_small_graphs():
    with ROUTES.without(small_and_dense):
        yield


@given(any_graph, st.data())
@pytest.mark.slow
def test_a_graph_that_fits_inside_keeps_every_edge(G, data):
    nodes = data.draw(st.permutations(list(G)))[data.draw(st.integers(0, 3)) :]
    part = G.subgraph(nodes).copy()
    part.remove_edges_from([e for e in part.edges if data.draw(st.integers(0, 3)) == 0])
    part, _ = disguised(part)
    assert conserved(part, G, align(part, G, seed=0)) == part.number_of_edges()
    assert conserved(part, G, align(G, part, seed=0).inverse()) == part.size()


@pytest.mark.parametrize("advice", [{"prior": {(0, 6): 1}}, {"init": {0: 6}}])
def test_advice_on_some_nodes_leaves_the_others_embedded(advice):
    for seed in range(3):
        found = align(nx.path_graph(5), nx.path_graph(7), seed=seed, **advice)
        assert found == {u: 6 - u for u in range(5)}


@given(graphs(5), graphs(6))
def test_an_embedding_is_found_if_brute_force_finds_one(G1, G2):
    fits = any(conserved(G1, G2, m) == G1.size() for m in injections(G1, G2))
    found = align(G1, G2, seed=0)
    assert fits == (len(found) == len(G1) and conserved(G1, G2, found) == G1.size())


@given(st.booleans().flatmap(lambda d: st.tuples(graphs(6, d), graphs(6, d))))
def test_confidence_is_at_most_one_over_the_orbit(pair):
    def orbit_sizes(G):
        symmetries = [m for m in injections(G, G) if conserved(G, G, m) == G.size()]
        return {u: len({m[u] for m in symmetries}) for u in G}

    first, second = map(orbit_sizes, pair)
    found = align(*pair, seed=0)
    for u, v in found.items():
        assert found.confidence[u] <= 1 / max(first[u], second[v]) + 1e-6


@given(graphs(9), graphs(9))
@pytest.mark.slow
def test_the_order_of_the_graphs_does_not_matter(G1, G2):
    forth, back = align(G1, G2, seed=0), align(G2, G1, seed=0).inverse()
    assert conserved(G1, G2, forth) == conserved(G1, G2, back)
    assert sorted(forth.confidence.values()) == sorted(back.confidence.values())


@pytest.mark.parametrize(
    "G",
    [
        nx.cycle_graph(7),
        nx.path_graph(150),
        nx.heawood_graph(),
        nx.hexagonal_lattice_graph(6, 7),
        nx.hypercube_graph(5),
        nx.balanced_tree(3, 3),
        nx.complete_multipartite_graph(3, 3, 4),
        nx.disjoint_union_all([nx.cycle_graph(6)] * 12),
    ],
    ids=str,
)
def test_a_symmetric_graph_that_lacks_one_edge(G):
    H, _ = disguised(G)
    H.remove_edge(*next(iter(H.edges)))
    assert conserved(H, G, align(H, G, seed=0)) == H.number_of_edges()


@pytest.mark.slow
def test_a_noisy_mesh():
    triangles = Delaunay(np.random.default_rng(0).random((1200, 2))).simplices
    G = nx.Graph(e for t in triangles.tolist() for e in itertools.combinations(t, 2))
    G1, G2, truth = two_views(G, 0.12)
    runs = (align(G1, G2, seed=seed) for seed in range(3))
    _, found, _ = sorted(runs, key=lambda each: accuracy(each, truth))
    assert accuracy(found, truth) > 0.97
    assert len(found.confident(0.9)) > 0.8 * len(G)
    assert not found.rivals


def test_a_noisy_grid_is_whole_and_unsure():
    G1, G2, truth = two_views(nx.grid_2d_graph(12, 30), 0.03)
    found = align(G1, G2, seed=0)
    assert conserved(G1, G2, found) >= 0.99 * conserved(G1, G2, truth)
    assert not found.confident(0.9)
    assert conserved(G1, G2, found.rivals[0]) >= 0.95 * conserved(G1, G2, truth)


def test_an_animal_is_not_half_mirrored():
    G = two_sided(clustered(80))
    (G1, first), (G2, second) = (noisy_copy(G, drop_edges=0.15, seed=s) for s in (0, 1))
    images = [{first[u, s]: second[u, s ^ flip] for u, s in G} for flip in (0, 1)]
    found = align(G1, G2, seed=0)
    scores = [
        [accuracy(a, image) for image in images] for a in (found, found.rivals[0])
    ]
    assert min(np.max(scores, axis=0)) > 0.9
    assert not found.confident(0.9)
    seeded = align(G1, G2, seeds=some(images[0], 16), seed=0)
    assert accuracy(seeded, images[0]) > 0.9
    assert len(seeded.confident(0.9)) > 0.7 * len(G)


@pytest.mark.slow
def test_equal_modules_may_have_changed_places():
    G = nx.disjoint_union_all([nx.gnm_random_graph(50, 150, seed=0)] * 6)
    pairs = (two_views(G, 0.08, seed)[:2] for seed in range(6))
    assert sum(len(align(*pair, seed=0).confident(0.9)) for pair in pairs) < 20


@pytest.mark.parametrize("kind", ["plain", "directed", "weighted", "typed"])
@pytest.mark.slow
def test_a_small_noisy_part(kind):
    rng, G = np.random.default_rng(0), nx.powerlaw_cluster_graph(500, 4, 0.6, seed=1)
    nodes = list(nx.bfs_tree(G, 40))[:70]
    if kind == "directed":
        G = nx.DiGraph(e[:: rng.choice((1, -1))] for e in G.edges)
    if kind == "weighted":
        nx.set_edge_attributes(G, {e: rng.random() for e in G.edges}, "weight")
    nx.set_node_attributes(G, {u: u % 3 if kind == "typed" else 0 for u in G}, "type")
    part, place = noisy_copy(G.subgraph(nodes), add_edges=0.03, seed=0)
    truth = {v: u for u, v in place.items()}
    answers = [align(part, G, node_type="type", seed=seed) for seed in range(3)]
    kept = [conserved(part, G, found) for found in answers]
    assert np.median(kept) >= 0.97 * conserved(part, G, truth)  # a search may miss
    verdicts = [truth[u] == v for f in answers for u, v in f.confident(0.9).items()]
    assert np.mean(verdicts) > 0.95


def test_exact_distances_single_out_a_few_points():
    X = np.random.default_rng(0).random((40, 2))
    chosen = [31, 4, 17, 9]
    assert align(cdist(X[chosen], X[chosen]), cdist(X, X), seed=0) == dict(
        enumerate(chosen)
    )


def test_seeds_show_when_the_likeliest_pairs_beat_the_best_matching():
    rng, local = np.random.default_rng(1), nx.random_geometric_graph(400, 0.3, seed=1)
    G = nx.compose(nx.Graph(local.edges), nx.gnm_random_graph(400, 3000, seed=1))
    thin = nx.empty_graph(400)
    thin.add_edges_from(e for e in G.edges if rng.random() < 0.06)
    H, truth = disguised(G)
    options = {"seeds": some(truth, 120), "seed": 0}
    chosen = accuracy(align(thin, H, **options), truth)
    with STRATEGIES.without(hold_out_validation):
        assert chosen > accuracy(align(thin, H, **options), truth) + 0.03


@pytest.mark.parametrize("n", [50, 300])
@pytest.mark.parametrize("kind", ["distances", "offsets"])
def test_unrelated_edges_do_not_spoil_a_prior(kind, n):
    rng = np.random.default_rng(0)
    G1, G2, truth = clustered(n, 1), clustered(n, 2), rng.permutation(n)
    X = rng.random((n, 2))
    prior = -cdist(X, (X + rng.normal(0, 0.3 / n**0.5, X.shape))[np.argsort(truth)])
    if kind == "offsets":
        prior += rng.normal(size=n) + rng.normal(size=(n, 1))
    alone = np.mean(linear_sum_assignment(prior, maximize=True)[1] == truth)
    assert accuracy(align(G1, G2, prior=prior, seed=0), dict(enumerate(truth))) >= alone


def test_names_outweigh_a_bare_isomorphism():
    G1, G2 = nx.path_graph(range(30)), nx.path_graph(range(4, 34))
    for G in G1, G2:
        nx.set_node_attributes(G, {u: f"stop {u}" for u in G}, "name")
    found = align(G1, G2, node_attrs="name", seed=0)
    assert all(found[u] == u for u in range(4, 30))
    assert not found.info["isomorphic"]


@pytest.mark.slow
def test_an_extension_does_not_pay_a_hubs_squared_degree():
    leaves, reached = 20_000, []

    def within_a_budget(pool):
        matching, seeds = pool.incumbent.fit.matching, pool.problem.seeds
        extension = Extension(Heuristic(pool.model), seeds, matching, pool.run)
        (start,) = extension.following(pool.incumbent.fit.log_odds, 1)
        reached.append((extension.extended(start, leaves, leaves**2 // 10) >= 0).mean())

    with STRATEGIES.using(within_a_budget):
        found = align(nx.star_graph(leaves - 9), nx.star_graph(leaves), seed=0)
    assert found.info["objective"] == leaves - 9
    assert reached == [1]


def test_the_search_without_seeds_offers_the_image_that_has_them():
    G1, G2, truth = two_views(
        nx.convert_node_labels_to_integers(two_sided(clustered(100))), 0.15
    )
    seeds, scores = some(truth, 2), []

    def record(pool):
        scores.append(pool.incumbent.fit.score)

    def spoil(pool):
        columns = pool.incumbent.fit.matching.copy()
        free = np.flatnonzero(pool.problem.seeds < 0)[::2]
        columns[free] = np.roll(columns[free], 1)
        pool.incumbent = replace(pool.incumbent, fit=pool.fit(columns))

    with STRATEGIES.using(spoil, record, release_seeds, record):
        found = align(G1, G2, seeds=seeds, seed=0)
    assert scores[1] > 2 * scores[0]
    assert accuracy(found, truth) > 0.9


@pytest.mark.parametrize("draw", [1, 8, 19])
def test_a_mirror_image_that_no_extension_leaves_is_not_sure(draw):
    rng = np.random.default_rng([crc32(b"bilateral"), draw])
    problem = simulated(rng, **FAMILIES["bilateral"])
    sure = align(problem.G1, problem.G2, seed=draw).confident()
    assert sum(problem.truth[u] != v for u, v in sure.items()) <= 2


def test_an_extension_crosses_a_lattice_that_has_lost_edges():
    G1, G2, truth = two_views(nx.grid_2d_graph(60, 62), 0.01)
    shares = []

    def extend_from_the_truth(pool):
        problem = pool.problem
        rows, columns = problem.labels1.named(problem.order1), problem.labels2.nodes
        pairs = truth if rows[0] in G1 else {v: u for u, v in truth.items()}
        places = {columns[j]: k for k, j in enumerate(problem.order2)}
        true = np.array([places[pairs[u]] for u in rows], np.int32)
        extension = Extension(Heuristic(pool.model), problem.seeds, true, pool.run)
        for start in extension.following(np.zeros(len(true)), 9):
            shares.append(np.mean(extension.extended(start, len(true), 10**9) == true))

    with STRATEGIES.using(extend_from_the_truth):
        align(G1, G2, seed=0)
    assert np.median(shares) > 0.97
