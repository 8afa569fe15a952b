"""How a type of result declares which of its fields are answers. Tables and plots read this."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple


class AnswerValues(NamedTuple):
    """The numbers of one answer in one result.

    Attributes:
        value: The exact value, an estimate or an approximation. It is None for bounds alone.
        lower, upper: The ends of its interval. They are None if it is exact or has no interval.
            An interval without an upper end has infinity there.
        guarantee: What the value or the interval is worth. It is None for what is no number.
        estimated: False where the value only stands in for its interval, as a midpoint does.
    """

    value: Any
    lower: Any
    upper: Any
    guarantee: str | None
    estimated: bool


@dataclass(frozen=True)
class Answer:
    """A quantity that a result gives, by the names of the fields that hold it.

    A type of result lists these in `Record._answers`, with the main one first. A plot of a sweep
    then has ``answer = result.answers()[0]`` on its y axis: `answer.words` labels the axis, and
    ``answer.read(result)`` gives the value, its ends and its guarantee.

    Attributes:
        field: The field of the value; ``times.gap_within`` is an entry of the mapping `times`. It
            is None where only the ends are given.
        words: What it is, such as "mean time to failure".
        ends: The fields of the lower and the upper end, if it can have an interval.
        guarantee: The field of its guarantee; None for what is no number, such as a verdict.
        complement: For a chance: 1 minus it, which keeps its digits where the chance is near 1.
        header: Its name in a table, if that is not `field`.
        symbol: Its name in LaTeX, as mathematics. The default is the header, as text.
        digits: The most significant digits that a table shows.
        all_digits: Whether its ends have all those digits, however far apart they are.
        side: For a value that is itself a limit: -1 if it must be rounded down, and 1 if up.
        footnote: What a table says below it, so that the numbers are not misread.
    """

    field: str | None
    words: str
    _: KW_ONLY
    ends: tuple[str, str] | None = None
    guarantee: str | None = "guarantee"
    complement: Answer | None = None
    header: str = ""
    symbol: str = ""
    digits: int = 15
    all_digits: bool = False
    side: int = 0
    footnote: str = ""

    @property
    def name(self) -> str:
        """Its name in a table."""
        return self.header or self.field or self.words

    def is_in(self, result: object) -> bool:
        """Whether `result` gives this answer, if only by an end."""
        fields = (self.field, *(self.ends or ()))
        return any(_field_of(result, field) is not None for field in fields)

    def read(self, result: object) -> AnswerValues:
        """Its numbers in `result`."""
        value = _field_of(result, self.field)
        guarantee = _field_of(result, self.guarantee)
        if self.ends is None:
            return AnswerValues(value, None, None, guarantee, estimated=True)
        lower, upper = (_field_of(result, end) for end in self.ends)
        if guarantee == "exact" and value is None:
            value = lower  # the two ends are equal
        # The ends of an exact value only enclose its rounding, and an approximation's are 0 and 1.
        if guarantee in ("exact", "none") or lower is None:
            return AnswerValues(value, None, None, guarantee, estimated=True)
        if upper is None:
            upper = math.inf
        estimated = value is not None and getattr(result, "value_is", None) is None
        return AnswerValues(value, lower, upper, guarantee, estimated)


def _field_of(result: object, path: str | None) -> Any:
    """The field `path` of a result, or None. What follows a dot is a key of that field."""
    if path is None:
        return None
    name, _, key = path.partition(".")
    value = getattr(result, name)
    return value[key] if isinstance(value, Mapping) else value
