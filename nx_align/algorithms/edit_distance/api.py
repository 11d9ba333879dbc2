"""The public function."""

import time

from nx_align_adapters import read

from ...core.alignment import Alignment
from ...core.inputs.labels import named_pairs
from ...core.inputs.reading import common_direction
from ...core.runtime.deadline import read_timeout
from ...core.typing import GraphLike
from .costs import CostFunction
from .reading import EditGraphs, as_networkx, infinite_cost
from .search import cheapest

__all__ = ["edit_distance"]


def edit_distance(
    G1: GraphLike,
    G2: GraphLike,
    *,
    node_match: CostFunction = None,
    edge_match: CostFunction = None,
    node_subst_cost: CostFunction = None,
    node_del_cost: CostFunction = None,
    node_ins_cost: CostFunction = None,
    edge_subst_cost: CostFunction = None,
    edge_del_cost: CostFunction = None,
    edge_ins_cost: CostFunction = None,
    timeout: float | None = None,
) -> Alignment:
    """Find the cheapest edits that turn `G1` into `G2`, and a bound that is proven.

    Parameters
    ----------
    G1, G2 : graph or array
        Both directed, or neither. They may have loops and parallel edges.
    node_match, edge_match : callable, optional
        Whether two attribute dicts are equal. Substituting others costs 1.
    node_subst_cost, edge_subst_cost : callable, optional
        The cost of a substitution, from two attribute dicts, in place of those.
    node_del_cost, node_ins_cost, edge_del_cost, edge_ins_cost : callable, optional
        The cost of a deletion or an insertion, from one attribute dict; by default 1.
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
        If a deletion or an insertion costs infinitely much.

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
    graphs = EditGraphs(first, second, given)
    matching, cost, bound = cheapest(graphs.problem, end)
    info = {"objective": cost, "bound": bound, "optimal": cost == bound, "ignored": []}
    return Alignment(named_pairs(matching, *graphs.labels), info=info)
