"""Orbits are those of the images of words."""

from itertools import combinations

import numpy as np
import pytest
from cut_oracle import covering

from subrel.engines.optimize.covering import all_words
from subrel.engines.optimize.symmetries import symmetries


@pytest.mark.parametrize(
    "problem", [covering(3, 5, 2), covering(2, 6, 3), covering(5, 4, 3, distinct=True)]
)
def test_the_images_of_a_word_hit_just_the_orbits_that_it_hits(problem):
    words = problem.words
    fillings = all_words(words.symbols, words.m, words.distinct)
    groups = list(combinations(range(words.positions), words.m))

    def hit_by(faults):
        return np.array(
            [(faults[:, None, group] == fillings).all(axis=2).any(axis=0) for group in groups]
        )

    base_words = all_words(words.symbols, words.positions, words.distinct)[7::23]
    for symmetry in symmetries(problem):
        orbits = symmetry.orbits(problem)
        for word in base_words[:, None]:
            expected = np.isin(orbits, [0, *orbits[hit_by(word)]])
            assert (hit_by(symmetry.developed(problem, word)) == expected).all(), symmetry


def test_none_is_offered_that_would_not_keep_the_problem():
    assert not list(symmetries(covering(4, 4, 2, checksum=(0, 1))))
    assert not list(symmetries(covering(3, 4, 2, spared=1)))
    listed = covering(3, 3, 2, listed_groups=((0, 1), (1, 2)))
    assert {symmetry.rotated for symmetry in symmetries(listed)} == {1}
