import math

import cases
from scipy.stats import poisson

import subrel
from subrel.engines.bounds import covers


def test_the_floors_of_a_small_arrangement_by_hand():
    """There are 12 nodes, and 8 subnetworks of 3 nodes. 8 (3/4)^j is first below 1/2 at j = 10."""
    case, (point,) = cases.at_points(subrel.network("arrangement:4,2").subnetworks(), "0.9", {})
    strikes = poisson(-12 * math.log(0.9))
    expected = {
        "random-cover": (1 - 8 * 0.75**10) * strikes.sf(9),
        "latin-rectangles": (24 / 4**4) ** 2 * strikes.sf(3),
    }
    floors = dict(covers.unreliability_floors(case, point))
    assert floors.keys() == expected.keys()
    for name, floor in floors.items():
        assert 0.999 * expected[name] < float(floor) < (1 + 1e-12) * expected[name]
