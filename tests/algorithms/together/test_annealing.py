import networkx as nx
import numpy as np
import pytest

from nx_align.algorithms.together.annealing import anneal
from nx_align.algorithms.together.grouping import Grouping
from nx_align.core.runtime.run import Run
from nx_align.core.runtime.threads import Threads

from ...helpers import versions
from .helpers import stacked


def annealed(copies, groups, seed=0, confidence=0.1, **given):
    """Return the `groups` after annealing, where all nodes were in doubt."""
    state = Grouping(stacked(copies, **given))
    state.groups, state.membership.probability[:] = np.concatenate(groups), confidence
    with Threads(1) as threads:
        anneal(state, Run(threads, np.random.default_rng(seed)))
    assert state.membership.probability.max() <= confidence
    return state.groups.reshape(len(copies), -1)


@pytest.mark.parametrize("directed", [False, True])
def test_annealing_finds_small_noisy_graphs_from_any_start(directed):
    G = nx.gnm_random_graph(14, 36, seed=3, directed=directed)
    G.add_edge(0, 0)
    copies, truths = versions(G, 6, drop_edges=0.06, add_edges=0.06)
    groups = annealed(copies, [np.arange(14)] * 6)
    places = [
        [row[list(H).index(truth[u])] for u in G]
        for H, truth, row in zip(copies, truths, groups, strict=True)
    ]
    assert places == [places[0]] * 6


def test_graphs_that_lack_each_others_nodes_get_enough_groups():
    G = nx.gnm_random_graph(20, 70, seed=1)
    copies, truths = versions(G, 8, drop_nodes=0.2)
    origins = [{v: u for u, v in truth.items()} for truth in truths]
    nodes = [origin[v] for H, origin in zip(copies, origins, strict=True) for v in H]
    shares = []
    for seed in range(3):
        groups = annealed(copies, [np.arange(16)] * 8, seed).ravel()
        shares.append(np.equal.outer(groups, groups)[np.equal.outer(nodes, nodes)])
    assert np.median(np.mean(shares, axis=1)) > 0.9


def test_annealing_never_misses_a_gain_that_is_one_swap_away():
    copies = [nx.frucht_graph()] * 3
    for seed in range(30):
        groups = annealed(copies, [range(12)] * 2 + [[1, 0, *range(2, 12)]], seed, 0.7)
        assert (groups == groups[0]).all()


@pytest.mark.parametrize(
    "given",
    [
        {"seeds": [(0, None, 1)]},
        {"init": [(0, None, 1)]},
        {"prior": {(0, 2): {(0, 1): 1}}},
        {"forbid": {(0, 2): [(0, 0)]}},
        {"node_attrs": "x"},
        {"node_type": "x"},
        {},
    ],
)
def test_annealing_does_not_overrule_what_is_known_of_nodes(given):
    """The edges alone would undo the swap of 0 and 1 in the last graph."""
    copies = [nx.frucht_graph() for _ in range(3)]
    for G, marked in zip(copies, (0, 0, 1), strict=True):
        nx.set_node_attributes(G, {u: "ab"[u == marked] for u in G}, "x")
    groups = annealed(copies, [range(12), range(12), [1, 0, *range(2, 12)]], **given)
    assert (groups[0, 0] == groups[2, 1]) == bool(given)
