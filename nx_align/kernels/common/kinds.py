"""What the names in ``kinds.pxi`` mean to a reader, and to mypy.

Every array is C-contiguous, and of exactly the type that its name says:

=======  =======    =======  =======
Ints     int32      Singles  float32
Longs    int64      Floats   float64
Shorts   uint16     Bytes    uint8
Words    uint64     Mask     bool
=======  =======    =======  =======

A kernel may write only to a *Mutable* one; the others may be read-only.
"""

from math import exp, log, nextafter, sqrt
from math import inf as INFINITY
from typing import Any, TypeAlias

from numpy.typing import NDArray

__all__ = ["INFINITY", "exp", "log", "nextafter", "sqrt"]

Int: TypeAlias = int  # 64 bits
Word: TypeAlias = int  # 64 bits, without a sign

# NumPy's stubs lose track of precision, so mypy is not told of it.
_Array: TypeAlias = NDArray[Any]
Bytes2D: TypeAlias = _Array
Floats: TypeAlias = _Array
Floats2D: TypeAlias = _Array
Floats3D: TypeAlias = _Array
Ints: TypeAlias = _Array
Ints2D: TypeAlias = _Array
Longs: TypeAlias = _Array
Longs2D: TypeAlias = _Array
Mask: TypeAlias = _Array
Shorts: TypeAlias = _Array
Shorts2D: TypeAlias = _Array
Singles: TypeAlias = _Array
Singles2D: TypeAlias = _Array
Words3D: TypeAlias = _Array
MutableBytes: TypeAlias = _Array
MutableFloats: TypeAlias = _Array
MutableFloats2D: TypeAlias = _Array
MutableFloats3D: TypeAlias = _Array
MutableInts: TypeAlias = _Array
MutableInts2D: TypeAlias = _Array
MutableLongs: TypeAlias = _Array
MutableLongs2D: TypeAlias = _Array
MutableMask: TypeAlias = _Array
MutableShorts2D: TypeAlias = _Array
MutableSingles: TypeAlias = _Array
MutableSingles2D: TypeAlias = _Array
MutableWords: TypeAlias = _Array
MutableWords2D: TypeAlias = _Array
MutableWords3D: TypeAlias = _Array
Sorted: TypeAlias = _Array  # Ints or Longs
