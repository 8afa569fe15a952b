"""Slurm's host lists, such as ``gpu[001-016,020],login1``.

A list is made of *expressions*, here ``gpu[001-016,020]`` and ``login1``. An expression has any
number of brackets, and a bracket holds ranges of numbers.
"""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable

from subrel.errors import InputError, quote
from subrel.model import limits

BRACKET = re.compile(r"(?<=[\w.-])\[[0-9][-0-9,]*+\]")  # the [1-4,7] of n[1-4,7]
LONGEST_NAME = 255  # the limit of a name in the DNS
# An expression ends at a space or a comma outside its brackets.
_EXPRESSION = re.compile(r"(?:[^\s,\[]|\[[^\[\]]*+\]?)++")
_ANY_BRACKET = re.compile(r"\[([^\[\]]*+)\]")
_RANGE = re.compile(r"([0-9]{1,18})(?:-([0-9]{1,18}))?")  # 18 digits always fit in 64 bits
_NUMBERED = re.compile(r"(.*[^0-9])([0-9]{1,18})")
# No shell gives these characters a meaning inside a word. A slash would make sbatch read a file.
_PLAIN_NAME = re.compile(rf"[A-Za-z0-9_][A-Za-z0-9_.:@+-]{{0,{LONGEST_NAME - 1}}}")
_RESERVED = ("ALL", "DEFAULT")  # in Slurm these stand for no single node
_LONGEST_RANGE = 65_536  # that Slurm takes

# The first number, the last, and the width that they are padded to: 08-10 is (8, 10, 2).
_NumberRange = tuple[int, int, int]


def is_list(text: str) -> bool:
    """Whether a cell reads as a host list. Numbers with commas are coordinates or decimals."""
    if "," in text and "(" not in text and any(map(str.isalpha, text)):
        return True
    return "[" in text and bool(BRACKET.search(text))


def is_plain(name: str) -> bool:
    """Whether Slurm takes a name for one node, and a shell passes it on unchanged.

    >>> [is_plain(name) for name in ("gpu-01.example.org", "$(id)", "-n1", "a b", "ALL")]
    [True, False, False, False, False]
    """
    return bool(_PLAIN_NAME.fullmatch(name)) and name.upper() not in _RESERVED


def _number_range(expression: str, text: str) -> _NumberRange:
    """The range that `text`, such as ``08-10`` or ``3``, stands for in `expression`."""
    match = _RANGE.fullmatch(text)
    if match:
        first = int(match[1])
        last = int(match[2] or match[1])
        if first <= last:
            return first, last, len(match[1])
    raise InputError(
        f"{quote(expression)} is no host list", "write rising ranges, like n[01-16,20]"
    )


def _parsed(expression: str) -> tuple[list[str], list[list[_NumberRange]]]:
    """The texts around the brackets of an expression, and the ranges in each bracket.

    >>> _parsed("r[1-2]n[08-10,3]")
    (['r', 'n', ''], [[(1, 2, 1)], [(8, 10, 2), (3, 3, 1)]])
    """
    parts = _ANY_BRACKET.split(expression)  # texts and brackets take turns
    texts = parts[::2]
    outside = "".join(texts)
    if "{" in outside or "}" in outside:
        raise InputError(
            f"only Slurm's controller can expand {quote(expression)}", "name the nodes"
        )
    if "[" in outside or "]" in outside:
        raise InputError(
            f"the brackets of {quote(expression)} do not pair up", "write it like n[01-16]"
        )
    brackets = [
        [_number_range(expression, text) for text in bracket.split(",")] for bracket in parts[1::2]
    ]
    longest_name = len(outside)
    for ranges in brackets:
        longest_name += max(max(len(str(last)), width) for _, last, width in ranges)
    if longest_name > LONGEST_NAME:
        raise InputError(
            f"{quote(expression)} is too long for a name", f"use {LONGEST_NAME} characters"
        )
    return texts, brackets


def _name_count(expression: str) -> int:
    _, brackets = _parsed(expression)
    return math.prod(sum(last - first + 1 for first, last, _ in ranges) for ranges in brackets)


def _check_name_count(count: int) -> None:
    limits.require(count, limits.LISTED_NODES, "names in host lists", "check their ranges")


def check_size(cells: Iterable[str]) -> None:
    """Refuse cells whose brackets expand too far in all. Other faults are left to `expand`."""
    total = 0
    for cell in cells:
        if "[" not in cell:
            continue
        try:
            total += sum(map(_name_count, _EXPRESSION.findall(cell)))
        except InputError:
            continue
        _check_name_count(total)


def _names(expression: str) -> list[str]:
    """The names that one expression stands for, in Slurm's order."""
    (prefix, *suffixes), brackets = _parsed(expression)
    if not brackets:
        return [expression]
    # For each bracket: each of its numbers, with the text that follows the bracket.
    *earlier_pieces, last_pieces = (
        [f"{n:0{width}}{suffix}" for first, last, width in ranges for n in range(first, last + 1)]
        for ranges, suffix in zip(brackets, suffixes, strict=True)
    )
    # In Slurm the last bracket runs fastest, and then the first, the second and so on. A product
    # runs fastest in its last factor, so the earlier brackets go into it backwards.
    choices = itertools.product(*reversed(earlier_pieces))
    heads = (prefix + "".join(reversed(pieces)) for pieces in choices)
    return [head + piece for head in heads for piece in last_pieces]


def expand(text: str) -> list[str]:
    """The names in a host list, in Slurm's order and with their repeats.

    >>> expand("n[08-10,3],login")
    ['n08', 'n09', 'n10', 'n3', 'login']
    """
    expressions = _EXPRESSION.findall(text)
    _check_name_count(sum(map(_name_count, expressions)))
    return [name for expression in expressions for name in _names(expression)]


def names_in(cell: str) -> list[str]:
    """The nodes that a cell of a table names, where no network says which labels exist.

    The cell is a host list or a single name. One that may be something else is refused.
    """
    if not cell.isprintable() or cell.lower() in ("total", "sum"):
        raise InputError(
            f"{quote(cell)} looks like no node", "correct it, or put # before this row"
        )
    if is_list(cell):
        # "n[1-4] n7" is a list, but "n[1-4] spare" has a word without a digit.
        has_bare_space = " " in cell.replace(", ", ",")
        if has_bare_space and not all(re.search(r"\d", word) for word in cell.split()):
            raise InputError(f"{quote(cell)} may hold a remark", "list only nodes, without spaces")
        return expand(cell)
    if "[" in cell[1:] and not cell.endswith("]"):
        _parsed(cell)  # raises the error for a list that was cut, such as "n[01-"
    # In "n1 n2" or "n1;n2" every part looks like a node: a letter, and later a digit.
    parts = re.split(r"[\s;|]+", cell)
    if len(parts) > 1 and all(re.search(r"[^\W\d].*\d", part[:LONGEST_NAME]) for part in parts):
        raise InputError(f"{quote(cell)} could be one node or several", "use commas or no spaces")
    return [cell]


def _bracket_text(numbers: Iterable[str]) -> str:
    """What a bracket holds for these numbers: ``08-10,3`` for 08, 09, 10 and 3."""
    runs: list[list[str]] = []  # the first and the last number of each
    for number in numbers:
        if runs:
            first, last = runs[-1]
            is_next = number == f"{int(last) + 1:0{len(first)}}"  # padded as the first one is
            if is_next and int(number) - int(first) < _LONGEST_RANGE:
                runs[-1][1] = number
                continue
        runs.append([number, number])
    return ",".join(first if first == last else f"{first}-{last}" for first, last in runs)


def _stem_and_number(name: str) -> tuple[str, str]:
    """("gpu", "07") for ``gpu07``. The number is empty if no stem is followed by one."""
    if not re.fullmatch(rf"[^\s,\[\]{{}}]{{1,{LONGEST_NAME}}}", name):
        raise InputError(f"{quote(name)} cannot stand in a host list", "rename the node")
    match = _NUMBERED.fullmatch(name)
    return (match[1], match[2]) if match else (name, "")


def compress(names: Iterable[str]) -> str:
    """A host list that expands to `names`, in their order.

    Only a number that ends a name goes into brackets, since every release of Slurm takes that.

    >>> compress(["n08", "n09", "n10", "n3", "login"])
    'n[08-10,3],login'
    """
    expressions = []
    split_names = map(_stem_and_number, names)
    runs = itertools.groupby(split_names, lambda split: (split[0], bool(split[1])))
    for (stem, is_numbered), run in runs:
        numbers = [number for _, number in run]
        if is_numbered and len(numbers) > 1:
            expressions.append(f"{stem}[{_bracket_text(numbers)}]")
        else:
            expressions += [stem + number for number in numbers]
    return ",".join(expressions)
