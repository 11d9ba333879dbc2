"""Guess the frame of an attribute: the map from one graph's numbers to the other's.

Numbers are taken as they are, unless they speak against it. Then other units, origins
and rotations are guessed from the two clouds of points, for the search to try.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ....core.attributes import Attribute, Vectors, vector_keys
from ....core.problem import Problem
from ....core.registration import Clouds, apply
from ....core.typing import Floats

# Longer vectors are taken as they are.
MOST_DIMENSIONS = 512
# Two clouds agree if centres and spreads do to this share of the spread, plus so many
# standard errors. The spread is that between these quantiles.
TOLERANCE = 0.1
SAMPLING_ERRORS = 3.0
QUANTILES = 0.1, 0.5, 0.9
# A guess costs so many nats for each dimension, and for its scale.
PRICE = 3.0
# The points alone decide for a map that has so many times its price in evidence.
DECISIVE = 2.5
# Maps are equally good if they have this share of the best's evidence, and the same if
# they put this share of the points in the same place.
AS_GOOD = 0.6
SAME = 0.5
MOST_GUESSES = 4


class Reading(NamedTuple):
    """A problem whose first graph's numbers may be mapped, and the price in nats."""

    problem: Problem
    price: float


def readings(problem: Problem, rng: np.random.Generator) -> list[Reading]:
    """Return the readings that are worth trying; first the plain one, if that is."""
    if not (given := problem.g1.node_attrs):
        return [Reading(problem, 0.0)]
    guesses = [
        _guesses(*p, rng) for p in zip(given, problem.g2.node_attrs, strict=True)
    ]
    result = []
    for i in range(max(map(len, guesses))):
        chosen = tuple(each[min(i, len(each) - 1)] for each in guesses)
        mapped = [a for a in chosen if a not in given and isinstance(a, Vectors)]
        g1 = replace(problem.g1, node_attrs=chosen)
        price = sum(_price(a.values.shape[1]) for a in mapped)
        result.append(Reading(replace(problem, g1=g1), price))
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
        self.distinct = self.points[rows[distinct >= 0]]

    def scaled(self, values: Floats) -> Floats:
        return values / self.size - self.centre / self.size


def _price(dimensions: int) -> float:
    return PRICE * (dimensions + 1)


def _guesses(
    first: Attribute, second: Attribute, rng: np.random.Generator
) -> list[Attribute]:
    """Return the first graph's values in each frame that may be the second's."""
    if not (isinstance(first, Vectors) and isinstance(second, Vectors)):
        return [first]
    keys, d = vector_keys(first, second), first.values.shape[1]
    if d > MOST_DIMENSIONS or min(len(np.unique(k[k >= 0])) for k in keys) < 3:
        return [first]
    ours, theirs = _Cloud(first, keys[0]), _Cloud(second, keys[1])
    with np.errstate(all="ignore"):  # the sizes may be worlds apart
        plain = np.vstack(
            [np.eye(d) * (ours.size / theirs.size), theirs.scaled(ours.centre)]
        )
        maps = _maps(plain, ours, theirs, rng)
    return [
        first
        if each is plain
        else replace(
            first, values=apply(each, ours.points) * theirs.size + theirs.centre
        )
        for each in maps
    ]


def _maps(
    plain: Floats, ours: _Cloud, theirs: _Cloud, rng: np.random.Generator
) -> list[Floats]:
    """Return the maps to try, where `plain` changes nothing."""
    clouds, d = Clouds(ours.distinct, theirs.distinct, rng), plain.shape[1]
    stretch = np.divide(
        theirs.spreads, ours.spreads, np.ones(d), where=ours.spreads > 0
    )
    standard = np.vstack([np.diag(stretch), np.zeros(d)])
    agree = _agree(plain, ours, theirs)
    usual = [plain] * _overlap(apply(plain, ours.distinct), theirs.distinct)
    usual += [standard] * (not (agree and usual))
    of_usual, bar = clouds.evidence(np.array(usual)), DECISIVE * _price(d)
    if (
        usual[0] is plain
        and of_usual[0] > bar
        and (agree or of_usual[1] < AS_GOOD * of_usual[0])
    ):
        return [plain]

    others = np.concatenate([[clouds.by_axes()], clouds.by_neighbourhoods()])
    maps, evidence = [*usual, *others], np.r_[of_usual, clouds.evidence(others)]
    decided = evidence.max() > bar
    good = evidence > max(AS_GOOD * evidence.max(), bar / DECISIVE)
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
