"""Random numbers for kernels, from SplitMix64 (Steele, Lea and Flood 2014).

The generator adds `STEP` to a counter, and scrambles the sum. A `state` is an array that holds
that one counter, so that a kernel can advance it in place.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from subrel.model.sets import Array
from subrel.runtime.jit import inline, intrinsic

U = np.uint64  # unsigned indices spare kernels the test for a negative one
STEP = U(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio


def fresh_state(rng: np.random.Generator) -> Array:
    """A state seeded from `rng`."""
    return rng.integers(0, 2**64, 1, np.uint64)


@intrinsic
def high_half(_: Any, left: Any, right: Any) -> Any:
    """The upper 64 bits of the product of two 64-bit numbers.

    For random bits and a bound n, this is a random whole number below n, with no division.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wide = builder.mul(*(builder.zext(value, ir.IntType(128)) for value in values))
        return builder.trunc(builder.lshr(wide, ir.IntType(128)(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), emit


@inline
def mix(z: np.uint64) -> np.uint64:
    """SplitMix64's scrambling of a 64-bit number."""
    z = (z ^ (z >> U(30))) * U(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> U(27))) * U(0x94D049BB133111EB)
    return z ^ (z >> U(31))


@inline
def random_bits(state: Array) -> np.uint64:
    """The next 64 random bits."""
    state[0] += STEP
    return mix(state[0])


@inline
def below(state: Array, bound: int) -> int:
    """A random whole number from 0 to `bound` - 1."""
    return int(np.int64(high_half(random_bits(state), U(bound))))


@inline
def to_uniform(bits: np.uint64) -> float:
    """The upper 53 of 64 random bits, as a number in [0, 1)."""
    return float(np.int64(bits >> U(11))) * 2.0**-53


@inline
def uniform(state: Array) -> float:
    """A random number in [0, 1)."""
    return to_uniform(random_bits(state))
