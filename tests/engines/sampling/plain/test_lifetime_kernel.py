"""The lifetime kernel against plain versions in NumPy."""

import numpy as np
import pytest
from generators import plain_xoshiro

from subrel.engines.sampling import lanes
from subrel.engines.sampling.plain import lifetime_kernel
from subrel.engines.sampling.plain.minima import SUBNETWORK, Minima
from subrel.runtime.jit import kernel


def test_the_lifetime_kernel_against_a_plain_version():
    rng, rows = np.random.default_rng(0), [[0, 1], [1, 2, 3], [4], [0, 3]]
    state, nothing = lanes.random_state(rng), np.empty(0, np.float32)
    lives = np.array(list(plain_xoshiro(state, 10))).reshape(2, 5, -1)
    expected = np.sort([lives[:, row].min(axis=1) for row in rows], axis=0)[:-3:-1]
    steps = np.concatenate([[*row, SUBNETWORK] for row in rows]).astype(np.int32)
    longest, work = np.zeros((2, 2, lanes.LANES), np.uint32), np.empty(5 * lanes.LANES, np.uint32)
    unshared = Minima(5, 5, steps)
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


@pytest.mark.parametrize("points", [3, 200])
def test_survivors_are_those_at_the_limit_or_above(points):
    lives = np.random.default_rng(0).integers(0, 2**32, 20_001, np.uint32)
    limits = np.sort(lives[-points:])
    expected = (lives >= limits[:, np.newaxis]).sum(axis=1)
    assert (lifetime_kernel.count_survivors(lives, limits) == expected).all()
