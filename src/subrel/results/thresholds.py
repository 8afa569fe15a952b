"""The result of `threshold`."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from subrel.numeric.interval import StandIn
from subrel.numeric.real import Real, as_printed
from subrel.results.answers import ENDS
from subrel.results.declaration import Answer
from subrel.results.record import Guarantee, Method, Record

UnknownName = Literal["p", "time", "mtbf"]
Met = Literal["always", "never"]

_FEWEST_DIGITS = 3  # of the ends of an interval
_MOST_NINES = 6  # a choice: more are hard to count, so a table writes 1 - 1e-07

# An exact value is rounded to the side on which the target is met.
_ANSWERS = {
    "p": Answer(
        "p",
        "least p that meets the target",
        ends=ENDS,
        complement=Answer("q", "1 - p", ends=("q_lower", "q_upper")),
        symbol="p",
        side=1,
    ),
    "time": Answer("time", "longest time that meets the target", ends=ENDS, symbol="t", side=-1),
    "mtbf": Answer(
        "mtbf", "least MTBF that meets the target", ends=ENDS, symbol=r"\mathrm{MTBF}", side=1
    ),
}


@dataclass(frozen=True, kw_only=True)
class Threshold(Record):
    """The least p or MTBF, or the longest time, at which R meets a target. ``float()`` gives it.

    Attributes:
        target, at_least, link_p, domain_p: The question.
        unknown: The field that holds the answer: ``p``, ``time`` or ``mtbf``.
        p, time, mtbf: The answer. If it is exact, it is rounded to the side on which the target is
            met. Beside a time, `p` is the fixed one that was given.
        lower, upper: The answer's interval. A time or an MTBF that may be endless has no `upper`.
        unit: ``hours``, if times were given with units.
        q, q_lower, q_upper: 1 - p and its interval, with their digits even where p rounds to 1.
        met: Set where R does not cross the target. With ``always``, p or the MTBF is 0, and there
            is no time. With ``never``, there is no answer.
        method, guarantee, engine, trials, seed, confidence, precision_reached, warning, value_is:
            As in `Estimate`.
    """

    target: Real
    at_least: int
    link_p: Real | None = None
    domain_p: Real | None = None
    unknown: UnknownName
    met: Met | None = None
    p: Real | None = None
    time: Real | None = None
    mtbf: Real | None = None
    lower: Real | None = None
    upper: Real | None = None
    unit: str | None = None
    q: Real | None = None
    q_lower: Real | None = None
    q_upper: Real | None = None
    method: Method
    guarantee: Guarantee
    engine: str | None = None
    trials: int | None = None
    seed: int | None = None
    confidence: float | None = None
    precision_reached: bool | None = None
    warning: str | None = None
    value_is: StandIn | None = None
    _value: Real | None = None  # the field that `unknown` names

    _rising = (("lower", "_value", "upper"), ("q_lower", "q", "q_upper"))
    _conditions = ("target", "at_least", "p", "link_p", "domain_p")

    def answers(self) -> list[Answer]:
        """The one answer that `unknown` names. Its value is None if R does not cross the target."""
        return [_ANSWERS[self.unknown]]

    def shown_answers(self) -> list[Answer]:
        """The answer, or in its place the word of `met`."""
        answer = _ANSWERS[self.unknown]
        if self.met is None:
            return [answer]
        footnote = f"{self.met}: the target is {self.met} met"
        in_words = replace(answer, ends=None, complement=None, footnote=footnote)
        return [replace(in_words, field="met", header=answer.name)]

    def conditions(self, option_names: Collection[str] = ()) -> dict[str, object]:
        """The fields that state the question, which leaves out the unknown."""
        conditions = super().conditions(option_names)
        conditions.pop(self.unknown, None)
        return conditions

    def __float__(self) -> float:
        if self._value is not None:
            return float(self._value)
        return math.inf if self.met == "always" else math.nan

    def __repr__(self) -> str:
        texts = self._supported_texts(15)
        question = f"target={texts['target']}"
        if self.at_least != 1:
            question += f", at_least={self.at_least}"
        if self.met:
            return f"<Threshold {question}: {self.met} met ({self.guarantee})>"
        answer: str = self.unknown
        if self._value is not None and not self.value_is:
            answer += f"={texts[self.unknown]}"
        if self.guarantee in ("proven", "confidence"):
            answer += f" in [{texts['lower']}, {texts.get('upper', 'inf')}]"
        return f"<Threshold {question}: {answer} ({self.guarantee})>"

    def _supported_texts(self, digits: int) -> dict[str, str]:
        texts = {"target": _chance_text(as_printed(self.target), 15, side=0)}
        write = _chance_text if self.unknown == "p" else _amount_text
        safe_side = _ANSWERS[self.unknown].side
        if self.guarantee in ("proven", "confidence"):
            digits = self._digits_to_tell_ends_apart()
            safe_side = 0
        for name, side in ((self.unknown, safe_side), ("lower", -1), ("upper", 1)):
            if getattr(self, name) is not None:
                texts[name] = write(as_printed(getattr(self, name)), digits, side)
        if self.value_is and digits <= _FEWEST_DIGITS:  # the midpoint would pass for an estimate
            texts[self.unknown] = f"{texts['lower']} to {texts['upper']}"
        return texts

    def _digits_to_tell_ends_apart(self) -> int:
        """The digits that the ends share, and two more."""
        if self.lower is None or self.upper is None:
            return _FEWEST_DIGITS
        lower = as_printed(self.lower)
        upper = as_printed(self.upper)
        if lower == upper:
            return 15
        size = min(upper, 1 - lower) if self.unknown == "p" else upper
        shared_digits = math.ceil(Real(size / (upper - lower)).log10)
        return min(max(shared_digits + 2, _FEWEST_DIGITS), 15)


def written_out(number: Fraction, side: int = 0) -> Real:
    """A decimal whose text has all its digits, and whose double is rounded to `side`."""
    leading_nines = 0
    if 0 < number < 1:
        leading_nines = math.floor(-Real(1 - number).log10)
    # With just 17 digits, a `Real` that has a side would forget the decimal and keep its double.
    return Real(number, side=side, digits=18 + leading_nines)


def _amount_text(amount: Fraction, digits: int, side: int) -> str:
    """A decimal to `digits` digits, rounded down (`side` -1), to the nearest (0) or up (1)."""
    # An 18th digit keeps the decimal, as in `written_out`, and `text` adds it to those asked for.
    return Real(amount, side=side, digits=18).text(digits - 1)


def _chance_text(chance: Fraction, digits: int, side: int) -> str:
    """A probability to `digits` digits, which near 1 are those of its complement.

    >>> [_chance_text(1 - Fraction(1234, 10**power), 2, side=1) for power in (6, 30)]
    ['0.9988', '1 - 1.2e-27']
    """
    if not 0.5 < chance < 1:
        return _amount_text(chance, digits, side)
    complement = _amount_text(1 - chance, digits, -side)
    if Fraction(complement) * 10**_MOST_NINES < 1:
        return f"1 - {complement}"
    return written_out(1 - Fraction(complement)).text()
