"""The edit distance with its bound, and all paths that reach it."""

import time

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nx_align import edit_distance

from ..exact.cases import KINDS, as_set, edges, partial_injections, typed
from ..helpers import disguised

COSTS = {
    "node_subst_cost": lambda a, b: 0.5 * (a != b),
    "node_ins_cost": lambda a: 1.5,
    "edge_subst_cost": lambda a, b: 2 * (a != b),
}


def cost(G1, G2, mapping):
    of_nodes = sum(0.5 * (G1.nodes[u] != G2.nodes[v]) - 2.5 for u, v in mapping.items())
    kept = (edges(G1, mapping) & edges(G2)).total()
    return of_nodes + len(G1) + 1.5 * len(G2) + G1.size() + G2.size() - 2 * kept


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=20)
@given(data=st.data())
def test_the_distance_and_all_its_paths_are_those_of_brute_force(kind, data):
    G1, G2 = (data.draw(typed(kind, 4)) for _ in "12")
    mappings = list(partial_injections(G1, G2))
    least = min(cost(G1, G2, mapping) for mapping in mappings)
    found = edit_distance(G1, G2, **COSTS)
    assert (cost(G1, G2, found), found.info["objective"], found.info["bound"]) == (
        least,
    ) * 3
    paths, distance = nx.optimal_edit_paths(G1, G2, **COSTS, backend="align")
    listed = ({u: v for u, v in nodes if None not in (u, v)} for nodes, _ in paths)
    assert distance == least
    assert as_set(listed) == as_set(m for m in mappings if cost(G1, G2, m) == least)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=10)
@given(data=st.data())
def test_all_paths_are_listed_although_an_edit_earns(kind, data):
    G1, G2 = (data.draw(typed(kind, 4)) for _ in "12")
    earning = {"edge_subst_cost": lambda a, b: -1 if a == b else 2}
    costs = {
        frozenset(m.items()): cost(G1, G2, m) - (edges(G1, m) & edges(G2)).total()
        for m in partial_injections(G1, G2)
    }
    paths, least = nx.optimal_edit_paths(G1, G2, **COSTS | earning, backend="align")
    listed = ({u: v for u, v in nodes if None not in (u, v)} for nodes, _ in paths)
    assert least == min(costs.values())
    assert as_set(listed) == {m for m, each in costs.items() if each == least}


@pytest.mark.parametrize("G", [nx.balanced_tree(3, 3), nx.karate_club_graph()])
def test_the_first_estimate_comes_after_a_search(G):
    H = disguised(nx.Graph([*G.edges, (5, "new")]))[0]
    assert next(nx.optimize_graph_edit_distance(G, H, backend="align")) == 2


def test_a_timeout_leaves_a_gap():
    G1, G2 = (nx.gnm_random_graph(60, 240, seed=k) for k in (0, 1))
    info = edit_distance(G1, G2, timeout=0.2).info
    assert 0 <= info["bound"] < info["objective"]
    assert not info["optimal"]


def test_paths_beyond_the_upper_bound_and_infinite_costs():
    G1, G2 = nx.path_graph(3), nx.cycle_graph(4)
    assert nx.optimal_edit_paths(G1, G2, upper_bound=1, backend="align") == ([], None)
    with pytest.raises(ValueError, match="node_del_cost is infinite"):
        edit_distance(G1, G2, node_del_cost=lambda a: float("inf"))


def test_the_timeout_starts_at_the_first_path(monkeypatch):
    G1, G2 = (nx.gnm_random_graph(8, 14, k) for k in (0, 9))
    paths = nx.optimize_edit_paths(G1, G2, timeout=100, backend="align")
    clock = time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: clock() + 1000)
    assert list(paths)[-1][2] == nx.graph_edit_distance(G1, G2, backend="align") == 4
