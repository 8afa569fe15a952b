"""Reading lengths of time, with or without a unit.

A time with a unit becomes `Hours`. One without stays a plain number, in whatever unit the user's
rates are per.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from datetime import timedelta
from fractions import Fraction
from typing import TypeAlias

from subrel.errors import InputError, quote
from subrel.model import numbers
from subrel.model.numbers import Number

Duration: TypeAlias = Number | timedelta
Durations: TypeAlias = Duration | Iterable[Duration]

UNIT = "hours"  # of results, where the times that were asked about had units
HOURS_PER_YEAR = 8760
# Each unit in hours, under its spellings. The first is the one that the manual uses.
_UNITS = {
    ("s", "sec", "secs", "second", "seconds"): Fraction(1, 3600),
    ("min", "mins", "minute", "minutes"): Fraction(1, 60),
    ("h", "hr", "hrs", "hour", "hours"): Fraction(1),
    ("d", "day", "days"): Fraction(24),
    ("w", "wk", "wks", "week", "weeks"): Fraction(7 * 24),
    ("mo", "mos", "month", "months"): Fraction(HOURS_PER_YEAR, 12),
    ("y", "yr", "yrs", "year", "years"): Fraction(HOURS_PER_YEAR),
}
HOURS_IN_UNIT = {spelling: hours for spellings, hours in _UNITS.items() for spelling in spellings}
_WITH_UNIT = re.compile(r"([+-]?[\d.][\d./]*(?:e[+-]?\d+)?)\s*([a-z]+)", re.ASCII)


class Hours(Fraction):
    """A time that was given with a unit, in hours. Arithmetic on it gives plain fractions."""

    __slots__ = ()

    def __str__(self) -> str:
        """Text that reads back as the same time."""
        return f"{Fraction(self)}h"


def duration(value: Duration, name: str) -> Fraction:
    """One time of 0 or more. It is `Hours` if it has a unit.

    >>> duration("8mo", "--mtbf"), duration("50", "--mttr")
    (Hours(5840, 1), Fraction(50, 1))
    """
    time = _signed(value, name)
    if time < 0:
        raise InputError(f"{name} must be 0 or more, not {numbers.show(time)}")
    if time > 10**50:
        raise InputError(f"{name} must be at most 1e50", "use a longer unit")
    return time


def _signed(value: Duration, name: str) -> Fraction:
    if isinstance(value, Hours):
        return value
    if type(value).__name__ == "timedelta64":  # NumPy takes it for an integer
        raise InputError(f"{name} takes text like '3d', or a datetime.timedelta")
    if isinstance(value, timedelta):
        microseconds = value // timedelta(microseconds=1)
        return Hours(microseconds, 3600 * 10**6)
    if not isinstance(value, str):
        return numbers.number(value, name)
    text = unicodedata.normalize("NFKC", value).strip().lower()
    match = _WITH_UNIT.fullmatch(text[:500])
    if match is None:
        if re.search(r"\d\s*[a-df-z]", text) and numbers.is_single(text):  # such as 1d12h
            raise InputError(f"{name}: {quote(value)} is not a time", "give one unit, like 1.5d")
        if not re.match(r"[-+.\d]", text):
            raise InputError(f"{name}: {quote(value)} is not a time", "write it like 5000h or 200")
        return numbers.number(value, name)
    amount, unit = match.groups()
    if unit not in HOURS_IN_UNIT:
        short_names = ", ".join(spellings[0] for spellings in _UNITS)
        advice = "write min or mo" if unit == "m" else f"use {short_names}"
        raise InputError(f"{name}: {quote(value)} has no known unit", advice)
    return Hours(numbers.number(amount, name) * HOURS_IN_UNIT[unit])


def mean_time(value: Duration, name: str) -> Fraction:
    """One time above 0, such as an MTBF. One over it is a rate within the range of a double."""
    if isinstance(value, str) and "%" in value:
        raise InputError(f"{name} is a time, and {quote(value)} is not", "write it like 5000h")
    time = _signed(value, name)
    if not Fraction(1, 10**50) <= time <= 10**200:
        raise InputError(f"{name} must be above 0 (from 1e-50 to 1e200), not {numbers.show(time)}")
    return time


def durations(values: Durations, name: str) -> list[Fraction]:
    """A time, a sequence, or text with commas and ``start:stop:count`` ranges.

    >>> [str(time) for time in durations("0:1d:3,2d", "--time")]
    ['0h', '12h', '24h', '48h']
    """
    times = numbers.numbers(values, name, read=duration, between=_between)
    check_same_kind({name: times})
    return times


def _between(start: Fraction, stop: Fraction, share: Fraction, name: str) -> Fraction:
    """The time at a `share` of the way through a range, which has a unit if its ends do."""
    check_same_kind({name: [start, stop]})
    time = start + (stop - start) * share
    return Hours(time) if isinstance(start, Hours) or isinstance(stop, Hours) else time


def check_same_kind(times_by_name: dict[str, list[Fraction]]) -> None:
    """Refuse a time without a unit beside one with a unit. 0 is the same in any unit."""
    times = [(name, time) for name, listed in times_by_name.items() for time in listed]
    with_unit = [name for name, time in times if isinstance(time, Hours)]
    for name, time in times:
        if with_unit and time and not isinstance(time, Hours):
            if name in with_unit:  # as in 17,520h
                raise InputError(
                    f"{name} {numbers.show(time)} has no unit, but another of its times has one",
                    "a comma parts the values of a list, and each needs its unit, like 6mo,1.5y",
                )
            raise InputError(
                f"{name} {numbers.show(time)} has no unit, but {with_unit[0]} has one",
                f"give every time a unit, like {numbers.show(time)}h",
            )
