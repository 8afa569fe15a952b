"""Dates as programs and people write them. One order of day, month and year holds for a file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from enum import Enum
from functools import cache
from typing import NamedTuple

from subrel.errors import InputError, quote
from subrel.io.tables.headers import vocabulary

WRITE_ISO = "write dates like 2026-01-31T08:00:00"
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:[-+\d:.,]*+Z?)?|\d{8}T\d{4}[-+\d:.,]*+Z?")
_TIME_OF_DAY = re.compile(
    r"(?<!\d)(?P<hour>\d\d?)(?::(?P<minute>[0-5]\d)|(?=\s?[AaPp]\.?[Mm]\b))"
    r"(?::(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d++))?)?"
    r"(?:\s?(?P<half>[AaPp])\.?[Mm]\b\.?)?"
    r"(?:\s?(?:UTC|GMT)?(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?(?!\d))?"
    r"(?:\s?(?P<zone>[A-Z]{3,5}|utc|gmt|[Zz])\b)?"
    # After an offset, JavaScript and Java add the zone's full name, and Go a second clock.
    r"(?: (?<=\d{4} )\([A-Za-z ]++\)|(?<=[\dZ])\[[\w/]++\]| m=[-+][\d.]++)?"
)
_MONTHS = vocabulary(
    "january february march april may june july august september october november december"
)
_WEEKDAYS = vocabulary("monday tuesday wednesday thursday friday saturday sunday")
_FILLERS = {*vocabulary("t at of st nd rd th 年 月 日"), *_WEEKDAYS, *(d[:3] for d in _WEEKDAYS)}
# Hours east of Greenwich. CST, IST and BST are missing, since each names several zones.
_ZONES = {
    zone: hours
    for hours, zones in (
        (-8, "PST"),
        (-7, "PDT MST"),
        (-6, "MDT"),
        (-5, "EST"),
        (-4, "EDT"),
        (0, "Z UTC GMT WET"),
        (1, "CET WEST"),
        (2, "CEST EET"),
        (3, "EEST"),
        (9, "JST"),
        (10, "AEST"),
        (11, "AEDT"),
    )
    for zone in zones.split()
}


class BadTime(InputError):
    """The text in `cell` is no time."""

    def __init__(self, cell: str, problem: str, advice: str) -> None:
        super().__init__(f"{quote(cell)} {problem}", advice)
        self.cell = cell


class Order(Enum):
    """How to read a date that does not show its order, such as 03/04/05."""

    DAY_FIRST = "day, month, year"
    MONTH_FIRST = "month, day, year"
    YEAR_FIRST = "year, month, day"


class _TimeOfDay(NamedTuple):
    since_midnight: timedelta
    zone: timezone | None = None
    unknown_zone: str = ""  # the name of a zone whose offset is not known


def _time_of_day(text: str) -> _TimeOfDay | None:
    """The time in a text such as ``8:00 PM UTC``, or midnight in an empty one."""
    parts = _TIME_OF_DAY.fullmatch(text)
    if parts is None:
        return _TimeOfDay(timedelta())
    hour = int(parts["hour"])
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"] in "Pp")
    since_midnight = timedelta(
        hours=hour,
        minutes=int(parts["minute"] or 0),
        seconds=int(parts["second"] or 0),
        microseconds=int((parts["fraction"] or "")[:6].ljust(6, "0")),
    )
    if since_midnight > timedelta(hours=24):
        return None
    if parts["sign"]:
        offset = timedelta(hours=int(parts["hours"]), minutes=int(parts["minutes"] or 0))
        return _TimeOfDay(since_midnight, timezone(-offset if parts["sign"] == "-" else offset))
    zone = (parts["zone"] or "").upper()
    if zone in _ZONES:
        return _TimeOfDay(since_midnight, timezone(timedelta(hours=_ZONES[zone])))
    return _TimeOfDay(since_midnight, unknown_zone=zone)


def _parted(cell: str) -> tuple[str, str]:
    """The texts of a cell's day and of its time. The year may follow the time, as from ``date``."""
    time = _TIME_OF_DAY.search(cell)
    if time is None and cell.endswith((" UTC", " GMT")):
        return cell[:-4], "0:00 UTC"
    if time is None:
        return cell, ""
    return f"{cell[: time.start()]} {cell[time.end() :]}", time[0]


def _month_number(word: str) -> str:
    """The number of the month that a word names or shortens. Any other word stays as it is."""
    for number, month in enumerate(_MONTHS, 1):
        if len(word) >= 3 and month.startswith(word):
            return str(number)
    return word


def _day(text: str, order: Order) -> datetime | None:
    """The day in a text, in this `order` unless the text shows its own. None if there is none."""
    words = re.findall(r"\d+|[^\W\d_]+|[^-/.,:\s]", text.lower())
    fields = [word for word in words if word not in _FILLERS]
    if len(fields) != 3:
        return None
    first, second, _ = fields
    if len(first) == 4 and first.isdecimal():
        order = Order.YEAR_FIRST
    elif first.isalpha():
        order = Order.MONTH_FIRST
    elif second.isalpha() and order is Order.MONTH_FIRST:
        order = Order.DAY_FIRST

    if order is Order.YEAR_FIRST:
        year, month, day = fields
    elif order is Order.MONTH_FIRST:
        month, day, year = fields
    else:
        day, month, year = fields
    if len(year) == 2:
        year = ("19" if year >= "69" else "20") + year  # as POSIX reads it
    if len(year) == 4 and len(day) <= 2:
        with suppress(ValueError):
            return datetime(int(year), int(_month_number(month)), int(day))
    return None


def _days(cells: dict[str, str], orders: Iterable[Order]) -> tuple[list[datetime], Order | None]:
    """The days in some texts, and their order if only one fits. `cells` has a cell for each."""
    tried = {order: [_day(text, order) for text in cells] for order in orders}
    fitting = {order: list(filter(None, days)) for order, days in tried.items() if all(days)}
    if not fitting:
        best = min(tried.values(), key=lambda days: days.count(None))
        cell = list(cells.values())[best.index(None)]
        if any(days[best.index(None)] for days in tried.values()):
            raise BadTime(cell, "has the day and the month in another order than others", WRITE_ISO)
        raise BadTime(cell, "is no date", f"{WRITE_ISO}, or all times as numbers")

    # 13.01.26 and 14.01.26 could be a year apart, in 2013 and 2014. But the year seldom comes
    # first, so that order stays in question only if it brings the dates closer together.
    spans = {order: max(days) - min(days) for order, days in fitting.items()}
    year_first_span = spans.pop(Order.YEAR_FIRST, None)
    if spans and year_first_span is not None and year_first_span >= min(spans.values()):
        del fitting[Order.YEAR_FIRST]

    (order, days), *others = fitting.items()
    for other_order, other_days in others:
        for cell, day, other_day in zip(cells.values(), days, other_days, strict=True):
            if day != other_day:
                rival = "year" if other_order is Order.YEAR_FIRST else "month"
                raise BadTime(cell, f"could have the day or the {rival} first", WRITE_ISO)
    return days, None if others else order


def _spelt_out(
    cells: Sequence[str], orders: Iterable[Order]
) -> tuple[list[datetime], Order | None]:
    """Dates in any form. Each distinct day and each distinct time of day is parsed once."""
    parts = list(map(_parted, cells))
    cell_of_day: dict[str, str] = {}
    for cell, (day_text, _) in zip(cells, parts, strict=True):
        cell_of_day.setdefault(day_text, cell)
    days, order = _days(cell_of_day, orders)
    midnights = dict(zip(cell_of_day, days, strict=True))

    time_of_day = cache(_time_of_day)
    unknown_zones: set[str] = set()
    dates = []
    for cell, (day_text, time_text) in zip(cells, parts, strict=True):
        time = time_of_day(time_text)
        if time is None or midnights[day_text] > datetime.max - time.since_midnight:
            raise BadTime(cell, "is no date", WRITE_ISO)
        # Within one zone, the time between two dates does not depend on its offset.
        if time.unknown_zone:
            unknown_zones.add(time.unknown_zone)
            if len(unknown_zones) > 1:
                raise BadTime(cell, "has a zone whose offset is not known", "write it like +0100")
        date = midnights[day_text] + time.since_midnight
        dates.append(date.replace(tzinfo=time.zone) if time.zone else date)
    return dates, order


def read(cells: Sequence[str], order: Order | None = None) -> tuple[list[datetime], Order | None]:
    """The date in each cell, and the order of day, month and year if the cells settle one.

    >>> read(["Tue Jan 13 08:00:00 2026", "1/14/26 9:30 PM"])[0]
    [datetime.datetime(2026, 1, 13, 8, 0), datetime.datetime(2026, 1, 14, 21, 30)]
    """
    dates: list[datetime | None] = []
    others = []
    for cell in cells:
        try:
            date = datetime.fromisoformat(cell) if _ISO.fullmatch(cell) else None
        except ValueError:
            date = None
        dates.append(date)
        if date is None:
            others.append(cell)
    other_dates: list[datetime] = []
    if others:
        other_dates, order = _spelt_out(others, [order] if order else Order)
    remaining = iter(other_dates)
    return [date or next(remaining) for date in dates], order


def is_date(cell: str) -> bool:
    """Whether a cell is a date in some order of day, month and year."""
    day_text, _ = _parted(cell)
    return bool(_ISO.fullmatch(cell)) or any(_day(day_text, order) for order in Order)
