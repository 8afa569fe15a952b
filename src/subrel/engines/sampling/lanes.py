"""A vector of 32-bit lanes as a value inside kernels.

Numba keeps arrays in memory, so a running minimum over many lanes would be stored and loaded at
each step. As an LLVM vector it stays in registers, whatever the processor's vector width.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import models, register_model

from subrel.model.sets import Array
from subrel.runtime.jit import inline, intrinsic

LANES = 32
_VECTOR = ir.VectorType(ir.IntType(32), LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


register_model(_LanesType)(_LanesModel)
_LANES = _LanesType("subrel.lanes")


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [index])


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The `index`-th vector of a contiguous 32-bit array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=4)

    return _LANES(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write the `index`-th vector of a contiguous 32-bit array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, _LANES), emit


def _operation(emit: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    def define(_: Any, left: Any, right: Any) -> Any:
        return _LANES(_LANES, _LANES), lambda context, builder, sig, values: emit(builder, *values)

    return intrinsic(define)


def _shift(bits: int, rotate: bool) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        high = builder.shl(values[0], ir.Constant(_VECTOR, bits))
        if not rotate:
            return high
        return builder.or_(high, builder.lshr(values[0], ir.Constant(_VECTOR, 32 - bits)))

    def define(_: Any, vector: Any) -> Any:
        return _LANES(_LANES), emit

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
    """Uniform 32-bit numbers: one xoshiro128++ stream (Blackman and Vigna) in each lane."""
    a, b, c, d = load(state, 0), load(state, 1), load(state, 2), load(state, 3)
    for index in range(len(numbers) // LANES):
        store(numbers, index, add(rotate_7(add(a, d)), a))
        shifted = shift_9(b)
        c, d = xor(c, a), xor(d, b)
        a, b = xor(a, d), xor(b, c)
        c, d = xor(c, shifted), rotate_11(d)
    store(state, 0, a)
    store(state, 1, b)
    store(state, 2, c)
    store(state, 3, d)
