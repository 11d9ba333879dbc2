"""A call that runs out of time, on a clock that ticks whenever it is read."""

import itertools
from types import SimpleNamespace

import networkx as nx
import pytest

from nx_align import align, align_together
from nx_align.algorithms.align.pipeline import ROUTES
from nx_align.algorithms.align.routes.full_search import full_search
from nx_align.core.runtime import deadline

from ...helpers import accuracy, always_fixing, clustered, some, two_views, versions


@pytest.fixture
def clock(monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=ticks.__next__))
    return ticks.__next__


@pytest.mark.parametrize("route", [full_search, always_fixing])
def test_the_answer_so_far_is_whole_unsure_and_improves(route, clock):
    G1, G2, truth = two_views(nx.powerlaw_cluster_graph(900, 5, 0.3, seed=0), 0.05)
    seeds, (u, v) = some(truth, 2), list(truth.items())[5]
    given = {"seeds": seeds, "forbid": [(u, v)], "seed": 0, "n_jobs": 1}
    with ROUTES.using(route):
        start, whole = clock(), align(G1, G2, **given, timeout=10**9)
        ticks = clock() - start
        assert whole.confidence == align(G1, G2, **given).confidence
        cut = [
            align(G1, G2, **given, timeout=ticks * share)
            for share in (0, 0.1, 0.3, 0.5, 0.9)
        ]
    for found in cut:
        assert (len(found), found.info["converged"]) == (900, False)
        assert found.confident(0.51) == seeds
        assert found[u] != v
    assert accuracy(cut[0], truth) < 0.1 < 0.9 < accuracy(cut[-1], truth)


@pytest.mark.parametrize("count", [2, 4])
def test_several_graphs_are_all_grouped_whenever_time_runs_out(count, clock):
    graphs, _ = versions(clustered(60), count, drop_edges=0.1)
    start, whole = clock(), align_together(graphs, seed=0, n_jobs=1, timeout=10**9)
    ticks = clock() - start
    assert whole[0, 1].confident(0.9)
    for share in 0, 0.2, 0.5, 0.8:
        joint = align_together(graphs, seed=0, n_jobs=1, timeout=share * ticks)
        assert not joint.info["converged"]
        assert len(joint[0, count - 1]) > 50
        assert not joint[0, 1].confident(0.51)


def test_a_bad_timeout():
    with pytest.raises(ValueError, match="timeout must be"):
        align(nx.path_graph(3), nx.path_graph(3), timeout="soon")
