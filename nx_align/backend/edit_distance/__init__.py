"""Graph edit distance with NetworkX's meaning, by alignment and integer programming."""

from .api import (
    decline_reason,
    graph_edit_distance,
    optimize_edit_paths,
    optimize_graph_edit_distance,
)

__all__ = [
    "decline_reason",
    "graph_edit_distance",
    "optimize_edit_paths",
    "optimize_graph_edit_distance",
]
