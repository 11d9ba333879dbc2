"""What the users of igraph, graph-tool and pandas pass and expect by habit."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nx_align
from nx_align import Alignment, ConvergenceWarning, adapters, align
from nx_align.generators import noisy_copy

from .helpers import clustered, disguised, weighted
from .test_adapters import library


def unnamed(name, G):
    if name == "igraph":
        return library(name).Graph(len(G), list(G.edges))
    g = library(name).Graph(len(G), directed=False)
    g.add_edge_list(list(G.edges))
    return g


@pytest.mark.parametrize("name", ["igraph", "graph_tool"])
def test_vertices_as_seeds_and_labels_in_their_order(name):
    g = unnamed(name, nx.path_graph(4))
    first, *_, last = g.vs if name == "igraph" else g.vertices()
    found = align(g, g, seeds=[(first, last)], seed=0)
    assert found == {0: 3, 1: 2, 2: 1, 3: 0}
    carried = nx_align.transfer_labels(found, list("abcd"))
    assert [carried[u][0] for u in range(4)] == list("dcba")


@pytest.mark.parametrize("name", ["igraph", "graph_tool"])
def test_a_copy_and_a_merged_graph_are_of_the_same_library_and_have_no_names(name):
    g = unnamed(name, nx.path_graph(4))
    copy, truth = noisy_copy(g, add_nodes=0.5, seed=0)
    merged = nx_align.merge(g, copy, truth)
    assert type(copy) is type(merged) is type(g)
    assert list(adapters.to_networkx(merged)) == list(range(6))
    assert "name" not in (merged.vs.attributes() if name == "igraph" else merged.vp)


def test_values_for_a_name_and_an_index_for_a_name_are_explained():
    g = unnamed("igraph", nx.path_graph(3))
    g.es["weight"], g.vs["name"] = [1, 2], list("abc")
    with pytest.raises(TypeError, match="name"):
        align(g, g, weight=g.es["weight"])
    with pytest.raises(nx.NodeNotFound, match="did you mean 'b'"):
        align(g, g, seeds={1: 1})


def test_a_result_as_arrays_and_back_from_its_table():
    G, H = nx.path_graph("abc"), nx.Graph(["yx"])
    found = align(G, H, seeds={"a": "x", "b": "y"}, seed=0)
    assert found.to_numpy().tolist() == [1, 0, -1]
    assert found.to_scipy_sparse_array().toarray().tolist() == [[0, 1], [1, 0], [0, 0]]
    table = found.to_pandas().rename(columns=str.upper)
    again = Alignment(table.reindex([*table.index, 9]))  # with an empty row
    assert (again, again.confidence) == (found, found.confidence)


def test_labels_stay_text_in_a_notebook():
    page = Alignment({"<b>": "a & b"})._repr_html_()
    assert ">&lt;b&gt;</td>" in page
    assert ">a &amp; b</td>" in page


def test_adjacency_tables_keep_their_labels_in_any_order_of_columns():
    H, truth = disguised(G := weighted(clustered(30)))
    ours, theirs = map(nx.to_pandas_adjacency, (G, H))
    assert align(ours, theirs[theirs.columns[::-1]], seed=0) == truth


def test_each_graph_may_have_its_own_name_for_weights_and_types():
    G = nx.Graph([("a", "b", {"w": 1, "t": "x"}), ("b", "c", {"w": 9, "t": "y"})])
    H = nx.Graph([(0, 1, {"v": 9, "s": "y"}), (1, 2, {"v": 1, "s": "x"})])
    nx.set_node_attributes(G, dict(zip(G, "pqr", strict=True)), "k")
    nx.set_node_attributes(H, dict(zip(H, "rqp", strict=True)), "c")
    for names in (
        {"weight": {"w": "v"}},
        {"edge_type": {"t": "s"}},
        {"node_type": {"k": "c"}},
    ):
        for seed in range(4):
            assert nx_align.seeded_faq(G, H, seed=seed, **names) == {
                "a": 2,
                "b": 1,
                "c": 0,
            }


def test_biadjacency_matrices():
    rng = np.random.default_rng(0)
    A, order = rng.random((12, 5)), rng.permutation(12)
    truth = {int(row): k for k, row in enumerate(order)}
    for method in nx_align.big_align, nx_align.uni_align:
        assert truth.items() <= method(A, A[order]).items()


@pytest.mark.parametrize("name", ["seeded_faq", "isorank", "gsana", "netalign_bp"])
def test_a_method_that_stops_unsettled_says_what_to_try(name):
    H, _ = noisy_copy(G := clustered(60), drop_edges=0.3, seed=0)
    with pytest.warns(ConvergenceWarning, match=f"{name} has not settled.*max_iter"):
        found = getattr(nx_align, name)(G, H, max_iter=1, seed=0)
    assert not found.info["converged"]


def test_the_truth_and_the_seeds_are_scored_in_any_form():
    g, found = unnamed("igraph", nx.path_graph(4)), Alignment({0: 1, 1: 0, 2: 2, 3: 3})
    vertices, table = (
        {v: v for v in g.vs},
        pd.DataFrame({"G1": range(4), "G2": range(4)}),
    )
    for truth in vertices, list(vertices.items()), table:
        assert nx_align.metrics.summary(g, g, found, truth)["f_nc"] == 0.5
        for seeds in g.vs[:2], [(0, 0), (1, 1)]:
            assert nx_align.metrics.node_accuracy(found, truth, exclude=seeds) == 1
    with pytest.warns(UserWarning, match="have names"):
        assert nx_align.metrics.node_accuracy({"a": "x"}, {0: 0}) == 0


def test_vertices_of_the_wrong_graph_and_renumbered_subgraphs_are_refused():
    g, h = (unnamed("igraph", clustered(20)) for _ in range(2))
    with pytest.raises(ValueError, match="vertex of G1 first"):
        align(g, h, seeds=[(h.vs[1], g.vs[0])])
    pytest.importorskip("matplotlib")
    with pytest.raises(ValueError, match="numbered anew"):
        nx_align.draw_alignment(g.subgraph(range(5, 20)), h, align(g, h, seed=0))


def test_the_names_of_a_merged_graph_are_all_text():
    g, h = (unnamed("igraph", nx.path_graph(n)) for n in (2, 3))
    g.vs["name"] = ["a", "2"]
    assert nx_align.merge(g, h, {"a": 0, "2": 1}).vs["name"] == ["a", "2", "2_G2"]
