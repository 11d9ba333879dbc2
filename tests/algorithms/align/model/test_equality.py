"""Values that are equal count for more than those that are merely close."""

import itertools
from datetime import date, timedelta

import networkx as nx
import numpy as np
import pytest

from nx_align import align, explain
from nx_align.algorithms.align.model.nodes.crowding import crowding
from nx_align.core.attributes import encode

from ....helpers import accuracy, clustered, disguised


def listed(values):
    G = nx.empty_graph(len(values))
    nx.set_node_attributes(G, dict(enumerate(values)), "x")
    return G


def test_the_same_words_in_another_order_are_another_text():
    seats = itertools.product(("North", "South"), range(1, 10), range(1, 10))
    G = listed([f"{stand} stand, row {row}, seat {seat}" for stand, row, seat in seats])
    H, truth = disguised(G.subgraph(range(0, len(G), 3)))
    found = align(G, H, node_attrs="x", seed=0)
    assert found == truth
    assert len(found.confident()) > 0.9 * len(truth)


@pytest.mark.parametrize("shift", [40, 90, 130])
def test_times_that_fit_as_they_are_need_no_other_frame(shift):
    rng = np.random.default_rng(shift)
    times = np.cumsum(rng.exponential(100, 200 + shift))
    G, H = (
        listed(rng.normal(part, 0.5).tolist()) for part in (times[:200], times[shift:])
    )
    truth = {u: u - shift for u in range(shift, 200)}
    assert accuracy(align(G, H, node_attrs="x", seed=0), truth) > 0.95


@pytest.mark.parametrize("shift", [30, 60])
def test_runs_of_days_are_not_shifted_to_make_more_of_them_equal(shift):
    days = [date(2020, 1, 1) + timedelta(k) for k in range(100 + shift)]
    G, (H, names) = listed(days[:100]), disguised(listed(days[shift:]))
    truth = {u: names[u - shift] for u in range(shift, 100)}
    assert accuracy(align(G, H, node_attrs="x", seed=0), truth) == 1


@pytest.mark.parametrize("keywords", [{"weight": "x"}, {"edge_attrs": "x"}])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_equal_values_on_edges_tell_apart_what_ranks_cannot(keywords, kind):
    rng, G = np.random.default_rng(0), kind(clustered(120).edges)
    nx.set_edge_attributes(G, {edge: rng.lognormal() for edge in G.edges}, "x")
    leaves = [(hub, k) for hub in range(8) for k in range(3)]
    G.add_edges_from((hub, (hub, k), {"x": hub + 1 + k / 1000}) for hub, k in leaves)
    H, truth = disguised(G)
    H.remove_edge(truth[0], truth[next(iter(G[0]))])
    H.add_edge(truth[50], "new", x=2.0)
    found = align(G, H, **keywords, seed=0)
    assert {u: found.confident().get(u) for u in leaves} == {
        u: truth[u] for u in leaves
    }
    own, other = (explain(G, H, found, (0, 0), truth[0, k]).terms for k in (0, 1))
    assert own["edges"] > other["edges"] + 3


@pytest.mark.parametrize("spell", [int, float, "n{}".format, "row {:04} of it".format])
def test_crowding_is_the_share_of_equal_values_that_chance_explains(spell):
    rng = np.random.default_rng(0)

    def of(ours, theirs):
        return crowding(
            *encode("x", *([spell(k) for k in c.tolist()] for c in (ours, theirs)))
        )

    sparse = rng.choice(9000, 300, replace=False)
    assert of(np.arange(300), np.arange(1, 290)) > 0.95
    assert of(*(rng.choice(600, 300, replace=False) for _ in "ab")) > 0.8
    assert of(sparse, sparse) < 0.1
    assert of(np.arange(300) % 7, np.arange(300) % 7) < 0.1
