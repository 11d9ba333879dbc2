"""The terms of a pair are those of the model, fitted to the answer."""

import pickle

import networkx as nx
import numpy as np
import pytest

from nx_align import Alignment, adapters, align, explain, seeded_faq
from nx_align.algorithms.align import refitting
from nx_align.algorithms.align.model.likelihood import ONE_TO_ONE
from nx_align.algorithms.align.routes.exact_copy import exact_copy
from nx_align.algorithms.align.routes.full_search import full_search
from nx_align.algorithms.align.routes.small_and_dense import small_and_dense
from nx_align.algorithms.align.search.schedule import STRATEGIES

from ..helpers import (
    always_fixing,
    by_route,
    clustered,
    disguised,
    made_up_names,
    one_way,
    stored,
    two_views,
    weighted,
)

FIELDS = ["name", "tags", "size"]


def described(G):
    rng = np.random.default_rng(0)
    for data, name in zip(G.nodes.values(), made_up_names(len(G)), strict=True):
        tags = {f"t{k}" for k in rng.integers(12, size=2)}
        data.update(name=name, tags=tags, size=rng.normal())
    return G


def blurred(H):
    rng = np.random.default_rng(1)
    for k, data in enumerate(H.nodes.values()):
        data["name"] = data["name"][k % 3 :]
        data["size"] += rng.normal(0, 0.05)
        if k % 7 == 0:
            del data[FIELDS[k % 3]]
    return H


@pytest.fixture(scope="module")
def pair():
    G1, G2, truth = two_views(described(clustered(80)), 0.1)
    return G1, blurred(G2), align(G1, G2, node_attrs=FIELDS, seed=0), truth


@pytest.mark.parametrize("kind", [nx.Graph, weighted, one_way])
def test_the_terms_add_up_to_the_score_of_the_kernels(kind, monkeypatch):
    G1, G2, truth = two_views(described(kind(clustered(80))), 0.15)
    G2.add_node("spare", name="Nobody", tags={"t0"}, size=0.0)  # so G1 has the rows
    prior = {(u, v): 1 + k % 3 for k, (u, v) in enumerate(truth.items()) if k % 2}
    pools = []
    with STRATEGIES.using(*STRATEGIES, pools.append):
        found = by_route(full_search, G1, blurred(G2), node_attrs=FIELDS, prior=prior)
    pool, nodes1, nodes2 = pools[-1], list(G1), list(G2)
    learned = {
        f: s for f, s in pool.model.nodes.sources.items() if f.keyword != "prior"
    }
    monkeypatch.setattr(refitting, "fitted_sources", lambda *_: learned)
    monkeypatch.setattr(refitting, "EdgeModel", lambda _: pool.model.copy().edges)
    us, vs = (
        [nodes1[i] for i in pool.problem.order1],
        [nodes2[j] for j in pool.problem.order2],
    )
    matching = np.array([vs.index(found[u]) for u in us], np.int32)
    fit = pool.fit(matching)
    reasons = [explain(G1, G2, found, u) for u in us]
    assert set(reasons[0].terms) == {"edges", "prior", *FIELDS}
    assert [why.log_odds for why in reasons] == pytest.approx(
        fit.log_odds.tolist(), abs=0.02
    )

    edges = pool.model.copy().edges
    edges.learn(matching, fit.inlier)
    for i, j in np.random.default_rng(0).integers(80, size=(30, 2)).astype(np.int32):
        moved = np.where(matching == j, np.int32(-1), matching)
        moved[i], row = j, np.array([i])
        weights = fit.inlier * (moved >= 0) * (np.arange(80) != i)
        of_nodes = pool.model.nodes.score(row, moved[row], 0.0) + ONE_TO_ONE
        expected = edges.evidence(row, moved, weights) / 2 + of_nodes
        why = explain(G1, G2, found, us[i], vs[j])
        assert why.log_odds == pytest.approx(expected[0], abs=0.02)


@pytest.mark.parametrize(
    ("route", "drop"),
    [
        (exact_copy, 0),
        (small_and_dense, 0.03),
        (always_fixing, 0.03),
        (full_search, 0.03),
    ],
)
def test_all_pairs_add_up_to_the_log_odds_of_the_answer(route, drop):
    G = nx.powerlaw_cluster_graph(150 if route is not always_fixing else 700, 6, 0.1, 0)
    G1, G2, _ = two_views(G, drop)
    found = by_route(route, G1, G2)
    total = sum(explain(G1, G2, found, u).log_odds for u in G1)
    assert total == pytest.approx(found.info["log_odds"], rel=0.01)


@pytest.mark.parametrize("route", [exact_copy, always_fixing])
def test_attributes_are_weighed_where_the_edges_were_enough(route):
    G = described(nx.powerlaw_cluster_graph(700, 6, 0.1, 0))
    H, truth = disguised(G)
    found = by_route(route, G, H, node_attrs=FIELDS)
    assert min(explain(G, H, found, 5).terms.values()) > 0
    assert max(explain(G, H, found, 5, truth[600]).terms.values()) < 0


def test_two_tables_are_explained_field_by_field():
    G = described(nx.empty_graph(200))
    H, truth = disguised(G)
    G.remove_nodes_from(range(20))
    found = align(G, blurred(H), node_attrs=FIELDS, seed=0)
    for u in range(20, 200, 9):
        if len(H.nodes[truth[u]]) == len(FIELDS):
            why, why_not = (explain(G, H, found, u, truth[x]) for x in (u, u - 1))
            assert min(why.log_odds, *map(why.terms.get, FIELDS)) > 0 > why_not.log_odds


def test_points_in_another_frame_speak_for_their_pairs():
    points = np.random.default_rng(0).random((9, 3))
    G, H = nx.empty_graph(9), nx.empty_graph(9)
    nx.set_node_attributes(G, dict(enumerate(points)), "x")
    nx.set_node_attributes(H, dict(enumerate(50 - 9 * points[:, ::-1])), "x")
    found = align(G, H, node_attrs="x", seed=0)
    assert (
        explain(G, H, found, 0).terms["x"]
        > 1
        > 0
        > explain(G, H, found, 0, 1).terms["x"]
    )


def arrays_in(value):
    if isinstance(value, dict | list | tuple):
        parts = value.values() if isinstance(value, dict) else value
        return [array for part in parts for array in arrays_in(part)]
    return [value] if isinstance(value, np.ndarray) else []


def test_a_pickle_holds_no_edges_and_no_values():
    G = described(weighted(nx.gnm_random_graph(100, 2000, seed=0)))
    nx.set_node_attributes(G, {u: f"secret {u % 2}" for u in G}, "kind")
    G1, G2, _ = two_views(G, 0.02)
    found = align(G1, blurred(G2), node_attrs=FIELDS, node_type="kind", seed=0)
    before = pickle.dumps(found)
    why = explain(G1, G2, found, u := next(iter(G1)))
    assert pickle.dumps(found) == before
    assert explain(G1, G2, pickle.loads(before), u).terms == why.terms
    assert not any(text.encode() in before for text in ("secret", G1.nodes[u]["name"]))
    # What is left has a number for each node: its place, partner, degree or weight.
    model = arrays_in(found.__getstate__()["model"])
    assert {array.shape for array in model} == {(0,), (100,)}
    assert all(len(np.unique(a)) < 50 or a.dtype.kind == "i" for a in model)


def test_an_attribute_that_is_gone_is_named(pair):
    G1, G2, found, _ = pair
    with pytest.raises(ValueError, match="'name'"):
        explain(
            nx.Graph(G1.edges), G2, pickle.loads(pickle.dumps(found)), next(iter(G1))
        )


def test_neighbours_are_sorted_by_the_fate_of_their_edges():
    G1 = nx.DiGraph(
        [("u", "a"), ("b", "u"), ("u", "c"), ("u", "u"), ("a", "u"), ("d", "a")]
    )
    G2 = nx.DiGraph([(0, 1), (0, 2), (4, 0), (4, 1)])
    G2.add_node(3)
    found = align(G1, G2, seeds=dict(zip("uabcd", range(5), strict=True)))
    why = explain(G1, G2, found, "u")
    assert (why.kept, set(why.lost), set(why.gained)) == (
        ["a"],
        {"a", "b", "c", "u"},
        {2, 4},
    )
    assert "seed" in why.note


@pytest.mark.parametrize("library", ["networkx", "igraph", "graph_tool"])
def test_any_library_any_order_and_a_pickle_give_the_same(library):
    pytest.importorskip(library, reason=f"{library} is not installed")
    G1, G2, _ = two_views(weighted(clustered(60)), 0.1)
    G2.remove_nodes_from(list(G2)[:3])
    found, convert = align(G1, G2, seed=0), getattr(adapters, f"to_{library}")
    again = pickle.loads(pickle.dumps(found))
    for u, v in list(found.items())[:8]:
        why, same = (
            explain(G1, G2, found, u),
            explain(convert(G1), convert(G2), again, u),
        )
        back = explain(G2, G1, again.inverse(), v)
        assert why.terms == same.terms == back.terms
        assert (
            set(why.kept) == set(same.kept) == {found.inverse()[y] for y in back.kept}
        )
        assert why.confidence == back.confidence == found.confidence[u]


def test_a_stored_model_still_explains():
    found = stored("alignment-format-3")  # of the paths abcd and 012, with d absent
    G1, G2 = nx.path_graph("abcd"), nx.path_graph(3)
    why, why_not = explain(G1, G2, found, "b"), explain(G1, G2, found, "b", 0)
    assert set(why.terms) == {"edges", "name", "size", "prior"}
    assert all(why.terms[key] > why_not.terms[key] for key in why.terms)
    assert explain(G1, G2, found, "d").pair == ("d", None)


def test_a_rival_is_explained_among_its_own_pairs():
    G, H = nx.path_graph(9), nx.path_graph("abcdefghi")
    found = align(G, H, seed=0)
    assert explain(G, H, found.rivals[0], 1).terms == pytest.approx(
        explain(G, H, found, 1).terms
    )
    assert explain(G, H, found, 1, found.rivals[0][1]).terms["edges"] < 0


def test_a_cut_leaves_the_terms_as_they_were(pair):
    G1, G2, found, _ = pair
    cut = found.confident(np.median(list(found.confidence.values())))
    u = next(iter(cut))
    assert explain(G1, G2, cut, u).terms == explain(G1, G2, found, u).terms


@pytest.mark.parametrize(
    "said",
    [
        {"forbid": [(0, 1)]},
        {"allow": [(0, 0)]},
        {"seeds": {2: 1}},
        {"node_type": "end"},
    ],
)
def test_a_pair_that_was_ruled_out_says_by_what(said):
    G = nx.path_graph(4)
    nx.set_node_attributes(G, {0: True, 3: True}, "end")
    why = explain(G, G, align(G, G, **said, seed=0), 0, 1)
    assert (why.confidence, why.log_odds) == (0, -np.inf)
    assert next(iter(said)) in why.note


def test_values_are_shown_under_both_names_and_escaped():
    G, H = nx.path_graph(["<b>", "x", "y"]), nx.path_graph(3)
    nx.set_node_attributes(
        G, dict(zip(G, ["<script>a&b", "Lima", "Oslo"], strict=True)), "edges"
    )
    nx.set_node_attributes(H, dict(enumerate(["<script>a&b", "Lima", "Oslo"])), "<i>")
    found = align(G, H, node_attrs={"edges": "<i>"}, seed=0)
    why = explain(G, H, found, "<b>")
    assert why.terms["edges in node_attrs"] > 0
    assert (
        explain(H, G, found.inverse(), 0).terms["<i>"]
        == why.terms["edges in node_attrs"]
    )
    assert (
        str(why).count("<script>a&b")
        == why._repr_html_().count("&lt;script&gt;a&amp;b")
        == 2
    )
    assert "<script>" not in why._repr_html_()
    assert "'<b>'" not in why._repr_html_()


def test_another_result_or_other_graphs_are_refused(pair):
    G1, G2, found, truth = pair
    hub = max(G1, key=G1.degree)
    for other in (
        truth,
        Alignment(truth),
        seeded_faq(G1, G2),
        stored("alignment-format-2"),
    ):
        with pytest.raises(ValueError, match="has none"):
            explain(G1, G2, other, hub)
    with pytest.raises(ValueError, match="G2 has 5 nodes"):
        explain(G1, nx.path_graph(5), found, hub)
    with pytest.raises(ValueError, match="G1 is not the graph"):
        explain(G2, G1, found, hub)
    with pytest.raises(nx.NodeNotFound, match="'nobody' in the call is not in G2"):
        explain(G1, G2, found, hub, "nobody")
