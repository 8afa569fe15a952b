"""Decimals for tables: rounded to a chosen side, also beyond the range of a double."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import NamedTuple

from subrel.numeric.real import Real

_ROUNDING = {-1: ROUND_FLOOR, 0: ROUND_HALF_EVEN, 1: ROUND_CEILING}
_EXACT = Context(prec=10_000)  # ample for the digits of a `Real`
_DIGITS_OF_WIDTH = 2  # an interval is written down to the second digit of its width
_DOUBLE_DIGITS = 15
_LAST_BITS = Decimal("5e-16")  # two steps between doubles, relative to their size
_LEAST_ORDINARY_EXPONENT = -6


class Scientific(NamedTuple):
    """The number ``mantissa * 10**exponent``. The mantissa has one digit before its point."""

    mantissa: Decimal
    exponent: int

    @classmethod
    def of(cls, number: Real | Decimal, exponent: int = 0) -> Scientific:
        """`number` with all the digits of its text, times 10 to the `exponent`."""
        if isinstance(number, Real):
            digits, _, power = number.text().partition("e")
            return cls.of(Decimal(digits), exponent + int(power or 0))
        if not number:
            return cls(Decimal(0), 0)
        return cls(number.scaleb(-number.adjusted(), _EXACT), exponent + number.adjusted())

    def rounded(self, digits: int, side: int = 0) -> Scientific:
        """To so many significant digits: down (`side` -1), to the nearest (0) or up (1)."""
        last_place = Decimal(1).scaleb(1 - digits)
        mantissa = self.mantissa.quantize(last_place, _ROUNDING[side], _EXACT)
        return Scientific.of(mantissa, self.exponent)

    def rounded_text(self, digits: int, side: int = 0) -> str:
        """The text of `rounded`. Zeros at its end stay, unless the number really ends before them.

        >>> [Scientific.of(Real(number)).rounded_text(4) for number in (0.25, 0.250001)]
        ['0.25', '0.2500']
        """
        short = self.rounded(digits, side)
        goes_on = digits < _DOUBLE_DIGITS and short != self.rounded(_DOUBLE_DIGITS)
        return short.text(keep_zeros=goes_on)

    def in_units_of(self, exponent: int) -> Decimal:
        """The number over 10 to the `exponent`. One that is vanishingly small beside that is 0."""
        shift = self.exponent - exponent
        return self.mantissa.scaleb(shift, _EXACT) if abs(shift) < 1000 else Decimal(0)

    def complement(self) -> Scientific:
        """1 minus a number that is near 1."""
        return Scientific.of(_EXACT.subtract(1, self.in_units_of(0)))

    @property
    def leading_nines(self) -> int:
        """The nines after the point of a number just below 1: three in 0.9995."""
        if self.exponent != -1 or self.mantissa < 9:
            return 0
        digits = "".join(map(str, self.mantissa.as_tuple().digits))
        return len(digits) - len(digits.lstrip("9"))

    def text(self, keep_zeros: bool = False) -> str:
        """As `Real.text` writes it. With `keep_zeros`, zeros at the end stay, except in 0 and 1."""
        mantissa = self.mantissa
        if not keep_zeros or (self.exponent == 0 and mantissa in (0, 1)):
            mantissa = mantissa.normalize(_EXACT)
        if -5 < self.exponent < 16:
            return f"{mantissa.scaleb(self.exponent, _EXACT):f}"
        return f"{mantissa:f}e{self.exponent:+03d}"


class IntervalText(NamedTuple):
    """An interval as text. Without an estimate, `value` is empty."""

    lower: str
    value: str
    upper: str


def interval_text(
    lower: Real, value: Real | None, upper: Real, most_digits: int, all_digits: bool = False
) -> IntervalText:
    """The ends, rounded outward, and the estimate, all down to the second digit of the width.

    Each has at least two digits and at most `most_digits`; with `all_digits`, just that many.

    >>> interval_text(Real(0.557211), Real(0.557746), Real(0.558281), 15)
    IntervalText(lower='0.5572', value='0.5577', upper='0.5583')
    """
    low = Scientific.of(lower)
    high = Scientific.of(upper)
    scale = max((end.exponent for end in (low, high) if end.mantissa), default=0)
    width = high.in_units_of(scale) - low.in_units_of(scale)
    last_place: float = -math.inf
    if width and not all_digits:
        last_place = scale + width.adjusted() + 1 - _DIGITS_OF_WIDTH
    is_wide = width > Decimal("1e-9")

    def written(number: Scientific, side: int) -> str:
        digits = int(min(max(number.exponent - last_place + 1, 2), most_digits))
        if side and is_wide:
            number = _without_last_bits(number)
        if last_place == -math.inf:
            return number.rounded_text(digits, side)
        return number.rounded(digits, side).text(keep_zeros=True)

    estimate = "" if value is None else written(Scientific.of(value), 0)
    return IntervalText(written(low, -1), estimate, written(high, 1))


def _without_last_bits(end: Scientific) -> Scientific:
    """An end of a wide interval, as the short decimal from which it was rounded to a double.

    The bound 4.6 is stored as 4.6000000000000005, and would be rounded up again to 4.60001. A tiny
    end stays as it is, since it can really lie that close to a short decimal: 3 q^2 - 2 q^3 does.
    """
    if end.exponent < _LEAST_ORDINARY_EXPONENT or end.leading_nines >= _DOUBLE_DIGITS:
        return end
    short = end.rounded(10)
    if abs(short.in_units_of(end.exponent) - end.mantissa) <= _LAST_BITS * abs(end.mantissa):
        return short
    return end
