"""Costs that no edit path goes below."""

import math

import numpy as np

from nx_align_adapters import GraphTable

from ...assignment.dense import dense_matching
from ...core.runtime.deadline import present_deadline
from ...core.sparse import components, entry_rows
from ...core.typing import Ints
from ...exact.classes import Classes
from ...exact.pair import Pair, end_classes, joined, most_equal
from ...exact.peeling import peeled
from .costs import Costs
from .problem import EditProblem
from .tables import Tables

# A function is asked about all pairs of distinct items only if they are this few.
MOST_QUESTIONS = 250_000


def assignment_bound(tables: Tables) -> float:
    """Credit each pair of nodes with half of the most that its links could save."""
    first, second = (
        np.bincount(entry_rows(M), tables.link_savings.max(axis)[M.data], M.shape[0])
        / 2
        for M, axis in ((tables.first, 1), (tables.second, 0))
    )
    worth = np.maximum(tables.node_savings + np.minimum.outer(first, second), 0)
    matching = dense_matching(worth)
    rows = np.flatnonzero(matching >= 0)
    return tables.rebuilding_cost - math.fsum(worth[rows, matching[rows]].tolist())


def counting_bound(problem: EditProblem) -> float:
    """Count the items of each kind, and the degrees, in linear memory.

    That is tight for graphs that differ by a few edits, or whose types leave no choice.
    """
    ends, types = (problem.ends1, problem.ends2), problem.nodes.types
    places = end_classes([each.T for each in ends], types, problem.directed)
    ours, theirs = (
        np.sort(np.bincount(each.ravel(), minlength=max(problem.shape)))
        for each in ends
    )
    touched = math.ceil(np.abs(ours - theirs).sum() / 2)  # an edge has two ends
    kinds = joined(problem.edges.types, *places)
    return _least(problem.nodes, types, 0) + _least(problem.edges, kinds, touched)


def peeling_bound(problem: EditProblem) -> tuple[Ints | None, float]:
    """Return the shared part of an optimal matching if it is found, and a bound.

    Under unit costs and without roots, the distance follows from the most shared edges.
    """
    nodes, edges = problem.nodes, problem.edges
    if not (nodes.is_unit and edges.is_unit) or (problem.roots >= 0).any():
        return None, -math.inf
    tables = []
    for n, ends in zip(problem.shape, (problem.ends1, problem.ends2), strict=True):
        sources, targets = ends.T.astype(np.int32)
        tables.append(
            GraphTable([*range(n)], sources, targets, problem.directed, True, "matrix")
        )
    pair = Pair(tables, Classes.of_types(nodes.types), Classes.of_types(edges.types))
    found, shared = peeled(pair, problem.roots, False, present_deadline())
    items = sum(problem.shape) + len(problem.ends1) + len(problem.ends2)
    return found, items - 2 * (most_equal(nodes.types) + shared)


def _least(costs: Costs, kinds: list[Ints], touched: int) -> float:
    """Bound the cost of items, of which at least `touched` are deleted or inserted.

    They can be substituted only within their `kinds`.
    """
    both = costs.deletions, costs.insertions
    deletion, insertion = (float(each.min()) if len(each) else 0.0 for each in both)
    free, cheapest = _free_substitutions(costs)
    if min(deletion, insertion, cheapest) < 0:
        return -math.inf
    paired = most_equal(kinds)
    deleted, inserted = (len(each) - paired for each in kinds)
    unlike = paired - most_equal(joined(kinds, free))
    moved = max(math.ceil((touched - deleted - inserted) / 2), 0)
    rebuilding = deletion + insertion
    more = max(moved * rebuilding, unlike * min(cheapest, rebuilding))
    return deleted * deletion + inserted * insertion + more


def _free_substitutions(costs: Costs) -> tuple[list[Ints], float]:
    """Label items alike if free substitutions connect them; return any other's cost."""
    if not costs.is_asked:
        return costs.types, math.inf
    (_, first, ours), (_, second, theirs) = (
        np.unique(each, return_index=True, return_inverse=True)
        for each in costs.classes
    )
    if len(first) * len(second) > MOST_QUESTIONS:
        return costs.types, 0 if costs.is_plain else -math.inf
    table = costs.substitutions(first[:, None], second)
    rows, columns = np.nonzero(table == 0)
    labels = components((rows, len(first) + columns), len(first) + len(second))
    cheapest = float(table.min(where=table != 0, initial=math.inf))
    return [labels[ours], labels[len(first) + theirs]], cheapest
