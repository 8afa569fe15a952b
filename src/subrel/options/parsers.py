"""Parsers of options. Those of plain numbers are in `model.numbers`.

Each takes a value or its text, and the `name` by which an error calls the option.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Literal

from subrel.errors import InputError, quote
from subrel.model import numbers
from subrel.model.numbers import Number, Numbers

if TYPE_CHECKING:
    from numpy.random import Generator


def whole(low: int, high: int) -> Callable[[Number, str], int]:
    """The parser of a whole number from `low` to `high`."""
    return partial(numbers.whole_number, low=low, high=high)


def counts(values: Numbers, name: str) -> list[Fraction]:
    """A list of numbers, in which ``3:9`` stands for each whole number from 3 to 9."""
    return numbers.numbers(values, name, whole=True)


def amount(value: Number, name: str) -> float:
    """A positive time or tolerance. One below 1e-30 counts as 1e-30."""
    return max(float(numbers.positive(value, name)), 1e-30)


def confidence(value: Number, name: str) -> float:
    """The level of a confidence interval."""
    level = numbers.number(value, name)
    if not 0.5 <= level <= 1 - 1e-12:
        raise InputError(
            f"{name} must be from 0.5 to below 1, like 0.99, not {numbers.show(level)}"
        )
    return float(level)


def seed(value: Number | Generator, name: str) -> int:
    """A seed, or one that is drawn from a NumPy generator."""
    if hasattr(value, "integers"):
        value = int(value.integers(2**53))  # a double holds any integer up to this one
    return numbers.whole_number(value, name, 0, 2**128)


def switch(value: object, name: str) -> bool:
    """Whether a switch is on. A list is refused."""
    if not numbers.is_single(value):
        raise InputError(f"{name} takes True or False, not {quote(value)}")
    return bool(value)


def text(value: object, name: str) -> str:
    """Any value, as text."""
    return str(value)


def path(value: object, name: str) -> str:
    """A path, as text."""
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} takes a path, not {quote(value)}")
    return str(os.fspath(value))


def sides(value: object, name: str) -> str:
    """The sides of a box as text, like ``4x2``: from such text, a sequence, or a single side."""
    if isinstance(value, str) or numbers.is_single(value):
        return str(value)
    assert isinstance(value, Iterable)
    return "x".join(map(str, value))


def columns(value: str | Sequence[str | int], name: str) -> tuple[str, ...]:
    """Columns of a table, by name or by number."""
    if not isinstance(value, str) and numbers.is_single(value):
        raise InputError(f"{name} takes names or numbers, like 1,3", f"not {quote(value)}")
    listed = value.split(",") if isinstance(value, str) else value
    return tuple(str(column).strip() for column in listed)


def states(value: object, name: str) -> tuple[str, ...]:
    """States of nodes, as text with commas or as a collection."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        listed = [str(state).strip() for state in value]
    else:
        listed = [state.strip() for state in str(value).split(",")]
    if not listed or "..." in listed:  # an error's advice leaves the dots to be filled in
        raise InputError(f"{name} is not filled in", "name each state that counts as up")
    return tuple(listed)


def positions(value: Numbers, name: str) -> tuple[int, ...] | Literal["any"]:
    """Positions of a word, which the user counts from 1 and the library from 0."""
    if isinstance(value, str) and value.strip() == "any":
        return "any"
    listed = numbers.whole_numbers(value, name, 1, 400)
    if len(set(listed)) < len(listed):
        raise InputError(f"{name} names a position twice", "name each once")
    return tuple(sorted(position - 1 for position in listed))
