"""The search for the largest box, against a list of all boxes."""

import math
import random

import numpy as np
import pytest

from subrel.engines.optimize.largest_box import largest_box


@pytest.mark.parametrize("seed", range(40))
def test_no_box_that_fits_is_larger(seed):
    rng = random.Random(seed)
    shape = tuple(rng.randint(1, 9) for _ in range(rng.randint(1, 3)))
    holes = [[rng.randint(1, length) for length in shape] for _ in range(4)]

    def fits(sides):
        return any((np.array(sides) <= hole).all() for hole in holes)

    sides = largest_box(shape, fits)
    assert fits(sides)
    assert math.prod(sides) == max(map(math.prod, holes))


def test_there_is_none_where_nothing_fits():
    assert largest_box((3, 4), lambda sides: False) is None
