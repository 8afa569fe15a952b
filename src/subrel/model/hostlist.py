"""Slurm's host lists, such as ``gpu[001-016,020],login1``."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterable

from subrel.errors import InputError, quote
from subrel.model import limits

BRACKET = re.compile(r"(?<=[\w.-])\[[0-9][-0-9,]*+\]")
LONGEST_NAME = 255
_ITEM = re.compile(r"(?:[^\s,\[]|\[[^\[\]]*+\]?)++")
_PARTS = re.compile(r"\[([^\[\]]*+)\]")
_RANGE = re.compile(r"([0-9]{1,18})(?:-([0-9]{1,18}))?")
_NUMBERED = re.compile(r"(.*[^0-9])([0-9]{1,18})")
# No shell gives these characters a meaning inside a word. A slash would make sbatch read a file.
_PLAIN_NAME = re.compile(rf"[A-Za-z0-9_][A-Za-z0-9_.:@+-]{{0,{LONGEST_NAME - 1}}}")
_RESERVED = ("ALL", "DEFAULT")  # in Slurm these stand for no single node
_LONGEST_RANGE = 65_536  # that Slurm takes

Span = tuple[int, int, int]  # the first number, the last, and the width that they are padded to


def is_list(text: str) -> bool:
    """Whether a cell reads as a host list. Numbers with commas are coordinates or decimals."""
    has_names = "," in text and "(" not in text and any(map(str.isalpha, text))
    return has_names or ("[" in text and bool(BRACKET.search(text)))


def is_plain(name: str) -> bool:
    """Whether Slurm takes a name for one node, and a shell passes it on unchanged.

    >>> [is_plain(name) for name in ("gpu-01.example.org", "$(id)", "-n1", "a b", "ALL")]
    [True, False, False, False, False]
    """
    return bool(_PLAIN_NAME.fullmatch(name)) and name.upper() not in _RESERVED


def _span(item: str, text: str) -> Span:
    match = _RANGE.fullmatch(text)
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise InputError(f"{quote(item)} is no host list", "write rising ranges, like n[01-16,20]")
    return int(match[1]), int(match[2] or match[1]), len(match[1])


def _parsed(item: str) -> tuple[list[str], list[list[Span]]]:
    """The texts around the brackets of an item, and what each bracket holds."""
    parts = _PARTS.split(item)
    texts = "".join(parts[::2])
    if "{" in texts or "}" in texts:
        raise InputError(f"only Slurm's controller can expand {quote(item)}", "name the nodes")
    if "[" in texts or "]" in texts:
        raise InputError(f"the brackets of {quote(item)} do not pair up", "write it like n[01-16]")
    brackets = [[_span(item, text) for text in part.split(",")] for part in parts[1::2]]
    digits = sum(max(max(len(str(high)), width) for _, high, width in own) for own in brackets)
    if len(texts) + digits > LONGEST_NAME:
        raise InputError(f"{quote(item)} is too long for a name", f"use {LONGEST_NAME} characters")
    return parts[::2], brackets


def _count(item: str) -> int:
    return math.prod(sum(high - low + 1 for low, high, _ in own) for own in _parsed(item)[1])


def _require(count: int) -> None:
    limits.require(count, limits.LISTED_NODES, "names in host lists", "check their ranges")


def check_size(cells: Iterable[str]) -> None:
    """Refuse cells whose brackets expand too far in all. Other faults are left to `expand`."""
    total = 0
    for cell in (cell for cell in cells if "[" in cell):
        try:
            total += sum(map(_count, _ITEM.findall(cell)))
        except InputError:
            continue
        _require(total)


def _names(item: str) -> list[str]:
    texts, brackets = _parsed(item)
    pieces = [
        [f"{n:0{width}}{text}" for low, high, width in own for n in range(low, high + 1)]
        for own, text in zip(brackets, texts[1:], strict=True)
    ]
    # The last bracket runs fastest, and then the first, the second and so on.
    slow = itertools.product(*pieces[-2::-1])
    heads = (texts[0] + "".join(reversed(chosen)) for chosen in slow)
    return [head + tail for head in heads for tail in pieces[-1]] if pieces else [item]


def expand(text: str) -> list[str]:
    """The names in a host list, in Slurm's order and with their repeats.

    >>> expand("n[08-10,3],login")
    ['n08', 'n09', 'n10', 'n3', 'login']
    """
    items = _ITEM.findall(text)
    _require(sum(map(_count, items)))
    return [name for item in items for name in _names(item)]


def names_in(cell: str) -> list[str]:
    """The nodes in a cell, where no network says which labels exist."""
    if not cell.isprintable() or cell.lower() in ("total", "sum"):
        raise InputError(
            f"{quote(cell)} looks like no node", "correct it, or put # before this row"
        )
    if is_list(cell):
        if " " in cell.replace(", ", ",") and not all(re.search(r"\d", x) for x in cell.split()):
            raise InputError(f"{quote(cell)} may hold a remark", "list only nodes, without spaces")
        return expand(cell)
    if "[" in cell[1:] and not cell.endswith("]"):
        _parsed(cell)  # raises the error for a list that was cut
    parts = re.split(r"[\s;|]+", cell)
    if len(parts) > 1 and all(re.search(r"[^\W\d].*\d", part[:LONGEST_NAME]) for part in parts):
        raise InputError(f"{quote(cell)} could be one node or several", "use commas or no spaces")
    return [cell]


def _ranges(numbers: Iterable[str]) -> str:
    runs: list[list[str]] = []
    for number in numbers:
        first, last = runs[-1] if runs else ("", "")
        follows = runs and number == f"{int(last) + 1:0{len(first)}}"
        if follows and int(number) - int(first) < _LONGEST_RANGE:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ",".join(first if first == last else f"{first}-{last}" for first, last in runs)


def _parted(name: str) -> tuple[str, str]:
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
    items = []
    parts = map(_parted, names)
    for (stem, is_numbered), group in itertools.groupby(parts, lambda x: (x[0], bool(x[1]))):
        numbers = [number for _, number in group]
        if is_numbered and len(numbers) > 1:
            items.append(f"{stem}[{_ranges(numbers)}]")
        else:
            items += [stem + number for number in numbers]
    return ",".join(items)
