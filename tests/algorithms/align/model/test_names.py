"""Names are evidence by similarity; codes and categories only if they are equal."""

import unicodedata
from urllib.parse import quote

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_align import align
from nx_align.algorithms.align.model.nodes import text
from nx_align.core.numerics import ngrams
from nx_align.core.problem import Problem
from nx_align.core.runtime.run import Run
from nx_align.core.runtime.threads import Threads

from ....helpers import accuracy, faint_pair, made_up_names

NAMES = made_up_names()
RESPELT = {
    "case": str.swapcase,
    "accent form": lambda name: f" {unicodedata.normalize('NFD', name)} ",
    "no accents": lambda name: name.replace("á", "a").replace("ü", "ue"),
    "word order": lambda name: ", ".join(name.split()[::-1]),
    "no spaces": lambda name: name.replace(" ", "").lower(),
    "initial": lambda name: f"{name[0]}. {name.split()[1]}",
    "shortened": lambda name: f"{name[:10]}.",
    "misspelt": lambda name: f"{name[:2]}x{name[3:9]}{name[10:]}",
    "in a URL": lambda name: f"https://example.org/{quote(name)}/about?lang=en",
}


def solved(ours, theirs):
    G, H, truth = faint_pair(ours, theirs)
    found = align(G, H, node_attrs="x", seed=0)
    return accuracy(found, truth), found


def are_names(ours, theirs):
    problem = Problem.build(*faint_pair(ours, theirs)[:2], node_attrs="x")
    run = Run(Threads(1), np.random.default_rng(0))
    return isinstance(text.compared(problem, run).g1.node_attrs[0], text.Names)


@pytest.mark.parametrize("kind", RESPELT)
def test_names_in_other_spellings(kind):
    share, found = solved(NAMES, map(RESPELT[kind], NAMES))
    assert share > 0.97
    assert len(found.confident(0.9)) > 100


@pytest.mark.parametrize(
    "letters", [("бвгджзклмнпрст", "аеиоуя"), ("بتجحدرسشصطعفقكلمن", "اوي")]
)
def test_other_alphabets(letters):
    names = made_up_names(letters=letters)
    assert solved(names, [name[:4] + name[5:] for name in names])[0] > 0.95


def test_chinese_names_of_three_characters():
    codes = 0x4E00 + np.random.default_rng(0).integers(300, size=(200, 3))
    names = ["".join(map(chr, row)) for row in codes]
    assert solved(names, [f"{name[1:]}{name[0]}氏" for name in names])[0] > 0.95


def test_initials():
    names = [f"{a} of {b}" for a, b in zip(NAMES, NAMES[::-1], strict=True)]
    short = ["".join(w[0] for w in name.split() if w != "of") for name in names]
    assert solved(names, short)[0] > 0.9


def test_a_missing_name_is_no_evidence_against_a_pair():
    theirs = [None if i % 4 == 0 else name[1:] for i, name in enumerate(NAMES)]
    assert solved(NAMES, theirs)[0] > 0.9


def test_a_name_that_many_share_counts_for_less():
    G = nx.empty_graph(40)
    H = nx.empty_graph(41)
    nx.set_node_attributes(G, dict(enumerate(NAMES[:30] + ["John Smith"] * 10)), "x")
    theirs = [name[:-1] for name in NAMES[:30]] + ["Jon Smith"] * 11
    nx.set_node_attributes(H, dict(enumerate(theirs)), "x")
    found = align(G, H, node_attrs="x", seed=0)
    assert all(found[u] == u for u in range(30))
    assert max(found.confidence[u] for u in range(30, 40)) <= 0.1


@pytest.mark.parametrize("form", ["YAL{:03}C", "Q{}", "{:x}-3fa85f64-5717"])
def test_codes_stay_exact(form):
    codes = [form.format(i) for i in range(300)]
    assert not are_names(codes[:200], codes[100:])


def test_categories_stay_exact():
    assert not are_names(["active", "inactive"] * 100, ["active", "reactive"] * 100)
    assert are_names(NAMES, [name[1:] for name in NAMES])


@pytest.mark.slow
def test_unrelated_names_are_reported_and_leave_nothing_sure():
    with pytest.warns(UserWarning, match="'x' in node_attrs has nothing in common"):
        _, found = solved(NAMES, made_up_names(seed=1))
    assert found.info["ignored"] == ["x"]
    assert not found.confident(0.9)


@pytest.mark.slow
def test_labels_as_names():
    G, H, truth = faint_pair()
    respelt = [RESPELT["misspelt"](name) for name in NAMES]
    G = nx.relabel_nodes(G, dict(enumerate(NAMES)))
    H = nx.relabel_nodes(H, {v: respelt[u] for u, v in truth.items()})
    truth = dict(zip(NAMES, respelt, strict=True))
    assert accuracy(align(G, H, compare_labels=True, seed=0), truth) > 0.97
    assert accuracy(align(G, H, seed=0), truth) < 0.2


def test_a_huge_name_is_read_by_its_beginning():
    ours = [NAMES[0] + " filler" * 150_000, *NAMES[1:]]
    assert solved(ours, [name[1:] for name in NAMES])[0] > 0.97


@given(*[st.lists(st.text("abcé 1-東", max_size=12), min_size=1, max_size=12)] * 2)
def test_the_index_finds_what_a_dense_product_does(ours, theirs):
    A, B = ngrams.vectorised(ours, theirs)
    expected = np.sort((A @ B.T).toarray(), axis=1)[:, -3:]
    found = ngrams.most_similar(A, B, 3, Threads(1)).toarray()
    np.testing.assert_allclose(np.sort(found, axis=1)[:, -3:], expected, atol=1e-5)
    assert found.max() < 1 + 1e-5


def test_names_from_few_parts_are_still_told_apart_by_initials():
    first = ["Anna", "Boris", "Chen", "Dara", "Emil"]
    names = [f"{a} {name.split()[1]}" for a in first for name in NAMES[:8]]
    G, H = nx.empty_graph(names), nx.empty_graph(map(RESPELT["initial"], names[::-1]))
    found = align(G, H, compare_labels=True, seed=0)
    assert found == {name: RESPELT["initial"](name) for name in names}
