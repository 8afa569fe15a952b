"""A value is shown with the digits that its interval supports."""

import pytest

from subrel.numeric.digits import Bracketed
from subrel.numeric.real import Real


@pytest.mark.parametrize(
    ("numbers", "estimated", "text"),
    [
        ((0.92378, 0.9221, 0.9254), True, "0.924"),
        ((0.542373, 0.5235, 0.5613), False, "0.54"),
        ((0.5616, 0.5575, 0.5657), False, "0.56"),
        ((0.55, 0.2, 0.9), False, "0.2 to 0.9"),
        ((1e-4, 2.5e-6, 5.6e-4), True, "< 0.00056"),
        ((9.18e-10, 8.7e-10, 9.8e-10), True, "9.2e-10"),
    ],
)
def test_known_digits(numbers, estimated, text):
    assert Bracketed(*map(Real, numbers), estimated).text(6) == text
