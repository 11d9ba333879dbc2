"""Every aligner, through every kind of input and every graph library."""

import copy
import functools
import inspect
import math
import pickle
import random

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_align
from nx_align import adapters
from nx_align.backend.info import ALIGNERS

from ..helpers import graphs, some, weighted

DIRECTED = {
    "align",
    "gsana",
    "nmf_align",
    "seeded_faq",
    "seeded_lp",
    "supermodular_align",
    "umeyama",
}
SIGNED = {"align", "seeded_faq", "seeded_lp", "umeyama"}
QUADRATIC = {
    "big_align",
    "final",
    "isorank",
    "nmf_align",
    "seeded_faq",
    "seeded_lp",
    "umeyama",
}


def takes(name, keyword):
    return keyword in inspect.signature(getattr(nx_align, name)).parameters


def each(keyword=None, among=ALIGNERS):
    names = [name for name in sorted(among) if keyword is None or takes(name, keyword)]
    return pytest.mark.parametrize("name", names)


def run(name, G1, G2, **options):
    return getattr(nx_align, name)(G1, G2, **{"seed": 0} | options)


def sided(G):
    """Mark the sides, which big_align needs, of a bipartite graph."""
    simple = nx.Graph(G)
    simple.remove_edges_from(nx.selfloop_edges(simple))
    nx.set_node_attributes(G, nx.bipartite.color(simple), "bipartite")
    return G


def tree(n=9, seed=0):
    return sided(nx.random_labeled_tree(n, seed=seed))


def check(name, G1, G2, found):
    assert isinstance(found, nx_align.Alignment)
    assert set(found) <= set(G1)
    assert set(found.values()) <= set(G2)
    assert len(set(found.values())) == len(found)
    if name not in ("gsana", "big_align"):
        assert len(found) == min(len(G1), len(G2))
    assert {"objective", "iterations", "converged"} <= found.info.keys()
    assert math.isfinite(found.info["objective"])
    assert (found.confidence is not None) == (name == "align")
    assert all(0 <= p <= 1 for p in (found.confidence or {}).values())
    for u in G1:
        assert {v for v, _ in found.candidates(u)} <= set(G2)


ODD_LABELS = [None.__class__, "a", 1.5, (0, 1), frozenset({2}), -1, b"x", 2**70, "1"]
SHAPES = {
    "empty": lambda: (nx.Graph(), nx.Graph()),
    "empty first": lambda: (nx.Graph(), tree()),
    "empty second": lambda: (tree(), nx.Graph()),
    "one node": lambda: (nx.empty_graph(1), nx.empty_graph(1)),
    "one node first": lambda: (nx.empty_graph(1), tree()),
    "no edges": lambda: (nx.empty_graph(4), nx.empty_graph(6)),
    "no edges in one": lambda: (tree(), nx.empty_graph(9)),
    "isolated nodes": lambda: (
        sided(nx.disjoint_union(tree(), nx.empty_graph(3))),
        tree(),
    ),
    "components": lambda: [
        sided(nx.disjoint_union_all([tree(k, s) for k in (2, 3, 4, 4)])) for s in (0, 1)
    ],
    "first larger": lambda: (tree(14), tree(6, 1)),
    "second larger": lambda: (tree(6, 1), tree(14)),
    "odd labels": lambda: (
        nx.relabel_nodes(tree(), dict(enumerate(ODD_LABELS))),
        tree(),
    ),
    "multigraph": lambda: (nx.MultiGraph([*tree().edges] * 2), tree(9, 1)),
    "view": lambda: (tree(12).subgraph(range(9)), nx.freeze(tree())),
    "zero weights": lambda: [
        nx.Graph((*e, {"weight": 0}) for e in tree(9, s).edges) for s in (0, 1)
    ],
}


@each()
@pytest.mark.parametrize("shape", SHAPES)
def test_any_shape_gives_a_valid_alignment(name, shape):
    G1, G2 = SHAPES[shape]()
    check(name, G1, G2, run(name, G1, G2))


@each()
def test_self_loops(name):
    G1, G2 = tree(), tree(9, 1)
    G1.add_edge(3, 3)
    G2.add_edges_from([(0, 0), (5, 5)])
    if name == "big_align":
        with pytest.raises(nx.NetworkXError, match=r"edge \(3, 3\)"):
            run(name, G1, G2)
    else:
        check(name, G1, G2, run(name, G1, G2))


@functools.cache
def two_trees_aligned(name):
    G1, G2 = (weighted(nx.random_labeled_tree(n, seed=n)) for n in (12, 13))
    return G1, G2, run(name, G1, G2)


def as_library(library):
    if library in ("igraph", "graph_tool", "rustworkx"):
        pytest.importorskip(library, reason=f"{library} is not installed")
        return getattr(adapters, f"to_{library}")
    return {
        "dense": nx.to_numpy_array,
        "sparse": nx.to_scipy_sparse_array,
        "sparse matrix": lambda G: sp.coo_matrix(nx.to_numpy_array(G)),
        "converted": adapters.convert,
    }[library]


@each()
@pytest.mark.parametrize(
    "library",
    [
        "dense",
        "sparse",
        "sparse matrix",
        "converted",
        "igraph",
        "graph_tool",
        "rustworkx",
    ],
)
def test_every_library_gives_the_same(name, library):
    convert = as_library(library)
    G1, G2, expected = two_trees_aligned(name)
    assert run(name, convert(G1), convert(G2)) == expected
    assert run(name, convert(G1), G2) == expected
    assert run(name, G1, convert(G2), backend="align") == expected
    with nx.config.backend_priority(algos=["align"]):
        assert run(name, G1, convert(G2)) == expected


@each("seeds")
@pytest.mark.parametrize("sizes", [(6, 14), (14, 6)])
def test_seeds_and_a_prior_with_unequal_sizes(name, sizes):
    G1, G2 = tree(sizes[0]), tree(sizes[1], 1)
    options = {"prior": {(2, 3): 0.5}} if takes(name, "prior") else {}
    found = run(name, G1, G2, seeds=iter([(5, 0), (1, 4)]), **options)
    check(name, G1, G2, found)
    assert (found[5], found[1]) == (0, 4)
    assert found.candidates(5) == [(0, 1.0)]


@each("prior")
@pytest.mark.parametrize("sizes", [(6, 9), (9, 6)])
def test_all_forms_of_a_prior_agree(name, sizes):
    G1, G2 = tree(sizes[0]), tree(sizes[1], 1)
    scores = np.random.default_rng(0).random(sizes)
    expected = run(name, G1, G2, prior=scores)
    check(name, G1, G2, expected)
    assert run(name, G1, G2, prior=sp.coo_array(scores)) == expected
    assert run(name, G1, G2, prior=dict(np.ndenumerate(scores))) == expected
    with pytest.warns(UserWarning, match="prior has no positive score"):
        check(name, G1, G2, run(name, G1, G2, prior={}))


@each("seeds")
def test_every_node_seeded(name):
    seeds = {u: (u + 1) % 9 for u in range(9)}
    assert run(name, tree(), tree(9, 1), seeds=seeds) == seeds


@each("weight")
@pytest.mark.parametrize("unit", [1e-300, 1e-9, 1e9, 1e200, 1e300])
def test_the_unit_of_the_weights_does_not_matter(name, unit):
    G1 = weighted(sided(nx.complete_bipartite_graph(6, 6)))
    G2, truth = nx_align.generators.noisy_copy(G1, weight_noise=0.001, seed=0)
    options = {"seeds": some(truth, 3)} if takes(name, "seeds") else {}
    expected = run(name, G1, G2, **options)
    for data in (*G1.edges.values(), *G2.edges.values()):
        data["weight"] *= unit
    assert run(name, G1, G2, **options) == expected


@each("node_attrs")
@pytest.mark.parametrize("value", ["text", 2.5, {"a", "b"}, [1.0, 2.0]])
def test_missing_attribute_values(name, value):
    G1, G2 = tree(), tree(10, 1)
    for G in G1, G2:
        for items in list(G.nodes.values()), list(G.edges.values()):
            for data, held in zip(items, [value, None, math.nan, value], strict=False):
                data["x"] = held
    check(name, G1, G2, run(name, G1, G2, node_attrs=["x"], edge_attrs=["x"]))


@pytest.mark.parametrize(
    ("name", "keyword"),
    [
        (name, keyword)
        for name in ALIGNERS
        for keyword in ("node_attrs", "edge_attrs", "node_type", "edge_type")
        if takes(name, keyword)
    ],
)
def test_an_attribute_that_no_item_has(name, keyword):
    G1, G2 = weighted(tree()), weighted(tree())
    nx.set_node_attributes(G1, "a", "colour")
    nx.set_edge_attributes(G1, "a", "colour")
    existing = "bipartite" if keyword.startswith("node") else "weight"
    with pytest.raises(
        ValueError, match=f"G2 has the attribute 'colour'.*'{existing}'"
    ):
        run(name, G1, G2, **{keyword: "colour"})


@each("node_type")
def test_types_are_never_mixed(name):
    G1, G2 = tree(12), tree(10, 1)
    nx.set_node_attributes(G1, {u: "abc"[u % 3] for u in G1}, "kind")
    nx.set_node_attributes(G2, {u: "aaabd"[u % 5] for u in G2}, "kind")
    found = run(name, G1, G2, node_type="kind")
    assert len(found) == 6 or (name == "gsana" and found)
    for u in G1:
        others = {v for v, _ in found.candidates(u, 20)} | {found.get(u)} - {None}
        assert all(G2.nodes[v]["kind"] == G1.nodes[u]["kind"] for v in others)
    if takes(name, "seeds"):
        with pytest.raises(ValueError, match=r"1 of G1 with 0 of G2.*'kind'"):
            run(name, G1, G2, node_type="kind", seeds={1: 0})


@pytest.mark.parametrize(
    ("name", "keyword"),
    [
        (n, k)
        for n in ALIGNERS
        for k in ("seeds", "prior", "init", "forbid", "allow")
        if takes(n, k)
    ],
)
def test_absent_nodes(name, keyword):
    def given_pair(u, v):
        return {keyword: {(u, v): 1} if keyword == "prior" else {u: v}}

    with pytest.raises(nx.NodeNotFound, match=f"99 in {keyword} is not in G2$"):
        run(name, tree(), tree(), **given_pair(1, 99))
    with pytest.raises(
        nx.NodeNotFound, match=r"'1' .* G1; did you mean 1, of type int"
    ):
        run(name, tree(), tree(), **given_pair("1", 1))


@each("seeds")
@pytest.mark.parametrize("size", [12, 15])
def test_nodes_known_to_have_no_counterpart(name, size):
    G1, G2 = tree(12), tree(size)
    seeds = [(0, 0), (1, 1), (2, 2), (3, None), (4, None), (None, 5)]
    found = run(name, G1, G2, seeds=seeds)
    assert len(found) == 10 or (name == "gsana" and found)
    assert not {3, 4} & set(found)
    assert 5 not in found.values()
    assert found.candidates(3) == found.inverse().candidates(5) == []


@each("seeds")
def test_bad_seeds(name):
    with pytest.raises(ValueError, match=r"\(0, 4\).* 4 of G2 has no counterpart"):
        run(name, tree(), tree(), seeds=[(0, 4), (None, 4)])
    with pytest.raises(nx.NodeNotFound, match="99 in seeds is not in G1"):
        run(name, tree(), tree(), seeds={99: None})
    with pytest.raises(ValueError, match="both 0 and 1 of G1 with 5 of G2"):
        run(name, tree(), tree(), seeds={0: 5, 1: 5})
    with pytest.raises(ValueError, match="both 4 and 5 of G2 with 0 of G1"):
        run(name, tree(), tree(), seeds=[(0, 4), (0, 5)])
    with pytest.raises(TypeError, match="seed="):
        run(name, tree(), tree(), seeds=42)


@each()
def test_random_states(name):
    G1, G2 = tree(), tree(10, 1)
    with pytest.raises(TypeError, match="seeds="):
        run(name, G1, G2, seed={0: 1})
    for state in random.Random, np.random.RandomState, np.random.default_rng:
        assert run(name, G1, G2, seed=state(1)) == run(name, G1, G2, seed=state(1))
    check(name, G1, G2, run(name, G1, G2, seed=None))


@each("weight")
@pytest.mark.parametrize("weight", [math.nan, math.inf, "heavy", "nan", -1])
def test_bad_weights(name, weight):
    G1, G2 = tree(), sided(nx.path_graph("abcd"))
    G2["b"]["c"]["weight"] = weight
    if weight == -1 and name in SIGNED:
        check(name, G1, G2, run(name, G1, G2))
        return
    with pytest.raises(ValueError, match=r"edge \('b', 'c'\) of G2"):
        run(name, G1, G2)
    check(name, G1, G2, run(name, G1, G2, weight=None))


@each()
def test_direction(name):
    D1, D2 = nx.gn_graph(8, seed=0), nx.gn_graph(9, seed=1)
    with pytest.raises(nx.NetworkXError, match=r"G1\.to_undirected\(\)"):
        run(name, D1, tree())
    if name in DIRECTED:
        check(name, D1, D2, run(name, D1, D2))
    else:
        with pytest.raises(nx.NetworkXNotImplemented, match="to_undirected"):
            run(name, D1, D2)


@each()
@pytest.mark.parametrize("odd", [10, math.nan, None])
def test_igraph_names_that_cannot_be_labels(name, odd):
    pytest.importorskip("igraph")
    G = tree()
    g = adapters.to_igraph(G)
    g.vs["name"] = [*range(10, 18), odd]
    with pytest.warns(UserWarning, match=f"their indices, since .* name {odd}") as seen:
        assert run(name, g, G) == run(name, G, G)
    assert seen[0].filename == __file__


@each("node_type")
def test_several_attributes_as_the_type(name):
    G, H = nx.cycle_graph(6), nx.cycle_graph(6)
    for u in G:
        G.nodes[u].update(side="LR"[u % 2], kind="abc"[u % 3])
        H.nodes[(u + 2) % 6].update(G.nodes[u])
    assert run(name, G, H, node_type=["side", "kind"]) == {u: (u + 2) % 6 for u in G}


@each("weight")
def test_weights_as_text(name):
    G = weighted(tree())
    H = G.copy()
    for data in H.edges.values():
        data["weight"] = repr(float(data["weight"]))
    found, expected = run(name, G, H), run(name, G, G)
    assert (found, found.info["objective"]) == (expected, expected.info["objective"])


@each()
def test_what_is_no_graph(name):
    with pytest.raises(TypeError, match="not list"):
        run(name, [(0, 1)], tree())
    if name not in ("big_align", "uni_align"):  # which take biadjacency matrices
        with pytest.raises(ValueError, match=r"square.*\(2, 3\)"):
            run(name, tree(), np.ones((2, 3)))


@each(among=QUADRATIC)
def test_too_large_is_refused_before_reading(name):
    huge = sp.coo_array((10**7, 10**7))
    with pytest.raises(MemoryError, match=r"needs about [\d,.]+ GB.*nx_align\.align"):
        run(name, huge, huge)


@each()
@settings(max_examples=15)
@given(data=st.data())
def test_one_to_one_seeds_kept_inputs_unchanged_repeatable(name, data):
    directed = name in DIRECTED and data.draw(st.booleans())
    G1, G2 = (weighted(data.draw(graphs(8, directed))) for _ in range(2))
    if name == "big_align":
        for G in G1, G2:
            G.remove_edges_from([(u, v) for u, v in G.edges if u % 2 == v % 2])
            nx.set_node_attributes(G, {u: u % 2 for u in G}, "bipartite")
    ends = (data.draw(st.permutations(list(G))) for G in (G1, G2))
    seeds = some(dict(zip(*ends, strict=False)), data.draw(st.integers(0, 3)))
    options = {"seeds": seeds} if takes(name, "seeds") else {}
    if takes(name, "prior") and data.draw(st.booleans()):
        options["prior"] = np.random.default_rng(0).random((len(G1), len(G2)))
    before = copy.deepcopy((G1, G2, options))

    found = run(name, G1, G2, **options)
    check(name, G1, G2, found)
    assert options.get("seeds", {}).items() <= found.items()
    assert all(map(nx.utils.graphs_equal, (G1, G2), before))
    np.testing.assert_equal(options, before[2])
    assert run(name, G1, G2, **options) == found == pickle.loads(pickle.dumps(found))
