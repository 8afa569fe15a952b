"""A vector of 128 bytes as a value inside kernels, in lanes of 16 or 32 bits.

A *lane* is one number of the vector. Each operation here acts on all lanes at once.

Numba keeps arrays in memory, so a running minimum over many lanes would be stored and loaded at
each step. As an LLVM vector it stays in registers, whatever the processor's vector width.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from subrel.model.sets import Array
from subrel.runtime.jit import inline, intrinsic

_BITS = 1024
LANES = 32  # in a vector of 32-bit numbers
_CACHE_LINE = 64  # bytes


class _Lanes(types.Type):  # type: ignore[misc]
    """Numba's type for a vector whose lanes have `bits` bits."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"subrel.lanes{bits}")


def _vector(bits: int) -> Any:
    """LLVM's type for a vector whose lanes have `bits` bits."""
    return ir.VectorType(ir.IntType(bits), _BITS // bits)


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    """Tells Numba to hold a `_Lanes` as an LLVM vector."""

    def __init__(self, manager: Any, numba_type: _Lanes) -> None:
        super().__init__(manager, numba_type, _vector(numba_type.bits))


register_model(_Lanes)(_LanesModel)


def aligned(size: int, dtype: type[np.unsignedinteger]) -> Array:
    """An array of zeros that begins on a cache line."""
    length = size * np.dtype(dtype).itemsize
    padded = np.zeros(length + _CACHE_LINE, np.uint8)
    start = -padded.ctypes.data % _CACHE_LINE
    return padded[start : start + length].view(dtype)


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    """Emit a pointer to the vector that begins at ``array[offset]``."""
    data = context.make_array(array_type)(context, builder, array).data
    first = builder.gep(data, [offset])
    return builder.bitcast(first, _vector(array_type.dtype.bitwidth).as_pointer())


# An intrinsic gets the Numba types of its arguments. It returns its signature, and a function that
# emits its LLVM instructions for the `values` of the arguments.


@intrinsic
def width(_: Any, array: Any) -> Any:
    """How many of an array's numbers fill a vector, as a constant."""
    count = _BITS // array.dtype.bitwidth
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, count)


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """The vector that begins at `offset` in a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=2)

    return _Lanes(array.dtype.bitwidth)(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    """Write the bytes of a vector at `offset` in a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer = _address(context, builder, array, *values[:2])
        builder.store(builder.bitcast(values[2], _vector(array.dtype.bitwidth)), pointer, align=2)
        return context.get_dummy_value()

    return types.none(array, types.intp, vector), emit


def _operation(emit: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    """A function of two vectors of one type, from ``emit(builder, left, right)``."""

    def define(_: Any, left: Any, right: Any) -> Any:
        return left(left, left), lambda context, builder, sig, values: emit(builder, *values)

    return intrinsic(define)


def _shift(bits: int, rotate: bool) -> Callable[..., Any]:
    """A function that shifts each 32-bit lane to the left by `bits`, or rotates it."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        high = builder.shl(values[0], ir.Constant(_vector(32), bits))
        if not rotate:
            return high
        return builder.or_(high, builder.lshr(values[0], ir.Constant(_vector(32), 32 - bits)))

    def define(_: Any, vector: Any) -> Any:
        return vector(vector), emit

    return intrinsic(define)


add = _operation(lambda builder, a, b: builder.add(a, b))
xor = _operation(lambda builder, a, b: builder.xor(a, b))
minimum = _operation(lambda builder, a, b: builder.select(builder.icmp_unsigned("<", a, b), a, b))
maximum = _operation(lambda builder, a, b: builder.select(builder.icmp_unsigned(">", a, b), a, b))
shift_9 = _shift(9, rotate=False)
rotate_7 = _shift(7, rotate=True)
rotate_11 = _shift(11, rotate=True)


def random_state(rng: np.random.Generator) -> Array:
    """A state for `fill_random`, seeded from `rng`: four 32-bit numbers for each lane."""
    return rng.integers(1, 2**32, 4 * LANES, np.uint32)


@inline
def fill_random(state: Array, numbers: Array) -> None:
    """Fill `numbers`, a whole number of vectors, with random bits.

    Each of the 32 lanes runs one stream of xoshiro128++ (Blackman and Vigna).
    """
    s0 = load(state, 0)
    s1 = load(state, LANES)
    s2 = load(state, 2 * LANES)
    s3 = load(state, 3 * LANES)
    for offset in range(0, len(numbers), width(numbers)):
        store(numbers, offset, add(rotate_7(add(s0, s3)), s0))
        shifted = shift_9(s1)
        s2 = xor(s2, s0)
        s3 = xor(s3, s1)
        s0 = xor(s0, s3)
        s1 = xor(s1, s2)
        s2 = xor(s2, shifted)
        s3 = rotate_11(s3)
    store(state, 0, s0)
    store(state, LANES, s1)
    store(state, 2 * LANES, s2)
    store(state, 3 * LANES, s3)
