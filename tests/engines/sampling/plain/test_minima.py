"""The shared minima give each subnetwork the least of its atoms' lives."""

from itertools import permutations, product

import cases
import numpy as np
import pytest

import subrel
from subrel.engines.sampling.plain import minima
from subrel.model.boxes import Boxes


def subnetwork_lives(rows, atom_lives):
    """Take the minima one by one, as the kernel does."""
    slots = dict(enumerate(atom_lives))
    lives = []
    row = []
    for step in rows.steps:
        if step >= 0:
            row.append(slots[step])
            continue
        if step == minima.SUBNETWORK:
            lives.append(min(row))
        else:
            assert ~step < rows.slots
            slots[~step] = min(row)
        row = []
    return sorted(lives)


@pytest.mark.parametrize(("spec", "m"), [("arrangement:6,4", 2), ("kary-cube:5,3", 2)])
def test_the_pieces_of_a_family(spec, m):
    words = cases.alike(subrel.network(spec).subnetworks(m)).structure
    every_word = [
        word
        for word in product(range(words.symbols), repeat=words.positions)
        if not words.distinct or len(set(word)) == len(word)
    ]
    atom_lives = np.random.default_rng(1).random(len(every_word))
    expected = {}
    for (word, life), group in product(zip(every_word, atom_lives, strict=True), words.groups()):
        subnetwork = group, tuple(word[position] for position in group)
        expected[subnetwork] = min(life, expected.get(subnetwork, 1))
    assert subnetwork_lives(minima.of_words(words), atom_lives) == sorted(expected.values())


@pytest.mark.parametrize("rotate", [False, True])
def test_the_windows_of_a_torus(rotate):
    system = subrel.network("torus:8x9").subnetworks(block="6x5", rotate=rotate)
    grid = np.random.default_rng(1).random((8, 9))
    expected = [
        np.roll(grid, (-row, -column), (0, 1))[:height, :width].min()
        for height, width in ([(6, 5), (5, 6)] if rotate else [(6, 5)])
        for row, column in product(range(8), range(9))
    ]
    rows = minima.of_boxes(cases.alike(system).boxes)
    assert subnetwork_lives(rows, grid.ravel()) == sorted(expected)


@pytest.mark.parametrize("wraps", [False, True])
@pytest.mark.parametrize("aligned", [False, True])
@pytest.mark.parametrize("block", [(1, 1, 2), (2, 1, 3), (3, 4, 18), (1, 5, 19)])
def test_the_windows_of_any_grid(wraps, aligned, block):
    shape = (4, 5, 19)
    fitting = [sides for sides in set(permutations(block)) if all(np.less_equal(sides, shape))]
    grid = np.random.default_rng(1).random(shape)
    for orientations in [(block,), tuple(fitting)]:
        boxes = Boxes(shape, wraps, aligned, orientations)
        expected = [
            np.roll(grid, np.negative(corner), (0, 1, 2))[tuple(map(slice, sides))].min()
            for sides in orientations
            for corner in product(*boxes.starts(sides))
        ]
        assert subnetwork_lives(minima.of_boxes(boxes), grid.ravel()) == sorted(expected)
