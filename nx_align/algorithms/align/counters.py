"""Counters: attributes that number each graph's nodes, such as 0, 1, ... or "n1", "n2".

Two counters have their values in common whatever the truth is, and nothing else about
them says whether they are identifiers or row numbers. Only the other evidence can.
"""

import re
from dataclasses import replace

import numpy as np
from scipy.special import pdtrc

from ...core.attributes import Attribute, Vectors
from ...core.fields import Field, labelled, without
from ...core.numerics.features import degrees
from ...core.problem import Problem
from ...core.runtime.run import Run
from ...core.sparse import entries_at, entry_rows
from ...core.typing import Floats, Ints
from ...core.uncertainty import SURE, Findings, estimate
from .instance import Instance
from .model.relevance import SIGNIFICANT
from .search.propagation import BeliefPropagation

# Among fewer nodes, the other evidence is too little to bear anything out.
LEAST_NODES = 20
# The chance that counters are identifiers, if nothing speaks for or against that.
UNCONFIRMED = 1 / 3
# Edges bear a counter out if chance would conserve as many this seldom.
RARE_CHANCE = 1e-4

_NUMBERED = re.compile(r"(\D*)(\d{1,15})(\D*)")


def unconfirmed_counters(problem: Problem, run: Run) -> list[Field]:
    """Return the counters whose pairs fit the other evidence no better than chance."""
    implied = {
        field: matching
        for field, (first, second) in labelled(problem).items()
        if field.keyword == "node_attrs"
        and (matching := _equal_numbers(first, second)) is not None
    }
    if not implied:
        return []
    rest = without(problem, implied)
    linked = rest.g1.skeleton.nnz and rest.g2.skeleton.nnz
    if not (linked or rest.g1.node_attrs or rest.prior is not None):
        return []  # there is nothing else to go by
    instance = Instance(rest, run)
    propagation = BeliefPropagation(instance, instance.complemented, run.fork())
    return [f for f, pairs in implied.items() if not _is_confirmed(propagation, pairs)]


def is_overruling(findings: Findings) -> bool:
    """Return whether a search without the counters has found an answer of its own."""
    present = (estimate(findings).no_partner[0] < 1 - SURE) & ~findings.seeded
    return bool(present.sum() >= LEAST_NODES / 2)


def doubted(findings: Findings) -> Findings:
    """Make an answer that follows the counters only as likely as they are."""
    if (seen := findings.searched) is not None:
        seen = seen._replace(measured=np.fmin(seen.measured, UNCONFIRMED))
    ties = np.maximum(findings.ties, 1 / UNCONFIRMED)
    marginals = findings.marginals * (1 if seen else UNCONFIRMED)
    return replace(
        findings, marginals=marginals, ties=ties, log_odds=0.0, searched=seen
    )


def _is_confirmed(propagation: BeliefPropagation, matching: Ints) -> bool:
    problem, seeded = propagation.problem, propagation.problem.seeds >= 0
    if seeded.any() and np.mean((problem.seeds == matching)[seeded]) > 1 / 2:
        return True
    if _keeps_edges(problem, matching):
        return True
    model, rows = (
        propagation.first_model(),
        np.flatnonzero(matching >= 0).astype(np.int32),
    )
    model.learn(matching, (matching >= 0).astype(np.float32))
    return any(
        np.nansum(source.log_ratios(rows, matching[rows])) - source.parameters
        > SIGNIFICANT
        for sources in model.nodes.sources.values()
        for source in sources
    )


def _keeps_edges(problem: Problem, matching: Ints) -> bool:
    """Return whether more edges are conserved than the degrees explain."""
    A, B = problem.g1.skeleton, problem.g2.skeleton
    us, vs = matching[entry_rows(A)], matching[A.indices]
    us, vs = (ends[(us > vs) & (vs >= 0)] for ends in (us, vs))
    chance = np.minimum(degrees(B)[us] * degrees(B)[vs] / max(B.nnz, 1), 1).sum()
    return bool(pdtrc(entries_at(B, us, vs).sum() - 1, chance) < RARE_CHANCE)


def _equal_numbers(first: Attribute, second: Attribute) -> Ints | None:
    """Return the matching of equal values, if both attributes are counters."""
    if (ours := _numbers(first)) is None or (theirs := _numbers(second)) is None:
        return None
    places = (ours - theirs.min()).astype(np.int64)
    shared = (places >= 0) & (places < len(theirs))
    if shared.sum() < LEAST_NODES:
        return None
    return np.where(shared, np.argsort(theirs)[places * shared], -1).astype(np.int32)


def _numbers(attribute: Attribute) -> Floats | None:
    """Return each node's number, if those are consecutive and all else is the same."""
    if isinstance(attribute, Vectors):
        numbers = attribute.values.ravel()
        if len(numbers) > len(attribute.values):
            return None
    else:
        members, found, frames = attribute.members, [], set()
        if (np.diff(members.indptr) != 1).any():
            return None
        for token in members.indices:
            parts = _NUMBERED.fullmatch(str(attribute.vocabulary[token]))
            frames.add(parts and parts.group(1, 3))
            if parts is None or len(frames) > 1:
                return None
            found.append(parts[2])
        numbers = np.array(found, np.float64)
    return numbers if (np.diff(np.sort(numbers)) == 1).all() else None
