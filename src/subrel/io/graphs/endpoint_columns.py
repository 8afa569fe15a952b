"""Finding the two columns of a table that hold the ends of links, below its titles and header.

A header is told from a link by the form of its cells. The *scheme* of sw17 is sw0, with 0 for each
number, and its *shape* is a0, with a for the words too. A cell's *code* is the index of its text
among the table's distinct texts, and 0 if it is empty.
"""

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

MOST_COLUMNS = 20  # among which the ends are sought where no header names them; a choice
# A column with such a header stays an end, even beside a column of devices: see `at_devices`.
_PLAIN_ENDS = headers.vocabulary("source src from sourceid target dst dest destination to targetid")

IsNode = Callable[[str], object]  # true for a cell that names a node, where the nodes are known


@dataclass(frozen=True)
class Ends:
    """The rows of links, and where their ends are.

    Attributes:
        body: The rows below any titles and header.
        columns: The indices of the two columns with the ends.
        header: The row that heads the columns, if there is one.
        named: Whether the header or the user says that these columns are ends.
        titles: How many rows stand above `body`, where the ends were found by their position.
        may_be_headed: Whether the first row of `body` could as well be a header.
        has_paths: Whether some rows were cut from a line like ``1 -> 2 -> 3``.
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
        """The codes of the ends, in an array with two in each row."""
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
    def join_up(self) -> bool:
        """Whether some label is at the first end of a link and at the second end of a link."""
        return self.first.shares(self.second)

    @property
    def header_width(self) -> int:
        """How many columns have a header that does more than number them."""
        if self.header is None or headers.is_default_header(self.header):
            return 0
        if all(map(is_number, self.header.filled)):
            return 0
        return len(self.header.cells)

    def account(self) -> Account:
        """An account of the columns, in which only the ends are used."""
        return Account(Headed(self.body, self.header, self.body), self.columns)


class _RowRole(Enum):
    """What a row near the top of a list of links is."""

    TITLE = auto()
    HEADER = auto()
    LINK = auto()
    HEADER_OR_LINK = auto()


def _is_label(cell: str, nodes: Column) -> bool:
    """Whether a cell names one of `nodes`, or is formed like them: sw17, or Switch C."""
    if nodes.holds(cell):
        return True
    if "0" in scheme(cell) and scheme(cell) in nodes.schemes:
        return True
    # Only the last letter differs. In three characters or fewer, that could be chance.
    is_lettered = (label[:-1] == cell[:-1] and label[-1].isalpha() for label in nodes.sample)
    return len(cell) > 3 and any(is_lettered)


def _is_initials(cell: str) -> bool:
    """Whether a cell is one or two letters, as a node such as A or NY is."""
    return len(cell) <= 2 and cell.isalpha()


def _unnumbered_columns(row: Row) -> list[int]:
    """The columns in which a row has a cell without a number, as a header does."""
    return [i for i, cell in enumerate(row.cells[:MOST_COLUMNS]) if cell and scheme(cell) == cell]


def _heads_numbers(row: Row, below: Table) -> bool:
    """Whether a row has a word above a column of numbers, as "a b cost" has above "c d 7"."""
    worded = (column for column in _unnumbered_columns(row) if not MISSING.match(row.cells[column]))
    return len(below) > 0 and any(Column(below, column).is_numeric for column in worded)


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
        device_columns = [column for stem, column in side.items() if names_device(stem)]
        is_plain = headers.noun(ends.header.cell(end)) in _PLAIN_ENDS
        if is_plain or end in device_columns or not device_columns:
            devices.append(end)
        else:
            devices.append(device_columns[0])
    if tuple(devices) == ends.columns or devices[0] == devices[1]:
        return ends
    moved = replace(ends, columns=(devices[0], devices[1]))
    is_one_to_one = determines(ends.codes, moved.codes) and determines(moved.codes, ends.codes)
    # Where each device has a single link, its port is one to one with it too.
    return ends if is_one_to_one and not ends.both.is_unique else moved


def _by_header(table: Table, is_node: IsNode) -> Ends | None:
    """The ends that an early row, or the comment above the rows, names."""

    def marked_ends(row: Row) -> tuple[int, int] | None:
        # A row with a number is a link. But a comment is none, whatever it holds.
        if any(map(is_number, row.cells)) and not table.is_comment(row):
            return None
        return end_columns(row.cells)

    for headed, columns in headings(table, marked_ends):
        header = headed.header
        assert header is not None
        ends = Ends(headed.body, columns, header, named=True)
        if table.is_comment(header):  # it counts only if it has a cell for each end or column
            return at_devices(ends) if len(header.cells) in (2, table.width) else None

        # "node1 node2" is itself a link above "node2 node3".
        above = Ends(table[table.lines < header.line], columns)
        names = [header.cells[column] for column in columns]
        is_link = any(
            is_node(name) or _is_label(name, ends.both) or _is_label(name, above.both)
            for name in names
        )
        if is_link and names != ["source", "target"] and not _heads_numbers(header, ends.body):
            continue

        is_node_below = (ends.both.counts[above.codes] > 0) & (above.codes > 0)
        is_link_above = is_node_below.all(axis=1)
        if is_link_above.any():
            problem = "this link stands above the header"
            raise table.error(table.row(is_link_above.argmax()), problem, "move it down")
        return at_devices(ends)
    return None


def _is_pandas_header(row: Row, below: Ends, first_column: Column) -> bool:
    """Whether a row is the 0,1,... with which pandas heads columns, and can be no link.

    It is none if it has a gap above the row numbers, as ",0,1" has, or if no node is a number.
    """
    if len(row.filled) < 2 or row.filled != list(map(str, range(len(row.filled)))):
        return False
    has_index = not row.cells[0] and first_column.is_full
    return has_index or not below.both.has_numbers


def _role_among_names(
    row: Row, end_cells: list[str], below: Table, nodes: Column, late_nodes: Column
) -> _RowRole:
    """What a row is that is as wide as the links `below`, and shares no node with them.

    `nodes` are the ends of those links, and `late_nodes` the ends of those that can be no title.
    """
    # A header has words above numbers, or in a wide table above three columns such as sw1, p2, r3.
    above_numbered = sum(
        all("0" in label_shape for label_shape in Column(below, column).shapes)
        for column in _unnumbered_columns(row)
    )
    if _heads_numbers(row, below) or above_numbered > 2:
        return _RowRole.HEADER
    if any(_is_label(cell, nodes) or is_number(cell) for cell in end_cells):
        return _RowRole.LINK  # "sw8 sw9" above "sw1 sw2"
    if all(map(_is_initials, end_cells)) and any(map(_is_initials, late_nodes.sample)):
        return _RowRole.LINK  # "a b" above "c d"
    if headers.is_default_header(row) or headers.noun(end_cells[0]) in headers.NODES:
        return _RowRole.HEADER
    if nodes.is_unique and shape(end_cells[0]) in nodes.shapes:
        return _RowRole.LINK  # no other link shares a node either
    return _RowRole.HEADER_OR_LINK  # "Rome Oslo" above "Lima Bern" and "Bern Riga"


def _role_of_first_row(table: Table, chosen: Sequence[int], is_node: IsNode) -> _RowRole:
    """What the first row of a table is, by how it differs from the rest.

    The ends are in the `chosen` columns, or with none, in the first two filled cells of each row.
    """
    row = table.row(0)
    below = table[1:]
    if chosen:
        end_cells = [row.cell(column) for column in chosen]
        links = Ends(below, (chosen[0], chosen[1]))
    else:
        end_cells = row.filled[:2]
        links = Ends(below.squeezed(), (0, 1))
    # More titles may follow, so only later rows show what a link looks like.
    skipped = min(len(early_rows(below)), len(below) // 2)
    late = links.body[skipped:][:SAMPLE]
    late_nodes = Ends(late, links.columns).both
    [(usual_width, _)] = Counter(late.squeezed().widths.tolist()).most_common(1)
    has_usual_width = len(row.filled) == usual_width

    if _is_pandas_header(row, links, Column(below, 0)):
        return _RowRole.HEADER
    if all(map(is_number, end_cells)) or any(map(is_node, end_cells)):
        return _RowRole.LINK
    if any(links.both.holds(cell) for cell in row.filled[:MOST_COLUMNS] if not is_number(cell)):
        return _RowRole.LINK
    if not has_usual_width:
        return _RowRole.TITLE
    if any(is_number(cell) and links.both.holds(cell) for cell in end_cells):
        return _RowRole.LINK  # as "s 1" above "1 2"
    if late_nodes.is_numeric:
        return _RowRole.LINK if any(map(is_number, end_cells)) else _RowRole.TITLE
    return _role_among_names(row, end_cells, below, links.both, late_nodes)


def _count_heading(table: Table, chosen: Sequence[int], is_node: IsNode) -> tuple[int, bool]:
    """How many rows are titles or the header, and whether the next row could be a header too."""
    if table.row_noun == "item" and table.width == 2:  # JSON's pairs are all links
        return 0, False

    def begins_with_title(rest: Table) -> bool:
        return _role_of_first_row(rest, chosen, is_node) is _RowRole.TITLE

    titles = count_titles(table, begins_with_title)
    if titles >= len(table) - 1:  # the last row is a link
        return titles, False
    role = _role_of_first_row(table[titles:], chosen, is_node)
    if role is _RowRole.HEADER:
        return titles + 1, False
    return titles, role is _RowRole.HEADER_OR_LINK


def _heads_columns(row: Row, body: Table) -> bool:
    """Whether the last row above the links is their header, and no mere title."""
    if row.cells[-1].endswith(("=", ":")):  # such as MATLAB's "ans ="
        return False
    return len(row.cells) == body.width or headers.is_default_header(row)


def _by_position(table: Table, chosen: Sequence[int], is_node: IsNode) -> Ends:
    """The ends where no header names them: the first two columns that may hold nodes.

    With `chosen` columns, it only finds the rows, and leaves the columns to the caller.
    """
    has_paths = False
    if arrows.are_used(table):
        has_paths = arrows.has_paths(table)
        table = arrows.one_link_a_row(table)
    count, may_be_headed = _count_heading(table, chosen, is_node)
    body = table[count:]
    header = None
    if count and _heads_columns(table.row(count - 1), body):
        header = table.row(count - 1)
    ends = Ends(
        body, (0, 1), header, titles=count, may_be_headed=may_be_headed, has_paths=has_paths
    )
    if chosen:
        return replace(ends, named=True)

    filled_columns = [i for i in range(min(body.width, MOST_COLUMNS)) if body.column(i).any()]
    if header and len(header.cells) == body.width:  # as in id,caller,weight,callee
        candidates = [i for i in filled_columns if not headers.is_property(header.cells[i])]
        if len(candidates) > 1:
            return replace(ends, columns=(candidates[0], candidates[1]))
    margin = min(filled_columns, default=0)  # a sheet may have empty columns on its left
    if body.delimiter == "\t" and not header and Column(body, margin).is_full:
        return replace(ends, body=body.squeezed())  # several tabs may only align the cells
    return replace(ends, columns=(margin, margin + 1))


def _past_row_names(ends: Ends) -> Ends:
    """The ends one column further right, if R has numbered the rows and not headed that column."""
    body = ends.body
    header = ends.header
    if not header or body.width != len(header.cells) + 1 or body.is_ragged:
        return ends
    left, right = ends.columns
    moved = replace(
        ends, columns=(left + 1, right + 1), header=Row(header.line, ["", *header.cells])
    )
    row_names = Column(body, 0)
    if row_names.is_whole and not moved.both.has_numbers:  # "from to" above "7 a b"
        return moved
    if _is_headed_with_spaces(ends) and row_names.counts_rows:  # "from to" above "1 5 6", "2 6 7"
        return moved
    return ends


def _is_headed_with_spaces(ends: Ends) -> bool:
    """Whether the links have a header that is no comment, and only white space parts the cells."""
    if ends.header is None or ends.body.delimiter:
        return False
    return not ends.body.is_comment(ends.header)


def find_ends(table: Table, hints: FormatHints, is_node: IsNode = lambda _: False) -> Ends:
    """The links of a table: in the columns that the user picks, a header names, or that are first.

    `is_node` tells labels from titles, where the nodes are known.
    """
    if not len(table):
        return Ends(table, (0, 1))
    if not table.widths.all():  # only JSON has empty rows
        raise table.error(table.row(table.widths.argmin()), "a link needs two nodes, and has none")
    header, chosen = hints.find(table) if hints.columns else (None, [])
    if hints.columns and (len(chosen) != 2 or chosen[0] == chosen[1]):
        raise InputError(
            f"{hints.columns_option()} takes the two columns of a link's ends, like 1,3"
        )

    is_chosen_by_number = bool(chosen) and header is None
    if header:
        ends = Ends(table.below(header), (chosen[0], chosen[1]), header, named=True)
    else:
        ends = _by_header(table, is_node) or _by_position(table, chosen, is_node)
    if is_chosen_by_number:
        ends = replace(ends, columns=(chosen[0], chosen[1]))
    else:
        ends = _past_row_names(ends)

    body = ends.body
    has_both_ends = ends.codes.all(axis=1)
    if not has_both_ends.all():
        row = body.row(has_both_ends.argmin())
        raise body.error(row, f"a link needs two nodes, not {quote(row)}")
    # Under "from to", the row "New York Boston" would give the link from New to York.
    relies_on_header = ends.named and not is_chosen_by_number
    if relies_on_header and _is_headed_with_spaces(ends) and 0 < ends.header_width < body.width:
        row = body.row(body.widths.argmax())
        raise body.error(row, "this has more cells than the header", "quote labels with spaces")
    return ends
