"""Nodes without a counterpart, and evidence that repeats itself."""

import pickle

import networkx as nx
import numpy as np
import pytest

from nx_align import align
from nx_align.generators import noisy_copy

from ....helpers import (
    accuracy,
    clustered,
    disguised,
    made_up_names,
    some,
    sure_and_wrong,
    triangulated,
)


def address_books(shared, n=300):
    """Return two tables of people of whom many are related, and the true pairs."""
    rng, words = np.random.default_rng(shared), " ".join(made_up_names(250)).split()
    names = sorted({(a, b) for a in words[:60:2] for b in words[1::2]})
    G, H, size = nx.Graph(), nx.Graph(), 2 * n - shared
    for u, (given, family) in enumerate(rng.permutation(names)[:size].tolist()):
        row = {"name": f"{given} {family}", "email": f"{given}.{family}@example.org"}
        row["age"] = rng.uniform(20, 80)
        for table in [G] * (u < n) + [H] * (u >= size - n):
            table.add_node(u, **row, team=u % 40)
    H, labels = disguised(H)
    return G, H, {u: labels[u] for u in G if u in labels}


@pytest.mark.parametrize("fields", [["name"], ["name", "email"]], ids=str)
@pytest.mark.parametrize("shared", [0, 40, 280])
def test_the_people_in_both_tables_are_sure_and_no_others(shared, fields):
    G, H, truth = address_books(shared)
    found = align(G, H, node_attrs=fields, seed=0)
    assert len(sure_and_wrong(found, truth)) <= 2
    assert len(found.confident(0.9)) >= 0.9 * shared
    assert found.info["overlap"] == pytest.approx(shared, abs=15)
    assert (found.info["log_odds"] > 20) == (shared > 0)
    for side, present in (found, truth), (found.inverse(), {*truth.values()}):
        verdicts = [(p < 0.5) == (u in present) for u, p in side.no_partner.items()]
        assert len(verdicts) == 300
        assert np.mean(verdicts) > 0.96


def test_a_field_that_is_passed_twice_adds_no_confidence():
    G, H, _ = address_books(40)
    for table in G, H:
        nx.set_node_attributes(table, dict(table.nodes(data="name")), "again")
    once, twice = (
        align(G, H, node_attrs=f, seed=0) for f in ("name", ["name", "again"])
    )
    assert twice.info["overlap"] == pytest.approx(once.info["overlap"], abs=3)
    assert twice.confident(0.9) == once.confident(0.9)


def test_numbers_in_another_unit_tell_namesakes_apart():
    G, H, truth = address_books(280)
    for table, unit in (G, 1), (H, 12):
        for data in table.nodes.values():
            data["age"] *= unit
    for u, v in some(truth, 20).items():
        G.nodes[u]["name"] = H.nodes[v]["name"] = "John Smith"
    found = align(G, H, node_attrs=["name", "age"], seed=0)
    assert accuracy(found, some(truth, 20)) >= 0.8


def test_seeds_small_types_and_forbidden_pairs_are_kept():
    G, H, truth = address_books(200)
    (u, v), (x, y) = some(truth, 2).items()
    given = {"node_type": "team", "seeds": {u: v}, "forbid": [(x, y)]}
    found = align(G, H, node_attrs="name", **given, seed=0)
    assert all(G.nodes[a]["team"] == H.nodes[b]["team"] for a, b in found.items())
    assert (found[u], found.confidence[u], found.no_partner[u]) == (v, 1, 0)
    assert y not in dict(found.candidates(x, 100))
    assert accuracy(found.confident(0.9), truth) > 0.95


def test_a_useless_column_is_reported():
    G, H, truth = address_books(200)
    for seed, table in enumerate((G, H), 1):
        values = dict(zip(table, made_up_names(300, seed), strict=True))
        nx.set_node_attributes(table, values, "pet")
    with pytest.warns(UserWarning, match="'pet' in node_attrs"):
        found = align(G, H, node_attrs=["name", "pet"], seed=0)
    assert found == align(G, H, node_attrs="name", seed=0)
    assert accuracy(found, truth) == 1


@pytest.mark.parametrize("n", [40, 150])
def test_the_best_of_some_synonyms_counts(n):
    names, G, H = made_up_names(4 * n), nx.empty_graph(n), nx.empty_graph(n)
    for u in G:
        G.nodes[u]["x"] = [names[n + u], names[u], names[2 * n + u]][: 2 + u % 2]
        H.nodes[u]["x"] = [names[u][1:], names[3 * n + u]]
    H, truth = disguised(H)
    assert align(G, H, node_attrs="x", seed=0) == truth


def test_edges_that_were_made_from_unrelated_points_make_nothing_sure():
    G, H = map(triangulated, np.random.default_rng(0).random((2, 400, 2)))
    found = align(G, H, node_attrs="x", seed=0)
    assert not found.confident(0.9)
    assert found.info["overlap"] < 80


def test_a_new_node_differs_from_a_twin():
    G = clustered(400)
    G.add_edges_from((twin, hub) for twin in "ab" for hub in range(4))
    H, truth = noisy_copy(G.subgraph([*range(390), "a", "b"]), add_edges=0.02, seed=0)
    H.add_edges_from(("new", truth[u]) for u in range(50, 55))
    found = align(G, H, seed=0)
    assert {u for u, p in found.no_partner.items() if p > 0.5} == {*range(390, 400)}
    assert {v for v, p in found.inverse().no_partner.items() if p > 0.5} == {"new"}
    assert found.confidence["a"] <= 0.5 < 1 - 4 * found.no_partner["a"]
    assert found.info["overlap"] == pytest.approx(392, abs=4)
    for u in G:
        listed = sum(p for _, p in found.candidates(u, 1000))
        assert listed + found.no_partner[u] <= 1 + 1e-5
    stored = pickle.loads(pickle.dumps(found))
    assert stored.inverse().no_partner == found.inverse().no_partner
    assert stored.confident().no_partner == found.no_partner


def test_the_log_odds_of_a_copy_are_about_those_of_a_near_copy():
    G = clustered(300)
    H, _ = disguised(G)
    exact = align(G, H, seed=0).info
    H.remove_edge(*next(iter(H.edges)))
    assert exact["overlap"] == 300
    near = align(G, H, seed=0).info["log_odds"]
    assert exact["log_odds"] == pytest.approx(near, rel=0.05)


def people(rows, **more):
    """Return rows of one table, whose names repeat in part and recur in the mail."""
    names = [name.split() for name in made_up_names(700, seed=3)]
    G = nx.Graph()
    for k, row in enumerate(rows):
        first, last, town = np.random.default_rng(row).integers([60, 700, 30])
        name = f"{names[first][0]} {names[last][1]}"
        data = {
            "name": name,
            "mail": f"{name}@x.org".lower(),
            "town": f"t{town}",
        }
        G.add_node(row, **data, **dict.fromkeys(more, k))
    return G


@pytest.mark.parametrize(
    ("ours", "theirs", "said"),
    [
        (range(60), range(30, 90), {}),
        (range(12), range(6, 600), {}),
        (range(100), range(51, 151), {"seeds": {0: None}}),
        (range(300), range(201, 501), {"prior": {(250, 250): 1}}),
    ],
)
def test_short_lists_and_single_hints_are_measured_too(ours, theirs, said):
    G1, G2, shared = people(ours), people(theirs), set(ours) & set(theirs)
    sure = align(
        G1, G2, node_attrs=["name", "mail", "town"], **said, seed=0
    ).confident()
    assert sum(u == v for u, v in sure.items()) >= 0.9 * len(shared)
    assert sum(u != v for u, v in sure.items()) <= 2


def test_a_prior_on_a_few_rows_decides_between_namesakes():
    G1, G2 = people(range(120)), people(range(120))
    G2.add_node("namesake", **G2.nodes[7])
    G2.nodes[0]["name"] += "x"
    for partner in 7, "namesake":
        found = align(
            G1, G2, node_attrs=["name", "town"], prior={(7, partner): 1}, seed=0
        )
        assert (found[7], found.confidence[7] > 0.9) == (partner, True)


def test_row_numbers_do_not_overrule_names_that_few_rows_share():
    G1, G2 = people(range(300), row=True), people(range(294, 594), row=True)
    with pytest.warns(UserWarning, match="'row' in node_attrs"):
        found = align(G1, G2, node_attrs=["name", "town", "row"], seed=0)
    assert found.info["ignored"] == ["row"]
    assert all(found[u] == u for u in range(294, 300))
    assert len(found.confident()) <= 8


@pytest.mark.parametrize("seed", range(8))
def test_new_nodes_have_no_partner_whichever_stand_ins_are_sampled(seed):
    old = nx.gnm_random_graph(300, 1500, seed=0)
    new = old.subgraph(range(290)).copy()
    new.add_edges_from((300 + k, 20 * k + i) for k in range(3) for i in range(5))
    new, label = noisy_copy(new, seed=seed)
    found = align(old, new, seed=seed).inverse()
    assert min(found.no_partner[label[u]] for u in (300, 301, 302)) > 0.9
