"""Bisection for kernels, where NumPy's would need a slice of the array."""

from ..runtime.jit import helper
from ..typing import Ints


@helper
def first_at_least(values: Ints, low: int, high: int, wanted: int) -> int:
    """Bisect the sorted ``values[low:high]``, with no branch to mispredict."""
    size = high - low
    while size > 1:
        half = size >> 1
        low += half & -int(values[low + half - 1] < wanted)
        size -= half
    return low + int(size > 0 and values[low] < wanted)
