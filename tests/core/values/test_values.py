"""Values as users hold them are read for what they mean, or else reported."""

import datetime as dt
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import nx_align
from nx_align import align
from nx_align.core.attributes import as_members, encode, encode_types

from ...helpers import accuracy, clustered, disguised, faint_pair, made_up_names, some

DAY = 86_400.0


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (" 2.5 ", 2.5),
        ("-1e3", -1000),
        ("1,234.5", 1234.5),
        (Decimal("2.5"), 2.5),
        (Fraction(5, 2), 2.5),
        (np.longdouble(2.5), 2.5),
        (np.float16(2.5), 2.5),
        (np.uint8(3), 3),
        (dt.date(1970, 1, 3), 2 * DAY),
        ("1970-01-03", 2 * DAY),
        (
            dt.datetime(1970, 1, 3, 1, tzinfo=dt.timezone(dt.timedelta(hours=1))),
            2 * DAY,
        ),
        (pd.Timestamp("1970-01-03"), 2 * DAY),
        (np.datetime64("1970-01-03", "ns"), 2 * DAY),
        (np.datetime64("1970-02"), 31 * DAY),
        (dt.time(0, 1), 60),
        (dt.timedelta(days=2), 2 * DAY),
        (np.timedelta64(2, "D"), 2 * DAY),
        (pd.Timedelta(days=2), 2 * DAY),
    ],
)
def test_numbers_of_every_type(value, expected):
    assert encode("x", [value], [1.0])[0].values.tolist() == [[expected]]


@pytest.mark.parametrize("gap", ["", " ", "n/a", "NULL", pd.NA, pd.NaT, -9999, np.inf])
def test_a_gap_among_numbers_is_missing(gap):
    numbers = np.linspace(1, 2, 12).tolist()
    ours, _ = encode("x", [gap, *numbers], numbers)
    np.testing.assert_equal(ours.values[:, 0], [np.nan, *numbers])


@pytest.mark.parametrize(
    "form", [tuple, pd.Series, lambda v: np.array([v]), lambda v: sp.csr_array([v])]
)
def test_vectors_of_every_form(form):
    assert encode("x", [form([1.5, 2])], [[0, 1]])[0].values.tolist() == [[1.5, 2]]


def test_spellings_are_one_unless_the_graphs_tell_them_apart():
    def equal(ours, theirs):
        first, second = as_members(*encode("x", ours, theirs))
        return (first @ second.T).toarray().tolist()

    assert equal(["Zürich", "Bern"], ["bern ", "ZURICH"]) == [[0, 1], [1, 0]]
    assert equal(["Co", "CO"], ["CO", "Ni"]) == [[0, 0], [1, 0]]


@pytest.mark.parametrize("method", [nx_align.gsana, nx_align.final])
def test_the_papers_methods_get_the_same_cleaning(method):
    names = made_up_names()
    G, H, truth = faint_pair(names, names)
    options = {"seeds": some(truth, 10)} if method is nx_align.gsana else {}
    clean = method(G, H, node_attrs="x", **options)
    G, H, _ = faint_pair(names, [f"{name.upper()} " for name in names])
    assert method(G, H, node_attrs="x", **options) == clean != method(G, H, **options)


@pytest.mark.parametrize("method", [align, nx_align.gsana, nx_align.final])
def test_an_attribute_with_nothing_in_common(method):
    G, H, _ = faint_pair("ab" * 100, "cd" * 100)
    with pytest.warns(
        UserWarning, match="'x' in node_attrs has nothing in common"
    ) as w:
        found = method(G, H, node_attrs="x", seed=0)
    assert w[0].filename == __file__
    assert found.info["ignored"] == ["x"]
    assert found == method(G, H, seed=0)


def test_node_types_with_nothing_in_common():
    G, H, _ = faint_pair("a" * 200, "b" * 200)
    with pytest.warns(UserWarning, match=r"G1 has \['a'\], and G2 \['b'\]"):
        assert not align(G, H, node_type="x")


def test_text_against_measurements():
    with pytest.warns(UserWarning, match="'x' of G2 holds text that is no number"):
        encode("x", [1.5, 2.5], ["1.5", "2.5 kg"])


@pytest.mark.slow
def test_an_attribute_that_is_blank_everywhere():
    G, H, _ = faint_pair([""] * 200, [""] * 200)
    with pytest.warns(UserWarning, match="blank on every node"):
        assert len(align(G, H, node_type="x", seed=0)) == 200


def test_a_weight_that_no_edge_has():
    G = nx.path_graph(3)
    with pytest.warns(UserWarning, match="no edge of G1 or G2 has the attribute 'km'"):
        assert align(G, G, weight="km").info["ignored"] == ["weight"]


@pytest.mark.parametrize("option", [{"tolerance": 1}, {"token_weights": {"z": 2}}])
def test_idle_options_of_gsana(option):
    with pytest.warns(UserWarning, match=next(iter(option))):
        nx_align.gsana(
            *faint_pair("ab" * 100, "ab" * 100)[:2], node_attrs="x", **option
        )


@pytest.mark.parametrize("offset", [-1000, "top", "middle", 0, 1000])
def test_only_the_order_of_a_dense_prior_counts(offset):
    G, H, truth = faint_pair()
    scores = np.random.default_rng(0).integers(1000, size=(200, 200)) / 1024
    scores[list(truth), [list(H).index(v) for v in truth.values()]] += 0.875
    shift = {"top": -scores.max(), "middle": -scores[0, 0]}.get(offset, offset)
    found = align(G, H, prior=scores + shift, seed=0)
    assert accuracy(found, truth) > 0.95


@pytest.mark.parametrize("method", [nx_align.klau, nx_align.netalign_bp])
def test_a_dense_prior_that_is_all_negative(method):
    G = nx.cycle_graph(8)
    assert method(G, G, prior=np.eye(8) - 3) == {u: u for u in G}


def test_listed_scores_below_zero():
    G = clustered(30)
    H, truth = disguised(G)
    with pytest.warns(UserWarning, match="prior has no positive score"):
        assert align(G, H, prior={(0, truth[0]): -1}).info["ignored"] == ["prior"]
    with pytest.warns(UserWarning, match="1 pairs of G1 and G2 a negative score"):
        align(G, H, prior={(0, truth[0]): 1, (1, truth[0]): -1})


def equal_items(ours, theirs):
    first, second = as_members(*encode("x", ours, theirs))
    return np.argwhere((first @ second.T).toarray()).tolist()


@pytest.mark.parametrize("others", [0, 30])
def test_identifiers_with_other_hyphens_and_spaces(others):
    plain = [f"{7919 * k:08d}" for k in range(1, others + 1)]
    ours = ["001-234-56", "765 432 10", "AB-12", "1-2", "-5000", *plain]
    theirs = ["00123456", 76543210, "ab 12", "12", "5000", *plain]
    same = [0, 1, 2, *range(5, len(ours))]
    assert equal_items(ours, theirs) == [[i, i] for i in same]


def test_identifiers_that_one_graph_tells_apart_stay_apart():
    assert equal_items(["12-345", "123-45"], ["123-45", "x"]) == [[1, 0]]


def test_long_integers_in_a_list_keep_their_digits():
    assert equal_items([[2**60, 2**61]], [[2**60 + 1, 2**61 + 1]]) == []


@pytest.mark.parametrize("form", [lambda t: np.datetime64(t, "ns"), pd.Timestamp, str])
def test_nanoseconds_tell_times_apart(form):
    texts = [f"2020-01-01T00:00:00.00000000{k}" for k in range(4)]
    ours, theirs = list(map(form, texts)), list(np.array(texts, "M8[ns]")[::-1])
    assert equal_items(ours, theirs) == [[0, 3], [1, 2], [2, 1], [3, 0]]
    if form is not str:
        codes, _ = encode_types("x", ours, theirs)
        assert codes[0].tolist() == codes[1].tolist()[::-1]
        assert len(set(codes[0])) == 4


def test_equal_values_that_a_function_can_tell_apart():
    noon = dt.datetime(2020, 1, 1, 12, tzinfo=dt.UTC)
    later = noon.astimezone(dt.timezone(dt.timedelta(hours=1)))
    for a, b in [
        ((1,), (1.0,)),
        ([{"k": (True,)}], [{"k": (1,)}]),
        (frozenset([1]), frozenset([1.0])),
        (0.0, -0.0),
        (Decimal("1.0"), Decimal("1.00")),
        (noon, later),
    ]:
        G, H = nx.Graph([(0, 1, {"x": a})]), nx.Graph([(0, 1, {"x": b})])
        match = {"edge_match": lambda p, q: str(p) == str(q), "backend": "align"}
        assert not nx.is_isomorphic(G, H, **match)
        assert nx.is_isomorphic(G, G.copy(), **match)
        assert nx.graph_edit_distance(G, H, **match) == 1
