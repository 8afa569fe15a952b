"""Floats that print correctly: rounded the safe way, and beyond the range of a double."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import arb

from subrel.numeric.precision import precision

_ROUNDING = {-1: ROUND_FLOOR, 0: ROUND_HALF_EVEN, 1: ROUND_CEILING}
# A power of two up to this one is multiplied into the fraction. A choice: it covers all doubles,
# whose exponents end near ±1,074, and keeps the integers short.
_MOST_FOLDED_SHIFT = 4000
_DOUBLE_DIGITS = 17  # the decimal digits that tell all doubles apart


class Real(float):
    """A float that keeps the value it was rounded from, ``scale * 2**shift``.

    Arithmetic sees the double. ``str`` and `log10` see the value itself, so 1e-5000 does not
    read as 0. `side` is -1 for a lower end and 1 for an upper end: those round outward. With
    `digits` = 17 + d, `text` writes d more digits than it is asked for, to get past leading nines.

    >>> tiny = Real(1, shift=-20000)
    >>> tiny.text(4), float(tiny)
    ('2.512e-6021', 0.0)
    >>> Real(Fraction(2, 3), side=-1).text(3)
    '0.666'
    """

    __slots__ = ("_denominator", "_digits", "_numerator", "_shift", "_side")
    _numerator: int
    _denominator: int
    _shift: int
    _side: int
    _digits: int

    def __new__(
        cls, scale: Fraction | float, shift: int = 0, side: int = 0, digits: int = 17
    ) -> Real:
        numerator, denominator = scale.as_integer_ratio()
        # A very long mantissa, as of 1 - 1e-1100, has a large shift though its value is ordinary.
        log2_of_value = shift + numerator.bit_length() - denominator.bit_length()
        if not numerator:
            shift = 0
        elif min(abs(shift), abs(log2_of_value)) <= _MOST_FOLDED_SHIFT:
            numerator <<= max(shift, 0)
            denominator <<= max(-shift, 0)
            shift = 0
        double = _rounded_double(numerator, denominator, shift, side)
        # Below 1e-300 doubles soon lose digits, so an end keeps its fraction there.
        if side and digits == _DOUBLE_DIGITS and 1e-300 < abs(double) < math.inf:
            # From the double itself, the text is on the safe side for readers of floats too.
            numerator, denominator = double.as_integer_ratio()
            shift = 0
        self = super().__new__(cls, double)
        self._numerator = numerator
        self._denominator = denominator
        self._shift = shift
        self._side = side
        self._digits = digits
        return self

    @classmethod
    def of(cls, value: arb, side: int = 0, digits: int = 17) -> Real:
        """The midpoint of a ball, or its lower (`side` -1) or upper (`side` 1) end."""
        end = value
        if not value.is_exact() or value.bits() > 128:
            with precision(max(128, 4 * digits)):  # a digit takes 3.3 bits
                if side < 0:
                    end = value.lower()
                elif side > 0:
                    end = value.upper()
                else:
                    end = (+value).mid()  # the plus rounds to the working precision
        mantissa, exponent = end.man_exp()
        return cls(int(mantissa), int(exponent), side, digits)

    @property
    def log10(self) -> float:
        """The decimal logarithm, also where the double is 0. It is NaN for a value below 0."""
        if self._numerator <= 0:
            return -math.inf if self._numerator == 0 else math.nan
        return (
            math.log10(self._numerator)
            - math.log10(self._denominator)
            + self._shift * math.log10(2)
        )

    def over(self, other: Real) -> float:
        """This value divided by `other`, however small the two are. Both must be above 0.

        A ratio beyond 2^±1000, near the end of the doubles, is given as infinity or 0.
        """
        numerator = self._numerator * other._denominator
        denominator = self._denominator * other._numerator
        excess_bits = numerator.bit_length() - denominator.bit_length()
        exponent = excess_bits + self._shift - other._shift
        if abs(exponent) > 1000:
            return math.inf if exponent > 0 else 0.0
        # With equally many bits in both, the quotient lies between 1/2 and 2.
        mantissa = (numerator << max(-excess_bits, 0)) / (denominator << max(excess_bits, 0))
        return math.ldexp(mantissa, exponent)

    def exceeds(self, other: Real) -> bool:
        """Whether this value is above `other`, also where their doubles cannot tell."""
        if self._numerator <= 0 or other._numerator <= 0:
            return self._numerator * other._denominator > other._numerator * self._denominator
        return self.over(other) > 1

    def text(self, digits: int = 17) -> str:
        """The value to `digits` significant digits, as a JSON number."""
        if not self._numerator:
            return "0"
        numerator, denominator, power = self._decimal_parts()
        context = _context(digits + self._digits - _DOUBLE_DIGITS, self._side)
        rounded = context.divide(numerator, denominator).normalize(context)
        exponent = rounded.adjusted() + power
        if -5 < exponent < 16:  # the range in which Python writes a float without an exponent
            return f"{rounded:f}"
        mantissa = rounded.scaleb(-rounded.adjusted(), context)
        return f"{mantissa:f}e{exponent:+03d}"

    def _decimal_parts(self) -> tuple[int, int, int]:
        """Integers (a, b, e) such that the value is a / b * 10^e, with a and b of moderate size."""
        if not self._shift:
            return self._numerator, self._denominator, 0
        # 2^shift = factor * 10^power, with a factor from 1 to 10 that is rounded to the safe side.
        with precision(200 + self._shift.bit_length()):
            logarithm = self._shift * arb(2).log() / arb(10).log()
            power = int(logarithm.mid().floor().unique_fmpz())
            factor = arb(10) ** (logarithm - power)
            outward = self._side if self._numerator > 0 else -self._side
            safe_factor = factor.upper() if outward > 0 else factor.lower()
            mantissa, exponent = safe_factor.man_exp()
        scaled = Fraction(self._numerator * int(mantissa), self._denominator)
        scaled *= Fraction(2) ** int(exponent)
        return scaled.numerator, scaled.denominator, power

    def __repr__(self) -> str:
        return self.text()

    __str__ = __repr__

    def __reduce__(self) -> tuple[Any, ...]:
        scale = Fraction(self._numerator, self._denominator)
        return Real, (scale, self._shift, self._side, self._digits)


@lru_cache(256)
def _context(digits: int, side: int) -> Context:
    return Context(prec=digits, rounding=_ROUNDING[side], traps=[])


def _rounded_double(numerator: int, denominator: int, shift: int, side: int) -> float:
    """``numerator / denominator * 2**shift``, rounded down (`side` -1), to nearest (0) or up (1).

    A `shift` other than 0 is too large to have been folded in, and counts as out of range.
    """
    sign = 1 if numerator > 0 else -1
    if shift < 0:  # underflow
        away_from_zero = side == sign
        return sign * math.ulp(0.0) if away_from_zero else 0.0
    if shift > 0 or abs(numerator) >= denominator << 1023:  # overflow
        towards_zero = side == -sign
        return sign * (2.0**1023 if towards_zero else math.inf)
    nearest = numerator / denominator
    nearest_numerator, nearest_denominator = nearest.as_integer_ratio()
    # This has the sign of the nearest double minus the true value.
    excess = nearest_numerator * denominator - numerator * nearest_denominator
    if side * excess < 0:
        return math.nextafter(nearest, side * math.inf)
    return nearest


def as_printed(number: Real) -> Fraction:
    """The decimal that `number` prints as, which has more digits than its double."""
    return Fraction(number.text())
