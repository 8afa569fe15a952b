"""Writing a value for a person, with the digits that are known and no more."""

from __future__ import annotations

import math
from typing import NamedTuple

from subrel.numeric.real import Real

# A choice: where the ends of an interval differ by a larger factor, no digit is worth writing.
_WIDEST_RATIO = 10


class Bracketed(NamedTuple):
    """A value that is not negative, with the ends of its interval.

    Unless `estimated`, the value is a *stand-in*, such as the midpoint of two bounds. It then says
    nothing that the interval does not.
    """

    value: Real
    lower: Real
    upper: Real
    estimated: bool = True

    @property
    def digits(self) -> float:
        """How many significant digits of the value mean something: from 0 to infinity.

        An estimate ends at the first digit that its interval leaves in doubt, so 0.5616 ± 0.004
        has three. A stand-in ends just before that digit, and has none if the first is in doubt.
        """
        if not self.upper.exceeds(self.lower):
            return math.inf
        if self.lower.log10 == -math.inf or self.upper.over(self.lower) > _WIDEST_RATIO:
            return 0
        relative_half_width = (self.upper.over(self.value) - self.lower.over(self.value)) / 2
        mantissa = _decimal_mantissa(self.value)
        mantissa_half_width = max(relative_half_width, 1e-17) * mantissa
        first_in_doubt = 1 - math.floor(math.log10(mantissa_half_width))  # counted from 1
        if self.estimated:
            return first_in_doubt
        if first_in_doubt < 2:
            return 0
        # A stand-in keeps the doubtful digit if rounding it away would leave the interval.
        rounding_error = abs(round(mantissa, first_in_doubt - 2) / mantissa - 1)
        if rounding_error > relative_half_width:
            return first_in_doubt
        return first_in_doubt - 1

    def text(self, most: int) -> str:
        """The value to at most `most` digits. If no digit means anything, its interval.

        >>> Bracketed(Real(0.5616), Real(0.5575), Real(0.5657), estimated=False).text(6)
        '0.56'
        >>> Bracketed(Real(8e-106), Real(1e-300), Real(1.69e-105, side=1), estimated=False).text(6)
        '< 1.7e-105'
        """
        digits = self.digits
        if digits >= 1:
            return self.value.text(int(min(digits, most)))
        if self.upper < 0.1 and self.upper.log10 - self.lower.log10 > 1:
            return f"< {self.upper.text(2)}"
        return f"{self.lower.text(2)} to {self.upper.text(2)}"


def _decimal_mantissa(number: Real) -> float:
    """The m from 1 to below 10 in `number` = m * 10^e, also beyond the range of a double."""
    without_exponent = float(number.text().partition("e")[0])  # this may still be 0.0056 or 5600
    return float(f"{without_exponent:.16e}".partition("e")[0])


def chance_text(chance: Bracketed, complement: Bracketed, most: int) -> str:
    """A probability to at most `most` digits, or as 1 minus its `complement` if it is near 1.

    >>> chance_text(Bracketed(*[Real(1 - 1e-20)] * 3), Bracketed(*[Real(1e-20)] * 3), 15)
    '1 - 1e-20'
    """
    if chance.lower > 0.9 and complement.upper.log10 > -math.inf:
        gap = complement.text(2)
        if gap.startswith("<"):
            return f"> 1 - {gap.removeprefix('< ')}"
        if chance.text(most) == "1":
            is_range = " " in gap
            return f"1 - ({gap})" if is_range else f"1 - {gap}"
    return chance.text(most)
