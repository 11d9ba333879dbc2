"""The score, against the formulas of the manual written out in plain loops."""

import itertools
from collections import Counter
from copy import copy
from math import log, sqrt

import networkx as nx
import numpy as np
import pytest
from scipy.special import entr, expit

from nx_align.algorithms.align.instance import Instance
from nx_align.algorithms.align.model.nodes.text import compared
from nx_align.algorithms.align.search.propagation import BeliefPropagation
from nx_align.core.problem import Problem
from nx_align.core.runtime.run import Run
from nx_align.core.runtime.threads import Threads

from ....helpers import made_up_names

N1, N2 = 14, 17


class Case:
    """Two related graphs on shuffled integers, and a mapping that is mostly true."""

    def __init__(self, seed, directed=False):
        self.rng = rng = np.random.default_rng(seed)
        whole = nx.gnm_random_graph(N2, 45, seed=seed, directed=directed)
        self.G, self.H = (nx.empty_graph(n, type(whole)) for n in (N1, N2))
        self.truth = truth = rng.permutation(N2).tolist()
        for u, x in whole.edges:
            if max(u, x) < N1 and rng.random() < 0.9:
                self.G.add_edge(u, x)
            if rng.random() < 0.9:
                self.H.add_edge(truth[u], truth[x])
        self.m = dict(enumerate(truth[: N1 - 1]))  # the last node has no partner
        self.m[0], self.m[1], self.m[2] = truth[1], truth[0], truth[N1]

    def label_nodes(self, ours, theirs):
        nx.set_node_attributes(self.G, dict(zip(self.G, ours, strict=False)), "x")
        nx.set_node_attributes(self.H, dict(zip(self.truth, theirs, strict=True)), "x")

    def evaluate(self, **given):
        run = Run(Threads(1), np.random.default_rng(0))
        self.problem = compared(Problem.build(self.G, self.H, **given), run)
        self.instance = Instance(self.problem, run)
        self.model = BeliefPropagation(self.instance, self.problem, run).first_model()
        self.matching = np.array([self.m.get(u, -1) for u in self.G], np.int32)
        self.model.learn(self.matching, np.float32(self.matching >= 0))
        self.sources = [*itertools.chain(*self.model.nodes.sources.values())]
        return self.model.evaluate(self.matching)


def density(G):
    return (2 * G.to_undirected().size() + 1) / (len(G) * (len(G) - 1) + 2)


def edge_term(case, rates):
    """Return edge(u, x), where `rates(u, x, v, y)` gives b1, b2 and s1 / p2."""
    G, H = case.G.to_undirected(), case.H.to_undirected()

    def discount(graph, node):
        degrees = {u: max(degree, 1) for u, degree in graph.degree}
        return log(np.mean(list(degrees.values())) / degrees[node]) / 2

    def edge(u, x):
        v, y = case.m[u], case.m[x]
        ours, theirs = G.has_edge(u, x), H.has_edge(v, y)
        b1, b2, gain = rates(u, x, v, y)
        total = ours * (log(1 - b1) + 0.6 * b1) + theirs * (log(1 - b2) + 0.6 * b2)
        if ours and theirs:
            plain = log(gain / ((1 - b1) * (1 - b2)))
            ends = discount(G, u) + discount(G, x) + discount(H, v) + discount(H, y)
            total += max(plain + ends, min(plain, 0.5))
        return total

    return edge


def plain_rates(case, r):
    """Fit the rates of unlabelled edges, with ten imagined edges as the prior."""
    kept = seen1 = seen2 = 0
    for u, x in itertools.permutations(case.m, 2):
        ours, theirs = case.G.has_edge(u, x), case.H.has_edge(case.m[u], case.m[x])
        kept += r[u] * r[x] * (ours and theirs)
        seen1, seen2 = seen1 + r[u] * r[x] * ours, seen2 + r[u] * r[x] * theirs
    p1, p2 = density(case.G), density(case.H)
    s1, s2 = (
        (kept + 10 * (p + 0.52 * (1 - p))) / (seen + 10)
        for seen, p in ((seen1, p2), (seen2, p1))
    )
    b1, b2 = max(s1 - p2, 0) / (1 - p2), max(s2 - p1, 0) / (1 - p1)
    return lambda *_: (b1, b2, s1 / p2)


def total(case, r, node, edge):
    of_nodes = sum(r[u] * node[u] + entr(r[u]) + entr(1 - r[u]) for u in case.m)
    pairs = itertools.permutations(case.m, 2)  # each edge as both its ends see it
    return of_nodes + sum(r[u] * r[x] * edge(u, x) for u, x in pairs) / 2


def check(case, fit, log_ratio=lambda u, v: 0, choices=lambda u: N2, seeds=()):
    """Run the mean-field iteration on unlabelled edges, and compare all its parts."""
    node = {u: log_ratio(u, v) - log(choices(u)) + 1 for u, v in case.m.items()}
    r = dict.fromkeys(case.m, 1.0)
    for _ in range(2):
        edge = edge_term(case, plain_rates(case, r))
        odds = {u: node[u] + sum(r[x] * edge(u, x) for x in r if x != u) for u in r}
        r = {u: 1.0 if u in seeds else expit(odds[u]) for u in r}
    score = total(case, r, node, edge_term(case, plain_rates(case, r)))
    assert fit.node_evidence.tolist() == pytest.approx([*node.values(), 0], abs=1e-3)
    assert fit.inlier.tolist() == pytest.approx([*r.values(), 0], abs=1e-3)
    assert fit.score == pytest.approx(score, abs=2e-3)


pytestmark = pytest.mark.parametrize("seed", range(3))


def test_edges_and_seeds(seed):
    case = Case(seed)
    check(case, case.evaluate())
    check(case, case.evaluate(seeds={0: case.m[0]}), seeds=[0])


@pytest.mark.parametrize("keyword", [None, "weight", "edge_type", "edge_attrs"])
@pytest.mark.parametrize("directed", [False, True])
def test_labelled_edges(seed, keyword, directed):
    case = Case(seed, directed)
    for graph, thing in (case.G, int), (case.H, case.truth.index):
        for u, x, data in graph.edges(data=True):
            level = (thing(u) + thing(x)) % 3
            data["x"] = 1.0 + level if keyword == "weight" else "abc"[level]
    fit = case.evaluate(**{keyword: "x"} if keyword else {})

    classes, labels = [], set()
    for graph, edges in zip((case.G, case.H), case.instance.classes[:2], strict=True):
        rows = np.repeat(list(graph), np.diff(edges.indptr))
        classes.append(
            dict(zip(zip(rows, edges.indices, strict=True), edges.classes, strict=True))
        )
        for (u, x), c in classes[-1].items():
            ways = (graph.get_edge_data(*way) for way in ((u, x), (x, u)))
            labels.add((c, *(data and (data["x"] if keyword else 1) for data in ways)))
    # Edges share a class exactly if they have the same labels both ways.
    assert len(labels) == len({c for c, *_ in labels}) == len({x[1:] for x in labels})

    fitted = copy(case.model.edges)
    fitted.learn(case.matching, fit.inlier)

    def rates(u, x, v, y):
        c, d = classes[0].get((u, x), 0), classes[1].get((v, y), 0)
        return (
            fitted.rates.survival1[c],
            fitted.rates.survival2[d],
            fitted.rates.gain[c, d],
        )

    node = dict.fromkeys(case.m, 1 - log(N2))
    score = total(case, fit.inlier, node, edge_term(case, rates))
    assert fit.score == pytest.approx(score, abs=2e-3)
    if keyword and not directed:
        same = np.eye(3, dtype=bool)
        assert fitted.rates.gain[same].min() > fitted.rates.gain[~same].max()


def test_node_types(seed):
    case = Case(seed)
    kinds = ["a" if u < 5 or u == N1 else "b" for u in range(N2)]
    case.label_nodes(kinds, kinds)
    check(case, case.evaluate(node_type="x"), choices=lambda u: kinds.count(kinds[u]))


@pytest.mark.parametrize("size", [1, 3])
def test_categories_and_tokens(seed, size):
    case = Case(seed)
    values = [{f"t{k}" for k in case.rng.integers(5, size=size)} for _ in range(N2)]
    case.label_nodes(values, [*values[:5], None, *values[6:]])
    fit = case.evaluate(node_attrs="x")
    held = [x for G in (case.G, case.H) for _, x in G.nodes(data="x") if x]
    holders, trust = Counter(itertools.chain(*held)), case.sources[0].trust

    def log_ratio(u, v):
        ours, theirs = case.G.nodes[u]["x"], case.H.nodes[v]["x"]
        if not theirs:
            return 0
        shared = (1 - trust + trust * len(held) / holders[t] for t in ours & theirs)
        return sum(map(log, shared)) + len(ours ^ theirs) * log(1 - trust) / 2

    assert 0.5 < trust < 0.95  # three pairs of the mapping are wrong
    check(case, fit, log_ratio)


@pytest.mark.parametrize("dimensions", [1, 3])
def test_numbers(seed, dimensions):
    case = Case(seed)
    values = case.rng.normal(size=(N2, dimensions))
    case.label_nodes(values, values + case.rng.normal(0, 0.05, values.shape))
    fit = case.evaluate(node_attrs="x")
    (ours, theirs), trust = case.sources[1].points, case.sources[1].trust

    def closeness(a, b):
        return (1 + np.sum((a - b) ** 2)) ** -4

    def by_chance(point, others):
        all_but_nearest = sorted(closeness(point, other) for other in others)[:-1]
        return (sum(all_but_nearest) + 0.06) / len(others)

    def log_ratio(u, v):
        chance = sqrt(by_chance(ours[u], theirs) * by_chance(theirs[v], ours))
        return log(1 - trust + trust * closeness(ours[u], theirs[v]) / chance)

    check(case, fit, log_ratio)


def of_a_list(source, key1, key2, guess=lambda *_: 1):
    """Return the log ratio of listed pairs of keys, each held by one node."""
    bands = dict(source.bands.todok().items())

    def log_ratio(u, v):
        pair, listed = (key1[u], key2[v]), 0
        if pair in bands:
            peers = sum(guess(*p) for p in bands if bands[p] == bands[pair])
            listed = source.shares[bands[pair] - 1] * guess(*pair) / peers * N1 * N2
        return log(1 - min(source.shares.sum(), 0.99) + listed)

    return log_ratio


def test_a_prior(seed):
    case = Case(seed)
    prior = {
        (u, int(v)): case.rng.random() for u in case.G for v in case.rng.choice(N2, 2)
    }
    prior |= {(u, case.truth[u]): 0.5 + case.rng.random() for u in range(9)}
    fit = case.evaluate(prior=prior)
    (source,) = case.sources
    bands = [source.bands[pair] for pair in sorted(prior, key=prior.get, reverse=True)]
    assert bands == sorted(bands)
    check(case, fit, of_a_list(source, range(N1), range(N2)))


def test_names(seed):
    case, names = Case(seed), made_up_names(N2, seed)
    case.label_nodes(names, [name[:3] + name[4:] for name in names])
    fit = case.evaluate(node_attrs="x")
    (source,), chances = case.sources, case.problem.g1.node_attrs[0].chances
    check(case, fit, of_a_list(source, *source.keys, lambda *pair: chances[pair]))


def test_a_forbidden_pair_is_no_inlier(seed):
    case = Case(seed)
    fit = case.evaluate(forbid=[(5, case.m[5])])
    assert fit.inlier[5] == 0 < fit.inlier[6]
