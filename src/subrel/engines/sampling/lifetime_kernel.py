"""The compiled lifetime sampler, which runs one trial in each lane."""

import numpy as np

from subrel.engines.sampling import lanes
from subrel.engines.sampling.lanes import LANES, load, store
from subrel.model.sets import Array
from subrel.runtime.jit import inline, kernel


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


@kernel
def system_lives(
    starts: Array,
    members: Array,
    spent: Array,
    stretch: Array,
    state: Array,
    lives: Array,
    longest: Array,
) -> None:
    """Fill ``longest[block, j]`` with the (j+1)-th longest life of a subnetwork, lane by lane.

    An atom's life is a uniform 32-bit number. If `stretch` is not empty, it is instead the float
    max(E - spent, 0) * stretch for an exponential E; such floats order as their bits do.
    """
    ranks = longest.shape[1]
    for block in range(len(longest)):
        lanes.fill_random(state, lives)
        for atom in range(len(stretch)):
            own, used, factor = lives[atom * LANES :], spent[atom], stretch[atom]
            for lane in range(LANES):
                life = max(exponential(own[lane]) - used, np.float32(0)) * factor
                own[lane] = np.float32(life).view(np.uint32)
        top = longest[block]
        best = load(top, 0)
        for subnetwork in range(len(starts) - 1):
            first = starts[subnetwork]
            life = load(lives, members[first])
            for i in range(first + np.uint64(1), starts[subnetwork + 1]):
                life = lanes.minimum(life, load(lives, members[i]))
            best, life = lanes.maximum(best, life), lanes.minimum(best, life)
            for rank in range(1, ranks):
                held = load(top, rank)
                store(top, rank, lanes.maximum(held, life))
                life = lanes.minimum(held, life)
        store(top, 0, best)
