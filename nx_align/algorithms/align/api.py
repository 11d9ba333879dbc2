"""The public function."""

from collections.abc import Hashable

import numpy as np

from ...core.alignment import Alignment
from ...core.dispatch import aligner
from ...core.problem import Problem
from ...core.progress import progress_bar
from ...core.randomness import as_generator
from ...core.threads import Threads
from ...core.typing import GraphLike, Names, Pairs, Prior, Seed
from .run import Run
from .solver import by_degree, solve

__all__ = ["align"]


@aligner
def align(
    G1: GraphLike,
    G2: GraphLike,
    *,
    seeds: Pairs | None = None,
    weight: Hashable | None = "weight",
    node_type: Hashable | None = None,
    edge_type: Hashable | None = None,
    node_attrs: Names | None = None,
    edge_attrs: Names | None = None,
    prior: Prior | None = None,
    init: Pairs | None = None,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Alignment:
    """Find which node of `G1` corresponds to which node of `G2`, and how surely.

    It needs no seeds and no tuning. Whatever else is passed counts as evidence, and
    how far to trust each kind is learned from the pairs found so far.

    Parameters
    ----------
    G1, G2 : graph or array
        NetworkX, igraph or graph-tool graphs, or square arrays, in any mix. Both
        must be directed, or neither. Either may be larger.
    seeds : dict or iterable of pairs, optional
        Known pairs. They are kept.
    weight : hashable or None
        The edge attribute that holds weights, of any sign and unit. A missing one
        counts 1, and None ignores weights.
    node_type : hashable, optional
        A node attribute. Nodes of different types are never paired.
    edge_type : hashable, optional
        An edge attribute. Edges of one type are likelier to correspond.
    node_attrs, edge_attrs : str or list, optional
        Attributes that true pairs tend to share: categories, sets of tokens,
        numbers or vectors. A missing value is no evidence.
    prior : dict or array, optional
        ``{(u, v): score}``, or a dense or sparse ``len(G1)`` by ``len(G2)`` array in
        node order. Larger is likelier, and only the order of the scores matters.
    init : dict or iterable of pairs, optional
        Pairs to start from, such as another method's result. They may be changed.
    seed : int, random state or None
        The source of randomness, as NetworkX takes it. The same seed gives the same
        result for any `n_jobs`.
    n_jobs : int, optional
        The number of threads; by default all that the process may use.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after a few seconds,
        in a terminal or a notebook.

    Returns
    -------
    Alignment
        Pairs as many nodes as the smaller graph and the types allow. Nodes that
        cannot be told apart, or that have no counterpart, get low ``confidence``.
        In ``info``, "objective" is the number of conserved edges, ignoring direction
        and loops; "isomorphic" says whether the mapping was found as an exact
        isomorphism; and "ignored" lists the attributes, or "weight", "edge_type",
        "prior" or "init", that proved to say nothing and were left out.

    Raises
    ------
    networkx.NodeNotFound
        If `seeds`, `prior` or `init` name a node that is absent.
    networkx.NetworkXError
        If one graph is directed and the other is not.
    ValueError
        If seeds conflict, a weight is not a finite number, or no node or edge of a
        graph has a named attribute.

    Notes
    -----
    Each node keeps a few candidates with beliefs. They start from structural
    features, and spread along the edges; regions that fit badly are grown again;
    and a Markov chain settles the details. Exact copies are recognised first, by
    colour refinement. Memory is linear in the size of the graphs.

    Examples
    --------
    >>> G = nx.les_miserables_graph()
    >>> H, truth = nx_align.generators.noisy_copy(G, add_edges=0.05, seed=0)
    >>> found = nx_align.align(G, H, seed=0)
    >>> found["Valjean"] == truth["Valjean"]
    True
    >>> found.confidence["Valjean"] > 0.9
    True
    """
    with Threads(n_jobs) as threads, progress_bar(progress, 0, "align") as bar:
        run = Run(
            threads, np.random.default_rng(as_generator(seed).integers(2**63)), bar
        )
        problem = Problem.build(
            G1,
            G2,
            seeds=seeds,
            weight=weight,
            signed=True,
            node_type=node_type,
            edge_type=edge_type,
            node_attrs=node_attrs,
            edge_attrs=edge_attrs,
            prior=prior,
            init=init,
        )
        problem = by_degree(problem, run)
        found = solve(problem, run)
    return problem.alignment(
        found.matching, scores=found.scores, confidence=found.confidence, **found.info
    )
