"""A reading makes links of the pairs that a file lists."""

import random

import numpy as np
import pytest

from subrel.io.graphs.reading import Reading, is_symmetric


@pytest.mark.parametrize("seed", range(10))
def test_opposite_arcs_pair_up(seed):
    rng = random.Random(seed)
    arcs = [(rng.randrange(3), rng.randrange(3)) for _ in range(12)]
    reading = Reading("arcs", ["a", "b", "c"], np.array(arcs), arcs=True, parallel=True)
    pairs = [(0, 1), (0, 2), (1, 2)]
    count = sum(max(arcs.count((u, v)), arcs.count((v, u))) for u, v in pairs)
    assert reading.graph("g").link_count == count


def test_readings_agree_by_their_labels():
    reading = Reading("one", ["a", "b", "c"], np.array([[0, 1]]))
    assert reading.agrees(Reading("other", ["c", "b", "a"], np.array([[1, 2]])))
    assert not reading.agrees(Reading("other", ["c", "b", "a"], np.array([[0, 1]])))


def test_symmetric_pairs_have_no_repeat_and_no_loop():
    both_ways = [[0, 1], [1, 0]]
    assert is_symmetric(np.array(both_ways))
    for pairs in (both_ways * 2, [*both_ways, [2, 2]], [[0, 1], [1, 2], [2, 0]]):
        assert not is_symmetric(np.array(pairs))
