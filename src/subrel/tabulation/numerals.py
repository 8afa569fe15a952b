"""The numbers of one answer as a table shows them: the digits that matter, and no others."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import Any, NamedTuple

from subrel.numeric.decimals import IntervalText, Scientific, interval_text
from subrel.numeric.digits import Bracketed
from subrel.numeric.real import Real
from subrel.results.declaration import Answer, AnswerValues
from subrel.results.display import text_of

# A chance is written as 1 - x once x is below 10 to this power, where x takes an exponent.
_NEAR_ONE = -4
_DIGITS_PAST_NINES = 4  # at least, so that 0.99987654 does not become 0.9999
_INTERVAL_DIGITS = 6  # at most, however narrow the interval is
_MOST_NINES = 8  # more are hard to count
_DOUBLE_DIGITS = 15
_LONGEST_WHOLE_NUMBER = 16  # digits


class Numerals(NamedTuple):
    """An answer as text. A part that it lacks is empty.

    Attributes:
        value: The value. One that only stands in for its interval has just its known digits.
        lower, upper: The ends of the interval, rounded outward.
        with_margin: An estimate, with a margin that covers its interval: ``0.562 +/- 0.005``.
    """

    value: str
    lower: str = ""
    upper: str = ""
    with_margin: str = ""


def numerals(answer: Answer, result: object, most_digits: int) -> Numerals:
    """The numbers that `result` gives for `answer`, to at most so many significant digits."""
    digits = min(most_digits, answer.digits)
    values = answer.read(result)
    complement = _tiny_complement(answer, result, values)
    if complement is None:
        return _numerals(values, digits, answer.side, answer.all_digits)
    small = _numerals(complement, digits, -answer.side, answer.all_digits)
    return Numerals(
        value=_one_minus(small.value),
        lower=_one_minus(small.upper),
        upper=_one_minus(small.lower),
        with_margin=_one_minus(small.with_margin),
    )


def _tiny_complement(answer: Answer, result: object, values: AnswerValues) -> AnswerValues | None:
    """1 minus the answer, if that is the side which has the digits."""
    if answer.complement is None or not answer.complement.is_in(result):
        return None
    complement = answer.complement.read(result)
    if values.lower is None:
        candidates = [complement.value]
    elif complement.upper is not None and complement.upper < 0.1:
        candidates = [complement.lower, complement.upper]
    else:
        return None
    if any(-math.inf < number.log10 < _NEAR_ONE for number in candidates):
        return complement
    return None


def _one_minus(text: str) -> str:
    if not text:
        return ""
    if text == "0":
        return "1"
    needs_brackets = " " in text and not text.startswith("(")
    return f"1 - ({text})" if needs_brackets else f"1 - {text}"


def _numerals(values: AnswerValues, digits: int, side: int, all_digits: bool) -> Numerals:
    if values.lower is None:
        return Numerals(_single(values.value, digits, side))
    if isinstance(values.lower, int):
        return Numerals(text_of(values.value), text_of(values.lower), text_of(values.upper))
    if not isinstance(values.upper, Real):  # it is endless
        return Numerals("", _single(values.lower, 3, side=-1), "inf")

    estimate = values.value if values.estimated else None
    digits = _past_nines(Scientific.of(values.lower), min(digits, _INTERVAL_DIGITS))
    texts = interval_text(values.lower, estimate, values.upper, digits, all_digits)
    if estimate is not None:
        return Numerals(texts.value, texts.lower, texts.upper, _with_margin(texts))
    return Numerals(_known_digits(values, digits), texts.lower, texts.upper)


def _known_digits(values: AnswerValues, digits: int) -> str:
    """The digits of a value that only stands in for its interval, as far as they are known."""
    if values.value is None or values.lower < 0:
        return ""
    supported = Bracketed(values.value, values.lower, values.upper, estimated=False).digits
    if supported < 1:
        return ""
    text = Scientific.of(values.value).rounded(int(min(supported, digits))).text()
    return "" if text == "1" else text  # a chance between 0.998 and 1 is not known to be 1


def _single(value: Any, digits: int, side: int) -> str:
    """A value without an interval. A whole number is written in full, unless it is huge."""
    if isinstance(value, int) and value >= 10**_LONGEST_WHOLE_NUMBER:
        value = Real(value)
    if not isinstance(value, Real):
        return text_of(value)
    number = Scientific.of(value)
    if side and number.leading_nines > _MOST_NINES:  # only a limit has all these digits right
        return _one_minus(number.complement().rounded(min(digits, _INTERVAL_DIGITS), -side).text())
    return number.rounded_text(min(_past_nines(number, digits), _DOUBLE_DIGITS), side)


def _past_nines(number: Scientific, digits: int) -> int:
    """`digits`, or more if the leading nines of a number just below 1 would use them up."""
    nines = number.leading_nines
    return max(digits, nines + _DIGITS_PAST_NINES) if nines > 1 else digits


def _with_margin(texts: IntervalText) -> str:
    """An estimate with the distance to its farther end, or nothing if that would say little.

    >>> _with_margin(IntervalText("1.80e-11", "1.92e-11", "2.05e-11"))
    '(1.92 +/- 0.13)e-11'
    """
    mantissa, e, exponent = texts.value.partition("e")
    value = Decimal(mantissa)
    margin = Decimal(0)
    for end in (texts.lower, texts.upper):
        end_mantissa, _, end_exponent = end.partition("e")
        shift = int(end_exponent or 0) - int(exponent or 0)
        if abs(shift) > _LONGEST_WHOLE_NUMBER:  # the interval spans many powers of ten
            return ""
        margin = max(margin, abs(Decimal(end_mantissa).scaleb(shift) - value))
    if margin >= value:
        return ""
    text = f"{mantissa} +/- {margin:f}"
    return f"({text})e{exponent}" if e else text
