"""Evidence from rare values on edges that are exactly equal, such as impedances.

The classes of edges hold a number only by its rank, which makes equal and close values
alike. So each node also takes the rare values of its edges as tokens.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from .....assignment.pruning import best_of_rows
from .....core.attributes import Attribute, Tokens, Vectors
from .....core.fields import Field, labelled
from .....core.graph import Graph
from .....core.numerics.hashing import hashed, row_sums
from .....core.problem import Problem
from .....core.sparse import entry_rows, with_values
from .....core.typing import Hashes
from .categories import SharedTokens
from .source import RARE

# A field counts if this share of the sparser graph's edges has a rare, shared value.
LEAST_SHARE = 0.25
# That is judged on about this many of them.
SAMPLE = 64
# A node keeps this many tokens, which is plenty to single it out.
MOST_TOKENS = 6


def equal_edge_values(problem: Problem) -> Iterator[tuple[Field, SharedTokens]]:
    """Yield a source for the weights and for each edge attribute, if it has such."""
    graphs = problem.g1, problem.g2
    if not problem.is_linked:
        return
    columns = {
        field: list(map(_hashes, values))
        for field, values in labelled(problem).items()
        if field.keyword == "edge_attrs"
    }
    if all(np.ptp(g.adjacency.data) for g in graphs):
        columns[Field("weight")] = [g.adjacency.data for g in graphs]
    for field, values in columns.items():
        fewer = min(values, key=len)
        most = np.clip(len(fewer) // RARE, 2, RARE)
        sample = fewer[:: len(fewer) // SAMPLE + 1]
        if np.isin(sample, _rare(sample, values, most)).mean() >= LEAST_SHARE:
            rare = _rare(fewer, values, most)
            ours, theirs = (
                _tokens(g, v, rare) for g, v in zip(graphs, values, strict=True)
            )
            yield field, SharedTokens(ours, theirs)


def _hashes(attribute: Attribute) -> Hashes:
    """Return a hash of each edge's value. All that have none share one."""
    if isinstance(attribute, Vectors):
        return hashed(*np.nan_to_num(attribute.values).T) * attribute.measured
    members = attribute.meant
    return row_sums(members, hashed(members.indices))


def _rare(candidates: np.ndarray, values: list[np.ndarray], most: int) -> np.ndarray:
    """Return the `candidates` that each graph has, at most so often, in order."""
    candidates = np.unique(candidates[candidates != 0])
    for each in map(np.sort, values):
        ends = [np.searchsorted(each, candidates, side) for side in ("left", "right")]
        candidates = candidates[(ends[0] < ends[1]) & (ends[1] - ends[0] <= most)]
    return candidates


def _tokens(graph: Graph, values: np.ndarray, rare: np.ndarray) -> Tokens:
    """Give each node the `rare` values of its edges, those out apart from those in."""
    A, places = graph.adjacency, np.searchsorted(rare, values)
    held = np.flatnonzero(rare.take(places, mode="clip") == values)
    nodes, tokens = entry_rows(A)[held], places[held]
    if graph.directed:
        nodes, tokens = np.r_[nodes, A.indices[held]], np.r_[tokens, tokens + len(rare)]
    members = sp.csr_array(
        (np.ones(len(nodes)), (nodes, tokens)), (graph.n, 2 * len(rare))
    )
    # Both graphs choose by the same random order, so that true pairs keep the same.
    ranked = with_values(members, 1.0 * hashed(members.indices))
    kept = best_of_rows(ranked, MOST_TOKENS)
    return Tokens("edges", with_values(kept, np.ones(kept.nnz)), [])
