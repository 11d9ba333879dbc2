import copy
import pickle

import networkx as nx
import numpy as np
import pytest

import nx_align
from nx_align import Alignment
from nx_align.core.attributes import Tokens, Vectors, encode, encode_types
from nx_align.core.problem import Problem
from nx_align.core.sparse import entries_above

from ..helpers import stored


def sets(attribute):
    return [
        {attribute.vocabulary[j] for j in row.nonzero()[0]}
        for row in attribute.members.toarray()
    ]


def test_categories_and_tokens_as_users_hold_them():
    column = [
        "a",
        np.str_("a"),
        1,
        1.0,
        np.int8(1),
        None,
        np.nan,
        ["a", "b"],
        ("b",),
        {1},
        [],
    ]
    first, second = encode("x", column, [np.array(["b", "c"])])
    assert sets(first) == [{"a"}] * 2 + [{1}] * 3 + [set()] * 2 + [
        {"a", "b"},
        {"b"},
        {1},
        set(),
    ]
    assert sets(second) == [{"b", "c"}]


def test_numbers_and_vectors_as_users_hold_them():
    first, _ = encode("x", [1, np.float32(2.5), None, np.nan], [np.array(3)])
    np.testing.assert_equal(first.values, [[1], [2.5], [np.nan], [np.nan]])
    first, _ = encode("x", [[1, 2], (3.0, np.int64(4)), None, [1, None]], [np.ones(2)])
    np.testing.assert_equal(first.values[:2], [[1, 2], [3, 4]])
    assert first.present.tolist() == [True, True, False, False]


@pytest.mark.parametrize(
    ("column", "kind"),
    [
        ([True, False], Tokens),
        ([2**60, 1], Tokens),
        ([[1], [1, 2]], Tokens),
        ([1, 2], Vectors),
    ],
)
def test_kinds(column, kind):
    assert isinstance(encode("x", column, [])[0], kind)


@pytest.mark.parametrize("column", [[[0.5], [0.5, 1]], [{"a": 1}]])
def test_values_that_cannot_be_read(column):
    with pytest.raises((ValueError, TypeError), match="attribute 'x' holds"):
        encode("x", column, [])


def test_types_agree_across_graphs():
    (first, second), _ = encode_types("x", [1, "a", None], [np.nan, 1.0, "b"])
    assert (first[:, None] == second).astype(int).tolist() == [
        [0, 1, 0],
        [0, 0, 0],
        [1, 0, 0],
    ]


def test_parallel_edges_pool_their_attributes_and_keep_their_layers():
    G = nx.MultiGraph()
    G.add_edge(0, 1, kind="a", weight=2, year=2000)
    G.add_edge(0, 1, kind="b", weight=3, year=2010)
    graph = Problem.build(
        G, G, weight="weight", edge_type="kind", edge_attrs=["kind", "year"]
    ).g1
    assert [layer[1, 0] for layer in graph.layers()] == [2, 3]
    assert sets(graph.edge_attrs[0]) == [{"a", "b"}] * 2
    assert graph.edge_attrs[1].values.ravel().tolist() == [2005, 2005]


@pytest.mark.parametrize(
    ("prior", "message"),
    [
        (np.ones((2, 3)), r"shape \(3, 3\)"),
        ({(0, 1): np.nan}, r"prior of \(0, 1\) is nan"),
        ({(0, 1): "x"}, "real numbers"),
        ({0: 1}, "pairs"),
    ],
)
def test_bad_priors(prior, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Problem.build(nx.path_graph(3), nx.path_graph(3), prior=prior)


def example():
    problem = Problem.build(nx.path_graph("abc"), nx.path_graph(2))
    scores = np.array([[0.1, 0.9], [0.6, 0.05], [0.3, 0.0]])
    confidence = np.array([0.9, 0.6, 0])
    return problem.alignment(
        np.array([1, 0, -1]), scores=scores, confidence=confidence, objective=1
    )


@pytest.mark.parametrize(
    "trip",
    [
        Alignment.copy,
        lambda a: pickle.loads(pickle.dumps(a)),
        lambda a: a.inverse().inverse(),
    ],
)
def test_alignment(trip):
    found = trip(example())
    assert (found, found.confidence, found.info) == (
        {"a": 1, "b": 0},
        {"a": 0.9, "b": 0.6},
        {"objective": 1, "ignored": []},
    )
    assert found.confident(0.9) == {"a": 1}
    assert found.candidates("c", 1) == [(0, 0.3)]
    assert found.inverse().candidates(0) == [("b", 0.6), ("c", 0.3), ("a", 0.1)]
    assert found.inverse().confidence == {1: 0.9, 0: 0.6}
    with pytest.raises(nx.NodeNotFound):
        found.candidates("z")


def test_the_first_pickle_format_opens():
    found = stored("alignment-format-1")
    assert found == {"a": 4, "b": 3, "c": 1, "d": 0, "e": 2, "f": 5}
    assert found.confidence == {"a": 0.5, "b": 1, "c": 1, "d": 1, "e": 1, "f": 0.5}
    assert found.info["objective"] == 5
    assert found.candidates("a") == [(4, 0.5), (5, 0.5)]
    assert found.rivals == found.inverse().rivals == ()
    assert b"nx_align.core.alignment" in pickle.dumps(found)


def test_the_second_pickle_format_opens():
    found = stored("alignment-format-2")  # of the path abcd and the path 0123
    answers = sorted([answer[u] for u in "abcd"] for answer in (found, *found.rivals))
    assert answers == [[0, 1, 2, 3], [3, 2, 1, 0]]
    assert found.rivals[0].confidence == found.confidence == dict.fromkeys("abcd", 0.5)
    assert dict(found.rivals[0].candidates("a")) == {0: 0.5, 3: 0.5}


def test_the_third_pickle_format_opens():
    found = stored("alignment-format-3")  # of the paths abcd and 012, with d absent
    assert found.no_partner["d"] == 1 > found.no_partner["b"]
    assert set(found.inverse().no_partner) == {0, 1, 2}
    assert found.info["overlap"] == pytest.approx(4 - sum(found.no_partner.values()))
    assert stored("alignment-format-2").inverse().no_partner is None


def test_the_fourth_pickle_format_opens():
    found = stored("alignment-format-4")  # of one edge with two types, seeded
    G, H = (
        nx.MultiGraph(
            [(0, 1, {"t": t, "x": x}) for t, x in zip(ts, (1, 2), strict=True)]
        )
        for ts in ("ab", "ba")
    )
    changed = nx_align.diff(G, H, found).edges_changed
    assert list(changed.values()) == [{"x": (1, 2)}, {"x": (2, 1)}]


def test_the_fifth_pickle_format_opens():
    found = stored("alignment-format-5")  # of the paths abcd and 012, with d absent
    G, H = nx.path_graph("abcd"), nx.path_graph(3)
    for graph, name in (G, "size"), (H, "Size"):
        nx.set_node_attributes(
            graph, dict(zip(graph, (5, 9, 2, 7), strict=False)), name
        )
    assert found == {"a": 0, "b": 1, "c": 2}
    why, why_not = (nx_align.explain(G, H, found, "b", v) for v in (1, 0))
    assert set(why.terms) == {"edges", "size", "prior"}
    assert all(why.terms[key] > why_not.terms[key] for key in why.terms)


def test_a_short_repr_and_no_made_up_confidence():
    found = Alignment(zip(range(2000), range(2000), strict=True))
    assert repr(found) == "Alignment({0: 0, 1: 1, 2: 2, 3: 3, 4: 4, ... 1,995 more})"
    with pytest.raises(ValueError, match="no confidence"):
        found.confident()


def test_the_package_can_be_sent_to_a_worker():
    assert type(nx_align) is type(nx)


@pytest.mark.parametrize(
    "edit",
    [
        lambda found: found.__setitem__("a", 3),
        lambda found: found.update(a=3, b=2),
        lambda found: found.__ior__({"a": 3}),
        lambda found: found.__delitem__("a"),
        lambda found: found.pop("a"),
        lambda found: found.popitem(),
    ],
)
def test_an_edited_pair_loses_its_confidence(edit):
    original = Alignment({"b": 2, "a": 1}, confidence={"a": 0.99, "b": 0.95})
    edit(found := copy.copy(original))
    assert found.confidence == {"b": 0.95}
    assert found.confident(0.9) == {"b": 2}
    assert found.inverse().confidence == {2: 0.95}
    assert pickle.loads(pickle.dumps(found)).confidence == {"b": 0.95}
    assert len(original.confidence) == 2


def test_an_edited_pair_takes_no_other_confidence():
    found = Alignment({"a": 1, "b": 2}, confidence={"a": 0.99, "b": 0.1})
    found["b"] = 1
    assert found.inverse().confidence == {}
    assert found.candidates("b") == [(1, 0)]


@pytest.mark.parametrize("shape", [(5, 7), (7, 1), (3, 0)])
def test_a_matrix_made_without_checks_would_pass_them(shape):
    table = np.random.default_rng(0).random(shape)
    matrix = entries_above(table, 0.6)
    matrix.check_format()
    assert matrix.shape == shape
    assert np.array_equal(copy.deepcopy(matrix).T.toarray(), (table * (table > 0.6)).T)
