"""Scores of an alignment, against a known answer or by the edges that it keeps.

A `mapping` is any one-to-one dict from nodes of G1 to nodes of G2, and may be
partial. The structural scores take any accepted graphs. They ignore weights,
count parallel edges once and respect direction. A ratio of nothing to nothing is 0.
"""

import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from .core.alignment import Alignment
from .core.inputs.labels import pair_set, read_pairs
from .core.inputs.truth import count_right, read_excluded, read_truth, warn_if_misspelt
from .core.matchings import inverse_matching
from .core.numerics.features import degree_similarity, degrees
from .core.problem import Problem
from .core.runtime.limits import check_count
from .core.sparse import entry_rows
from .core.typing import GraphLike, Ints, Pairs
from .exact.colouring import coloured
from .exact.symmetry import orbits

__all__ = [
    "PrecisionRecall",
    "edge_correctness",
    "edge_disagreements",
    "f_nc",
    "hits_at_k",
    "induced_conserved_structure",
    "ncv_gs3",
    "node_accuracy",
    "orbit_accuracy",
    "precision_recall",
    "relative_degree_difference",
    "s3",
    "summary",
]


class PrecisionRecall(NamedTuple):
    """The scores that `precision_recall` returns."""

    precision: float
    recall: float
    f1: float


def node_accuracy(
    mapping: Mapping[Any, Any],
    truth: Pairs,
    *,
    exclude: Collection[Any] = (),
) -> float:
    """Return the share of the true pairs that `mapping` holds.

    Parameters
    ----------
    mapping : mapping
        The pairs found.
    truth : mapping, iterable of pairs or table
        The true pairs.
    exclude : collection
        Nodes of G1 to leave out, or pairs such as the seeds.

    Examples
    --------
    >>> nx_align.metrics.node_accuracy({"a": 1, "b": 3}, {"a": 1, "b": 2})
    0.5
    """
    scored = read_truth(truth, mapping, exclude)
    return _ratio(count_right(mapping, scored), len(scored))


def orbit_accuracy(
    G1: GraphLike,
    G2: GraphLike,
    mapping: Mapping[Any, Any],
    truth: Pairs,
    *,
    exclude: Collection[Any] = (),
) -> float:
    """Return the accuracy, where a pair is right if a symmetry of either graph says so.

    No method can tell apart the nodes of an orbit by the edges, so this does not blame
    one for mixing them up. Weights and attributes play no part. The arguments are as
    for `node_accuracy`.

    Examples
    --------
    >>> G, truth = nx.path_graph(3), {0: 0, 1: 1, 2: 2}
    >>> nx_align.metrics.orbit_accuracy(G, G, {0: 2, 1: 1, 2: 0}, truth)
    1.0
    """
    whole = read_truth(truth, mapping)
    scored = read_truth(whole, mapping, exclude)
    return _orbit_accuracy(*_read(G1, G2, mapping), whole, scored)


def summary(
    G1: GraphLike,
    G2: GraphLike,
    mapping: Mapping[Any, Any],
    truth: Pairs | None = None,
    *,
    exclude: Collection[Any] = (),
) -> dict[str, float]:
    """Return the metrics by their names, so that several methods make one table.

    Those against the truth come first, if it is given, and leave out the nodes of G1 in
    `exclude`, such as the seeds. Those of the edges follow.

    Examples
    --------
    >>> G, H, same = nx.path_graph(4), nx.cycle_graph(4), {0: 0, 1: 1, 2: 2, 3: 3}
    >>> row = nx_align.metrics.summary(G, H, same, truth=same)
    >>> row["node_accuracy"], row["s3"], row["edge_disagreements"]
    (1.0, 0.75, 1)
    """
    problem, matching = _read(G1, G2, mapping)
    edges, found = _count_edges(problem, matching), {}
    if truth is not None:
        whole = read_truth(truth, mapping)
        scored = read_truth(whole, mapping, exclude)
        left_out = read_excluded(exclude, [*mapping, *whole])
        found = {
            "node_accuracy": node_accuracy(mapping, scored),
            "orbit_accuracy": _orbit_accuracy(problem, matching, whole, scored),
            "f_nc": f_nc(
                {u: v for u, v in mapping.items() if u not in left_out}, scored
            ),
        }
    return found | {
        "edge_correctness": edges.correctness,
        "induced_conserved_structure": edges.induced_share,
        "s3": edges.s3,
        "ncv_gs3": edges.ncv_gs3,
        "edge_disagreements": edges.disagreements,
        "relative_degree_difference": _degree_likeness(problem, matching),
    }


def hits_at_k(
    alignment: Alignment,
    truth: Pairs,
    k: int = 5,
    *,
    exclude: Collection[Any] = (),
) -> float:
    """Return the share of the true partners that are among a node's first `k` choices.

    The first is its partner in the mapping, and its other candidates follow by their
    scores. So Hits@1 is `node_accuracy`.

    Parameters
    ----------
    alignment : Alignment
        An aligner's result.
    truth : mapping
        The true pairs.
    k : int
        How many of each node's candidates count.
    exclude : collection
        Nodes of G1 to leave out, or pairs such as the seeds.
    """
    check_count("k", k)
    if not isinstance(alignment, Alignment):
        raise TypeError("hits_at_k needs an Alignment; a dict has no candidates")
    scored = read_truth(truth, alignment, exclude)

    def choices(u: Any) -> list[Any]:
        own = [alignment[u]] if u in alignment else []
        return own + [v for v, _ in alignment.candidates(u, k) if v not in own][: k - 1]

    hits = sum(v in choices(u) for u, v in scored.items())
    return _ratio(hits, len(scored))


def f_nc(mapping: Mapping[Any, Any], truth: Pairs) -> float:
    """Return F-NC, the harmonic mean of the precision and the recall of the pairs.

    Examples
    --------
    >>> nx_align.metrics.f_nc({"a": 1}, {"a": 1, "b": 2, "c": 3})
    0.5
    """
    known = read_truth(truth, mapping)
    return _ratio(2 * count_right(mapping, known), len(mapping) + len(known))


def precision_recall(pairs: Pairs, truth: Pairs) -> PrecisionRecall:
    """Return the share of `pairs` that are true, and of the true pairs that are found.

    Parameters
    ----------
    pairs, truth : mapping, iterable of pairs or table
        A node may be in several pairs, and in a mapping it may have a list or a set of
        partners. A node that is paired with None has no counterpart, just as one that
        `truth` leaves out.

    Returns
    -------
    PrecisionRecall
        A named tuple of `precision`, `recall` and their harmonic mean `f1`.

    Notes
    -----
    Every true pair counts. So if a node has two true partners, no one-to-one mapping
    reaches a recall of 1.

    Examples
    --------
    >>> nx_align.metrics.precision_recall({"a": 1, "b": 2}, {"a": [1, 3], "b": None})
    PrecisionRecall(precision=0.5, recall=0.5, f1=0.5)
    """
    found, true = pair_set(pairs, "pairs"), pair_set(truth, "truth")
    if not (right := len(found & true)):
        warn_if_misspelt(found, true)
    return PrecisionRecall(
        _ratio(right, len(found)),
        _ratio(right, len(true)),
        _ratio(2 * right, len(found) + len(true)),
    )


def edge_correctness(G1: GraphLike, G2: GraphLike, mapping: Mapping[Any, Any]) -> float:
    """Return the conserved edges over the edges of the graph that has fewer.

    An edge of G1 is conserved if `mapping` takes it to an edge of G2.

    Examples
    --------
    >>> same = {0: 0, 1: 1, 2: 2}
    >>> nx_align.metrics.edge_correctness(nx.path_graph(3), nx.cycle_graph(3), same)
    1.0
    """
    return _count_edges(*_read(G1, G2, mapping)).correctness


def induced_conserved_structure(
    G1: GraphLike, G2: GraphLike, mapping: Mapping[Any, Any]
) -> float:
    """Return the conserved edges over the edges of G2 between matched nodes."""
    return _count_edges(*_read(G1, G2, mapping)).induced_share


def s3(G1: GraphLike, G2: GraphLike, mapping: Mapping[Any, Any]) -> float:
    """Return the symmetric substructure score, S3.

    That is the conserved edges over the union of the edges that either graph has
    between matched nodes. For a partial mapping it is also known as GS3.

    Examples
    --------
    >>> same = {0: 0, 1: 1, 2: 2, 3: 3}
    >>> nx_align.metrics.s3(nx.path_graph(4), nx.cycle_graph(4), same)
    0.75
    """
    return _count_edges(*_read(G1, G2, mapping)).s3


def ncv_gs3(G1: GraphLike, G2: GraphLike, mapping: Mapping[Any, Any]) -> float:
    """Return NCV-GS3, the geometric mean of `s3` and the share of nodes matched."""
    return _count_edges(*_read(G1, G2, mapping)).ncv_gs3


def edge_disagreements(G1: GraphLike, G2: GraphLike, mapping: Mapping[Any, Any]) -> int:
    """Return the number of edges, of either graph, that are not conserved.

    Examples
    --------
    >>> same = {0: 0, 1: 1, 2: 2, 3: 3}
    >>> nx_align.metrics.edge_disagreements(nx.path_graph(4), nx.cycle_graph(4), same)
    1
    """
    return _count_edges(*_read(G1, G2, mapping)).disagreements


def relative_degree_difference(
    G1: GraphLike, G2: GraphLike, mapping: Mapping[Any, Any]
) -> float:
    """Return the mean over the pairs of ``1 / (1 + |d1 - d2| / ((d1 + d2) / 2))``.

    Here d1 and d2 are the two nodes' numbers of neighbours. Despite the name that
    it has in the literature, this is a similarity: 1 if all degrees agree.
    """
    return _degree_likeness(*_read(G1, G2, mapping))


def _orbit_accuracy(
    problem: Problem, matching: Ints, truth: dict[Any, Any], scored: dict[Any, Any]
) -> float:
    labels = problem.labels1, problem.labels2
    known = {u: v for u, v in truth.items() if v is not None}
    true = read_pairs(known, "truth", *labels)
    owners = np.append(inverse_matching(true, problem.g2.n), -1)
    ours, theirs = (np.append(orbits(graph), -1) for graph in coloured(problem, True))
    rows = labels[0].positions(scored.keys() & known.keys(), "truth")
    found = matching[rows]
    right = (theirs[found] == theirs[true[rows]]) | (ours[owners[found]] == ours[rows])
    return _ratio(right.sum(), len(scored))


def _degree_likeness(problem: Problem, matching: Ints) -> float:
    paired = matching >= 0
    similarity = degree_similarity(
        degrees(problem.g1.skeleton)[paired],
        degrees(problem.g2.skeleton)[matching[paired]],
    )
    return _ratio(similarity.sum(), len(similarity))


class _EdgeCounts(NamedTuple):
    conserved: int
    induced1: int  # between matched nodes
    induced2: int
    total1: int
    total2: int
    coverage: float  # the share of all nodes that are matched

    @property
    def correctness(self) -> float:
        return _ratio(self.conserved, min(self.total1, self.total2))

    @property
    def induced_share(self) -> float:
        return _ratio(self.conserved, self.induced2)

    @property
    def ncv_gs3(self) -> float:
        return math.sqrt(self.coverage * self.s3)

    @property
    def disagreements(self) -> int:
        return self.total1 + self.total2 - 2 * self.conserved

    @property
    def s3(self) -> float:
        return _ratio(self.conserved, self.induced1 + self.induced2 - self.conserved)


def _read(
    G1: GraphLike, G2: GraphLike, mapping: Mapping[Any, Any]
) -> tuple[Problem, Ints]:
    problem = Problem.build(G1, G2)
    return problem, read_pairs(mapping, "mapping", problem.labels1, problem.labels2)


def _count_edges(problem: Problem, matching: Ints) -> _EdgeCounts:
    def count(matrix: sp.csr_array) -> int:
        if problem.directed:
            return matrix.nnz
        return int(np.count_nonzero(entry_rows(matrix) <= matrix.indices))

    A, B = problem.g1.adjacency, problem.g2.adjacency
    nodes = np.flatnonzero(matching >= 0)
    induced1, induced2 = A[nodes][:, nodes], B[matching[nodes]][:, matching[nodes]]
    conserved = induced1.multiply(induced2).tocsr()
    counts: list[Any] = [*map(count, (conserved, induced1, induced2, A, B))]
    return _EdgeCounts._make([*counts, _ratio(2 * len(nodes), sum(problem.shape))])


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else 0.0
