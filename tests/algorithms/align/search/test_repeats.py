"""Copies of a module that may have changed places are not sure."""

import networkx as nx
import pytest

from nx_align import align
from nx_align.algorithms.align.pipeline import ROUTES
from nx_align.algorithms.align.routes.full_search import full_search

from ....helpers import (
    always_fixing,
    clustered,
    sure_and_wrong,
    two_views,
)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("route", "core"), [(full_search, 1500), (always_fixing, 3000)]
)
def test_two_copies_that_hang_on_the_same_nodes(route, core):
    G, module, mistakes = clustered(core), clustered(150, 1), 0
    for copy in "ab":
        G.add_edges_from(((copy, u), (copy, v)) for u, v in module.edges)
        G.add_edges_from(((copy, u // 3), u) for u in range(30))
    for seed in range(6):
        G1, G2, truth = two_views(G, 0.1, seed)
        with ROUTES.using(route, full_search):
            mistakes += len(sure_and_wrong(align(G1, G2, seed=0), truth))
    assert mistakes < 10


def with_modules(count, core=1500, spread=0):
    """Hang copies of a module from three hubs, or each `spread` nodes further."""
    G, module = clustered(core), nx.gnm_random_graph(30, 110, seed=0)
    for copy in range(count):
        G.add_edges_from(((copy, u), (copy, v)) for u, v in module.edges)
        G.add_edges_from(((copy, u), 20 + u + spread * copy) for u in range(3))
    return G


@pytest.mark.parametrize(("core", "drop"), [(6000, 0.02), (6000, 0.1), (25_000, 0.05)])
def test_many_copies(core, drop):
    G1, G2, truth = two_views(with_modules(20, core), drop)
    assert len(sure_and_wrong(align(G1, G2, seed=0), truth)) < 65  # of 600


def test_copies_that_hang_from_different_nodes_stay_sure():
    G1, G2, truth = two_views(with_modules(5, spread=3), 0.02)
    runs = [align(G1, G2, seed=seed) for seed in range(3)]
    sure = sorted(len(found.confident(0.9)) for found in runs)
    assert sure[1] > 1500 + 30  # the core, and more than one copy
    assert sum(len(sure_and_wrong(found, truth)) for found in runs) < 3
