"""Find the side information that says nothing, and take it out of the problem."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from nx_align_adapters.notices import warn

from ....core.attributes import Tokens
from ....core.fields import Field, are_apart, labelled, without
from ....core.inputs.prior import above_the_rest, is_full
from ....core.problem import Problem
from ....core.typing import Floats, Ints, Mask
from ....core.uncertainty import SURE
from .edges.confusion import Worth
from .likelihood import ROUNDS, Fit, Model
from .nodes.metric import sampled
from .nodes.prior import listed_pairs
from .nodes.source import BelievedPairs, Source
from .nodes.text import Names

# A field is judged on sure pairs whose edges alone would bear them out.
# It keeps the benefit of the doubt until it has had a say in this many cases.
ENOUGH_CASES = 50
# It is useless if all those cases together give it less than this many nats.
SIGNIFICANT = 4.0


class UninformativeError(Exception):
    """A search has shown that some `fields` say nothing."""

    def __init__(self, fields: list[Field]) -> None:
        super().__init__(", ".join(map(str, fields)))
        self.fields = fields


def without_idle(problem: Problem) -> Problem:
    """Leave out negative listed scores, and categories of nodes that are not shared."""
    if (prior := problem.prior) is not None and not is_full(prior):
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
        for field in _suspects(problem)
        if field.keyword == "node_attrs" and not isinstance(values[field][0], Names)
    ]
    report(problem, fields)
    return without(problem, fields) if fields else problem


def require_informative(
    problem: Problem, model: Model, fit: Fit, belief: Floats, sure: Mask | None = None
) -> None:
    """Raise `UninformativeError` if there are `uninformative_fields`."""
    if fields := uninformative_fields(problem, model, fit, belief, sure):
        raise UninformativeError(fields)


def uninformative_fields(
    problem: Problem, model: Model, fit: Fit, belief: Floats, sure: Mask | None = None
) -> list[Field]:
    """Return the fields that do not tell `sure` pairs from random ones.

    By default those are the believed pairs that their edges alone bear out. Fields
    of which the graphs have nothing in common get no benefit of the doubt.
    """
    edges, nodes, suspects = model.edges, model.nodes, _suspects(problem)
    channels = [channel.field for channel in edges.channels]
    worths: dict[Field, list[Worth]] = {
        field: [] for field in (*channels, *nodes.sources, *suspects) if field.is_given
    }
    if sure is None:
        sure = (belief > SURE) & (fit.edge_evidence / 2 > np.log(len(edges.degrees[1])))
    rows = np.flatnonzero(sure).astype(np.int32)
    if not (worths and (suspects or len(rows) >= ENOUGH_CASES)):
        return []

    judged = sure if len(rows) >= ENOUGH_CASES else belief > SURE
    of_channels = edges.worth(fit.matching, judged.astype(np.float32))
    for field, worth in zip(channels, of_channels, strict=True):
        worths.get(field, []).append(worth)
    for field, sources in nodes.sources.items():
        for source in sources:
            worths.get(field, []).append(_worth(source, rows, fit.matching[rows]))

    def was_tried(parts: list[Worth]) -> bool:
        return min(len(rows), max(part.cases for part in parts)) >= ENOUGH_CASES

    return [
        field
        for field, parts in worths.items()
        if all(part.nats < SIGNIFICANT for part in parts)
        and (field in suspects or was_tried(parts))
    ]


def require_informative_lists(problem: Problem, fixed: Ints) -> None:
    """Raise `UninformativeError` if prior or init says nothing of the `fixed` pairs.

    Unlike attributes, they cannot be judged on a part: it cuts off most listed pairs.
    """
    fields, found = [], (fixed >= 0) & (problem.seeds < 0)
    for field, source in listed_pairs(problem, 1.0):
        listing = np.diff(source.bands.indptr) > 0
        rows = sampled(np.flatnonzero(found & listing).astype(np.int32))
        for _ in range(ROUNDS):
            source.learn(BelievedPairs(rows, fixed[rows], np.ones(len(rows))))
        worth = _worth(source, rows, fixed[rows])
        if worth.cases >= ENOUGH_CASES and worth.nats < SIGNIFICANT:
            fields.append(field)
    if fields:
        raise UninformativeError(fields)


def _worth(source: Source, rows: Ints, columns: Ints) -> Worth:
    ratios = source.log_ratios(rows, columns)
    ratios = ratios[~np.isnan(ratios)]
    return Worth(ratios.sum() - min(source.parameters, len(ratios) / 2), len(ratios))


def report(problem: Problem, fields: Collection[Field]) -> None:
    """Warn that these fields are not used."""
    suspects = _suspects(problem) if fields else []
    for field in fields:
        if field in suspects:
            tokens = labelled(problem)[field]
            samples = " and ".join(
                sorted(_sample(t) for t in tokens if isinstance(t, Tokens))
            )
            reason = f"has nothing in common between G1 and G2 (such as {samples})"
            remedy = "use the same values in both, or leave it out"
        else:
            reason = "does not agree between the nodes of G1 and G2 that the rest pairs"
            remedy = "pass weight=None" if field == Field("weight") else "leave it out"
            remedy = f"check that it means the same in both, or {remedy}"
        warn(f"{field} {reason}, and is ignored; {remedy}")


def _suspects(problem: Problem) -> list[Field]:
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
