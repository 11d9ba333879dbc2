"""The most edges that two graphs share."""

import time
from collections.abc import Hashable
from contextlib import suppress

import numpy as np

from ...core.alignment import Alignment, EdgeTypes
from ...core.inputs.labels import Labels, named_pairs
from ...core.inputs.reading import type_names
from ...core.matchings import inverse_matching
from ...core.runtime.deadline import deadline, read_timeout
from ...core.typing import GraphLike, Ints
from ...exact.effort import Effort, OutOfWorkError
from ...exact.embedding import all_embeddings
from .connected import largest_connected
from .editing import largest_in_pieces
from .reading import Typed, read_typed
from .sharing import edge_kinds, shared_ends

__all__ = ["common_subgraph"]

# The work for finding one graph whole within the other, and more for each of its items.
QUICK_SEARCH_STEPS = 200_000
QUICK_STEPS_PER_ITEM = 20


def common_subgraph(
    G1: GraphLike,
    G2: GraphLike,
    *,
    connected: bool = False,
    node_type: Hashable | list[Hashable] | None = None,
    edge_type: Hashable | list[Hashable] | None = None,
    timeout: float | None = None,
) -> Alignment:
    """Find the mapping that keeps the most edges, and a bound that is proven.

    That is the maximum common edge subgraph, which need not be induced.

    Parameters
    ----------
    G1, G2 : graph or array
        Both directed, or neither. Weights are ignored, and each parallel edge counts.
    connected : bool
        Whether the shared edges must form one piece, whatever their directions.
    node_type, edge_type : hashable or list, optional
        Attributes that must be equal. Those without a value, or with NaN or blank
        text, form a type of their own. It is an error if neither graph has one.
    timeout : float, optional
        Seconds after which to return the best so far. The problem is
        NP-hard, so pass one for graphs of more than two dozen nodes.

    Returns
    -------
    Alignment
        The nodes that have a shared edge. In ``info``, "objective" is the number of
        those edges, "bound" a number that no mapping exceeds, and "optimal" whether the
        two are equal.

    Examples
    --------
    >>> G, H = nx.path_graph(7), nx.Graph(["ab", "bc", "cd", "xy", "yz"])
    >>> nx_align.common_subgraph(G, H).info
    {'objective': 5, 'bound': 5, 'optimal': True, 'ignored': []}
    >>> sorted(nx_align.common_subgraph(G, H, connected=True).values())
    ['a', 'b', 'c', 'd']
    """
    end = time.monotonic() + read_timeout(timeout)
    typed = read_typed({"G1": G1, "G2": G2}, node_type, edge_type)
    kinds = edge_kinds(typed)
    size = 1 + max(each.max(initial=0) for each in kinds)
    bound = int(
        np.minimum(*(np.bincount(each, minlength=size) for each in kinds)).sum()
    )
    matching, proven = _contained(typed, end), bound
    if connected:
        matching, proven = largest_connected(typed, matching, bound, end)
    elif matching is None:
        matching, proven = largest_in_pieces(typed, end)
    ends, bound = shared_ends(typed, matching), min(bound, proven)
    matching = np.where(np.isin(np.arange(len(matching)), ends), matching, -1)
    labels = Labels("G1", typed.tables[0].nodes), Labels("G2", typed.tables[1].nodes)
    info = {"objective": len(ends), "bound": bound, "optimal": len(ends) == bound}
    found = Alignment(named_pairs(matching, *labels), info=info | {"ignored": []})
    if edge_type is not None:
        found._edge_types = EdgeTypes(type_names(edge_type), {})
    return found


def _contained(typed: Typed, end: float) -> Ints | None:
    """Return a matching that shares all of one graph, if a short search finds one."""
    turned = len(typed.edges[0]) > len(typed.edges[1])
    pattern, target, rules = typed.as_pattern_and_target(induced=False, turned=turned)
    effort = Effort(QUICK_SEARCH_STEPS + QUICK_STEPS_PER_ITEM * target.size)
    with suppress(OutOfWorkError, TimeoutError), deadline(end):
        for found, *_ in all_embeddings(pattern, target, rules, effort):
            return inverse_matching(found, len(target.colours)) if turned else found
    return None
