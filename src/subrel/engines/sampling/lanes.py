"""A vector of 128 bytes as a value inside kernels, in lanes of 16 or 32 bits.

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
LANES = 32  # of 32 bits


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"subrel.lanes{bits}")


def _vector(bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), _BITS // bits)


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: _Lanes) -> None:
        super().__init__(manager, numba_type, _vector(numba_type.bits))


register_model(_Lanes)(_LanesModel)


def aligned(size: int, dtype: type[np.unsignedinteger]) -> Array:
    """An array of zeros that begins on a cache line."""
    length = size * np.dtype(dtype).itemsize
    spare = np.zeros(length + 64, np.uint8)
    return spare[-spare.ctypes.data % 64 :][:length].view(dtype)


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    first = builder.gep(context.make_array(array_type)(context, builder, array).data, [offset])
    return builder.bitcast(first, _vector(array_type.dtype.bitwidth).as_pointer())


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
        own = builder.bitcast(values[2], _vector(array.dtype.bitwidth))
        builder.store(own, _address(context, builder, array, *values[:2]), align=2)
        return context.get_dummy_value()

    return types.none(array, types.intp, vector), emit


def _operation(emit: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    def define(_: Any, left: Any, right: Any) -> Any:
        return left(left, left), lambda context, builder, sig, values: emit(builder, *values)

    return intrinsic(define)


def _shift(bits: int, rotate: bool) -> Callable[..., Any]:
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
shift_9, rotate_7, rotate_11 = _shift(9, False), _shift(7, True), _shift(11, True)


def random_state(rng: np.random.Generator) -> Array:
    """A state for `fill_random`."""
    return rng.integers(1, 2**32, 4 * LANES, np.uint32)


@inline
def fill_random(state: Array, numbers: Array) -> None:
    """Random bits, from one xoshiro128++ stream (Blackman and Vigna) in each of 32 lanes."""
    a, b, c, d = load(state, 0), load(state, LANES), load(state, 2 * LANES), load(state, 3 * LANES)
    for offset in range(0, len(numbers), width(numbers)):
        store(numbers, offset, add(rotate_7(add(a, d)), a))
        shifted = shift_9(b)
        c, d = xor(c, a), xor(d, b)
        a, b = xor(a, d), xor(b, c)
        c, d = xor(c, shifted), rotate_11(d)
    store(state, 0, a)
    store(state, LANES, b)
    store(state, 2 * LANES, c)
    store(state, 3 * LANES, d)
