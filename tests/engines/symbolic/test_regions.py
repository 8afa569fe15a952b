from itertools import product

import pytest

from subrel.engines.symbolic.regions import Region, SplitRegion, first_gap

QUADRANT = Region.above((3, 1), [0, 1])


def sizes_below_10(region):
    sizes = []
    for steps in product(range(10), repeat=len(region.directions)):
        n, k = region.origin
        for x, (more_n, more_k) in zip(steps, region.directions, strict=True):
            n += x * more_n
            k += x * more_k
        if n < 10 and k < 10:
            sizes.append((n, k))
    return sorted(sizes)


@pytest.mark.parametrize(
    ("parts", "conditions"),
    [
        (QUADRANT.by_order(0, 1), [lambda x, y: x >= y, lambda x, y: x < y]),
        (QUADRANT.by_parity(1), [lambda x, y: y % 2 == 0, lambda x, y: y % 2 == 1]),
        (
            list(QUADRANT.by_threshold(0, 2)),
            [lambda x, y: x >= 2, lambda x, y: x == 1, lambda x, y: x == 0],
        ),
    ],
)
def test_each_part_of_a_split_holds_just_its_sizes(parts, conditions):
    for part, condition in zip(parts, conditions, strict=True):
        expected = [
            (n, k) for n, k in product(range(3, 10), range(1, 10)) if condition(n - 3, k - 1)
        ]
        assert sizes_below_10(part) == expected


@pytest.mark.parametrize(("false_at", "gap"), [(4, Region((4,), ())), (1, None)])
def test_a_proof_goes_through_every_part(false_at, gap):
    def proven(region):
        if region.directions and region.origin < (6,):
            raise SplitRegion(region.by_threshold(0, 2))
        return region.origin != (false_at,)

    assert first_gap(Region.above((2,), [0]), proven) == gap
