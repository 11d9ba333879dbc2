"""Turn any random state that NetworkX accepts into a NumPy generator."""

import numbers
import random
from collections.abc import Mapping

import networkx as nx
import numpy as np

from ..typing import Hashes, Seed

__all__ = ["as_generator", "new_state", "own_generator", "refuse_nodes"]


def refuse_nodes(seed: object, takes_seeds: bool = True) -> None:
    """Raise if `seed` was mistaken for ``seeds``."""
    if isinstance(seed, Mapping | list | tuple | set | zip):
        taker = "" if takes_seeds else ", which nx_align.align takes"
        raise TypeError(
            f"seed is the random state; known pairs of nodes go in seeds={taker}"
        )


def as_generator(seed: Seed) -> np.random.Generator:
    """Return a generator for `seed`; None draws on NumPy's global state."""
    if isinstance(seed, np.random.Generator):
        return seed
    if isinstance(seed, numbers.Integral):
        return np.random.default_rng(int(seed) % 2**128)
    if seed is random:
        return np.random.default_rng(random.getrandbits(128))
    if isinstance(seed, random.Random):
        return np.random.default_rng(seed.getrandbits(128))
    return np.random.default_rng(list(nx.utils.create_random_state(seed).bytes(16)))


def own_generator(seed: Seed) -> np.random.Generator:
    """Return a generator that can spawn others, for one draw from `seed`."""
    return np.random.default_rng(as_generator(seed).integers(2**63))


def new_state(rng: np.random.Generator) -> Hashes:
    """Return the state of a stream of random numbers for a kernel."""
    return rng.integers(2**63, size=1, dtype=np.uint64)
