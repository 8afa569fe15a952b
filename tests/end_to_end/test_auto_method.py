"""The default method picks a route for each point of a curve."""

import subrel


def test_auto_takes_the_cheapest_route_that_is_precise_enough():
    system, ps = subrel.network("nk-star:7,5").subnetworks(2), [0.7, 0.925, 0.975]
    estimates = system.reliability(ps, seed=1, max_time=600)
    assert [e.method for e in estimates] == ["bounds", "monte-carlo", "rare-event"]
    proven = system.reliability(ps, method="bounds", budget=1)
    for estimate, bounds in zip(estimates, proven, strict=True):
        half = (estimate.unreliability_upper - estimate.unreliability_lower) / 2
        assert estimate.precision_reached
        assert half <= min(1e-3, 0.1 * estimate.unreliability)
        assert bounds.lower <= estimate.upper
        assert estimate.lower <= bounds.upper
