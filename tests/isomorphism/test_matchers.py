"""The classes give the answers of NetworkX's."""

import copy
import inspect

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_align import isomorphism
from nx_align.backend import glance

from ..exact.cases import (
    KINDS,
    RELATIONS,
    as_set,
    edges_fit,
    nodes_fit,
    on_types,
    partial_injections,
    typed,
)
from ..helpers import disguised

relations = st.sampled_from([None, *RELATIONS])
# NetworkX's ISMAGS takes directed graphs from version 3.6.
ISMAGS_IS_RIGHT = hasattr(nx.isomorphism.ISMAGS, "analyze_subgraph_symmetry")


@pytest.fixture(autouse=True, scope="module")
def _also_on_tiny_graphs():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(glance, "FEW_NODES", 0)
        patch.setattr(glance, "SMALL", 0)
        yield


def on_bundles(relation, G):
    if relation is None or not G.is_multigraph():
        return relation and on_types(relation)
    return lambda *both: relation(*(max(e["t"] for e in x.values()) for x in both))


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), on_nodes=relations, on_edges=relations)
def test_every_method_of_the_matchers(kind, data, on_nodes, on_edges):
    G = data.draw(typed(kind, 6, types=3, least=3))
    P = kind(G.subgraph(list(G)[data.draw(st.integers(0, 3)) :]))
    P.remove_edges_from(list(P.edges)[: data.draw(st.integers(0, 1))])
    given = G, disguised(P)[0], on_nodes and on_types(on_nodes), on_bundles(on_edges, G)
    ours, theirs = (
        getattr(module, f"{kind.__name__}Matcher")(*given)
        for module in (isomorphism, nx.isomorphism)
    )
    assert isinstance(ours, type(theirs))
    for every, some in (
        ("isomorphisms_iter", "is_isomorphic"),
        ("subgraph_isomorphisms_iter", "subgraph_is_isomorphic"),
        ("subgraph_monomorphisms_iter", "subgraph_is_monomorphic"),
    ):
        expected = as_set(getattr(theirs, every)())
        assert as_set(getattr(ours, every)()) == expected
        found = getattr(ours, some)()
        assert found == getattr(theirs, some)()
        if found:
            assert frozenset(ours.mapping.items()) in expected
            assert ours.mapping == ours.core_1 == {v: u for u, v in ours.core_2.items()}


@pytest.mark.parametrize("where", ["class", "mixin", "instance"])
def test_a_rule_of_the_users_own_is_kept(where):
    def is_even(*given):
        return given[-2] % 2 == 0

    own = {"semantic_feasibility": is_even}
    kind = {
        "class": type("Even", (isomorphism.GraphMatcher,), own),
        "mixin": type("Even", (type("Rule", (), own), isomorphism.GraphMatcher), {}),
        "instance": isomorphism.GraphMatcher,
    }[where]
    matcher = kind(nx.complete_graph(6), nx.path_graph(2))
    vars(matcher).update(own if where == "instance" else {})
    found = list(matcher.subgraph_isomorphisms_iter())
    assert (len(found), set().union(*found)) == (6, {0, 2, 4})


def test_a_rule_that_comes_after_ours_among_the_bases_is_kept():
    class Even(nx.isomorphism.GraphMatcher):
        def semantic_feasibility(self, u, v):
            return u % 2 == 0

    kind = type("Both", (isomorphism.GraphMatcher, Even), {})
    matcher = kind(nx.complete_graph(6), nx.path_graph(2))
    assert len(list(matcher.subgraph_isomorphisms_iter())) == 6


def test_a_graph_on_which_networkx_stalls_first_gets_the_identity():
    G = nx.disjoint_union(*[nx.random_regular_graph(3, 300, seed=0)] * 2)
    matcher = isomorphism.GraphMatcher(G, G)
    assert matcher.is_isomorphic()
    assert matcher.mapping == {u: u for u in G}
    assert isomorphism.is_isomorphic(G, disguised(G)[0])


@pytest.mark.skipif(not ISMAGS_IS_RIGHT, reason="NetworkX is older than 3.6")
@pytest.mark.parametrize("symmetry", [False, True])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@given(data=st.data(), relation=st.sampled_from([None, RELATIONS[0]]))
def test_ismags(kind, symmetry, data, relation):
    G, P = data.draw(typed(kind, 6, least=4)), data.draw(typed(kind, 4, least=2))
    # NetworkX overlooks loops and return edges, and gives up if a type is lacking.
    for graph in G, P:
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
        if graph.is_directed():
            graph.remove_edges_from(
                [e for e in graph.edges if graph.has_edge(*e[::-1])]
            )
        nx.set_node_attributes(graph, {0: 0, 1: 1}, "t")
    ours, theirs = (
        module.ISMAGS(G, P, relation and on_types(relation))
        for module in (isomorphism, nx.isomorphism)
    )
    for method in "find_isomorphisms", "largest_common_subgraph":
        found, expected = (getattr(m, method)(symmetry) for m in (ours, theirs))
        assert as_set(found) == as_set(expected)


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_ismags_finds_what_brute_force_does(kind, data):
    G, P = data.draw(typed(kind, 5, least=3)), data.draw(typed(kind, 3))
    for graph in G, P:
        nx.set_edge_attributes(graph, 0, "t")
    same, ismags = RELATIONS[0], isomorphism.ISMAGS(G, P, on_types(RELATIONS[0]))
    common = [
        m
        for m in partial_injections(G, P)
        if m and nodes_fit(G, P, m, same) and edges_fit(G, P, m, same, induced=True)
    ]
    size = max(map(len, common), default=0)
    largest = as_set(m for m in common if len(m) == size)
    assert as_set(ismags.largest_common_subgraph(symmetry=False)) == largest
    whole = largest if size == len(P) else set()
    assert as_set(ismags.subgraph_isomorphisms_iter(symmetry=False)) == whole


def test_ismags_has_the_rest_of_networkxs_methods_and_can_be_copied():
    ismags = copy.deepcopy(isomorphism.ISMAGS(nx.cycle_graph(5), nx.path_graph(3)))
    assert len(list(ismags.subgraph_isomorphisms_iter())) == 5
    assert not hasattr(ismags, "nothing")
    if ISMAGS_IS_RIGHT:
        assert ismags.analyze_subgraph_symmetry() == {0: {0, 2}}


def test_the_module_has_all_that_networkxs_has():
    theirs = dict(inspect.getmembers(nx.isomorphism, callable))
    ours = {}
    exec("from nx_align.isomorphism import *", ours)
    assert {name for name in theirs if not name.startswith("_")} <= ours.keys()
    assert ours["categorical_node_match"] is theirs["categorical_node_match"]
    assert ours["GraphMatcher"] is isomorphism.GraphMatcher


def test_ismags_refuses_a_tolerance_whichever_value_comes_first():
    G, pattern = nx.path_graph(12), nx.path_graph(3)
    nx.set_node_attributes(G, {u: u % 3 for u in G}, "x")
    nx.set_node_attributes(pattern, {0: 1, 1: 0, 2: 1}, "x")
    near = isomorphism.numerical_node_match("x", 0, atol=1)
    with pytest.raises(nx.NetworkXError, match="transitive"):
        isomorphism.ISMAGS(G, pattern, near)


def test_a_tiny_directed_graph_with_a_loop_is_isomorphic_to_its_copy():
    G, H = (
        nx.empty_graph("01234567", nx.DiGraph),
        nx.empty_graph("03457126", nx.DiGraph),
    )
    G.add_edges_from(
        ["02", "11", "15", "25", "35", "36", "41", "46", "57", "65", "62", "74"]
    )
    H.add_edges_from(
        ["01", "31", "32", "43", "47", "52", "53", "72", "77", "12", "26", "64"]
    )
    assert nx.is_isomorphic(G, H)
    assert isomorphism.vf2pp_is_isomorphic(G, H)
