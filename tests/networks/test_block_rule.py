import numpy as np

from subrel.networks import block_rule
from subrel.networks.wiring import ClusterSpec

# Five base blocks of two nodes each
WIRING = ClusterSpec(
    name="blocks",
    labels=list("abcdefghij"),
    racks=lambda level: {str(block): [2 * block, 2 * block + 1] for block in range(5)},
    rule="block",
    block_sizes=(2, 4, 8),
)


def test_zones_and_bins_follow_the_listed_sizes():
    assert block_rule.zones(WIRING, 3) == [[[0, 1], [2, 3]], [[4, 5], [6, 7]], [[8, 9]]]
    assert block_rule.zones(WIRING, 5) == [[[0, 1, 2, 3], [4, 5, 6, 7]], [[8, 9]]]
    assert block_rule.zones(WIRING, 9) == [[list(range(8)), [8, 9]]]
    assert [block_rule.spread(WIRING, size) for size in (3, 4, 8, 17)] == [2, 2, 2, 3]


def test_sizes_that_no_zone_holds_are_left_out():
    # The first block of 8 has 5 working nodes, and no block of 4 has more than 3.
    working = np.array([1, 1, 1, 0, 1, 0, 1, 0, 1, 1], bool)
    assert list(block_rule.sizes_that_may_fit(WIRING, working, 1)) == [5, 3]
    assert list(block_rule.sizes_that_may_fit(WIRING, working, 2)) == []
