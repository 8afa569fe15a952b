"""The lifetime kernel against plain versions in NumPy."""

import numpy as np

from subrel.engines.sampling import lanes
from subrel.engines.sampling.plain import lifetime_kernel
from subrel.engines.sampling.plain.minima import Minima
from subrel.runtime.jit import kernel


def plain_xoshiro(state, steps):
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


def test_the_lifetime_kernel_against_a_plain_version():
    rng, rows = np.random.default_rng(0), [[0, 1], [1, 2, 3], [4], [0, 3]]
    state, nothing = lanes.random_state(rng), np.empty(0, np.float32)
    lives = np.array(list(plain_xoshiro(state, 10))).reshape(2, 5, -1)
    expected = np.sort([lives[:, row].min(axis=1) for row in rows], axis=0)[:-3:-1]
    starts, members = np.array([0, 2, 5, 6, 8], np.uint64), np.concatenate(rows).astype(np.uint32)
    longest, work = np.zeros((2, 2, lanes.LANES), np.uint32), np.empty(5 * lanes.LANES, np.uint32)
    unshared = Minima(5, starts, members, np.full(len(rows), -1, np.int32))
    uniform = lifetime_kernel.Stretching(nothing, nothing)
    lifetime_kernel.system_lives(unshared, uniform, state, work, longest)
    assert (longest == expected.transpose(1, 0, 2)).all()


@kernel
def exponentials(bits, out):
    for i in range(len(bits)):
        out[i] = lifetime_kernel.exponential(bits[i])


def test_the_kernel_s_logarithm():
    bits = np.r_[0:200, np.geomspace(200, 2**32 - 10**5, 5000)].astype(np.uint32)
    lives = np.empty(len(bits), np.float32)
    exponentials(bits, lives)
    assert np.allclose(lives, -np.log1p(-(bits + 0.5) / 2**32), rtol=1e-6, atol=0)
