"""Carry labels from the second graph to the first."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from nx_align_adapters.notices import warn

from ..assignment.pruning import best_of_rows
from ..core.alignment import Alignment, ScoreTable
from ..core.inputs.labels import Labels
from ..core.sparse import entry_rows, one_hot
from ..core.typing import Node
from ..core.uncertainty import label_probabilities
from ..core.values.plain import is_missing, plain
from .aligned import scores_of

__all__ = ["transfer_labels"]


def transfer_labels(alignment: Alignment, labels: Any) -> dict[Any, tuple[Any, float]]:
    """Give the nodes of G1 the likeliest label of their counterparts in G2.

    A label's probability is summed over a node's candidates. So a neuron's cell type
    can be sure where the neuron itself is not.

    Parameters
    ----------
    alignment : Alignment
        A result with probabilities, such as that of `align`. For the other way, pass
        its ``inverse()``. Cutting it first changes nothing.
    labels : mapping, Series, iterable of pairs or list
        The label of some or all nodes of G2, such as ``G2.nodes(data="type")``; or of
        each in their order, such as igraph's ``g2.vs["type"]``. None and NaN are none.

    Returns
    -------
    dict
        ``(label, probability)`` for each node of G1 that has a labelled candidate.
        That is the probability that the node has a counterpart with this label, so cut
        at it: one whose sure partner has no label gets another's, at about 0. It is NaN
        for a pair that you have set yourself.

    Warns
    -----
    UserWarning
        If `labels` names nodes that G2 lacks.

    Raises
    ------
    networkx.NodeNotFound
        If it names only such nodes.
    ValueError
        If the method gives no probabilities, or a node has two labels.

    Examples
    --------
    >>> G = nx.karate_club_graph()
    >>> found = nx_align.align(G, G, weight=None, seed=0)
    >>> found.confidence[17], nx_align.transfer_labels(found, G.nodes(data="club"))[17]
    (0.5, ('Mr. Hi', 1.0))
    """
    if not isinstance(alignment, Alignment) or alignment.confidence is None:
        raise ValueError(
            "transfer_labels needs probabilities, which this mapping lacks; "
            "nx_align.assess gives them"
        )
    known = _read(_as_pairs(labels, alignment))
    if (scores := scores_of(alignment)) is None:
        found = {}
    else:
        _check(known, Labels("G2", scores.columns))
        found = _summed(scores, known)
    for u, v in alignment.items():
        if scores is None or u not in alignment.confidence:
            found.pop(u, None)
            if v in known:
                found[u] = known[v], alignment.confidence.get(u, np.nan)
    return found


def _as_pairs(labels: Any, alignment: Alignment) -> list[Any]:
    """Return each node with its label, also if those are just listed in order."""
    if hasattr(labels, "items"):
        return list(labels.items())
    if isinstance(labels, str) or not np.iterable(labels):
        raise TypeError(f"labels must be the labels of G2's nodes, not {labels!r:.40}")
    given = list(labels)
    if all(isinstance(x, tuple | list | np.ndarray) and len(x) == 2 for x in given):
        return given
    if len(given) != len(nodes := alignment._labels()[1].nodes):
        raise ValueError(
            f"labels lists {len(given)} values, but G2 has {len(nodes)} nodes; for "
            "some of them, pass a dict"
        )
    return list(zip(nodes, map(plain, given), strict=True))


def _read(given: list[Any]) -> dict[Node, Hashable]:
    try:
        distinct = dict.fromkeys((v, label) for v, label in given)
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"labels must map nodes of G2 to hashable labels: {error}"
        ) from None
    known: dict[Node, Hashable] = {}
    for v, label in distinct:
        if not is_missing(label) and known.setdefault(v, label) != label:
            raise ValueError(
                f"labels gives node {v!r} both {known[v]!r} and {label!r}; keep one, "
                "or join them in a tuple"
            )
    if given and not known:
        raise ValueError("all labels are missing; check the name of their attribute")
    return known


def _check(known: dict[Node, Hashable], nodes: Labels) -> None:
    strangers = [v for v in known if v not in nodes.position]
    if strangers and len(strangers) == len(known):
        try:
            nodes.positions(strangers, "labels")
        except nx.NodeNotFound as error:
            end = "" if str(error).endswith("?") else "."
            raise nx.NodeNotFound(
                f"{error}{end} For labels of G1, pass alignment.inverse()"
            ) from None
    if strangers:
        warn(
            f"{len(strangers)} nodes in labels, such as {strangers[0]!r}, are not in "
            "G2 and are left out; correct them, or drop them"
        )


def _summed(
    scores: ScoreTable, known: dict[Node, Hashable]
) -> dict[Any, tuple[Any, float]]:
    kinds = list(dict.fromkeys(known.values()))
    code = {label: k for k, label in enumerate(kinds)}
    codes = np.array(
        [code[known[v]] if v in known else -1 for v in scores.columns], np.int32
    )
    sums = label_probabilities(
        scores.matrix, scores.no_partner, one_hot(codes, len(kinds))
    )
    best: sp.csr_array = best_of_rows(sums, 1)
    rows = zip(
        entry_rows(best).tolist(),
        best.indices.tolist(),
        best.data.tolist(),
        strict=True,
    )
    return {scores.rows[i]: (kinds[k], p) for i, k, p in rows}
