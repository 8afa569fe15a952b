"""Where a formula may break into lines."""

import pytest

from subrel.pages import (
    breaks,
)


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"-a + \frac{b + c}{d}", [["-a"], [r"{}+ \frac{b + c}{d}"]]),
        (r"\left(a + b\right) - x^-", [[r"\left(a + b\right)"], ["{}- x^-"]]),
        (r"k \ge 2", [[r"k \ge 2"]]),
        (r"\{a,b\} + 2\cdot 3", [[r"\{a,b\}"], ["{}+ 2", r"{}\cdot 3"]]),
        (r"\begin{cases}a + b\end{cases}", [[r"\begin{cases}a + b\end{cases}"]]),
    ],
)
def test_formulas_break_only_where_each_piece_is_whole(latex, expected):
    assert breaks.pieces(latex) == expected
