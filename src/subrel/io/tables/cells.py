"""What one cell is: a number, a label of some scheme, or a formula to a spreadsheet."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from subrel.errors import InputError, quote
from subrel.model.hostlist import BRACKET

SPREADSHEET_ERROR = r"#(?:N/A|[A-Z/0]{3,6}[!?])"  # as #N/A, #DIV/0! and #NAME?
MISSING = re.compile(rf"{SPREADSHEET_ERROR}|NaN|nan|[nN]/[aA]|NULL|<NA>|-?inf")
RANGE = re.compile(r"\[\d++(?:[-,]|$)", re.MULTILINE)  # as in cn[1-3]
SPELL_ALIKE = "spell them alike"  # the advice for what `misspelt` finds
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?\s*%?")  # -1, 0,95, 1e-3, 99 %
_LONGEST_NUMBER = 500  # characters; a choice, since matching takes quadratic time
_WHOLE = re.compile(
    r"""
    [0-9]{1,15}
    (?: \.0*                                       # 7. and 7.0
      | (?: \.[0-9]{1,20} )? [Ee] \+ [0-9]{2,3}    # 2.14E+02, but not the label 2e3
    )
    """,
    re.VERBOSE,
)
_WORDS = re.compile(r"[^\W\d_]+(?: [^\W\d_]+)*")  # letters, with single spaces between words
_FORMULA = re.compile(r"'*[-=+@\t\r]")  # how a cell begins that a spreadsheet would evaluate


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with a decimal point or comma."""
    return len(cell) < _LONGEST_NUMBER and bool(_NUMBER.fullmatch(cell))


def value_of(cell: str) -> float:
    """The number in a cell, or NaN."""
    if cell.replace(".", "", 1).isdecimal():  # the usual case, for speed
        return float(cell)
    if not is_number(cell):
        return math.nan
    number = float(cell.replace(",", ".").rstrip("%"))
    return number / 100 if cell.endswith("%") else number


def whole_number(cell: str) -> str | None:
    """The digits of a whole number that a program has written as 7.0 or 2.14E+02.

    None for any other cell, also for a plain 7.
    """
    if not _WHOLE.fullmatch(cell):
        return None
    number = Decimal(cell)
    # In a long number such as 1.23E+11, a spreadsheet has dropped digits. The zeros are not real.
    digit_count = len(number.as_tuple().digits)
    has_lost_digits = "+" in cell and number.adjusted() >= max(digit_count, 6)
    if has_lost_digits or number != int(number):
        return None
    return str(int(number))


def scheme(cell: str) -> str:
    """A label with 0 for each number or range: sw01, sw17 and sw[01-04] all give sw0.

    So a cell equals its scheme if it has no number, or only 0.
    """
    if RANGE.search(cell):
        cell = BRACKET.sub("0", cell)
    return re.sub(r"\d+", "0", cell)


def shape(cell: str) -> str:
    """A label with 0 for each number, and a for each run of words.

    Both gpu17 and cpu3 give a0, "New York" gives a, and 17 gives 0.
    """
    return _WORDS.sub("a", scheme(whole_number(cell) or cell))


def is_unbalanced(label: str) -> bool:
    """Whether a label has a bracket without its partner, as a piece of a nested list does."""
    if label.count("[") != label.count("]") or label.count("{") != label.count("}"):
        return True
    opening = label.count("(")
    closing = label.count(")")
    return opening != closing and opening + closing > 1  # "Rome (IT" is a name that was cut short


def misspelt(labels: Sequence[str]) -> str | None:
    """A text that names two labels that differ only in case or a final stop, as Lima and LIMA.

    None if there are no such twins, or so many that they must be meant.
    """
    first_spellings: dict[str, str] = {}
    twins = []
    for label in labels:
        if len(label) <= 2 or label[:3].isdigit():
            continue  # a and A are two names
        first_spelling = first_spellings.setdefault(label.casefold().rstrip("."), label)
        if first_spelling != label:
            twins.append((first_spelling, label))
    if not twins or len(twins) > max(1, len(labels) / 20):  # one in 20 is a choice
        return None
    one, other = twins[0]
    return f"{quote(one)} and {quote(other)} could be one"


def refuse_misspelt(name: str, labels: Sequence[str]) -> None:
    """Refuse the file `name` if two of its labels are `misspelt` twins."""
    if twins := misspelt(labels):
        raise InputError(f"{name}: {twins}", f"{SPELL_ALIKE}, or further apart")


def label_of(key: object) -> str:
    """The label of a node that Python or JSON gives as a number, a text or a tuple."""
    if isinstance(key, float) and key.is_integer():
        return str(int(key))
    if isinstance(key, tuple | list):
        return "-".join(map(label_of, key))
    return str(key)


def guard_cell(text: str) -> str:
    """A label for CSV, with an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) and not is_number(text) else text


def unguard_cell(cell: str) -> str:
    """A cell without the apostrophe of `guard_cell`."""
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell
