"""Tables that are written as records, in which each value stands beside its key.

The keys become a header on line 0, and each record becomes a row.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from subrel.errors import InputError, quote
from subrel.io.tables.cells import label_of
from subrel.io.tables.lines import unix_lines
from subrel.io.tables.table import END_OF_ROW, Table, of_rows
from subrel.model import limits

KeyedRow = tuple[int, dict[str, str]]  # its first line, and its values by their keys

# Records with ever new keys would make a huge table of blanks. Both limits are choices.
_MOST_KEYS = 1000
_MOST_CELLS = 10**8
_LEADING_COMMENTS = r"\A(?:\s*+#.*+)*+\s*+"
# As scontrol show nodes prints:  NodeName=n1 CPUTot=8 State=IDLE
_SETTINGS = re.compile(_LEADING_COMMENTS + r"NodeName=\S")
_KEY = re.compile(r"(?<!\S)([A-Za-z][\w:/]*+)=")
_FREE_TEXT = re.compile(r"(?<!\S)(Reason|Comment|Extra)=(.*)")
# As pbsnodes -a prints: a node's name, and indented lines such as  state = free
_STANZAS = re.compile(_LEADING_COMMENTS + r"[\w.-]++[ \t]*+\r?\n[ \t]++[\w.]++ = ")
_ATTRIBUTE = re.compile(r"\s++([\w.-]++) =(.*)")


def _table(name: str, records: Sequence[KeyedRow]) -> Table:
    keys = list(dict.fromkeys(key for _, values in records for key in values))
    advice = f"leave the keys that do not matter out of {name}"
    limits.require(len(keys), _MOST_KEYS, "different keys", advice)
    limits.require(len(keys) * len(records), _MOST_CELLS, "cells", advice)
    rows = ((line, [values.get(key, "") for key in keys]) for line, values in records)
    return of_rows(name, [(0, keys), *rows])


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are neither blank nor comments, each after its number."""
    for number, line in enumerate(unix_lines(text).split("\n"), 1):
        if line.strip() and not line.startswith("#"):
            yield number, line


def _settings_in(line: str) -> Iterator[tuple[str, str]]:
    """The keys and values in a line. A value runs to the next key, and free text to the end."""
    free_text = _FREE_TEXT.search(line)
    _, *parts = _KEY.split(line[: free_text.start()] if free_text else line)
    yield from zip(parts[::2], parts[1::2], strict=True)
    if free_text:
        yield free_text[1], free_text[2]


def _of_settings(text: str, name: str) -> list[KeyedRow]:
    records: list[KeyedRow] = []
    for number, line in _lines(text):
        if line.startswith("NodeName=") or not records:
            records.append((number, {}))
        elif not line[0].isspace():
            problem = f"{name}, line {number}: {quote(line)} belongs to no node"
            raise InputError(problem, "give only the output of scontrol show nodes")
        _, values = records[-1]
        # The further lines of a reason are indented more deeply than a key.
        if "Reason" in values and line.startswith(" " * 4):
            continue
        if not _KEY.match(line.lstrip()):
            problem = f"{name}, line {number}: {quote(line.strip())} is no setting"
            raise InputError(problem, "give only the output of scontrol show nodes")
        for key, value in _settings_in(line):
            if key in ("NodeName", "State") and key in values:
                problem = f"{name}, line {number}: this node has {key} twice"
                raise InputError(problem, "begin each node on a line of its own")
            values.setdefault(key, value.strip())
    return records


def _of_stanzas(text: str, name: str) -> list[KeyedRow]:
    records: list[KeyedRow] = []
    for number, line in _lines(text):
        attribute = _ATTRIBUTE.fullmatch(line)
        if attribute and records and attribute[1] not in records[-1][1]:
            records[-1][1][attribute[1]] = attribute[2].strip()
        elif len(line.split()) == 1:
            records.append((number, {"node": line.strip()}))
        else:
            problem = (
                f"{name}, line {number}: {quote(line.strip())} is no node and no new attribute"
            )
            raise InputError(problem, "give only the output of pbsnodes -a")
    return records


def of_nodes(text: str, name: str) -> Table | None:
    """The table of the records of nodes that scontrol or pbsnodes prints. None for other text."""
    if _SETTINGS.match(text):
        return _table(name, _of_settings(text, name))
    if _STANZAS.match(text):
        return _table(name, _of_stanzas(text, name))
    return None


def _cell(value: object) -> str:
    if isinstance(value, str):  # nearly all are, and label_of is slow
        return value.replace(END_OF_ROW, "").strip()
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return label_of(value).replace(END_OF_ROW, "").strip()


def of_objects(name: str, objects: Iterable[Mapping[str, object]]) -> Table:
    """The table of a list of JSON objects, whose rows are counted as items."""
    key_cell = cache(_cell)
    records = [
        (number, {key_cell(key): _cell(value) for key, value in values.items()})
        for number, values in enumerate(objects, 1)
    ]
    return replace(_table(name, records), row_noun="item")
