"""Turn beliefs and visit frequencies into probabilities.

Both are overconfident by themselves, most of all where the graphs do not correspond:
there, beliefs settle on the best of many chance likenesses. So a pair's probability
is a product of two logistic terms. One is that the pair is right if the alignment
around it is real, and the other that the alignment around it is real.

The seven coefficients are a maximum-likelihood fit to some sixty real, noisy,
generated and unrelated pairs of graphs, rounded. ``benchmarks/confidence.py`` checks
them against observed precision.
"""

import numpy as np
from scipy.special import expit, logit

from ...core.typing import Floats, Ints, Singles
from .search.beliefs import Beliefs
from .search.fit import assess

# Intercept; log odds of the belief; log odds of the frequency.
RIGHT_IF_REAL = (-0.3, 0.45, 0.55)
# Intercept; support nearby; support overall; log of the survival rate.
REAL = (1.8, 2.4, 0.6, 3.7)
# Neither a belief nor a frequency is taken to be closer than this to 0 or 1.
BELIEF_RESOLUTION = 0.002
FREQUENCY_RESOLUTION = 0.01
# A neighbourhood's support is drawn towards zero by this much belief.
SHRINKAGE = 0.5


def calibrate(beliefs: Beliefs, matching: Ints, frequency: Floats) -> Floats:
    """Return the probability of each row's pair, given its visit `frequency`."""
    fit = assess(beliefs, matching)
    belief = fit.belief
    believed = beliefs.around(belief) + belief + SHRINKAGE

    def smoothed(values: Singles) -> Singles:
        return (beliefs.around(belief * values) + belief * values) / believed

    nearby = smoothed(smoothed(np.arcsinh(fit.support)))
    overall = np.arcsinh(fit.score / (belief.sum(dtype=float) + 1))
    real = _logistic(REAL, nearby, overall, np.log(beliefs.edges.survival))
    right = _logistic(
        RIGHT_IF_REAL,
        logit(np.clip(belief, BELIEF_RESOLUTION, 1 - BELIEF_RESOLUTION)),
        logit(np.clip(frequency, FREQUENCY_RESOLUTION, 1 - FREQUENCY_RESOLUTION)),
    )
    return np.where(beliefs.free, real * right, 1.0)


def _logistic(coefficients: tuple[float, ...], *predictors: np.ndarray) -> Floats:
    intercept, *slopes = coefficients
    terms = (slope * x for slope, x in zip(slopes, predictors, strict=True))
    return expit(sum(terms, np.float64(intercept)))
