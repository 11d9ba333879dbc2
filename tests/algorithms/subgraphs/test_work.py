"""Easy questions take little work, as the searches count it."""

import networkx as nx

from nx_align.exact.effort import Effort
from nx_align.exact.reading import read_question


def with_little_work(P, G, work, unique=False):
    """Return the first embedding or None, or raise if that takes more `work`."""
    keywords = dict.fromkeys(
        ["node_type", "edge_type", "node_match", "edge_match", "seeds"]
    )
    _, question = read_question({"P": P, "G": G}, keywords)
    return next(question.embeddings(False, Effort(work), unique), None)


def test_hubs_cost_no_more_than_their_edges():
    G = nx.complete_bipartite_graph(2, 10_000)
    G.add_edges_from((u, -u) for u in range(2, len(G)))  # so that there are no twins
    assert with_little_work(nx.cycle_graph(3), G, 1e7) is None


def test_dead_ends_are_not_repeated_for_each_twin_or_symmetry():
    G = nx.complete_bipartite_graph(3, 30_000)
    assert with_little_work(nx.cycle_graph(7), G, 1e8) is None
    pairs = nx.disjoint_union_all([nx.path_graph(2)] * 8)
    triangles = nx.disjoint_union_all([nx.cycle_graph(3)] * 7)
    assert with_little_work(pairs, triangles, 1e8) is None


def test_unique_takes_linear_work_on_twins():
    star = nx.star_graph(20_000)
    assert with_little_work(nx.star_graph(19_000), star, 1e7, unique=True) is not None
