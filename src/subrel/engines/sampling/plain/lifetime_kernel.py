"""The compiled lifetime sampler, which runs one trial in each lane."""

from typing import NamedTuple

import numpy as np

from subrel.engines.sampling import lanes
from subrel.engines.sampling.lanes import LANES, load, store
from subrel.engines.sampling.plain.minima import Minima
from subrel.engines.sampling.randomness import U
from subrel.model.sets import Array
from subrel.runtime.jit import by_type, inline, kernel


@inline
def exponential(bits: np.uint32) -> np.float32:
    """-ln(1 - u) for u = (bits + 1/2) / 2^32, to single precision also where u is tiny."""
    f = np.float32
    near = (f(np.int32(bits >> 1)) + f(0.25) + f(np.int32(bits & 1)) * f(0.5)) * f(2.0**-31)
    far = (f(np.int32(np.uint32(~bits) >> 1)) + f(0.5)) * f(2.0**-31)
    # Write 1 - u as 2^power * (1 + x) with x from -0.29 to 0.41.
    pattern = np.int32(f(far).view(np.int32) - np.int32(0x3F3504F3))
    power = f(np.int32(pattern >> 23))
    x = np.int32((pattern & 0x7FFFFF) + 0x3F3504F3).view(np.float32) - f(1)
    if near < f(0.25):
        power, x = f(0), -near
    s = x / (f(2) + x)  # ln(1 + x) = 2 atanh(s)
    t = s * s
    series = f(2) + t * (f(2 / 3) + t * (f(2 / 5) + t * (f(2 / 7) + t * f(2 / 9))))
    return f(-(power * f(0.6931471805599453) + s * series))


class Stretching(NamedTuple):
    """For 32 bits. An atom's life becomes the float max(E - spent, 0) * stretch, for an exponential
    E; such floats order as their bits do. With empty arrays it stays a uniform number."""

    spent: Array
    stretch: Array


class Caps(NamedTuple):
    """For 16 bits. In each block, the lives at some `places` are cut to at most `values`."""

    starts: Array
    places: Array
    values: Array


def _stretch(shaping: Stretching, lives: Array, block: int) -> None:
    for atom in range(len(shaping.stretch)):
        own, used, factor = lives[atom * LANES :], shaping.spent[atom], shaping.stretch[atom]
        for lane in range(LANES):
            life = max(exponential(own[lane]) - used, np.float32(0)) * factor
            own[lane] = np.float32(life).view(np.uint32)


def _cap(shaping: Caps, lives: Array, block: int) -> None:
    for index in range(shaping.starts[block], shaping.starts[block + 1]):
        place = shaping.places[index]
        lives[place] = min(lives[place], shaping.values[index])


_shape = by_type(_stretch, _cap)


@kernel
def system_lives(
    rows: Minima, shaping: Stretching | Caps, state: Array, lives: Array, longest: Array
) -> None:
    """Fill ``longest[block, j]`` with the (j+1)-th longest life of a subnetwork, lane by lane."""
    ranks, width, members = longest.shape[1], lanes.width(lives), rows.members
    for block in range(len(longest)):
        lanes.fill_random(state, lives[: rows.atoms * width])
        _shape(shaping, lives, block)
        top = longest[block]
        best = load(top, 0)
        for row in range(len(rows.targets)):
            # Two at a time, since rows are short and a loop costs more than a minimum.
            i, last = rows.starts[row], rows.starts[row + 1] - U(1)
            life = load(lives, members[last] * width)
            while i < last:
                one, other = members[i] * width, members[i + U(1)] * width
                life = lanes.minimum(life, lanes.minimum(load(lives, one), load(lives, other)))
                i += U(2)
            if rows.targets[row] >= 0:
                store(lives, rows.targets[row] * width, life)
                continue
            best, life = lanes.maximum(best, life), lanes.minimum(best, life)
            for rank in range(1, ranks):
                held = load(top, rank * width)
                store(top, rank * width, lanes.maximum(held, life))
                life = lanes.minimum(held, life)
        store(top, 0, best)
