"""Two tables: named nodes without edges, where no search can add to the fields."""

from collections.abc import Hashable
from functools import partial

import numpy as np
import scipy.sparse as sp
from scipy.special import expit

from ....assignment.completion import complete_allowed
from ....assignment.greedy import greedy_matching
from ....core.fields import Field
from ....core.fitted import Likelihood, ScaledTerm, Term
from ....core.matchings import overruled
from ....core.runtime.run import Run
from ....core.sparse import entries_at
from ....core.typing import Floats, Ints
from ....core.uncertainty import Findings, lag_unit
from ....exact.symmetry import sizes
from ..instance import Instance
from ..linkage import Linkage, Similarity, is_measurable, linkages, similarities
from ..model.nodes.model import NodeModel
from ..model.nodes.source import BelievedPairs, Source
from ..model.nodes.text import Names
from ..model.relevance import require_informative
from ..search.propagation import BeliefPropagation

# Less likely candidates are not listed.
LEAST_MARGINAL = 1e-5


def record_linkage(instance: Instance, run: Run) -> Findings | None:
    """Link the nodes by all their fields at once, and measure that against decoys."""
    problem = instance.problem
    names = [each for each in problem.g1.node_attrs if isinstance(each, Names)]
    linked = problem.g1.skeleton.nnz and problem.g2.skeleton.nnz
    if linked or not is_measurable(problem) or problem.init is not None:
        return None
    if not any(each.telling for each in names):
        return None  # then numbers may need a search for their frame
    model = BeliefPropagation(instance, problem, run).first_model()
    if len(model.nodes.spaces) > 1:
        _learn_numbers(model.nodes, problem.shape)

    marginals, log_odds, judged = sp.csr_array(problem.shape), 0.0, problem.seeds >= 0
    fields = similarities(problem, model.nodes)
    priors = model.nodes.sources.get(Field("prior"), [])
    for linkage in (parts := list(linkages(problem, fields, run))):
        rows, columns = linkage.rows, linkage.columns
        chances = linkage.marginals(_by_prior(priors, linkage)[1])
        places = np.nonzero(chances > LEAST_MARGINAL * chances.max(1, keepdims=True))
        pairs = rows[places[0]], columns[places]
        marginals += sp.csr_array((chances[places], pairs), problem.shape)
        log_odds, judged[rows] = log_odds + linkage.groups.log_ratio, True
        run.log("decoys: %.0f of %d nodes have a counterpart", chances.sum(), len(rows))
    if (~judged & np.isin(problem.g1.types, problem.g2.types)).any():
        return None  # some nodes are too few to be measured

    matching = overruled(greedy_matching(marginals), problem.seeds)
    matching = complete_allowed(problem, matching)
    own = entries_at(marginals, np.arange(len(matching)), matching)
    if len(model.nodes.sources) > 1:
        model = model.copy()  # `fields` must stay as they were weighed
        model.learn(matching, own.astype(np.float32))
        require_informative(problem, model, model.evaluate(matching), own, own > 1 / 2)
    twins1, twins2 = map(sizes, instance.twins)
    ties = np.maximum(twins1, twins2[matching])
    terms = partial(_likelihood, fields, priors, parts, matching, own)
    seeded = problem.seeds >= 0
    return Findings(matching, seeded, marginals, ties, log_odds, likelihood=terms)


def _by_prior(priors: list[Source], linkage: Linkage) -> tuple[Floats, Floats]:
    """Return a prior's nats for each row's best candidate, and how far the others lag.

    It may have been computed from the fields, so only those lags count.
    """
    nats = np.zeros(linkage.columns.shape if priors else (len(linkage.rows), 1))
    for prior in priors:
        places = np.nonzero(linkage.columns >= 0)
        pairs = linkage.rows[places[0]], linkage.columns[places]
        nats[:] = np.log1p(-prior.trust)
        nats[places] = np.fmax(prior.log_ratios(*pairs), nats[places])
    best = nats.max(axis=1)
    return best, best[:, None] - nats


def _likelihood(
    fields: list[Similarity],
    priors: list[Source],
    parts: list[Linkage],
    matching: Ints,
    inlier: Floats,
) -> Likelihood:
    """Write the log odds that `Linkage.marginals` starts from as a sum by field."""
    groups, baseline = np.zeros(len(matching), np.int32), np.zeros(len(matching))
    weights, usual = np.zeros((2, len(fields), max(len(parts), 1)))
    for k, part in enumerate(parts):
        unit = lag_unit(part.scores)
        groups[part.rows], weights[:, k], usual[:, k] = (
            k,
            part.weights / unit,
            part.usual,
        )
        own = part.scores[np.arange(len(part.rows)), part.chosen]
        leads = (own - part.weights @ part.usual) / unit
        baseline[part.rows] = part.groups.log_odds - leads - _by_prior(priors, part)[0]
    terms: list[tuple[str, Hashable, Term]] = [
        ("prior", None, p.term()) for p in priors
    ]
    for field, weight, centre in zip(fields, weights, usual, strict=True):
        term, divisor = field.term()
        scaled = ScaledTerm(term, groups, weight / divisor, centre * divisor)
        terms.append((*field.field, scaled))
    return Likelihood(matching, inlier, baseline, None, terms)


def _learn_numbers(nodes: NodeModel, shape: tuple[int, int]) -> None:
    """Let the best pairs by all fields show the numbers' frame and precision."""
    rows, columns = (np.arange(n, dtype=np.int32) for n in shape)
    best = nodes.shortlist(rows, columns, 1)[:, 0]
    us, vs = rows[best >= 0], best[best >= 0]
    nodes.learn(
        BelievedPairs(us, vs, expit(nodes.score(us, vs, 0.0), dtype=np.float64))
    )
