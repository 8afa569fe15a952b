import pytest

from subrel.engines.symbolic import notation
from subrel.engines.symbolic.extent import Extent


@pytest.mark.parametrize(
    ("text", "degree", "largest_constant"),
    [
        ("n - 100 - 50", 1, 150),
        ("C(n - 100, 50)", 50, 150),
        ("n^3 (n + 7m)", 4, 14),
        ("n^2 + n^5 p", 5, 5),
    ],
)
def test_the_degree_and_the_largest_constant(text, degree, largest_constant):
    extent = Extent(notation.parse(text, "nm"), {"m": 2})
    assert (extent.degree, max(extent.constants)) == (degree, largest_constant)
