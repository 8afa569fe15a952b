"""Reading numbers, lists and ranges as exact decimals.

Each reader takes the `name` by which an error calls the option.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any, TypeAlias

from subrel.errors import InputError, note, quote
from subrel.model import limits

Number: TypeAlias = float | str | Fraction | Decimal
Numbers: TypeAlias = Number | Iterable[Number]

_DECIMAL = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d{1,4}))?)\s*(%?)", re.ASCII)
_RATIO = re.compile(r"(\d+)/(0*[1-9]\d*)", re.ASCII)
_DOTS = re.compile(r"(?<=\d)\s*\.\.\s*(?=\d)")  # of 14..16
# Nobody writes 24 as 024, so 1,024 is one number. 17,520 may be one or two.
_GROUPED_DIGITS = re.compile(r"(?<![\d.])\d{1,3},0\d\d(?!\d)")
_PERHAPS_GROUPED_DIGITS = re.compile(r"[1-9]\d?(?:,\d{3})+")
# Choices: both allow more than a double holds, and keep exact arithmetic on the number quick.
_MOST_CHARACTERS = 400
_LARGEST_EXPONENT = 400


def number(value: Number, name: str) -> Fraction:
    """One exact number. A float stands for the decimal that it prints as.

    >>> number("99.9%", "-p"), number(0.1, "-p")
    (Fraction(999, 1000), Fraction(1, 10))
    """
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    text = unicodedata.normalize("NFKC", str(value)).strip()  # full-width digits become ASCII
    if len(text) <= _MOST_CHARACTERS:
        if ratio := _RATIO.fullmatch(text):
            return Fraction(int(ratio[1]), int(ratio[2]))
        if match := _DECIMAL.fullmatch(text):
            decimal, exponent, percent_sign = match.groups()
            if exponent and abs(int(exponent)) > _LARGEST_EXPONENT:
                raise InputError(
                    f"{name}: the exponent of {quote(text)} must be within ±{_LARGEST_EXPONENT}"
                )
            return Fraction(decimal) / (100 if percent_sign else 1)
    if not is_single(value):
        raise InputError(f"{name}: {quote(value)} is not a number", "give one value, with no comma")
    raise InputError(f"{name}: {quote(value)} is not a number", "write it like 0.95, 95% or 1e-9")


def is_single(values: object) -> bool:
    """Whether `values` is one number rather than a list or a range."""
    if isinstance(values, str):
        has_separator = re.search("[,:，：]", values) or _DOTS.search(values)
        return not has_separator and values.strip() != "all"
    return not isinstance(values, Iterable) or getattr(values, "ndim", None) == 0


def _between(start: Fraction, stop: Fraction, share: Fraction, name: str) -> Fraction:
    return start + (stop - start) * share


def numbers(
    values: object,
    name: str,
    *,
    whole: bool = False,
    read: Callable[[Any, str], Fraction] = number,
    between: Callable[[Fraction, Fraction, Fraction, str], Fraction] = _between,
) -> list[Fraction]:
    """A number, a sequence, or text with commas and ``start:stop:count`` ranges.

    With `whole`, ``start:stop`` and ``start..stop`` mean every whole number from start to stop.
    `read` gives one value, and `between` the value at a share of the way through a range.

    >>> [float(x) for x in numbers("0.5,0.7:0.9:3", "-p")]
    [0.5, 0.7, 0.8, 0.9]
    """
    entries: Iterable[object]
    if isinstance(values, str):
        entries = entries_of(values, name)
    elif not isinstance(values, Iterable):
        entries = [values]
    elif is_single(values):  # a NumPy array with no axes
        entries = [str(values)]
    else:
        entries = values
    parsed: list[Fraction] = []
    for entry in entries:
        if isinstance(entry, str) and (":" in entry or _DOTS.search(entry)):
            start, stop, count = _range(entry, name, whole, read)
            shares = (Fraction(index, max(count - 1, 1)) for index in range(count))
            parsed += [between(start, stop, share, name) for share in shares]
        else:
            parsed.append(read(entry, name))
        limits.require(len(parsed), limits.POINTS, f"values of {name}", "ask for fewer")
    if not parsed:
        raise InputError(f"{name} is empty", "give at least one value")
    return parsed


def entries_of(text: str, name: str) -> list[str]:
    """The parts of a list between its commas. One number with grouped digits is refused."""
    text = unicodedata.normalize("NFKC", text)
    if _GROUPED_DIGITS.search(text):
        raise InputError(
            f"{name}: {quote(text)} looks like one number, but a comma parts the values of a list",
            "write numbers without commas, like 1000 or 0.001",
        )
    if _PERHAPS_GROUPED_DIGITS.fullmatch(text.strip()):
        note(f"{name}: {quote(text)} is read as a list; one number has no comma")
    return text.split(",")


def _range(
    text: str, name: str, whole: bool, read: Callable[[str, str], Fraction]
) -> tuple[Fraction, Fraction, int]:
    """The start, the stop and the count of ``start:stop:count``."""
    texts = _DOTS.sub(":", text).split(":")
    parts = [read(end, name) for end in texts[:2]] + [number(part, name) for part in texts[2:]]
    if len(parts) > 2 and _DOTS.search(text):  # 1..9..2 could mean a step as well as a count
        parts.clear()
    if whole and len(parts) == 2:  # the count that gives steps of 1
        parts.append(abs(parts[1] - parts[0]) + 1)
    if len(parts) != 3 or parts[2].denominator != 1 or parts[2] < 1:
        raise InputError(
            f"{name}: {quote(text)} is not a range",
            "write start:stop:count, where count is the number of points, like 0.7:0.9:21",
        )
    start, stop = parts[:2]
    count = int(parts[2])
    limits.require(count, limits.POINTS, f"values of {name}", "ask for fewer")
    if count == 1 and start != stop:
        raise InputError(f"{name}: the range {quote(text)} needs a count of at least 2")
    return start, stop, count


def show(value: Fraction) -> str:
    """A user's number, for a message."""
    return f"{Decimal(value.numerator) / Decimal(value.denominator):g}"


def whole_numbers(values: Numbers, name: str, low: int, high: int) -> list[int]:
    """Whole numbers from `low` to `high`."""
    counts = numbers(values, name, whole=True)
    for value in counts:
        if value.denominator != 1 or not low <= value <= high:
            raise InputError(
                f"{name} must be a whole number from {low} to {limits.amount(high)}, "
                f"not {show(value)}"
            )
    return [int(value) for value in counts]


def whole_number(value: Number, name: str, low: int, high: int) -> int:
    """One whole number from `low` to `high`."""
    if type(value) is int and low <= value <= high:
        return value
    return whole_numbers(number(value, name), name, low, high)[0]


def positive(value: Number, name: str) -> Fraction:
    """One number from 1e-200 to 1e50, which is well within the range of a double."""
    amount = number(value, name)
    if not Fraction(1, 10**200) <= amount <= 10**50:
        raise InputError(f"{name} must be above 0 (from 1e-200 to 1e50), not {show(amount)}")
    return amount


def probabilities(values: Numbers, name: str) -> list[Fraction]:
    """Numbers from 0 to 1."""
    chances = numbers(values, name)
    for value in chances:
        if not 0 <= value <= 1:
            advice = f"for a percentage write {show(value)}%" if 1 < value <= 100 else None
            raise InputError(f"{name} must be from 0 to 1, not {show(value)}", advice)
    return chances


def probability(value: Number, name: str) -> Fraction:
    """One number from 0 to 1."""
    return probabilities(number(value, name), name)[0]
