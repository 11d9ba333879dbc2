"""pandas in and out."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from nx_align import Alignment, align
from nx_align.core.problem import Problem

G1, G2 = nx.path_graph([2, 0, 1]), nx.path_graph("wxyz")
SCORES = np.arange(1.0, 13).reshape(3, 4)
FRAME = pd.DataFrame(SCORES, list(G1), list(G2))


def prior(table, first=G1):
    return Problem.build(first, G2, prior=table).prior.toarray()


@pytest.mark.parametrize(
    "table",
    [
        pd.Series({0: "x", 1: "w"}),
        pd.Series([(0, "x"), (1, "w")]),
        pd.DataFrame({"ours": [0, 1, 2], "theirs": ["x", "w", None]}),
        pd.DataFrame({"note": "?", "G2": ["x", "w"], "G1": [0, 1]}),
    ],
)
def test_pairs(table):
    problem = Problem.build(G1, G2, seeds=table)
    assert problem.seeds.tolist() == [-1, 1, 0]
    assert Problem.build(G1, G2, init=table).init.tolist() == [-1, 1, 0]
    forbidden = Problem.build(G1, G2, forbid=table).forbidden
    assert np.argwhere(forbidden.toarray()).tolist() == [[1, 1], [2, 0]]


@pytest.mark.parametrize(
    "table",
    [
        FRAME.iloc[::-1, [2, 0, 3, 1]],
        FRAME.T,
        FRAME.stack(),
        FRAME.stack().reset_index(),
        FRAME.stack().rename_axis(["G1", "G2"]).reset_index().iloc[:, ::-1],
        FRAME.astype("Float64"),
        pd.DataFrame(SCORES),
        pd.DataFrame(SCORES, list("abc"), list("defg")),
    ],
)
def test_a_prior_in_every_layout(table):
    np.testing.assert_equal(prior(table), SCORES)


def test_a_default_index_beside_named_columns_is_read_by_its_labels():
    table = pd.DataFrame(SCORES, columns=list(G2))
    with pytest.warns(UserWarning, match="rows of prior have pandas' default labels"):
        np.testing.assert_equal(prior(table), SCORES[[2, 0, 1]])


def test_one_axis_by_position_is_reported():
    with pytest.warns(UserWarning, match="columns of prior are read by position"):
        np.testing.assert_equal(prior(FRAME.rename(columns=str.upper)), SCORES)


def test_labels_that_are_no_nodes():
    with pytest.warns(UserWarning, match="such as 'q', are no nodes of G2"):
        np.testing.assert_equal(prior(FRAME.assign(q=1.0)), SCORES)
    with pytest.raises(ValueError, match="rows of prior"):
        prior(pd.DataFrame(np.ones((5, 4))))


@pytest.mark.parametrize(
    "table",
    [
        pd.Series(["x", None, "w"], index=[0, 1, None]),
        pd.Series([(0, "x"), (1, None), (None, "w")]),
        pd.DataFrame({"G1": [0, 1, np.nan, np.nan], "G2": ["x", pd.NA, "w", None]}),
    ],
)
def test_a_gap_in_seeds_says_nothing(table):
    found = align(G1, G2, seeds=table, seed=0)
    assert found == align(G1, G2, seeds={0: "x"}, seed=0)
    assert len(found) == len(G1)


def test_hits_keep_their_best_score_and_lose_their_strangers():
    rows = [
        (0, "x", 5),
        (1, "w", 2),
        (0, "x", 9),
        (7, "x", 1),
        (0, "x", 3),
        (1, "q", 4),
    ]
    hits = pd.DataFrame(rows, columns=["query", "hit", "bits"])
    for table in hits, hits.set_index(["query", "hit"]).bits:
        with pytest.warns(UserWarning, match="prior") as caught:
            scores = prior(table)
        assert scores.tolist() == [[0, 0, 0, 0], [0, 9, 0, 0], [2, 0, 0, 0]]
        outside, repeated = (str(warning.message) for warning in caught)
        assert "2 of its 6 rows" in outside
        assert "7 is not in G1" in outside
        assert "1 of its pairs more than once, such as (0, 'x')" in repeated
    with pytest.raises(nx.NodeNotFound, match="7 in prior is not in G1"):
        prior(hits.iloc[[3, 5]])


def test_a_table_keeps_the_labels_and_can_be_passed_back():
    first = nx.path_graph([1, 2.5, (0, 1)])
    found = align(first, G2, seeds={1: "z"}, seed=0)
    table = found.to_pandas()
    assert list(table.columns) == ["G1", "G2", "confidence"]
    assert list(map(type, table.G1)) == [int, float, tuple]
    assert table.confidence.tolist() == list(found.confidence.values())
    assert align(first, G2, seeds=table) == found
    assert Alignment({1: 2}).to_pandas().confidence.isna().all()


def test_pandas_is_not_imported_unless_used():
    code = (
        "import sys, networkx as nx, nx_align; G = nx.path_graph(3);"
        "nx_align.core.problem.Problem.build(G, G, seeds={0: 0}, prior={(0, 0): 1});"
        "assert 'pandas' not in sys.modules"
    )
    subprocess.run(
        [sys.executable, "-c", f"import nx_align.core.problem;{code}"], check=True
    )


def test_labels_that_count_from_zero():
    table = pd.DataFrame(SCORES[:, :3])

    def read(frame):
        return Problem.build(G1, nx.path_graph(3), prior=frame).prior.toarray()

    with pytest.warns(UserWarning, match=r"prior.to_numpy\(\).*prior.stack\(\)"):
        np.testing.assert_equal(read(table), table)
    for labelled in table.stack(), table.rename_axis(index="u", columns="v"):
        np.testing.assert_equal(read(labelled), table.loc[list(G1)])
    np.testing.assert_equal(read(table.iloc[:2, :2]), [[0, 0, 0], [1, 2, 0], [5, 6, 0]])


HITS = pd.DataFrame({"u": [0, 0, 1, 1], "v": [2, 3, 1, 2]})


@pytest.mark.parametrize(
    "lists",
    [
        *(HITS.groupby("u").v.agg(kind) for kind in (list, tuple, set, "unique")),
        HITS.groupby("u").v.agg(list).reset_index(),
        pd.Series([[2, 3], [1, 2]]),
        {0: range(2, 4), 1: (1, 2)},
    ],
)
def test_shortlists_in_every_form(lists):
    path = nx.path_graph(4)
    problem = Problem.build(path, path, allow=lists, forbid=lists)
    assert np.argwhere(problem.forbidden.toarray()).tolist() == HITS.values.tolist()
    assert align(path, path, allow=lists, seed=0) == {0: 2, 1: 1, 2: 0}


@pytest.mark.parametrize("form", [dict, pd.Series])
def test_an_empty_shortlist_allows_nothing(form):
    assert set(align(G1, G2, allow=form({0: []}), seed=0)) == {1, 2}
    with pytest.raises(ValueError, match="allow lists only other partners"):
        align(G1, G2, allow=form({0: []}), seeds={0: "x"})
