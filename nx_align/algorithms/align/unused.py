"""Input that plainly says nothing, and the warnings for all that is left out."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from nx_align_adapters import read
from nx_align_adapters.notices import warn

from ...core.attributes import LABELS, Tokens
from ...core.fields import Field, are_apart, labelled, without
from ...core.inputs.prior import above_the_rest, is_full
from ...core.problem import Problem
from ...core.typing import GraphLike
from .model.nodes.text import Names


def without_idle(problem: Problem) -> Problem:
    """Leave out scores that favour no pair, and categories that are not shared."""
    prior = problem.prior
    if prior is not None and is_full(prior):
        if prior.nnz > 1 and not np.ptp(prior.data):
            warn(
                "prior gives all pairs of G1 and G2 the same score, and is ignored; "
                "score likelier pairs higher, or leave it out"
            )
            problem = without(problem, [Field("prior")])
    elif prior is not None:
        if not (prior.data > 0).any():  # as its reader has warned
            problem = without(problem, [Field("prior")])
        elif negative := np.count_nonzero(prior.data < 0):
            warn(
                f"prior gives {negative} pairs of G1 and G2 a negative score, and they "
                "count as unlisted; shift the scores above 0, or pass those in forbid"
            )
            problem = replace(problem, prior=above_the_rest(prior))
    values = labelled(problem)
    fields = [
        field
        for field in unshared(problem)
        if field.keyword == "node_attrs" and not isinstance(values[field][0], Names)
    ]
    return reported(problem, fields)


def warn_if_blind(
    problem: Problem, G1: GraphLike, G2: GraphLike, node_type: Any
) -> None:
    """Warn if graphs without edges, as tables are, have columns but none is named."""
    if problem.is_linked or problem.g1.node_attrs or problem.prior is not None:
        return
    if node_type is not None:  # types are evidence too
        return
    ours, theirs = (read(G, None, ()).own_node_data for G in (G1, G2))
    if theirs and (names := list(ours)):
        warn(
            "a graph has no edges and no attribute is named, so the pairs are a guess; "
            f"pass node_attrs={[k for k in names if k in theirs] or names}"
        )


def reported(problem: Problem, fields: Collection[Field]) -> Problem:
    """Warn that these fields are not used, and return the problem without them."""
    apart = unshared(problem) if fields else []
    for field in fields:
        if field in apart:
            tokens = labelled(problem)[field]
            samples = " and ".join(
                sorted(_sample(t) for t in tokens if isinstance(t, Tokens))
            )
            reason = f"has nothing in common between G1 and G2 (such as {samples})"
            remedy = "use the same values in both, or leave it out"
        else:
            reason = "does not agree between the nodes of G1 and G2 that the rest pairs"
            remedy = "pass weight=None" if field == Field("weight") else "leave it out"
            if field.label not in ("init", "prior", LABELS):
                remedy = f"check that it means the same in both, or {remedy}"
        warn(f"{field} {reason}, and is ignored; {remedy}")
    return without(problem, fields) if fields else problem


def unshared(problem: Problem) -> list[Field]:
    """Return the tokens that the graphs neither share nor spell alike."""
    return [
        field
        for field, (first, second) in labelled(problem).items()
        if isinstance(first, Tokens)
        and not (isinstance(first, Names) and first.telling)
        and are_apart(first, second)
    ]


def _sample(tokens: Tokens) -> str:
    held = tokens.members.indices
    return f"{tokens.vocabulary[held.min()]!r:.40}" if len(held) else "none"
