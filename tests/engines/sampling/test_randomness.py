"""SplitMix64 in kernels, against a version in whole numbers."""

import numpy as np

from subrel.engines.sampling.randomness import below, uniform
from subrel.runtime.jit import kernel


def plain_splitmix(counter):
    while True:
        counter = (counter + 0x9E3779B97F4A7C15) % 2**64
        z = (counter ^ counter >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        yield z ^ z >> 31


@kernel
def draw(state, wholes, fractions):
    for i in range(len(wholes)):
        wholes[i] = below(state, 1000)
        fractions[i] = uniform(state)


def test_whole_numbers_and_fractions_come_from_the_upper_bits():
    wholes = np.empty(50, np.int64)
    fractions = np.empty(50)
    draw(np.array([2**64 - 5], np.uint64), wholes, fractions)
    bits = plain_splitmix(2**64 - 5)
    for whole, fraction in zip(wholes, fractions, strict=True):
        assert whole == next(bits) * 1000 // 2**64
        assert fraction == (next(bits) >> 11) / 2**53
