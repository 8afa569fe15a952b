"""The several values that a sweep is given of an option, and the networks of a spec with ranges."""

from __future__ import annotations

import math
import os
import re
import unicodedata
import zlib
from collections.abc import Iterable, Mapping
from itertools import product
from numbers import Integral
from typing import Any, NamedTuple

from subrel.errors import InputError, option, quote
from subrel.model import durations, limits, numbers
from subrel.numeric.real import Real
from subrel.options.entries import Option, Sweeping

# 6..8 or 6:8. A number that is longer is left for the reader of the spec to refuse.
_RANGE = re.compile(r"(?<![\d.])(\d{1,12})\s*(?:\.\.|:)\s*(\d{1,12})(?![\d.])", re.ASCII)
_SIZE = re.compile(r"([a-z])\s*([+-]\s*\d{1,9})?", re.ASCII)
_HIGHEST_WHOLE_NUMBER = 10**100  # each option's own parser knows its limits


class Repeated(tuple[Any, ...]):
    """The values of an option that was given more than once, or several networks."""


class SizeOfFamily(NamedTuple):
    """A whole number that each network decides, such as ``k`` or ``n-2``."""

    letter: str
    offset: int

    def __str__(self) -> str:
        return f"{self.letter}{self.offset:+}" if self.offset else self.letter


def with_ranges_expanded(text: str) -> list[str]:
    """A text for each combination of the ranges in `text`. The last range runs fastest.

    >>> with_ranges_expanded("7..8x16:17")
    ['7x16', '7x17', '8x16', '8x17']
    """
    # Between the fixed pieces stand the start and the stop of each range.
    pieces = _RANGE.split(unicodedata.normalize("NFKC", text))
    if len(pieces) == 1:
        return [text]
    ranges = []
    for start, stop in zip(map(int, pieces[1::3]), map(int, pieces[2::3]), strict=True):
        step = 1 if start <= stop else -1
        ranges.append(range(start, stop + step, step))
    limits.require(math.prod(map(len, ranges)), limits.CASES, "cases", "shorten the ranges")
    first, *rest = pieces[0::3]
    return [
        first + "".join(f"{size}{piece}" for size, piece in zip(sizes, rest, strict=True))
        for sizes in product(*ranges)
    ]


def is_collection(value: object) -> bool:
    """Whether `value` holds several values, as a list does. A table or a graph is one value."""
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        return False
    is_graph_or_table = hasattr(value, "is_multigraph") or hasattr(value, "columns")
    return not is_graph_or_table and not numbers.is_single(value)


def is_listed(entry: Option, value: Any) -> bool:
    """Whether `value` is written for a sweep, even if it lists only one value."""
    if entry.sweeping is Sweeping.NEVER:
        return False
    if isinstance(value, Repeated):
        return True
    if entry.sweeping is Sweeping.SEQUENCES:
        if isinstance(value, list | tuple):
            return not all(isinstance(part, Integral) for part in value)
        return _is_block_with_ranges(entry, value)
    if not isinstance(value, str):
        return is_collection(value)
    if entry.sweeping is Sweeping.REPEATS:
        return False
    if entry.sweeping is Sweeping.WORDS:
        return "," in unicodedata.normalize("NFKC", value)
    return not numbers.is_single(value) or _size_of_family(entry, value) is not None


def values_of(entry: Option, value: Any) -> list[Any]:
    """The single values that `value` lists for an option. Each is one that the API takes."""
    if not is_listed(entry, value):
        return [value]
    if isinstance(value, str):
        return _values_in_text(entry, value)
    values = []
    for part in value:
        values += values_of(entry, part)
        limits.require(
            len(values), limits.CASES, f"values of {option(entry.name)}", "ask for fewer"
        )
    if not values:
        raise InputError(f"{option(entry.name)} is empty", "give at least one value")
    if entry.sweeping is Sweeping.TIMES:
        return durations.durations(values, option(entry.name))
    return values


def _values_in_text(entry: Option, text: str) -> list[Any]:
    name = option(entry.name)
    if entry.sweeping is Sweeping.SEQUENCES:
        return with_ranges_expanded(text)
    if entry.sweeping is Sweeping.NUMBERS:
        return numbers.numbers(text, name)
    if entry.sweeping is Sweeping.TIMES:
        return durations.durations(text, name)
    parts = [part.strip() for part in numbers.entries_of(text, name)]
    if entry.sweeping is Sweeping.WORDS:
        if not all(parts):
            raise InputError(f"{name}: {quote(text)} has an empty value", "leave out the comma")
        return parts
    values: list[Any] = []
    for part in parts:
        size = _size_of_family(entry, part)
        if size is None:
            values += numbers.whole_numbers(part, name, 0, _HIGHEST_WHOLE_NUMBER)
        else:
            values.append(size)
        limits.require(len(values), limits.CASES, f"values of {name}", "ask for fewer")
    return values


def _is_block_with_ranges(entry: Option, value: object) -> bool:
    """Whether `value` is a box such as ``2..4x2``. In positions, 2:4 is one value."""
    return entry.name == "block" and isinstance(value, str) and bool(_RANGE.search(value))


def _size_of_family(entry: Option, text: str) -> SizeOfFamily | None:
    match = _SIZE.fullmatch(text.strip())
    if entry.sweeping is not Sweeping.WHOLE_NUMBERS or match is None:
        return None
    letter, offset = match.groups("0")
    return SizeOfFamily(letter, int(offset.replace(" ", "")))


def shown(entry: Option, value: Any) -> object:
    """One value of an option as a result names it: an int, a `Real`, a truth value or text."""
    if entry.value is None:
        return bool(value)
    if isinstance(value, SizeOfFamily):
        return str(value)
    name = option(entry.name)
    if entry.sweeping is Sweeping.WHOLE_NUMBERS:
        return numbers.whole_number(value, name, 0, _HIGHEST_WHOLE_NUMBER)
    if entry.sweeping is Sweeping.NUMBERS:
        return Real(numbers.number(value, name))
    if entry.sweeping is Sweeping.TIMES:  # in hours, if it has a unit
        return Real(durations.duration(value, name))
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "subnetworks"):  # a `Network`
        return value.label
    if numbers.is_single(value) or isinstance(value, str):
        return str(value).strip()
    if isinstance(value, list | tuple) and all(map(numbers.is_single, value)):
        separator = "x" if "2x2" in (entry.value or "") else ","
        return separator.join(map(str, value))
    return f"#{checksum_of(value)}"


def checksum_of(value: Any) -> str:
    """A short text that tells a table or a graph in memory from others, for want of a name."""
    if hasattr(value, "is_multigraph"):
        content: object = (list(value.nodes), list(value.edges))
    elif hasattr(value, "to_dict"):  # of pandas
        content = value.to_dict()
    elif isinstance(value, Mapping):
        content = list(value.items())
    else:
        content = list(value)
    return f"{zlib.crc32(ascii(content).encode()):08x}"
