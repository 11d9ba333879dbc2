"""Match functions of any kind, and seeds, against brute force."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nx_align import adapters, common_subgraph, edit_distance, embeddings
from nx_align.exact import pair, peeling

from ...exact.cases import (
    KINDS,
    RELATIONS,
    as_set,
    edges_fit,
    most_pairs,
    nodes_fit,
    on_types,
    partial_injections,
    places,
    typed,
)
from ...helpers import disguised, injections

relations = st.sampled_from(RELATIONS)


def some_seeds(data, G1, G2):
    count = min(data.draw(st.sampled_from([0, 0, 1, 2])), len(G1), len(G2))
    ours, theirs = (data.draw(st.permutations(list(G)))[:count] for G in (G1, G2))
    return dict(zip(ours, theirs, strict=True))


@pytest.mark.parametrize("few", [0, 99])
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), on_nodes=relations, on_edges=relations, induced=st.booleans())
def test_embeddings(kind, few, data, on_nodes, on_edges, induced):
    G = data.draw(typed(kind, 5, types=3, least=3))
    P = kind(G.subgraph(list(G)[data.draw(st.integers(0, 2)) :]))
    P.remove_edges_from(list(P.edges)[: data.draw(st.integers(0, 1))])
    P = disguised(P)[0]
    for item in (*P.nodes.values(), *P.edges.values()):
        item["t"] -= data.draw(st.sampled_from([0, 0, 0, 1]))
    seeds = some_seeds(data, P, G)
    expected = as_set(
        m
        for m in injections(P, G)
        if seeds.items() <= m.items() and nodes_fit(P, G, m, on_nodes)
        if edges_fit(P, G, m, on_edges, induced)
    )
    keywords = {"node_match": on_types(on_nodes), "edge_match": on_types(on_edges)}
    keywords |= {"seeds": seeds, "induced": induced}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pair, "FEW_ARGUMENTS", few)
        assert as_set(embeddings(P, G, **keywords)) == expected
        unique = as_set(embeddings(P, G, unique=True, **keywords))

    def images(mappings):
        return {frozenset(v for _, v in mapping) for mapping in mappings}

    assert unique <= expected
    assert images(unique) == images(expected)


def size(G1, G2, mapping, on_nodes, on_edges, induced, connected):
    """Return the objective of a mapping, or -1 if it breaks a rule."""
    piece, total = nx.empty_graph(mapping), 0
    for ends, ours, theirs in places(G1, G2, mapping):
        total += (count := most_pairs(ours, theirs, on_edges))
        piece.add_edges_from([ends] * count)
    if not nodes_fit(G1, G2, mapping, on_nodes):
        return -1
    if connected and mapping and not nx.is_connected(piece):
        return -1
    if induced:
        return len(mapping) if edges_fit(G1, G2, mapping, on_edges, True) else -1
    return total


@pytest.mark.parametrize(
    "way", ["induced", "induced, trimming", "edges", "edges, peeling"]
)
@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=20)
@given(data=st.data(), on_nodes=relations, on_edges=relations)
def test_common_subgraph(kind, connected, way, data, on_nodes, on_edges):
    G1, G2 = (data.draw(typed(kind, most, types=3, least=3)) for most in (4, 5))
    G1, G2 = data.draw(st.permutations([G1, G2]))
    seeds, rules = some_seeds(data, G1, G2), (on_nodes, on_edges, "induced" in way)
    best = max(
        size(G1, G2, m, *rules, connected)
        for m in partial_injections(G1, G2)
        if seeds.items() <= m.items()
    )
    keywords = {"node_match": on_types(on_nodes), "edge_match": on_types(on_edges)}
    keywords |= {"seeds": seeds, "induced": rules[2], "connected": connected}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(peeling, "MUCH_LARGER", 0 if "peeling" in way else 99)
        if "trimming" in way:
            patch.setattr("nx_align.algorithms.subgraphs.induced.FIRST_TRY", -1)
        if best < 0:
            with pytest.raises(ValueError, match="seeds"):
                common_subgraph(G1, G2, **keywords)
            return
        found = common_subgraph(G1, G2, **keywords)
    assert (found.info["objective"], found.info["bound"]) == (best, best)
    assert size(G1, G2, found, *rules, connected) == best
    assert seeds.items() <= found.items()


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_edit_distance_with_types_and_seeds(kind, data):
    G1, G2 = (data.draw(typed(kind, 4)) for _ in "12")
    seeds, same = some_seeds(data, G1, G2), RELATIONS[0]
    costs = [
        len(G1) + len(G2) + G1.size() + G2.size() - 2 * (len(m) + shared)
        for m in partial_injections(G1, G2)
        if seeds.items() <= m.items()
        if (shared := size(G1, G2, m, same, same, False, False)) >= 0
    ]
    types = {"node_type": "t", "edge_type": "t"} if G1.size() else {"node_type": "t"}
    if not costs:
        with pytest.raises(ValueError, match="do not match"):
            edit_distance(G1, G2, seeds=seeds, **types)
        return
    found = edit_distance(G1, G2, seeds=seeds, **types)
    assert (found.info["objective"], found.info["optimal"]) == (min(costs), True)
    assert seeds.items() <= found.items()
    assert nodes_fit(G1, G2, found, same)


def test_a_seed_with_none_bars_a_node():
    path, ring = nx.path_graph(3), nx.cycle_graph(5)
    found = list(embeddings(path, ring, seeds=[(None, 0)], unique=True))
    assert sorted(sorted(m.values()) for m in found) == [[1, 2, 3], [2, 3, 4]]
    assert not list(embeddings(path, ring, seeds={0: None}))
    assert set(common_subgraph(path, ring, seeds={0: None})) == {1, 2}
    assert edit_distance(path, path, seeds={1: None}).info["objective"] == 6


def test_types_and_functions_hold_together_on_any_kind_of_graph():
    G = nx.path_graph(6)
    nx.set_node_attributes(G, {u: {"t": u % 2, "size": u} for u in G})
    lone = nx.Graph()
    lone.add_node("x", t=1, size=2)
    for graph in G, adapters.convert(G):
        larger = {"node_match": lambda a, b: a["size"] < b["size"], "node_type": "t"}
        assert sorted(m["x"] for m in embeddings(lone, graph, **larger)) == [3, 5]
    with pytest.raises(TypeError, match="goes in node_type"):
        embeddings(lone, G, node_match="t")


@pytest.mark.parametrize("spell", [list, np.array])
def test_equal_lists_and_arrays_are_asked_about_once(spell):
    G, calls = nx.star_graph(50), []
    nx.set_node_attributes(G, {u: spell([u % 2, 7]) for u in G}, "x")

    def same(a, b):
        calls.append(1)
        return list(a["x"]) == list(b["x"])

    assert next(embeddings(G, G.copy(), node_match=same))[0] == 0
    assert len(calls) == 4
