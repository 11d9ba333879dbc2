"""The search for isomorphisms, and the symmetries that prune it."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_align import adapters
from nx_align.exact.automorphisms import Symmetries
from nx_align.exact.checking import are_embeddings
from nx_align.exact.effort import Effort, OutOfWorkError
from nx_align.exact.isomorphism import Isomorphisms
from nx_align.exact.labelled import Bundles, Rules

from ..helpers import disguised
from .cases import ROOK, SHRIKHANDE, parity_graph


def labelled(G):
    table = adapters.convert(G)
    return Bundles(1).labelled(table, np.zeros(len(G), int), 0 * table.sources)


def are_isomorphic(G, H, seed=0, work=math.inf):
    first, second = labelled(disguised(G, seed)[0]), labelled(disguised(H, seed + 1)[0])
    return Isomorphisms(first, second, Effort(work)).find() is not None


@st.composite
def symmetric(draw):
    """Draw regular pieces that repeat, side by side or on a hub, or the complement."""
    sizes = st.sampled_from(
        [(2, 3), (2, 4), (2, 6), (3, 4), (3, 6), (3, 8), (1, 2), (4, 7)]
    )
    pieces = [
        nx.random_regular_graph(*draw(sizes), draw(st.integers(0, 3))) for _ in "ab"
    ]
    G = nx.disjoint_union_all(
        draw(st.lists(st.sampled_from(pieces), min_size=1, max_size=3))
    )
    if draw(st.booleans()):
        G.add_edges_from([("hub", u) for u in G])
    return disguised(
        nx.complement(G) if draw(st.booleans()) else G, draw(st.integers(0, 9))
    )[0]


@given(symmetric())
def test_orbits_and_the_number_of_symmetries_are_those_of_bliss(G):
    pytest.importorskip("igraph", reason="igraph is not installed")
    graph, symmetries = adapters.to_igraph(G), Symmetries(labelled(G), Effort())
    moves = nx.empty_graph(len(G))
    moves.add_edges_from(
        pair for each in graph.automorphism_group() for pair in enumerate(each)
    )
    assert sorted(
        map(sorted, nx.utils.groups(dict(enumerate(symmetries.orbits()))).values())
    ) == sorted(map(sorted, nx.connected_components(moves)))
    assert symmetries.count() == graph.count_automorphisms()


@given(symmetric(), st.integers(0, 99))
def test_near_copies_get_the_answer_of_bliss(G, seed):
    pytest.importorskip("igraph", reason="igraph is not installed")
    H = G.copy()
    if nx.density(G) < 0.9 and G.size() > 4:
        nx.double_edge_swap(H, 1, 10_000, seed)
    assert are_isomorphic(G, G, seed)
    assert are_isomorphic(G, H, seed) == adapters.to_igraph(G).isomorphic(
        adapters.to_igraph(H)
    )


@pytest.mark.parametrize(
    ("G", "count"),
    [
        (SHRIKHANDE, 192),
        (nx.disjoint_union_all(map(nx.cycle_graph, (3, 3, 6))), 72 * 12),
        (nx.frucht_graph(), 1),
    ],
)
def test_each_isomorphism_comes_once(G, count):
    found = Isomorphisms(labelled(G), labelled(disguised(G)[0]), Effort()).all()
    listed = list(map(tuple, found))
    assert len(listed) == len(set(listed)) == count


@pytest.mark.parametrize("seed", range(4))
def test_parity_is_decided_with_little_work(seed):
    base = nx.random_regular_graph(3, 60, seed)
    plain = parity_graph(base, ())
    assert are_isomorphic(plain, parity_graph(base, (3, 40)), seed, work=3e7)
    assert not are_isomorphic(plain, parity_graph(base, (3,)), seed, work=3e7)


@pytest.mark.parametrize("how", ["apart", "on a hub", "joined"])
def test_finished_pieces_are_not_searched_again(how):
    def pieces(rooks):
        G = nx.disjoint_union_all([ROOK] * rooks + [SHRIKHANDE] * (20 - rooks))
        G.add_edges_from([("hub", u) for u in G] * (how == "on a hub"))
        return nx.complement(G) if how == "joined" else G

    assert are_isomorphic(pieces(10), pieces(10), work=3e7)
    assert not are_isomorphic(pieces(10), pieces(11), work=3e7)


@pytest.mark.parametrize("seed", range(3))
def test_a_late_dead_end_jumps_back_where_the_symmetries_are_equally_many(seed):
    def beside(k):
        rigid = nx.random_regular_graph(6, 16, seed=k)
        return nx.disjoint_union_all([*[ROOK, SHRIKHANDE] * 30, rigid])

    assert not are_isomorphic(beside(0), beside(1), seed, work=1e8)


def test_an_allowance_that_runs_out_is_no_answer():
    G, H = (nx.random_regular_graph(3, 500, seed) for seed in (0, 1))
    with pytest.raises(OutOfWorkError):
        are_isomorphic(G, H, work=20_000)


def test_the_check_refuses_each_kind_of_wrong_mapping():
    path, paw = labelled(nx.path_graph(3)), labelled(nx.lollipop_graph(3, 1))

    def holds(*matching, induced=False):
        return are_embeddings(path, paw, Rules(induced), np.array([matching], np.int32))

    assert holds(0, 1, 2)
    assert holds(0, 2, 3, induced=True)
    assert not any(
        [holds(0, 1, 2, induced=True), holds(0, 1, 0), holds(0, 1, 3), holds(0, 1, -1)]
    )
