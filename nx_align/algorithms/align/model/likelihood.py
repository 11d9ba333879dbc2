"""The score of a matching: its log likelihood ratio against unrelated graphs, in nats.

Each pair (u, m[u]) is either an *inlier*, or joins two nodes that have no counterpart
and explains nothing. With r[u] the probability that it is an inlier::

    score(m) = sum over u        r[u] * (node(u, m[u]) + ONE_TO_ONE)
             + sum over u < x    r[u] * r[x] * edge(u, x, m[u], m[x])
             + sum over u        entropy(r[u])

This is the mean-field lower bound on the log of the sum over all choices of inliers. It
is raised in turn by fitting the edges' rates to r, and by the mean-field update::

    r[u] = expit(node(u, m[u]) + ONE_TO_ONE + sum over x of r[x] * edge(u, x, ...))

``nodes.model`` defines node(), which includes the price of picking a partner, and
``edges.model`` defines edge(). Structural features guide the search but are no part of
the score, since they restate the edges.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy.special import entr, expit

from ....core.attributes import attribute_hashes
from ....core.numerics.hashing import hashed
from ....core.problem import Problem
from ....core.runtime.caching import cached_property
from ....core.runtime.run import Run
from ....core.runtime.threads import Threads
from ....core.typing import Floats, Ints, Mask, Singles
from .edges.model import EdgeModel, evidence_of_a_copy
from .nodes.metric import Space, sampled
from .nodes.model import NodeModel, sources_of
from .nodes.source import BelievedPairs, Sources

# There are about (n / e) ** n matchings, not n ** n, so each pair is a nat cheaper.
ONE_TO_ONE = 1.0
# Rounds of fitting the rates and the inliers to each other.
ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Fit:
    """How well a matching explains the graphs, row by row.

    Attributes
    ----------
    inlier : ndarray
        The probability that the row's pair is an inlier, if it has no rival.
    kept : ndarray
        The number of its conserved edges.
    edge_evidence, node_evidence : ndarray
        What its edges to inliers say of its pair, and what all else says.
    """

    matching: Ints
    inlier: Singles
    kept: Singles
    edge_evidence: Singles
    node_evidence: Singles

    @cached_property
    def log_odds(self) -> Singles:
        """The log odds of each pair, with half of each edge that it shares."""
        return self.edge_evidence / 2 + self.node_evidence

    @cached_property
    def terms(self) -> Singles:
        """Each row's part of the `score`."""
        r = self.inlier
        return r * self.log_odds + entr(r) + entr(1 - r)

    @cached_property
    def score(self) -> float:
        """The log likelihood ratio of the whole matching."""
        return float(self.terms.sum(dtype=float))

    @cached_property
    def stakes(self) -> Singles:
        """What the evidence for each row's pair adds, apart from the pair's price."""
        gains = self.edge_evidence / 2 + np.maximum(self.node_evidence, 0)
        return self.inlier * np.maximum(gains, 0)

    @property
    def rests_on_edges(self) -> bool:
        """Whether the edges give at least half of the `stakes`."""
        of_edges = (self.inlier * np.maximum(self.edge_evidence, 0)).sum() / 2
        return bool(2 * of_edges >= self.stakes.sum())

    @cached_property
    def scale(self) -> float:
        """A positive number of the size of `score`, to judge a change by."""
        return 1 + max(self.score, float(self.stakes.sum(dtype=float)) / 3)


@dataclass(frozen=True)
class Model:
    """All evidence, with its worth as learned so far."""

    edges: EdgeModel
    nodes: NodeModel
    seeded: Mask
    threads: Threads

    def copy(self) -> "Model":
        """Return a model that can learn while this one stays."""
        return Model(copy(self.edges), self.nodes.copy(), self.seeded, self.threads)

    def learn(self, matching: Ints, belief: Singles) -> None:
        """Fit the edges and the side information to the pairs of `matching`."""
        self.edges.learn(matching, belief)
        if self.nodes.sources:
            rows = np.flatnonzero(matching >= 0).astype(np.int32)
            weights = belief[rows].astype(np.float64)
            self.nodes.learn(BelievedPairs(rows, matching[rows], weights))

    def evaluate(self, matching: Ints) -> Fit:
        """Score a matching, which may be partial. The model is not changed."""
        edges, paired = copy(self.edges), matching >= 0
        rows = np.flatnonzero(paired).astype(np.int32)
        of_nodes = np.zeros(len(matching), np.float32)
        of_nodes[rows] = self.nodes.score(rows, matching[rows], 0.0) + ONE_TO_ONE
        inlier = paired.astype(np.float32)
        for last in np.arange(ROUNDS) == ROUNDS - 1:
            edges.learn(matching, inlier)
            kept, of_edges = edges.tally(matching, inlier, self.threads)
            if not last:
                inlier = paired * np.maximum(expit(of_edges + of_nodes), self.seeded)
        return Fit(matching, inlier, kept, of_edges, of_nodes)

    def summary(self, fit: Fit) -> str:
        """Say in one line what has been learned, for the log."""
        ours, theirs = sorted(self.edges.survivals)
        parts = [
            f"{fit.score:.1f} nats",
            f"{fit.inlier.sum():.0f} inliers",
            f"{ours:.0%} and {theirs:.0%} of the graphs' edges survive",
        ]
        for field, sources in self.nodes.sources.items():
            trust = max(source.trust for source in sources)
            parts.append(f"{field} agrees on {trust:.0%} of the true pairs")
        return "; ".join(parts)


def fitted_sources(
    problem: Problem, matching: Ints, inlier: Floats | Singles, run: Run
) -> Sources:
    """Return new sources of node evidence, which have learned from these pairs."""
    rows = sampled(np.flatnonzero(matching >= 0).astype(np.int32))
    pairs = BelievedPairs(rows, matching[rows], inlier[rows].astype(np.float64))
    sources = sources_of(problem)
    for source in (source for each in sources.values() for source in each):
        for step in range(ROUNDS + 1):
            if step:
                source.learn(pairs)
            if isinstance(source, Space):
                source.place(run)
    return sources


def score_of_a_copy(problem: Problem) -> float:
    """Return the score of an isomorphism, in closed form and without the edges' labels.

    All edges survive, and a node's attributes are as rare as their combination.
    """
    g1, of_nodes = problem.g1, [hashed(problem.g1.types)]
    (values,) = attribute_hashes(([each] for each in g1.node_attrs), of_nodes)
    _, kinds, counts = np.unique(values, return_inverse=True, return_counts=True)
    total = np.sum(ONE_TO_ONE - np.log(counts[kinds])) + evidence_of_a_copy(g1.skeleton)
    return max(float(total), 0.0)
