"""Lives that are drawn a byte first, against lives of which every bit is drawn."""

from itertools import product

import cases
import numpy as np
import pytest
from generators import plain_sfc, plain_splitmix

import subrel
from subrel.engines.sampling import lanes
from subrel.engines.sampling.plain import minima
from subrel.engines.sampling.plain.byte_kernel import BLOCK, lives_for_limits
from subrel.engines.sampling.randomness import fresh_state

BLOCKS = 5


def full_lives(words, rng):
    """[trial]: the system's life, from all 32 bits of every atom and a list of the subnetworks."""
    every_word = [
        word
        for word in product(range(words.symbols), repeat=words.positions)
        if not words.distinct or len(set(word)) == len(word)
    ]
    shape = (BLOCKS, len(every_word), BLOCK)
    vectors = plain_sfc(lanes.sfc_state(rng), BLOCKS * len(every_word))
    first_bytes = vectors.view(np.uint8).reshape(shape).astype(np.uint64)
    rests = plain_splitmix(fresh_state(rng), first_bytes.size).reshape(shape) >> np.uint64(40)
    atom_lives = first_bytes << np.uint64(24) | rests
    subnetworks = {}
    for (atom, word), group in product(enumerate(every_word), words.groups()):
        symbols = tuple(word[position] for position in group)
        subnetworks.setdefault((group, symbols), []).append(atom)
    lives = [atom_lives[:, atoms].min(axis=1) for atoms in subnetworks.values()]
    return np.max(lives, axis=0).ravel()


# Ties are many in the large subnetworks of the first, and the last often shows the byte 255.
@pytest.mark.parametrize(
    ("spec", "m"), [("nk-star:7,5", 1), ("nk-star:7,5", 2), ("hypercube:7", 3), ("hypercube:8", 7)]
)
def test_first_bytes_give_the_answer_of_full_lives(spec, m):
    words = cases.alike(subrel.network(spec).subnetworks(m)).structure
    rows = minima.kept(minima.of_words(words))
    expected = full_lives(words, np.random.default_rng(1))[:-3]

    def lives(limits):
        return lives_for_limits(rows, np.random.default_rng(1), len(expected), limits)

    in_every_byte = np.arange(256, dtype=np.uint32) << 24
    assert (lives(in_every_byte) == expected).all()
    limits = np.r_[expected[:3], expected[3:6] + 1].astype(np.uint32)[:, np.newaxis]
    assert ((lives(limits.ravel()) >= limits) == (expected >= limits)).all()
