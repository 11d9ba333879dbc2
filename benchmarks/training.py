"""Train the network on examples, by Adam on the cross-entropy of its three outputs."""

from itertools import pairwise

import numpy as np
from scipy.special import expit

from nx_align.core.uncertainty.network import Network
from training_data import Examples

MEMBERS = 4
HIDDEN = 32, 16
STEPS = 30_000
BATCH = 256
RATE = 3e-3
DECAY = 0.06
# All the pairs of a problem share the features of the whole, which could be learned by
# heart. So those get this much noise, and the others less, in standard deviations.
WHOLE_NOISE = 0.4
ITEM_NOISE = 0.12
# These few get the lesser noise too, since small differences in them matter.
PRECISE = (
    "few believed",
    "decoy height error",
    "decoy in_row error",
    "neighbours ratio among the believed",
)
# A feature is cut off beyond this share of the examples, at either end.
TAIL = 1e-4


def trained(problems: list[Examples], probe: np.ndarray, seed: int = 0) -> Network:
    """Return the network that fits the `problems`."""
    rng, counts = (
        np.random.default_rng(seed),
        np.array([len(p.items) for p in problems]),
    )
    wholes = np.repeat([p.whole for p in problems], counts, axis=0)
    X = np.hstack([np.vstack([p.items for p in problems]), wholes])
    targets = np.vstack([p.targets for p in problems])
    weights = np.vstack([p.weights for p in problems])
    contenders = np.vstack([p.contenders for p in problems])
    lowest, highest = np.quantile(X, [TAIL, 1 - TAIL], axis=0).astype(np.float32)
    X = X.clip(lowest, highest)
    centres, units = X.mean(axis=0, dtype=float), X.std(axis=0, dtype=float) + 0.01
    X = ((X - centres) / units).astype(np.float32)
    noise = np.full(X.shape[1], ITEM_NOISE, np.float32)
    noise[-wholes.shape[1] :] = WHOLE_NOISE
    noise[np.isin(problems[0].names, PRECISE)] = ITEM_NOISE

    sizes = X.shape[1], *HIDDEN, targets.shape[1]
    layers = [
        (rng.normal(size=(MEMBERS, m, n + 1)) / n**0.5).astype(np.float32)
        for n, m in pairwise(sizes)
    ]
    means, squares = ([np.zeros_like(each) for each in layers] for _ in range(2))
    for step in range(1, STEPS + 1):
        batch = rng.integers(len(X), size=(MEMBERS, BATCH))
        inputs = X[batch] + noise * rng.standard_normal((BATCH, len(noise)), np.float32)
        truth = targets[batch], weights[batch], contenders[batch]
        slopes = _gradients(layers, inputs, *truth)
        rate = RATE * min(step / 500, 1) * (1 - step / STEPS)
        for layer, slope, mean, square in zip(
            layers, slopes, means, squares, strict=True
        ):
            mean += 0.1 * (slope - mean)
            square += max(0.002, 1 / step) * (slope**2 - square)
            layer -= rate * (mean / (np.sqrt(square) + 1e-8) + DECAY * layer)

    first = layers[0]  # from here on it takes the features in their own units
    first[..., :-1] /= units
    first[..., -1] -= first[..., :-1] @ centres
    return Network(np.array(problems[0].names), lowest, highest, *layers, probe)


def _gradients(
    layers: list[np.ndarray],
    inputs: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    contenders: np.ndarray,
) -> list[np.ndarray]:
    """Return that of the loss for each layer. Each member has a batch of its own."""
    seen, values = [], inputs
    for layer in layers:
        seen.append(np.maximum(values, 0) if seen else values)
        values = seen[-1] @ layer[..., :-1].swapaxes(1, 2) + layer[:, None, :, -1]
    # As in `estimate`: the first output is shared with the contenders, and the others
    # hold only if none of those is right.
    outputs = expit(values)
    reached = outputs[..., :1] * weights[..., :1]
    stated = outputs * np.concatenate(
        [1 / contenders, 1 - reached, 1 - reached], axis=2
    )
    relative = weights * (stated - targets) / np.maximum(1 - stated, 1e-6) / BATCH
    errors, slopes = relative * (1 - outputs), []
    errors[..., :1] -= reached * relative[..., 1:].sum(axis=2, keepdims=True)
    for layer, below in zip(layers[::-1], seen[::-1], strict=True):
        of_weights = errors.swapaxes(1, 2) @ below
        slopes.append(
            np.concatenate([of_weights, errors.sum(axis=1)[..., None]], axis=2)
        )
        if below is not inputs:
            errors = errors @ layer[..., :-1] * (below > 0)
    return slopes[::-1]
