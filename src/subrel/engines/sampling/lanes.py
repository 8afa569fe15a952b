"""Vectors as values inside kernels, in lanes of 8 to 64 bits.

A *lane* is one number of the vector. Each operation here acts on all lanes at once.

Numba keeps arrays in memory, so a running minimum over many lanes would be stored and loaded at
each step. As an LLVM vector it stays in registers. A vector has 128 bytes, whatever the processor.
Only one from `load_native` has the width of a single register, for loops that hold many at once.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import config, types
from numba.extending import models, register_model

from subrel.model.sets import Array
from subrel.runtime.jit import inline, intrinsic

_BITS = 1024
LANES = 32  # in a vector of 32-bit numbers
_SFC_LANES = _BITS // 64
_CACHE_LINE = 64  # bytes


def _native_bits() -> int:
    """The width of the widest integer registers that Numba compiles for."""
    features = config.CPU_FEATURES
    if features is None:
        try:
            features = binding.get_host_cpu_features().flatten() if config.ENABLE_AVX else ""
        except RuntimeError:  # LLVM cannot tell on this system
            features = ""
    enabled = features.split(",")
    if "+avx512f" in enabled:
        return 512
    return 256 if "+avx2" in enabled else 128


NATIVE_LANES = _native_bits() // 32  # in a vector from `load_native`


class _Lanes(types.Type):  # type: ignore[misc]
    """Numba's type for a vector of `total` bits, whose lanes have `bits` bits."""

    def __init__(self, bits: int, total: int = _BITS) -> None:
        self.bits = bits
        self.total = total
        super().__init__(f"subrel.lanes{bits}x{total // bits}")


def _vector(bits: int, total: int = _BITS) -> Any:
    """LLVM's type for a vector of `total` bits, whose lanes have `bits` bits."""
    return ir.VectorType(ir.IntType(bits), total // bits)


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    """Tells Numba to hold a `_Lanes` as an LLVM vector."""

    def __init__(self, manager: Any, numba_type: _Lanes) -> None:
        super().__init__(manager, numba_type, _vector(numba_type.bits, numba_type.total))


register_model(_Lanes)(_LanesModel)


def aligned(size: int, dtype: type[np.integer]) -> Array:
    """An array of zeros that begins on a cache line."""
    length = size * np.dtype(dtype).itemsize
    padded = np.zeros(length + _CACHE_LINE, np.uint8)
    start = -padded.ctypes.data % _CACHE_LINE
    return padded[start : start + length].view(dtype)


def _address(context: Any, builder: Any, array_type: Any, values: Any, vector: Any) -> Any:
    """Emit a pointer to an LLVM `vector`. `values` begin with an array, and an offset into it."""
    data = context.make_array(array_type)(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), vector.as_pointer())


# An intrinsic gets the Numba types of its arguments. It returns its signature, and a function that
# emits its LLVM instructions for the `values` of the arguments.


@intrinsic
def width(_: Any, array: Any) -> Any:
    """How many of an array's numbers fill a vector, as a constant."""
    count = _BITS // array.dtype.bitwidth
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, count)


def _loader(total: int) -> Callable[..., Any]:
    """A function that gives the `total` bits that begin at an offset in a contiguous array."""

    def define(_: Any, array: Any, offset: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            vector = _vector(array.dtype.bitwidth, total)
            return builder.load(_address(context, builder, array, values, vector), align=2)

        return _Lanes(array.dtype.bitwidth, total)(array, types.intp), emit

    return intrinsic(define)


load = _loader(_BITS)
load_half = _loader(_BITS // 2)
load_native = _loader(32 * NATIVE_LANES)
_load_two_registers = _loader(64 * NATIVE_LANES)


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    """Write the bytes of a vector at `offset` in a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, values, values[2].type), align=2)
        return context.get_dummy_value()

    return types.none(array, types.intp, vector), emit


@intrinsic
def zero_lanes(_: Any, vector: Any) -> Any:
    """A whole number whose bit i is set if lane i of a vector is 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        are_zero = builder.icmp_unsigned("==", values[0], ir.Constant(values[0].type, None))
        bits = builder.bitcast(are_zero, ir.IntType(vector.total // vector.bits))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(vector), emit


@intrinsic
def repeated(_: Any, number: Any) -> Any:
    """The vector that has `number` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        zeros = ir.Constant(_vector(number.bitwidth), None)
        in_first_lane = builder.insert_element(zeros, values[0], ir.IntType(32)(0))
        sources = ir.Constant(ir.VectorType(ir.IntType(32), zeros.type.count), None)  # all lane 0
        return builder.shuffle_vector(in_first_lane, zeros, sources)

    return _Lanes(number.bitwidth)(number), emit


@intrinsic
def trailing_zeros(_: Any, word: Any) -> Any:
    """The place of the lowest bit that is set, or the word's width if none is."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        zero_is_undefined = ir.IntType(1)(0)
        return builder.cttz(values[0], zero_is_undefined)

    return word(word), emit


def _operation(emit: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    """A function of two vectors of one type, from ``emit(builder, left, right)``."""

    def define(_: Any, left: Any, right: Any) -> Any:
        return left(left, left), lambda context, builder, sig, values: emit(builder, *values)

    return intrinsic(define)


def _shift(bits: int, rotate: bool) -> Callable[..., Any]:
    """A function that shifts each lane to the left by `bits`, or rotates it.

    A negative shift is to the right.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (vector,) = values
        if bits < 0:
            return builder.lshr(vector, ir.Constant(vector.type, -bits))
        high = builder.shl(vector, ir.Constant(vector.type, bits))
        if not rotate:
            return high
        low = builder.lshr(vector, ir.Constant(vector.type, vector.type.element.width - bits))
        return builder.or_(high, low)

    def define(_: Any, vector: Any) -> Any:
        return vector(vector), emit

    return intrinsic(define)


add = _operation(lambda builder, a, b: builder.add(a, b))
and_ = _operation(lambda builder, a, b: builder.and_(a, b))
and_not = _operation(lambda builder, a, b: builder.and_(a, builder.not_(b)))
or_ = _operation(lambda builder, a, b: builder.or_(a, b))
xor = _operation(lambda builder, a, b: builder.xor(a, b))
minimum = _operation(lambda builder, a, b: builder.select(builder.icmp_unsigned("<", a, b), a, b))
maximum = _operation(lambda builder, a, b: builder.select(builder.icmp_unsigned(">", a, b), a, b))
shift_9 = _shift(9, rotate=False)
rotate_7 = _shift(7, rotate=True)
rotate_11 = _shift(11, rotate=True)
shift_3 = _shift(3, rotate=False)
shift_right_11 = _shift(-11, rotate=False)
rotate_24 = _shift(24, rotate=True)


def random_state(rng: np.random.Generator) -> Array:
    """A state for `fill_random`, seeded from `rng`: four 32-bit numbers for each lane."""
    return rng.integers(1, 2**32, 4 * LANES, np.uint32)


@inline
def fill_random(state: Array, numbers: Array) -> None:
    """Fill `numbers`, a whole number of vectors, with random bits.

    Each of the 32 lanes runs one stream of xoshiro128++ (Blackman and Vigna).
    """
    # The state of all lanes would not fit in the registers of AVX2, so the lanes take turns.
    for lane in range(0, LANES, 2 * NATIVE_LANES):
        s0 = _load_two_registers(state, lane)
        s1 = _load_two_registers(state, lane + LANES)
        s2 = _load_two_registers(state, lane + 2 * LANES)
        s3 = _load_two_registers(state, lane + 3 * LANES)
        for offset in range(lane * width(numbers) // LANES, len(numbers), width(numbers)):
            store(numbers, offset, add(rotate_7(add(s0, s3)), s0))
            shifted = shift_9(s1)
            s2 = xor(s2, s0)
            s3 = xor(s3, s1)
            s0 = xor(s0, s3)
            s1 = xor(s1, s2)
            s2 = xor(s2, shifted)
            s3 = rotate_11(s3)
        store(state, lane, s0)
        store(state, lane + LANES, s1)
        store(state, lane + 2 * LANES, s2)
        store(state, lane + 3 * LANES, s3)


def sfc_state(rng: np.random.Generator) -> Array:
    """A state for `fill_by_sfc`, seeded from `rng`: three numbers for each lane, and a counter."""
    return rng.integers(0, 2**64, 3 * _SFC_LANES + 1, np.uint64)


@inline
def fill_by_sfc(state: Array, numbers: Array) -> None:
    """Fill `numbers`, a whole number of vectors, with 16 streams of SFC64 (Doty-Humphrey).

    Without AVX-512 this is faster than `fill_random`, whose stream the seeds of releases rely on.
    """
    a = load(state, 0)
    b = load(state, _SFC_LANES)
    c = load(state, 2 * _SFC_LANES)
    counter = state[3 * _SFC_LANES]
    for offset in range(0, len(numbers), width(numbers)):
        bits = add(add(a, repeated(counter)), b)
        store(numbers, offset, bits)
        counter += np.uint64(1)
        a = xor(b, shift_right_11(b))
        b = add(c, shift_3(c))
        c = add(rotate_24(c), bits)
    store(state, 0, a)
    store(state, _SFC_LANES, b)
    store(state, 2 * _SFC_LANES, c)
    state[3 * _SFC_LANES] = counter
