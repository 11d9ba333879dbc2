"""The compiled forms of the `primitives`, and of Python's ``min`` and ``max``."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from .. import primitives
from .views import view

__all__ = ["INSTRUCTIONS"]


@intrinsic
def _popcount(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), emit


@intrinsic
def _lowest_bit(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), emit


def _second_if(comparison: str) -> Any:
    """Choose between two numbers as Python does, even if one is NaN."""

    def choose(typing: Any, first: Any, second: Any) -> Any:
        real = any(isinstance(each, types.Float) for each in (first, second))

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            compare = builder.fcmp_ordered if real else builder.icmp_signed
            a, b = arguments
            return builder.select(compare(comparison, b, a), b, a)

        kind = types.float64 if real else types.int64
        return kind(kind, kind), emit

    return intrinsic(choose)


# By name, which outlives a reload of the module.
INSTRUCTIONS: dict[tuple[str, str], Any] = {
    ("builtins", "max"): _second_if(">"),
    ("builtins", "min"): _second_if("<"),
    (primitives.__name__, "exp"): math.exp,
    (primitives.__name__, "log"): math.log,
    (primitives.__name__, "lowest_bit"): _lowest_bit,
    (primitives.__name__, "popcount"): _popcount,
    (primitives.__name__, "uint64"): np.uint64,
    (primitives.__name__, "view"): view,
}
