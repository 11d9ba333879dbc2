"""Evidence from distance: structural features, numbers and vectors.

A space is a metric, learned so that true pairs lie close. A pair's likelihood ratio
is its closeness over the closeness that its nodes have to others by chance, so
agreeing on something unusual counts for much.
"""

import numpy as np
from scipy.linalg import eigh

from .....core.fitted import PointTerm, closeness
from .....core.runtime.run import Run
from .....core.typing import Floats, Ints, Singles
from .....kernels.alignment import mean_closeness
from .source import BelievedPairs

# Structural features restate the edges, which are counted separately. A metric this
# many times wider than the errors keeps them from counting twice.
STRUCTURE_WIDTH = 12.0
# The squared distance that is typical of true pairs at the start, in units of the
# variance of one whitened feature.
FIRST_WIDTH = 0.6
# Whitening stops at this variance, since the smallest components are mostly noise.
WHITENING_FLOOR = 0.3
# The least variance of an error, as a share of the feature's own.
STRUCTURE_FLOOR = 0.01
VECTOR_FLOOR = 1e-9
# Some true pairs always lie far apart.
MOST_TRUST = 0.99
# Chance closeness is averaged over this many nodes, and fewer in huge graphs.
CHANCE_SAMPLE = 256
CHANCE_PAIRS = 2**21
LEAST_CHANCE_SAMPLE = 64
# Every node is taken to have this much of a close neighbour, sampled or not.
UNSEEN_NEIGHBOUR = 0.06
# Statistics of a space are taken from about this many nodes.
SAMPLED_NODES = 20_000


class Space:
    """The coordinates of both graphs' nodes, and a metric on them.

    Attributes
    ----------
    trust : float
        The share of the true pairs that lie close.
    keys : list of two arrays
        A number for each distinct value, and -1 for none. Equal values count as a
        shared token, and not here. The space of structural features has no keys.
    points : list of two arrays
        The nodes under the current metric.
    rarity : list of two arrays
        A pair's likelihood ratio is ``1 - trust`` plus its closeness times its nodes'
        rarities. A node without a value has rarity 0.
    """

    def __init__(
        self, values: list[Singles], trust: float, keys: list[Ints] | None = None
    ) -> None:
        self.values, self.trust, self.keys = values, trust, keys or []
        self.present = present = [key >= 0 for key in self.keys] or [
            np.ones(len(each), np.bool_) for each in values
        ]
        both = np.vstack([sampled(v[p]) for v, p in zip(values, present, strict=True)])
        self.dimensions = both.shape[1]
        self.parameters = self.dimensions * (self.dimensions + 1) // 2 + 1
        self.covariance = _product(both.T.astype(np.float64), both) / max(len(both), 1)
        variances, axes = np.linalg.eigh(self.covariance)
        variances = np.maximum(variances, 0)
        scales = 1 / (variances + WHITENING_FLOOR)
        scales /= FIRST_WIDTH * max(variances @ scales, 1)
        self.metric = axes * np.sqrt(scales)
        self.shift = np.zeros(self.dimensions)
        self.points: list[Singles] = []
        self.rarity: list[Singles] = []

    def learn(self, pairs: BelievedPairs) -> None:
        """Fit the trust, or the shift of structural features, and then the metric."""
        rows, columns, weights = pairs
        errors = (self.values[0][rows] - self.values[1][columns]).astype(np.float64)
        if self.keys:
            weights = self._learn_trust(pairs)
        else:
            self.shift = _product(weights[None], errors)[0] / (weights.sum() + 1)
        self.fit(errors - self.shift, weights)

    def fit(self, errors: Floats, weights: Floats) -> None:
        """Whiten the differences of true pairs, and weigh each direction."""
        # One imagined pair, at the spread of the nodes, steadies the estimate.
        floor, width = STRUCTURE_FLOOR, STRUCTURE_WIDTH * self.dimensions
        imagined = self.covariance
        if self.keys:  # measurements can be precise: as close as neighbours by chance
            floor, width = VECTOR_FLOOR, max(self.dimensions, 4)
            imagined = imagined / (1 + weights.sum()) ** (2 / self.dimensions)
        identity = np.eye(self.dimensions)
        noise = _product(errors.T * weights, errors) + imagined
        noise /= weights.sum() + 1
        ratios, axes = eigh(
            noise + floor * identity, self.covariance + floor * identity
        )
        # Unrelated nodes differ by twice the variance, so this is the correlation.
        correlation = np.maximum(1 - ratios / 2, STRUCTURE_FLOOR)
        self.metric = axes * np.sqrt(correlation / (ratios * width))

    def place(self, run: Run) -> None:
        """Compute `points` and `rarity` under the current metric."""
        metric, shift = self.metric.astype(np.float32), self.shift.astype(np.float32)
        self.points = run.threads.map(
            lambda side: _product(self.values[side] - shift * (side == 0), metric),
            (0, 1),
        )
        self.rarity = [self._rarity(side, run) for side in (0, 1)]

    def _rarity(self, side: int, run: Run) -> Singles:
        points, others = self.points[side], np.flatnonzero(self.present[1 - side])
        chance = np.zeros(len(points), np.float32)
        if not len(others):
            return chance
        size = np.clip(CHANCE_PAIRS // len(points), LEAST_CHANCE_SAMPLE, CHANCE_SAMPLE)
        chosen = run.rng.choice(others, min(size, len(others)), replace=False)
        sample = np.ascontiguousarray(self.points[1 - side][chosen].T)
        # A node's own partner, if it is in the sample, is not close by chance.
        spared = len(chosen) / len(others) if self.keys else 0.0

        def average(start: int, stop: int) -> None:
            work = np.empty(len(chosen), np.float32)
            mean_closeness(points[start:stop], sample, spared, work, chance[start:stop])

        run.threads.rows(average, len(points), chunk=4096)
        chance += UNSEEN_NEIGHBOUR / len(others)
        return np.sqrt(np.float32(self.trust) / chance) * self.present[side]

    def log_ratios(self, rows: Ints, columns: Ints) -> Floats:
        """Return the log likelihood ratio of each pair; NaN if it has no say."""
        return np.log(1 - self.trust + self._ratios_if_close(rows, columns))

    def term(self) -> PointTerm:
        """Return what has been learned, for a result to keep."""
        return PointTerm(self.points, self.rarity, float(1 - self.trust), self.keys)

    def _ratios_if_close(self, rows: Ints, columns: Ints) -> Floats:
        distance = ((self.points[0][rows] - self.points[1][columns]) ** 2).sum(axis=1)
        rarity = self.rarity[0][rows] * self.rarity[1][columns]
        ratios = rarity * closeness(distance)
        differ = self.keys[0][rows] != self.keys[1][columns]
        return np.where((rarity > 0) & differ, ratios, np.nan)

    def _learn_trust(self, pairs: BelievedPairs) -> Floats:
        """Update the trust, and return the weights of the pairs that lie close."""
        ratios = self._ratios_if_close(pairs.rows, pairs.columns)
        close = pairs.weights * np.nan_to_num(ratios / (ratios + 1 - self.trust))
        total = pairs.weights[~np.isnan(ratios)].sum()
        self.trust = min((close.sum() + self.trust) / (total + 1), MOST_TRUST)
        return close


def _product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Multiply thin matrices without BLAS, whose idle threads spin beside ours."""
    return np.einsum("ij,jk->ik", left, right, order="C")


def sampled(rows: np.ndarray) -> np.ndarray:
    """Return evenly spaced rows, enough for statistics."""
    return rows[:: len(rows) // SAMPLED_NODES + 1]


def moments(sample: np.ndarray) -> tuple[Floats, Floats]:
    """Return each column's mean and standard deviation, or 1 if it is constant."""
    mean, spread = sample.mean(axis=0, dtype=float), sample.std(axis=0, dtype=float)
    # A feature that varies by rounding alone is constant.
    spread[spread < np.sqrt(np.finfo(np.float32).eps)] = 1
    return mean, spread
