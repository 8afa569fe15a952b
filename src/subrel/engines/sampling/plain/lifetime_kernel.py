"""The kernel of the lifetime sampler, which `lifetimes` explains.

Trials run in *blocks*, one in each lane of a vector: 32 trials with lives of 32 bits, or 64 with
lives of 16 bits. Lives are compared as unsigned whole numbers.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from subrel.engines.sampling import lanes
from subrel.engines.sampling.lanes import LANES, load, store
from subrel.engines.sampling.plain.minima import SUBNETWORK, Minima
from subrel.engines.sampling.randomness import U
from subrel.model.sets import Array
from subrel.runtime.jit import by_type, inline, kernel

_SQRT_HALF_BITS = 0x3F3504F3  # the square root of 1/2 in single precision
_MANTISSA = 0x7FFFFF  # the lower 23 bits of such a float
_LN_2 = 0.6931471805599453
_COUNTED_AT_ONCE = 2**13  # lives, which stay in the cache for all limits
_MOST_COUNTED_LIMITS = 50  # with more, a sort is faster than a pass for each


@inline
def exponential(bits: np.uint32) -> np.float32:
    """-ln(1 - u) for u = (bits + 1/2) / 2^32, to single precision also where u is tiny.

    The logarithm is written out so that a loop over lanes can use vector instructions.
    """
    f = np.float32
    # The bits are halved first, so that they can be converted as a signed number.
    u = (f(np.int32(bits >> 1)) + f(0.25) + f(np.int32(bits & 1)) * f(0.5)) * f(2.0**-31)
    one_minus_u = (f(np.int32(np.uint32(~bits) >> 1)) + f(0.5)) * f(2.0**-31)
    # Write 1 - u as 2^power * (1 + x) with x from -0.29 to 0.41.
    pattern = np.int32(f(one_minus_u).view(np.int32) - np.int32(_SQRT_HALF_BITS))
    power = f(np.int32(pattern >> 23))
    x = np.int32((pattern & _MANTISSA) + _SQRT_HALF_BITS).view(np.float32) - f(1)
    if u < f(0.25):  # 1 - u has lost digits that u still has
        power = f(0)
        x = -u
    s = x / (f(2) + x)  # ln(1 + x) = 2 atanh(s) = 2 (s + s^3 / 3 + s^5 / 5 + ...)
    t = s * s
    series = f(2) + t * (f(2 / 3) + t * (f(2 / 5) + t * (f(2 / 7) + t * f(2 / 9))))
    return f(-(power * f(_LN_2) + s * series))


class Stretching(NamedTuple):
    """Turns an atom's 32 random bits into the life max(E - spent, 0) * stretch, for E exponential.

    The life is stored as the bits of a float, since floats of one sign order as their bits do.
    With empty arrays, the random bits themselves are the life.
    """

    spent: Array  # [atom]: its static hazard
    stretch: Array  # [atom]: the largest rate of any atom over this one's


class Caps(NamedTuple):
    """The extra faults that make up for rounding to 16 bits. Each shortens one life of a block."""

    starts: Array  # [block]: where its faults begin in the other two arrays
    places: Array  # [fault]: atom * 64 + lane
    ceilings: Array  # [fault]: the life there is cut to at most this


def _stretch(shaping: Stretching, lives: Array, block: int) -> None:
    for atom in range(len(shaping.stretch)):
        atom_lives = lives[atom * LANES :]
        spent = shaping.spent[atom]
        stretch = shaping.stretch[atom]
        for lane in range(LANES):
            life = max(exponential(atom_lives[lane]) - spent, np.float32(0)) * stretch
            atom_lives[lane] = np.float32(life).view(np.uint32)


def _cap(shaping: Caps, lives: Array, block: int) -> None:
    for fault in range(shaping.starts[block], shaping.starts[block + 1]):
        place = shaping.places[fault]
        lives[place] = min(lives[place], shaping.ceilings[fault])


# Turn the random bits in `lives` into the atoms' lives for one block.
_shape = by_type(_stretch, _cap)


@inline
def take_row(
    steps: Array, step: np.uint64, lives: Array, minimum: Callable[..., Any]
) -> tuple[Any, int, np.uint64]:
    """For the row of `Minima` that begins at `step`: its minimum, its end, and the next step.

    `minimum` gives that of two vectors.
    """
    width = lanes.width(lives)
    life = load(lives, steps[step] * width)
    step += U(1)
    # Rows are short. A loop of known length would be unrolled, and take much longer to start.
    while steps[step] >= 0:
        life = minimum(life, load(lives, steps[step] * width))
        step += U(1)
    return life, steps[step], step + U(1)


@kernel
def system_lives(
    rows: Minima, shaping: Stretching | Caps, state: Array, lives: Array, longest: Array
) -> None:
    """Draw the atoms' lives for each block, and keep the longest lives of subnetworks.

    Args:
        rows: The minima that lead from the atoms to the subnetworks.
        state: That of `lanes.fill_random`.
        lives: Working memory, with one vector for each slot of `rows`.
        longest: [block, rank, lane], all 0 at first. In each lane it stays sorted, longest first,
            so rank J - 1 ends as the life of a system that needs J subnetworks.
    """
    ranks = longest.shape[1]
    width = lanes.width(lives)
    for block in range(len(longest)):
        lanes.fill_random(state, lives[: rows.atoms * width])
        _shape(shaping, lives, block)
        ranked = longest[block]
        first_rank = load(ranked, 0)  # it stays in registers until the block ends
        step = U(0)
        while step < U(len(rows.steps)):
            life, end, step = take_row(rows.steps, step, lives, lanes.minimum)
            if end != SUBNETWORK:
                store(lives, ~end * width, life)
                continue
            # Insert a subnetwork's life: each rank keeps the longer one, and hands the other down.
            shorter = lanes.minimum(first_rank, life)
            first_rank = lanes.maximum(first_rank, life)
            for rank in range(1, ranks):
                held = load(ranked, rank * width)
                store(ranked, rank * width, lanes.maximum(held, shorter))
                shorter = lanes.minimum(held, shorter)
        store(ranked, 0, first_rank)


@kernel
def _add_survivors(lives: Array, limits: Array, survivors: Array) -> None:
    """Add to `survivors`, [limit], how many of `lives` are at least each of `limits`."""
    for start in range(0, len(lives), _COUNTED_AT_ONCE):
        some_lives = lives[start : start + _COUNTED_AT_ONCE]
        for index in range(len(limits)):
            limit = limits[index]
            count = np.int32(0)
            for i in range(len(some_lives)):
                count = np.int32(count + (some_lives[i] >= limit))
            survivors[index] += count


def count_survivors(lives: Array, limits: Array) -> Array:
    """[limit]: how many of the whole numbers `lives` are at least each of `limits`."""
    if len(limits) > _MOST_COUNTED_LIMITS:
        return len(lives) - np.sort(lives).searchsorted(limits)
    survivors = np.zeros(len(limits), np.int64)
    _add_survivors(np.ascontiguousarray(lives), limits, survivors)
    return survivors
