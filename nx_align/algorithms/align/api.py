"""The public function."""

from collections.abc import Hashable

from ...core.alignment import Alignment
from ...core.dispatch import aligner
from ...core.typing import GraphLike, Names, Pairs, Prior, Seed
from .calling import called

__all__ = ["align"]


@aligner
def align(
    G1: GraphLike,
    G2: GraphLike,
    *,
    seeds: Pairs | None = None,
    weight: Hashable | None = "weight",
    node_type: Hashable | list[Hashable] | None = None,
    edge_type: Hashable | None = None,
    node_attrs: Names | None = None,
    edge_attrs: Names | None = None,
    compare_labels: bool = False,
    prior: Prior | None = None,
    init: Pairs | None = None,
    forbid: Pairs | None = None,
    allow: Pairs | None = None,
    timeout: float | None = None,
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
        NetworkX, igraph, graph-tool or rustworkx graphs, or square arrays, in any mix.
        Both must be directed, or neither. Either may be larger.
    seeds : dict or iterable of pairs, optional
        Known pairs. They are kept. Here and below, pairs may also be a pandas Series
        or a DataFrame of two columns. A node that is paired with None, other than in
        a table, is known to have no counterpart, and stays unpaired.
    weight : hashable or None
        The edge attribute that holds weights, of any sign and unit, as numbers or
        text. A missing one counts 1, and None ignores weights.
    node_type : hashable or list, optional
        A node attribute, or a list of them. Nodes of different types are never paired.
    edge_type : hashable, optional
        An edge attribute, such as a relation. Which types correspond is learned, so
        the graphs may name them differently.
    node_attrs, edge_attrs : str, list or dict, optional
        Attributes that true pairs tend to share: categories, sets of tokens,
        numbers, dates or vectors. The names of nodes need only be similar, and
        their numbers may be in another unit, origin or rotation. A missing value
        is no evidence. A dict maps an attribute's name in `G1` to that in `G2`.
    compare_labels : bool
        Whether the node labels are such an attribute.
    prior : dict, array or DataFrame, optional
        ``{(u, v): score}``, a dense or sparse ``len(G1)`` by ``len(G2)`` array in
        node order, or a table with nodes as its labels. Larger is likelier, in any
        unit. It counts as evidence, unless it looks like another method's result;
        pass those as `init`. A pair that is listed twice keeps its best score, and one
        with a node outside the graphs is left out.
    init : dict or iterable of pairs, optional
        Pairs to start from, such as another method's result. They may be changed, and
        they make no pair surer, since they may have been fitted to the same edges.
    forbid : dict or iterable of pairs, optional
        Pairs that are never made, nor listed as candidates. In an iterable, a node
        may be in many.
    allow : dict or iterable of pairs, optional
        A node that is in one of these pairs, of either graph, gets one of its listed
        partners or none. Other nodes are free. Types and `forbid` still hold. In a dict
        or a Series, each node has a list of partners, and an empty one allows none.
    timeout : float, optional
        Seconds after which to return the best answer so far.
        ``info["timed_out"]`` is then True. Rivals may have been missed, so no pair but
        a seed has a confidence above 0.5, and the result cannot be explained.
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
        Pairs as many nodes as the smaller graph, the types, `seeds` and `forbid`
        permit. A node in `allow` stays unpaired if its partners fit others better.
        Nodes that cannot be told apart, or that have no counterpart, get low
        ``confidence``, as do all pairs that one of its ``rivals`` makes otherwise;
        ``no_partner`` tells those cases apart. In ``info``, "overlap" is the expected
        number of nodes that are in both graphs, and "log_odds" the evidence for the
        answer against unrelated graphs, in nats. "objective" is the number of
        conserved edges, ignoring direction and loops; "isomorphic" says whether the
        mapping keeps everything of both graphs, with weights, parallel edges, types
        and the named attributes; and "ignored" lists the attributes, or keywords such
        as "weight" and "prior", that were left out. With `edge_type`, "edge_types" maps
        the types of `G1` to those of `G2` that clearly correspond.

    Warns
    -----
    UserWarning
        For each input that is left out, because the graphs have nothing of it in
        common or it proved to say nothing, and for rows of `prior` that are left out.

    Raises
    ------
    networkx.NodeNotFound
        If `seeds`, `init`, `forbid`, `allow` or every row of `prior` name a node that
        is absent.
    networkx.NetworkXError
        If one graph is directed and the other is not.
    ValueError
        If seeds conflict with each other, `forbid` or `allow`, a weight is not a finite
        number, no node or edge of a graph has a named attribute, or a graph has more
        than 134,217,727 nodes.
    MemoryError
        If the graphs cannot fit in the memory that is available.

    Notes
    -----
    Every matching has one score, its log likelihood ratio against unrelated graphs.
    Belief propagation, exact embedding and seed and extend propose matchings, in order
    of cost and while there is doubt. The best gives the answer, and the others limit
    its confidence. Memory is linear in the size of the graphs.

    At level INFO, the logger ``"nx_align"`` reports each step with its time.

    Examples
    --------
    >>> G = nx.les_miserables_graph()
    >>> H, truth = nx_align.generators.noisy_copy(G, add_edges=0.05, seed=0)
    >>> found = nx_align.align(G, H, seed=0)
    >>> found["Valjean"] == truth["Valjean"]
    True
    >>> found.confidence["Valjean"] > 0.9
    True

    A ring fits a ring in many ways, so no pair is sure.

    >>> found = nx_align.align(nx.cycle_graph(6), nx.cycle_graph("abcdef"), seed=0)
    >>> round(found.confidence[0], 2), len(found.rivals)
    (0.17, 3)
    """
    keywords = {
        "seeds": seeds,
        "weight": weight,
        "node_type": node_type,
        "edge_type": edge_type,
        "node_attrs": node_attrs,
        "edge_attrs": edge_attrs,
        "compare_labels": compare_labels,
        "prior": prior,
        "init": init,
        "forbid": forbid,
        "allow": allow,
    }
    return called("align", G1, G2, keywords, timeout, seed, n_jobs, progress)
