import numpy as np

import subrel


def test_bounds_tighten_with_the_budget_and_stop_at_the_precision():
    system = subrel.network("nk-star:7,5").subnetworks(2)
    small, large = (system.reliability(0.93, method="bounds", budget=b) for b in (0.05, 2))
    assert small.lower <= large.lower < large.upper <= small.upper
    assert large.upper - large.lower < min((small.upper - small.lower) / 2, 0.01)
    rough = system.reliability(0.93, method="bounds", atol=0.02, rtol=1)
    assert rough.precision_reached
    assert large.upper - large.lower < rough.upper - rough.lower <= 0.04


def test_the_digits_do_not_depend_on_the_workers():
    system = subrel.network("torus:8x8").subnetworks(block="3x3")
    options = {"method": "bounds", "budget": 0.5}
    one, three = (system.reliability([0.6, 0.7], workers=n, **options) for n in (1, 3))
    assert one == three
    assert one[0].lower_from == one[0].upper_from == "correlation-decay"


def test_gaps_stay_narrow_where_the_papers_open():
    system = subrel.network("nk-star:7,6").subnetworks(2)
    ps = np.linspace(0.94, 0.975, 70)
    assert max(e.upper - e.lower for e in system.reliability(ps, method="bounds", budget=3)) < 0.10
    assert max(e.upper - e.lower for e in system.reliability(ps, method="bonferroni")) == 1
