"""The most edges that two graphs share."""

import time
from collections.abc import Hashable

import numpy as np

from ...core.alignment import Alignment, EdgeTypes
from ...core.inputs.labels import named_pairs
from ...core.runtime.deadline import read_timeout
from ...core.typing import GraphLike, Ints, Pairs
from ...exact.classes import Match
from ...exact.pair import Pair
from ...exact.peeling import peeled
from ...exact.reading import read_question
from .connected import largest_connected
from .editing import largest_in_pieces
from .induced import largest_induced
from .sharing import shared_ends

__all__ = ["common_subgraph"]


def common_subgraph(
    G1: GraphLike,
    G2: GraphLike,
    *,
    induced: bool = False,
    connected: bool = False,
    node_type: Hashable | list[Hashable] | None = None,
    edge_type: Hashable | list[Hashable] | None = None,
    node_match: Match = None,
    edge_match: Match = None,
    seeds: Pairs | None = None,
    timeout: float | None = None,
) -> Alignment:
    """Find the mapping that keeps the most edges, and a bound that is proven.

    That is the maximum common edge subgraph or, if `induced`, the maximum common
    induced subgraph.

    Parameters
    ----------
    G1, G2 : graph or array
        Both directed, or neither. Weights are ignored, and each parallel edge counts.
    induced : bool
        Whether to pair the most nodes, among which the graphs have the same edges.
    connected : bool
        Whether the shared edges must form one piece, whatever their directions.
    node_type, edge_type, node_match, edge_match
        Which nodes and edges may be partners, as for `embeddings`. A function gets the
        attributes in `G1` first.
    seeds : dict or iterable of pairs, optional
        Pairs of a node of `G1` and a node of `G2` that the mapping must have.
    timeout : float, optional
        Seconds after which to return the best so far. The problem is
        NP-hard, so pass one for graphs of more than two dozen nodes.

    Returns
    -------
    Alignment
        The seeds, and the nodes that have a shared edge; if `induced`, all that are
        paired. In ``info``, "objective" is the number of those edges, or pairs,
        "bound" a number that no mapping exceeds, and "optimal" whether they are equal.

    Raises
    ------
    ValueError
        If no mapping of the kind that is asked for has all `seeds`.
    TimeoutError
        If time runs out before one that has them is found.

    Examples
    --------
    >>> G, H = nx.path_graph(7), nx.Graph(["ab", "bc", "cd", "xy", "yz"])
    >>> nx_align.common_subgraph(G, H).info
    {'objective': 5, 'bound': 5, 'optimal': True, 'ignored': []}
    >>> sorted(nx_align.common_subgraph(G, H, connected=True).values())
    ['a', 'b', 'c', 'd']
    >>> nx_align.common_subgraph(G, H, induced=True).info["objective"]
    6
    """
    given, end = dict(locals()), time.monotonic() + read_timeout(timeout)
    typed, question = read_question({"G1": G1, "G2": G2}, given)
    pair, seeds = question.pair(), typed.seeds
    typed.require_seeds(pair.nodes.groups)
    search = largest_induced if induced else _most_edges
    matching, reached, bound = search(pair, seeds, bool(connected), end)
    if (matching != seeds)[seeds >= 0].any():
        if time.monotonic() > end:
            raise TimeoutError(f"no mapping with all seeds was found in {timeout:g} s")
        kind = "connected " * bool(connected) + "induced " * bool(induced)
        raise ValueError(f"no {kind}common subgraph has all seeds")
    info = {"objective": reached, "bound": bound, "optimal": reached == bound}
    found = Alignment(named_pairs(matching, *typed.labels), info=info | {"ignored": []})
    found._nodes = typed.labels[0].nodes, typed.labels[1].nodes
    if edge_type is not None:
        found._edge_types = EdgeTypes.of(edge_type, {})
    return found


def _most_edges(
    pair: Pair, seeds: Ints, connected: bool, end: float
) -> tuple[Ints, int, int]:
    """Return the best matching by the time `end`, its shared edges, and a bound."""
    ours, theirs = pair.edge_kinds()
    pair = pair.keeping(np.isin(ours, theirs), np.isin(theirs, ours))
    matching, bound = peeled(pair, seeds, connected, end)
    if connected:
        matching, bound = largest_connected(pair, seeds, matching, bound, end)
    elif matching is None:
        matching, bound = largest_in_pieces(pair, seeds, bound, end)
    ends = shared_ends(pair, matching)
    is_kept = np.isin(np.arange(len(matching)), ends) | (seeds >= 0)
    return np.where(is_kept, matching, -1), len(ends), bound
