"""What a kernel may call besides helpers, `math` and Python's own functions.

These are the interpreted forms. The compiler has an instruction for each.
"""

import math
from typing import Any, TypeVar

import numpy as np

__all__ = [
    "IMPOSSIBLE",
    "exp",
    "log",
    "lowest_bit",
    "popcount",
    "uint64",
    "view",
]

Array = TypeVar("Array", bound=np.ndarray)

# The log of zero in kernels. It is finite, so that no difference is NaN.
IMPOSSIBLE = -1e30


def uint64(number: int) -> int:
    """Keep 64 bits, as arithmetic on unsigned words must before they are stored."""
    return number & 0xFFFF_FFFF_FFFF_FFFF


def popcount(word: int) -> int:
    """Return the number of ones in a uint64."""
    return word.bit_count()


def lowest_bit(word: int) -> int:
    """Return the place of the lowest one in a uint64."""
    return (word & -word).bit_length() - 1


def exp(x: float) -> float:
    """Return the exponential, or infinity where Python's would raise."""
    try:
        return math.exp(x)
    except OverflowError:
        return math.inf


def log(x: float) -> float:
    """Return the logarithm, or minus infinity or NaN where Python's would raise."""
    return math.log(x) if x > 0 else -math.inf if x == 0 else math.nan


def view(array: Array, index: int) -> Array:
    """Return ``array[index]``, for an array of several dimensions."""
    part: Any = memoryview(np.asarray(array)[index])
    return part
