"""The fitted function: a few small neural networks, whose outputs are averaged.

``benchmarks/confidence.py fit`` trains them on simulated problems, and writes
``weights.npz``. They need only NumPy, where a library for them would outweigh this one.
"""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ..runtime.threads import Threads
from ..typing import Singles

__all__ = ["WEIGHTS", "Network", "fitted"]

WEIGHTS = "weights.npz"
# Items are multiplied in tiles of this many. BLAS would hand larger products to threads
# of its own, which is many times slower if the processors are busy.
TILE = 96
# So many are passed at a time, which keeps the hidden layers in the cache.
BATCH = 24 * TILE


class Network(NamedTuple):
    """Perceptrons with two hidden layers of rectified linear units.

    Attributes
    ----------
    names : ndarray
        Of the features that it was trained on: those of an item, and then of the whole.
    lowest, highest : ndarray
        The range of each in training, beyond which it counts as if at the limit.
    first, second, third : ndarray
        For each perceptron, a layer's weights, with its biases as the last column.
    probe : ndarray
        The features' means on a few problems, by which a test notices if they change.
    """

    names: np.ndarray
    lowest: Singles
    highest: Singles
    first: Singles
    second: Singles
    third: Singles
    probe: Singles

    def __call__(
        self, items: list[np.ndarray], whole: list[float], threads: Threads
    ) -> Singles:
        """Return each output's probability for each item, by the `items`' features."""
        count, n = len(items), len(items[0])
        common = np.clip(whole, self.lowest[count:], self.highest[count:])
        biases = (self.first[..., count:] @ np.append(common, 1)).astype(np.float32)
        first = np.ascontiguousarray(self.first[..., :count])
        result = np.empty((self.third.shape[1], n), np.float32)

        def forward(start: int, stop: int) -> None:
            size, tile = stop - start, min(stop - start, TILE)
            X = np.zeros((count, -(-size // tile) * tile), np.float32)
            for row, values in zip(X, items, strict=True):
                row[:size] = values[start:stop]
            X.clip(self.lowest[:count, None], self.highest[:count, None], out=X)
            # The axes are the tiles, the perceptrons, their units, and a tile's items.
            tiles = X.reshape(count, 1, -1, tile).transpose(2, 1, 0, 3)
            hidden: np.ndarray = first @ tiles
            hidden += biases[..., None]
            for layer in self.second, self.third:
                hidden = layer[..., :-1] @ np.maximum(hidden, 0, out=hidden)
                hidden += layer[..., -1:]
            result[:, start:stop] = np.hstack(list(hidden.mean(axis=1)))[:, :size]

        threads.rows(forward, n, chunk=BATCH)
        return expit(result)


@cache
def fitted() -> Network:
    """Return the network that comes with the package."""
    with files(__package__).joinpath(WEIGHTS).open("rb") as file:
        return Network(**np.load(file))
