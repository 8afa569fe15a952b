"""Writing a value for a person, with the digits that are known and no more."""

from __future__ import annotations

import math
from typing import NamedTuple

from subrel.numeric.real import Real

_WIDEST_RATIO = 10  # between the ends of an interval whose value is still worth writing


class Bracketed(NamedTuple):
    """A value that is not negative, in its interval. Unless `estimated`, it is only a stand-in."""

    value: Real
    lower: Real
    upper: Real
    estimated: bool = True

    @property
    def digits(self) -> float:
        """How many significant digits of the value mean something.

        An estimate ends at the first digit that its interval leaves in doubt, and a stand-in just
        before that one, so it has none if the first is in doubt.
        """
        if not self.upper.exceeds(self.lower):
            return math.inf
        if self.lower.log10 == -math.inf or self.upper.over(self.lower) > _WIDEST_RATIO:
            return 0
        half = (self.upper.over(self.value) - self.lower.over(self.value)) / 2
        mantissa = float(f"{float(self.value.text().partition('e')[0]):.16e}".partition("e")[0])
        digits = 1 - math.floor(math.log10(max(half, 1e-17) * mantissa))
        if self.estimated or digits < 2:
            return digits if self.estimated else 0
        # A stand-in keeps the doubtful digit if rounding it away would leave the interval.
        moved = abs(round(mantissa, digits - 2) / mantissa - 1)
        return digits if moved > half else digits - 1

    def text(self, most: int) -> str:
        """The value to at most `most` digits, or else what is known of it.

        >>> Bracketed(Real(0.5616), Real(0.5575), Real(0.5657), estimated=False).text(6)
        '0.56'
        >>> Bracketed(Real(8e-106), Real(1e-300), Real(1.69e-105, side=1), estimated=False).text(6)
        '< 1.7e-105'
        """
        if (digits := self.digits) >= 1:
            return self.value.text(int(min(digits, most)))
        if self.upper < 0.1 and self.upper.log10 - self.lower.log10 > 1:
            return f"< {self.upper.text(2)}"
        return f"{self.lower.text(2)} to {self.upper.text(2)}"


def chance_text(chance: Bracketed, complement: Bracketed, most: int) -> str:
    """A probability, through its complement where its own digits would hide that.

    >>> chance_text(Bracketed(*[Real(1 - 1e-20)] * 3), Bracketed(*[Real(1e-20)] * 3), 15)
    '1 - 1e-20'
    """
    if chance.lower > 0.9 and complement.upper.log10 > -math.inf:
        rest = complement.text(2)
        if rest.startswith("<"):
            return f"> 1 - {rest[2:]}"
        if chance.text(most) == "1":
            return f"1 - ({rest})" if " " in rest else f"1 - {rest}"
    return chance.text(most)
