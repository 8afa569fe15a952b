"""One bit of each life gives the count that the whole lives give."""

import numpy as np
import pytest
from generators import plain_xoshiro

from subrel.engines.sampling import lanes
from subrel.engines.sampling.plain import minima
from subrel.engines.sampling.plain.lifetime_kernel import Caps
from subrel.engines.sampling.plain.point_kernel import survivors_at
from subrel.model.boxes import Boxes


@pytest.mark.parametrize("trials", [1, 1024, 1100])
def test_the_point_kernel_against_a_plain_version(trials):
    """A ring of 70 nodes with arcs of 9, at limits that are the lives of some of the trials."""
    rows = minima.of_boxes(Boxes((70,), wraps=True, aligned=False, orientations=((9,),)))
    blocks = -(-trials // 64)
    places = np.random.default_rng(0).integers(0, 70 * 64, (blocks, 100))
    caps = Caps(100 * np.arange(blocks + 1), places.ravel(), np.zeros(places.size, np.int64))
    state = lanes.random_state(np.random.default_rng(1))
    lives = np.array(list(plain_xoshiro(state, blocks * 70))).view(np.uint16).reshape(blocks, -1)
    np.put_along_axis(lives, places, 0, axis=1)
    lives = lives.reshape(blocks, 70, 64)
    arcs = np.min([np.roll(lives, shift, axis=1) for shift in range(9)], axis=0)
    longest = arcs.max(axis=1).ravel()[:trials]
    for limit in np.r_[longest[:3], longest[-3:] + 1]:
        survivors = survivors_at(rows, caps, limit, np.random.default_rng(1), trials)
        assert survivors == (longest >= limit).sum()
