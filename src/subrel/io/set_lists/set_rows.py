"""Finding the elements of each set in a table: by its header, by position, or by incidence."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from subrel.errors import InputError, option, quote
from subrel.io.graphs.matrix import entries
from subrel.io.tables import headers
from subrel.io.tables.account import Account
from subrel.io.tables.cells import is_number, scheme, shape
from subrel.io.tables.columns import Column
from subrel.io.tables.heading import Headed, columns_option, count_titles, find_header
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.lines import hide_ranges, revealed
from subrel.io.tables.table import Row, Table

EVERY_CELL = f"if every cell is an element, add {option('from_', 'sets')}"
_SET = "(?:min(?:imal)?)?(?:(?:cut|path|tie)?set|cut|path)|subnetwork|partition|mcs|block|group|job"
SET_NAME = re.compile(rf"(?i:{_SET})[-_ ]?\d+")
_NAME = re.compile(rf"(?:{_SET})?s?(?:name|label|{'|'.join(headers.NUMBERING)})?")
_MEMBERS = re.compile(
    r"(?:basic)?(?:node|element|member|event|component|item|host|part|link)s?(?:list)?\d*"
    "|first|second|third"
)
_MEASURES = headers.vocabulary(
    "prob probability order size length count weight cost frequency contribution importance "
    "comment description note notes remark remarks number num %"
)
_BULLET = re.compile(r"(?:\d+[.)]|[^:]+:|[-*•])(?:\s+|$)")
_WORD = re.compile(r"(?i)[a-z]{3}|^(?:id|no)\b|[^ -~]")  # a letter or two is likelier an element
_JOINS = "[,;|*·&]"


class _Role(Enum):
    MEMBER = auto()
    NAME = auto()
    MEASURE = auto()


@dataclass(frozen=True)
class SetRows:
    """The rows of a table below its heading, and the sets in them.

    They are `picked` if a header or the user has said which cells are elements. The `account`
    then has the other columns.
    """

    body: Table
    sets: list[Row]
    picked: bool
    form: str = "a list of sets"
    account: Account | None = None


def _role(cell: str) -> _Role | None:
    word, said = headers.noun(cell), headers.words(cell)
    if _MEMBERS.fullmatch(word):
        return _Role.MEMBER
    if _NAME.fullmatch(word):
        return _Role.NAME
    is_measure = said[0] in _MEASURES or said[-1] in _MEASURES
    return _Role.MEASURE if is_measure or headers.chance_meant(cell) is not None else None


def _roles(header: Row) -> list[_Role | None]:
    """What each column holds. Those that are numbered alike, as V1,V2,V3, hold elements."""
    numbered = Counter(scheme(cell) for cell in header.cells if scheme(cell) != cell)
    roles = [_Role.MEMBER if numbered[scheme(c)] > 1 else _role(c) for c in header.cells]
    if _Role.MEMBER not in roles:  # then a column headed "cut set" holds the set itself
        whole = [re.fullmatch(f"(?:{_SET})s?", headers.key(cell)) for cell in header.cells]
        if any(whole) or roles == [_Role.NAME]:
            roles[max(i for i, match in enumerate(whole) if match or i == 0)] = _Role.MEMBER
    return roles


def _is_mixed_header(row: Row) -> bool:
    """Whether a row heads elements and something else, and has no unknown word."""
    roles = set(_roles(row))
    return _Role.MEMBER in roles and None not in roles and len(roles) > 1


def _is_header(row: Row, below: Table, cells: Column) -> bool:
    """Whether a row has words that head columns, and that are unlike the `cells` below."""
    own = [cell for cell in row.filled if scheme(cell) == cell or scheme(cell) not in cells.schemes]
    if headers.is_default_header(row):
        return own == row.filled and len(row.cells) >= below.width
    known = [cell for cell in own if _WORD.search(cell) and _role(cell)]
    is_cut = bool(below.delimiter) or 2 * len(known) >= len(own)  # and no title in words
    is_wide = is_cut and len(row.cells) >= below.width
    return len(known) == len(row.filled) or (is_wide and bool(known))


def _as_header(row: Row, table: Table) -> Row | None:
    """The header that an early row is, if it is one. A phrase counts as one cell."""
    below = table[table.lines > row.line]
    if not len(below):
        return None
    cells = Column(below, below.filled()[1])
    is_counted = row.filled == list(map(str, range(len(row.filled))))  # as pandas heads columns
    if is_counted and table.delimiter and len(row.cells) == below.width > 1:
        return row if not row.cells[0] or not cells.has_numbers else None
    if _is_set(row, cells):
        return None
    phrase = Row(row.line, [str(row)])
    is_phrase = not table.delimiter and re.fullmatch(r"\D{3,}", str(row))
    if is_phrase and _roles(phrase) == [_Role.MEMBER]:
        return phrase  # such as "minimal cut sets"
    return row if _is_header(row, below, cells) else None


def _is_set(row: Row, cells_below: Column) -> bool:
    """Whether a row begins with a number, or has a cell that recurs. No header does."""
    return is_number(row.filled[0]) or any(map(cells_below.holds, row.filled[:100]))


def _header(table: Table) -> Row | None:
    """An early row like ``partition, node1, node2``, or such a comment."""
    if len(table) == 1:  # all that an export without sets has
        return table.row(0) if _is_mixed_header(table.row(0)) else None
    headings = count_titles(
        table, lambda rest: not _is_set(rest.row(0), Column(rest, rest[1:].filled()[1]))
    )
    first_set = table.row(headings)

    def as_header(row: Row) -> Row | None:
        if table.is_comment(row):
            lines_up = len(row.cells) == table.width or row.cells[0] == "id"
            return row if lines_up and _is_mixed_header(row) else None
        return _as_header(row, table) if row.line <= first_set.line else None

    header = find_header(table, as_header)
    return header[1] if header else None


def _member_columns(account: Account, header: Row) -> list[int]:
    """The columns of elements. If the last column holds some, so do the cells beyond it."""
    roles = _roles(header)
    width = account.headed.body.width
    columns = [column for column, role in enumerate(roles) if role == _Role.MEMBER]
    if None not in roles and columns:
        return columns + list(range(len(roles), width) if roles[-1] == _Role.MEMBER else ())
    unknown = [column for column, role in enumerate(roles) if role is None]
    problem = f"the header {quote(header.cells[unknown[0]] if unknown else header)}"
    advice = f"give {option('columns')} the names or numbers of the columns of elements"
    # A column headed "partition" may hold whole sets, or only name those in the unknown columns.
    has_members = any(_role(header.cells[column]) is not _Role.NAME for column in columns)
    choices = [
        columns_option("columns", *map(account.headed.choice_of, choice))
        for choice in ([columns] if has_members else [columns, unknown])
        if choice
    ]
    if choices:
        advice += f", as in {' or '.join(choices)}"
    raise account.refusal(f"{problem} is not understood", f"{advice}, or {EVERY_CELL}", row=header)


def _count_titles(table: Table) -> int:
    """Without a header, a title is an early row whose cells neither recur nor look like others."""
    seen = Counter(table.strings.of(table.filled()[1]))
    shapes = Column(table, table[len(table) // 2 :].filled()[1]).shapes

    def begins_with_title(rest: Table) -> bool:
        row = rest.row(0)
        if is_number(row.filled[0]) or any(seen[c] > 1 and not is_number(c) for c in row.filled):
            return False
        if shapes == {"0"}:  # above sets of numbers, words are a title, but "s 1" is a set
            return len(row.filled[0]) > 2 or all(seen[cell] == 1 for cell in row.filled)
        odd = [scheme(cell) for cell in row.filled if shape(cell) not in shapes]
        if len(odd) == len(row.filled) or len(set(odd)) < len(odd):
            raise table.error(
                row,
                "this could be a heading or a subnetwork",
                f"put # before a title, give {option('columns')} a header's names, or {EVERY_CELL}",
            )
        return False

    return count_titles(table, begins_with_title)


def _without_bullets(rows: list[Row]) -> list[Row]:
    """Rows without the ``1.`` or ``name:`` that begins every one."""
    if not all(_BULLET.match(row.filled[0]) and " " in str(row) for row in rows):
        return rows
    if all(is_number(cell) and cell.endswith(".") for cell in rows[0].filled):
        return rows  # whole numbers as NumPy prints them
    bare = [Row(r.line, [_BULLET.sub("", r.filled[0], count=1), *r.filled[1:]]) for r in rows]
    return [_parted(row, ",") if str(row)[:1] in "{[" else row for row in bare]


def _parted(row: Row, joins: str) -> Row:
    """The elements of a set that is written as one text."""
    parts = re.split(joins, hide_ranges(str(row)).strip("{}[] "))
    return Row(row.line, [revealed(part).strip(" '") for part in parts])


def _in_columns(body: Table, header: Row | None, columns: list[int]) -> list[Row]:
    """The sets in some columns. One column may hold whole sets, or an element in each row."""
    fillers = ("NA", "NaN") if header and not body.is_ragged else ()  # of R and pandas
    cells = ((row.line, map(row.cell, columns)) for row in body.rows)
    sets = [Row(line, [cell for cell in own if cell not in fillers]) for line, own in cells]
    if len(columns) > 1 or body.width == 1:
        return sets
    joins = _JOINS if any(re.search(_JOINS, hide_ranges(str(row))) for row in sets) else r"\s+"
    sets = [_parted(row, joins) for row in sets]
    names = [i for i, role in enumerate(_roles(header) if header else ()) if role == _Role.NAME]
    names = [i for i in names if i not in columns and not Column(body, i).is_unique]
    if not names or any(len(row.filled) > 1 for row in sets):
        return sets
    grouped: dict[str, Row] = {}
    for row, own in zip(body.rows, sets, strict=True):
        if not row.cell(names[0]):
            raise body.error(row, "this element belongs to no set", "name its set in each row")
        grouped.setdefault(row.cell(names[0]), Row(row.line, [])).cells.extend(own.filled)
    return [Row(row.line, row.cells) for row in grouped.values()]


def _marks(body: Table, first: int, names: list[str]) -> list[Row]:
    """For each row, the names of the columns from `first` on that hold 1."""
    rows, values = [], entries(body)
    for start, width, line in zip(body.starts, body.widths, body.lines.tolist(), strict=True):
        marked = np.flatnonzero(values[body.codes[start + first : start + width]])
        rows.append(Row(line, [names[column] for column in marked]))
    return rows


def _by_incidence(table: Table, hints: FormatHints) -> SetRows | None:
    """The sets of a matrix of 0 and 1 with a column for each element, and perhaps their names."""
    values = entries(table)
    for headed, first in ((False, 0), (True, 0), (False, 1), (True, 1)):
        body, header = table[headed:], table.row(0).cells if headed else []
        size, marks = max(body.width, len(header)) - first, values[body.filled(first)[1]]
        names = header[-size:] if headed else [str(column + 1) for column in range(size)]
        if size < 2 or not marks.any() or not np.isin(marks, (0, 1)).all():
            continue
        if len(set(names) - {""}) < size or _role(names[0]) == _Role.NAME:
            continue
        corner = header[0] if len(header) > size else ""
        if (corner and _role(corner) == _Role.MEMBER) or all(map(SET_NAME.fullmatch, names)):
            raise table.error(table.row(0), "this matrix has a set in each column", "transpose it")
        is_named = headed and not any(map(is_number, names)) and (size > 2 or not _role(names[0]))
        is_listed = not first or Column(body, 0).counts_rows or bool(corner and _role(corner))
        if hints.format or (is_named and is_listed):
            return SetRows(body, _marks(body, first, names), True, "an incidence matrix")
        if is_named or (size > 2 and len(body) > 1 and (body.widths == first + size).all()):
            advice = f"if each row is a set, add {option('from_', 'matrix')}"
            raise table.error(table.row(0), "this looks like an incidence matrix", advice)
    if hints.format:
        raise InputError(
            f"{table.name} is no incidence matrix", "give a row of 0 and 1 for each set"
        )
    return None


def set_rows(table: Table, hints: FormatHints) -> SetRows:
    """The sets in a table."""
    if hints.format != "sets" and not hints.columns and (found := _by_incidence(table, hints)):
        return found
    header, columns = hints.find(table) if hints.columns else (None, [])
    header = header or (None if hints.format else _header(table))
    body = table.below(header) if header else table[0 if hints.format else _count_titles(table) :]
    account = Account(Headed(table, header, body))
    if header and not columns:
        columns = _member_columns(account, header)
    if not columns:
        return SetRows(body, body.rows if hints.format else _without_bullets(body.rows), False)
    # The note shows the header, and so names the columns of names and measures.
    roles = _roles(header) if header else []
    account.use(
        *columns, *(i for i, role in enumerate(roles) if role in (_Role.NAME, _Role.MEASURE))
    )
    sets = _in_columns(body, header, columns)
    return SetRows(body, sets, len(columns) < body.width, account=account)
