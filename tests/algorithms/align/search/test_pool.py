"""What a strategy can rely on when it offers a matching."""

import networkx as nx
import numpy as np
import pytest

from nx_align import align
from nx_align.algorithms.align.model.comparison import fused
from nx_align.algorithms.align.pipeline import ROUTES
from nx_align.algorithms.align.routes.full_search import full_search
from nx_align.algorithms.align.search import pool as pools
from nx_align.algorithms.align.search.schedule import STRATEGIES
from nx_align.algorithms.align.search.strategies import seed_and_extend
from nx_align.generators import noisy_copy

from ....helpers import accuracy, clustered, two_sided, two_views, versions


def with_only(strategy, G, H):
    with ROUTES.using(full_search), STRATEGIES.using(strategy):
        return align(G, H, seed=0)


def offering(mapping):
    """Return a strategy that knows a mapping of labels, both ways round."""
    both = mapping | {v: u for u, v in mapping.items()}

    def oracle(pool):
        problem = pool.problem
        columns = {v: i for i, v in enumerate(problem.labels2.named(problem.order2))}
        rows = problem.labels1.named(problem.order1)
        pool.offer(np.array([columns[both[u]] for u in rows], np.int32))

    return oracle


def test_a_better_matching_becomes_the_answer():
    G = nx.relabel_nodes(nx.random_regular_graph(4, 300, seed=0), str)
    H, truth = noisy_copy(G, drop_edges=0.05, seed=0)
    assert accuracy(with_only(lambda pool: None, G, H), truth) < 0.1
    assert with_only(offering(truth), G, H).confident(0.9) == truth


def test_a_matching_that_is_as_good_becomes_a_rival():
    G = two_sided(clustered(60))
    (H,), (truth,) = versions(G, 1, drop_edges=0.05)
    alone = with_only(lambda pool: None, G, H)
    mirrored = {(u, side): alone[u, 1 - side] for u, side in truth}
    found = with_only(offering(mirrored), G, H)
    assert max(accuracy(each, mirrored) for each in (found, *found.rivals)) > 0.95
    assert len(found.rivals) == 1
    assert not found.confident(0.6)


def test_the_better_region_of_each_matching_is_kept():
    G, results = nx.disjoint_union(clustered(60, 1), clustered(70, 2)), []

    def spoil_and_fuse(pool):
        right, order = pool.incumbent.fit.matching, pool.problem.order1
        spoilt = [right.copy(), right.copy()]
        for matching, rows in zip(spoilt, (order < 60, order >= 60), strict=True):
            matching[rows] = np.roll(matching[rows], 1)
        both = fused(pool.problem, pool.model, *map(pool.fit, spoilt))
        results.append((both.matching == right).all())

    with_only(spoil_and_fuse, G, noisy_copy(G, add_edges=0.02, seed=0)[0])
    assert results == [True]


def test_an_offer_cannot_overrule_seeds():
    G = nx.relabel_nodes(clustered(), str)
    H, truth = noisy_copy(G, drop_edges=0.05, seed=0)
    seeds = {"0": truth["1"], "1": truth["0"]}
    with ROUTES.using(full_search), STRATEGIES.using(offering(truth)):
        assert seeds.items() <= align(G, H, seeds=seeds, seed=0).items()


def test_an_offer_must_be_one_to_one():
    with pytest.raises(ValueError, match="a column of its own"):
        with_only(lambda pool: pool.offer(np.zeros(200, int)), clustered(), clustered())


def test_a_lattice_too_large_to_search_for_its_mirror_images_is_not_sure(monkeypatch):
    monkeypatch.setattr(seed_and_extend, "ROUND_ITEMS", 0)
    monkeypatch.setattr(seed_and_extend, "ROUNDS", (1, 12))
    G = nx.grid_2d_graph(40, 42)
    G1, G2 = (noisy_copy(G, drop_edges=0.02, seed=k)[0] for k in (0, 9))
    assert not align(G1, G2, seed=0).confident()


def test_a_large_graph_refines_only_what_may_win(monkeypatch):
    G1, G2, _ = two_views(nx.path_graph(600), 0.02)
    runs = []
    for items in 1, np.inf:
        monkeypatch.setattr(pools, "TRIAL_ITEMS", items)
        runs.append(align(G1, G2, seed=0).info)
    assert runs[0]["iterations"] < runs[1]["iterations"] / 2
    assert runs[0]["objective"] > 0.98 * runs[1]["objective"]
