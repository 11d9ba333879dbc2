import networkx as nx
import numpy as np
import pytest

from nx_align.algorithms.align.routes.full_search import full_search
from nx_align.generators import noisy_copy

from ....helpers import (
    accuracy,
    always_fixing,
    by_route,
    clustered,
    one_way,
    some,
    sure_and_wrong,
    two_sided,
    two_views,
    weighted,
)

G = clustered(3000)


@pytest.mark.parametrize("kind", [nx.Graph, weighted, one_way])
def test_it_answers_as_the_search_does(kind):
    G1, G2, truth = two_views(kind(G.copy()), 0.1)
    quick, slow = (by_route(route, G1, G2) for route in (always_fixing, full_search))
    assert accuracy(quick, truth) > accuracy(slow, truth) - 0.004 > 0.98
    assert len(sure_and_wrong(quick, truth)) <= 2
    assert len(quick.confident(0.9)) >= 0.99 * len(slow.confident(0.9))


def test_seeds_forbidden_pairs_and_candidates_are_kept():
    H, truth = noisy_copy(G, drop_edges=0.1, seed=0)
    forbid = {u: truth[u] for u in (5, 900, 2500)}
    seeds = some(truth, 3) | {2000: truth[2001]}
    found = by_route(always_fixing, G, H, seeds=seeds, forbid=forbid)
    assert seeds.items() <= found.confident(1).items()
    assert not forbid.items() & found.items()
    assert len(set(found.values())) == len(H)
    assert found.candidates(1000)[0] == (truth[1000], found.confidence[1000])


def test_any_number_of_threads_gives_the_same():
    G1, G2, _ = two_views(G, 0.15)
    one, three = (by_route(always_fixing, G1, G2, n_jobs=k) for k in (1, 3))
    assert (one, one.confidence) == (three, three.confidence)


@pytest.mark.parametrize(
    "pair",
    [
        (clustered(900, 1), clustered(900, 2)),
        two_views(two_sided(clustered(800)), 0.05)[:2],
    ],
    ids=["unrelated", "mirror image"],
)
def test_it_passes_if_the_hubs_have_no_clear_answer(pair):
    with pytest.raises(RuntimeError, match="none of the chosen routes"):
        by_route(always_fixing, *pair)


def test_the_hubs_of_a_complete_graph_have_the_most_weight():
    rng = np.random.default_rng(0)
    A, order = rng.random((300, 300)), rng.permutation(300)
    B = (A + rng.normal(0, 0.05, A.shape))[order][:, order]
    assert by_route(always_fixing, B, A) == dict(enumerate(order))


@pytest.mark.parametrize("keyword", ["prior", "init"])
@pytest.mark.parametrize("count", [100, len(G)])
def test_a_useless_list_is_reported_and_a_fair_one_is_not(keyword, count):
    H, truth = noisy_copy(G, drop_edges=0.02, seed=0)
    nodes = list(G)[-count:]

    def ignored(wrong):
        pairs = {u: truth[u] for u in nodes}
        pairs |= dict(zip(wrong, map(truth.get, wrong[1:] + wrong[:1]), strict=True))
        given = pairs if keyword == "init" else dict.fromkeys(pairs.items(), 1)
        return by_route(always_fixing, G, H, **{keyword: given}).info["ignored"]

    with pytest.warns(UserWarning, match=f"{keyword} does not agree"):
        assert ignored(nodes) == [keyword]
    assert ignored(nodes[::2]) == []
