"""Why a pair was made, or another was not."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from nx_align_adapters import order, star
from nx_align_adapters.table import Star

from ..algorithms.align import completed
from ..core.alignment import Alignment, ScoreTable
from ..core.attributes import LABELS
from ..core.fitted import FittedModel
from ..core.inputs.labels import Labels
from ..core.matchings import inverse_matching, overruled
from ..core.runtime.limits import naming
from ..core.typing import GraphLike, Ints, Node
from .aligned import ORDER_HINT, other_graph, read_matching, scores_of
from .reasons import Explanation

__all__ = ["explain"]

# This many of a node's other candidates are named.
OTHERS = 3


def explain(
    G1: GraphLike, G2: GraphLike, alignment: Alignment, u: Node, v: Node = None
) -> Explanation:
    """Say why `align` paired `u` with its partner, or what speaks against `v`.

    Parameters
    ----------
    G1, G2 : graph or array
        The graphs that were aligned.
    alignment : Alignment
        The result of `align` or `assess`, also after pickling. For a node of `G2`, pass
        ``G2, G1, alignment.inverse()``.
    u : node
        A node of `G1`.
    v : node, optional
        A node of `G2`; by default the partner of `u`. Any other is judged as if `u`
        took it, while all the remaining pairs stay.

    Returns
    -------
    Explanation
        It prints as text, and is a table in a notebook.

    Raises
    ------
    networkx.NodeNotFound
        If `u` or `v` is absent.
    ValueError
        If `alignment` holds no model, or was made for other graphs.

    Notes
    -----
    The terms say how well a pair fits, and not whether another fits as well. So two
    twins have high terms and low confidence.

    A result holds no edges or attributes. So the first call reads both graphs again,
    and fits the model to the answer; later calls on that result reuse it.

    Examples
    --------
    >>> G = nx.les_miserables_graph()
    >>> found = nx_align.align(G, G, seed=0)
    >>> nx_align.explain(G, G, found, "Cosette").terms["edges"] > 10
    True
    >>> nx_align.explain(G, G, found, "Cosette", "Fantine").terms["edges"] < 0
    True
    """
    scores = scores_of(alignment)
    if scores is None or (model := scores.model) is None:
        raise ValueError(
            "explain needs the model that a result of nx_align.align holds, and this "
            "mapping has none: it is empty, ran out of time, was read from a table, or "
            "is of another method or release. Pass it to nx_align.assess, with time "
            "enough"
        )
    labels = Labels("G1", scores.rows), Labels("G2", scores.columns)
    for graph, known in zip((G1, G2), labels, strict=True):
        with naming(known.graph):
            size = order(graph)
        if size != len(known):
            raise ValueError(
                f"{known.graph} has {size} nodes, but this result was made for one of "
                f"{len(known)}; {ORDER_HINT}"
            )
    u, v = labels[0].label(u), labels[1].label(v)
    (i,) = labels[0].positions([u], "the call")
    ours, v = _star(G1, u, labels[0], model, 0), alignment.get(u) if v is None else v
    others = [each for each in alignment.candidates(u, OTHERS + 1) if each[0] != v]
    absent = (alignment.no_partner or {})[u]
    common: dict[str, Any] = {"no_partner": absent, "others": others[:OTHERS]}
    if v is None:
        values = {name: (ours.data.get(name), None) for name, _ in model.attributes}
        lost, note = ours.neighbours, ""
        return Explanation((u, v), absent, {}, 0, [], lost, [], values, note, **common)

    (j,) = labels[1].positions([v], "the call")
    theirs = _star(G2, v, labels[1], model, 1)
    matching = read_matching(alignment, labels)
    kept, lost, gained = _fates(ours, theirs, alignment, u, v)
    terms, baseline, note = _terms(_with_terms(scores, model, G1, G2), i, j, matching)
    values = {
        name: (ours.data.get(name), theirs.data.get(alias, theirs.data.get(name)))
        for name, alias in model.attributes
    }
    return Explanation(
        (u, v),
        scores.row(u).get(v, 0.0) if baseline > -np.inf else 0.0,
        terms,
        baseline,
        kept,
        lost,
        gained,
        values | ({LABELS: (u, v)} if LABELS in terms else {}),
        note or _rivalry(matching, labels, i, j),
        **common,
    )


def _with_terms(
    scores: ScoreTable, model: FittedModel, G1: GraphLike, G2: GraphLike
) -> FittedModel:
    """Return the model with the terms of the graphs, which are read the first time."""
    if not model.reading:
        return model
    if scores.cache:
        whole = scores.cache[0]
    else:
        way = -1 if model.turned else 1
        own = model.inverse() if model.turned else model
        whole = completed(own, (G1, G2)[::way], (scores.rows, scores.columns)[::way])
        if all(map(np.array_equal, whole.degrees, model.degrees)):
            scores.cache.append(whole)  # so these are the graphs that were aligned
    return whole.inverse() if model.turned else whole


def _star(
    graph: GraphLike, node: Node, labels: Labels, model: FittedModel, side: int
) -> Star:
    """Read one node, and check it against what was aligned."""
    if (found := star(graph, node)) is None:
        raise ValueError(
            f"{labels.graph} lacks the node {node!r} of this result; {ORDER_HINT}"
        )
    before = model.given_degrees(side)[labels.position[node]]
    if before != (now := len(set(found.neighbours) - {node})):
        raise ValueError(other_graph(labels.graph, node, before, now))
    return found


def _fates(
    ours: Star, theirs: Star, alignment: Alignment, u: Node, v: Node
) -> list[list[Node]]:
    """Return the far ends of the edges that are kept, lost and gained."""
    kept, lost, gained = {}, {}, {}  # type: ignore[var-annotated]
    for xs, ys in (ours.outgoing, theirs.outgoing), (ours.incoming, theirs.incoming):
        spare = dict.fromkeys(ys, True)
        for x in xs:
            image = v if x == u else alignment.get(x)
            is_kept = (x == u or image != v) and spare.pop(image, False)
            (kept if is_kept else lost)[x] = None
        gained |= spare
    return [list(kept), list(lost), list(gained)]


def _terms(
    model: FittedModel, i: int, j: int, pairs: Ints
) -> tuple[dict[Hashable, float], float, str]:
    """Return a pair's terms, its baseline, and what the caller had said of it."""
    fitted, (rows, columns) = model.likelihood, model.orders
    if model.turned:
        i, j, pairs = j, i, inverse_matching(pairs, len(rows))
    u, v = (int(np.argmax(order == k)) for order, k in ((rows, i), (columns, j)))
    # The caller may have edited some pairs, or hold a rival. Those count in full.
    pairs = np.append(inverse_matching(columns, len(columns)), -1)[pairs[rows]]
    matching = overruled(fitted.matching, pairs)
    inlier = np.where(matching == fitted.matching, fitted.inlier, 1.0)

    def key(keyword: str, name: Hashable) -> Hashable:
        if keyword != "node_attrs":
            return "prior" if keyword == "prior" else "edges"  # loops are edges too
        return f"{name} in node_attrs" if name in ("edges", "prior") else name

    terms: dict[Hashable, float] = {"edges": 0.0}
    terms |= {key(*field): 0.0 for field in model.used}
    if fitted.edges is not None:
        terms["edges"] = fitted.edges.at(u, v, matching, inlier)
    for keyword, name, term in fitted.fields:
        terms[key(keyword, name)] += float(np.nan_to_num(term.at(u, v)))
    if reason := _ruled_out(model, u, v):
        return terms, -np.inf, f"It is ruled out by {reason}."
    note = "It was given as a seed." if model.seeds[u] == v else ""
    return terms, float(fitted.baseline[u]), note


def _ruled_out(model: FittedModel, u: int, v: int) -> str:
    if model.seeds[u] != v and (model.seeds[u] >= 0 or v in model.seeds):
        return "seeds"
    if model.forbidden is not None and model.forbidden[u, v]:
        return "forbid"
    if (
        (allowed := model.allowed) is not None
        and allowed[[u]].nnz
        and not allowed[u, v]
    ):
        return "allow"
    if model.types[0][u] != model.types[1][v]:
        return "node_type, allow or a seed with None"
    return ""


def _rivalry(matching: Ints, labels: tuple[Labels, Labels], i: int, j: int) -> str:
    """Say who holds the second node, if that is another than the first."""
    for owner in np.flatnonzero(matching == j).tolist():
        if owner != i:
            return f"{labels[1].nodes[j]!r} is paired with {labels[0].nodes[owner]!r}."
    return ""
