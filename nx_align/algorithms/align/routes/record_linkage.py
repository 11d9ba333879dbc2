"""Two tables: named nodes without edges, where no search can add to the fields."""

import numpy as np
import scipy.sparse as sp
from scipy.special import expit

from ....assignment.completion import complete_allowed
from ....assignment.greedy import greedy_matching
from ....core.fields import Field
from ....core.matchings import overruled
from ....core.numerics.features import degrees
from ....core.runtime.run import Run
from ....core.sparse import entries_at
from ....core.typing import Floats
from ..answer import Answer, observed
from ..instance import Instance
from ..linkage import Linkage, decoyed, linkages, similarities
from ..model.nodes.model import NodeModel
from ..model.nodes.source import BelievedPairs, Source
from ..model.nodes.text import Names
from ..search.propagation import BeliefPropagation

# Less likely candidates are not listed.
LEAST_MARGINAL = 1e-5
# A prior only chooses among the fields' candidates, so it may list few of the rows.
MOST_LISTED = 0.5


def record_linkage(instance: Instance, run: Run) -> Answer | None:
    """Link the nodes by all their fields at once, and measure that against decoys."""
    problem = instance.problem
    listed = 0 if problem.prior is None else np.mean(degrees(problem.prior) > 0)
    if problem.is_linked or listed >= MOST_LISTED or problem.init is not None:
        return None
    if not any(isinstance(a, Names) and a.telling for a in problem.g1.node_attrs):
        return None  # then numbers may need a search for their frame
    model = BeliefPropagation(instance, problem, run).first_model()
    if len(model.nodes.spaces) > 1:
        _learn_numbers(model.nodes, problem.shape)

    marginals, judged = sp.csr_array(problem.shape), problem.seeds >= 0
    priors = model.nodes.sources.get(Field("prior"), [])
    parts = list(linkages(problem, similarities(problem, model.nodes), run))
    for linkage in parts:
        chances = linkage.marginals(_by_prior(priors, linkage))
        places = np.nonzero(chances > LEAST_MARGINAL * chances.max(1, keepdims=True))
        pairs = linkage.rows[places[0]], linkage.columns[places]
        marginals += sp.csr_array((chances[places], pairs), problem.shape)
        judged[linkage.rows] = True
    if (~judged & np.isin(problem.g1.types, problem.g2.types)).any():
        return None  # some nodes are too few to be measured

    matching = overruled(greedy_matching(marginals), problem.seeds)
    matching = complete_allowed(problem, matching)
    own = entries_at(marginals, np.arange(len(matching)), matching)
    model.learn(matching, np.maximum(own, model.seeded).astype(np.float32))
    return observed(
        instance,
        model,
        model.evaluate(matching),
        marginals,
        (own, own / (marginals.sum(axis=1) + LEAST_MARGINAL)),
        run,
        log_odds=sum(linkage.groups.log_ratio for linkage in parts),
        decoyed=decoyed(parts, matching, 0.0, run),
    )


def _by_prior(priors: list[Source], linkage: Linkage) -> Floats:
    """Return the nats by which each candidate lags behind its row's best in a prior.

    It may have been computed from the fields, so only those lags count.
    """
    nats = np.zeros(linkage.columns.shape if priors else (len(linkage.rows), 1))
    for prior in priors:
        places = np.nonzero(linkage.columns >= 0)
        pairs = linkage.rows[places[0]], linkage.columns[places]
        nats[:] = np.log1p(-prior.trust)
        nats[places] = np.fmax(prior.log_ratios(*pairs), nats[places])
    return nats.max(axis=1, keepdims=True) - nats


def _learn_numbers(nodes: NodeModel, shape: tuple[int, int]) -> None:
    """Let the best pairs by all fields show the numbers' frame and precision."""
    rows, columns = (np.arange(n, dtype=np.int32) for n in shape)
    best = nodes.shortlist(rows, columns, 1)[:, 0]
    us, vs = rows[best >= 0], best[best >= 0]
    nodes.learn(
        BelievedPairs(us, vs, expit(nodes.score(us, vs, 0.0), dtype=np.float64))
    )
