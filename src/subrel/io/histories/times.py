"""The times of a history: all plain numbers, or all dates. Some may be left open."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import compress

import numpy as np

from subrel.errors import quote
from subrel.io.histories import dates
from subrel.io.histories.dates import WRITE_ISO, BadTime, Order
from subrel.io.tables.cells import is_number, value_of
from subrel.model.clock import exact_time
from subrel.model.sets import Array

HOUR = np.timedelta64(1, "h")
YEAR = np.timedelta64(365, "D")
_DATES = "datetime64[us]"
_SURE_DIGITS = 15  # a decimal of so many digits is what its double prints as
_OPEN = re.compile(
    r"(?i)|-|unknown|none|null|false|n/?a|na[nt]|<na>|open|ongoing|[-+]?inf(?:inity)?"
    r"|9999-12-31.*|0000-00-00.*"
)
_PLAIN_DATE = re.compile(r"(?!0000)\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?", re.ASCII)
_PACKED = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d(?:\d{4}|\d{6})?")
_GROUPED = re.compile(r"[1-9]\d{0,2},\d{3}")
# The days on which counters of seconds and of nanoseconds run out
_LAST_DAYS = np.array(["1677-09-21", "2038-01-19", "2106-02-07", "2262-04-11"], "datetime64[D]")


@dataclass(frozen=True)
class Scale:
    """The times in some cells.

    Attributes:
        times: Doubles or NumPy's dates, with NaN or NaT for a time that is left open. Dates that
            have a zone are in UTC.
        zoned: If the dates have zones, each that is not open, as it is written.
        order: Of day, month and year, if the dates needed one.
        long_numbers: Those with more digits than a double is sure to keep.
        placeholders: The cells, such as 1970-01-01 among recent dates, that were taken as open.
    """

    times: Array
    zoned: Sequence[datetime] = ()
    order: Order | None = None
    long_numbers: set[Decimal] = field(default_factory=set)
    placeholders: Sequence[str] = ()

    @property
    def has_dates(self) -> bool:
        """Whether the times are dates, and not plain numbers."""
        return self.times.dtype.kind == "M"

    def date(self, time: np.datetime64) -> datetime:
        """One of the `times` as a date, in the zone in which it was written."""
        if self.zoned:
            return self.zoned[int(np.argmax(self.times[~np.isnan(self.times)] == time))]
        return datetime.fromisoformat(str(time))

    def shown(self, time: np.datetime64) -> str:
        """One of the `times` for a message, in a form that an option takes."""
        return self.date(time).isoformat() if self.has_dates else f"{time:.17g}"


def is_time(cell: str) -> bool:
    """Whether a cell is a number or a date, or says that a time is open."""
    return is_number(cell) or dates.is_date(cell) or bool(cell and _OPEN.fullmatch(cell))


def _placeholder_numbers(values: Array) -> Array:
    """Which numbers stand for no time: 0, -1 or the largest integer among Unix times."""
    for per_second in (1, 1e3, 1e6, 1e9):
        seconds = values / per_second
        is_extreme = (seconds <= 0) | (seconds >= 2.5e11) | np.isin(values, (2**31 - 1, 2**32 - 1))
        others = seconds[~is_extreme]
        # The others are such times if they lie between 2001 and 2036, and within 10 years.
        if len(others) > 1 and 1e9 < others.min() <= others.max() < 2.1e9 and np.ptp(others) < 3e8:
            return np.asarray(is_extreme)
    return np.zeros(len(values), bool)


def _placeholder_dates(times: Array) -> Array:
    """Which dates stand for no time, as 0001-01-01, 1899-12-30, 1970-01-01 and 2999-12-31 may.

    Such a date is at the turn of a year up to 1970 or from 2099, or is a counter's last day. It
    must also lie over 10 years from all other dates, since a simulation may well start in 1970.
    """
    days = times.astype("datetime64[D]")
    is_remote = (days <= np.datetime64("1970-01-01")) | (days >= np.datetime64("2099-01-01"))
    is_suspect = np.isin(days, _LAST_DAYS)
    shifted = days[is_remote] + 2  # December 30 becomes January 1
    is_suspect[is_remote] |= shifted - shifted.astype("datetime64[Y]") <= np.timedelta64(2, "D")
    others = times[~is_suspect]
    if not len(others):
        return np.zeros(len(times), bool)
    is_far = (times < others.min() - 10 * YEAR) | (times > others.max() + 10 * YEAR)
    return np.asarray(is_suspect & is_far)


def _of_numbers(cells: Sequence[str]) -> tuple[Scale, Array]:
    """The scale of cells that hold numbers, and which of them are placeholders."""
    values = np.fromiter(map(value_of, cells), float, len(cells))
    wrong = [cells[i] for i in np.flatnonzero(~(np.abs(values) < 1e100))[:1]]
    wrong += [cell for cell in cells if "%" in cell]
    if wrong:
        advice = "write all as numbers or as dates"
        raise BadTime(wrong[0], "is no number like the other times", advice)
    commas = [cell for cell in cells if "," in cell]
    if commas and (all(map(_GROUPED.fullmatch, commas)) or any("." in cell for cell in cells)):
        raise BadTime(commas[0], "could have decimals or thousands", "write 1.234 or 1234")
    if cells and all(map(_PACKED.fullmatch, cells)):
        advice = f"{WRITE_ISO}, or add .0 to a number"
        raise BadTime(cells[0], "could be a number or a date", advice)
    long_numbers = {exact_time(cell) for cell in cells if len(cell) > _SURE_DIGITS}
    return Scale(values, long_numbers=long_numbers), _placeholder_numbers(values)


def _of_dates(cells: Sequence[str]) -> tuple[Scale, Array]:
    """The scale of cells that hold dates, and which of them are placeholders."""
    if all(map(_PLAIN_DATE.fullmatch, cells)):
        with suppress(ValueError):  # NumPy is faster, but does not say which cell is wrong
            times = np.array(cells, _DATES)
            return Scale(times), _placeholder_dates(times)

    written, order = dates.read(cells)
    local_epoch = datetime(1970, 1, 1)
    utc_epoch = local_epoch.replace(tzinfo=UTC)
    microsecond = timedelta(microseconds=1)
    ticks = [(day - (utc_epoch if day.tzinfo else local_epoch)) // microsecond for day in written]
    times = np.array(ticks, np.int64).view(_DATES)
    is_placeholder = _placeholder_dates(times)

    has_zone = np.array([day.tzinfo is not None for day in written])
    with_zone = has_zone & ~is_placeholder
    without_zone = ~has_zone & ~is_placeholder
    if with_zone.any() and without_zone.any():
        problem = f"has no time zone, and {quote(cells[with_zone.argmax()])} has"
        raise BadTime(cells[without_zone.argmax()], problem, "give all one, or none")
    return Scale(times, list(compress(written, with_zone.tolist())), order), is_placeholder


def scale(cells: Sequence[str]) -> Scale:
    """Each cell as a time."""
    # Most cells begin with a digit from 1 to 8, and so need no closer look.
    is_filled = ["1" <= cell < "9" or not _OPEN.fullmatch(cell) for cell in cells]
    filled = list(compress(cells, is_filled))
    if filled and not is_number(filled[0]):
        of_filled, is_placeholder = _of_dates(filled)
        times = np.full(len(cells), "NaT", _DATES)
    else:
        of_filled, is_placeholder = _of_numbers(filled)
        times = np.full(len(cells), math.nan)
    times[np.flatnonzero(is_filled)[~is_placeholder]] = of_filled.times[~is_placeholder]
    placeholders = dict.fromkeys(filled[index] for index in np.flatnonzero(is_placeholder))
    return replace(of_filled, times=times, placeholders=list(placeholders))
