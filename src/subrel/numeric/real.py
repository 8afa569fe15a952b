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
_NEAR = 4000  # binary exponents up to this size are worked as fractions


class Real(float):
    """A float that keeps the value it was rounded from, ``scale * 2**shift``.

    Arithmetic sees the double. ``str`` and `log10` see the value itself, so 1e-5000 does not
    read as 0. `side` is -1 for a lower end and 1 for an upper end: those round outward.

    >>> tiny = Real(1, shift=-20000)
    >>> tiny.text(4), float(tiny)
    ('2.512e-6021', 0.0)
    >>> Real(Fraction(2, 3), side=-1).text(3)
    '0.666'
    """

    __slots__ = ("_bottom", "_digits", "_shift", "_side", "_top")
    _top: int
    _bottom: int
    _shift: int
    _side: int
    _digits: int

    def __new__(
        cls, scale: Fraction | float, shift: int = 0, side: int = 0, digits: int = 17
    ) -> Real:
        top, bottom = scale.as_integer_ratio()
        if not top:
            shift = 0
        elif abs(shift) <= _NEAR:
            top, bottom, shift = top << max(shift, 0), bottom << max(-shift, 0), 0
        double = _double(top, bottom, shift, side)
        if side and digits == 17 and 1e-300 < abs(double) < math.inf:
            # From the double itself, the text is on the safe side for readers of floats too.
            (top, bottom), shift = double.as_integer_ratio(), 0
        self = super().__new__(cls, double)
        self._top, self._bottom, self._shift = top, bottom, shift
        self._side, self._digits = side, digits
        return self

    @classmethod
    def of(cls, value: arb, side: int = 0, digits: int = 17) -> Real:
        """The midpoint of a ball, or its lower (`side` -1) or upper (`side` 1) end."""
        end = value
        if not value.is_exact() or value.bits() > 128:
            with precision(max(128, 4 * digits)):
                end = value.lower() if side < 0 else value.upper() if side > 0 else (+value).mid()
        mantissa, exponent = end.man_exp()
        return cls(int(mantissa), int(exponent), side, digits)

    @property
    def log10(self) -> float:
        """The decimal logarithm, also where the double is 0."""
        if self._top <= 0:
            return -math.inf if self._top == 0 else math.nan
        return math.log10(self._top) - math.log10(self._bottom) + self._shift * math.log10(2)

    def over(self, other: Real) -> float:
        """This value divided by `other`, wherever the two lie. Both must be above 0."""
        top, bottom = self._top * other._bottom, self._bottom * other._top
        length = top.bit_length() - bottom.bit_length()
        power = length + self._shift - other._shift
        if abs(power) > 1000:
            return math.inf if power > 0 else 0.0
        return math.ldexp((top << max(-length, 0)) / (bottom << max(length, 0)), power)

    def exceeds(self, other: Real) -> bool:
        """Whether this value is above `other`, also where their doubles cannot tell."""
        if self._top <= 0 or other._top <= 0:
            return self._top * other._bottom > other._top * self._bottom
        return self.over(other) > 1

    def text(self, digits: int = 17) -> str:
        """The value to `digits` significant digits, as a JSON number."""
        if not self._top:
            return "0"
        top, bottom, power = self._decimal_parts()
        context = _context(digits + self._digits - 17, self._side)
        rounded = context.divide(top, bottom).normalize(context)
        exponent = rounded.adjusted() + power
        if -5 < exponent < 16:
            return f"{rounded:f}"
        return f"{rounded.scaleb(-rounded.adjusted(), context):f}e{exponent:+03d}"

    def _decimal_parts(self) -> tuple[int, int, int]:
        """The top and bottom of a moderate fraction, and the power of ten that it goes with."""
        if not self._shift:
            return self._top, self._bottom, 0
        with precision(200 + self._shift.bit_length()):
            logarithm = self._shift * arb(2).log() / arb(10).log()
            power = int(logarithm.mid().floor().unique_fmpz())
            factor = arb(10) ** (logarithm - power)
            outward = self._side if self._top > 0 else -self._side
            mantissa, exponent = (factor.upper() if outward > 0 else factor.lower()).man_exp()
        value = Fraction(self._top * int(mantissa), self._bottom) * Fraction(2) ** int(exponent)
        return value.numerator, value.denominator, power

    def __repr__(self) -> str:
        return self.text()

    __str__ = __repr__

    def __reduce__(self) -> tuple[Any, ...]:
        return Real, (Fraction(self._top, self._bottom), self._shift, self._side, self._digits)


@lru_cache(256)
def _context(digits: int, side: int) -> Context:
    return Context(prec=digits, rounding=_ROUNDING[side], traps=[])


def _double(top: int, bottom: int, shift: int, side: int) -> float:
    """The double nearest to ``top / bottom * 2**shift`` on the wanted side."""
    sign = 1 if top > 0 else -1
    if shift < 0:
        return sign * math.ulp(0.0) if side == sign else 0.0
    if shift > 0 or abs(top) >= bottom << 1023:
        return sign * (2.0**1023 if side == -sign else math.inf)
    double = top / bottom
    own_top, own_bottom = double.as_integer_ratio()
    if side * (own_top * bottom - top * own_bottom) < 0:
        return math.nextafter(double, side * math.inf)
    return double
