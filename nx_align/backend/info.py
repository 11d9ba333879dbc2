"""What NetworkX reads about this backend during its own import.

This module must import nothing, so that ``import networkx`` stays fast.
"""

ALIGNERS = (
    "align",
    "big_align",
    "final",
    "gsana",
    "isorank",
    "klau",
    "low_rank_eigenalign",
    "netalign_bp",
    "nmf_align",
    "nsd",
    "seeded_faq",
    "seeded_lp",
    "supermodular_align",
    "umeyama",
    "uni_align",
)
EDIT_DISTANCE = (
    "graph_edit_distance",
    "optimize_edit_paths",
    "optimize_graph_edit_distance",
)
_EDIT_DISTANCE_DOCS = (
    "Finds a path by local search, and then proves the optimum. A self-loop stands\n"
    "only for a self-loop. ``strictly_decreasing=False`` is not served."
)


def get_info() -> dict[str, object]:
    """Describe the backend and list the functions that it serves."""
    return {
        "backend_name": "align",
        "project": "nx-align",
        "package": "nx_align",
        "short_summary": "Graph alignment, and graph edit distance by way of it.",
        "functions": {name: {} for name in ALIGNERS}
        | {name: {"additional_docs": _EDIT_DISTANCE_DOCS} for name in EDIT_DISTANCE},
    }
