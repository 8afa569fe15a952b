"""Finding the two columns of a table that hold the ends of links, below its titles and header."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from subrel.errors import InputError, quote
from subrel.io.graphs import arrows
from subrel.io.graphs.link_headers import end_columns, names_device, side_columns
from subrel.io.tables import headers
from subrel.io.tables.account import Account
from subrel.io.tables.cells import MISSING, is_number, scheme, shape
from subrel.io.tables.columns import Column
from subrel.io.tables.heading import Headed, count_titles, early_rows, headings
from subrel.io.tables.hints import FormatHints
from subrel.io.tables.table import SAMPLE, Row, Table
from subrel.model.sets import Array

MOST_COLUMNS = 20  # among which the ends are sought, where no header names them
# Headers that are the ends, whatever else a side has
_PLAIN_ENDS = headers.vocabulary("source src from sourceid target dst dest destination to targetid")

IsNode = Callable[[str], object]


@dataclass(frozen=True)
class Ends:
    """The rows of links, and where their ends are.

    The columns are `named` if a header or the user says that they are ends. A first row that
    could as well be a header is in `body`, and `may_be_headed` says so. `has_paths` says that
    some rows were cut from a line like ``1 -> 2 -> 3``.
    """

    body: Table
    columns: tuple[int, int]
    header: Row | None = None
    named: bool = False
    titles: int = 0
    may_be_headed: bool = False
    has_paths: bool = False

    @cached_property
    def codes(self) -> Array:
        """The two ends in each row."""
        return np.column_stack([self.body.column(column) for column in self.columns])

    @cached_property
    def first(self) -> Column:
        """The first end of each link."""
        return Column(self.body, self.codes[:, 0])

    @cached_property
    def second(self) -> Column:
        """The second end of each link."""
        return Column(self.body, self.codes[:, 1])

    @cached_property
    def both(self) -> Column:
        """All ends."""
        return Column(self.body, self.codes)

    @cached_property
    def loops(self) -> Array:
        """The node of each row that links one to itself."""
        loops: Array = self.first.codes[self.first.codes == self.second.codes]
        return loops

    @property
    def header_width(self) -> int:
        """How many columns have a header that does more than number them."""
        if self.header is None or headers.is_default_header(self.header):
            return 0
        return 0 if all(map(is_number, self.header.filled)) else len(self.header.cells)

    def account(self) -> Account:
        """An account of the columns, in which only the ends are used."""
        return Account(Headed(self.body, self.header, self.body), self.columns)


class _Early(Enum):
    """What an early row is."""

    TITLE = auto()
    HEADER = auto()
    LINK = auto()
    HEADER_OR_LINK = auto()


def _is_label(cell: str, nodes: Column) -> bool:
    """Whether a cell names one of `nodes`, or is formed like them: sw17, or Switch C."""
    if nodes.holds(cell) or ("0" in scheme(cell) and scheme(cell) in nodes.schemes):
        return True
    return len(cell) > 3 and any(x[:-1] == cell[:-1] and x[-1].isalpha() for x in nodes.sample)


def _is_letters(cell: str) -> bool:
    return len(cell) <= 2 and cell.isalpha()


def _heads_numbers(row: Row, below: Table) -> bool:
    """Whether a row has a word above a column of numbers."""
    cells = enumerate(row.cells[:MOST_COLUMNS])
    words = (i for i, cell in cells if scheme(cell) == cell and cell and not MISSING.match(cell))
    return len(below) > 0 and any(Column(below, column).is_numeric for column in words)


def determines(one: Array, other: Array) -> bool:
    """Whether equal codes in `one` always stand beside equal codes in `other`."""
    partner = np.zeros(one.max(initial=0) + 1, other.dtype)
    partner[one] = other
    return bool((partner[one] == other).all())


def at_devices(ends: Ends) -> Ends:
    """The ends in the columns of devices, where the header gives each side several columns.

    Beside a_device, the column a_name holds ports, and a_site holds many devices. Such a column
    stays the end only if it is another name for the device.
    """
    assert ends.header is not None
    devices = []
    for end, side in zip(ends.columns, side_columns(ends.header.cells, ends.columns), strict=True):
        columns = [column for stem, column in side.items() if names_device(stem)]
        is_plain = headers.noun(ends.header.cell(end)) in _PLAIN_ENDS
        devices.append(end if is_plain or end in columns or not columns else columns[0])
    if tuple(devices) == ends.columns or devices[0] == devices[1]:
        return ends
    moved = replace(ends, columns=(devices[0], devices[1]))
    is_one_to_one = determines(ends.codes, moved.codes) and determines(moved.codes, ends.codes)
    # Where each device has a single link, its port is one to one with it too.
    return ends if is_one_to_one and not ends.both.is_unique else moved


def _marks_ends(row: Row) -> tuple[int, int] | None:
    return None if any(map(is_number, row.cells)) else end_columns(row.cells)


def _by_header(table: Table, is_node: IsNode) -> Ends | None:
    """The ends that an early row, or the comment above the rows, names."""
    for headed, columns in headings(table, _marks_ends):
        header = headed.header
        assert header is not None
        ends = Ends(headed.body, columns, header, named=True)
        if table.is_comment(header):
            return at_devices(ends) if len(header.cells) in (2, table.width) else None
        above = Ends(table[table.lines < header.line], columns)
        names = [header.cells[column] for column in columns]
        is_link = any(
            is_node(x) or _is_label(x, ends.both) or _is_label(x, above.both) for x in names
        )
        if is_link and names != ["source", "target"] and not _heads_numbers(header, ends.body):
            continue
        linked = ((ends.both.counts[above.codes] > 0) & (above.codes > 0)).all(axis=1)
        if linked.any():
            problem = "this link stands above the header"
            raise table.error(table.row(linked.argmax()), problem, "move it down")
        return at_devices(ends)
    return None


def _early_row(table: Table, chosen: Sequence[int], is_node: IsNode) -> _Early:
    """What the first row of a table is, by how it differs from the rest."""
    row, below = table.row(0), table[1:]
    ends = [row.cell(column) for column in chosen] or row.filled[:2]
    columns = (chosen[0], chosen[1]) if chosen else (0, 1)
    rest = Ends(below if chosen else below.squeezed(), columns)
    late = rest.body[min(len(early_rows(below)), len(below) // 2) :][:SAMPLE]
    nodes, width = Ends(late, columns).both, Counter(late.squeezed().widths.tolist())
    is_wide = len(row.filled) == width.most_common(1)[0][0]
    if len(row.filled) > 1 and row.filled == list(map(str, range(len(row.filled)))):
        has_index = not row.cells[0] and Column(below, 0).is_full
        if has_index or not rest.both.has_numbers:
            return _Early.HEADER  # as pandas heads columns without names
    if all(map(is_number, ends)) or any(map(is_node, ends)):
        return _Early.LINK
    if any(rest.both.holds(cell) for cell in row.filled[:MOST_COLUMNS] if not is_number(cell)):
        return _Early.LINK
    if is_wide and any(is_number(cell) and rest.both.holds(cell) for cell in ends):
        return _Early.LINK  # as "s 1" above "1 2"
    if nodes.is_numeric:
        return _Early.LINK if is_wide and any(map(is_number, ends)) else _Early.TITLE
    if not is_wide:
        return _Early.TITLE
    # A header has words above numbers, or in a wide table above numbered things.
    plain = [i for i, cell in enumerate(row.cells[:MOST_COLUMNS]) if cell and scheme(cell) == cell]
    numbered = sum(all("0" in kind for kind in Column(below, i).shapes) for i in plain)
    if _heads_numbers(row, below) or numbered > 2:
        return _Early.HEADER
    if any(_is_label(cell, rest.both) or is_number(cell) for cell in ends):
        return _Early.LINK
    if all(map(_is_letters, ends)) and any(map(_is_letters, nodes.sample)):
        return _Early.LINK
    if headers.is_default_header(row) or headers.noun(ends[0]) in headers.NODES:
        return _Early.HEADER
    is_matching = rest.both.is_unique and shape(ends[0]) in rest.both.shapes
    return _Early.LINK if is_matching else _Early.HEADER_OR_LINK


def _by_position(table: Table, chosen: Sequence[int], is_node: IsNode) -> Ends:
    """The `chosen` columns, or else the first two that may hold nodes."""
    has_paths = False
    if arrows.are_used(table):
        has_paths = arrows.has_paths(table)
        table = arrows.one_link_a_row(table)
    count = 0
    kind = _Early.LINK
    if table.row_noun != "item" or table.width != 2:  # JSON's pairs are all links
        count = count_titles(table, lambda rest: _early_row(rest, chosen, is_node) is _Early.TITLE)
        if count < len(table) - 1:
            kind = _early_row(table[count:], chosen, is_node)
    if kind is _Early.HEADER:
        count += 1
    body = table[count:]
    header = table.row(count - 1) if count else None
    if header and len(header.cells) != body.width and not headers.is_default_header(header):
        header = None  # only a title
    if header and header.cells[-1].endswith(("=", ":")):
        header = None  # a title such as MATLAB's "ans ="
    may_be_headed = kind is _Early.HEADER_OR_LINK
    ends = Ends(
        body, (0, 1), header, titles=count, may_be_headed=may_be_headed, has_paths=has_paths
    )
    if chosen:
        return replace(ends, named=True)
    used = [i for i in range(min(body.width, MOST_COLUMNS)) if body.column(i).any()] or [0]
    if header and len(header.cells) == body.width:
        others = [i for i in used if not headers.is_property(header.cells[i])]
        if len(others) > 1:
            return replace(ends, columns=(others[0], others[1]))
    if body.delimiter == "\t" and not header and Column(body, used[0]).is_full:
        return replace(ends, body=body.squeezed())  # several tabs may only align the cells
    return replace(ends, columns=(used[0], used[0] + 1))  # a sheet may have a margin


def _past_row_names(ends: Ends) -> Ends:
    """R writes the number of each row, and no header above that column."""
    body, header = ends.body, ends.header
    if not header or body.width != len(header.cells) + 1 or body.is_ragged:
        return ends
    numbers, columns = Column(body, 0), (ends.columns[0] + 1, ends.columns[1] + 1)
    moved = replace(ends, columns=columns, header=Row(header.line, ["", *header.cells]))
    is_spaced = not body.delimiter and not body.is_comment(header)
    if (numbers.is_whole and not moved.both.has_numbers) or (is_spaced and numbers.counts_rows):
        return moved
    return ends


def find_ends(table: Table, hints: FormatHints, is_node: IsNode = lambda _: False) -> Ends:
    """The links of a table. `is_node` tells labels from titles, where the nodes are known."""
    if not len(table):
        return Ends(table, (0, 1))
    if not table.widths.all():  # only JSON has empty rows
        raise table.error(table.row(table.widths.argmin()), "a link needs two nodes, and has none")
    header, chosen = hints.find(table) if hints.columns else (None, [])
    if hints.columns and (len(chosen) != 2 or chosen[0] == chosen[1]):
        raise InputError(
            f"{hints.columns_option()} takes the two columns of a link's ends, like 1,3"
        )
    if header:
        ends = _past_row_names(Ends(table.below(header), (chosen[0], chosen[1]), header, True))
    else:
        ends = _by_header(table, is_node) or _by_position(table, chosen, is_node)
        ends = replace(ends, columns=(chosen[0], chosen[1])) if chosen else _past_row_names(ends)
    body = ends.body
    if not (complete := ends.codes.all(axis=1)).all():
        row = body.row(complete.argmin())
        raise body.error(row, f"a link needs two nodes, not {quote(row)}")
    is_spaced = ends.header and not body.delimiter and not body.is_comment(ends.header)
    if ends.named and is_spaced and 0 < ends.header_width < body.width and (header or not chosen):
        row = body.row(body.widths.argmax())
        raise body.error(row, "this has more cells than the header", "quote labels with spaces")
    return ends
