"""Random numbers for kernels. Numba's own generator is per thread, so cannot repeat."""

import numpy as np
from numpy.typing import NDArray

from .jit import helper
from .primitives import uint64

MULTIPLIER = 6364136223846793005
INCREMENT = 1442695040888963407


def new_state(rng: np.random.Generator) -> NDArray[np.uint64]:
    """Return a state for `draw`."""
    return rng.integers(2**63, size=1, dtype=np.uint64)


@helper
def draw(state: NDArray[np.uint64]) -> float:
    """Return a uniform number, by Knuth's 64-bit linear congruential generator."""
    state[0] = uint64(state[0] * uint64(MULTIPLIER) + uint64(INCREMENT))
    return (state[0] >> uint64(11)) / 2.0**53


@helper
def noise(u: int, v: int) -> float:
    """Return a number in [0, 1) that looks random, and is fixed for the pair."""
    mixed = (u * 0x9E3779B1 + v * 0x85EBCA77) & 0xFFFFFFFF
    return ((mixed ^ (mixed >> 15)) * 0x2C1B3C6D & 0xFFFFFFFF) / 2.0**32
