import inspect
import itertools
import logging
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import nx_align
from nx_align.backend import edit_distance
from nx_align.backend.edit_distance import api, search
from nx_align.backend.info import EDIT_DISTANCE

from .helpers import clustered, disguised, graphs


def distance(G1, G2, **options):
    return nx.graph_edit_distance(G1, G2, **options, backend="align")


def labelled(G, rng):
    for data in (*G.nodes.values(), *G.edges.values()):
        data["kind"] = int(rng.integers(3))
    return G


def random_costs(rng, dear=False):
    """Draw costs; unless `dear`, no substitution exceeds deleting and inserting."""

    def alone(table):
        return lambda a: table[a["kind"]]

    def between(table):
        return lambda a, b: table[a["kind"], b["kind"]]

    costs = {}
    for item in "node", "edge":
        table, (deletions, insertions) = 3 * rng.random((3, 3)), 2 * rng.random((2, 3))
        if not dear:
            table = np.minimum(table, 0.99 * (deletions[:, None] + insertions))
        costs[f"{item}_subst_cost"] = between(table)
        costs[f"{item}_del_cost"] = alone(deletions)
        costs[f"{item}_ins_cost"] = alone(insertions)
    return costs


def path_cost(G1, G2, nodes, edges, costs):
    """Check that the path edits everything once, and add up what it costs."""
    total = 0
    for item, path in ("node", nodes), ("edge", edges):
        first, second = getattr(G1, f"{item}s"), getattr(G2, f"{item}s")
        assert sorted(a for a, _ in path if a is not None) == sorted(first)
        assert sorted(b for _, b in path if b is not None) == sorted(second)
        for a, b in path:
            if a is None:
                total += costs[f"{item}_ins_cost"](second[b])
            elif b is None:
                total += costs[f"{item}_del_cost"](first[a])
            else:
                total += costs[f"{item}_subst_cost"](first[a], second[b])
    mapping, ends = dict(nodes), tuple if G1.is_directed() else frozenset
    for e, f in edges:
        if e and f and e[0] != e[1] and f[0] != f[1]:
            assert ends(mapping[u] for u in e) == ends(f)
    return total


@settings(max_examples=120)
@given(st.data(), st.booleans(), st.booleans(), st.booleans(), st.integers(0, 999))
def test_same_distance_as_networkx_by_valid_paths(data, directed, loops, rooted, seed):
    rng = np.random.default_rng(seed)
    G1, G2 = (labelled(data.draw(graphs(4, directed, loops)), rng) for _ in range(2))
    assume(max(len(G1), len(G2)) > 1)  # else NetworkX forgets the self-loops
    costs = random_costs(rng)
    roots = (0, 1) if rooted and min(len(G1), len(G2)) > 1 else None
    expected = nx.graph_edit_distance(G1, G2, **costs, roots=roots)
    paths = list(nx.optimize_edit_paths(G1, G2, **costs, roots=roots, backend="align"))
    for nodes, edges, cost in paths:
        assert path_cost(G1, G2, nodes, edges, costs) == pytest.approx(cost)
        assert roots is None or roots in nodes
    claimed = [cost for _, _, cost in paths]
    assert claimed == sorted(set(claimed), reverse=True)
    assert claimed[-1] == pytest.approx(expected)


@given(st.data(), st.booleans(), st.integers(0, 999))
def test_dear_substitutions_against_brute_force(data, directed, seed):
    """With these, NetworkX's own search can miss the cheapest path."""
    rng = np.random.default_rng(seed)
    G1, G2 = (labelled(data.draw(graphs(4, directed, False)), rng) for _ in range(2))
    costs = random_costs(rng, dear=True)

    def saving(item, a, b):
        apart = costs[f"{item}_del_cost"](a) + costs[f"{item}_ins_cost"](b)
        return apart - costs[f"{item}_subst_cost"](a, b)

    def total_saving(image):
        pairs = [(u, v) for u, v in enumerate(image) if v is not None]
        return sum(saving("node", G1.nodes[u], G2.nodes[v]) for u, v in pairs) + sum(
            max(saving("edge", data, G2[image[u]][image[x]]), 0)
            for u, x, data in G1.edges(data=True)
            if G2.has_edge(image[u], image[x])
        )

    images = set(itertools.permutations([*G2, *[None] * len(G1)], len(G1)))
    nodes = [(u, None) for u in G1] + [(None, v) for v in G2]
    edges = [(e, None) for e in G1.edges] + [(None, f) for f in G2.edges]
    expected = path_cost(G1, G2, nodes, edges, costs) - max(map(total_saving, images))
    assert distance(G1, G2, **costs) == pytest.approx(expected)


@given(graphs(4), graphs(4), st.integers(0, 8))
def test_unit_costs_and_upper_bounds(G1, G2, bound):
    assume(max(len(G1), len(G2)) > 1)
    expected = nx.graph_edit_distance(G1, G2, upper_bound=bound)
    assert distance(G1, G2, upper_bound=bound) == expected


@pytest.mark.parametrize("seed", range(4))
def test_alignment_then_program_with_random_costs(seed, monkeypatch):
    monkeypatch.setattr(search, "TINY_PROGRAM", 0)
    rng = np.random.default_rng(seed)
    G1, G2 = (labelled(nx.gnm_random_graph(6, 8, seed=seed + k), rng) for k in (0, 9))
    costs = random_costs(rng)
    expected = nx.graph_edit_distance(G1, G2, **costs)
    assert distance(G1, G2, **costs) == pytest.approx(expected)


def test_beyond_the_reach_of_networkx():
    G1, G2 = nx.gnm_random_graph(11, 14, seed=1), nx.gnm_random_graph(16, 14, seed=2)
    assert distance(G1, G2) == 11
    G = nx.Graph(nx.les_miserables_graph().edges)
    H, _ = nx_align.generators.noisy_copy(G, add_edges=12 / 254, seed=0)
    assert distance(G, H) == 12


def test_a_timeout_gives_the_bound_of_the_alignment():
    G = clustered(400)
    H, truth = nx_align.generators.noisy_copy(G, add_edges=0.1, drop_edges=0.1, seed=0)
    bound = nx_align.metrics.edge_disagreements(G, H, truth)
    assert 0 < distance(G, H, timeout=100) <= bound


def test_large_graphs_with_loops_need_no_search_by_networkx(monkeypatch):
    G = clustered(100)
    G.add_edges_from((u, u) for u in range(10))
    monkeypatch.setattr(api.nx, "optimize_edit_paths", None)
    assert distance(G, disguised(G)[0]) == 0


def test_forbidden_substitutions():
    G, H = nx.path_graph(2), nx.path_graph(2)
    assert distance(G, H, node_subst_cost=lambda a, b: math.inf) == 6
    with pytest.raises(ValueError, match="returned nan"):
        distance(G, H, node_subst_cost=lambda a, b: math.nan)


def test_attributes_reach_the_backend_although_networkx_does_not_ask():
    G, H = nx.path_graph(3), nx.path_graph(3)
    G.nodes[0]["x"] = [1]
    costs = nx.optimize_graph_edit_distance(G, H, lambda a, b: a == b, backend="align")
    assert list(costs)[-1] == 1


@pytest.mark.parametrize("name", EDIT_DISTANCE)
def test_the_backend_really_serves(name, monkeypatch):
    theirs = inspect.signature(inspect.unwrap(getattr(nx, name).orig_func)).parameters
    ours = inspect.signature(getattr(edit_distance, name)).parameters
    assert [(p.name, p.default) for p in ours.values()] == [
        (p.name, p.default) for p in theirs.values()
    ]
    calls, paths = [], api._paths
    monkeypatch.setattr(api, "_paths", lambda *a: calls.append(a) or paths(*a))
    getattr(nx, name)(nx.path_graph(3), nx.cycle_graph(3))
    assert not calls
    with nx.config.backend_priority(algos=["align"]):
        getattr(nx, name)(nx.path_graph(3), nx.cycle_graph(3))
    assert len(calls) == 1


def test_what_cannot_be_served_is_declined_with_a_reason(caplog):
    G, M = nx.path_graph(3), nx.MultiGraph([(0, 1), (0, 1)])
    with caplog.at_level(logging.DEBUG), pytest.raises(NotImplementedError):
        distance(G, M)
    assert "not served for multigraphs" in caplog.text
    with nx.config.backend_priority(algos=["align"]):
        assert nx.graph_edit_distance(G, M) == 3
        assert len(nx.optimal_edit_paths(G, nx.cycle_graph(3))[0]) == 6
