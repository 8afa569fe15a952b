"""The kernels' generators of random numbers, in plain NumPy."""

import numpy as np


def plain_xoshiro(state, steps):
    """The first `steps` vectors of xoshiro128++, from a state of `lanes.random_state`."""
    a, b, c, d = state.reshape(4, -1).copy()
    for _ in range(steps):
        total = a + d
        yield (total << 7 | total >> 25) + a
        shifted = b << 9
        c ^= a
        d ^= b
        b ^= c
        a ^= d
        c ^= shifted
        d = d << 11 | d >> 21


def plain_sfc(state, steps):
    """[step, lane]: the numbers of NumPy's own SFC64, from a state of `lanes.sfc_state`."""
    streams = []
    for lane_state in state[:-1].reshape(3, -1).T:
        generator = np.random.SFC64()
        generator.state |= {"state": {"state": np.r_[lane_state, state[-1:]]}}
        streams.append(generator.random_raw(steps))
    return np.column_stack(streams)


def plain_splitmix(state, count):
    """The first `count` numbers of SplitMix64, beginning with that of `state` itself."""
    z = state + np.arange(count, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return z ^ z >> np.uint64(31)
