"""The table of likely counts."""

import subrel


def test_the_chance_of_at_least_so_many_counts_that_many_too():
    # Three single nodes, each of which works half of the time.
    law = subrel.network("mesh:3").subnetworks(block="1").capacity(0.5)
    rows = [(row["jobs"], row["chance"], row["at least so many"]) for row in law.likely()]
    assert rows == [
        (0, "0.125", "1"),
        (1, "0.375", "0.875"),
        (2, "0.375", "0.5"),
        (3, "0.125", "0.125"),
    ]
