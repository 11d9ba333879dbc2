"""Guess the frame of an attribute: the map from one graph's numbers to the other's.

Numbers are taken as they are, unless they speak against it. Then other units, origins
and rotations are guessed from the two clouds of points, for the search to try.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtri

from .....core.attributes import Attribute, Vectors, vector_keys
from .....core.numerics.registration import OVERLAP, Clouds, apply
from .....core.problem import Problem
from .....core.typing import Floats

# Longer vectors are taken as they are.
MOST_DIMENSIONS = 512
# Two clouds agree if their centres and spreads differ by less than this share of the
# spread, plus `SAMPLING_ERRORS` standard errors.
TOLERANCE = 0.1
SAMPLING_ERRORS = 3.0
# The centre is the middle one of these quantiles, and the spread lies between the
# others.
QUANTILES = 0.1, 0.5, 0.9
# A guess costs this many nats for each dimension, and for its scale.
PRICE = 3.0
# The points alone decide for a map that has this many times its price in evidence. The
# best map between unrelated clouds has less, however few their points are.
DECISIVE = 1.5
# Maps are equally good if they have this share of the best's evidence, and the same if
# they put this share of the points in the same place.
AS_GOOD = 0.6
SAME = 0.5
MOST_GUESSES = 4
# Points show how close true pairs lie if those with a counterpart have this much
# evidence on average. These shares of them are tried.
SNUG = 0.6
OVERLAPS = 1.0, 0.5, 0.25
# Points this close differ by rounding alone.
EXACT = 1e-9
# Numbers fit as they are if this share of those within both ranges are in both graphs.
FITTING = 0.9


@dataclass(frozen=True, eq=False)
class Overlaid(Vectors):
    """Vectors that lie close to the other graph's, with `examples` of such pairs."""

    examples: tuple[Floats, Floats] = field(kw_only=True)


class Framed(NamedTuple):
    """A problem whose first graph's numbers may be mapped, and the price in nats."""

    problem: Problem
    price: float


def likely_frames(problem: Problem, rng: np.random.Generator) -> list[Framed]:
    """Return the frames that are worth trying; first the given one, if that is."""
    if not (given := problem.g1.node_attrs):
        return [Framed(problem, 0.0)]
    pairs = zip(given, problem.g2.node_attrs, strict=True)
    guesses = [_guesses(*both, problem.is_linked, rng) for both in pairs]
    result = []
    for i in range(max(map(len, guesses))):
        chosen, prices = zip(
            *(each[min(i, len(each) - 1)] for each in guesses), strict=True
        )
        g1 = replace(problem.g1, node_attrs=chosen)
        result.append(Framed(replace(problem, g1=g1), sum(prices)))
    return result


class _Cloud:
    """An attribute's numbers, moved and scaled to about unit size."""

    def __init__(self, vectors: Vectors, keys: np.ndarray) -> None:
        known = vectors.values[vectors.measured]
        largest = np.abs(known).max()
        low, middle, high = np.quantile(known / largest, QUANTILES, axis=0)
        spreads = (high - low) / (2 * ndtri(QUANTILES[-1]))
        spreads = np.where(spreads, spreads, (known / largest).std(axis=0))
        self.centre, self.size = middle * largest, spreads.max() * largest
        self.spreads, self.count = spreads / spreads.max(), len(known)
        self.points = self.scaled(vectors.values)
        distinct, rows = np.unique(keys, return_index=True)
        self._originals = vectors.values[rows[distinct >= 0]]
        self.distinct = self.scaled(self._originals)

    def scaled(self, values: Floats) -> Floats:
        return values / self.size - self.centre / self.size

    def unscaled(self, points: Floats) -> Floats:
        return points * self.size + self.centre

    def snapped(self, points: Floats, tree: cKDTree) -> Floats:
        """Unscale `points`, and make those that lie on one of the cloud equal to it.

        Equal values earn more than close ones. So the luck of rounding would otherwise
        decide between frames that fit equally well. `tree` is that of `distinct`.
        """
        values, rows = self.unscaled(points), np.isfinite(points).all(axis=1)
        gaps, nearest = tree.query(points[rows], distance_upper_bound=EXACT)
        hits = np.isfinite(gaps)
        values[np.flatnonzero(rows)[hits]] = self._originals[nearest[hits]]
        return values


def _price(dimensions: int) -> float:
    return PRICE * (dimensions + 1)


def _guesses(
    first: Attribute, second: Attribute, is_linked: bool, rng: np.random.Generator
) -> list[tuple[Attribute, float]]:
    """Return the first graph's values in each likely frame, with its price.

    A shift makes more of two runs of days coincide, whatever the truth is. So only
    edges can overrule numbers that fit as they are.
    """
    if not (isinstance(first, Vectors) and isinstance(second, Vectors)):
        return [(first, 0.0)]
    keys, d = vector_keys(first, second), first.values.shape[1]
    if d > MOST_DIMENSIONS or min(len(np.unique(k[k >= 0])) for k in keys) < 3:
        return [(first, 0.0)]
    if not is_linked and _fit_as_they_are(first, second, keys):
        return [(first, 0.0)]

    def guess(frame: Floats) -> tuple[Attribute, float]:
        values, price = first.values, 0.0
        if frame is not plain:
            values = theirs.snapped(apply(frame, ours.points), clouds.tree)
            price = _price(d)
        images = apply(frame, clouds.sample)
        nearest, odds = clouds.overlay(images)
        close = images[odds > 0], theirs.distinct[nearest[odds > 0]]
        inexact = ~np.isclose(*close, rtol=0, atol=EXACT).all(axis=1)
        if frame is plain and 2 * inexact.sum() <= inexact.size:
            return first, price  # equal values say nothing about unequal ones
        if not any(
            clouds.overlay(images, share * OVERLAP)[1].sum()
            > max(SNUG * share**2 * len(odds), _price(d))
            for share in OVERLAPS
        ):
            return replace(first, values=values), price
        examples = theirs.unscaled(close[0]), theirs.unscaled(close[1])
        return Overlaid(first.name, values, first.words, examples=examples), price

    with np.errstate(all="ignore"):  # the sizes may be worlds apart
        ours, theirs = _Cloud(first, keys[0]), _Cloud(second, keys[1])
        clouds = Clouds(ours.distinct, theirs.distinct, rng)
        plain = np.vstack(
            [np.eye(d) * (ours.size / theirs.size), theirs.scaled(ours.centre)]
        )
        return list(map(guess, _maps(plain, ours, theirs, clouds)))


def _fit_as_they_are(first: Vectors, second: Vectors, keys: list[np.ndarray]) -> bool:
    """Return whether the graphs have the same values, where their ranges meet."""
    sides = first.values, second.values
    low = np.maximum(*(np.nanmin(values, axis=0) for values in sides))
    high = np.minimum(*(np.nanmax(values, axis=0) for values in sides))
    ours, theirs = (
        np.unique(key[((low <= values) & (values <= high)).all(axis=1)])
        for key, values in zip(keys, sides, strict=True)
    )
    shared = np.isin(ours, theirs).sum()
    return bool(shared > max(FITTING * max(len(ours), len(theirs)), _price(len(low))))


def _maps(plain: Floats, ours: _Cloud, theirs: _Cloud, clouds: Clouds) -> list[Floats]:
    """Return the maps to try, where `plain` changes nothing."""
    d = plain.shape[1]
    stretch = np.divide(
        theirs.spreads, ours.spreads, np.ones(d), where=ours.spreads > 0
    )
    standard = np.vstack([np.diag(stretch), np.zeros(d)])
    usual = [plain] * _overlap(apply(plain, ours.distinct), theirs.distinct) + [
        standard
    ]
    of_usual, bar = clouds.evidence(np.array(usual)), DECISIVE * _price(d)
    if usual[0] is plain:
        agree = _agree(plain, ours, theirs)
        # Points of a lattice may coincide although one graph's are shifted.
        if of_usual[0] > max(bar, of_usual[1] / (1 if agree else AS_GOOD)):
            return [plain]
        if agree and of_usual[1] < max(bar, of_usual[0] + 1):
            usual, of_usual = usual[:1], of_usual[:1]

    others = np.concatenate([[clouds.by_axes()], clouds.by_neighbourhoods()])
    maps, evidence = [*usual, *others], np.r_[of_usual, clouds.evidence(others)]
    decided = evidence.max() > bar
    good = evidence > max(AS_GOOD * evidence.max(), _price(d))
    if good[: len(usual)].any():
        return (
            usual
            if not decided
            else [m for m, ok in zip(usual, good, strict=False) if ok]
        )
    ranked = [maps[i] for i in np.argsort(-evidence) if good[i]]
    return _different(([] if decided else usual) + ranked, clouds)


def _agree(plain: Floats, ours: _Cloud, theirs: _Cloud) -> bool:
    """Return whether the clouds have the same centre and spreads, as they are."""
    spreads = ours.spreads * plain[0, 0], theirs.spreads
    allowed = TOLERANCE + SAMPLING_ERRORS / np.sqrt(min(ours.count, theirs.count))
    gaps = np.maximum(np.abs(plain[-1]), np.abs(spreads[0] - spreads[1]))
    return bool(gaps.sum() <= allowed * np.minimum(*spreads).sum())


def _overlap(ours: Floats, theirs: Floats) -> bool:
    """Return whether the ranges meet in most dimensions."""
    low = np.maximum(ours.min(axis=0), theirs.min(axis=0))
    meet = low <= np.minimum(ours.max(axis=0), theirs.max(axis=0))
    return bool(meet.mean() > 1 / 2 and np.isfinite(ours**2).all())


def _different(maps: list[Floats], clouds: Clouds) -> list[Floats]:
    kept: list[Floats] = []
    places: list[np.ndarray] = []
    for each in maps:
        nearest = clouds.overlay(apply(each, clouds.sample))[0]
        if all((nearest == other).mean() < SAME for other in places):
            kept.append(each)
            places.append(nearest)
    return kept[:MOST_GUESSES]
