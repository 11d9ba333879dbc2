"""Small graphs of every kind, hard pairs, and answers by brute force."""

import itertools
from collections import Counter

import networkx as nx
from hypothesis import strategies as st

from ..helpers import injections

KINDS = nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph


@st.composite
def typed(draw, kind, most, types=2, least=1):
    """Draw a graph with loops, whose nodes and edges have the attribute "t"."""
    G, code = kind(), st.integers(0, draw(st.integers(0, types - 1)))
    nodes = draw(st.permutations(range(draw(st.integers(least, most)))))
    G.add_nodes_from((u, {"t": draw(code)}) for u in nodes)
    for _ in range(draw(st.integers(0, len(nodes) ** 2 // 2))):
        G.add_edge(*(draw(st.sampled_from(nodes)) for _ in "uv"), t=draw(code))
    return G


def edges(G, mapping=None):
    """Count the edges by their type and the images of their ends."""
    ends, mapping = (
        tuple if G.is_directed() else frozenset,
        {u: u for u in G} if mapping is None else mapping,
    )
    return Counter(
        (ends((mapping[u], mapping[v])), t)
        for u, v, t in G.edges(data="t")
        if u in mapping and v in mapping
    )


def all_embeddings(P, G, induced):
    for mapping in injections(P, G):
        if all(P.nodes[u] == G.nodes[v] for u, v in mapping.items()):
            ours, theirs = edges(P, mapping), edges(G, {v: v for v in mapping.values()})
            if ours == theirs if induced else ours <= theirs:
                yield mapping


def partial_injections(G1, G2):
    for size in range(len(G1) + 1):
        for nodes in itertools.combinations(G1, size):
            yield from injections(nodes, G2)


def as_set(mappings):
    listed = [frozenset(mapping.items()) for mapping in mappings]
    assert len(listed) == len(set(listed))
    return set(listed)


def parity_graph(base, twists):
    """Return the graph of Cai, Fürer and Immerman. Only the twists' parity matters."""
    G = nx.Graph()
    for u in base:
        for bits in itertools.product((0, 1), repeat=base.degree[u]):
            if sum(bits) % 2 == 0:
                G.add_edges_from(
                    ((u, bits), (u, *end)) for end in zip(base[u], bits, strict=True)
                )
    for k, (u, v) in enumerate(base.edges):
        G.add_edges_from(((u, v, b), (v, u, b ^ (k in twists))) for b in (0, 1))
    return G


def cayley(steps):
    G = nx.Graph()
    for a, b in itertools.product(range(4), repeat=2):
        G.add_edges_from(((a, b), ((a + x) % 4, (b + y) % 4)) for x, y in steps)
    return G


# Strongly regular with the same parameters, and not isomorphic.
ROOK = cayley([(0, 1), (0, 2), (1, 0), (2, 0)])
SHRIKHANDE = cayley([(0, 1), (1, 0), (1, 1)])


# How the values of two attributes may fit.
RELATIONS = [
    lambda a, b: a == b,
    lambda a, b: abs(a - b) <= 1,  # not transitive
    lambda a, b: a != b,  # not reflexive
    lambda a, b: a <= b,  # not symmetric
    lambda a, b: a % 2 == b % 2,
    lambda a, b: a in (0, b),  # a wildcard
]


def on_types(relation):
    return lambda a, b: relation(a["t"], b["t"])


def bundles(G, u, v):
    """List the types of the edges from u to v."""
    data = G.get_edge_data(u, v, default={})
    return [e["t"] for e in (data.values() if G.is_multigraph() else [data]) if e]


def places(G1, G2, mapping):
    """Yield the ends and both graphs' bundles, for each two nodes of a mapping."""
    if G1.is_directed():
        ends = itertools.product(mapping, repeat=2)
    else:
        ends = itertools.combinations_with_replacement(mapping, 2)
    for u, x in ends:
        yield (u, x), bundles(G1, u, x), bundles(G2, mapping[u], mapping[x])


def most_pairs(ours, theirs, relation):
    """Return how many of `ours` can have one of `theirs` of their own."""
    if not (ours and theirs):
        return 0
    return max(
        most_pairs(ours[1:], theirs, relation),
        *(
            1 + most_pairs(ours[1:], theirs[:k] + theirs[k + 1 :], relation)
            if relation(ours[0], b)
            else 0
            for k, b in enumerate(theirs)
        ),
    )


def nodes_fit(G1, G2, mapping, relation):
    return all(relation(G1.nodes[u]["t"], G2.nodes[v]["t"]) for u, v in mapping.items())


def edges_fit(G1, G2, mapping, relation, induced):
    return all(
        most_pairs(ours, theirs, relation) == len(ours)
        and (not induced or len(ours) == len(theirs))
        for _, ours, theirs in places(G1, G2, mapping)
    )
