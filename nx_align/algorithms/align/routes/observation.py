"""A scored matching in the terms of the calibration."""

import numpy as np
from scipy.special import expit

from ....core.numerics.features import degrees
from ....core.runtime.run import Run
from ....core.sparse import entries_at
from ....core.typing import Floats
from ....core.uncertainty import Searched
from ..instance import Instance
from ..linkage import (
    explain_edges,
    is_measurable,
    linkages,
    neighbourhoods,
    similarities,
)
from ..model.likelihood import Fit, Model
from ..model.nodes.structure import clustering

# If the edges alone bear out this share of the pairs, impostors are too few to measure.
# But edges that were made from numbers bear nothing out.
EASY = 0.9


def observed(
    instance: Instance,
    model: Model,
    fit: Fit,
    belief: Floats,
    frequency: Floats,
    run: Run,
) -> Searched:
    """Return what is known of each pair, given two estimates of its marginal."""
    g1, g2 = instance.complemented.g1, instance.complemented.g2
    measured, ceiling = _by_decoys(instance, model, fit, run)
    return Searched(
        rows=np.arange(g1.n, dtype=np.int32),
        skeleton=g1.skeleton,
        clustering=clustering(instance.features[0]),
        partner_degrees=degrees(g2.skeleton)[fit.matching],
        belief=belief,
        frequency=frequency,
        inlier=fit.inlier,
        log_odds=fit.log_odds,
        node_evidence=fit.node_evidence + np.log(g2.n),
        kept=fit.kept,
        measured=measured,
        ceiling=ceiling,
    )


def _by_decoys(
    instance: Instance, model: Model, fit: Fit, run: Run
) -> tuple[Floats, Floats]:
    """Return the fields `measured` and `ceiling` of `Searched`."""
    problem, n = instance.complemented, len(fit.matching)
    measured, ceiling = np.full(n, np.nan), np.ones(n)
    if not is_measurable(problem):
        return measured, ceiling
    by_edges = fit.edge_evidence[~model.seeded] / 2 > np.log(problem.g2.n)
    easy, numbers = by_edges.mean() > EASY, len(model.nodes.spaces) > 1
    if (easy and not numbers) or not (fields := similarities(problem, model.nodes)):
        return measured, ceiling
    linked = problem.g1.skeleton.nnz and problem.g2.skeleton.nnz
    restated = linked and explain_edges(problem, fields, run)
    if linked and not restated:
        if easy:
            return measured, ceiling
        fields.append(neighbourhoods(problem, fit))
    for linkage in linkages(problem, fields, run, fit.matching):
        rows = linkage.rows
        measured[rows] = expit(linkage.groups.log_odds)
        if restated:  # the search has counted the same evidence twice
            alone = linkage._replace(chosen=linkage.scores.argmax(axis=1)).marginals()
            ceiling[rows] = alone[np.arange(len(rows)), linkage.chosen]
        run.log("decoys: %.0f of %d pairs beat chance", measured[rows].sum(), len(rows))
    if problem.prior is not None:  # which may be all that speaks for a pair
        measured[entries_at(problem.prior, np.arange(n), fit.matching) > 0] = np.nan
    return measured, ceiling
