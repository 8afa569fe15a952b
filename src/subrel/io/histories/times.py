"""Times in a history: plain numbers, or dates, which become hours since the earliest."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import compress, repeat
from typing import NamedTuple

import numpy as np

from subrel.errors import InputError, quote
from subrel.io.tables.cells import is_number, value_of
from subrel.model.clock import exact_time
from subrel.model.sets import Array

HOUR = timedelta(hours=1)
_SURE_DIGITS = 15  # a decimal of so many digits is what its double prints as
_ISO = "write dates like 2026-01-31T08:00:00"
_OPEN = re.compile(r"(?i)|-|unknown|none|null|n/?a|na[nt]|<na>|open|ongoing|[-+]?inf|9999-12-31.*")
_STRICT = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:.*)?|\d{8}T\d{4}.*")
_LOOSE = re.compile(
    r"(\d{1,4})[-/.年](\d\d?)[-/.月](\d{1,4})日?"
    r"(?:(?:T|,? +)(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?) ?([AP]M)? ?(?:(UTC|GMT|Z)|([-+][\d:]+))?)?",
    re.IGNORECASE,
)
_PACKED = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:\d{4}|\d{6})?")
_GROUPED = re.compile(r"[1-9]\d{0,2},\d{3}")


class BadTime(InputError):
    """The text in `cell` is no time."""

    def __init__(self, cell: str, problem: str, advice: str) -> None:
        super().__init__(f"{quote(cell)} {problem}", advice)
        self.cell = cell


def _is_day_first(cells: Iterable[str]) -> bool | None:
    """The order in dates that end with the year, if they show it."""
    dates = filter(None, (_LOOSE.fullmatch(cell) for cell in cells if not cell[:3].isdigit()))
    orders = {int(x[1]) > 12 for x in dates if max(int(x[1]), int(x[2])) > 12}
    return orders.pop() if len(orders) == 1 else None


def _as_iso(cell: str, is_day_first: bool | None) -> str:
    match = _LOOSE.fullmatch(cell)
    if not match or 4 not in (len(match[1]), len(match[3])):
        raise BadTime(cell, "is no date", f"{_ISO}, or all times as numbers")
    year, month, day, hour, rest, half, utc, offset = match.groups("")
    if len(year) < 4:
        if is_day_first is None:
            raise BadTime(cell, "could have the day or the month first", _ISO)
        year, month, day = (day, month, year) if is_day_first else (day, year, month)
    hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour or 0)
    return f"{year}-{month:0>2}-{day:0>2}T{hours:02}{rest}{'Z' if utc else offset}"


def date(cell: str, is_day_first: bool | None = None) -> datetime:
    """The date in a cell."""
    is_iso = _STRICT.fullmatch(cell) and (cell[-1].isdigit() or cell[-1] == "Z")
    iso_text = cell if is_iso else _as_iso(cell, is_day_first)
    try:
        return datetime.fromisoformat(iso_text)
    except ValueError:
        raise BadTime(cell, "is no date", _ISO) from None


def _numbers(cells: Sequence[str]) -> Array:
    values = np.fromiter(map(value_of, cells), float, len(cells))
    wrong = [cells[i] for i in np.flatnonzero(~(np.abs(values) < 1e100))[:1]]
    for cell in [*wrong, *(cell for cell in cells if "%" in cell)]:
        raise BadTime(cell, "is no number like the other times", "write all as numbers or as dates")
    commas = [cell for cell in cells if "," in cell]
    if commas and (all(map(_GROUPED.fullmatch, commas)) or any("." in cell for cell in cells)):
        raise BadTime(commas[0], "could have decimals or thousands", "write 1.234 or 1234")
    if all(map(_PACKED.fullmatch, cells)):
        raise BadTime(cells[0], "could be a number or a date", f"{_ISO}, or add .0 to a number")
    return values


def _hours(cells: Sequence[str]) -> tuple[Array, datetime]:
    is_day_first = _is_day_first(cells)
    dates = list(map(date, cells, repeat(is_day_first)))
    zoned = [own.tzinfo is not None for own in dates]
    if any(zoned) and not all(zoned):
        cell, other = cells[zoned.index(False)], quote(cells[zoned.index(True)])
        raise BadTime(cell, f"has no time zone, and {other} has", "give all one, or none")
    origin = min(dates)
    return np.fromiter(((own - origin) / HOUR for own in dates), float, len(dates)), origin


class Scale(NamedTuple):
    """The times in some cells. NaN stands for one that is left open.

    Attributes:
        origin: For dates, the earliest.
        long_numbers: Those with more digits than a double is sure to keep.
    """

    times: Array
    origin: datetime | None
    long_numbers: set[Decimal]


def scale(cells: Sequence[str]) -> Scale:
    """Each cell as a time."""
    marks = ["0" <= cell < "9" or not _OPEN.fullmatch(cell) for cell in cells]
    is_given, given = np.array(marks, bool), list(compress(cells, marks))
    values, origin = np.full(len(cells), math.nan), None
    long_numbers: set[Decimal] = set()
    if given and is_number(given[0]):
        values[is_given] = _numbers(given)
        long_numbers = {exact_time(cell) for cell in given if len(cell) > _SURE_DIGITS}
    elif given:
        values[is_given], origin = _hours(given)
    return Scale(values, origin, long_numbers)
