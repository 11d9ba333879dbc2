"""Sets of up to 64 things, as the bits of a word."""

import cython

if not cython.compiled:
    from .kinds import Int, Word

_PAIRS = cython.declare(cython.const[Word], 0x5555_5555_5555_5555)
_NIBBLES = cython.declare(cython.const[Word], 0x3333_3333_3333_3333)
_BYTES = cython.declare(cython.const[Word], 0x0F0F_0F0F_0F0F_0F0F)
_ONES = cython.declare(cython.const[Word], 0x0101_0101_0101_0101)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def bit(place: Int) -> Word:
    """Return the word whose only one is at `place`, modulo 64."""
    return cython.cast(Word, 1) << (place & 63)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def popcount(word: Word) -> Int:
    """Return the number of ones, by sums of ever wider fields, on any processor."""
    word -= word >> 1 & _PAIRS
    word = (word & _NIBBLES) + (word >> 2 & _NIBBLES)
    return ((word + (word >> 4)) & _BYTES) * _ONES >> 56


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def lowest_bit(word: Word) -> Int:
    """Return the place of the lowest one."""
    return popcount(~word & (word - 1))
