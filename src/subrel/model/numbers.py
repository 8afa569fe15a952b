"""Reading numbers, lists and ranges as exact decimals."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import TypeAlias

from subrel.errors import InputError, quote
from subrel.model import limits

Number: TypeAlias = float | str | Fraction | Decimal
Numbers: TypeAlias = Number | Iterable[Number]

_DECIMAL = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d{1,4}))?)\s*(%?)", re.ASCII)
_RATIO = re.compile(r"(\d+)/(0*[1-9]\d*)", re.ASCII)
_LONGEST = 400


def number(value: Number, name: str) -> Fraction:
    """One exact number. A float stands for the decimal that it prints as.

    >>> number("99.9%", "-p"), number(0.1, "-p")
    (Fraction(999, 1000), Fraction(1, 10))
    """
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    text = unicodedata.normalize("NFKC", str(value)).strip()
    if len(text) <= _LONGEST:
        if ratio := _RATIO.fullmatch(text):
            return Fraction(int(ratio[1]), int(ratio[2]))
        if match := _DECIMAL.fullmatch(text):
            if abs(int(match[2] or 0)) > _LONGEST:
                raise InputError(f"{name}: the exponent of {quote(text)} must be within ±400")
            return Fraction(match[1]) / (100 if match[3] else 1)
    raise InputError(f"{name}: {quote(value)} is not a number", "write it like 0.95, 95% or 1e-9")


def is_single(values: object) -> bool:
    """Whether `values` is one number rather than a list or a range."""
    if isinstance(values, str):
        return not re.search("[,:，：]", values) and values.strip() != "all"
    return not isinstance(values, Iterable) or getattr(values, "ndim", None) == 0


def numbers(values: Numbers, name: str, *, whole: bool = False) -> list[Fraction]:
    """A number, a sequence, or text with commas and ``start:stop:count`` ranges.

    With `whole`, ``start:stop`` means every whole number from start to stop.

    >>> [float(x) for x in numbers("0.5,0.7:0.9:3", "-p")]
    [0.5, 0.7, 0.8, 0.9]
    """
    items: Iterable[Number]
    if isinstance(values, str):
        items = unicodedata.normalize("NFKC", values).split(",")
    elif isinstance(values, Iterable) and not is_single(values):
        items = values
    else:
        items = [str(values) if isinstance(values, Iterable) else values]
    result: list[Fraction] = []
    for item in items:
        if isinstance(item, str) and ":" in item:
            result += _range(item, name, whole)
        else:
            result.append(number(item, name))
        limits.require(len(result), limits.POINTS, f"values of {name}", "ask for fewer")
    if not result:
        raise InputError(f"{name} is empty", "give at least one value")
    return result


def _range(text: str, name: str, whole: bool) -> list[Fraction]:
    parts = [number(part, name) for part in text.split(":")]
    if whole and len(parts) == 2:
        parts.append(abs(parts[1] - parts[0]) + 1)
    if len(parts) != 3 or parts[2].denominator != 1 or parts[2] < 1:
        raise InputError(
            f"{name}: {quote(text)} is not a range",
            "write start:stop:count, where count is the number of points, like 0.7:0.9:21",
        )
    start, stop, count = parts[0], parts[1], int(parts[2])
    limits.require(count, limits.POINTS, f"values of {name}", "ask for fewer")
    if count == 1 and start != stop:
        raise InputError(f"{name}: the range {quote(text)} needs a count of at least 2")
    return [start + (stop - start) * index / max(count - 1, 1) for index in range(count)]


def show(value: Fraction) -> str:
    """A user's number, for a message."""
    return f"{Decimal(value.numerator) / Decimal(value.denominator):g}"


def whole_numbers(values: Numbers, name: str, low: int, high: int) -> list[int]:
    """Whole numbers from `low` to `high`."""
    found = numbers(values, name, whole=True)
    for value in found:
        if value.denominator != 1 or not low <= value <= high:
            raise InputError(
                f"{name} must be a whole number from {low} to {limits.amount(high)}, "
                f"not {show(value)}"
            )
    return [int(value) for value in found]


def whole_number(value: Number, name: str, low: int, high: int) -> int:
    """One whole number from `low` to `high`."""
    if type(value) is int and low <= value <= high:
        return value
    return whole_numbers(number(value, name), name, low, high)[0]


def positive(value: Number, name: str) -> Fraction:
    """One number above 0 and within the range of a double."""
    found = number(value, name)
    if not Fraction(1, 10**200) <= found <= 10**50:
        raise InputError(f"{name} must be above 0 (from 1e-200 to 1e50), not {show(found)}")
    return found


def probabilities(values: Numbers, name: str) -> list[Fraction]:
    """Numbers from 0 to 1."""
    found = numbers(values, name)
    for value in found:
        if not 0 <= value <= 1:
            advice = f"for a percentage write {show(value)}%" if 1 < value <= 100 else None
            raise InputError(f"{name} must be from 0 to 1, not {show(value)}", advice)
    return found


def probability(value: Number, name: str) -> Fraction:
    """One number from 0 to 1."""
    return probabilities(number(value, name), name)[0]


def times(values: Numbers, name: str) -> list[Fraction]:
    """Numbers from 0 to 1e50."""
    found = numbers(values, name)
    if min(found) < 0:
        raise InputError(f"{name} must be 0 or more, not {show(min(found))}")
    if max(found) > 10**50:
        raise InputError(f"{name} must be at most 1e50", "use a longer unit")
    return found
