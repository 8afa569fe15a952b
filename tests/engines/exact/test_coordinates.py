import subrel


def test_cubes_at_sizes_that_cannot_be_listed():
    cube = subrel.network("hypercube:30").subnetworks().reliability(q=1e-15)
    # Two antipodal faults are the fewest that destroy every half.
    assert cube.unreliability > 2**29 * 1e-30 * 0.99
    for spec in ("balanced-hypercube:12", "kary-cube:5,9"):
        system = subrel.network(spec).subnetworks()
        q = 10 / subrel.network(spec).node_count
        bounds, value = system.reliability(q=q, method="bounds", budget=5), system.reliability(q=q)
        assert value.guarantee == "exact"
        assert bounds.lower <= value.reliability <= bounds.upper < bounds.lower + 0.1
