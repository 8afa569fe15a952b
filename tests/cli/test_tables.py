import pytest

import subrel
from subrel.cli import tables


def test_fields_line_up_and_leave_out_what_has_no_value():
    lines = tables.fields({"n": 4, "absent": None, "methods": {"exact": "soon"}}).splitlines()
    assert lines == ["n        4", "methods", "  exact  soon"]


def test_a_polynomial_as_it_would_be_written():
    """A path of three nodes holds two edges, which share its middle node."""
    system = subrel.network("mesh:3").subnetworks(block=2)
    assert tables.polynomial(system.polynomial(), links=False) == "R = 2*p^2 - p^3\nexact; 2 terms"
    with_links = tables.polynomial(system.polynomial(links=True), links=True)
    assert with_links.startswith("R = 2*p^2*r - p^3*r^2\n")


@pytest.mark.parametrize(
    ("options", "first_line"),
    [
        ({"block": 2}, "2 of 4 subnetworks are intact (exact)"),
        (
            {"block": 2, "disjoint": True, "at_least": 2},
            "1 disjoint subnetwork is placed; no placement has more (exact), too few for 2",
        ),
        ({"largest": True}, "the largest is 3, with 3 node(s)"),
    ],
)
def test_what_one_fault_leaves_of_a_path_of_five(options, first_line):
    left = subrel.network("mesh:5").search(["1"], **options)
    assert tables.search(left).splitlines()[0] == first_line
