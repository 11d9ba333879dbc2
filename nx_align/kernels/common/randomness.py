"""Random numbers whose state is the caller's, so that any threads repeat them."""

import cython

if not cython.compiled:
    from .kinds import Int, MutableWords, Word

# Those of Knuth's 64-bit linear congruential generator.
MULTIPLIER = cython.declare(cython.const[Word], 6364136223846793005)
INCREMENT = cython.declare(cython.const[Word], 1442695040888963407)
# Odd numbers whose products scatter the bits of a small integer.
GOLDEN = cython.declare(cython.const[Int], 0x9E3779B1)
_SCATTER = cython.declare(cython.const[Int], 0x85EBCA77)
LOW_WORD = cython.declare(cython.const[Int], 0xFFFFFFFF)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def draw(state: MutableWords) -> float:
    """Return a number in [0, 1), and advance the one word of `state`."""
    state[0] = state[0] * MULTIPLIER + INCREMENT
    return (state[0] >> 11) / 2.0**53


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def noise(u: Int, v: Int) -> float:
    """Return a number in [0, 1) that looks random, and is fixed for the pair."""
    mixed = (u * GOLDEN + v * _SCATTER) & LOW_WORD
    return ((mixed ^ (mixed >> 15)) * 0x2C1B3C6D & LOW_WORD) / 2.0**32
