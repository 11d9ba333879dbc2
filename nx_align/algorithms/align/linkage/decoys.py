"""Match the first graph with the second, and the second with itself.

No node is its own counterpart there, so those matches are *decoys*, as in the
target-decoy searches of proteomics. They show how good a match is by chance, with all
that the fields have in common. A pair's score is a weighted sum of its similarities.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import scipy.sparse as sp
from scipy.optimize import minimize
from scipy.special import expit, logsumexp, softmax

from ....assignment.greedy import greedy_matching
from ....core.matchings import unpaired
from ....core.numerics.features import degrees
from ....core.problem import Problem
from ....core.runtime.run import Run
from ....core.sparse import entries_at, entry_rows
from ....core.typing import Floats, Ints, Singles
from ....core.uncertainty import Decoyed, TwoGroups, matching_marginals, two_groups
from .similarity import Similarity, most_alike

# Types that have fewer nodes than this are measured together.
LEAST_NODES = 100
# With fewer columns there is no runner-up to a decoy.
LEAST_COLUMNS = 3
# A short list gets up to this many decoys all the same.
LEAST_DECOYS = 300
# Edges that merely go with the fields, as among co-authors, stay well below this share.
NEARLY_ALL = 0.8
# Rounds of fitting the weights and the two groups to each other.
ROUNDS = 3
# Weights are fitted to a sample of about this many rows.
LEARNING_ROWS = 4_000
# The ridge penalty on each weight.
RIDGE = 1e-3
# A missing value counts as that of a row's leading candidates, so as no news.
LEADING = slice(0, 3)
# These candidates of a row are impostors, whether it has a counterpart or not.
IMPOSTORS = slice(2, 10)


class Linkage(NamedTuple):
    """The candidates of some `rows`, and the log odds that each row's `chosen` is true.

    `columns` is padded with -1, and has a score for each of its entries.
    """

    rows: Ints
    columns: Ints
    scores: Floats
    chosen: Ints
    groups: TwoGroups

    def marginals(self, penalties: Floats | float = 0.0) -> Floats:
        """Return the probability of each entry of `columns`, less some nats."""
        return matching_marginals(
            self.columns, self.scores, self.chosen, self.groups.log_odds, penalties
        )


@dataclass(frozen=True)
class _Table:
    """Each row's candidates, padded with -1, and their similarity in each field."""

    columns: Ints
    values: Singles

    def scores(self, weights: Floats, usual: Floats) -> Floats:
        known = np.where(np.isnan(self.values), usual.astype(np.float32), self.values)
        scores = np.einsum("ukf,f->uk", known, weights.astype(np.float32))
        return np.where(self.columns >= 0, scores, np.float32(0))

    def means(self, weights: Floats, usual: Floats, ranks: slice) -> Floats:
        """Return each field's mean over the candidates of these `ranks`."""
        order = np.argsort(-self.scores(weights, usual), axis=1)[:, ranks]
        values = np.take_along_axis(self.values, order[..., None], axis=1)
        counts = np.count_nonzero(~np.isnan(values), axis=(0, 1))
        return np.nansum(values, axis=(0, 1)) / np.maximum(counts, 1)

    def sample(self) -> Self:
        some = _sampled(len(self.columns))
        return replace(self, columns=self.columns[some], values=self.values[some])


def linkages(
    problem: Problem, fields: list[Similarity], run: Run, matching: Ints | None = None
) -> Iterator[Linkage]:
    """Yield one for each group of rows that is large enough.

    It judges the pairs of `matching`, or else those of a greedy one.
    """
    for rows, columns in _groups(problem) if fields else ():
        targets = _table(problem, fields, 0, rows, columns, run, matching)
        stand_ins = run.rng.permutation(columns)[: max(len(rows), LEAST_DECOYS)]
        decoys = _table(problem, fields, 1, stand_ins, columns, run)
        given = None if matching is None else _places(targets.columns, matching[rows])
        yield Linkage(
            rows, targets.columns, *_fitted(targets, decoys, given, len(columns))
        )


def decoyed(
    parts: list[Linkage], matching: Ints, restated: float, run: Run
) -> Decoyed | None:
    """Return how each pair of `matching` compares with the decoys of its part."""
    table = np.full((len(Decoyed._fields), len(matching)), np.nan, np.float32)
    for part in parts:
        own = np.arange(len(part.rows)), _places(part.columns, matching[part.rows])
        alone = part._replace(chosen=part.scores.argmax(axis=1)).marginals()
        measures = Decoyed.of(part.groups, alone[own], restated)
        table[:, part.rows], beaten = measures, measures.probability.sum()
        run.log("decoys: %.0f of %d pairs beat chance", beaten, len(part.rows))
    return Decoyed(*table) if parts else None


def restated_share(problem: Problem, fields: list[Similarity], run: Run) -> float:
    """Return the share of the nodes that are next to the one that they are most like.

    If that is `NEARLY_ALL`, the edges follow from the fields, as in a mesh of points.
    """
    B, columns = problem.g2.skeleton, np.arange(problem.g2.n, dtype=np.int32)
    some = run.rng.permutation(columns[degrees(B) > 0])[:LEAST_NODES]
    table = _table(problem, fields, 1, some, columns, run)
    scores = table.scores(_first_weights(table), np.zeros(len(fields)))
    nearest = table.columns[np.arange(len(some)), scores.argmax(axis=1)]
    return float(entries_at(B, some, nearest).mean())


def _groups(problem: Problem) -> Iterator[tuple[Ints, Ints]]:
    """Yield the free rows and columns of each large type, and of all the others."""
    rows, columns = unpaired(problem.seeds, problem.g2.n)
    types = problem.g1.types[rows], problem.g2.types[columns]
    size = 1 + max(each.max(initial=0) for each in types)
    counts = np.minimum(*(np.bincount(each, minlength=size) for each in types))
    group = np.where(counts >= LEAST_NODES, np.arange(size), size)
    for each in np.unique(group):
        ours, theirs = ((group[t] == each) & (counts[t] > 0) for t in types)
        if ours.any() and theirs.sum() >= LEAST_COLUMNS:
            yield rows[ours], columns[theirs]


def _table(
    problem: Problem,
    fields: list[Similarity],
    side: int,
    rows: Ints,
    columns: Ints,
    run: Run,
    matching: Ints | None = None,
) -> _Table:
    """List candidates for `rows` of one `side`, among them those of a `matching`."""
    types = (problem.g1, problem.g2)[side].types[rows], problem.g2.types[columns]
    found = most_alike(fields, side, (rows, columns), types, run.threads)
    places, vs = entry_rows(found), columns[found.indices]
    if matching is not None:
        new = vs != matching[rows[places]]
        paired = np.flatnonzero(matching[rows] >= 0)
        places = np.r_[paired, places[new]]
        order = np.argsort(places, kind="stable")
        places, vs = places[order], np.r_[matching[rows[paired]], vs[new]][order]
    us = rows[places]
    if side:
        allowed = (us != vs) & (problem.g2.types[us] == problem.g2.types[vs])
    else:
        allowed = problem.allows(us, vs)
    places, us, vs = places[allowed], us[allowed], vs[allowed]
    slots = np.arange(len(places)) - np.searchsorted(places, places)
    shape = len(rows), max(slots.max(initial=0) + 2, IMPOSTORS.stop)  # one is blank
    table = _Table(
        np.full(shape, -1, np.int32), np.zeros((*shape, len(fields)), np.float32)
    )
    table.columns[places, slots] = vs
    for k, field in enumerate(fields):
        table.values[places, slots, k] = field.between(side, us, vs, run.threads)
    return table


def _fitted(
    targets: _Table, decoys: _Table, given: Ints | None, size: int
) -> tuple[Floats, Ints, TwoGroups]:
    """Return the fields of a `Linkage`, from its `scores` on."""
    some, own = targets.sample(), decoys.sample()
    weights = _first_weights(some)
    usual: Floats = np.zeros(len(weights))
    inlier: Floats = np.ones(len(some.columns))
    for _ in range(ROUNDS):
        usual = some.means(weights, usual, LEADING)
        weights = _learned(some, weights, usual, inlier)
        # One graph's nodes share its style, such as how it spells a journal.
        ours, theirs = (t.means(weights, usual, IMPOSTORS) for t in (some, own))
        style = np.divide(ours, theirs, np.ones(len(ours)), where=theirs > ours)
        by_chance = decoys.scores(weights * style, usual / np.maximum(style, 1e-6))
        scores = targets.scores(weights, usual)
        chosen = _greedy(targets.columns, scores) if given is None else given
        groups = two_groups(
            _margins(targets.columns, scores, chosen),
            _margins(decoys.columns, by_chance, _greedy(decoys.columns, by_chance)),
            size,
        )
        inlier = expit(groups.log_odds[_sampled(len(scores))])
    return scores, chosen, groups


def _first_weights(table: _Table) -> Floats:
    """Weigh a field by how far its best match stands out: much for a title."""
    ranked = -np.sort(-np.nan_to_num(table.values), axis=1)
    leads = (ranked[:, 0] - ranked[:, IMPOSTORS].mean(axis=1)).mean(axis=0) + 1e-3
    return leads / leads.sum()


def _learned(table: _Table, weights: Floats, usual: Floats, inlier: Floats) -> Floats:
    """Fit a conditional logit, which tells each likely pair from its row's others.

    Against such hard negatives, a field that repeats another shares its weight, and one
    that all the candidates agree on gets none.
    """
    if len(weights) == 1:
        return weights
    scores, rows = table.scores(weights, usual), np.arange(len(inlier))
    best = scores.argmax(axis=1)
    tops = np.zeros(table.columns.max() + 2)
    np.maximum.at(tops, table.columns, scores)
    shares = inlier * (scores[rows, best] >= tops[table.columns[rows, best]]) + 1e-4
    shares /= shares.sum()
    values = np.where(np.isnan(table.values), usual, table.values)
    values -= values[rows, best][:, None]

    def loss(w: Floats) -> tuple[float, Floats]:
        logits = np.einsum("ukf,f->uk", values, w)
        slopes = np.einsum("uk,ukf->f", softmax(logits, 1) * shares[:, None], values)
        return shares @ logsumexp(logits, 1) + RIDGE * w @ w / 2, slopes + RIDGE * w

    found = minimize(loss, 10 * weights, jac=True, bounds=[(0, None)] * len(weights)).x
    return found / found.sum() if found.any() else weights


def _sampled(n: int) -> slice:
    return slice(None, None, n // LEARNING_ROWS + 1)


def _places(columns: Ints, partners: Ints) -> Ints:
    """Return where each row lists its partner; for none, its last and blank place."""
    listed = (columns == partners[:, None]) & (columns >= 0)
    return np.where(listed.any(axis=1), listed.argmax(axis=1), columns.shape[1] - 1)


def _greedy(columns: Ints, scores: Floats) -> Ints:
    listed = columns >= 0
    entries = scores[listed], columns[listed], np.r_[0, np.cumsum(listed.sum(axis=1))]
    matrix = sp.csr_array(entries, (len(columns), columns.max(initial=0) + 1))
    return _places(columns, greedy_matching(matrix))


def _margins(columns: Ints, scores: Floats, chosen: Ints) -> Floats:
    """Return each choice's score, and its leads in its row and in its column.

    A rival does not count if it has a better partner of its own.
    """
    rows, listed = np.arange(len(columns)), columns >= 0
    floor = np.where(listed, scores, scores.max(axis=1, keepdims=True)).min(axis=1)
    partners = columns[rows, chosen]
    own = np.where(partners >= 0, scores[rows, chosen], floor)
    of_columns = np.zeros(columns.max() + 2)  # the last is for -1
    of_columns[partners] = own
    listed[rows, chosen] = False
    in_row = np.where(listed & (of_columns[columns] <= own[:, None]), scores, 0).max(1)
    rivals = listed & (own[:, None] <= of_columns[columns])
    in_column = np.full(len(of_columns), np.median(floor))
    np.maximum.at(in_column, columns[rivals], scores[rivals])
    leads = own - [np.maximum(in_row, floor), in_column[partners]]
    return np.c_[own, np.maximum(leads.T, 0) * (partners >= 0)[:, None]]
