"""Which classes of edges meet on true pairs, learned as a confusion matrix.

In each channel, a kept edge keeps its level, or a near one, or else takes any. That
needs few edges to learn. Levels, and then whole classes, depart from it as far as their
own counts show.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import rel_entr

from .....core.typing import Floats, Ints
from .classes import DIRECTION, Channel

# How many observed edges the first guesses are worth.
GUESS_WEIGHT = 6.0
MOST_AGREEMENT = 0.985
# A level or a class must be seen so often to depart from what is expected of it.
SMOOTHING = 3.0
# At first, a number's level is four times less likely to move by this share of the
# levels than to stay. The tail is heavy, since some numbers are exact and some rough.
DRIFT = 0.05


class Worth(NamedTuple):
    """A field's log likelihood ratio, less overfitting, and over how many cases."""

    nats: float
    cases: float


class Confusion:
    """A model of the matrix, in which levels are first near at the rate `guess`.

    Its square is the rate at which they are taken to be the same.
    """

    def __init__(self, levels: Ints, channels: list[Channel], guess: float) -> None:
        self._channels, self._guess, self._levels = channels, guess, levels.T
        tops = dict.fromkeys(channels, 0)
        for channel, level in zip(channels, levels.T, strict=True):
            tops[channel] = max(tops[channel], level.max())
        self._sizes = [tops[channel] for channel in channels]
        self._nominal = any(not c.ordinal and c.field != DIRECTION for c in channels)

    def ratios(self, joint: Floats, kept1: Floats, kept2: Floats) -> Floats:
        """Return how much likelier each two classes meet on a true edge than by chance.

        `joint` is the confusion matrix. `kept1` and `kept2` are in proportion to the
        numbers of each class that are expected to be kept.
        """
        ratios = np.ones(joint.shape)
        for channel, level, size in zip(
            self._channels, self._levels, self._sizes, strict=True
        ):
            counts = _pooled(joint, level, level, size)
            ours = _shares(counts.sum(axis=1), _by_level(kept1, level, size))
            theirs = _shares(counts.sum(axis=0), _by_level(kept2, level, size))
            rule = _near_or_any if channel.ordinal else _same_or_any
            plain = rule(counts, ours, theirs, self._guess)
            expected = counts.sum() * np.outer(ours, theirs) * plain
            of_levels = np.ones((len(counts) + 1,) * 2)
            of_levels[1:, 1:] = plain * (counts + SMOOTHING) / (expected + SMOOTHING)
            ratios *= of_levels[level][:, level]
        return _discounted(ratios, joint, kept1, kept2) if self._nominal else ratios

    def worths(self, joint: Floats, seen: Floats) -> list[Worth]:
        """Return what each channel says; the first graph's edges were `seen`."""
        result, kept = [], joint.sum(axis=1)
        every = list(zip(self._channels, self._levels, self._sizes, strict=True))
        for channel, ours, size in every:
            pattern = _trend if channel.ordinal else _predictability
            # An edge was met from both ends, and may have been turned round.
            tables = [
                _pooled(joint, ours, theirs, size).T / 2
                for other, theirs, _ in every
                if other == channel
            ]
            fates = [_by_level(each, ours, size) for each in (kept, seen - kept)]
            nats = [_dependence(np.column_stack(fates) / 2)]
            for table in tables:
                nats += _dependence(table), pattern(table.T), _agreement(table)
            result.append(Worth(max(nats), max(table.sum() for table in tables)))
        return result


def _same_or_any(counts: Floats, ours: Floats, theirs: Floats, guess: float) -> Floats:
    """Return the ratios of levels that have these shares, from how often they agree."""
    total, by_chance = counts.sum(), ours @ theirs
    agreement = np.trace(counts) - total * by_chance + GUESS_WEIGHT * guess**2
    agreement /= total * (1 - by_chance) + GUESS_WEIGHT
    agreement = np.clip(agreement, 0, MOST_AGREEMENT)
    return 1 - agreement + agreement * np.diag(2 / (ours + theirs))


def _near_or_any(counts: Floats, ours: Floats, theirs: Floats, guess: float) -> Floats:
    """Return the same from how often they lie at each distance."""
    levels = np.arange(len(counts))
    gaps = np.abs(levels[:, None] - levels)
    by_chance = np.bincount(gaps.ravel(), np.outer(ours, theirs).ravel())
    near = by_chance / (1 + levels / (DRIFT * len(levels))) ** 2
    first = (1 - guess) * by_chance + guess * near / near.sum()
    found = np.bincount(gaps.ravel(), counts.ravel()) + GUESS_WEIGHT * first
    return (found / found.sum() / by_chance)[gaps]


def _by_level(values: Floats, level: Ints, size: int) -> Floats:
    """Add up the classes of each of `size` levels, leaving out those without one."""
    return np.bincount(level, values, size + 1)[1:].astype(np.float64, copy=False)


def _pooled(joint: Floats, ours: Ints, theirs: Ints, size: int) -> Floats:
    """Do the same to the rows and the columns of a matrix."""
    cells = (ours[:, None] * (size + 1) + theirs).ravel()
    sums = np.bincount(cells, joint.ravel(), (size + 1) ** 2)
    return sums.astype(np.float64, copy=False).reshape(size + 1, -1)[1:, 1:]


def _shares(seen: Floats, kept: Floats) -> Floats:
    usual = kept + np.finfo(np.float32).eps
    return (seen + GUESS_WEIGHT * usual / usual.sum()) / (seen.sum() + GUESS_WEIGHT)


def _discounted(ratios: Floats, joint: Floats, kept1: Floats, kept2: Floats) -> Floats:
    """Let classes that have met more than once expect each other, however rare.

    One count is discounted, so that no edge vouches for itself, and what that frees
    is shared out by `ratios`. This is absolute discounting, as in language models
    (Ney, Essen and Kneser, Computer Speech and Language 8, 1994).
    """
    rows, columns = np.nonzero(joint > 1)
    repeats, weights, rests = joint[rows, columns] - 1, [], []
    for ends, seen, kept in (rows, joint.sum(1), kept1), (columns, joint.sum(0), kept2):
        weights.append(((seen + SMOOTHING) * _shares(seen, kept))[ends])
        rests.append(1 - np.bincount(ends, repeats, len(seen)) / (seen + SMOOTHING))
    ratios = ratios * np.outer(*np.sqrt(rests))
    ratios[rows, columns] += repeats / np.sqrt(weights[0] * weights[1])
    return ratios


def _dependence(counts: Floats) -> float:
    """Return a table's log likelihood ratio against independence, less its freedom."""
    counts = np.maximum(counts, 0)
    rows, columns = counts.sum(axis=1), counts.sum(axis=0)
    freedom = len(rows[rows > 0][1:]) * len(columns[columns > 0][1:])
    expected = np.outer(rows, columns) / (counts.sum() or 1)
    return float(rel_entr(counts, expected).sum() - freedom)


def _agreement(counts: Floats) -> float:
    """Return the same for the diagonal alone, which needs far fewer counts."""
    total, same = counts.sum(), np.trace(counts)
    expected = min(counts.sum(axis=1) @ counts.sum(axis=0) / (total or 1), total)
    return float(rel_entr([same, total - same], [expected, total - expected]).sum() - 1)


def _trend(counts: Floats) -> float:
    """Return the same for a correlation of the levels, which needs fewer still."""
    total, levels = counts.sum() or 1, np.arange(len(counts))
    rows, columns = counts.sum(axis=1), counts.sum(axis=0)
    x, y = (levels - levels @ margin / total for margin in (rows, columns))
    explained = (x @ counts @ y) ** 2 / ((rows @ x**2) * (columns @ y**2) + 1)
    return float(-total / 2 * np.log1p(-min(explained, MOST_AGREEMENT)) - 1)


def _predictability(counts: Floats) -> float:
    """Return the same for predicting each count from the others, if few meet."""
    rows, columns = np.nonzero(counts)
    met = counts[rows, columns]
    others = (counts.sum(axis=1)[rows] - np.minimum(met, 1)) + 1
    shares = counts.sum(axis=0)[columns] / (met.sum() or 1)
    return float(met @ np.log((np.maximum(met - 1, 0) / shares + 1) / others))
