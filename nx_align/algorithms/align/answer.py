"""What a route returns, and the measurements that complete it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse as sp

from ...core.attributes import Vectors, as_members
from ...core.fields import Field, labelled
from ...core.numerics.hashing import hashed, row_sums
from ...core.problem import Problem
from ...core.runtime.run import Run
from ...core.sparse import with_values
from ...core.typing import Floats, Ints, Singles
from ...core.uncertainty import (
    Decoyed,
    FieldEvidence,
    Findings,
    Neighbours,
    Scored,
    Weights,
)
from .instance import Instance
from .linkage import (
    NEARLY_ALL,
    Similarity,
    decoyed,
    linkages,
    neighbourhoods,
    restated_share,
    similarities,
)
from .model.edges.model import EdgeModel
from .model.likelihood import Fit, Model
from .model.nodes.crowding import crowding
from .model.nodes.source import Sources
from .model.nodes.structure import clustering
from .model.nodes.text import Names

# If the edges alone bear out this share of the pairs, impostors are too few to measure.
# But edges that were made from numbers bear nothing out.
EASY = 0.9


@dataclass(frozen=True, eq=False)
class Answer(Findings):
    """Findings, with the `edges` and the `sources` of the model that scored them."""

    edges: EdgeModel | None = None
    sources: Sources = field(default_factory=dict)


def observed(
    instance: Instance,
    model: Model,
    fit: Fit,
    marginals: sp.csr_array,
    own: tuple[Floats, Floats],
    run: Run,
    **more: Any,
) -> Answer:
    """Measure each pair of a `fit`, given two estimates of its `own` marginal."""
    problem, matching = instance.complemented, fit.matching
    belief, frequency = np.array(own, np.float32)
    local = clustering(instance.features[0])
    evidence = fit.inlier, fit.kept, fit.edge_evidence, fit.node_evidence
    around = neighbourhoods(problem, fit) if problem.is_linked else None
    if "decoyed" not in more:
        more["decoyed"] = _by_decoys(problem, model, fit, around, run)
        more.setdefault("log_odds", _beyond_chance(fit, more["decoyed"]))
    return Answer(
        (problem.g1, problem.g2),
        matching,
        model.seeded,
        marginals,
        instance.orbits,
        scored=Scored(belief, frequency, *evidence, local),
        fields=field_evidence(problem, model.nodes.sources, matching),
        neighbours=around and Neighbours.of(around.vectors, matching, run.threads),
        weights=_of_weights(instance, fit),
        edges=model.edges,
        sources=model.nodes.sources,
        **more,
    )


def field_evidence(
    problem: Problem, sources: Sources, matching: Ints
) -> tuple[FieldEvidence, ...]:
    """Return what each field says of the pairs of `matching`."""
    rows, values = np.flatnonzero(matching >= 0).astype(np.int32), labelled(problem)

    def of(field: Field) -> FieldEvidence:
        parts = np.array([s.log_ratios(rows, matching[rows]) for s in sources[field]])
        nats: Singles = np.full(len(matching), np.nan, np.float32)
        nats[rows] = np.where(np.isnan(parts).all(0), np.nan, np.nansum(parts, axis=0))
        equal = np.zeros(len(matching), np.bool_)
        if field.keyword != "node_attrs":
            return FieldEvidence(field, nats, equal)
        members = as_members(*values[field])
        ours, theirs = (row_sums(each, hashed(each.indices)) for each in members)
        equal[rows] = (ours[rows] == theirs[matching[rows]]) & (ours[rows] != 0)
        first = values[field][0]
        kind = isinstance(first, Names), isinstance(first, Vectors)
        return FieldEvidence(field, nats, equal, crowding(*values[field]), *kind)

    return tuple(map(of, sources))


def _of_weights(instance: Instance, fit: Fit) -> Weights | None:
    """Compare the first number on the edges, if they have any."""
    problem, (*edges, levels, channels) = instance.complemented, instance.classes
    numbers = [k for k, c in enumerate(channels) if c.ordinal and c.field.is_given]
    if not (numbers and problem.is_linked):
        return None
    graded = [
        with_values(graph.skeleton, 1.0 * levels[each.classes, numbers[0]])
        for graph, each in zip((problem.g1, problem.g2), edges, strict=True)
    ]
    return Weights.of(graded, fit.matching, fit.inlier)


def _by_decoys(
    problem: Problem, model: Model, fit: Fit, around: Similarity | None, run: Run
) -> Decoyed | None:
    """Measure the pairs against decoys, if their nodes have attributes."""
    if not problem.g1.node_attrs or model.seeded.all():
        return None
    by_edges = fit.edge_evidence[~model.seeded] / 2 > np.log(problem.g2.n)
    easy, numbers = by_edges.mean() > EASY, len(model.nodes.spaces) > 1
    if (easy and not numbers) or not (fields := similarities(problem, model.nodes)):
        return None
    restated = 0.0 if around is None else restated_share(problem, fields, run)
    if around is not None and restated <= NEARLY_ALL:
        if easy:
            return None
        fields.append(around)
    parts = list(linkages(problem, fields, run, fit.matching))
    return decoyed(parts, fit.matching, restated, run)


def _beyond_chance(fit: Fit, decoyed: Decoyed | None) -> float:
    """Return the score of a `fit`, less what decoys put down to chance."""
    if decoyed is None:
        return max(fit.score, 0.0)
    doubts = np.fmax(fit.inlier - decoyed.probability, 0)
    return max(fit.score - float(doubts @ np.maximum(fit.log_odds, 0)), 0.0)
