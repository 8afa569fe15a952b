"""Numbers in a manager's words: "2.4 s a year", and not "1 - R = 7.7e-08"."""

from __future__ import annotations

from collections.abc import Callable
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_CEILING,
    ROUND_FLOOR,
    ROUND_HALF_EVEN,
    Context,
    Decimal,
)
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from subrel import pages
from subrel.model.durations import HOURS_PER_YEAR
from subrel.numeric.digits import Bracketed
from subrel.numeric.real import Real
from subrel.results.record import Guarantee, Record

# From a number, its significant digits and a mode of rounding to its text
Wording: TypeAlias = Callable[[Decimal, int, str], str]

_WIDE = Context(prec=40, Emin=MIN_EMIN, Emax=MAX_EMAX)  # a risk may be far below any double
# For a length of time: each unit's name, its seconds, and the count at which the next takes over
_UNITS = (("s", 1, 60), ("minute", 60, 60), ("hour", 3600, 100), ("day", 86400, 730))
_SMALL_COUNTS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def as_decimal(number: Real | Fraction) -> Decimal:
    """A number with the digits that a command prints, or a fraction with more."""
    if isinstance(number, Fraction):
        return _WIDE.divide(number.numerator, number.denominator)
    return Decimal(number.text())


def number_text(number: Decimal, digits: int = 2, rounding: str = ROUND_HALF_EVEN) -> str:
    """A number to so many significant digits, with an exponent only if it is tiny or huge.

    >>> number_text(Decimal("2948.4")), number_text(Decimal("7.686e-8"))
    ('2,900', '7.7e-8')
    """
    context = Context(prec=digits, rounding=rounding, Emin=MIN_EMIN, Emax=MAX_EMAX)
    rounded = context.normalize(number)
    if rounded == 0 or Decimal("1e-4") <= rounded < 10**9:
        return f"{rounded:,f}"
    return f"{rounded:e}".replace("e+", "e")


def time_text(hours: Decimal, digits: int = 2, rounding: str = ROUND_HALF_EVEN) -> str:
    """A length of time, in the unit that suits it.

    >>> time_text(Decimal("0.000673")), time_text(Decimal("39.7")), time_text(Decimal(6180))
    ('2.4 s', '40 hours', '258 days')
    """
    seconds = _WIDE.multiply(hours, 3600)
    fitting = ((name, size) for name, size, most in _UNITS if seconds < size * most)
    unit, size = next(fitting, ("year", HOURS_PER_YEAR * 3600))
    count = _WIDE.divide(seconds, size)
    if unit == "day" and count >= 100:
        digits = max(digits, 3)  # or a whole year would be 360 days
    text = number_text(count, digits, rounding)
    plural = "" if unit == "s" or text == "1" else "s"
    return f"{text} {unit}{plural}"


def percent_text(share: Decimal, digits: int = 2, rounding: str = ROUND_HALF_EVEN) -> str:
    """A share in percent."""
    return f"{number_text(_WIDE.multiply(share, 100), digits, rounding)}%"


def count_text(count: int, thing: str) -> str:
    """A count with its noun, such as "one spare" or "12 spares"."""
    number = _SMALL_COUNTS[count] if count < len(_SMALL_COUNTS) else f"{count:,}"
    return f"{number} {thing}{'' if count == 1 else 's'}"


def sentence_case(text: str) -> str:
    """`text` with a capital at its start, and the rest as it is."""
    return text[:1].upper() + text[1:]


class WordedAmount(NamedTuple):
    """A value with its interval. Unless it is `estimated`, only the interval is known."""

    value: Real
    lower: Real
    upper: Real
    guarantee: Guarantee
    estimated: bool
    wording: Wording
    digits: int = 2

    @classmethod
    def of(cls, result: Record, field: str, guarantee: Guarantee, wording: Wording) -> WordedAmount:
        """The `field` of a result, whose ends are named like ``field_lower`` unless it is exact."""
        value = getattr(result, field)
        if guarantee == "exact":
            return cls.exactly(value, wording)
        lower = getattr(result, f"{field}_lower")
        upper = getattr(result, f"{field}_upper")
        estimated = guarantee == "confidence" and getattr(result, "value_is", None) is None
        has_a_digit = Bracketed(value, lower, upper).digits >= 1
        return cls(value, lower, upper, guarantee, estimated and has_a_digit, wording)

    @classmethod
    def exactly(cls, value: Real, wording: Wording, digits: int = 2) -> WordedAmount:
        """A value that has no interval."""
        return cls(value, value, value, "exact", True, wording, digits)

    def _word(self, number: Real, rounding: str = ROUND_HALF_EVEN) -> str:
        return self.wording(as_decimal(number), self.digits, rounding)

    @property
    def _interval(self) -> str:
        upper = self._word(self.upper, ROUND_CEILING)
        if as_decimal(self.lower) == 0:
            return f"at most {upper}"
        return f"{self._word(self.lower, ROUND_FLOOR)} to {upper}"

    @property
    def text(self) -> str:
        """Such as "2.4 s", "about 2.4 s" for a sample, or "2.1 s to 2.7 s" for bounds."""
        if self.guarantee == "exact":
            return self._word(self.value)
        return f"about {self._word(self.value)}" if self.estimated else self._interval

    @property
    def basis(self) -> str:
        """The guarantee, to stand in brackets after `text`."""
        if self.guarantee == "exact":
            return "exact"
        if self.guarantee == "proven":
            return "proven bounds"
        interval = f": {self._interval}" if self.estimated else ""
        return f"sampled, with 95% confidence{interval}"

    def cells(self, header: str) -> dict[str, object]:
        """Its cells in a row of a table, with a column for each end unless it is exact."""
        cells: dict[str, object] = {header: pages.Shown(self.text, self.value)}
        if self.guarantee != "exact":
            cells["lower"] = pages.Shown(self._word(self.lower, ROUND_FLOOR), self.lower)
            cells["upper"] = pages.Shown(self._word(self.upper, ROUND_CEILING), self.upper)
        return cells
