"""Graphs from pandas tables and from rustworkx."""

import io

import networkx as nx
import pandas as pd
import pytest
import rustworkx as rx

from nx_align import adapters, align, align_together, explain, merge
from nx_align.adapters import from_pandas


def csv(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")))


NODES, EDGES = csv("id,name,age 2,b, 0,a,3 1,,4"), csv("source,target,w 2,0,5 1,2,")


@pytest.mark.parametrize(
    ("nodes", "keywords"),
    [
        (NODES, {}),
        (NODES.rename(columns={"id": "Id"}), {}),
        (NODES.set_index("id"), {}),
        (NODES.set_index("id"), {"node_id": "id"}),
        (NODES.convert_dtypes().rename(columns={"id": "key"}), {"node_id": "key"}),
    ],
)
def test_ids_are_labels_and_blank_cells_are_unset(nodes, keywords):
    before = nodes.copy()
    G = from_pandas(nodes, EDGES, directed=True, **keywords)
    assert type(G) is nx.DiGraph
    assert dict(G.nodes) == {
        2: {"name": "b"},
        0: {"name": "a", "age": 3},
        1: {"age": 4},
    }
    assert dict(G.edges) == {(2, 0): {"w": 5}, (1, 2): {}}
    assert nodes.equals(before)


def test_either_table_alone_and_rows_that_repeat():
    assert nx.is_empty(from_pandas(NODES))
    edges = csv("a,b x,y y,x y,z")
    assert list(from_pandas(edges=edges, source="a", target="b").edges) == [
        ("x", "y", 0),
        ("x", "y", 1),
        ("y", "z", 0),
    ]
    assert (
        type(from_pandas(edges=edges, source="a", target="b", directed=True))
        is nx.DiGraph
    )


@pytest.mark.parametrize(
    ("nodes", "edges", "words"),
    [
        (
            NODES,
            csv("from,target 0,1"),
            r"edges has no column 'source'; pass one of \['from'",
        ),
        (None, csv("source,target 1,2 2,x"), "both 2 and '2'"),
        (EDGES, None, "pass it as edges="),
        (csv("id 7 8 7"), None, "the id 7 is repeated 2 times in the column 'id'"),
        (
            pd.DataFrame(index=[*"aba"]),
            None,
            "the id 'a' is repeated 2 times in the index",
        ),
        (
            NODES,
            csv("source,target 0,1 0,9"),
            "row 1 of edges has the target 9, which is not",
        ),
        (NODES, EDGES.astype(str), "source '2'.*did you mean 2"),
        (csv("key a b"), csv("source,target a,b"), "node_id="),
        (NODES, csv("source,target 0,1 0,"), "row 1 of edges has no target"),
        (pd.concat([NODES, NODES.age], axis=1), None, "several columns called 'age'"),
    ],
)
def test_a_fault_in_a_table_is_named(nodes, edges, words):
    with pytest.raises(ValueError, match=words):
        from_pandas(nodes, edges)


def test_a_table_in_place_of_a_graph_gets_a_hint():
    with pytest.raises(TypeError, match="from_pandas"):
        align(NODES, NODES)


def test_rustworkx_payloads_and_gaps_in_the_indices():
    graph = rx.PyDiGraph(attrs={"year": 1})
    graph.add_nodes_from(["gone", {"name": "a"}, "b", None])
    graph.add_edges_from([(0, 1, 9), (3, 1, 0.5), (1, 2, {"k": 1}), (1, 2, "road")])
    graph.remove_node(0)
    G = adapters.to_networkx(graph)
    assert dict(G.nodes) == {1: {"name": "a"}, 2: {"payload": "b"}, 3: {}}
    assert dict(G.edges) == {
        (3, 1, 0): {"weight": 0.5},
        (1, 2, 0): {"k": 1},
        (1, 2, 1): {"payload": "road"},
    }
    assert G.graph == {"year": 1}
    found = align(graph, G, seed=0)
    assert found == {1: 1, 2: 2, 3: 3}
    assert explain(graph, graph, found, 1).kept == [2, 3]
    merged = merge(graph, G, {1: 1})
    assert (type(merged), merged.num_nodes(), merged[0]["name"]) == (
        rx.PyDiGraph,
        5,
        "a",
    )
    assert align_together([graph] * 3, seed=0).consensus().num_edges() == 2


def test_a_round_trip_through_rustworkx():
    G = nx.karate_club_graph()
    assert nx.utils.graphs_equal(adapters.to_networkx(adapters.to_rustworkx(G)), G)


PEOPLE, TIES = "id,name\n1,Ann\n2,Bob\n3,Cy\n", "source,target,w\n1,2,5\n2,3,7\n"


def saved(text, **keywords):
    return pd.read_csv(io.StringIO(text), **keywords)


@pytest.mark.parametrize(
    ("nodes", "edges"),
    [
        (PEOPLE.replace("id", "iD"), TIES.replace("source,target", "Source,TARGET")),
        (PEOPLE.replace(",", " , "), TIES.replace(",", ", ")),
        (PEOPLE.replace("2,", ",\n2,") + ",\n", TIES.replace("2,3", ",,\n2,3")),
        (PEOPLE.replace("2,", " , \n2,"), TIES),
        (PEOPLE.replace("\n", ",\n"), TIES.replace("\n", ",\n")),
    ],
)
def test_tables_as_people_save_them(nodes, edges):
    G = from_pandas(saved(nodes), saved(edges))
    assert str(list(G.nodes(data="name"))) == "[(1, 'Ann'), (2, 'Bob'), (3, 'Cy')]"
    assert list(G.edges(data=True)) == [(1, 2, {"w": 5}), (2, 3, {"w": 7})]


@pytest.mark.parametrize(
    ("nodes", "edges", "words"),
    [
        (PEOPLE.replace("id", "key"), "source,target\n1,2", "node_id='key'"),
        (PEOPLE.replace("id", ""), "source,target\n0,1\n1,2", "node_id='Unnamed: 0'"),
        ("People,\n" + PEOPLE, None, "title above the header"),
        ("People\n" + PEOPLE, None, "title above the header"),
        ("People,\nname,town\nAnn,Ayr", None, "title above the header"),
        (None, ",,\n" + TIES, "title above the header"),
        (PEOPLE.replace(",", ";"), None, "sep=';'"),
        (PEOPLE.replace(",", " "), None, "sep=' '"),
        ("name;height\nAnn;1,5", None, "sep=';'"),
        (None, TIES.replace(",", "\t"), r"sep='\\t'"),
        (None, "source,target,w\na,b,1,\nb,c,2,", "index_col=False"),
        (None, "source,target,w\n1,2,5,\n2,3,6,", "index_col=False"),
        (None, "source,target\na,b\nc, ", "row 1 of edges has no target"),
        (None, "source,target\n9007199254740993,1\n,", "floats"),
        (None, "source,target\n007,007\n8,x", "both 7 and '007'"),
        (None, "Source,SOURCE,target\na,b,c", "either could be 'source'"),
    ],
)
def test_a_file_that_was_misread_is_named(nodes, edges, words):
    with pytest.raises(ValueError, match=words):
        from_pandas(nodes and saved(nodes), edges and saved(edges))


def test_row_numbers_are_ids_if_nothing_else_can_be_or_the_index_is_named():
    edges = saved("source,target\n1,2")
    plain = saved("full name,age\nAnn Lee,30\nBob Ray,41\nCy Orr,25")
    numbered = saved(PEOPLE.replace("id", "key")).rename_axis("id")
    for nodes in plain, numbered:
        G = from_pandas(nodes, edges)
        assert (list(G), list(G.edges)) == ([0, 1, 2], [(1, 2)])
