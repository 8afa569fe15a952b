"""What one cell is: a number, a label of some scheme, or a formula to a spreadsheet."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from subrel.errors import quote
from subrel.model.hostlist import BRACKET

SPREADSHEET_ERROR = r"#(?:N/A|[A-Z/0]{3,6}[!?])"
MISSING = re.compile(rf"{SPREADSHEET_ERROR}|NaN|nan|[nN]/[aA]|NULL|<NA>|-?inf")
RANGE = re.compile(r"\[\d++(?:[-,]|$)", re.MULTILINE)  # as in cn[1-3]
SPELL_ALIKE = "spell them alike"  # the advice for what `misspelt` finds
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?\s*%?")
_WHOLE = re.compile(r"[0-9]{1,15}(?:\.0*|(?:\.[0-9]{1,20})?(?:E|e(?=\+))\+[0-9]{2,3})")
_FORMULA = re.compile(r"'*[-=+@\t\r]")


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with a decimal point or comma."""
    return len(cell) < 500 and bool(_NUMBER.fullmatch(cell))


def value_of(cell: str) -> float:
    """The number in a cell, or NaN."""
    if cell.replace(".", "", 1).isdecimal():
        return float(cell)
    if not is_number(cell):
        return math.nan
    return float(cell.replace(",", ".").rstrip("%")) / (100 if cell[-1] == "%" else 1)


def whole_number(cell: str) -> str | None:
    """The digits of a whole number that a program has written as 7.0 or 2.14E+02."""
    if not _WHOLE.fullmatch(cell):
        return None
    value = Decimal(cell)
    # In long numbers a spreadsheet drops digits, and the zeros that replace them are not real.
    lost = "+" in cell and value.adjusted() >= max(len(value.as_tuple().digits), 6)
    return str(int(value)) if value == int(value) and not lost else None


def scheme(cell: str) -> str:
    """A label without its numbers: sw01, sw17 and sw[01-04] have the same."""
    return re.sub(r"\d+", "0", BRACKET.sub("0", cell) if RANGE.search(cell) else cell)


def shape(cell: str) -> str:
    """A label without its numbers and words: gpu17 and cpu3 have the same."""
    return re.sub(r"[^\W\d_]+(?: [^\W\d_]+)*", "a", scheme(whole_number(cell) or cell))


def is_unbalanced(label: str) -> bool:
    """Whether a label has a bracket without its partner, as a piece of a nested list does."""
    if label.count("[") != label.count("]") or label.count("{") != label.count("}"):
        return True
    opening = label.count("(")
    closing = label.count(")")
    return opening != closing and opening + closing > 1  # "Rome (IT" is a name that was cut short


def misspelt(labels: Sequence[str]) -> str | None:
    """What is wrong if two labels differ only in case or a full stop, and few others do."""
    spellings: dict[str, str] = {}
    named = (label for label in labels if len(label) > 2 and not label[:3].isdigit())
    pairs = ((spellings.setdefault(label.casefold().rstrip("."), label), label) for label in named)
    twins = [pair for pair in pairs if pair[0] != pair[1]]
    if not 0 < len(twins) <= max(1, len(labels) / 20):
        return None
    return f"{quote(twins[0][0])} and {quote(twins[0][1])} could be one"


def label_of(key: object) -> str:
    """The label of a node that Python or JSON gives as a number, a text or a tuple."""
    if isinstance(key, float) and key.is_integer():
        return str(int(key))
    return "-".join(map(label_of, key)) if isinstance(key, tuple | list) else str(key)


def guard_cell(text: str) -> str:
    """A label for CSV, with an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) and not is_number(text) else text


def unguard_cell(cell: str) -> str:
    """A cell without the apostrophe of `guard_cell`."""
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell
