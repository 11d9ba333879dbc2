"""From the incumbent to the answer.

The likeliest matching is not always the one with the most pairs right. Each decoder
changes it by something that the score does not know.
"""

from collections.abc import Callable
from copy import copy

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

from ....assignment.greedy import greedy_matching
from ....assignment.sparse import sparse_matching
from ....core.inputs.prior import above_the_rest
from ....core.matchings import inverse_matching, unpaired
from ....core.runtime.steps import Steps, title
from ....core.sparse import entries_at, entry_rows, with_values
from ....core.typing import Ints
from ....kernels.alignment import IMPOSSIBLE
from ..model.comparison import compare
from .pool import SolutionPool
from .propagation import Proposal

# The weight of the beliefs beside the chains' frequencies, which have many ties.
BELIEF_WEIGHT = 0.1
# A region takes its likeliest pairs if that costs less than this many nats, as among
# twins. A blend of two modes costs more.
BLEND_NATS = 0.5
# A pair is an outlier if its log odds are below this many nats.
OUTLIER = -2.0
# Among more pairs of outliers than this, too little can be found to be worth the time.
MOST_OUTLIER_PAIRS = 2**19
# There, structural features count this much, since they restate the edges.
STRUCTURE_WEIGHT = 0.5
# And a pair that sampling has always made gets this many nats.
MARGINAL_NATS = 8.0
# The edges count beside a prior if they alone bear out this share of the believed
# pairs.
BORNE_OUT = 0.15
# They also count if they give the prior's pairs this many nats each.
TELLING = 0.3
# In that case the prior is good, so a right answer has this share of its pairs too.
FOLLOWED = 0.15
# It takes this many edges among the prior's pairs to show that they do not.
ENOUGH_EDGES = 30


def largest_marginals(pool: SolutionPool, matching: Ints) -> Ints:
    """Take the likeliest pairs, in the regions where they fit together as well."""
    if pool.incumbent.diffuse:
        return matching  # it was chosen by its marginals
    blend = pool.fit(greedy_matching(_marginals(pool.incumbent)))
    regions = compare(pool.problem, pool.incumbent.fit, blend)
    taken, matching = regions.rows[regions.lag < BLEND_NATS], matching.copy()
    matching[taken] = blend.matching[taken]
    return matching


def assigned_outliers(pool: SolutionPool, matching: Ints) -> Ints:
    """Pair the nodes of the outliers by the best assignment among themselves.

    The score hardly cares how they are paired, so no strategy does it well. But if they
    have counterparts after all, one kept edge or a faint likeness often finds them.
    """
    if pool.incumbent.diffuse:
        return matching
    model, fit, marginals = pool.model, pool.fit(matching), _marginals(pool.incumbent)
    outliers = (fit.log_odds < OUTLIER) & ~model.seeded
    matching = np.where(outliers, np.int32(-1), fit.matching)
    rows, columns = unpaired(matching, pool.problem.g2.n)
    if not 1 < len(rows) * len(columns) <= MOST_OUTLIER_PAIRS:
        return fit.matching
    of_nodes = model.nodes.table(rows, columns, STRUCTURE_WEIGHT)
    allowed = of_nodes > IMPOSSIBLE / 2
    scores = of_nodes + model.edges.table(rows, columns, matching)
    # Marginals allow for doubtful neighbours, and add nothing for a row without any.
    doubts = 1 - entries_at(marginals, np.arange(len(matching)), matching)
    nats = MARGINAL_NATS * np.minimum(pool.problem.g1.skeleton[rows] @ doubts, 1)
    scores += nats[:, None] * marginals[rows][:, columns].toarray()
    scores = np.where(allowed, scores - scores[allowed].min(initial=0), 0)
    us, vs = linear_sum_assignment(scores, maximize=True)
    matching[rows[us]] = np.where(allowed[us, vs], columns[vs], -1)
    return matching


def prior_alone(pool: SolutionPool, matching: Ints) -> Ints:
    """Take the prior's own assignment, if the graphs share almost no edges.

    There, any search finds edges that agree by chance, learns to trust them, and trades
    true pairs for them. The prior's assignment was made without a look at the edges, so
    it shows how many of them really survive.
    """
    problem, best = pool.problem, pool.incumbent
    (_, n2), A, seeds = problem.shape, problem.g1.skeleton, problem.seeds
    if problem.prior is None or problem.g1.node_attrs or problem.init is not None:
        return matching
    borne_out = np.mean(best.belief * (best.fit.edge_evidence > np.log(n2)))
    if borne_out > BORNE_OUT + 1 / np.sqrt(n2):  # few nodes fit more by chance
        return matching
    scores = above_the_rest(problem.prior)
    rows, columns = entry_rows(scores), scores.indices
    usable = problem.allows(rows, columns) & (seeds[rows] < 0)
    usable &= inverse_matching(seeds, n2)[columns] < 0
    own = sparse_matching(with_values(scores, scores.data * usable))
    own = np.where(seeds >= 0, seeds, own)

    paired = (own >= 0).astype(np.float32)
    if paired @ (A @ paired) < min(2 * ENOUGH_EDGES, A.nnz):
        return matching
    edges = copy(pool.model.edges)
    edges.learn(own, paired)
    evidence = edges.tally(own, paired, pool.run.threads).evidence
    followed = (own == matching)[own >= 0].mean() > FOLLOWED
    if evidence.sum() / 2 > TELLING * paired.sum() and followed:
        return matching
    spare = (own < 0) & ~np.isin(best.fit.matching, own)
    return np.where(spare, best.fit.matching, own)


def exact_fit(pool: SolutionPool, matching: Ints) -> Ints:
    """Take an embedding: the model expects noise, and none at all is no accident."""
    embedding = pool.embeddings.decisive(matching)
    return matching if embedding is None else embedding


# A decoder is given the answer so far, and returns it or another.
DECODERS = Steps[Callable[[SolutionPool, Ints], Ints]](
    largest_marginals, assigned_outliers, prior_alone, exact_fit
)


def decoded(pool: SolutionPool) -> Ints:
    """Return the answer of a finished search."""
    matching = pool.incumbent.fit.matching
    for decoder in DECODERS:
        before, matching = matching, decoder(pool, matching)
        changed = np.count_nonzero(matching != before)
        pool.run.log("decoding by %s: %d pairs changed", title(decoder), changed)
    return matching


def _marginals(best: Proposal) -> sp.csr_array:
    beliefs = best.beliefs.matrix()
    return (1 - BELIEF_WEIGHT) * best.frequencies + BELIEF_WEIGHT * beliefs
