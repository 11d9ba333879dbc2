"""No source of evidence vouches for itself: each is judged by pairs found without it.

A field's *witnesses* are the sure pairs that the other evidence would single out too.
Mostly the answer has plenty. If not, or if the field may only echo the edges, the
search runs again with the field held out, and that answer supplies them.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.fields import Field, without
from ...core.problem import Problem
from ...core.runtime.run import Run
from ...core.typing import Ints, Mask, Singles
from ...core.uncertainty import SURE, Estimate, estimate
from .answer import Answer
from .model.circularity import may_be_circular
from .model.edges.confusion import Worth
from .model.likelihood import fitted_sources
from .model.nodes.metric import Space
from .model.nodes.source import Source
from .unused import unshared

# A field is useless if all its witnesses together give it less than this many nats.
SIGNIFICANT = 4.0
# It keeps the benefit of the doubt until it has had a say on this many of them.
ENOUGH_CASES = 50
# A few will do for a field that names one partner for each node, as row numbers do.
FEW_CASES = 4
# Values do that whatever the truth is, if their crowding is above this.
CROWDED = 0.5
# The other evidence singles a pair out if it leaves it these log odds.
SINGLED_OUT = -1.0
# An answer stands by itself if this share of its inliers are witnesses.
LEAST_WITNESSES = 0.1
# Crowded values must be borne out nearly everywhere, since the row numbers of sorted
# tables agree up to the first inserted row. They may overrule this share of the pairs.
MOST_OVERRULED = 0.05
# An answer is clearly better if it has this many times the log odds.
CLEARLY = 1.25

PRIOR, INIT = Field("prior"), Field("init")

# A search is given a problem, a matching to compare with its own or None, and a run.
Search = Callable[[Problem, Ints | None, Run], Answer]


class Verdict(NamedTuple):
    """A `matching`, the answer and estimate that judge it, and the `useless` fields."""

    matching: Ints
    answer: Answer
    estimate: Estimate
    useless: list[Field]


def cross_fitted(
    problem: Problem, offered: Ints | None, search: Search, run: Run
) -> Verdict:
    """Search with the fields that prove to be of use, and judge without any echo."""
    answer = search(problem, offered, run)
    verdict = Verdict(answer.matching, answer, estimate(answer, run.threads), [])
    if answer.scored is not None and _is_advised(problem, answer):
        verdict = _tried(problem, verdict, search, run)
    if not (useless := verdict.useless):
        return verdict
    # Even distrusted they add noise, so answer as if they had not been given.
    run.log("starting again without %s", ", ".join(map(str, useless)))
    again = cross_fitted(without(problem, useless), offered, search, run)
    return again._replace(useless=useless + again.useless)


def _tried(problem: Problem, first: Verdict, search: Search, run: Run) -> Verdict:
    """Find witnesses for each field of the `first` answer, and list the useless."""
    answer = first.answer
    sure = (first.estimate.found > SURE) & ~answer.seeded
    crowded = [each.field for each in answer.fields if each.crowding > CROWDED]
    # These name a partner for any node, so their pairs are no witnesses for others.
    blind = [*crowded, *(each for each in (PRIOR, INIT) if each in answer.sources)]
    worths = _worths(problem, answer, sure, blind)
    # Tokens of which the graphs share none get no benefit of the doubt.
    needed = dict.fromkeys(crowded, FEW_CASES) | dict.fromkeys(unshared(problem), 0)
    echoes = echoing(problem, answer.matching)
    if not (held := echoes or _unchecked(problem, answer, sure, blind, bool(crowded))):
        return first._replace(useless=_useless(worths, needed))

    run.log("searching again without %s", ", ".join(map(str, held)))
    brief = run if echoes else replace(run.nested(), is_brief=True)
    other = cross_fitted(without(problem, held), answer.matching, search, brief)
    witnesses = (other.estimate.found > SURE) & ~answer.seeded
    differs, without_them = other.matching != answer.matching, _log_odds(answer, held)
    if crowded and not echoes:
        certain = other.estimate.confidence > SURE
        overruled = np.count_nonzero(certain & differs & (without_them <= SINGLED_OUT))
        if overruled > max(MOST_OVERRULED * certain.sum(), 1):
            return first._replace(useless=crowded)
    # Only a better answer bears witness. These fields earn a score whatever the truth.
    bar = (
        CLEARLY * (answer.inlier @ without_them)
        if crowded or echoes
        else answer.log_odds
    )
    witnesses &= other.answer.log_odds > bar
    misled = 2 * np.sum(witnesses & differs) > max(witnesses.sum(), FEW_CASES)
    unproven = [field for field in held if misled or worths[field].nats < SIGNIFICANT]
    if unproven and witnesses.any():
        pairs = np.where(witnesses, other.matching, np.int32(-1))
        worths |= _refitted_worths(problem, unproven, crowded, pairs, run)

    if echoes:
        useless = _useless({field: worths[field] for field in echoes}, needed)
        matching = other.matching if misled else answer.matching
        return other._replace(matching=matching, useless=useless + other.useless)
    useless = _useless(worths, needed)
    if misled and not useless:  # the fields are sound, but were a poor start
        answer = search(problem, other.matching, run)
        return Verdict(answer.matching, answer, estimate(answer, run.threads), [])
    return first._replace(useless=useless)


def echoing(problem: Problem, matching: Ints) -> list[Field]:
    """Return the fields that may have been fitted to the edges, and so are no evidence.

    They would agree with any witness that the edges give, be it right or wrong.
    """
    circular = may_be_circular(problem, matching)
    return [INIT] * (problem.init is not None) + [PRIOR] * circular


def _is_advised(problem: Problem, answer: Answer) -> bool:
    """Return whether the caller has passed anything that could be left out."""
    channels = (
        [channel.field for channel in answer.edges.channels] if answer.edges else []
    )
    return any(f.is_given for f in (*answer.sources, *channels, *unshared(problem)))


def _log_odds(answer: Answer, fields: Collection[Field]) -> Singles:
    """Return those of each pair without these `fields`."""
    assert answer.scored is not None
    nats = [np.nan_to_num(each.nats) for each in answer.fields if each.field in fields]
    return answer.scored.log_odds - sum(nats)


def _stand_without(answer: Answer, fields: Collection[Field]) -> Mask:
    """Return the rows whose pairs the evidence singles out without these `fields`."""
    return _log_odds(answer, fields) > SINGLED_OUT


def _unchecked(
    problem: Problem, answer: Answer, sure: Mask, blind: list[Field], is_crowded: bool
) -> list[Field]:
    """Return the fields to hold out, if the answer is not sure without the `blind`."""
    witnesses = np.count_nonzero(sure & _stand_without(answer, blind))
    inliers = answer.inlier[~answer.seeded].sum()
    share = 1 - MOST_OVERRULED if is_crowded else LEAST_WITNESSES
    if witnesses >= max(share * inliers, FEW_CASES) or answer.seeded.all():
        return []
    given = [field for field in answer.sources if field.keyword == "node_attrs"]
    held = blind or given
    return held if problem.is_linked or set(given) - set(held) else []


def _worths(
    problem: Problem, answer: Answer, sure: Mask, blind: list[Field]
) -> dict[Field, Worth]:
    """Return what each field says of its witnesses among the `sure` pairs."""
    parts = {field: [Worth(0, 0)] for field in unshared(problem)}
    for field, sources in answer.sources.items():
        rows = np.flatnonzero(sure & _stand_without(answer, {field, *blind}))
        worths = (_worth(source, rows, answer.matching[rows]) for source in sources)
        parts.setdefault(field, []).extend(worths)
    for field, worth in _of_channels(answer, sure & _stand_without(answer, blind)):
        parts.setdefault(field, []).append(worth)
    return {field: _best(each) for field, each in parts.items()}


def _refitted_worths(
    problem: Problem, fields: list[Field], crowded: list[Field], pairs: Ints, run: Run
) -> dict[Field, Worth]:
    """Return what `fields` are worth if they learn from these `pairs` alone.

    The `crowded` must be equal, since two sorted tables have close row numbers anyway.
    """
    rows = np.flatnonzero(pairs >= 0)
    sources = fitted_sources(problem, pairs, np.ones(len(pairs)), run.fork())
    for field in crowded:
        sources[field] = [
            each for each in sources[field] if not isinstance(each, Space)
        ]
    return {
        field: _best([_worth(source, rows, pairs[rows]) for source in sources[field]])
        for field in fields
    }


def _worth(source: Source, rows: Ints, columns: Ints) -> Worth:
    ratios = source.log_ratios(rows, columns)
    ratios = ratios[~np.isnan(ratios)]
    return Worth(ratios.sum() - min(source.parameters, len(ratios) / 2), len(ratios))


def _of_channels(answer: Answer, witnesses: Mask) -> Iterator[tuple[Field, Worth]]:
    """Yield what the values on the edges say, between `witnesses` if enough."""
    assert answer.edges is not None
    assert answer.scored is not None
    channels, count = answer.edges.channels, float(witnesses.sum())
    if any(channel.field.is_given for channel in channels):
        among = witnesses if count >= ENOUGH_CASES else answer.scored.belief > SURE
        weights = (among | answer.seeded).astype(np.float32)
        worths = answer.edges.worth(answer.matching, weights)
        for channel, (nats, cases) in zip(channels, worths, strict=True):
            yield channel.field, Worth(nats, min(cases, count))


def _best(worths: list[Worth]) -> Worth:
    return Worth(max(w.nats for w in worths), max(w.cases for w in worths))


def _useless(worths: dict[Field, Worth], needed: dict[Field, int]) -> list[Field]:
    """Return the fields that have failed in as many cases as they `needed`."""
    return [
        field
        for field, (nats, cases) in worths.items()
        if field.is_given
        and nats < SIGNIFICANT
        and cases >= needed.get(field, ENOUGH_CASES)
    ]
