"""Finding the elements of each set in a table: by its header, by position, or by incidence.

A header is told from a set by the form of its cells. The *scheme* of node17 is node0, with 0 for
each number, and its *shape* is a0, with a for the words too.
"""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from subrel.errors import InputError, note, option, quote
from subrel.io.graphs.matrix import entries
from subrel.io.tables import headers
from subrel.io.tables.account import Account
from subrel.io.tables.cells import is_number, scheme, shape
from subrel.io.tables.columns import Column
from subrel.io.tables.heading import Headed, columns_option, count_titles, find_header
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.lines import hide_ranges, revealed
from subrel.io.tables.table import Row, Table
from subrel.model.sets import Array

EVERY_CELL = f"if every cell is an element, add {option('from_', 'sets')}"
# These three match headers as `headers.noun` spells them.
_SET = (  # cutset, minimalpath, mcs
    "(?:min(?:imal)?)?(?:(?:cut|path|tie)?set|cut|path)|subnetwork|partition|mcs|block|group|job"
)
_NAME_HEADER = re.compile(  # set, setname, cutsetno, id, or a blank
    rf"(?:{_SET})?s?(?:name|label|{'|'.join(headers.NUMBERING)})?"
)
_ELEMENT_HEADER = re.compile(  # node1, basicevents, hostlist, first
    r"(?:basic)?(?:node|element|member|event|component|item|host|part|link)s?(?:list)?\d*"
    "|first|second|third"
)
# The first or last word of a header such as "probability of set" or "Cut set order"
_MEASURES = headers.vocabulary(
    "prob probability order size length count weight cost frequency contribution importance "
    "comment description note notes remark remarks number num %"
)
SET_NAME = re.compile(rf"(?i:{_SET})[-_ ]?\d+")  # a cell such as MCS1 or cutset_2
_BULLET = re.compile(r"(?:\d+[.)]|[^:]+:|[-*•])(?:\s+|$)")  # "1. ", "2) ", "S1: " or "- "
# A header has three letters, or is id, no, or in another script. A p or a q is likelier an element.
_HEADER_WORD = re.compile(r"(?i)[a-z]{3}|^(?:id|no)\b|[^ -~]")
_JOINERS = "[,;|*·&]"  # between the elements of a set in one cell


class _Role(Enum):
    """What a column holds, by its header. Where the header is not understood, the role is None."""

    ELEMENT = auto()
    NAME = auto()  # or the number of each set
    MEASURE = auto()  # or a remark


@dataclass(frozen=True)
class SetRows:
    """The sets in a table.

    Attributes:
        body: The rows of the table below its titles and header.
        sets: A row of elements for each set.
        picked: Whether a header or the user has told the elements from other cells.
        form: The format in words, for the note on the file.
        account: The columns, if a header or the user has said which hold the elements.
    """

    body: Table
    sets: list[Row]
    picked: bool
    form: str = "a list of sets"
    account: Account | None = None


def _role(cell: str) -> _Role | None:
    """What one header says that its column holds."""
    noun = headers.noun(cell)
    if _ELEMENT_HEADER.fullmatch(noun):
        return _Role.ELEMENT
    if _NAME_HEADER.fullmatch(noun):
        return _Role.NAME
    words = headers.words(cell)
    if words[0] in _MEASURES or words[-1] in _MEASURES or headers.chance_meant(cell) is not None:
        return _Role.MEASURE
    return None


def _roles(header: Row) -> list[_Role | None]:
    """What each column holds. Those that are numbered alike, as V1,V2,V3, hold elements."""
    series = Counter(scheme(cell) for cell in header.cells if scheme(cell) != cell)
    roles = [_Role.ELEMENT if series[scheme(cell)] > 1 else _role(cell) for cell in header.cells]
    if _Role.ELEMENT in roles:
        return roles
    # With no elements beside it, a column headed "cut set" holds the set itself, and not its name.
    set_columns = [
        column
        for column, cell in enumerate(header.cells)
        if re.fullmatch(f"(?:{_SET})s?", headers.key(cell))
    ]
    if set_columns:
        roles[set_columns[-1]] = _Role.ELEMENT
    elif roles == [_Role.NAME]:
        roles[0] = _Role.ELEMENT
    return roles


def _is_mixed_header(row: Row) -> bool:
    """Whether a row heads elements and something else, and has no unknown word."""
    roles = set(_roles(row))
    return _Role.ELEMENT in roles and None not in roles and len(roles) > 1


def _is_header(row: Row, below: Table, cells_below: Column) -> bool:
    """Whether a row has words that head columns, and that are unlike the cells below."""
    # Above "node3 node4", the cell node1 is one more element.
    unlike = [
        cell
        for cell in row.filled
        if scheme(cell) == cell or scheme(cell) not in cells_below.schemes
    ]
    is_wide = len(row.cells) >= below.width
    if headers.is_default_header(row):
        return unlike == row.filled and is_wide
    understood = [cell for cell in unlike if _HEADER_WORD.search(cell) and _role(cell)]
    if len(understood) == len(row.filled):
        return True
    # Where spaces part the cells, "Results of this job" is a title with one word of a header.
    is_title = not below.delimiter and 2 * len(understood) < len(unlike)
    return bool(understood) and is_wide and not is_title


def _as_header(row: Row, table: Table) -> Row | None:
    """The header that an early row is, if it is one. A phrase counts as one cell."""
    below = table[table.lines > row.line]
    if not len(below):
        return None
    cells_below = Column(below, below.filled_codes())
    counts_columns = row.filled == list(map(str, range(len(row.filled))))
    if counts_columns and table.delimiter and len(row.cells) == below.width > 1:
        # pandas writes ,0,1 or 0,1,2. Above numbers, the second could be a set.
        return row if not row.cells[0] or not cells_below.has_numbers else None
    if _is_set(row, cells_below):
        return None
    phrase = Row(row.line, [str(row)])
    is_phrase = not table.delimiter and re.fullmatch(r"\D{3,}", str(row))
    if is_phrase and _roles(phrase) == [_Role.ELEMENT]:
        return phrase  # such as "minimal cut sets"
    return row if _is_header(row, below, cells_below) else None


def _is_set(row: Row, cells_below: Column) -> bool:
    """Whether a row begins with a number, or has a cell that recurs below. No header does."""
    return is_number(row.filled[0]) or any(map(cells_below.holds, row.filled[:100]))


def _begins_with_no_set(table: Table) -> bool:
    return not _is_set(table.row(0), Column(table, table[1:].filled_codes()))


def _header(table: Table) -> Row | None:
    """An early row like ``partition, node1, node2``, or such a comment."""
    if len(table) == 1:  # all that an export without sets has
        return table.row(0) if _is_mixed_header(table.row(0)) else None
    first_set = table.row(count_titles(table, _begins_with_no_set))

    def as_header(row: Row) -> Row | None:
        if table.is_comment(row):
            lines_up = len(row.cells) == table.width or row.cells[0] == "id"
            return row if lines_up and _is_mixed_header(row) else None
        return _as_header(row, table) if row.line <= first_set.line else None

    if match := find_header(table, as_header):
        _, header = match
        return header
    return None


def _element_columns(account: Account, header: Row) -> list[int]:
    """The columns of elements. If the last column holds some, so do the cells beyond it."""
    roles = _roles(header)
    columns = [column for column, role in enumerate(roles) if role is _Role.ELEMENT]
    unknown = [column for column, role in enumerate(roles) if role is None]
    if columns and not unknown:
        if roles[-1] is _Role.ELEMENT:
            columns += range(len(roles), account.headed.body.width)
        return columns

    choices = [columns]
    # A column headed "partition" may hold whole sets, or only name those in the unknown columns.
    if all(_role(header.cells[column]) is _Role.NAME for column in columns):
        choices.append(unknown)
    mentions = [
        columns_option("columns", *account.headed.choices_of(choice))
        for choice in choices
        if choice
    ]
    advice = f"give {option('columns')} the names or numbers of the columns of elements"
    if mentions:
        advice += f", as in {' or '.join(mentions)}"
    culprit = header.cells[unknown[0]] if unknown else header
    problem = f"the header {quote(culprit)} is not understood"
    raise account.refusal(problem, f"{advice}, or {EVERY_CELL}", row=header)


def _count_titles(table: Table) -> int:
    """How many rows above sets of numbers are titles in words, in a table without a header.

    Above sets of names a title cannot be told from a set, so a row that looks like one is refused.
    """
    uses = Counter(table.strings.of(table.filled_codes()))
    lower_half = table[len(table) // 2 :]
    usual_shapes = Column(table, lower_half.filled_codes()).shapes

    def begins_with_title(rest: Table) -> bool:
        row = rest.row(0)
        has_recurring_name = any(uses[cell] > 1 and not is_number(cell) for cell in row.filled)
        if is_number(row.filled[0]) or has_recurring_name:
            return False
        if usual_shapes == {"0"}:  # above sets of numbers, words are a title, but "s 1" is a set
            return len(row.filled[0]) > 2 or all(uses[cell] == 1 for cell in row.filled)
        # Above "a b", both "x1 y1" and "key E1 E2" could be headings.
        odd_schemes = [scheme(cell) for cell in row.filled if shape(cell) not in usual_shapes]
        has_series = len(set(odd_schemes)) < len(odd_schemes)
        if len(odd_schemes) == len(row.filled) or has_series:
            raise table.error(
                row,
                "this could be a heading or a subnetwork",
                f"put # before a title, give {option('columns')} a header's names, or {EVERY_CELL}",
            )
        return False

    return count_titles(table, begins_with_title)


def _without_bullet(row: Row) -> Row:
    """The elements of a row such as ``1. a b`` or ``S1: {a, b}``."""
    bare = Row(row.line, [_BULLET.sub("", row.filled[0], count=1), *row.filled[1:]])
    return _split_set(bare, ",") if str(bare)[:1] in "{[" else bare


def _without_bullets(rows: list[Row]) -> list[Row]:
    """Rows without the ``1.`` or ``name:`` before their elements, if every one has that."""
    if not all(_BULLET.match(row.filled[0]) and " " in str(row) for row in rows):
        return rows
    if all(is_number(cell) and cell.endswith(".") for cell in rows[0].filled):
        return rows  # whole numbers as NumPy prints them: 1. 2. 3.
    return list(map(_without_bullet, rows))


def _split_set(row: Row, joiner: str) -> Row:
    """The elements of a set that is written as one text, with the pattern `joiner` between them."""
    parts = re.split(joiner, hide_ranges(str(row)).strip("{}[] "))
    return Row(row.line, [revealed(part).strip(" '") for part in parts])


def _grouped(body: Table, name_column: int, elements: list[Row]) -> list[Row]:
    """The sets of a table like ``set,element``. `elements` has the element in each of its rows."""
    first_lines: dict[str, int] = {}
    members: dict[str, list[str]] = {}
    for row, element in zip(body.rows, elements, strict=True):
        set_name = row.cell(name_column)
        if not set_name:
            raise body.error(row, "this element belongs to no set", "name its set in each row")
        first_lines.setdefault(set_name, row.line)
        members.setdefault(set_name, []).extend(element.filled)
    return [Row(line, members[set_name]) for set_name, line in first_lines.items()]


def _fillers(body: Table, columns: list[int]) -> tuple[str, ...]:
    """The cells with which R and pandas pad a short set.

    Beside codes such as EU and AS, NA may be an element. It is one if it stands where no padding
    can: first in a set, or before another element.
    """
    if "NA" not in body.strings.texts:
        return ("NaN",)
    sets = [[cell for cell in map(row.cell, columns) if cell] for row in body.rows]
    codes = {cell for cells in sets for cell in cells if re.fullmatch("[A-Z]{2}", cell)}
    if "NA" not in codes or len(codes) == 1:
        return ("NA", "NaN")
    for cells in sets:
        if "NA" in cells:
            first = cells.index("NA")
            if first == 0 or set(cells[first:]) != {"NA"}:
                return ("NaN",)
    note(f"warning: {body.name}: 'NA' was taken for padding; if it is an element, rename it")
    return ("NA", "NaN")


def _in_columns(body: Table, header: Row | None, columns: list[int]) -> list[Row]:
    """The sets in some columns. One column may hold whole sets, or an element in each row."""
    fillers = _fillers(body, columns) if header and not body.is_ragged else ()
    sets = [
        Row(row.line, [cell for cell in map(row.cell, columns) if cell not in fillers])
        for row in body.rows
    ]
    if len(columns) > 1 or body.width == 1:
        return sets

    has_joiners = any(re.search(_JOINERS, hide_ranges(str(row))) for row in sets)
    sets = [_split_set(row, _JOINERS if has_joiners else r"\s+") for row in sets]
    if header is None or any(len(row.filled) > 1 for row in sets):
        return sets
    # Each row has one element. If the names of sets repeat, each set takes several rows.
    for column, role in enumerate(_roles(header)):
        if role is _Role.NAME and column not in columns and not Column(body, column).is_unique:
            return _grouped(body, column, sets)
    return sets


def _incident_elements(body: Table, first_column: int, names: list[str]) -> list[Row]:
    """For each row, the `names` of the columns from `first_column` on that hold 1."""
    entry_of_code = entries(body)
    sets = []
    for start, width, line in zip(body.starts, body.widths, body.lines.tolist(), strict=True):
        ones = np.flatnonzero(entry_of_code[body.codes[start + first_column : start + width]])
        sets.append(Row(line, [names[column] for column in ones]))
    return sets


def _as_incidence(
    table: Table, entry_of_code: Array, hints: FormatHints, has_header: bool, first_column: int
) -> SetRows | None:
    """The sets in a matrix of 0 and 1 that begins in `first_column`. None if there is no such.

    A format in `hints` can only be "matrix" here. The *corner* is the header of the column before
    the matrix.
    """
    body = table[1:] if has_header else table
    header = table.row(0).cells if has_header else []
    element_count = max(body.width, len(header)) - first_column
    filled_entries = entry_of_code[body.filled_codes(first_column)]
    if element_count < 2 or not filled_entries.any() or not np.isin(filled_entries, (0, 1)).all():
        return None
    if has_header:
        names = header[-element_count:]
    else:
        names = [str(number) for number in range(1, element_count + 1)]
    if len(set(names) - {""}) < element_count or _role(names[0]) is _Role.NAME:
        return None
    has_corner = len(header) > element_count and bool(header[0])
    corner_role = _role(header[0]) if has_corner else None
    if corner_role is _Role.ELEMENT or all(map(SET_NAME.fullmatch, names)):  # event,MCS1,MCS2
        raise table.error(table.row(0), "this matrix has a set in each column", "transpose it")

    names_elements = has_header and not any(map(is_number, names))
    if element_count == 2 and _role(names[0]):  # "node1,node2" above "0,1" is a set of two
        names_elements = False
    # A column before the matrix must be known to number or name the sets.
    margin_is_clear = first_column == 0 or Column(body, 0).counts_rows or corner_role is not None
    if hints.format or (names_elements and margin_is_clear):
        sets = _incident_elements(body, first_column, names)
        return SetRows(body, sets, picked=True, form="an incidence matrix")
    # Read as a set, a row with three or more cells of 0 and 1 would name an element twice.
    is_full = len(body) > 1 and (body.widths == first_column + element_count).all()
    if names_elements or (element_count > 2 and is_full):
        advice = f"if each row is a set, add {option('from_', 'matrix')}"
        raise table.error(table.row(0), "this looks like an incidence matrix", advice)
    return None


def _by_incidence(table: Table, hints: FormatHints) -> SetRows | None:
    """The sets of a matrix with a column for each element, and perhaps labels along its sides."""
    entry_of_code = entries(table)
    for first_column in (0, 1):
        for has_header in (False, True):
            if rows := _as_incidence(table, entry_of_code, hints, has_header, first_column):
                return rows
    if hints.format:
        raise InputError(
            f"{table.name} is no incidence matrix", "give a row of 0 and 1 for each set"
        )
    return None


def set_rows(table: Table, hints: FormatHints) -> SetRows:
    """The sets in a table that has rows. The user's format, if any, is "sets" or "matrix"."""
    may_be_matrix = hints.format != "sets" and not hints.columns
    if may_be_matrix and (rows := _by_incidence(table, hints)):
        return rows

    header, columns = hints.find(table) if hints.columns else (None, [])
    if header is None and not hints.format:
        header = _header(table)
    if header:
        body = table.below(header)
    elif hints.format:
        body = table
    else:
        body = table[_count_titles(table) :]

    account = Account(Headed(table, header, body))
    if header and not columns:
        columns = _element_columns(account, header)
    if not columns:
        sets = body.rows if hints.format else _without_bullets(body.rows)
        return SetRows(body, sets, picked=False)
    account.use(*columns)
    if header:  # the note shows it, and so names the columns of names and measures
        roles = enumerate(_roles(header))
        account.use(*(column for column, role in roles if role in (_Role.NAME, _Role.MEASURE)))
    sets = _in_columns(body, header, columns)
    return SetRows(body, sets, picked=len(columns) < body.width, account=account)
