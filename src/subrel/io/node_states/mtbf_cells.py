"""One node's MTBF, from a cell that holds a time, a number of FIT or an AFR."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from subrel.errors import InputError, quote
from subrel.io.tables.digit_groups import grouped_number
from subrel.io.tables.rate_headers import PER_YEAR, FailureMeasure, RateHeader
from subrel.model.durations import HOURS_IN_UNIT, HOURS_PER_YEAR, Hours, mean_time

NEVER_FAILS = Fraction(1)  # a reliability, since no time stands for that
# An AFR without a sign is a number of failures up to here. Above, it may as well be in per cent:
# data sheets give 0.35% for a disk, and a node with GPUs may fail 0.35 times a year.
MOST_BARE_AFR = Fraction(1, 10)

_PER_CENT = Fraction(1, 100)
# The size of each unit: in hours for an MTBF, and for the others in failures an hour.
_SIZE_OF_UNIT = {
    FailureMeasure.MTBF: HOURS_IN_UNIT,
    FailureMeasure.FIT: dict.fromkeys(("fit", "fits"), Fraction(1, 10**9)),
    FailureMeasure.AFR: {
        **dict.fromkeys(("%", "percent", "pct"), _PER_CENT / HOURS_PER_YEAR),
        **dict.fromkeys((PER_YEAR, "/yr", "/year", "per year"), Fraction(1, HOURS_PER_YEAR)),
    },
}
_INFINITE = ("inf", "infinity", "∞")
# A number, perhaps with grouped digits, and then any words
_AMOUNT = re.compile(r"([-+]?[.,]?\d(?:[\d.,'’ ]*[\d.])?(?:e[-+]?\d+)?) ?([^\d.,]*)")
_LONGEST_CELL = 100  # characters; a choice, which bounds the work of matching


class Amount(NamedTuple):
    """The two parts of a cell such as "8 mo", in lower case. The `unit` may be empty."""

    digits: str
    unit: str


def _plain(text: str) -> str:
    """Text in lower case, with ordinary spaces and digits."""
    return unicodedata.normalize("NFKC", text).strip().lower()


def amount_in(cell: str) -> Amount | None:
    """The number that a cell begins with and the words after it, or None if it is not like that."""
    text = _plain(cell)
    if text in _INFINITE:
        return Amount(text, "")
    match = _AMOUNT.fullmatch(text) if len(text) <= _LONGEST_CELL else None
    return Amount(match[1], match[2].strip()) if match else None


def is_time(cell: str) -> bool:
    """Whether a cell is a number with a unit of time."""
    amount = amount_in(cell)
    return amount is not None and amount.unit in HOURS_IN_UNIT


def is_unit(cell: str) -> bool:
    """Whether a cell is a unit of an MTBF, of FIT or of an AFR."""
    return any(_plain(cell) in sizes for sizes in _SIZE_OF_UNIT.values())


def _size_of_unit(measure: FailureMeasure, units: Iterable[str]) -> Fraction | None:
    """The size of the one unit that the header, the cell and a column of units give, if any."""
    sizes = _SIZE_OF_UNIT[measure]
    spellings = {}
    for unit in filter(None, map(_plain, units)):
        if unit not in sizes:
            advice = {
                FailureMeasure.MTBF: "use s, min, h, d, w, mo or y",
                FailureMeasure.FIT: "give the failures in 1e9 hours, as a plain number",
                FailureMeasure.AFR: "write it like 2% or 0.02/y",
            }
            raise InputError(f"{quote(unit)} is no unit of {measure.value}", advice[measure])
        spellings[sizes[unit]] = unit
    if len(spellings) > 1:
        units_text = " and ".join(map(quote, spellings.values()))
        raise InputError(
            f"this {measure.value} has the units {units_text}",
            "give the unit in one place: the header, the cells or a column",
        )
    return next(iter(spellings), None)


def mtbf_in(cell: str, header: RateHeader, unit_cell: str, mark: str | None) -> Fraction:
    """The MTBF as `Hours`, or `NEVER_FAILS`.

    `unit_cell` is the row's cell in a column of units, and `mark` the column's decimal mark.
    """
    measure = header.measure
    amount = amount_in(cell)
    if amount is not None and amount.digits in _INFINITE and measure is FailureMeasure.MTBF:
        return NEVER_FAILS
    if amount is None:
        raise InputError(
            f"{quote(cell)} is no {measure.value}",
            "give one number with at most one unit, or remove the row",
        )
    size = _size_of_unit(measure, [header.unit, amount.unit, unit_cell])
    value = grouped_number(amount.digits, mark)

    if measure is FailureMeasure.MTBF:
        if size is None:
            raise InputError(
                f"the MTBF {quote(cell)} has no unit",
                "head the column like mtbf_hours or mtbf_years, or write the cells like 5000h",
            )
        return mean_time(Hours(value * size), "an MTBF")

    if value < 0:
        raise InputError(f"the {measure.value} must be 0 or more, not {quote(cell)}")
    if size is None and measure is FailureMeasure.AFR and value > MOST_BARE_AFR:
        raise InputError(
            f"the AFR {quote(cell)} could be {amount.digits}% or {amount.digits} failures a year",
            "head the column afr_percent or failures_per_year",
        )
    if size is None:
        size = _SIZE_OF_UNIT[measure]["fit" if measure is FailureMeasure.FIT else PER_YEAR]
    if value == 0:
        return NEVER_FAILS
    return mean_time(Hours(1 / (value * size)), "the MTBF that this gives")
