"""Tables as commands print them: sinfo, sacctmgr, kubectl, bhosts, flux and the like.

Such a table has no quoting. A cell may be blank, or may be free text in which commas, quotes,
brackets and # mean nothing. So the header, and not a delimiter, says where the cells are.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from subrel.errors import InputError
from subrel.io.tables.heading import MOST_TITLE_ROWS
from subrel.io.tables.lines import NumberedLine, unix_lines
from subrel.io.tables.table import END_OF_ROW, Piece, Row, Table, coded, of_rows

IsHeader = Callable[[Row], object]

_RULE = re.compile(r"\s*+[-=]{3,}+\s*+|\s*+-++(?: ++-++)++\s*+")  # under the header
_FREE_TEXT = "REASON"  # the header of Slurm's one column that may hold anything
_MAY_BE_BLANK = ("RESERVATION", _FREE_TEXT)
_LONGEST_ALIGNED_LINE = 10_000  # a choice, which bounds the work of finding the columns
_RUN_LENGTH = 500  # lines that are cut at once


class Misfit(InputError):
    """A row has more cells than the header, or fewer."""


def _header_cells(line: str) -> list[str]:
    if "|" in line:
        return [cell.strip() for cell in line.strip().removesuffix("|").split("|")]
    return line.split()


def _body_lines(
    lines: Iterable[NumberedLine], heading: set[str], header: Sequence[str]
) -> Iterator[NumberedLine]:
    """The lines without comments, and without the `heading`, which sinfo may repeat."""
    for number, line in lines:
        if not line.strip() or line in heading or line.startswith("CLUSTER: "):
            continue
        if line.startswith("#") and header[0] != _FREE_TEXT:
            continue
        yield number, line if _FREE_TEXT in header else line.partition(" # ")[0]


def _ruled_spans(rule: str) -> list[slice]:
    """The columns that a rule such as ``----- --- ----`` marks. One long rule marks none."""
    dashes = list(re.finditer("-+", rule))
    if len(dashes) < 2:
        return []
    # With the gaps on both sides, a cell that has slipped is whole or else plainly wrong.
    return [slice(max(run.start() - 1, 0), run.end() + 1) for run in dashes]


def _aligned_spans(header_line: str, lines: Sequence[str]) -> list[slice]:
    """The columns of a table that is padded with spaces. There are none if it is not aligned.

    Columns are parted where every line is blank. A cell must be flush with one end of its header.
    """
    if not any("  " in line.strip() for line in [header_line, *lines]):
        return []
    if any("\t" in line or len(line) > _LONGEST_ALIGNED_LINE for line in [header_line, *lines]):
        return []
    ink = bytearray(b" " * max(map(len, [header_line, *lines])))
    for line in [header_line, *lines]:
        for word in re.finditer(r"\S+", line):
            ink[word.start() : word.end()] = b"x" * len(word[0])

    spans: list[slice] = []
    for run in re.finditer(b"x+", ink):
        span = slice(run.start(), run.end())
        title = header_line[span].strip()
        is_close = bool(spans) and span.start == spans[-1].stop + 1
        is_empty = not any(line[span].strip() for line in lines)
        # A further word of a cell, as in "Ubuntu 24.04", or of a header, as in "Rack Unit".
        # Commands print their headers in capitals, also above a column that is all blank.
        if is_close and (not title or (is_empty and not title.isupper())):
            spans[-1] = slice(spans[-1].start, span.stop)
        elif title:
            spans.append(span)
        else:
            return []

    first_cells = (line[spans[0]].strip() for line in lines)
    if header_line.split()[0].upper() != _FREE_TEXT and any(" " in cell for cell in first_cells):
        return []  # a row that is not padded, as "n1 up" under NODELIST
    for span in spans:
        left, right = _ends(header_line[span])
        cells = (line[span] for line in lines if line[span].strip())
        if "  " in header_line[span].strip():
            return []
        if any(start != left and stop != right for start, stop in map(_ends, cells)):
            return []
    return spans


def _ends(padded: str) -> tuple[int, int]:
    """Where the text in a padded cell starts and stops."""
    return len(padded) - len(padded.lstrip()), len(padded.rstrip())


def _lined_up(cells: list[str], header: Sequence[str], is_barred: bool) -> list[str]:
    """The cells with free text in one piece, and with those that are printed as blanks."""
    if is_barred and len(cells) > len(header) and not cells[-1].strip():
        cells.pop()  # sacctmgr -p ends each line with a bar
    surplus = len(cells) - len(header)
    if surplus > 0 and _FREE_TEXT in header:
        text = slice(header.index(_FREE_TEXT), header.index(_FREE_TEXT) + surplus + 1)
        cells[text] = [" ".join(cells[text])]
    if is_barred:
        return cells
    for name in _MAY_BE_BLANK:
        if name in header and len(cells) < len(header):
            cells.insert(header.index(name), "")
    if header[-1] == "NODELIST" and len(cells) == len(header) - 1:
        cells.append("")  # a partition or a state that has no nodes
    return cells


def _cut(
    name: str, lines: Sequence[NumberedLine], header: Sequence[str], is_barred: bool
) -> Iterator[tuple[int, list[str]]]:
    """Each line cut at its bars, or else into its words."""
    for number, line in lines:
        cells = line.split("|") if is_barred else line.split()
        if len(cells) != len(header):
            cells = _lined_up(cells, header, is_barred)
        if len(cells) != len(header):
            raise Misfit(
                f"{name}, line {number}: the cells do not line up with the header",
                "part them by bars, or leave out the columns that may be blank or hold spaces",
            )
        yield number, list(map(str.strip, cells))


def _pieces(rows: Iterable[tuple[int, list[str]]]) -> Iterator[Piece]:
    return (([*cells, END_OF_ROW], (number,)) for number, cells in rows)


def _is_regular(run: Sequence[str], heading: set[str], header: Sequence[str]) -> bool:
    """Whether each of some lines is a row with a bar between its cells, and perhaps one after."""
    text = "\n" + "\n".join(run)
    comment = "\n#" if _FREE_TEXT in header else "#"
    if comment in text or "\nCLUSTER: " in text or not heading.isdisjoint(run):
        return False
    bars = {line.count("|") for line in run}
    if bars == {len(header)}:
        return all(line.endswith("|") for line in run)
    return bars == {len(header) - 1} and len(header) > 1


def _barred(name: str, lines: Sequence[str], start: int, header: Sequence[str]) -> Iterator[Piece]:
    """The rows from the index `start` on, cut at their bars. A history may have a million."""
    heading = set(lines[:start])
    for first in range(start, len(lines), _RUN_LENGTH):
        run = lines[first : first + _RUN_LENGTH]
        if _is_regular(run, heading, header):
            cells = f"|{END_OF_ROW}|".join(run).split("|")
            yield [*map(str.strip, cells), END_OF_ROW], range(first + 1, first + 1 + len(run))
        else:
            body = list(_body_lines(enumerate(run, first + 1), heading, header))
            yield from _pieces(_cut(name, body, header, is_barred=True))


def _pieces_from(name: str, lines: Sequence[str], index: int) -> Iterator[Piece]:
    """The header, which is the line with this index, and the rows below it."""
    header_line = lines[index]
    header = _header_cells(header_line)
    in_capitals = [cell.upper() for cell in header]
    next_line = "".join(lines[index + 1 : index + 2])
    has_rule = bool(_RULE.fullmatch(next_line))
    start = index + 1 + has_rule

    spans = _ruled_spans(next_line) if has_rule else []
    if "|" in header_line and not spans:
        yield from _pieces([(index + 1, header)])
        yield from _barred(name, lines, start, in_capitals)
        return
    body = list(_body_lines(enumerate(lines[start:], start + 1), set(lines[:start]), in_capitals))
    if not spans and any(len(line.split()) != len(header) for _, line in body):
        spans = _aligned_spans(header_line, [line for _, line in body])
    if spans:
        for number, line in [(index + 1, header_line), *body]:
            yield [*(line[span].strip() for span in spans), END_OF_ROW], (number,)
    else:
        yield from _pieces([(index + 1, header)])
        yield from _pieces(_cut(name, body, in_capitals, is_barred=False))


def find(text: str, name: str, is_header: IsHeader) -> Table | None:
    """The table below the first early line that `is_header`. Each line above is a row of one cell.

    Raises:
        Misfit: A row cannot be lined up with that header.
    """
    early_lines = unix_lines(text[:20_000]).split("\n")[:MOST_TITLE_ROWS]
    for index, line in enumerate(early_lines):
        cells = _header_cells(line)
        if cells and cells[0][:1].isalpha() and is_header(Row(index + 1, cells)):
            numbered = enumerate(early_lines[:index], 1)
            titles = [(number, [title.strip()]) for number, title in numbered if title.strip()]
            rows = _pieces_from(name, unix_lines(text).split("\n"), index)
            table = coded(name, itertools.chain(_pieces(titles), rows), tidy=False)
            return replace(table, delimiter=",")
    return None


def without_header(text: str, name: str, header: Sequence[str]) -> Table:
    """The table in a text that lacks its `header`, which becomes the row on line 0.

    Raises:
        Misfit: A row cannot be lined up with that header.
    """
    in_capitals = [cell.upper() for cell in header]
    body = list(_body_lines(enumerate(unix_lines(text).split("\n"), 1), set(), in_capitals))
    is_barred = all(line.count("|") >= len(header) - 1 for _, line in body)
    rows = _cut(name, body, in_capitals, is_barred)
    return of_rows(name, itertools.chain([(0, list(header))], rows))
