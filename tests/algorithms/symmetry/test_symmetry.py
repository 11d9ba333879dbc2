"""Symmetries and canonical forms, against brute force and bliss."""

import enum
import itertools
import pickle

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_align import adapters, canonical_form, symmetries

from ...exact.cases import (
    KINDS,
    ROOK,
    SHRIKHANDE,
    all_embeddings,
    as_set,
    edges,
    parity_graph,
    typed,
)
from ...exact.test_isomorphism import symmetric
from ...helpers import disguised


def types(G):
    return {"node_type": "t", "edge_type": "t" if G.size() else None}


def generated(generators, nodes):
    group = {tuple(nodes)}
    while new := {tuple(map(g.get, p)) for p in group for g in generators} - group:
        group |= new
    return as_set(dict(zip(nodes, images, strict=True)) for images in group)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), doubled=st.booleans())
def test_the_generators_give_just_the_symmetries_of_brute_force(kind, data, doubled):
    G = data.draw(typed(kind, 3 if doubled else 6))
    G = disguised(nx.disjoint_union(G, G) if doubled else G)[0]
    found, expected = symmetries(G, **types(G)), list(all_embeddings(G, G, True))
    assert generated(found.generators, list(G)) == as_set(expected)
    assert found.order == len(expected)
    orbits = {frozenset(m[u] for m in expected) for u in G}
    assert sorted(map(sorted, found.orbits)) == sorted(map(sorted, orbits))


@given(symmetric())
def test_generators_of_pieces_that_change_places_are_symmetries(G):
    found, moves = symmetries(G), nx.empty_graph(G)
    for generator in found.generators:
        assert sorted(generator.values()) == sorted(G)
        assert edges(G, generator) == edges(G)
        moves.add_edges_from(generator.items())
    assert list(nx.connected_components(moves)) == found.orbits


def test_a_huge_group_has_an_exact_order_and_generators_on_demand():
    found = symmetries(nx.star_graph(3000))
    assert found.order % 2999 == 0
    assert found.order.bit_length() == 30332  # as 3000 factorial has
    assert len(found.generators) == 2999
    assert len(found.generators[-1]) == 3001
    assert repr(found) == "<SymmetryGroup of order over 1e30; orbits: 2>"
    assert symmetries(nx.frucht_graph()).generators == []
    assert (symmetries(nx.Graph()).order, canonical_form(nx.Graph()).nodes) == (1, ())


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_forms_are_equal_just_for_isomorphic_graphs(kind, data):
    G = data.draw(typed(kind, 5, least=2))
    H, other = disguised(G, data.draw(st.integers(0, 9)))[0], G.copy()
    item = data.draw(st.sampled_from([*other.nodes.values(), *other.edges.values()]))
    item["t"] = 1 - item["t"]
    ours, theirs, changed = (canonical_form(X, **types(G)) for X in (G, H, other))
    assert (ours, hash(ours)) == (theirs, hash(theirs))
    assert dict(zip(ours.nodes, theirs.nodes, strict=True)) in all_embeddings(
        G, H, True
    )
    assert ours != changed


@pytest.mark.parametrize(
    ("kind", "n", "count"), [(nx.Graph, 5, 34), (nx.DiGraph, 3, 16)]
)
def test_there_are_as_many_forms_as_graphs(kind, n, count):
    ends, forms = list(nx.complete_graph(n, kind).edges), set()
    for chosen in itertools.product((0, 1), repeat=len(ends)):
        G = nx.empty_graph(n, kind)
        G.add_edges_from(itertools.compress(ends, chosen))
        forms.add(canonical_form(G))
    assert len(forms) == count


@given(symmetric(), st.integers(0, 99))
def test_forms_of_regular_pieces_agree_with_bliss(G, seed):
    pytest.importorskip("igraph", reason="igraph is not installed")
    H, form = G.copy(), canonical_form(G)
    if nx.density(G) < 0.9 and G.size() > 4:
        nx.double_edge_swap(H, 1, 10_000, seed)
    assert form == canonical_form(disguised(G, seed)[0])
    alike = adapters.to_igraph(G).isomorphic(adapters.to_igraph(H))
    assert (form == canonical_form(H)) == alike


@pytest.mark.parametrize("seed", range(4))
def test_forms_tell_the_parity_of_twists(seed):
    base = nx.random_regular_graph(3, 20, seed)
    plain, even, odd, other = (
        canonical_form(disguised(parity_graph(base, twists), k)[0])
        for k, twists in enumerate([(), (3, 14), (3,), (9,)])
    )
    assert plain == even != odd == other


@pytest.mark.parametrize("hubs", [0, 1, 2])
def test_many_pieces_that_refinement_cannot_tell_apart(hubs):
    def form(rooks, seed):
        G = nx.disjoint_union_all([ROOK] * rooks + [SHRIKHANDE] * (30 - rooks))
        G.add_edges_from(itertools.product("ab"[:hubs], list(G)))
        return canonical_form(disguised(G, seed)[0], timeout=60)

    assert form(15, 0) == form(15, 1) != form(14, 2)


def test_types_count_by_their_values_whatever_those_are():
    def form(*values):
        G = nx.path_graph(len(values), nx.DiGraph)
        nx.set_node_attributes(G, dict(enumerate(values)), "t")
        return canonical_form(G, node_type="t")

    Atom = enum.Enum("Atom", "C N")
    mixed = "a", None, (1, "b"), Atom.C, frozenset("xy")
    assert form(10, 9, True, *mixed) == form(10.0, 9, 1, *mixed)
    assert form("C", "N") != form("C", "O") != form("O", "C")
    assert form(Atom.C, Atom.N) != form(Atom.N, Atom.C)
    assert pickle.loads(pickle.dumps(form("C", 2))) == form("C", 2)


def test_the_kind_of_edges_counts_but_not_the_class_of_graph():
    G = nx.path_graph(3)
    assert canonical_form(G) == canonical_form(nx.MultiGraph(G))
    assert canonical_form(G) == canonical_form(nx.to_numpy_array(G))
    assert canonical_form(G) != canonical_form(G.to_directed())
    double, triple = (nx.MultiGraph([(0, 1)] * k) for k in (2, 3))
    assert canonical_form(double) != canonical_form(triple)


@pytest.mark.parametrize("function", [symmetries, canonical_form])
def test_a_timeout_is_no_answer(function):
    with pytest.raises(TimeoutError, match="is unfinished after"):
        function(nx.random_regular_graph(3, 500, 0), timeout=1e-9)
