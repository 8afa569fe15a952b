"""The kernel on bit sets against a plain version, on the very same strikes."""

import os
import subprocess
import sys
from itertools import product

import cases
import numpy as np
import pytest

import subrel
from subrel.engines.sampling import source
from subrel.engines.sampling.plain import bit_set_kernel
from subrel.engines.sampling.plain.bit_set_blocks import draw_block, sliced_strikes
from subrel.engines.sampling.plain.stems import stem_table
from subrel.runtime.jit import kernel


@kernel
def draw_all(strikes, blocks):
    for block in range(len(blocks)):
        draw_block(strikes, 0, block, blocks[block])


def words_struck(strikes, words, count):
    """[trial, strike, position]: the symbols of the first `count` strikes of 32 trials."""
    blocks = np.zeros((-(-count // 32), words.positions * words.symbols * 32), np.uint32)
    draw_all(strikes, blocks)
    sets = blocks.reshape(len(blocks), words.positions, words.symbols, 32)
    bits = sets[..., None] >> np.arange(32, dtype=np.uint32) & 1
    assert (bits.sum(axis=2) == 1).all()  # each strike shows one symbol at each position
    shown = bits.argmax(axis=2)  # [block, position, trial, bit]
    return shown.transpose(2, 0, 3, 1).reshape(32, -1, words.positions)[:, :count]


def plain_lives(words, struck):
    """The lives of all subnetworks under the strikes of one trial, falling."""
    lives = []
    for group in words.groups():
        first_strike = {}
        for number, word in enumerate(struck[:, group].tolist(), 1):
            first_strike.setdefault(tuple(word), number)
        for symbols in product(range(words.symbols), repeat=words.m):
            if not words.distinct or len(set(symbols)) == words.m:
                lives.append(first_strike.get(symbols, len(struck) + 1))
    return sorted(lives, reverse=True)


def sliced(spec, m):
    """A family's structure, and a function that gives the same strikes each time."""
    case, _ = cases.at_points(subrel.network(spec).subnetworks(m), 0.9, {})
    swept = source.build(case, (1.0, 0.0))
    return case.structure, lambda: sliced_strikes(swept, np.random.default_rng(3))


@pytest.mark.parametrize(
    ("spec", "m", "strikes"),
    [
        ("hypercube:7", 1, 9),
        ("hypercube:8", 3, 45),
        ("hypercube:7", 6, 400),
        ("kary-cube:3,5", 2, 64),
        ("kary-cube:5,4", 3, 1000),
        ("star:6", 3, 700),
        ("arrangement:6,5", 4, 3000),
        ("bubble-sort:6", 2, 130),
    ],
)
def test_the_longest_lives_whatever_the_sieve_and_the_guess(spec, m, strikes):
    words, fresh = sliced(spec, m)
    expected = np.array([plain_lives(words, t) for t in words_struck(fresh(), words, strikes)])
    assert len(set(expected[:, 0])) > 1
    table = stem_table(words)
    guesses = [0, expected[:, 0].min() - 1, expected[:, 0].min(), 10**6]
    for trials, ranks, blocks, guess in product([32, 5], [1, 3, words.count], [1, 2, 100], guesses):
        lives = bit_set_kernel.longest_lives(fresh(), table, trials, ranks, strikes, blocks, guess)
        assert lives.tolist() == expected[:trials, :ranks].tolist()


@pytest.mark.parametrize(("spec", "fillings"), [("kary-cube:3,3", 27), ("arrangement:5,3", 60)])
def test_every_word_is_struck_equally_often(spec, fillings):
    from scipy.stats import chisquare

    words, fresh = sliced(spec, 1)
    struck = words_struck(fresh(), words, 3200).reshape(-1, 3)
    _, counts = np.unique(struck, axis=0, return_counts=True)
    assert len(counts) == fillings
    assert chisquare(counts).pvalue > 1e-4


def test_a_seed_gives_the_same_digits_with_the_narrowest_vectors(tmp_path):
    program = (
        "import subrel\n"
        "from subrel.engines.sampling.lanes import NATIVE_LANES\n"
        "system = subrel.network('kary-cube:3,12').subnetworks(3)\n"
        "e = system.reliability(q=5e-4, method='monte-carlo', trials=999, seed=1)\n"
        "print(NATIVE_LANES, e.engine, e.successes)"
    )
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", program], env=os.environ | generic)
    system = subrel.network("kary-cube:3,12").subnetworks(3)
    here = system.reliability(q=5e-4, method="monte-carlo", trials=999, seed=1)
    assert 100 < here.successes < 900
    assert printed.decode().split() == ["4", "bit-sets", str(here.successes)]
