"""A capacity's table of likely counts, and its repr."""

import subrel


def test_the_chance_of_at_least_so_many_counts_that_many_too():
    # Three single nodes, each of which works half of the time.
    capacity = subrel.network("mesh:3").subnetworks(block="1").capacity(0.5)
    rows = [(row["jobs"], row["chance"], row["at least so many"]) for row in capacity.likely()]
    assert rows == [
        (0, "0.125", "1"),
        (1, "0.375", "0.875"),
        (2, "0.375", "0.5"),
        (3, "0.125", "0.125"),
    ]


def test_a_capacity_names_the_job_and_the_domains():
    racks = subrel.network("racks:2x4").subnetworks(segment=2)
    capacity = racks.capacity(0.9, domain_p=0.99, per_job=2)
    assert repr(capacity).startswith("<Capacity p=0.9, domain_p=0.99, per_job=2:")
