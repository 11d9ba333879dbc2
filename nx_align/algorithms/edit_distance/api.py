"""The public function."""

import time
from collections.abc import Hashable

from nx_align_adapters import read

from ...core.alignment import Alignment, EdgeTypes
from ...core.inputs.labels import named_pairs
from ...core.inputs.reading import common_direction
from ...core.runtime.deadline import read_timeout
from ...core.typing import GraphLike, Pairs
from ...exact.reading import read_tables, read_typed
from .costs import CostFunction
from .reading import EditGraphs, as_networkx, infinite_cost
from .search import cheapest

__all__ = ["edit_distance"]


def edit_distance(
    G1: GraphLike,
    G2: GraphLike,
    *,
    node_type: Hashable | list[Hashable] | None = None,
    edge_type: Hashable | list[Hashable] | None = None,
    node_match: CostFunction = None,
    edge_match: CostFunction = None,
    node_subst_cost: CostFunction = None,
    node_del_cost: CostFunction = None,
    node_ins_cost: CostFunction = None,
    edge_subst_cost: CostFunction = None,
    edge_del_cost: CostFunction = None,
    edge_ins_cost: CostFunction = None,
    seeds: Pairs | None = None,
    timeout: float | None = None,
) -> Alignment:
    """Find the cheapest edits that turn `G1` into `G2`, and a bound that is proven.

    Parameters
    ----------
    G1, G2 : graph or array
        Both directed, or neither. They may have loops and parallel edges.
    node_type, edge_type : hashable or list, optional
        Attributes that must be equal, as for `embeddings`. An item of one type is never
        substituted for one of another, but deleted and inserted.
    node_match, edge_match : callable, optional
        Whether two attribute dicts are equal. Substituting others costs 1.
    node_subst_cost, edge_subst_cost : callable, optional
        The cost of a substitution, from two attribute dicts, in place of those.
    node_del_cost, node_ins_cost, edge_del_cost, edge_ins_cost : callable, optional
        The cost of a deletion or an insertion, from one attribute dict; by default 1.
    seeds : dict or iterable of pairs, optional
        Pairs of a node of `G1` and a node of `G2` that must be substituted.
    timeout : float, optional
        Seconds after which to return the best so far. The problem is
        NP-hard, so pass one for graphs of more than two dozen nodes.

    Returns
    -------
    Alignment
        The nodes that are substituted; all others are deleted or inserted. In ``info``,
        "objective" is the cost of those edits, "bound" a cost that no edits go below,
        and "optimal" whether the two are equal.

    Raises
    ------
    ValueError
        If a deletion or an insertion costs infinitely much, or a pair of `seeds` has
        two types.

    See Also
    --------
    networkx.graph_edit_distance : The same search, with ``backend="align"``.

    Examples
    --------
    >>> info = nx_align.edit_distance(nx.cycle_graph(12), nx.wheel_graph(13)).info
    >>> info["objective"], info["bound"], info["optimal"]
    (13.0, 13.0, True)
    """
    given, end = dict(locals()), time.monotonic() + read_timeout(timeout)
    first, second = as_networkx(G1), as_networkx(G2)
    if first.is_directed() != second.is_directed():
        common_direction({"G1": read(G1, (), ()), "G2": read(G2, (), ())})
        first, second = (
            first.to_directed(),
            second.to_directed(),
        )  # an array can be either
    if reason := infinite_cost(first, second, given):
        raise ValueError(reason)
    typed = None
    if not (node_type is None and edge_type is None and seeds is None):
        tables = read_tables({"G1": first, "G2": second}, node_type, edge_type)
        typed = read_typed(tables, node_type, edge_type, seeds)
        typed.require_seeds(typed.nodes)
    graphs = EditGraphs(first, second, given, typed)
    matching, cost, bound = cheapest(graphs.problem, end)
    info = {"objective": cost, "bound": bound, "optimal": cost == bound, "ignored": []}
    found = Alignment(named_pairs(matching, *graphs.labels), info=info)
    found._nodes = graphs.labels[0].nodes, graphs.labels[1].nodes
    if edge_type is not None:
        found._edge_types = EdgeTypes.of(edge_type, {})
    return found
