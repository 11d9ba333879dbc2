"""The numbers by which the network judges a pair.

Some are of a row and its pair, some of a column, and some of the whole problem. None
depends on the route that found the answer, or on a unit. What was not measured is 0.
The weights must be fitted again whenever a feature changes.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy.special import logit

from ..fields import Field
from ..matchings import inverse_matching
from ..numerics.features import degrees
from ..numerics.groups import group_means, group_sizes
from ..sparse import with_values
from ..typing import Floats, Ints, Singles
from .findings import Findings, Scored
from .likeness import Neighbours, Weights
from .mixture import Decoyed

__all__ = ["Features"]

Named = dict[str, np.ndarray]

# No probability is taken to be closer than this to 0 or 1.
RESOLUTION = 0.002
# The means of these over each row's neighbours, and over theirs, are features too.
NEARBY = "believed", "log odds", "contested", "kept of ours", "neighbours ratio"
# So are the means of these over all rows.
OVERALL = (
    *("believed", "inlier", "contested", "fixed", "ties", "clustering"),
    *("repeated", "reframed", "rival nearness"),
    *("strongest field", "other fields", "prior", "crowded"),
    *("decoyed", "decoy probability"),
)
# And those of these over the believed pairs.
AMONG_BELIEVED = (
    *("log odds", "edge evidence", "kept of ours", "kept of theirs", "degree gap"),
    *("neighbours own", "neighbours ratio", "weights gap", "weights equal"),
    *("weights correlation", "weights unpredicted"),
    *("decoy height", "decoy in_row"),
)
# The means of these are 0 if all pairs are accidents.
BY_CHANCE = "decoy height", "decoy in_row"
# Beyond about this, more nodes or nats say no more. So a large problem is judged as
# the smaller ones in training are.
MANY = 200
# A runner-up that lags by this many of the units of `rivals` is as good as none.
FAR = 20
# A pair's weights are compared with those of the pairs at this quantile of the gaps.
CLOSEST = 0.25


class Features(NamedTuple):
    """Arrays by their names for the `rows` and the `columns`, and the `whole`."""

    rows: Named
    columns: Named
    whole: dict[str, float]

    @classmethod
    def of(cls, findings: Findings) -> Self:
        """Describe the findings of any route but an exact copy's."""
        scored = findings.scored
        assert scored is not None
        rows = _of_search(findings, scored)
        columns = _of_columns(findings, rows["believed"])
        rows |= _of_edges(findings, scored, rows["believed"])
        rows |= _of_fields(findings)
        rows |= _measures("neighbours", Neighbours, findings.neighbours, rows)
        rows |= _measures("weights", Weights, findings.weights, rows)
        rows |= _measures("decoy", Decoyed, findings.decoyed, rows)
        rows |= _beside_others(findings, rows)
        rows |= _nearby(findings, rows)
        return cls(rows, columns, _of_whole(findings, scored, rows))

    @property
    def names(self) -> list[str]:
        """All names, in the order of the network's inputs."""
        return [*self.rows, *self.columns, *self.whole]

    def of_pairs(self, matching: Ints) -> list[np.ndarray]:
        """Return the features of each row and its partner."""
        theirs = (np.append(each, 0)[matching] for each in self.columns.values())
        return [*self.rows.values(), *theirs]

    def of_spare(self, columns: Ints) -> list[np.ndarray]:
        """Return the same for `columns` that are in no pair."""
        none = [np.zeros(len(columns), np.float32)] * len(self.rows)
        return [*none, *(each[columns] for each in self.columns.values())]


def _of_search(findings: Findings, scored: Scored) -> Named:
    """Return what the search saw. Marginals are up to symmetry."""
    ties, none = findings.ties.astype(np.float32), np.zeros_like(findings.seeded)
    belief, frequency = (np.minimum(ties * each, 1) for each in scored[:2])
    against = findings.rivalry.against(len(ties))
    # In a lattice the best rival is seldom found, but one that is nearly as good is.
    lag = np.sqrt(-np.log(against.clip(math.exp(-(FAR**2)), 1))).astype(np.float32)
    odds = against.astype(np.float32)
    believed = findings.inlier * (belief + frequency) / 2
    return {
        "row": ~none,
        "paired": findings.matching >= 0,
        "fixed": none if findings.fixed is None else findings.fixed,
        "repeated": none if findings.repeated is None else findings.repeated,
        "reframed": none if findings.reframed is None else findings.reframed,
        "ties": np.log(ties),
        "belief": _logit(belief),
        "frequency": _logit(frequency),
        "inlier": _logit(scored.inlier),
        "believed": np.maximum(believed, findings.seeded),
        "log odds": np.arcsinh(scored.log_odds),
        "contested": odds / (ties + odds),
        "rival odds": np.log1p(odds / RESOLUTION),
        "rival nearness": np.log((1 + FAR) / (1 + lag)),
    }


def _of_columns(findings: Findings, believed: Singles) -> Named:
    B, marginals = findings.graphs[1].skeleton, findings.marginals
    degree, n2 = degrees(B).astype(np.float32), B.shape[0]
    owners, orbits = inverse_matching(findings.matching, n2), findings.orbits[1]
    held = np.append(believed, np.float32(0))[owners]
    return {
        "column degree": np.log1p(degree),
        "column claims": np.bincount(marginals.indices, marginals.data, n2),
        "column neighbours believed": B @ held / np.maximum(degree, 1),
        "column twins": np.log(group_sizes(orbits)),
        "column twins paired": group_means(orbits, owners >= 0),
    }


def _of_edges(findings: Findings, scored: Scored, believed: Singles) -> Named:
    """Return how many of a pair's edges are kept, of those that could be."""
    (A, B), matching = (g.skeleton for g in findings.graphs), findings.matching
    owners, kept = inverse_matching(matching, B.shape[0]), scored.kept
    inlier = np.maximum(scored.inlier, findings.seeded)
    ours = np.maximum(A @ inlier, kept).astype(np.float32)
    theirs = np.append(B @ np.append(inlier, 0)[owners], 0)[matching]
    theirs = np.maximum(theirs, kept).astype(np.float32)

    def shortfall(possible: Singles) -> Singles:
        """Return the standard errors by which a pair keeps fewer edges than most."""
        rate = (believed @ kept + 1) / (believed @ possible + 2)
        errors = np.sqrt(possible * rate * (1 - rate) + 0.1)
        return np.arcsinh((rate * possible - kept) / errors)

    roots = [np.sqrt(degrees(M), dtype=np.float32) for M in (A, B)]
    partners = np.append(roots[1], np.float32(0))[matching]
    gaps = np.abs(roots[0] - partners)
    others = np.append(_isolation(roots[1]), np.float32(0))[matching]
    return {
        "degree": np.log1p(roots[0] ** 2),
        "degree gap": np.log1p(gaps),
        "degree lead": np.log1p(others / (gaps + 0.2)),
        "clustering": scored.clustering,
        "edge evidence": np.arcsinh(scored.edge_evidence),
        "kept": np.log1p(kept),
        "kept of ours": (kept + 0.5) / (ours + 1),
        "kept of theirs": (kept + 0.5) / (theirs + 1),
        "shortfall of ours": shortfall(ours),
        "shortfall of theirs": shortfall(theirs),
    }


def _isolation(values: Singles) -> Singles:
    """Return how far each value is from the nearest other."""
    ranked = np.sort(values)
    at = np.searchsorted(ranked, values)
    gaps = np.diff(ranked, prepend=-ranked[-1], append=2 * ranked[-1])
    return np.minimum(gaps[at], gaps[at + 1])


def _of_fields(findings: Findings) -> Named:
    """Return what the attributes and the prior say, in units of a pair's price."""
    n1, n2 = findings.marginals.shape
    price, none = np.float32(np.log(n2 + 1)), np.zeros(n1, np.float32)
    prior = strongest = total = worst = crowded = compared = equal = none
    for each in findings.fields:
        nats = np.nan_to_num(each.nats) / price
        if each.field == Field("prior"):
            prior = nats
            continue
        strongest, worst = np.maximum(strongest, nats), np.minimum(worst, nats)
        total, crowded = total + nats, crowded + each.crowding * np.maximum(nats, 0)
        compared, equal = compared + ~np.isnan(each.nats), equal + each.equal
    return {
        "prior": prior,
        "fields": np.log1p(compared),
        "strongest field": strongest,
        "other fields": np.arcsinh(total - strongest),
        "worst field": np.arcsinh(worst),
        "crowded": crowded,
        "equal fields": equal / np.maximum(compared, 1),
        "all fields equal": (equal >= compared) & (compared > 0),
    }


def _measures(title: str, kind: type, measured: tuple | None, rows: Named) -> Named:
    """Name each measure of a `kind`, with 0 where it was not `measured`."""
    names = [f"{title} {name}" for name in kind._fields]  # type: ignore[attr-defined]
    if measured is None:
        return dict.fromkeys(names, np.zeros(len(rows["row"]), np.float32))
    values = np.array(measured, np.float32)
    values[np.isnan(values)] = 0
    return dict(zip(names, values, strict=True))


def _beside_others(findings: Findings, rows: Named) -> Named:
    """Return how a pair compares with its look-alikes, and with the best pairs."""
    none = np.zeros(len(rows["row"]), np.float32)
    gap, excess, decoyed = rows["weights gap"] + RESOLUTION, none, none
    if findings.weights is not None:
        known = ~np.isnan(findings.weights.gap) & (rows["kept"] > 0)
        closest = np.quantile(gap[known], CLOSEST) if known.any() else 1
        excess = np.log((gap + 0.02) / (closest + 0.02)) * known
    if findings.decoyed is not None:
        decoyed = ~np.isnan(findings.decoyed.probability)
    rival = np.maximum(rows["neighbours in_row"], rows["neighbours in_column"])
    lead = (rows["neighbours own"] - rival) * np.exp(rows["kept"] / 2)
    unlike = np.maximum(1 - np.array([rival, rows["neighbours own"]]), RESOLUTION)
    return {
        "neighbours lead": np.arcsinh(lead),
        "neighbours ratio": np.log(unlike[0] / unlike[1]),
        "weights excess": excess,
        "decoyed": decoyed,
        "decoy log odds": _logit(rows["decoy probability"]) * decoyed,
        "decoy alone log odds": _logit(rows["decoy alone"]) * decoyed,
    }


def _nearby(findings: Findings, rows: Named) -> Named:
    A = findings.graphs[0].skeleton
    A = with_values(A, A.data.astype(np.float32))
    counts = np.maximum(degrees(A), 1).astype(np.float32)[:, None]
    around = A @ np.stack([rows[name] for name in NEARBY], axis=1) / counts
    return {
        f"{name} {where}": values
        for where, means in (("around", around), ("further", A @ around / counts))
        for name, values in zip(NEARBY, means.T, strict=True)
    }


def _of_whole(findings: Findings, scored: Scored, rows: Named) -> dict[str, float]:
    n1, n2 = findings.marginals.shape
    m1, m2 = (g.skeleton.nnz // 2 for g in findings.graphs)
    kept = min(int(scored.kept.sum(dtype=float)) // 2, m1, m2)
    seeds, free = int(findings.seeded.sum()), (~findings.seeded).astype(np.float32)
    believed = free * rows["believed"]
    hubs = np.expm1(rows["degree"]) ** 2
    accidents = _log_accidents((n1, n2), seeds, (m1, m2), kept)
    return {
        "rows": _count(n1),
        "spare columns": math.log(n2 / n1),
        "mean degree": math.log1p(2 * m1 / n1),
        "density": 2 * m1 / n1**2,
        "denser": math.log((m2 / n2 + 0.1) / (m1 / n1 + 0.1)),
        "seeds": _count(10 * seeds),
        "seeded": seeds / n1,
        "degree gap of hubs": math.log(
            hubs @ rows["degree gap"] / (hubs.sum() + 1) + 0.03
        ),
        "edges kept": (kept + 0.5) / (min(m1, m2) + 1),
        "edges lost": _count(10 * (min(m1, m2) - kept)),
        "accidents": math.copysign(_count(abs(accidents)), accidents),
        "accidents a row": math.asinh(accidents / n1),
        "whole log odds": _count(max(findings.log_odds, 0)),
        "whole log odds a row": math.asinh(findings.log_odds / n1),
        "pairs believed": _count(10 * believed.sum()),
        "names": any(each.is_name for each in findings.fields),
        "numbers": any(each.is_number for each in findings.fields),
        "frame price": math.log1p(findings.frame_price),
        "unfinished": findings.unfinished,
        "few believed": math.log(believed.sum() / max(n1 - seeds, 1) + 5 * RESOLUTION),
        **{f"{name} error": _errors(rows[name], rows["decoyed"]) for name in BY_CHANCE},
        **_means("overall", OVERALL, rows, free),
        **_means("among the believed", AMONG_BELIEVED, rows, believed + RESOLUTION),
    }


def _count(count: float) -> float:
    """Return about its logarithm, which stops growing at `MANY`."""
    return math.log1p(count * MANY / (count + MANY))


def _errors(values: Singles, measured: np.ndarray) -> float:
    """Return the mean of standard `values`, in its standard errors, on a log scale."""
    count = float(measured.sum())
    return math.asinh(float(values.sum()) / max(count, 1) * math.sqrt(min(count, MANY)))


def _means(
    title: str, names: tuple[str, ...], rows: Named, weights: Singles
) -> dict[str, float]:
    weights = weights / max(weights.sum(), RESOLUTION)
    return {f"{name} {title}": float(rows[name] @ weights) for name in names}


def _log_accidents(
    orders: tuple[int, int], seeds: int, sizes: tuple[int, int], kept: int
) -> float:
    """Return the log of how many matchings keep so many edges of a random graph."""

    def log_choices(n: int, k: int) -> float:
        k = min(k, n)
        return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)

    (n1, n2), (m1, m2) = sorted(orders), sizes
    cells = math.comb(n2, 2)
    matchings = math.lgamma(n2 - seeds + 1) - math.lgamma(n2 - n1 + 1)
    ways = log_choices(m2, kept) + log_choices(cells - m2, m1 - kept)
    return matchings + ways - log_choices(cells, m1)


def _logit(probability: Floats | Singles) -> Singles:
    return logit(probability.clip(RESOLUTION, 1 - RESOLUTION), dtype=np.float32)
