"""A table to go through by hand."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..core.inputs.names import read_names
from ..core.inputs.tables import frame_of
from ..core.typing import Floats, GraphLike, Ints, Names, Pairs
from .aligned import Aligned, require_attributes, scores_of, taken, used_attributes

__all__ = ["review"]


def review(
    G1: GraphLike, G2: GraphLike, alignment: Pairs, *, node_attrs: Names | None = None
) -> Any:
    """List the pairs and the unmatched nodes, the most doubtful first.

    Parameters
    ----------
    G1, G2 : graph or array
        The graphs that were aligned.
    alignment : mapping
        From nodes of `G1` to nodes of `G2`: any method's result, or your own.
    node_attrs : str, list or dict, optional
        The attributes to show, as `align` takes them. By default those that `align`
        used; for another mapping, all that both graphs have.

    Returns
    -------
    DataFrame
        Each node of either graph is in one row. The columns are below.

    Raises
    ------
    ImportError
        If pandas is not installed.
    networkx.NodeNotFound, ValueError
        If `alignment` was made for other graphs.

    Notes
    -----
    G1, G2
        The two nodes. An unmatched one has None beside it.
    doubt
        The order of the rows: 1 less the larger of the next two. So a pair comes late
        if it is surely right, and also if its node surely has no counterpart. Without
        probabilities, it is the share of the row's edges that are not kept.
    confidence
        That the pair is right.
    no_partner
        That the row's first node has no counterpart.
    runner_up, runner_up_confidence
        That node's likeliest other partner, and its probability.
    edges_kept, edges_lost, edges_gained
        The row's edges in both graphs, only in `G1` and only in `G2`. Parallel edges
        count once.
    <attribute>_G1, <attribute>_G2
        The values side by side, both under the name in `G1`.

    Examples
    --------
    >>> G = nx.star_graph(["hub", "twin", "other twin"])
    >>> table = nx_align.review(G, G, nx_align.align(G, G, seed=0))
    >>> table[["G1", "doubt", "confidence", "runner_up_confidence", "edges_kept"]]
               G1  doubt  confidence  runner_up_confidence  edges_kept
    0        twin    0.5         0.5                   0.5           1
    1  other twin    0.5         0.5                   0.5           1
    2         hub    0.0         1.0                   NaN           2
    """
    names = used_attributes(alignment) if node_attrs is None else read_names(node_attrs)
    keys = None if names is None else {*names, *names.values()}
    both = Aligned.read(G1, G2, alignment, keys, ()).checked()
    if names is None:
        ours, theirs = (table.own_node_data for table in both.tables)
        names = {name: name for name in ours if name in theirs}
    elif node_attrs is not None:
        require_attributes(names, [table.node_data for table in both.tables], "node")

    kept, lost, gained = (_count(both.size, edges) for edges in both.edges)
    absent = np.where(both.nodes[0] >= 0, both.no_partner(0), both.no_partner(1))
    doubt = 1 - np.fmax(both.confidence, absent)
    unkept = 1 - kept / np.maximum(kept + lost + gained, 1)
    doubt = np.where(np.isnan(doubt), unkept, doubt)
    runners_up, chances = _runners_up(both)
    columns: dict[Hashable, Any] = {
        "G1": taken(both.tables[0].nodes, both.nodes[0]),
        "G2": taken(both.tables[1].nodes, both.nodes[1]),
        "doubt": doubt,
        "confidence": both.confidence,
        "no_partner": absent,
        "runner_up": runners_up,
        "runner_up_confidence": chances,
        "edges_kept": kept,
        "edges_lost": lost,
        "edges_gained": gained,
    }
    for name, alias in names.items():
        for side in 0, 1:
            columns[f"{name}_G{side + 1}"] = both.column(side, name, alias)
    order = np.argsort(-doubt, kind="stable")
    return frame_of(columns).take(order).reset_index(drop=True)


def _count(size: int, edges: Ints) -> Ints:
    """Return the number of `edges` at each slot, where a loop counts once."""
    far = edges[edges[:, 0] != edges[:, 1], 1]
    return np.bincount(np.r_[edges[:, 0], far], minlength=size)


def _runners_up(both: Aligned) -> tuple[list[Any], Floats]:
    """Return for each slot's first node its best candidate but its partner."""
    if scores_of(both.alignment) is None:
        return [None] * both.size, np.full(both.size, np.nan)
    rows, columns, values = both.candidates()
    other = rows != columns
    single = columns >= len(both.matching)  # only such slots begin with a node of G2
    owners = np.r_[rows[other], columns[single]]
    offers, values = (
        np.r_[columns[other], rows[single]],
        np.r_[values[other], values[single]],
    )
    tops, best = np.full(both.size, -np.inf), np.full(both.size, -1)
    np.maximum.at(tops, owners, values)
    best[owners[values == tops[owners]]] = offers[values == tops[owners]]
    n1, (first, second) = len(both.matching), both.tables
    nodes = taken(second.nodes, np.append(both.nodes[1], -1)[best[:n1]])
    nodes += taken(first.nodes, best[n1:])
    are_probabilities = both.alignment.confidence is not None
    return nodes, np.where((best >= 0) & are_probabilities, tops, np.nan)
