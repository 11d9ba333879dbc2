"""The similarity of given pairs, part by part."""

from collections.abc import Hashable, Mapping
from typing import Any

from ...core.fields import without_unshared
from ...core.inputs.labels import listed_pairs, pair_ends
from ...core.problem import Problem
from ...core.typing import GraphLike, Names, Node, Pairs, Prior
from .mapping import Scorer
from .options import read_options
from .similarity import Similarity

__all__ = ["gsana_similarity"]


def gsana_similarity(
    G1: GraphLike,
    G2: GraphLike,
    pairs: Pairs,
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
) -> dict[tuple[Node, Node], dict[str, float]]:
    """Return the parts of the similarity by which `gsana` compares nodes.

    Parameters
    ----------
    G1, G2 : graph or array
        As for `gsana`.
    pairs : dict or iterable of pairs
        Any pairs of a node of `G1` and a node of `G2`; a node may be in several.
    seeds : dict or iterable of pairs, optional
        The anchors. With a result of `gsana`, the totals are its candidates' scores.
    node_type, edge_type, node_attrs, edge_attrs, prior
        The data, as for `gsana`.
    token_weights, tolerance, part_weights
        As for `gsana`.

    Returns
    -------
    dict
        For each pair, a dict with a value from 0 to 1 for each part, and their weighted
        mean as "total". A part is left out where a node lacks its data, and the total
        is 0 for nodes of different types. ``pd.DataFrame(result).T`` makes a table.

    Notes
    -----
    ==========  ===================================================================
    anchors     The Jaccard ratio of the anchors that adjoin the two nodes
    degree      ``1 / (1 + 2 |d1 - d2| / (d1 + d2))``, for their degrees d1 and d2
    node_types  The weighted Jaccard ratio of their neighbours' counts by type
    edge_types  The same for their edges, in which in and out are different types
    node_attrs  The mean over the attributes of their likeness, and the prior
    edge_attrs  The same for the tokens and numbers on their edges
    ==========  ===================================================================

    A part with several attributes weighs less if a node lacks some of them. The part
    "anchors" is never left out: it is 0 for nodes that adjoin none.

    Examples
    --------
    >>> G, H = nx.star_graph(2), nx.star_graph(6)
    >>> nx_align.gsana_similarity(G, H, [(0, 0)], seeds={1: 1})
    {(0, 0): {'anchors': 1.0, 'degree': 0.5, 'total': 0.75}}
    """
    options = read_options(token_weights, tolerance, part_weights)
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
    similarity = Similarity(without_unshared(problem), node_type is not None, *options)
    first, second = problem.labels1, problem.labels2
    ends = pair_ends(listed_pairs(pairs, "pairs", second), "pairs", first, second)
    columns = {
        part: Scorer(similarity, problem.seeds, part).scores(*ends).tolist()
        for part in similarity.parts
    }
    columns["total"] = Scorer(similarity, problem.seeds).scores(*ends).clip(0).tolist()
    return {
        pair: {part: values[k] for part, values in columns.items() if values[k] >= 0}
        for k, pair in enumerate(
            zip(first.named(ends[0]), second.named(ends[1]), strict=True)
        )
    }
