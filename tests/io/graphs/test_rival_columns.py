"""Other columns that could hold the ends of links. They are counted from 0."""

import pytest

from subrel.io.graphs.endpoint_columns import Ends
from subrel.io.graphs.rival_columns import rival_columns
from subrel.io.tables import delimited


@pytest.mark.parametrize(
    ("text", "rivals"),
    [
        ("1 5 6\n2 5 7\n3 6 7", [(1, 2)]),
        ("1 2 6\n2 3 7\n3 1 6", []),
        ("101 1 102 2\n102 1 103 2\n103 1 101 2", [(0, 2)]),
        ("sw1 p1 sw2 p7\nsw2 p2 sw3 p8", [(0, 2)]),
        ("e 1 2\ne 3 4", [(1, 2)]),
        ("x 1 275\ny 2 310", []),
        ("h1 s1 copper\nh2 s2 fibre", []),
    ],
)
def test_rivals(text, rivals):
    assert rival_columns(Ends(delimited.parse(text, "t"), (0, 1)))[:1] == rivals
