"""A family that is too large is refused before anything is built."""

import pytest

import subrel
from subrel.errors import TooLargeError


@pytest.mark.parametrize(
    ("spec", "m", "message"),
    [
        ("hypercube:30", 29, "at least 536,870,912 faults are needed, over the limit"),
        ("hypercube:300", 150, "faults are needed, over the limit"),
        ("star:20", 18, "faults are needed, over the limit"),
        ("hypercube:30", 15, "too many to find and check .* smaller case$"),
        ("hypercube:100", 4, "at least 40 faults .* or raise `max_time`"),
    ],
)
def test_refusals(spec, m, message):
    with pytest.raises(TooLargeError, match=message):
        subrel.network(spec).subnetworks(m).preclusion(max_time=1)
