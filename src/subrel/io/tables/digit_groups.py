"""Numbers that may have a decimal comma or grouped digits, as 0,5 and 1,200,000 do.

Alone, 5,000 is five thousand or five. The other numbers of its column may tell which.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from fractions import Fraction

from subrel.errors import InputError, quote
from subrel.model.numbers import number

_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# For each decimal mark, the numbers that can be written with it. Their digits may be in groups.
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{separator} '’]\d{{3}})+|\d*)(?:[{mark}]\d*)?(?:e[-+]?\d+)?"
    )
    for mark, separator in (".,", ",.")
}


def _possible_marks(text: str) -> list[str]:
    return [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(text)]


def decimal_mark(texts: Collection[str], delimiter: str | None) -> str | None:
    """The decimal mark of a column of numbers, or None if they show neither or both.

    >>> decimal_mark(["5,000", "1,200,000"], ";"), decimal_mark(["5,000", "700"], ";")
    ('.', None)
    """
    shown = {marks[0] for marks in map(_possible_marks, texts) if len(marks) == 1}
    if shown:
        return shown.pop() if len(shown) == 1 else None
    # Where commas part the cells, 1.234 has a decimal point. Round numbers, such as 5.000 and
    # 17.520, look too much like thousands even there.
    ambiguous = list(filter(_AMBIGUOUS.fullmatch, texts))
    has_points = all("." in text for text in ambiguous)
    are_round = all(text.endswith("0") for text in ambiguous)
    return "." if delimiter == "," and has_points and not are_round else None


def grouped_number(text: str, mark: str | None) -> Fraction:
    """A number in lower case, from a column whose `decimal_mark` is `mark`."""
    marks = _possible_marks(text)
    if not marks:
        raise InputError(f"{quote(text)} is not a number", "write it like 5000, 2.5 or 1e6")
    if mark not in marks:
        if _AMBIGUOUS.fullmatch(text):
            whole, decimals = re.split("[.,]", text)
            raise InputError(
                f"{quote(text)} may have a decimal mark or a thousands separator",
                f"write {whole}{decimals}, or else {whole}.{decimals}0",
            )
        mark = marks[0]
    digits = re.sub(rf"[^-+\de{mark}]", "", text)
    return number(digits.replace(",", "."), "the value")
