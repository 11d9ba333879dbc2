import inspect
import itertools
import math
import sys
from decimal import Decimal
from functools import cache
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_align
from nx_align.algorithms.edit_distance import annealing, search
from nx_align.algorithms.edit_distance.bounds import counting_bound
from nx_align.algorithms.edit_distance.reading import EditGraphs
from nx_align.backend import edit_distance
from nx_align.backend.info import EDIT_DISTANCE

from ..helpers import clustered, disguised, graphs

KINDS = nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph
SCALES = {
    "alike": lambda rng, shape: 3 * rng.random(shape),
    "whole": lambda rng, shape: rng.integers(4, size=shape) * 1.0,
    "worlds apart": lambda rng, shape: 10.0 ** rng.integers(-9, 13, shape),
    "signed": lambda rng, shape: rng.normal(1, 1, shape),
}


def distance(G1, G2, **options):
    return nx.graph_edit_distance(G1, G2, **options, backend="align")


def labelled(G, rng):
    for data in (*G.nodes.values(), *G.edges.values()):
        data["kind"] = int(rng.integers(3))
    return G


def tangle(kind, rng):
    """Return a few nodes with loops and, where they can be, parallel edges."""
    G = nx.empty_graph(n := rng.integers(1, 5), kind)
    G.add_edges_from(rng.integers(n, size=(rng.integers(7), 2)).tolist())
    return labelled(G, rng)


def random_costs(rng, scale="alike"):
    def looked_up(table):
        return lambda *items: table[tuple(item["kind"] for item in items)]

    return {
        f"{item}_{edit}_cost": looked_up(SCALES[scale](rng, shape))
        for item in ("node", "edge")
        for edit, shape in (("subst", (3, 3)), ("del", 3), ("ins", 3))
    }


def edit_cost(G1, G2, costs, item, a, b):
    first, second = getattr(G1, f"{item}s"), getattr(G2, f"{item}s")
    if a is None:
        return costs[f"{item}_ins_cost"](second[b])
    if b is None:
        return costs[f"{item}_del_cost"](first[a])
    return costs[f"{item}_subst_cost"](first[a], second[b])


def path_cost(G1, G2, nodes, edges, costs):
    """Check that the path edits everything once, and add up what it costs."""
    parts = []
    for item, path in ("node", nodes), ("edge", edges):
        first, second = getattr(G1, f"{item}s"), getattr(G2, f"{item}s")
        assert sorted(a for a, _ in path if a is not None) == sorted(first)
        assert sorted(b for _, b in path if b is not None) == sorted(second)
        parts += [edit_cost(G1, G2, costs, item, a, b) for a, b in path]
    mapping, ends = dict(nodes), tuple if G1.is_directed() else frozenset
    assert all(
        ends(map(mapping.get, e[:2])) == ends(f[:2]) for e, f in edges if e and f
    )
    return math.fsum(parts)


def brute_force(G1, G2, costs, roots=None):
    """Try every mapping of the nodes and, for each, every choice for every edge."""
    ends, edges = tuple if G1.is_directed() else frozenset, list(G1.edges)

    def total(image):
        @cache
        def rest(i, left):
            if i == len(edges):
                return sum(edit_cost(G1, G2, costs, "edge", None, f) for f in left)
            wanted = ends(image[u] for u in edges[i][:2])
            return min(
                edit_cost(G1, G2, costs, "edge", edges[i], f) + rest(i + 1, left - {f})
                for f in [None, *(f for f in left if ends(f[:2]) == wanted)]
            )

        nodes = [*enumerate(image), *((None, v) for v in G2 if v not in image)]
        of_nodes = sum(edit_cost(G1, G2, costs, "node", *pair) for pair in nodes)
        return of_nodes + rest(0, frozenset(G2.edges))

    images = set(itertools.permutations([*G2, *[None] * len(G1)], len(G1)))
    return min(total(i) for i in images if not roots or i[roots[0]] == roots[1])


def without_annealing(monkeypatch):
    monkeypatch.setattr(annealing.Annealing, "runs", lambda *_: [])


@pytest.mark.parametrize("prover", ["branching", "program"])
@pytest.mark.parametrize("scale", SCALES)
@given(st.sampled_from(KINDS), st.booleans(), st.integers(0, 10**6))
def test_against_brute_force_by_valid_paths(prover, scale, kind, rooted, seed):
    rng = np.random.default_rng(seed)
    G1, G2, costs = tangle(kind, rng), tangle(kind, rng), random_costs(rng, scale)
    roots = (0, len(G2) - 1) if rooted else None
    with pytest.MonkeyPatch.context() as patch:
        if seed % 2:  # so that the proof must find the answer itself
            without_annealing(patch)
        patch.setattr(search, "SMALL", search.SMALL * (prover == "branching"))
        patch.setattr(search, "AMPLE", math.inf)
        options = {"roots": roots, "backend": "align"}
        paths = list(nx.optimize_edit_paths(G1, G2, **costs, **options))
    for nodes, edges, cost in paths:
        assert path_cost(G1, G2, nodes, edges, costs) == cost
        assert roots is None or roots in nodes
    claimed = [cost for _, _, cost in paths]
    assert claimed == sorted(set(claimed), reverse=True)
    precision = 1e-12 if prover == "branching" else 1e-7
    assert claimed[-1] == pytest.approx(
        brute_force(G1, G2, costs, roots), rel=precision, abs=0
    )


@settings(max_examples=80)
@given(st.data(), st.booleans(), st.integers(0, 8))
def test_unit_costs_and_upper_bounds_as_networkx(data, directed, bound):
    G1, G2 = (data.draw(graphs(4, directed, loops=False)) for _ in range(2))
    expected = nx.graph_edit_distance(G1, G2, upper_bound=bound)
    assert distance(G1, G2, upper_bound=bound) == expected


def test_a_loop_stands_only_for_a_loop():
    loop, edge = nx.Graph([(0, 0)]), nx.path_graph(2)
    loop.add_node(1)
    assert distance(loop, edge) == distance(edge, loop) == 2


@pytest.mark.parametrize("seed", range(4))
def test_the_two_proofs_agree_beyond_brute_force(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    G1, G2 = (labelled(nx.gnm_random_graph(n, 12, seed=seed + n), rng) for n in (8, 9))
    costs = random_costs(rng)
    without_annealing(monkeypatch)
    by_branching = distance(G1, G2, **costs)
    monkeypatch.setattr(search, "SMALL", 4)
    monkeypatch.setattr(search, "AMPLE", math.inf)
    assert distance(G1, G2, **costs) == pytest.approx(by_branching)


@pytest.mark.parametrize("extra", [0, 1])
def test_a_huge_cost_of_deleting_beyond_branching(extra):
    G = nx.random_labeled_tree(20, seed=0)
    H, _ = disguised(G)
    H.add_edges_from(sorted(nx.non_edges(H))[::60])
    H.add_nodes_from(range(extra))
    huge = dict.fromkeys(["node_del_cost", "node_ins_cost"], lambda node: 1e12)
    assert distance(G, H, **huge) == 1e12 * extra + H.size() - G.size()


def test_annealing_finds_a_planted_tree(monkeypatch):
    rng, G = np.random.default_rng(0), nx.random_labeled_tree(60, seed=0)
    H, _ = disguised(labelled(G, rng))
    H.add_edges_from(sorted(nx.non_edges(H))[::400], kind=0)
    monkeypatch.setattr(search, "AMPLE", math.inf)
    with mock.patch.object(
        annealing.Annealing, "runs", autospec=True, side_effect=annealing.Annealing.runs
    ) as runs:
        assert distance(G, H, node_match=dict.__eq__) == H.size() - G.size()
    assert runs.call_count == 1  # swaps alone need 15 times the work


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
    paths = nx.optimize_edit_paths(G, H, timeout=100, backend="align")
    assert any(cost <= bound for _, _, cost in paths)


def test_a_timeout_never_runs_out_of_memory_and_always_answers(monkeypatch):
    G, H = nx.path_graph(30), nx.star_graph(29)
    monkeypatch.setattr(search, "BYTES_PER_VARIABLE", 10**12)
    assert distance(G, H, timeout=0.05) >= 54
    with pytest.raises(MemoryError, match="timeout="):
        distance(nx.cycle_graph(30), nx.disjoint_union_all([nx.cycle_graph(3)] * 10))
    assert distance(clustered(3000), clustered(3000, 1), timeout=0.002) > 0


def test_a_copy_that_annealing_misses_is_aligned(monkeypatch):
    G = nx.gnm_random_graph(100, 300, seed=0)
    without_annealing(monkeypatch)
    monkeypatch.setattr(search, "AMPLE", math.inf)
    assert distance(G, disguised(G)[0], timeout=100) == 0


def test_a_slow_alignment_leaves_time_for_annealing(monkeypatch):
    def endless(problem, seed):
        while True:
            search.check_deadline()
        yield

    monkeypatch.setattr(search, "alignments", endless)
    G, H = (nx.gnm_random_graph(130, 390, seed=seed) for seed in range(2))
    by_chance = next(nx.optimize_edit_paths(G, H, timeout=0.01, backend="align"))[2]
    annealed = next(nx.optimize_edit_paths(G, H, timeout=3, backend="align"))[2]
    assert annealed < 0.8 * by_chance


def test_limits_and_costs_of_any_numeric_type():
    G, H = nx.path_graph(3), nx.cycle_graph(3)
    assert distance(G, H, timeout=Decimal(60), upper_bound=math.nan) == 1
    assert distance(G, H, upper_bound=Decimal("0.5")) is None
    assert distance(G, H, edge_ins_cost=lambda edge: np.array([2.5])) == 2.5
    with pytest.raises(TypeError, match="timeout must be a number"):
        distance(G, H, timeout="1")


def test_roots_that_are_no_pair():
    G = nx.path_graph(3)
    with pytest.warns(UserWarning, match="roots=0 is ignored"):
        assert distance(G, G, roots=0) == 0
    with pytest.raises(TypeError, match="roots must be a node of each graph"):
        distance(G, G, roots=1)
    for roots in [1], (0, 1, 2):
        with pytest.raises(ValueError, match="roots must be a node of each graph"):
            distance(G, G, roots=roots)


@pytest.mark.parametrize("never", [math.inf, sys.float_info.max])
def test_forbidden_substitutions(never):
    G, H = nx.path_graph(2), nx.path_graph(2)
    assert distance(G, H, node_subst_cost=lambda a, b: never) == 6
    with pytest.raises(ValueError, match="node_subst_cost returned nan"):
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
    calls, paths = [], edit_distance._paths
    monkeypatch.setattr(
        edit_distance, "_paths", lambda *a: calls.append(a) or paths(*a)
    )
    getattr(nx, name)(nx.path_graph(3), nx.cycle_graph(3))
    assert not calls
    with nx.config.backend_priority(algos=["align"]):
        getattr(nx, name)(nx.path_graph(3), nx.cycle_graph(3))
    assert len(calls) == 1


def test_what_cannot_be_served_is_declined_with_its_cause():
    G, dear = nx.path_graph(3), {"edge_ins_cost": lambda edge: math.inf}
    with pytest.raises(NotImplementedError, match="one graph is directed"):
        distance(G, G.to_directed())
    with pytest.raises(NotImplementedError, match="edge_ins_cost is infinite"):
        distance(G, G, **dear)
    with nx.config.backend_priority(algos=["align"]):
        assert len(nx.optimal_edit_paths(G, nx.cycle_graph(3))[0]) == 6


@pytest.mark.parametrize(
    "cost", [7, lambda edge: "7", lambda edge: None, lambda edge: np.ones(2)]
)
def test_a_cost_that_is_no_function_to_a_number(cost):
    with pytest.raises(TypeError, match="edge_del_cost"):
        distance(nx.path_graph(3), nx.path_graph(2), edge_del_cost=cost)


@pytest.mark.parametrize("scale", ["alike", "whole", "signed"])
@given(st.sampled_from(KINDS), st.integers(0, 10**6))
def test_counting_never_gives_more_than_the_distance(scale, kind, seed):
    rng = np.random.default_rng(seed)
    G1, G2, costs = tangle(kind, rng), tangle(kind, rng), random_costs(rng, scale)
    bound = counting_bound(EditGraphs(G1, G2, costs).problem)
    assert bound <= brute_force(G1, G2, costs) + 1e-9


@pytest.mark.parametrize(("edit", "cost"), [("lose", 1), ("move", 2), ("retype", 1)])
def test_a_few_edits_of_a_large_graph_are_proven_without_tables(
    edit, cost, monkeypatch
):
    monkeypatch.setattr(search, "Tables", None)
    G = labelled(clustered(3000), np.random.default_rng(0))
    H = G.copy()
    if edit == "retype":
        H.nodes[7]["kind"] = 3
    else:
        H.remove_edge(*list(G.edges)[5000])
        H.add_edges_from([(2998, 2999)] * (edit == "move"))
    info = nx_align.edit_distance(G, disguised(H)[0], node_match=dict.__eq__).info
    assert (info["objective"], info["optimal"]) == (cost, True)


def test_types_that_leave_no_choice_need_no_search(monkeypatch):
    monkeypatch.setattr(search, "Tables", None)
    monkeypatch.setattr(search, "alignments", None)
    G, H = (nx.gnm_random_graph(200, 2000, seed, directed=True) for seed in (0, 1))
    for graph in G, H:
        nx.set_node_attributes(graph, {u: f"gene {u}" for u in graph}, "name")
    both, H = nx.intersection(G, H), disguised(H)[0]
    shared = both.size()
    info = nx_align.edit_distance(G, H, node_type="name").info
    assert (info["objective"], info["optimal"]) == (4000 - 2 * shared, True)
    assert nx_align.common_subgraph(G, H, node_type="name").info["bound"] == shared
    piece = max(nx.weakly_connected_components(both), key=len)
    info = nx_align.common_subgraph(G, H, node_type="name", connected=True).info
    assert info["objective"] == both.subgraph(piece).size()
