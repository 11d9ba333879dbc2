"""What `align_together` takes, and the `JointAlignment` that it returns."""

import itertools
import pickle
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from nx_align import JointAlignment, align_together

from ..helpers import clustered, stored, truth_between, versions

PATHS = [nx.path_graph(letters) for letters in ("abc", "uvw", "xyz")]
FORWARDS = [("a", "u", "x"), ("b", "v", "y"), ("c", "w", "z")]
TWISTED = [("a", "w", "x"), ("b", "v", "y"), ("c", "u", "z")]


@pytest.fixture(scope="module")
def noisy():
    copies, truths = versions(clustered(50), 3, drop_edges=0.1, add_edges=0.05)
    return copies, truths, align_together(iter(copies), seed=0)


def test_one_graph_has_a_group_for_each_node():
    joint = align_together([PATHS[0]])
    assert joint.groups == [("a",), ("b",), ("c",)]
    assert joint[0, 0].confidence == dict.fromkeys("abc", 1)
    assert list(joint.consensus(min_count=1).edges) == [(0, 1), (1, 2)]


def test_empty_graphs_are_in_no_group():
    joint = align_together([nx.Graph(), *PATHS[:2]], seeds=[(None, "a", "w")])
    assert joint.groups == [(None, "a", "w"), (None, "b", "v"), (None, "c", "u")]
    assert joint[0, 1] == joint[1, 0] == {}
    nothing = align_together([nx.Graph(), nx.Graph()])
    assert nothing.groups == []
    assert len(nothing.consensus()) == len(nothing.to_pandas()) == 0


def test_libraries_mix_and_the_consensus_is_of_the_first():
    igraph = pytest.importorskip("igraph")
    G = nx.gnp_random_graph(20, 0.3, seed=0)
    order = np.random.default_rng(0).permutation(20)
    A = nx.to_scipy_sparse_array(G, nodelist=order)
    joint = align_together([igraph.Graph(list(G.edges)), A, G], seed=0)
    assert joint.groups == [(u, order.tolist().index(u), u) for u in G]
    assert joint.consensus(3).es["count"] == [3] * G.number_of_edges()


@pytest.mark.parametrize("groups", [FORWARDS, TWISTED])
@pytest.mark.parametrize("seed", range(3))
def test_seeds_a_prior_and_forbid_break_a_tie(groups, seed):
    (a, u, x), _, (_, w, z) = groups
    for given in (
        {"seeds": [(a, u, None), (None, u, x)]},
        {"prior": {(0, 1): {(a, u): 1}, (2, 1): {(x, u): 1}}},
        {"forbid": {(1, 0): [(w, a)], (0, -1): [(a, z)]}},
    ):
        assert align_together(PATHS, seed=seed, **given).groups == groups


@pytest.mark.slow
def test_init_is_a_start_where_edges_are_few():
    copies, truths = versions(nx.random_regular_graph(6, 100, 0), 3, drop_edges=0.35)
    rows = [tuple(truth[u] for truth in truths) for u in range(100)]
    found = set(align_together(copies, init=rows[:50], seed=0).groups)
    assert len(found.intersection(rows[50:])) > 35


def test_a_node_does_not_wait_for_a_better_partner_than_its_prior_names():
    given = [nx.path_graph(nodes) for nodes in ("abc", "uvw", "wxyz")]
    prior = {(0, 2): {("a", "z"): 1}, (1, 0): {("u", "c"): 1}}
    groups = align_together(given, prior=prior, seed=0).groups
    assert groups[:3] == [("a", "w", "z"), ("b", "v", "y"), ("c", "u", "x")]


def test_seeds_are_kept_against_the_edges(noisy):
    copies, truths, _ = noisy
    rows = [(truths[0][0], truths[1][1], None), (truths[0][2], None, truths[2][3])]
    joint = align_together(copies, seeds=rows, seed=0)
    for j, row in enumerate(rows, 1):
        assert joint[0, j][row[0]] == row[j]
        assert joint[0, j].confidence[row[0]] == 1


def test_nodes_of_different_types_are_never_in_one_group():
    given = [G.copy() for G in PATHS]
    for G, kinds in zip(given, ("ooi", "ioo", "oij"), strict=True):
        nx.set_node_attributes(G, dict(zip(G, kinds, strict=True)), "kind")
    for group in align_together(given, node_type="kind", seed=0).groups:
        members = zip(given, group, strict=True)
        assert len({G.nodes[u]["kind"] for G, u in members if u}) == 1


@pytest.mark.parametrize(
    ("given", "options", "error", "message"),
    [
        ([], {}, ValueError, "graphs is empty"),
        (PATHS[0], {}, TypeError, "list of graphs, not Graph"),
        ({"one": PATHS[0]}, {}, TypeError, "not a dict"),
        ([*PATHS, "abc"], {}, TypeError, r"graphs\[3\]"),
        ([*PATHS, nx.DiGraph([(0, 1)])], {}, nx.NetworkXError, r"graphs\[3\]"),
        (PATHS, {"node_attrs": "x"}, ValueError, r"graphs\[0\]"),
        (PATHS, {"seed": [("a", "u", "x")]}, TypeError, "go in seeds="),
        ([np.triu(np.ones((3, 3))), PATHS[0]], {}, nx.NetworkXError, "symmetric"),
        (
            PATHS,
            {"seeds": pd.DataFrame([[0, *"aux"]], columns=["Unnamed: 0", *"012"])},
            ValueError,
            "Unnamed: 0",
        ),
        (PATHS, {"seeds": [("a", "u")]}, ValueError, "each of the 3 graphs"),
        (PATHS, {"seeds": [("a", "u", "q")]}, nx.NodeNotFound, r"'q'.*graphs\[2\]"),
        (
            PATHS,
            {"seeds": [("a", "u", None), (None, "u", "x"), ("a", None, "z")]},
            ValueError,
            r"both 'x' and 'z' of graphs\[2\]",
        ),
        (
            PATHS,
            {"seeds": FORWARDS, "forbid": {(0, 2): [("a", "x")]}},
            ValueError,
            r"'a' of graphs\[0\] and 'x' of graphs\[2\]",
        ),
        (PATHS, {"prior": {("a", "u"): 1}}, ValueError, "by position"),
        (PATHS, {"forbid": {(1, 2): [("u", "a")]}}, nx.NodeNotFound, r"graphs\[2\]"),
    ],
)
def test_an_error_names_its_cause(given, options, error, message):
    with pytest.raises(error, match=message):
        align_together(given, **options)


def test_the_consensus_counts_the_graphs_that_have_an_edge(noisy):
    copies, _, joint = noisy
    counts = Counter()
    for i, G in enumerate(copies):
        where = {group[i]: g for g, group in enumerate(joint.groups)}
        counts.update(frozenset((where[u], where[v])) for u, v in G.edges)
    for least in 1, 2, 3:
        edges = joint.consensus(least).edges(data="count")
        found = {frozenset((u, v)): count for u, v, count in edges}
        assert found == {edge: c for edge, c in counts.items() if c >= least}
    assert joint.info["objective"] == sum(c * (c - 1) // 2 for c in counts.values())


def test_the_table_has_the_least_confidence_and_can_be_passed_back(noisy):
    copies, truths, joint = noisy
    table = joint.to_pandas()
    assert joint[2, 0] == truth_between(truths, 2, 0)
    for *group, least in table.itertuples(index=False):
        pairs = itertools.combinations(range(3), 2)
        assert least == min(joint[i, j].confidence[group[i]] for i, j in pairs)
    gaps = pd.DataFrame([["a", None, "z"], [None, "w", "z"]])
    assert ("a", "w", "z") in align_together(PATHS, seeds=gaps).groups
    assert align_together(copies, seeds=table).groups == joint.groups


@pytest.mark.parametrize("columns", [[2, 0], ["2", "0"]])
@pytest.mark.parametrize("end", "xz")
def test_columns_are_read_by_name_and_may_be_absent(columns, end):
    seeds = pd.DataFrame([[end, "a"]], columns=columns)
    assert align_together(PATHS, seeds=seeds, seed=0)[0, 2].confidence["a"] == 1
    assert align_together(PATHS, seeds=seeds, seed=0)[0, 2]["a"] == end


def test_graphs_are_named_by_two_positions(noisy):
    joint = noisy[2]
    assert joint[-1, 0] == joint[0, 2].inverse()
    with pytest.raises(IndexError, match=r"no graphs\[3\]"):
        joint[0, 3]
    with pytest.raises(TypeError, match="name two graphs"):
        joint[0]


def test_a_pickle_keeps_everything(noisy):
    joint = noisy[2]
    again = pickle.loads(pickle.dumps(joint))
    assert (again.groups, again.info) == (joint.groups, joint.info)
    assert again[1, 2].confidence == joint[1, 2].confidence
    assert nx.utils.graphs_equal(again.consensus(), joint.consensus())


def test_a_stored_pickle_of_format_1_opens():
    joint = stored("joint-alignment-format-1")
    assert joint.groups == [("a", "x", 0), ("b", "y", 1), (None, "z", 2)]
    assert joint[0, 2].confidence["a"] == 1
    assert list(joint.consensus().edges(data="count")) == [(0, 1, 3), (1, 2, 2)]
    assert joint.info["objective"] == 4


def test_a_stored_pickle_of_format_2_opens():
    joint = stored("joint-alignment-format-2")
    assert joint.groups == [("a", "x", 0), ("b", "y", 1), ("c", "z", 2)]
    assert joint.confident(0.9).consensus(1).number_of_edges() == 6


def test_a_stored_pickle_of_format_3_opens():
    joint = stored("joint-alignment-format-3")
    assert joint.groups == [(0, 0), (1, 1)]
    assert joint[1, 0]._edge_types.keys == ["t"]


def test_a_stored_pickle_of_format_4_opens():
    joint = stored("joint-alignment-format-4")
    assert list(joint.consensus().nodes(data="kind")) == [(0, "a"), (1, "b")]


def test_format_1_says_which_edges_a_cut_loses():
    joint = stored("joint-alignment-format-1")
    assert joint.confident(0).consensus().number_of_edges() == 2
    with pytest.warns(UserWarning, match="lacks 2 edges"):
        assert joint.confident(1).groups[0] == ("a", "x", 0)


@pytest.mark.parametrize("threshold", [0, 0.4, 0.9, 1])
def test_a_cut_keeps_sure_pairs_and_counts_the_edges_again(threshold):
    G = clustered(50)
    G.add_edges_from((0, leaf) for leaf in range(50, 54))
    copies = versions(G, 4, drop_edges=0.1)[0]
    joint = align_together(copies, seed=0)
    cut = pickle.loads(pickle.dumps(joint.confident(threshold)))
    for i, j in itertools.combinations(range(4), 2):
        assert cut[i, j].items() <= joint[i, j].confident(threshold).items()
        assert cut[i, j].confidence.items() <= joint[i, j].confidence.items()
    sure = joint.to_pandas().confidence >= threshold
    assert set(itertools.compress(joint.groups, sure)) <= set(cut.groups)
    expected = Counter()
    for H, column in zip(copies, zip(*cut.groups, strict=True), strict=True):
        assert Counter(column) - Counter([None] * len(column)) == Counter(list(H))
        expected.update(frozenset(map(column.index, edge)) for edge in H.edges)
    edges = cut.consensus(1).edges(data="count")
    assert {frozenset((a, b)): count for a, b, count in edges} == expected


def test_a_pickle_from_the_future_is_refused(noisy):
    state = noisy[2].__getstate__() | {"format": 99}
    with pytest.raises(ValueError, match="newer nx-align"):
        JointAlignment.__new__(JointAlignment).__setstate__(state)
