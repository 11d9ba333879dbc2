import gc
import sys
import warnings

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_align
from nx_align import adapters
from nx_align.backend.info import ALIGNERS
from nx_align.core.problem import Problem

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def library(name):
    return pytest.importorskip(name, reason=f"{name} is not installed")


def sample(kind):
    G = kind(title="sample")
    G.add_node("b", age=3, height=1.5, tall=True, place=[1.0, 2.0], tags={"x"})
    G.add_node((1, 2), age=4, height=0.5, tall=False, place=[3.0, 4.0])
    G.add_node("a", age=5, height=2.5, tall=True, place=[5.0, 6.0], note="hi")
    G.add_edges_from([("a", "b", {"weight": 2.0}), ("b", "a", {"weight": 3.0})])
    G.add_edges_from([("a", "b"), ("b", "b", {"weight": 0.5}), ((1, 2), "a")])
    return G


@pytest.mark.parametrize("kind", KINDS)
def test_adjacency_equals_networkx(kind):
    G = sample(kind)
    for graph in (
        G,
        G.subgraph(["a", "b"]),
        nx.convert_node_labels_to_integers(G, ordering="increasing degree"),
    ):
        for weight in "weight", None:
            found = Problem.build(graph, graph, weight=weight).g1.adjacency.toarray()
            assert (found == nx.to_numpy_array(graph, weight=weight)).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["networkx", "igraph", "graph_tool"])
def test_round_trip(kind, name):
    library(name)
    G = sample(kind)
    back = adapters.to_networkx(getattr(adapters, f"to_{name}")(G))
    assert (type(back), list(back), back.graph) == (kind, list(G), G.graph)
    for u, data in back.nodes.items():
        assert data.pop("name", u) == u
    assert nx.utils.graphs_equal(back, G)


def test_a_name_attribute_is_not_overwritten():
    library("igraph")
    G = nx.path_graph("ab")
    nx.set_node_attributes(G, "same", "name")
    with pytest.raises(ValueError, match="'name' differs from the labels"):
        adapters.to_igraph(G)


@pytest.mark.parametrize("name", ["igraph", "graph_tool"])
def test_a_missing_library_says_how_to_install_it(name, monkeypatch):
    monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match=f"needs {name}; install it with"):
        getattr(adapters, f"to_{name}")(nx.path_graph(2))


def test_filtered_views_and_vector_properties_of_graph_tool():
    graph_tool = library("graph_tool")
    g = graph_tool.Graph(directed=False)
    g.add_edge_list([(3, 4), (0, 1), (1, 3), (2, 3), (4, 1)])
    g.vp["x"] = g.new_vp("vector<double>", vals=[[u, -u] for u in range(5)])
    g.ep["weight"] = g.new_ep("int", vals=[10, 20, 30, 40, 50])
    weights = {frozenset(map(int, e)): g.ep["weight"][e] for e in g.edges()}
    view = graph_tool.GraphView(
        g,
        vfilt=lambda v: int(v) != 2,
        efilt=lambda e: int(e.source()) + int(e.target()) != 5,
    )
    G = adapters.to_networkx(view)
    assert set(nx_align.gsana(view, G, node_attrs=["x"]).items()) == {(u, u) for u in G}
    del g, view
    gc.collect()
    assert dict(G.nodes(data="x")) == {u: [u, -u] for u in (0, 1, 3, 4)}
    kept = {frozenset((u, v)): w for u, v, w in G.edges(data="weight")}
    assert kept == {
        frozenset(e): weights[frozenset(e)] for e in [(3, 4), (0, 1), (1, 3)]
    }


@pytest.mark.parametrize("name", ["igraph", "graph_tool"])
@pytest.mark.parametrize("method", ["gsana", "align", "final"])
def test_attributed_graphs_align_the_same_from_any_library(name, method):
    library(name)
    G = nx.karate_club_graph()
    nx.set_node_attributes(G, {u: [u % 3, 1.0] for u in range(30)}, "x")
    H, _ = nx_align.generators.noisy_copy(G, drop_edges=0.2, seed=0)
    options = {
        "node_type": "club",
        "node_attrs": "x",
        "edge_attrs": "weight",
        "seed": 1,
    }
    function, convert = getattr(nx_align, method), getattr(adapters, f"to_{name}")
    assert function(convert(G), convert(H), **options) == function(G, H, **options)


def test_arrays_are_not_changed_and_symmetric_ones_may_be_directed():
    A = sp.csr_array(([1.0, 0.0, 2.0, 3.0], [1, 0, 1, 0], [0, 3, 4]), shape=(2, 2))
    problem = Problem.build(A, nx.DiGraph([(0, 1)]), weight="weight")
    assert problem.directed
    assert (problem.g1.adjacency.nnz, A.data.tolist()) == (2, [1, 0, 2, 3])


def test_every_aligner_is_listed_for_networkx():
    functions = (getattr(nx_align, name) for name in nx_align.__all__)
    assert {f.__name__ for f in functions if hasattr(f, "__wrapped__")} == set(ALIGNERS)
    assert set(ALIGNERS) < set(nx.utils.backends.backend_info["align"]["functions"])


def test_dispatch_never_uses_a_stale_copy():
    G, H = nx.path_graph(3), nx.path_graph(3)
    G[0][1]["weight"] = H[0][1]["weight"] = 5
    snapshot = adapters.convert(H)
    with nx.config.backend_priority(algos=["align"]), warnings.catch_warnings():
        warnings.simplefilter("error")
        assert nx_align.align(G, H)[0] == 0
        H[0][1]["weight"], H[1][2]["weight"] = 1, 5
        assert nx_align.align(G, H)[0] == 2
        assert nx_align.align(G, snapshot)[0] == 0
    assert not H.__networkx_cache__


def test_a_file_with_gaps_reads_the_same_through_igraph(tmp_path):
    G, file = nx.path_graph("abcde"), str(tmp_path / "path.graphml")
    G.nodes["a"].update(kind="end", age=3.0)
    G["a"]["b"]["weight"] = 2.0
    nx.write_graphml(G, file)
    other = library("igraph").Graph.Read_GraphML(file)
    found = nx_align.align(G, other, node_type="kind", node_attrs="age")
    assert list(found.values()) == [0, 1, 2, 3, 4]
    assert found.info["isomorphic"]


def test_masked_cells_and_rounding():
    A = np.array([[7, 0.1 + 0.2, 0], [0.3, 7, 1], [0, 1, 7]])
    G = adapters.to_networkx(np.ma.masked_equal(A, 7))
    assert not G.is_directed()
    assert list(G.edges) == [(0, 1), (1, 2)]
    A[0, 1] += 1e-9
    assert adapters.to_networkx(A).is_directed()


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_a_view_that_hides_parallel_edges(kind):
    G = kind([(0, 1, "a", {}), (0, 1, "b", {}), (1, 2, "a", {}), (2, 3, "b", {})])
    view = nx.subgraph_view(G, filter_edge=lambda u, v, key: key == "b")
    assert list(adapters.to_networkx(view).edges) == [(0, 1, "b"), (2, 3, "b")]
    assert nx.is_isomorphic(view, kind([(0, 3), (1, 2)]), backend="align")


def test_repeated_names_stay_an_attribute():
    names = ["Ann", "Bo", "Ann", "Cy"]
    g = library("igraph").Graph([(0, 1), (1, 2), (2, 3)], vertex_attrs={"name": names})
    with pytest.warns(UserWarning, match="^G[12]: .* 2 have the name 'Ann'"):
        assert nx_align.align(g, g, node_attrs="name") == {u: u for u in range(4)}
    with pytest.warns(UserWarning, match="indices"):
        assert adapters.to_igraph(g).vs["name"] == names


@pytest.mark.parametrize(("value", "cell"), [(True, 1), (np.int8(100), 200), (0.5, 1)])
def test_a_cell_that_is_listed_twice(value, cell):
    A = sp.coo_array(([value] * 2, ([0, 0], [1, 1])), shape=(2, 2))
    problem = Problem.build(A, A, weight="weight", prior=A)
    assert problem.g1.adjacency[0, 1] == problem.prior[0, 1] == cell
    assert A.nnz == 2


@pytest.mark.parametrize(
    ("there", "back"), [(5, 0), (5, 9), (0.25, 0.5), (1e6, 1e6 + 1)]
)
def test_a_difference_beside_heavy_edges_is_no_rounding(there, back):
    A = 2e6 * (1 - np.eye(5, dtype=np.float32))
    A[0, 1], A[1, 0] = there, back
    assert adapters.to_networkx(A).is_directed()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_computed_matrix_is_symmetric_even_where_terms_cancel(dtype):
    X, scales = np.split(
        np.random.default_rng(0).normal(size=(61, 9)).astype(dtype), [60]
    )
    A = (X * scales) @ X.T
    assert (A != A.T).any()
    assert not adapters.to_networkx(A).is_directed()
