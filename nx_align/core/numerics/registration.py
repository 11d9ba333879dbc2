"""Lay one cloud of points over another, without knowing which point is which.

A map is an array of d + 1 rows: a matrix, and below it a shift. Functions take stacks
of maps, and both clouds should be of about unit size.
"""

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..typing import Floats, Ints

__all__ = ["OVERLAP", "Clouds", "apply", "refitted"]

# A point is described by the distances to this many neighbours, in units of their mean.
NEIGHBOURS = 6
# This many pairs of points that are described alike each suggest a map.
GUESSES = 1500
# Above this many dimensions, neighbours are too nearly equidistant to be put in order.
LOCAL_DIMENSIONS = 3
# Each stage takes this many times the points around a guess, and keeps that many times
# fewer guesses.
HEAT_FACTOR = 3
LEAST_STAYING = 12
# A map is judged on at most this many points.
MOST_JUDGED = 400
# In many dimensions it is judged on fewer, to stay within `SEARCH_WORK`, but on at
# least this many.
LEAST_JUDGED = 32
SEARCH_WORK = 50_000_000
# Under the right map, this share of the points is taken to have a counterpart, whose
# ratio of distances has a beta distribution of this shape, down to a least ratio.
OVERLAP = 0.7
SHAPE = 0.25
LEAST_RATIO = 1e-4
# A fit replaces a map if its errors are less than this share of the map's.
BETTER_FIT = 0.9
REWEIGHTINGS = 3
# A coordinate that varies by less is constant.
LEAST_SPREAD = 1e-100


def apply(maps: Floats, points: Floats) -> Floats:
    """Return the images of the points."""
    return points @ maps[..., :-1, :] + maps[..., -1:, :]


def fit_similarity(sources: Floats, targets: Floats, weights: Floats) -> Floats:
    """Return the rotation or reflection, scale and shift that fit best (Procrustes)."""
    weights = (weights / weights.sum(axis=-1, keepdims=True))[..., None]
    centres = [(weights * p).sum(axis=-2, keepdims=True) for p in (sources, targets)]
    ours, theirs = sources - centres[0], targets - centres[1]
    left, _, right = np.linalg.svd((weights * ours).swapaxes(-1, -2) @ theirs)
    sizes = [(weights * p**2).sum(axis=(-2, -1), keepdims=True) for p in (ours, theirs)]
    matrix = left @ right * np.sqrt(sizes[1] / np.where(sizes[0], sizes[0], np.inf))
    return np.concatenate([matrix, centres[1] - centres[0] @ matrix], axis=-2)


def fit_affine(sources: Floats, targets: Floats, weights: Floats) -> Floats:
    """Return one map by least squares, stretched so that noise does not shrink it."""
    centres = [np.average(p, axis=0, weights=weights) for p in (sources, targets)]
    root = np.sqrt(weights)[:, None]
    ours, theirs = root * (sources - centres[0]), root * (targets - centres[1])
    matrix = np.linalg.lstsq(ours.T @ ours, ours.T @ theirs, rcond=None)[0]
    matrix *= np.linalg.norm(theirs) / (np.linalg.norm(ours @ matrix) or np.inf)
    return np.vstack([matrix, centres[1] - centres[0] @ matrix])


def refitted(
    known: Floats, sources: Floats, targets: Floats, weights: Floats
) -> Floats:
    """Return a map that predicts the pairs clearly better than the `known`, or that.

    Each half of the pairs is predicted from the other. Errors are taken to have heavy
    tails, since some pairs are wrong.
    """
    d, odd = sources.shape[1], np.arange(len(weights)) % 2 == 1
    if min(weights[odd].sum(), weights[~odd].sum()) <= d + 1:
        return known
    spreads = np.abs(targets - targets.mean(axis=0)).mean(axis=0)
    spreads[spreads < LEAST_SPREAD] = 1

    def squared_errors(candidate: Floats) -> Floats:
        errors = (apply(candidate, sources) - targets) / spreads
        return (errors**2).sum(axis=1)

    def robustly(fit: Callable[..., Floats], weights: Floats) -> Floats:
        candidate = fit(sources, targets, weights)
        for _ in range(REWEIGHTINGS):
            squares = squared_errors(candidate)
            damping = 1 + squares / (_median(squares, weights) or 1)
            candidate = fit(sources, targets, weights / damping)
        return candidate

    best, least = None, _median(squared_errors(known), weights)
    fits = fit_similarity, fit_affine
    for fit in fits[d == 1 :] if least > np.finfo(np.float32).eps else ():
        halves = (squared_errors(robustly(fit, weights * half)) for half in (~odd, odd))
        error = _median(np.where(odd, *halves), weights)
        if error < BETTER_FIT**2 * least:
            best, least = fit, error
    return known if best is None else robustly(best, weights)


def _median(values: Floats, weights: Floats) -> float:
    order = np.argsort(values)
    below = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(below, below[-1] / 2)]])


class Clouds:
    """Two sets of distinct points, each at least three, to map the first to the second.

    Attributes
    ----------
    sample : ndarray
        The points of the first on which maps are judged.
    tree : cKDTree
        That of the second.
    """

    def __init__(self, first: Floats, second: Floats, rng: np.random.Generator) -> None:
        self.first, self.second, self._rng = first, second, rng
        self.tree, self._dimensions = cKDTree(second), first.shape[1]
        count = MOST_JUDGED
        if self._dimensions > LOCAL_DIMENSIONS:  # the tree is searched nearly in full
            count = int(np.clip(SEARCH_WORK // second.size, LEAST_JUDGED, count))
        self.sample = first[rng.permutation(len(first))[:count]]

    def overlay(self, images: Floats, overlap: float = OVERLAP) -> tuple[Ints, Floats]:
        """Return each image's nearest point, and the log odds that it is no accident.

        Among unrelated points, the ratio of the areas within which the nearest and the
        next are found is uniform, whatever the density. A point that is the nearest of
        several images counts once. `overlap` is the share that has a counterpart.
        """
        distances, nearest = self.tree.query(images, 2)
        areas = distances ** min(self._dimensions, 2) + np.finfo(float).tiny
        ratios, nearest = areas[..., 0] / areas[..., 1], nearest[..., 0]
        order = np.argsort(nearest + ratios / 2, axis=-1)
        repeats = np.zeros(nearest.shape, np.bool_)
        again = np.diff(np.take_along_axis(nearest, order, -1), prepend=-1) == 0
        np.put_along_axis(repeats, order, again, -1)
        density = SHAPE * (ratios + LEAST_RATIO) ** (SHAPE - 1)
        return nearest, np.log(1 - overlap + overlap * density * ~repeats)

    def evidence(self, maps: Floats) -> Floats:
        """Return the log odds of each map against chance."""
        return self.overlay(apply(maps, self.sample))[1].sum(axis=-1)

    def refined(self, maps: Floats, points: Floats) -> tuple[Floats, Floats]:
        """Take a step of iterative closest points; also return the evidence before."""
        nearest, odds = self.overlay(apply(maps, points))
        weights = 1 - (1 - OVERLAP) * np.exp(-odds) + LEAST_RATIO
        return fit_similarity(points, self.second[nearest], weights), odds.sum(axis=-1)

    def by_axes(self) -> Floats:
        """Return the map between the principal axes, each pointing to its long tail."""
        frames = []
        for points in self.first, self.second:
            centred = points - points.mean(axis=0)
            axes = np.linalg.eigh(centred.T @ centred)[1]
            axes *= np.copysign(1, ((centred @ axes) ** 3).sum(axis=0))
            frames.append((points.mean(axis=0), axes, np.sqrt((centred**2).mean())))
        (ours, turn, size), (theirs, back, wanted) = frames
        matrix = turn @ back.T * wanted / size
        return np.vstack([matrix, theirs - ours @ matrix])

    def by_neighbourhoods(self) -> Floats:
        """Return maps that grow from like neighbourhoods, even of a small patch."""
        d, smaller = self._dimensions, min(len(self.first), len(self.second))
        if not 2 <= d <= LOCAL_DIMENSIONS or smaller <= d + 1:
            return np.zeros((0, d + 1, d))
        own, count = cKDTree(self.first), min(NEIGHBOURS, smaller - 1)
        ours, near = _described(own, self.sample, count)
        theirs, near_them = _described(self.tree, self.second, count)
        each = list(range(1, min(GUESSES // len(ours), len(theirs)) + 1))
        alike = cKDTree(theirs).query(ours, each)[1].ravel()
        centres = np.repeat(np.arange(len(ours)), len(each))
        # Half of the guesses pair the nearest few. The others pair as few as fix a map,
        # which holds up where distances tie, as in a lattice, or points are missing.
        ranks = self._rng.random((len(alike), count)).argsort(axis=1).argsort(axis=1)
        paired = np.c_[np.ones(len(alike)), ranks < d - 1]
        paired[::2] = np.arange(count + 1) <= d + 1
        maps = fit_similarity(
            self.first[near[centres]], self.second[near_them[alike]], paired
        )
        size = count + 1
        while size < len(self.sample):
            size = min(size * HEAT_FACTOR // 2, len(self.sample))
            around = self.first[own.query(self.sample[centres], size)[1]]
            maps, evidence = self.refined(maps, around)
            staying = np.argsort(-evidence)[
                : max(len(maps) // HEAT_FACTOR, LEAST_STAYING)
            ]
            maps, centres = maps[staying], centres[staying]
        return self.refined(maps, self.sample)[0]


def _described(tree: cKDTree, points: Floats, count: int) -> tuple[Floats, Ints]:
    """Return the relative distances to `count` neighbours; and the point and those."""
    distances, neighbours = tree.query(points, count + 1)
    means = distances.mean(axis=1, keepdims=True) + np.finfo(float).tiny
    return distances[:, 1:] / means, neighbours
