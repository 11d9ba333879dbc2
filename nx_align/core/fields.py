"""Side information by name, and problems without a field or without units."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nx_align_adapters.notices import warn

from .attributes import LABELS, Attribute, Vectors, as_members
from .graph import Graph
from .numerics.units import exponent, scaled
from .problem import Problem
from .sparse import with_values

__all__ = [
    "Field",
    "are_apart",
    "edge_labels",
    "labelled",
    "without",
    "without_units",
    "without_unshared",
]


class Field(NamedTuple):
    """One piece of side information: its keyword and, in a list, its name."""

    keyword: str
    name: Hashable = None

    @property
    def label(self) -> Hashable:
        """The attribute's name, or else the keyword, as in ``info["ignored"]``."""
        return self.keyword if self.name is None else self.name

    @property
    def is_given(self) -> bool:
        """Whether the caller passed it, so that it can be left out."""
        keywords = "weight", "edge_type", "node_attrs", "edge_attrs", "prior", "init"
        return self.keyword in keywords

    def __str__(self) -> str:
        if self.name in (None, LABELS):
            return str(self.label)
        return f"{self.name!r} in {self.keyword}"


def labelled(problem: Problem) -> dict[Field, tuple[Attribute, Attribute]]:
    """Return both graphs' values of each attribute, and their edge types."""
    g1, g2 = problem.g1, problem.g2
    found = {
        Field(keyword, first.name): (first, second)
        for keyword in ("node_attrs", "edge_attrs")
        for first, second in zip(*(getattr(g, keyword) for g in (g1, g2)), strict=True)
    }
    if g1.edge_types is not None and g2.edge_types is not None:
        found[Field("edge_type")] = g1.edge_types, g2.edge_types
    return found


def without(problem: Problem, fields: Collection[Field]) -> Problem:
    """Return the problem as it would be without the given fields."""

    def stripped(graph: Graph) -> Graph:
        A = graph.adjacency
        return replace(
            graph,
            adjacency=with_values(A, np.ones(A.nnz))
            if Field("weight") in fields
            else A,
            typed_weights=None if Field("edge_type") in fields else graph.typed_weights,
            bundles=None,
            node_attrs=tuple(
                a for a in graph.node_attrs if Field("node_attrs", a.name) not in fields
            ),
            edge_attrs=tuple(
                a for a in graph.edge_attrs if Field("edge_attrs", a.name) not in fields
            ),
        )

    return replace(
        problem,
        g1=stripped(problem.g1),
        g2=stripped(problem.g2),
        prior=None if Field("prior") in fields else problem.prior,
        init=None if Field("init") in fields else problem.init,
        ignored=(*problem.ignored, *(field.label for field in fields)),
    )


def without_unshared(problem: Problem) -> Problem:
    """Warn of values that `are_apart` and leave them out, where none are learned."""
    fields = [field for field, pair in labelled(problem).items() if are_apart(*pair)]
    for field in fields:
        warn(
            f"{field} has nothing in common between G1 and G2, and is ignored; give "
            "both the same spelling and unit, or use nx_align.align, which learns them"
        )
    return without(problem, fields) if fields else problem


def are_apart(first: Attribute, second: Attribute) -> bool:
    """Return whether the graphs share no value, nor a range of numbers."""
    if not (len(first.present) and len(second.present)):  # a graph without items
        return False
    ours, theirs = (members.sum(axis=0) for members in as_members(first, second))
    if np.minimum(ours, theirs).any():
        return False
    if not (isinstance(first, Vectors) and isinstance(second, Vectors)):
        return True
    a, b = (side.values[side.measured] for side in (first, second))
    if not (len(a) and len(b)):
        return True
    return a.shape[1] == 1 and bool(a.min() > b.max() or b.min() > a.max())


def edge_labels(graph: Graph) -> dict[Field, Attribute]:
    """Return the edge type, if there is one, and the edge attributes."""
    types = graph.edge_types
    labels = {} if types is None else {Field("edge_type"): types}
    return labels | {Field("edge_attrs", a.name): a for a in graph.edge_attrs}


def without_units(problem: Problem) -> tuple[Problem, int]:
    """Return a problem whose overlap and prior are in units of ``2 ** power``."""
    first, second = (exponent(g.adjacency.data) for g in (problem.g1, problem.g2))
    power, prior = first + second, problem.prior
    if prior is not None:
        power = max(power, exponent(prior.data))
        prior = scaled(prior, -power)
    g1, g2 = _scaled(problem.g1, second - power), _scaled(problem.g2, -second)
    return replace(problem, g1=g1, g2=g2, prior=prior), power


def _scaled(graph: Graph, power: int) -> Graph:
    typed = None if graph.typed_weights is None else scaled(graph.typed_weights, power)
    return replace(graph, adjacency=scaled(graph.adjacency, power), typed_weights=typed)
