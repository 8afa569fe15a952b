"""A table as text for a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from subrel.errors import plain
from subrel.tabulation.footnotes import TOO_WIDE
from subrel.tabulation.sheet import ColumnGroup, Phrase, Sheet, SheetMaker

LINE_WIDTH = 100
_GAP = "  "
_DIGITS = (15, 10, 6, 4)  # tried in turn, until the table fits a line; 15 is what a double holds


def terminal_table(make: SheetMaker) -> str:
    """The table with as many digits as fit a line. If even few do not, its columns go on below."""
    for digits in _DIGITS:
        sheet = make(digits)
        if sum(map(_width, sheet.groups)) <= LINE_WIDTH + len(_GAP):
            return _text(sheet)
    sheet = make(6)
    if sum(map(_width, sheet.keys)) > LINE_WIDTH / 2:  # as with long paths: the parts would not fit
        return _text(sheet)
    return "\n\n".join(map(_text, sheet.split(_width, LINE_WIDTH + len(_GAP))))


def mark_text(mark: str) -> str:
    """A mark as it follows a number: ``(c)``, ``*`` or ``(c)*``."""
    letters = mark.removesuffix(TOO_WIDE)
    return mark.replace(letters, f"({letters})") if letters else mark


def cell_text(cell: Phrase) -> str:
    """A cell or a heading, with its mark."""
    mark = mark_text(cell.mark)
    space = " " if mark.startswith("(") else ""
    return plain(cell.text) + space + mark


def footnote_text(footnote: Phrase) -> str:
    """A footnote, after its mark."""
    return f"{mark_text(footnote.mark)} {plain(footnote.text)}".lstrip()


def _widths(group: ColumnGroup) -> list[int]:
    return list(map(int, group.widths(lambda cell: len(cell_text(cell)), len(_GAP))))


def _width(group: ColumnGroup) -> int:
    """The width of a group, with the gap that follows it."""
    return sum(_widths(group)) + len(_GAP) * group.size


def _lines_of(group: ColumnGroup, two_headings: bool) -> Iterator[str]:
    widths = _widths(group)
    whole = sum(widths) + len(_GAP) * (group.size - 1)
    yield cell_text(group.heading).ljust(whole)
    if two_headings:
        yield _GAP.join(map(str.ljust, group.parts, widths)).ljust(whole)
    for cells in group.rows:
        if len(cells) == group.size:
            yield _GAP.join(map(str.ljust, map(cell_text, cells), widths))
        else:
            yield cell_text(cells[0]).center(whole)


def _text(sheet: Sheet) -> str:
    two_headings = any(group.parts for group in sheet.groups)
    columns = [_lines_of(group, two_headings) for group in sheet.groups]
    lines = [_GAP.join(parts).rstrip() for parts in zip(*columns, strict=True)]
    for footnote in sheet.footnotes:
        lines += textwrap.wrap(
            footnote_text(footnote),
            LINE_WIDTH,
            subsequent_indent=_GAP,
            break_long_words=False,
            break_on_hyphens=False,
        )
    return "\n".join(lines)
