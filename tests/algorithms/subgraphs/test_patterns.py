import functools
import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_align import adapters, embeddings
from nx_align.exact import embedding

from ...exact.cases import KINDS, all_embeddings, as_set, typed
from ...helpers import conserved, disguised

TYPES = {"node_type": "t", "edge_type": "t"}


@pytest.fixture(
    params=["backtracking", "domains", "both, with restarts"], scope="module"
)
def search(request):
    settings = {
        "backtracking": {"STALL": math.inf},
        "domains": {"STALL": -1, "STALL_PER_PAIR": 0},
        "both, with restarts": {
            "STALL": -1,
            "STALL_PER_PAIR": 1,
            "BATCH": 1,
            "FIRST_RUN": 1,
        },
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in settings[request.param].items():
            patch.setattr(embedding, name, value)
        if request.param.startswith("both"):
            patch.setattr("nx_align.exact.effort.LONGEST_SLICE", 5)
        yield


@pytest.mark.usefixtures("search")
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data(), induced=st.booleans())
def test_all_embeddings_and_one_of_each_class(kind, data, induced):
    G = data.draw(typed(kind, 6, least=4))
    P = kind(G.subgraph(list(G)[: data.draw(st.integers(2, 4))]))
    P.remove_edges_from(list(P.edges)[: data.draw(st.integers(0, 2))])
    P = disguised(data.draw(st.sampled_from([P, P, data.draw(typed(kind, 4))])))[0]
    expected = as_set(all_embeddings(P, G, induced))
    assert as_set(embeddings(P, G, induced=induced, **TYPES)) == expected
    symmetries = list(all_embeddings(P, P, True))
    unique = embeddings(P, G, induced=induced, unique=True, **TYPES)
    assert (
        as_set({u: m[s[u]] for u in P} for m in unique for s in symmetries) == expected
    )


@functools.cache
def motifs_by_networkx(P, induced):
    G = nx.gnm_random_graph(70, 60 + 15 * len(P) * nx.is_connected(P), seed=0)
    matcher = nx.isomorphism.GraphMatcher(G, P)
    theirs = (
        matcher.subgraph_isomorphisms_iter()
        if induced
        else matcher.subgraph_monomorphisms_iter()
    )
    return G, as_set({u: v for v, u in each.items()} for each in theirs)


@pytest.mark.usefixtures("search")
@pytest.mark.parametrize(
    "P",
    [nx.house_graph(), nx.cycle_graph(6), nx.star_graph(3), nx.Graph([(0, 1), (2, 3)])],
)
@pytest.mark.parametrize("induced", [False, True])
def test_motifs_beyond_one_word_are_those_of_networkx(P, induced):
    G, expected = motifs_by_networkx(P, induced)
    assert as_set(embeddings(P, G, induced=induced)) == expected
    count = len(list(embeddings(P, G, induced=induced, unique=True)))
    assert count * len(list(nx.vf2pp_all_isomorphisms(P, P))) == len(expected)


def test_a_pigeonhole_is_refuted_by_counting():
    P, G = nx.complete_bipartite_graph(2, 30), nx.complete_bipartite_graph(3, 29)
    G.add_edges_from((hub, (hub, k)) for hub in range(3) for k in range(5))
    assert list(embeddings(P, G, timeout=60)) == []


@pytest.mark.usefixtures("search")
@pytest.mark.parametrize(
    ("P", "G", "count"),
    [
        (nx.star_graph(40), nx.star_graph(41), 41),
        (nx.complete_graph(7), nx.complete_graph(9), math.comb(9, 7)),
        (nx.turan_graph(6, 2), nx.turan_graph(9, 2), math.comb(4, 3) * math.comb(5, 3)),
        (nx.balanced_tree(2, 2), nx.balanced_tree(3, 2), 3**3),
    ],
)
def test_a_pattern_of_twins_is_listed_once_for_each_choice_of_edges(P, G, count):
    found = list(embeddings(disguised(P)[0], disguised(G)[0], unique=True, timeout=60))
    assert len(found) == count


def test_a_large_part_of_a_random_graph_is_found():
    G = nx.gnm_random_graph(200, 1500, seed=0)
    P = disguised(nx.Graph(list(G.subgraph(range(120)).edges)[20:]))[0]
    assert conserved(P, G, next(embeddings(P, G, timeout=60))) == P.size()


@pytest.mark.slow
def test_deep_and_wide_patterns_need_neither_stack_nor_squares():
    n = 100_000
    for P, G in (
        (nx.path_graph(n), nx.cycle_graph(n)),
        (nx.star_graph(n // 2), nx.star_graph(n)),
    ):
        assert conserved(P, G, next(embeddings(P, G))) == P.size()


def test_it_is_lazy_and_running_out_of_time_is_no_answer():
    found = embeddings(nx.path_graph(12), nx.complete_graph(40))
    assert len(list(itertools.islice(found, 1000))) == 1000
    with pytest.raises(TimeoutError, match=r"unfinished after 0\.05 s"):
        list(embeddings(nx.complete_graph(14), nx.turan_graph(130, 13), timeout=0.05))


def test_nothing_lies_in_anything_once():
    assert list(embeddings(nx.Graph(), nx.path_graph(2))) == [{}]
    assert list(embeddings(nx.path_graph(2), nx.Graph())) == []


def test_other_libraries_and_lists_of_types():
    G = nx.DiGraph([("a", "b"), ("b", "a"), ("b", "c")])
    assert as_set(embeddings(np.array([[0, 1], [1, 0]]), G)) == as_set(
        [{0: "a", 1: "b"}, {0: "b", 1: "a"}]
    )
    for (_, data), x, y in zip(G.nodes.items(), (1, 1, 2), (1, 2, 2), strict=True):
        data.update(x=x, y=y)
    P = adapters.to_rustworkx(nx.relabel_nodes(G.subgraph("b"), {"b": 0}))
    assert list(embeddings(P, G, node_type=["x", "y"])) == [{0: "b"}]


def test_bad_input_is_refused_at_the_call():
    G = nx.path_graph(3)
    with pytest.raises(
        ValueError, match="no node of pattern or G has the attribute 'atom'"
    ):
        embeddings(G, G, node_type="atom")
    with pytest.raises(nx.NetworkXError, match="G is directed but pattern is not"):
        embeddings(G, G.to_directed())
    with pytest.raises(ValueError, match="timeout"):
        embeddings(G, G, timeout=-1)


def test_one_graph_without_types_is_warned_of():
    G = nx.Graph([(0, 1, {"order": 2})])
    with pytest.warns(UserWarning, match="no edge of G has the attribute 'order'"):
        assert not list(embeddings(G, nx.path_graph(3), edge_type="order"))
