"""Matchings from `align`, which finds the near-copies that are too large to anneal."""

from collections.abc import Iterator

import numpy as np

from nx_align_adapters import GraphTable
from nx_align_adapters.notices import collected_warnings

from ...core.alignment import Alignment
from ...core.typing import Ints
from ..align import align
from ..supermodular import supermodular_align
from .problem import EditProblem


def alignments(problem: EditProblem, seed: int) -> Iterator[Ints]:
    """Align the graphs, with equal attributes as evidence, and maximise the overlap."""
    G1, G2 = [
        GraphTable(
            list(range(problem.shape[side])),
            ends[:, 0].astype(np.int32),
            ends[:, 1].astype(np.int32),
            problem.directed,
            multigraph=False,
            library="networkx",
            node_data={"class": [f"c{k}" for k in problem.nodes.classes[side]]},
            edge_data={"class": [f"c{k}" for k in problem.edges.classes[side]]},
        )
        for side, ends in enumerate((problem.ends1, problem.ends2))
    ]
    seeds = [(u, v) for u, v in enumerate(problem.roots.tolist()) if v >= 0]
    options = {"seeds": seeds, "seed": seed, "progress": False}
    attributes = {
        "node_attrs": ["class"] if problem.nodes.customised else None,
        "edge_attrs": ["class"] if problem.edges.customised else None,
    }

    def matching(found: Alignment) -> Ints:
        return np.array([found.get(u, -1) for u in range(problem.shape[0])], np.int32)

    with collected_warnings():  # of classes that say nothing, which is no fault
        found = align(G1, G2, **attributes, **options, backend="align")
    yield matching(found)
    yield matching(supermodular_align(G1, G2, init=found, **options, backend="align"))
