"""The exact times behind the doubles of a history.

Doubles put times in order, but their differences lose digits: near 1.7e9, a time of the Unix epoch,
they lie 2.4e-7 apart. So lengths of time are worked in decimals, as the file has them.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Context, Decimal

# Times lie in the range of doubles and have under 500 digits, so this is room for their sums.
EXACT = Context(prec=2000, Emin=-400, traps=[])
MICROSECONDS_PER_HOUR = 3_600_000_000


def exact_time(number: str) -> Decimal:
    """The value of a `number` with a decimal point or comma."""
    return EXACT.create_decimal(number.strip().replace(",", "."))


@dataclass(frozen=True)
class Clock:
    """Gives each time as an exact number of *ticks*.

    For dates a tick is a microsecond, and a time is in hours. For plain numbers a tick is their
    unit, and a double stands for the decimal that it prints as. `written` gives the ticks of the
    doubles that stand for something else, such as a number with more digits than a double holds.
    """

    has_dates: bool = False
    written: Mapping[float, Decimal] = field(default_factory=dict)

    @property
    def ticks_per_unit(self) -> int:
        """The ticks from the time 0 to the time 1."""
        return MICROSECONDS_PER_HOUR if self.has_dates else 1

    def knowing(self, numbers: Iterable[Decimal]) -> Clock:
        """This clock, with the double of each of `numbers` standing for that number."""
        ticks = {float(time): EXACT.multiply(time, self.ticks_per_unit) for time in numbers}
        return replace(self, written={**self.written, **ticks})

    def ticks(self, time: float) -> Decimal:
        """The exact time that the double `time` stands for."""
        if time in self.written:
            return self.written[time]
        if self.has_dates:  # for 70 years, a double of hours is within half a microsecond
            return Decimal(round(time * MICROSECONDS_PER_HOUR))
        return Decimal(repr(time))
