# What the names in kinds.py mean to the C compiler.

from dataclasses import dataclass  # Cython knows it only if it is imported once

from libc.math cimport INFINITY, exp, log, nextafter, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t

ctypedef int64_t Int
ctypedef uint64_t Word

ctypedef const uint8_t[:, ::1] Bytes2D
ctypedef const double[::1] Floats
ctypedef const double[:, ::1] Floats2D
ctypedef const double[:, :, ::1] Floats3D
ctypedef const int32_t[::1] Ints
ctypedef const int32_t[:, ::1] Ints2D
ctypedef const int64_t[::1] Longs
ctypedef const int64_t[:, ::1] Longs2D
ctypedef const uint8_t[::1] Mask
ctypedef const uint16_t[::1] Shorts
ctypedef const uint16_t[:, ::1] Shorts2D
ctypedef const float[::1] Singles
ctypedef const float[:, ::1] Singles2D
ctypedef const uint64_t[:, :, ::1] Words3D
ctypedef uint8_t[::1] MutableBytes
ctypedef double[::1] MutableFloats
ctypedef double[:, ::1] MutableFloats2D
ctypedef double[:, :, ::1] MutableFloats3D
ctypedef int32_t[::1] MutableInts
ctypedef int32_t[:, ::1] MutableInts2D
ctypedef int64_t[::1] MutableLongs
ctypedef int64_t[:, ::1] MutableLongs2D
ctypedef uint8_t[::1] MutableMask
ctypedef uint16_t[:, ::1] MutableShorts2D
ctypedef float[::1] MutableSingles
ctypedef float[:, ::1] MutableSingles2D
ctypedef uint64_t[::1] MutableWords
ctypedef uint64_t[:, ::1] MutableWords2D
ctypedef uint64_t[:, :, ::1] MutableWords3D

ctypedef fused Sorted:
    const int32_t[::1]
    const int64_t[::1]
