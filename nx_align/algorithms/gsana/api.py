"""The public function."""

import math
from collections.abc import Hashable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from ...core.alignment import Alignment
from ...core.dispatch import aligner
from ...core.fields import without_unshared
from ...core.problem import Problem
from ...core.runtime.limits import check_choice, check_count, check_number
from ...core.runtime.progress import progress_bar
from ...core.runtime.randomness import as_generator
from ...core.runtime.threads import Threads
from ...core.sparse import entries_at
from ...core.typing import GraphLike, Names, Pairs, Prior, Seed
from .iteration import Search, Settings
from .mapping import Scorer
from .options import read_options
from .similarity import Similarity

__all__ = ["gsana"]


@aligner
def gsana(
    G1: GraphLike,
    G2: GraphLike,
    *,
    seeds: Pairs | None = None,
    node_type: Hashable | list[Hashable] | None = None,
    edge_type: Hashable | None = None,
    node_attrs: Names | None = None,
    edge_attrs: Names | None = None,
    prior: Prior | None = None,
    token_weights: Mapping[Any, float] | None = None,
    tolerance: float | None = None,
    part_weights: Mapping[str, float] | None = None,
    bucket_size: int = 500,
    top_k: int = 3,
    neighbours: int = 8,
    few_anchors: bool = False,
    max_iter: int = 20,
    tol: float = 0.02,
    seed: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Alignment:
    """Align large typed, attributed graphs by comparing only nodes that lie close.

    Distances to anchors place each node in a plane. Nodes in touching buckets of a
    quadtree are compared, the best pairs are matched and become anchors, and so on.

    Parameters
    ----------
    G1, G2 : graph or array
        Of any sizes. Weights count only if they are listed in `edge_attrs`.
    seeds : dict or iterable of pairs, optional
        Known pairs. They are kept, and are the first anchors. Without them, anchors
        are guessed among the nodes of highest degree.
    node_type : hashable or list, optional
        A node attribute, or a list of them. Nodes of different types are never paired,
        and the types of their neighbours are compared.
    edge_type : hashable, optional
        An edge attribute. The types of two nodes' edges are compared.
    node_attrs, edge_attrs : str or list, optional
        Attributes that true pairs tend to share: categories, sets of tokens, numbers
        or vectors. A missing value is no evidence. Whole numbers are categories if
        `token_weights` names some, or if they recur on nodes and there is no
        `tolerance`.
    prior : dict or array, optional
        Scores of pairs, larger for likelier, which count as one more node attribute.
        Each node's best pairs are compared wherever they lie.
    token_weights : dict, optional
        A non-negative weight for each token or category; 1 for those left out.
    tolerance : float, optional
        Two numbers are close if they differ by less. By default it is a tenth of each
        attribute's standard deviation.
    part_weights : dict, optional
        A non-negative weight for some parts of the similarity; 1 for the others. They
        are "anchors", "degree", "node_types", "edge_types", "node_attrs" and
        "edge_attrs". `gsana_similarity` shows their values.
    bucket_size : int
        The most nodes of both graphs in a bucket. More is slower, and keeps more
        partners together; fewer helps where position says most, as on a mesh.
    top_k : int
        The most similar nodes that are kept for each node of `G2`.
    neighbours : int
        Each node of `G2` is also compared with so many that share most of its adjacent
        anchors, wherever they lie. 0 leaves only the buckets, as in the paper.
    few_anchors : bool
        Whether the similarity sees only the anchors that place the nodes, as in the
        paper. Those start again whenever they pass 1,000.
    max_iter : int
        The most iterations.
    tol : float
        It stops when less than this share of the pairs changes; with 0, never. It also
        stops, unsettled, when the changes only undo those of the iteration before.
    seed : int, random state or None
        The source of randomness for breaking ties.
    n_jobs : int, optional
        The number of threads; by default all that the process may use.
    progress : bool, optional
        Whether to show a progress bar; by default in a long interactive run.

    Returns
    -------
    Alignment
        It may leave nodes out. Its candidates are scored by the similarity, with its
        own pairs as anchors. In ``info``, "objective" is the sum of its pairs' scores,
        and "positions" holds each graph's last places as an array in node order.
        "buckets" has a row for each square of that plane: its x, y and side.
        "never_compared" is the share of all pairs that an iteration spared, on average.

    Warns
    -----
    ConvergenceWarning
        If the pairs have not settled.

    Notes
    -----
    This follows [1]_. Its similarity is the mean of: shared anchors; likeness of
    degree; the types of neighbours; those of edges; node attributes; and edge
    attributes. A part counts only where both nodes have the data. Several attributes
    share their part equally. Node vectors are compared by weighted Jaccard ratio.

    ``neighbours=0, few_anchors=True`` is the paper's method. The defaults differ, as
    that fails on large graphs of small diameter: at a million nodes, 2% of the true
    pairs lie in touching buckets, and most nodes have no anchor next to them. So the
    first iteration percolates. It takes ever more pairs as anchors of the similarity,
    first those that share most anchors and lie close, and compares their neighbours.
    From then on all mapped pairs are such anchors, and a node that shares most of its
    neighbours with its partner stops looking. With ``neighbours=0`` alone, the number
    of those anchors doubles in each iteration.

    Unless `neighbours` is 0, degree and the two parts on types share one vote while
    pairs are chosen. All three count a node's edges, so with a vote each, a stranger
    with equal counts beats a true partner that has lost an edge.

    Also unlike in the paper, the places of `G2` are shifted so that the anchors
    coincide; otherwise graphs of different density barely share a bucket. It stops as
    the paper's prose says, where its algorithm 1 stops once the mapping does not grow.

    Where the paper is silent: distances ignore direction, and in and out are edge
    types. A node that no pair of anchors reaches lies at the origin. Nodes on one
    point are split by degree, and then at random. A mapped pair competes again in the
    next iteration.

    References
    ----------
    .. [1] A. Yaşar and Ü. V. Çatalyürek, "An Iterative Global Structure-Assisted
       Labeled Network Aligner", KDD 2018.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> H, truth = nx_align.generators.noisy_copy(G, seed=0)
    >>> found = nx_align.gsana(G, H, node_type="club", edge_attrs=["weight"])
    >>> found[0] == truth[0]
    True
    """
    for name, count in (
        ("bucket_size", bucket_size),
        ("top_k", top_k),
        ("max_iter", max_iter),
    ):
        check_count(name, count)
    check_count("neighbours", neighbours, 0)
    check_number("tol", tol)
    check_choice("few_anchors", few_anchors, (True, False))
    options = read_options(token_weights, tolerance, part_weights)
    with Threads(n_jobs) as threads, progress_bar(progress, max_iter, "gsana") as bar:
        rng = as_generator(seed)
        problem = Problem.build(
            G1,
            G2,
            seeds=seeds,
            node_type=node_type,
            edge_type=edge_type,
            node_attrs=node_attrs,
            edge_attrs=edge_attrs,
            prior=prior,
        )
        problem = without_unshared(problem).shuffled(rng)
        similarity = Similarity(problem, node_type is not None, *options)
        settings = Settings(bucket_size, int(top_k), int(neighbours), few_anchors)
        choosing = similarity.with_counts_as_one() if neighbours else similarity
        rounds = Search(problem, choosing, settings, threads).rounds(rng)
        before, compared = [problem.seeds], []
        for last in islice(rounds, max_iter):
            compared.append(last.compared)
            mapped = max(np.count_nonzero(last.matching >= 0), 1)
            changed = [np.sum(last.matching != each) / mapped for each in before]
            before = [last.matching, before[0]]
            bar.update()
            if min(changed) < tol:
                break
        places, squares = last.plane.places, last.plane.buckets.squares
    scores = Scorer(similarity, last.matching).pairs(*last.scores.tocoo().coords)
    rows, pairs = np.arange(problem.g1.n), max(math.prod(problem.shape), 1)
    return problem.alignment(
        last.matching,
        scores=scores,
        objective=float(entries_at(scores, rows, last.matching).sum()),
        iterations=len(compared),
        converged=bool(changed[0] < tol),
        positions=problem.factors_in_input_order(places[0], places[1]),
        buckets=squares,
        never_compared=max(1 - float(np.mean(compared)) / pairs, 0.0),
    )
