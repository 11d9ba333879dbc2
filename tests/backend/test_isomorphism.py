"""NetworkX's isomorphism functions mean the same with the backend."""

import logging
import operator

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networkx.algorithms.isomorphism import (
    categorical_multiedge_match,
    numerical_node_match,
    rooted_tree_isomorphism,
    tree_isomorphism,
)

from nx_align import adapters, align
from nx_align.backend import interface
from nx_align.backend import isomorphism as served

from ..exact import cases
from ..exact.cases import KINDS, all_embeddings, as_set, typed
from ..helpers import conserved, disguised

RELATIONS = [None, *cases.RELATIONS]


def retyped(G, data):
    H = disguised(G, data.draw(st.integers(0, 9)))[0]
    for item in (*H.nodes.values(), *H.edges.values()):
        item["t"] += data.draw(st.sampled_from([0, 0, 1, 1, -1, 2]))
    return H


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("on_nodes", [False, True])
@given(
    data=st.data(),
    relation=st.sampled_from(RELATIONS),
    other=st.sampled_from(RELATIONS[:3]),
)
def test_match_functions_of_any_kind(kind, on_nodes, data, relation, other):
    G = data.draw(typed(kind, 6, types=4))
    H = retyped(data.draw(st.sampled_from([G, G, G, data.draw(typed(kind, 6))])), data)
    of_nodes, of_edges = (relation, other) if on_nodes else (None, relation)

    def value(item):
        return (
            max(each["t"] for each in item.values()) if G.is_multigraph() else item["t"]
        )

    keywords = {
        "node_match": of_nodes and (lambda a, b: of_nodes(a["t"], b["t"])),
        "edge_match": of_edges and (lambda a, b: of_edges(value(a), value(b))),
    }
    expected = nx.is_isomorphic(G, H, **keywords, backend="networkx")
    assert nx.is_isomorphic(G, H, **keywords, backend="align") is expected


def test_a_tolerance_that_chains_all_values_is_still_exact():
    G, H = nx.cycle_graph(12), nx.cycle_graph(12)
    close = numerical_node_match("x", 0, atol=1.1)
    nx.set_node_attributes(G, {u: u for u in G}, "x")
    for shuffled, expected in ({}, True), ({2: 8, 8: 2}, False):
        nx.set_node_attributes(
            H, {(u + 5) % 12: shuffled.get(u, u) + 0.3 for u in H}, "x"
        )
        assert nx.is_isomorphic(G, H, close, backend="align") is expected


def test_unhashable_values_keys_and_snapshots():
    G = nx.MultiGraph([(0, 1, "a", {"by": ["bus"]}), (0, 1, "b", {"by": ["tram"]})])
    H = nx.MultiGraph([(0, 1, "b", {"by": ["bus"]}), (0, 1, "c", {"by": ["tram"]})])
    by = categorical_multiedge_match([], [])
    assert nx.is_isomorphic(adapters.convert(G), H, edge_match=by, backend="align")
    assert not nx.is_isomorphic(
        G, H, edge_match=lambda a, b: set(a) == set(b), backend="align"
    )


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_vf2pp_lists_what_brute_force_does(kind, data):
    G = data.draw(typed(kind, 5))
    nx.set_edge_attributes(G, 0, "t")
    H, P = disguised(G)[0], kind(G.subgraph(list(G)[:3]))
    expected = as_set(all_embeddings(G, H, True))
    for item in H.nodes.values():
        if item["t"] == 0:
            del item["t"]
    assert as_set(nx.vf2pp_all_isomorphisms(G, H, "t", 0, backend="align")) == expected
    assert (
        frozenset(
            nx.vf2pp_isomorphism(
                G, H, node_label="t", default_label=0, backend="align"
            ).items()
        )
        in expected
    )
    assert not nx.vf2pp_is_isomorphic(G, nx.disjoint_union(H, H), backend="align")
    for induced, every in (
        (True, served.vf2pp_all_subgraph_isomorphisms),
        (False, served.vf2pp_all_monomorphisms),
    ):
        found = (
            {u: v for v, u in each.items()}
            for each in every(SG=P, FG=G, node_label="t")
        )
        assert as_set(found) == as_set(all_embeddings(P, G, induced))


@given(st.integers(1, 9), st.integers(0, 99), st.booleans())
def test_trees(n, seed, copied):
    G = nx.random_labeled_tree(n, seed=seed)
    H = disguised(G if copied else nx.random_labeled_tree(n, seed=seed + 1))[0]
    for function, given_ in (
        (tree_isomorphism, (G, H)),
        (rooted_tree_isomorphism, (G, 0, H, "n0")),
    ):
        ours, theirs = (
            function(*given_, backend=name) for name in ("align", "networkx")
        )
        assert len(ours) == len(theirs)
        assert not ours or conserved(G, H, dict(ours)) == n - 1
    assert ours[:1] == theirs[:1]


def test_errors_are_those_of_networkx():
    path = nx.path_graph(3)
    with pytest.raises(nx.NetworkXError, match="t2 is not a tree"):
        tree_isomorphism(path, nx.cycle_graph(3), backend="align")
    with pytest.raises(nx.NetworkXError, match="not of the same type"):
        nx.is_isomorphic(path, path.to_directed(), backend="align")
    assert nx.is_isomorphic(nx.Graph(), nx.Graph(), backend="align")
    assert not nx.vf2pp_is_isomorphic(nx.Graph(), nx.Graph(), backend="align")


@pytest.mark.slow
def test_a_long_path_overflows_no_stack():
    G = nx.path_graph(100_000)
    assert len(tree_isomorphism(G, disguised(G)[0], backend="align")) == len(G)


def marked():
    G = nx.Graph()
    G.add_node(0, mark=1)
    return G


@pytest.mark.parametrize(
    ("G", "H", "is_ours"),
    [
        (nx.cycle_graph(5), nx.cycle_graph(5), False),
        (nx.cycle_graph(50), nx.cycle_graph(50), True),
        (nx.cycle_graph(50), nx.path_graph(50), False),
        (nx.cycle_graph(15), nx.cycle_graph(15), True),
        (nx.cycle_graph(15), nx.compose(nx.cycle_graph(15), marked()), False),
    ],
)
def test_priority_leaves_to_networkx_what_it_answers_at_a_glance(G, H, is_ours, caplog):
    with nx.config.backend_priority(algos=["align"]):
        for _ in range(interface.FIRST_CALLS):
            nx.is_isomorphic(G, H, operator.eq)
        with caplog.at_level(logging.DEBUG, "networkx"):
            nx.is_isomorphic(G, H, operator.eq)
    assert ("Using backend 'align'" in caplog.text) == is_ours


def test_align_finds_a_regular_copy_beside_a_lone_node_or_past_a_forbidden_pair():
    G = nx.disjoint_union(*[nx.random_regular_graph(3, 300, seed=0)] * 2)
    H, truth = disguised(G)
    assert conserved(G, H, align(G, H, forbid=[(0, truth[0])], seed=0)) == G.size()
    H.add_node("alone")
    assert conserved(G, H, align(G, H, seed=0)) == G.size()


@pytest.mark.parametrize("form", [nx.to_numpy_array, nx.to_scipy_sparse_array])
def test_what_an_adapter_reads_is_served_and_the_rest_refused(form):
    path, star = form(nx.path_graph(4)), form(nx.star_graph(3))
    assert nx.is_isomorphic(path, nx.path_graph("abcd"), backend="align")
    assert not nx.is_isomorphic(path, star, backend="align")
    assert not nx.is_isomorphic(path, 2 * path, edge_match=operator.eq, backend="align")
    assert nx.vf2pp_is_isomorphic(star, star, node_label="kind", backend="align")
    with pytest.raises(TypeError, match="not str"):
        nx.is_isomorphic("abcd", path, backend="align")


def test_a_symmetric_array_is_directed_beside_a_directed_graph():
    both, one = np.array([[0, 1], [1, 0]]), np.array([[0, 1], [0, 0]])
    for same in nx.is_isomorphic, nx.vf2pp_is_isomorphic:
        assert not same(both, one, backend="align")
        assert same(both, nx.DiGraph(["ab", "ba"]), backend="align")
